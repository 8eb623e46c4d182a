"""A classifier at the arms' controls: it chooses the direction, or the arm that moves."""

from reachlab.tasks.trial import Trial

_OPPOSITE = str.maketrans("+-", "-+")


def reach_class(trial: Trial, target: str) -> str:
    """Such as `left:+x`: the arm, and the way that it moves, which on the way back is reversed."""
    heading = target if trial.phase == "out" else target.translate(_OPPOSITE)
    return ":".join(filter(None, (trial.arm, heading)))
