from contextlib import contextmanager
from unittest.mock import patch

import sympy as sp

import bounds
from bounds.ghadimi2013.symbols import D_f, L, N, S, T, lam, mu, n, sigma, sum2, threshold
from tests.papers.mutant import Mutant, edit, mistype
from zoverify.estimators.exact_gradient import ExactGradient
from zoverify.estimators.gaussian import difference_quotient
from zoverify.methods.averaging import Averaging
from zoverify.methods.capped_steps import CappedSteps
from zoverify.methods.random_stop import RandomStop
from zoverify.methods.two_phase import TwoPhase
from zoverify.tuning import ghadimi2013 as tuning


def ids(*names):
    return [f"ghadimi2013.{name}" for name in names]


def bound(name, statement, change, claim=""):
    @contextmanager
    def fault():
        # The terms are read from the shown form, so it must lose a symbol too.
        chosen = bounds.get(*ids(statement)).claim(claim)
        with (
            mistype(*ids(statement), change, claim)(),
            patch.dict(vars(chosen), shown=chosen.expression),
        ):
            yield

    return Mutant(name, fault, ids(statement))


def parameter(name, statement, symbol, change, survives=""):
    def fault():
        given = bounds.get(*ids(statement)).parameters
        return patch.dict(given, {symbol: change(given[symbol])})

    return Mutant(name, fault, ids(statement), survives)


def without_samples(begins):
    return begins.subs(T, sp.oo)


PROGRESS = ids(
    *(
        f"{rate}.{kind}"
        for rate in ("thm2.1", "cor2.2", "thm3.2", "cor3.3")
        for kind in ("nonconvex", "convex")
    ),
    *(
        f"{result}.{part}"
        for result in ("thm2.4", "cor2.5", "thm3.4")
        for part in ("tail", "complexity")
    ),
    "eq2.19",
    "eq3.32",
)

RSG, RSGF, MEAN = ids("thm2.1.nonconvex"), ids("thm3.2.nonconvex"), ids("thm2.1.convex")
TWO, TWO_FREE = ids("thm2.4.tail"), ids("thm3.4.tail")
TAKEN, FORWARD = "np.where(taken, state.iterate, state.x)", "(ahead - here) / mu"
SHARED = "here, ahead = yield Values((x, x + offset))"
UNSHARED = "(here,), (ahead,) = (yield Values((x,))), (yield Values((x + offset,)))"

MUTANTS = [
    Mutant(
        "stochastic gradient 10% too long", edit(ExactGradient.step, "size *", "1.1 * size *"), RSG
    ),
    Mutant(
        "RSGF's estimator 10% too short",
        edit(difference_quotient, FORWARD, f"0.9 * {FORWARD}"),
        ids("eq3.14"),
    ),
    Mutant(
        "RSGF's two points do not share their noise",
        edit(difference_quotient, SHARED, UNSHARED),
        RSGF,
    ),
    Mutant(
        "RSGF's step without the factor 1/sqrt(n + 4)",
        edit(tuning.random_stop, "rule.factor * ", ""),
        ids("cor3.3.nonconvex"),
    ),
    Mutant("steps without their cap", edit(CappedSteps.__call__, "self.cap", "math.inf"), RSG),
    Mutant(
        "increasing and decreasing steps swapped",
        edit(CappedSteps.__call__, "self.growth - self.decay", "self.decay - self.growth"),
        RSG,
    ),
    Mutant(
        "one direction reused by RSGF",
        edit(RandomStop.step, "k, rng)", "k, type(rng)(type(rng.bit_generator)(0)))"),
        RSGF,
    ),
    Mutant(
        "the last iterate as the output",
        edit(RandomStop.step, TAKEN, "state.iterate"),
        ids("cor2.2.convex"),
    ),
    Mutant(
        "the iterate after x_R as the output",
        edit(RandomStop.step, TAKEN, "np.where(taken, moved.x, state.x)"),
        ids("cor3.3.nonconvex"),
    ),
    Mutant(
        "uniform stopping under unequal steps",
        edit(RandomStop.step, "weight / total", "1 / (k + 1)"),
        RSG,
    ),
    Mutant(
        "stopping in proportion to the step",
        edit(RandomStop.weight, " * (1 - self.curvature * step)", ""),
        RSG,
    ),
    Mutant(
        "RSGF stopped by (2.3), not (3.15)",
        edit(tuning.random_stop, "rule.curvature", "formulas.RSG.curvature"),
        RSGF,
    ),
    Mutant(
        "MD-SA ignores the steps in its mean",
        edit(Averaging.step, "self.descent.steps(k)", "1.0"),
        MEAN,
    ),
    Mutant(
        "MD-SA averages the iterates after each step",
        edit(Averaging.step, "(state.iterate - state.x)", "(moved.x - state.x)"),
        MEAN,
    ),
    Mutant("the worst candidate selected", edit(TwoPhase.select, "argmin", "argmax"), TWO),
    Mutant(
        "no second phase", edit(TwoPhase.step, "(k + 1) % self.iterations == 0", "False"), TWO_FREE
    ),
    Mutant(
        "2-RSG's candidates from one trajectory",
        edit(TwoPhase.start, "x0 if self.one_trajectory else copies", "x0"),
        TWO,
    ),
    Mutant(
        "one stopping time for all candidates",
        edit(RandomStop.step, "*state.x.shape[:-1]", "state.x.shape[-2]"),
        TWO,
    ),
    Mutant(
        "selection by one sample, not T",
        edit(TwoPhase.scores, ".sum(0)", "[0] * len(copies)"),
        TWO_FREE,
    ),
    bound("(2.4) without its noise", "thm2.1.nonconvex", lambda e: e.subs(sigma, 0)),
    bound("(2.6) without L in its denominator", "thm2.1.convex", lambda e: e.subs(L * sum2, 0)),
    bound("(2.14) with N squared", "cor2.2.nonconvex", lambda e: e.subs(N, N**2)),
    bound(
        "(3.26) with 1.2 for 12",
        "cor3.3.nonconvex",
        lambda e: e - sp.Rational(54, 5) * (n + 4) * L * D_f**2 / N,
    ),
    bound("(3.21) without the factor n", "eq3.21", lambda e: e.subs(n, 0)),
    bound("(2.23) with 2^-4S", "thm2.4.tail", lambda _: (S + 1) / lam + 16**-S),
    bound("Lemma 2.3(b) with 3 for 1/3", "lem2.3.light-tail", lambda e: e.subs(lam, 3 * lam)),
    bound("(3.17) without its noise", "thm3.2.convex", lambda e: e.subs(sigma, 0)),
    bound("(3.17) without mu", "thm3.2.convex", lambda e: e.subs(mu, 0)),
    parameter("(2.23) without its term in T", "thm2.4.tail", threshold, without_samples),
    parameter("(2.33) without its term in T", "cor2.5.tail", threshold, without_samples),
    parameter("(3.35) without its term in T", "thm3.4.tail", threshold, without_samples),
    parameter(
        "(3.35) without its second term",
        "thm3.4.tail",
        threshold,
        lambda e: e - 3 * (n + 4) * L**2 * D_f**2 / (2 * N),
        survives="it is at most 1/64 of the first term, and no case is that tight",
    ),
    parameter("(2.26) with one sample", "thm2.4.complexity", T, lambda _: sp.S.One),
    parameter("(2.34) with one sample", "cor2.5.complexity", T, lambda _: sp.S.One),
    parameter("(2.24) with one candidate", "thm2.4.complexity", S, lambda _: sp.S.One),
]
