"""The names of the decoding methods, by what they give."""

TRAJECTORY_METHODS = ("adaptive", "bandpower", "potentials", "pls-kalman")
IMAGERY_METHODS = ("fbcsp", "riemann", "csp-svm")
FLICKER_METHODS = ("fbcca", "cca", "cca-standard")
CLASS_METHODS = (*IMAGERY_METHODS, *FLICKER_METHODS)
METHOD_NAMES = (*TRAJECTORY_METHODS, "spoc", *CLASS_METHODS, "erd")
