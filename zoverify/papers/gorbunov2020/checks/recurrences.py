"""Appendix B: the recurrences that bound the distance from the iterates to x*."""

import math
from collections.abc import Iterator

import numpy as np
import sympy as sp
from numpy.random import Generator

from bounds import Statement
from bounds.gorbunov2020 import accelerated, appendices
from bounds.gorbunov2020 import symbols as s
from zoverify.evidence.axes import choice, integer, real
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import At, Derivation, Exact, Observation
from zoverify.exact.formulas import evaluate


@experiment(
    appendices.lemB_1,
    appendices.lemB_2,
    terms=choice("first only", "equal", "random", "last only", "none"),
    b=real(1.0, 0.0, 1e-3, 1e3, search=(1e-6, 1e6)),
    extremal=choice(True, False),
    length=integer(2, 50, 1000, search=(1, 1000)),
    n=integer(8, 16, 64, more=(1000,), search=(1, 1000)),
    L2=real(1e-4, 1.0, search=(1e-8, 1e4)),
    search=3,
)
def recurrence(
    statement: Statement,
    rng: Generator,
    terms: str,
    b: float,
    extremal: bool,
    length: int,
    n: int,
    L2: float,
) -> Iterator[Observation]:
    """The left side, with every Rₖ as large as the hypothesis allows or a random share of that."""
    k = np.arange(length)
    a = {
        "first only": k == 0,
        "equal": k >= 0,
        "random": rng.exponential(size=length) ** 4,
        "last only": k == length - 1,
        "none": k < 0,
    }[terms].astype(float)
    at: At = {"n": n, "rho": 1.0, "L2": L2, "b": b}
    steps = evaluate(accelerated.ALPHA, {**at, "k": k if statement is appendices.lemB_1 else 0 * k})
    shares = np.ones(length) if extremal else rng.random(length)
    sums = [a[0]]
    for i in range(1, length):
        sums.append(sums[-1] + a[i] + b * steps[i] * shares[i] * math.sqrt(2 * sums[-1]))
    yield Exact(sums, at={**at, "alpha": steps[0], "l": k + 1, "a_sum": np.cumsum(a)}, along="l")


@experiment(appendices.lemB_1, appendices.lemB_2)
def induction(statement: Statement) -> Iterator[Observation]:
    """The bound for l, with the largest Rₗ that it allows, stays under the bound for l + 1."""
    bound = statement.expression
    step = accelerated.ALPHA.subs(s.k, s.length) if statement is appendices.lemB_1 else s.alpha
    reached = bound + s.b * step * sp.sqrt(2 * bound)
    yield Derivation("the induction step", reached, "<=", bound.subs(s.length, s.length + 1))
