"""Runs the command as ``python -m zoverify``."""

import sys

from zoverify.cli import main

if __name__ == "__main__":
    sys.exit(main())
