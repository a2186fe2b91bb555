"""Failures of code that we run on someone's behalf."""

import traceback
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


class WorkerLostError(RuntimeError):
    """A call killed its worker."""


# The user's wish to stop, which is no fault of the code. A worker cannot hear Ctrl-C.
INTERRUPTS: list[type[BaseException]] = [KeyboardInterrupt]


def reraise_interrupt(error: BaseException) -> None:
    """Let Ctrl-C through a handler that contains everything else."""
    if isinstance(error, tuple(INTERRUPTS)):
        raise error


def _message(error: BaseException) -> str:
    try:
        return str(error)
    except BaseException:
        return "its message cannot be printed"


def one_line(error: BaseException) -> str:
    """Name an exception, with its last place in the first file outside this package."""
    frames = traceback.extract_tb(error.__traceback__)
    outside = [f for f in frames if not Path(f.filename).is_relative_to(_PACKAGE)]
    theirs = [f for f in outside if f.filename == outside[0].filename]
    where = f" ({Path(theirs[-1].filename).name}, line {theirs[-1].lineno})" if theirs else ""
    text = " ".join(f"{type(error).__name__}: {_message(error)}{where}".split())
    # A lone surrogate, as from a file name, could not be written to the report.
    return text.encode(errors="backslashreplace").decode()
