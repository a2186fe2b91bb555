"""Bergou, Gorbunov and Richtárik, Stochastic three points method."""

from bounds.catalogue import Paper

PAPER = Paper(
    "E. H. Bergou, E. Gorbunov and P. Richtárik, Stochastic three points method for unconstrained "
    "smooth minimization, doi 10.1137/19M1244378",
    (),
)
