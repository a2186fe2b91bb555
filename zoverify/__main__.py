"""Runs the command as ``python -m zoverify``."""

import sys

from zoverify.cli import program

if __name__ == "__main__":
    sys.exit(program())
