"""Bounds for longer steps than the papers take."""

from bounds.catalogue import Paper
from bounds.sharp import rates

PAPER = Paper(
    "Bounds for the papers' methods with longer steps, by standard arguments. They are not "
    "claimed to be new",
    (rates,),
)
