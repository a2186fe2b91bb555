"""Nesterov, Random gradient-free minimization of convex functions."""

from bounds.catalogue import Paper
from bounds.nesterov2011 import accelerated, nonconvex, nonsmooth, oracles, smooth, smoothing

PAPER = Paper(
    "Yu. Nesterov, Random gradient-free minimization of convex functions, "
    "CORE Discussion Paper 2011/1",
    (smoothing, oracles, nonsmooth, smooth, accelerated, nonconvex),
)
