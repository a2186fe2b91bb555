"""The bound of own_theorem.py with a constant that is a tenth too small, which is refuted."""

import own_theorem

import zoverify as zv
from bounds import Claim, Statement

too_small = Statement(
    "spsa.too-small",
    "nine tenths of the bound on the second moment of SPSA",
    [Claim(r"\mathbb{E} \|g\|^2", "<=", 9 * own_theorem.second_moment.expression / 10)],
)


@zv.experiment(too_small, n=zv.dimensions(), mu=zv.real(1.0, search=(1e-4, 10.0)))
def spsa(n, mu):
    """The planned cases pass, since their μ is large. Search finds one that does not."""
    yield own_theorem.measured(zv.problems.sines(n), mu)
