"""What the paper's left sides, traits and symbols mean. The sample ξ is a whole mini-batch."""

from collections.abc import Callable, Iterator
from functools import partial

from numpy.random import Generator

from bounds import Statement
from bounds.gorbunov2020 import accelerated, appendices, one_step, preliminaries
from bounds.gorbunov2020 import symbols as s
from zoverify.core.arrays import Array
from zoverify.core.queries import resolve
from zoverify.estimators.mini_batch import MiniBatchEstimator
from zoverify.methods.ardfds import Ardfds
from zoverify.methods.driver import Answering
from zoverify.methods.prox import EuclideanProx
from zoverify.proofs.kernel import classes
from zoverify.proofs.kernel.algebra import Term
from zoverify.proofs.kernel.atoms import le
from zoverify.proofs.kernel.binders import mean, total
from zoverify.proofs.kernel.classes import Assumption
from zoverify.proofs.kernel.runs import Recipe, first_output
from zoverify.proofs.kernel.terms import (
    STEP,
    XI,
    dot,
    draw,
    f,
    grad,
    norm,
    of_sample,
    point,
    sequence,
    sq,
)
from zoverify.proofs.kernel.theorems import Theorem
from zoverify.proofs.recipes import SAMPLE, assembled, of_method

x, v, E = point("x"), point("s"), draw("sphere", 0)
g = grad(x, SAMPLE)
L_MEAN, L_RMS = of_sample("L_mean", SAMPLE), of_sample("L_rms", SAMPLE)

ASSUMPTIONS = [
    *classes.smooth(s.L2, s.MEAN_SMOOTH_SAMPLES),
    *classes.smooth(of_sample("L_mean", XI), s.MEAN_SMOOTH_SAMPLES, XI),
    classes.perturbed(s.Delta, XI),
    Assumption("mean and root mean square", le(L_MEAN, L_RMS), (s.MEAN_SMOOTH_SAMPLES,)),
    classes.meaning(s.s_p, le(norm(v), s.s_p).when(le(s.p, 2))),
]
_MEANS = {
    s.L_mean: L_MEAN,
    s.L_rms: L_RMS,
    s.grad: norm(g),
    s.deviation: norm(grad(x) - g),
    s.s_2: norm(v),
}


def _estimates(own: MiniBatchEstimator, f: Answering, x: Array, rng: Generator) -> Iterator[Array]:
    while True:
        quotient, e = resolve(own.draw(x, rng), f.answer)
        yield quotient * e


def _estimator(t: float, m: int) -> Callable[..., Iterator[Array]]:
    return partial(_estimates, assembled(MiniBatchEstimator, mu=t, batch=m))


def _accelerated(t: float, m: int, smoothness: float) -> Ardfds:
    own = assembled(MiniBatchEstimator, mu=t, batch=m)
    return assembled(Ardfds, estimator=own, smoothness=smoothness, alpha1=1, prox=EuclideanProx())


G = first_output(Recipe("the estimator", _estimator, noisy=True, perturbed=True)(t=s.t, m=s.m), x)
# The y of an iteration of ARDFDS whose x is this point.
_ARDFDS = of_method("ARDFDS", _accelerated, noisy=True, perturbed=True)
Y = first_output(_ARDFDS(t=s.t, m=s.m, smoothness=s.L2), x)


def _read(statement: Statement, quantity: Term, claim: str = "") -> Theorem:
    return Theorem(statement, quantity, ASSUMPTIONS, claim, _MEANS)


lem2_1_norm = _read(preliminaries.lem2_1_norm, mean(E, norm(E, "q") ** 2))
lem2_1_projection = _read(
    preliminaries.lem2_1_projection, mean(E, dot(v, E) ** 2 * norm(E, "q") ** 2)
)
lem2_5_upper = _read(one_step.lem2_5_upper, mean(E, norm(G, "q") ** 2))
lem2_5_lower = _read(one_step.lem2_5_lower, mean(E, sq(G)))
lem2_5_inner = _read(one_step.lem2_5_inner, dot(g, v) / s.n - mean(E, dot(G, v)))
lem2_5_error = _read(one_step.lem2_5_error, mean(E, sq(dot(grad(x), E) * E - G)))
lem2_6 = _read(one_step.lem2_6, f(x) - mean(E, f(Y)))
eqA_14 = [
    _read(appendices.eqA_14, mean(E, dot(v, E) ** 4), claim) for claim in ("identity", "bound")
]

TERMS, RADIUS = sequence("a", positive=False), sequence("R", STEP + 1, positive=False)


def recurrence(step: Term, count: Term) -> Term:
    """Return the left side for l = count + 1, where `step` is the α beside R[i + 1]."""
    weight: Term = s.b
    return total(TERMS, count + 1) + weight * total(step * RADIUS, count)


def _lemma(statement: Statement, step: Term) -> Theorem:
    given = Assumption("recurrence", le(RADIUS**2, 2 * recurrence(step, STEP)), ())
    means = {s.a_sum: total(TERMS, s.length)}
    return Theorem(statement, recurrence(step, s.length - 1), [given], means=means)


GROWING = accelerated.ALPHA.subs(s.k, STEP + 1)
lemB_1, lemB_2 = _lemma(appendices.lemB_1, GROWING), _lemma(appendices.lemB_2, s.alpha)
