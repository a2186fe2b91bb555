"""Direct search and the stochastic three points method of directsearch."""

import directsearch
import numpy as np


def polls(f, x0, _rng, evaluations, step, forcing, expansion, contraction):
    """Run direct search on a budget of evaluations."""
    steps = {"alpha0": step, "gamma_inc": expansion, "gamma_dec": contraction}
    decrease = {"rho": lambda alpha: forcing * alpha**2, "rho_uses_normd": False}
    return directsearch.solve_directsearch(f, x0, maxevals=evaluations, **steps, **decrease).x


def stp(f, x0, _rng, iterations, step):
    """Run STP, which takes one value at the start and two for each iteration."""
    return directsearch.solve_stp(f, x0, maxevals=2 * iterations + 1, alpha0=step).x


def second_trial_point():
    """Watch one iteration on a tent, for which the side that is tried second is the better."""
    tried = []

    def f(x):
        tried.append(float(x[0]))
        side = np.sign(tried[1]) if len(tried) > 1 else 0.0
        return -abs(x[0]) * (1 if x[0] * side > 0 else 2)

    result = directsearch.solve_stp(f, np.zeros(1), maxevals=3, alpha0=1.0)
    assert (abs(tried[1]), tried[2], result.f) == (1.0, 0.0, -1.0), "it no longer departs"
    return (
        "Without zoverify: if the first trial point x + αs lowers f, the library moves there at "
        "once, and its second trial point is then x itself, not x − αs. On a function of one "
        "variable with f(0) = 0 and the values −1 and −2 at the two trial points, it evaluates 0, "
        "the first of them, and 0 again, and returns −1. Algorithm 3.1 of Bergou et al. takes the "
        "best of the three points, −2. On a convex function at most one side descends, so there "
        "the iterates are the same, and only an evaluation is spent."
    )


CONFIRMED = {"solve_stp": second_trial_point}
AUDITS = {
    "solve_directsearch": (polls, {"like": "direct-search"}),
    "solve_stp": (stp, {"like": "stp"}),
}
