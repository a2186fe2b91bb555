"""Bergou, Gorbunov and Richtárik, Stochastic three points method."""

from bounds.bergou2020 import convex, descent, laws, nonconvex, strongly_convex
from bounds.catalogue import Paper

PAPER = Paper(
    "E. H. Bergou, E. Gorbunov and P. Richtárik, Stochastic three points method for unconstrained "
    "smooth minimization, doi 10.1137/19M1244378",
    (laws, descent, nonconvex, convex, strongly_convex),
)
