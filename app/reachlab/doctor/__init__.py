"""Whether this computer has what Reachlab needs, and how to mend what it lacks."""
