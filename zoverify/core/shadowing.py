"""Names a user's own module `bounds`, where it hides ours.

What needs no statement, such as a plain `minimize`, goes on working.
"""

import re
import sys
from collections.abc import Sequence
from importlib.machinery import PathFinder
from pathlib import Path


class _Guard:
    """Stops the import of any of our modules that would go on to import the wrong `bounds`."""

    def __init__(self, theirs: str) -> None:
        self.message = (
            f"{theirs} hides the package bounds, which zoverify needs for this; "
            "rename it, for instance to my_bounds"
        )

    def find_spec(self, name: str, path: Sequence[str] | None, _target: object = None) -> None:
        spec = PathFinder.find_spec(name, path) if name.startswith("zoverify.") else None
        if (
            spec
            and spec.origin
            and re.search(rb"(?m)^ *(from|import) bounds\b", Path(spec.origin).read_bytes())
        ):
            raise ImportError(self.message)


def guard(theirs: str) -> str:
    """Arrange for imports to complain of the file `theirs`, and return the complaint."""
    sys.meta_path.insert(0, found := _Guard(theirs))
    return found.message
