"""Gorbunov, Dvurechensky and Gasnikov, on derivative-free smooth stochastic convex optimization."""

from bounds.catalogue import Paper

PAPER = Paper(
    "E. Gorbunov, P. Dvurechensky and A. Gasnikov, An accelerated method for derivative-free "
    "smooth stochastic convex optimization, arXiv:1802.09022v3",
    (),
)
