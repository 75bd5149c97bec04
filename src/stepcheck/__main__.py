"""`python -m stepcheck`."""

import os
import sys

if __name__ == "__main__":
    # `-m` puts the current folder first on the path, and it may hold a stranger's paper with a
    # `difflib.py`. Only `audit`, which runs the user's own Python, still looks there, and last.
    if not sys.flags.safe_path and sys.path[0] in ("", os.getcwd()):
        here = sys.path.pop(0)
        sys.path += [here] if sys.argv[1:2] == ["audit"] else []

    from stepcheck.cli import main

    sys.exit(main())
