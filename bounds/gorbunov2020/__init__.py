"""Gorbunov, Dvurechensky and Gasnikov, on derivative-free smooth stochastic convex optimization."""

from bounds.catalogue import Paper
from bounds.gorbunov2020 import accelerated, appendices, errata, one_step, plain, preliminaries

PAPER = Paper(
    "E. Gorbunov, P. Dvurechensky and A. Gasnikov, An accelerated method for derivative-free "
    "smooth stochastic convex optimization, arXiv:1802.09022v3",
    (preliminaries, one_step, accelerated, plain, appendices),
    table_errata=(errata.TABLE_3,),
)
