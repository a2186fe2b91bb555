"""A defect of a paper, graded as its author would read it."""

from dataclasses import dataclass
from typing import Literal

Grade = Literal["substantive", "edge-case", "reading"]
MEANINGS: dict[Grade, str] = {
    "substantive": "false as printed, in a way that matters to someone who uses it",
    "edge-case": "false as printed, but only in a corner that nobody relies on",
    "reading": "true as printed, but false under a natural misreading",
}


@dataclass(frozen=True)
class Erratum:
    """One defect, as a note that could be sent. Several statements may share it.

    Parameters
    ----------
    title
        Its place in the paper, and a few words.
    grade
        One of `MEANINGS`.
    claim
        What the paper says, and no more.
    example
        The simplest counterexample, with exact parameters.
    step
        Where the proof fails.
    repair
        The least change that makes it true.
    """

    title: str
    grade: Grade
    claim: str
    example: str
    step: str
    repair: str
