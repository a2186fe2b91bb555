"""What the paper's left sides, traits and symbols mean. Its x₁ is the start x₀ of a run."""

from dataclasses import replace

from bounds import Statement
from bounds import traits as t
from bounds.ghadimi2013 import martingales, rsg, rsgf, smoothing, steps
from bounds.ghadimi2013 import symbols as s
from zoverify.proofs import recipes
from zoverify.proofs.kernel import classes
from zoverify.proofs.kernel.algebra import Term
from zoverify.proofs.kernel.atoms import eq, formula, le
from zoverify.proofs.kernel.binders import expected, infimum, mean, total
from zoverify.proofs.kernel.classes import Assumption
from zoverify.proofs.kernel.facts import smoothed
from zoverify.proofs.kernel.runs import Run
from zoverify.proofs.kernel.terms import (
    F_STAR,
    STEP,
    X0,
    X_STAR,
    XI,
    A,
    absolute,
    adapted,
    choice,
    dot,
    f,
    grad,
    norm,
    point,
    sequence,
    smoothed_grad,
    sq,
)
from zoverify.proofs.kernel.theorems import Theorem
from zoverify.proofs.recipes import SAMPLE, SAMPLE_I, U, oracle

x, y, v = point("x"), point("y"), point("v")
H, VARIANCE = sequence("gamma"), sequence("sigma²", positive=False)
# The sum of the first i martingale differences, and the next of them.
SUM = adapted("sum")
ZETA = adapted("sum", STEP + 1) - SUM

ASSUMPTIONS = [
    *classes.smooth(s.L),
    *classes.smooth(s.L, t.SMOOTH_SAMPLES, XI),
    *classes.convex(t.CONVEX),
    *classes.minimum(),
    classes.noisy(s.sigma),
    classes.meaning(s.D_f, le(2 * (f(X0) - F_STAR) / s.L, s.D_f**2)),
    classes.meaning(s.D_X, le(sq(X0 - X_STAR), s.D_X**2)),
    classes.meaning(s.largest, le(H, s.largest)),
    Assumption("empty sum", eq(sq(adapted("sum", 0)), 0), (s.MARTINGALE,)),
    Assumption("martingale", eq(mean(SAMPLE_I, dot(ZETA, SUM)), 0), (s.MARTINGALE,)),
    Assumption("variances", le(expected(sq(ZETA)), VARIANCE), (s.MARTINGALE,)),
]


def grad_mu(z: Term) -> Term:
    """Return ∇f_μ."""
    return smoothed_grad(z, s.mu)


_MEANS = {
    s.sum1: total(H, s.N),
    s.sum2: total(H**2, s.N),
    s.variance: total(VARIANCE, s.N),
    s.distance: norm(x - y),
    s.grad: norm(grad(x)),
    s.grad_mu: norm(grad_mu(x)),
    s.slope_mu: dot(grad_mu(x), v),
}


def _read(statement: Statement, quantity: Term, claim: str = "") -> Theorem:
    needs = () if statement is martingales.lem23_moment else (t.UNCONSTRAINED, t.UNPERTURBED)
    return Theorem(statement, quantity, ASSUMPTIONS, claim, _MEANS, needs)


RSG, TUNED_RSG = (recipes.RANDOM_STOP(steps=h, curvature=steps.RSG.curvature) for h in (H, s.gamma))
RSGF, TUNED_RSGF = (
    recipes.RANDOM_STOP(steps=h, curvature=steps.RSGF.curvature, mu=s.mu) for h in (H, s.gamma)
)


def at_output(run: Run) -> Term:
    """Return ‖∇f(x_R)‖²."""
    return sq(grad(run("x", s.N)))


def _stationarity(run: Run) -> Term:
    return expected(at_output(run)) / formula(s.L)


def _gap(run: Run) -> Term:
    return expected(f(run("x", s.N))) - F_STAR


def _tail(number: Term, level: Term = s.threshold) -> Term:
    return expected(choice(le(level, number), 1, 0))


def _of_run(statement: Statement, quantity: Term, claim: str = "") -> Theorem:
    """The paper lets a sample depend on the earlier ones, and a trace draws each afresh."""
    return replace(_read(statement, quantity, claim), scope="for independent samples")


def _both(statement: Statement, quantity: Term) -> list[Theorem]:
    return [_of_run(statement, quantity, claim) for claim in ("any", "best")]


thm21_nonconvex = _of_run(rsg.thm21_nonconvex, _stationarity(RSG))
thm21_convex = _of_run(rsg.thm21_convex, _gap(RSG))
cor22_nonconvex = _both(rsg.cor22_nonconvex, _stationarity(TUNED_RSG))
cor22_convex = _both(rsg.cor22_convex, _gap(TUNED_RSG))
eq219 = _of_run(rsg.eq219, _tail(at_output(TUNED_RSG)))

LAST_SUM = sq(adapted("sum", s.N))
lem23_moment = _read(martingales.lem23_moment, expected(LAST_SUM), "moment")
lem23_tail = _read(martingales.lem23_moment, _tail(LAST_SUM, s.lam * _MEANS[s.variance]), "tail")

_g, _noisy, _error = oracle(x, s.mu), oracle(x, s.mu, noisy=True), smoothed(x, s.mu) - f(x)
thm31 = {
    claim: _read(smoothing.thm31, quantity, claim)
    for claim, quantity in {
        "value": absolute(_error),
        "mean": dot(mean(U, _g), v),
        "smooth": norm(grad_mu(x) - grad_mu(y)),
        "bias": norm(grad_mu(x) - grad(x)),
        "moment": mean(U, sq(_g)),
    }.items()
}
eq38, eq39 = _read(smoothing.eq38, sq(grad_mu(x))), _read(smoothing.eq39, sq(grad(x)))
eq311 = _read(smoothing.eq311, absolute(_error - infimum(smoothed(A, s.mu)) + F_STAR))
eq314 = _read(smoothing.eq314, dot(mean(SAMPLE, mean(U, _noisy)), v))
eq321 = _read(smoothing.eq321, mean(SAMPLE, mean(U, sq(_noisy))))

thm32_nonconvex = _of_run(rsgf.thm32_nonconvex, _stationarity(RSGF))
thm32_convex = _of_run(rsgf.thm32_convex, _gap(RSGF))
cor33_nonconvex = _both(rsgf.cor33_nonconvex, _stationarity(TUNED_RSGF))
cor33_convex = _both(rsgf.cor33_convex, _gap(TUNED_RSGF))
eq332 = _of_run(rsgf.eq332, _tail(at_output(TUNED_RSGF)))
