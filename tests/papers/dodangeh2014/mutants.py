from contextlib import contextmanager
from unittest.mock import patch

import sympy as sp

import bounds
from bounds import Condition
from bounds.dodangeh2014.constants import OPENING, beta, expanded, kappa, log_beta2, omega2
from bounds.dodangeh2014.symbols import C, alpha0, beta1, cm, distance0, gamma, gap0, k, nu
from bounds.terms import written_out
from tests.papers.mutant import Mutant, edit, mistype
from zoverify.estimators import spanning_sets
from zoverify.methods import direct_search
from zoverify.methods.direct_search import DirectSearch
from zoverify.methods.two_point_gaussian import TwoPointGaussian
from zoverify.tuning import dodangeh2014 as tuning

RATE, FAILURE, GRADIENT = ["dodangeh2014.lem4.1"], ["dodangeh2014.thm3.1"], ["dodangeh2014.eq3"]


def mistyped(name, statement, change, claim=""):
    target = f"dodangeh2014.{statement}"
    return Mutant(name, mistype(target, change, claim), [target])


def without(name, statement, index, term, survives=""):
    """Leave a term out of a constant κ, all but a trace that keeps its symbols in the formula."""
    target, constant = f"dodangeh2014.{statement}", kappa[index]
    stated = bounds.get(target)
    claim = stated.claim()
    where = {**claim.where, constant: claim.where[constant] - term + term / 10**30}
    # κ₂ is also the iteration from which Theorem 4.1 applies, just clear of its pole.
    threshold = Condition(k > expanded(constant))
    moved = Condition(k > written_out(constant, where) + 1e-9)
    hypotheses = tuple(moved if h == threshold else h for h in stated.hypotheses)
    assert (moved in hypotheses) == (index == 2)

    @contextmanager
    def fault():
        shorter = mistype(target, lambda _: written_out(claim.shown, where))
        with shorter(), patch.dict(vars(stated), hypotheses=hypotheses):
            yield

    return Mutant(f"{constant} without {name}", fault, [target], survives)


def without_omega2(statement):
    return mistyped(
        f"no omega2 in {statement}", statement, lambda e: sp.ceiling(e.args[0] - expanded(omega2))
    )


COVERED = "in every case tried, the term in R/omega already covers the successes before k0"

PROGRESS = [
    f"dodangeh2014.{name}"
    for name in (
        *("eq3", "thm3.2", "lem4.1", "lem4.2", "thm4.1", "lem4.3", "lem4.4", "thm4.2", "cor4.1"),
        *(f"{s}.{of}" for s in ("lem5.1", "lem5.2", "thm5.1") for of in ("values", "iterates")),
    )
]

MUTANTS = [
    Mutant("no sufficient decrease", edit(DirectSearch.step, "fx - self.rho(alpha)", "fx"), RATE),
    Mutant("a forcing function that is always square", edit(DirectSearch.rho, "self.p", "2"), RATE),
    Mutant(
        "a poll that leaves out its last direction",
        edit(
            DirectSearch.poll_directions,
            "order[first : first + count]",
            "order[:-1][first:][:count]",
        ),
        RATE,
    ),
    Mutant(
        "poll points 10% too far",
        edit(DirectSearch.poll_points, "x + state.alpha", "x + 1.1 * state.alpha"),
        RATE,
    ),
    Mutant(
        "one random order reused in every iteration",
        edit(DirectSearch.poll_directions, "rng.random", "np.random.default_rng(0).random"),
        RATE,
    ),
    Mutant(
        "a complete poll that takes its first acceptable point",
        edit(
            direct_search._lowest_below,
            "np.fmin(values, np.inf).argmin(axis=0)",
            "(values < target).argmax(axis=0)",
        ),
        RATE,
    ),
    Mutant(
        "runs that have moved are still counted",
        edit(direct_search._first_below, "Values((y,), active)", "Values((y,))"),
        RATE,
    ),
    Mutant(
        "a poll after a successful search",
        edit(DirectSearch.step, "~found if found.any() else None", "None"),
        RATE,
    ),
    Mutant("steps that never grow", edit(DirectSearch.updated, "self.gamma", "1.0"), RATE),
    Mutant("no cap on the steps", edit(DirectSearch.updated, "math.isinf(self.M)", "True"), RATE),
    Mutant(
        "the minimal set with the coordinate set's cosine measure",
        edit(spanning_sets.Minimal.cosine_measure, "return 1 / n", "return n**-0.5"),
        FAILURE,
    ),
    Mutant(
        "a minimal set without its last direction",
        edit(spanning_sets.Minimal.size, "return n + 1", "return n"),
        FAILURE,
    ),
    Mutant(
        "two-point step 10% too short",
        edit(tuning.two_point_gaussian, "Steps(step)", "Steps(0.9 * step)"),
        GRADIENT,
    ),
    Mutant(
        "two-point method with one direction for both uses",
        edit(TwoPointGaussian.step, "self.offsets(k) * u1", "self.offsets(k) * u2"),
        GRADIENT,
    ),
    mistyped("k + 5 for k + 4 in (3)", "eq3", lambda e: e.subs(k, k + 1)),
    mistyped("nu/4 for nu/2 in (4)", "thm3.1", lambda e: e.subs(nu, nu / 2)),
    mistyped("no cosine measure in (5)", "cor3.1", lambda e: e.subs(cm, 1)),
    mistyped("no expansion in (13)", "lem4.2", lambda e: e.subs(gamma, 1)),
    mistyped("no beta1 in (30)", "lem5.2.values", lambda e: e.subs(beta1, 1)),
    mistyped("no expansion in Lemma 4.4", "lem4.4", lambda e: e.subs(gamma, 1)),
    mistyped("no expansion in (30)", "lem5.2.values", lambda e: e.subs(gamma, 1)),
    mistyped("no expansion in (31)", "lem5.2.iterates", lambda e: e.subs(gamma, 1)),
    *map(without_omega2, ["lem4.2", "lem4.4", "lem5.2.values", "lem5.2.iterates"]),
    without("its logarithm of e", "thm4.1", 1, -log_beta2(sp.E)),
    without("the bound on k0", "thm4.1", 2, OPENING, COVERED),
    without("omega2", "thm4.1", 2, omega2),
    without("its logarithm of e", "thm4.2", 3, -log_beta2(sp.E)),
    without("the bound on k0", "thm4.2", 4, OPENING, COVERED),
    without("omega2", "thm4.2", 4, omega2),
    without("the failures' share", "thm5.1.values", 5, log_beta2(sp.sqrt(beta))),
    without("the bound on k0", "thm5.1.values", 6, gap0 / (C * alpha0**2)),
    without("omega2", "thm5.1.values", 6, omega2),
    without("the bound on k0", "thm5.1.iterates", 7, nu * distance0**2 / (2 * C * alpha0**2)),
    without("omega2", "thm5.1.iterates", 7, omega2),
]
