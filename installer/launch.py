"""Start Reachlab from a checkout, setting up whatever is missing first.

    python installer/launch.py                    open the application
    python installer/launch.py demo               a short session on the simulated participant
    python installer/launch.py test [ARGS]        the tests, on a virtual screen
    python installer/launch.py check              ruff, mypy and import-linter
    python installer/launch.py benchmark [ARGS]   the benchmarks
    python installer/launch.py bundle             the desktop bundle for this system, in dist/
    python installer/launch.py ARGS               reachlab ARGS

It needs only the standard library of Python 3.8 or later, and talks only on standard error.
"""

import sys

from launcher.commands import main

if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
