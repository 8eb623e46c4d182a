"""Each paradigm's own analyses. Each package has a module `review`, described in `base`."""
