"""What the paper's left sides, traits and symbols mean."""

from dataclasses import replace

import sympy as sp

from bounds import Statement, Trait
from bounds import traits as t
from bounds.nesterov2011 import accelerated, nonconvex, nonsmooth, oracles, smooth, smoothing
from bounds.nesterov2011 import symbols as s
from zoverify.proofs import recipes
from zoverify.proofs.kernel import classes
from zoverify.proofs.kernel.algebra import Term
from zoverify.proofs.kernel.atoms import le
from zoverify.proofs.kernel.binders import expected, least, mean, total
from zoverify.proofs.kernel.facts import smoothed
from zoverify.proofs.kernel.runs import Run
from zoverify.proofs.kernel.terms import (
    F_STAR,
    STEP,
    X0,
    X_STAR,
    XI,
    absolute,
    curvature,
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
from zoverify.proofs.recipes import SAMPLE, U, oracle

x, y, v = point("x"), point("y"), point("v")
H, COUNT = sequence("h"), s.N + 1

ASSUMPTIONS = [
    *classes.smooth(s.L1),
    *classes.lipschitz(s.L0),
    *classes.lipschitz(s.L, t.LIPSCHITZ_SAMPLES),
    *classes.lipschitz(s.L, t.LIPSCHITZ_SAMPLES, XI),
    *classes.lipschitz_hessian(s.L2),
    *classes.convex(t.CONVEX),
    *classes.minimum(),
    classes.differentiable(s.DIFFERENTIABLE_AT_X, x),
    # The convexity parameter may be 0.
    classes.strongly_convex(s.tau, t.CONVEX),
    classes.meaning(s.R, le(norm(X0 - X_STAR), s.R)),
    classes.meaning(s.gap0, le(f(X0) - F_STAR, s.gap0)),
    classes.meaning(s.gap0_mu, le(smoothed(X0, s.mu) - F_STAR, s.gap0_mu)),
]


def f_mu(z: Term) -> Term:
    """Return f_μ."""
    return smoothed(z, s.mu)


def grad_mu(z: Term) -> Term:
    """Return ∇f_μ."""
    return smoothed_grad(z, s.mu)


def _above_plane(z: Term) -> Term:
    return f_mu(z) - f(x) - dot(grad(x), z - x)


_MEANS = {
    s.gap: f(x) - F_STAR,
    s.chord: (_above_plane(x) + _above_plane(y)) / 2,
    s.distance: norm(x - y),
    s.grad: norm(grad(x)),
    s.grad_mu: norm(grad_mu(x)),
    s.slope_mu: dot(grad_mu(x), v),
    # A coordinate uᵢ is the inner product of u with B⁻¹eᵢ.
    s.inverse: dot(x, y),
    s.S: total(H, COUNT),
    s.S2: total(H**2, COUNT),
}


def _read(statement: Statement, quantity: Term, claim: str = "", *needs: Trait) -> Theorem:
    return Theorem(statement, quantity, ASSUMPTIONS, claim, _MEANS, needs)


_error, _bias = f_mu(x) - f(x), norm(grad_mu(x) - grad(x))
_change, _moment = norm(grad_mu(x) - grad_mu(y)), mean(U, norm(U) ** s.p)

eq11 = _read(smoothing.eq11, f_mu(x) - F_STAR)
eq12_smooth = _read(smoothing.eq12, _change, "smooth")
eq12_lipschitz = _read(smoothing.eq12, absolute(f_mu(x) - f_mu(y)), "lipschitz")
eq12_convex = _read(smoothing.eq12, _above_plane((x + y) / 2), "convex")
eq13_norm = _read(smoothing.eq13, mean(U, sq(U)), "norm")
eq13_covariance = _read(smoothing.eq13, mean(U, dot(x, U) * dot(y, U)), "covariance")
lem1_low = _read(smoothing.lem1_low, _moment)
lem1_upper, lem1_lower = (_read(smoothing.lem1_high, _moment, c) for c in ("upper", "lower"))
thm1_lipschitz = _read(smoothing.thm1_lipschitz, absolute(_error))
thm1_smooth = _read(smoothing.thm1_smooth, absolute(_error))
# ⟨∇²f(x), B⁻¹⟩ is the mean curvature along u.
thm1_hessian = _read(
    smoothing.thm1_hessian, absolute(_error - s.mu**2 / 2 * mean(U, curvature(x, U)))
)
eq22_forward, eq22_central = (
    _read(
        smoothing.eq22,
        dot(mean(SAMPLE, mean(U, oracle(x, s.mu, form, noisy=True))), v),
        "",
        t.UNPERTURBED,
    )
    for form in ("forward", "central")
)
lem2 = _read(smoothing.lem2, _change)
thm2 = _read(smoothing.thm2, f(x) + dot(grad_mu(x), y - x) - f(y))
lem3_smooth, lem3_hessian = (
    _read(smoothing.lem3_smooth, _bias),
    _read(smoothing.lem3_hessian, _bias),
)
lem4 = _read(smoothing.lem4, sq(grad(x)))


def _second_moment(statement: Statement, g: Term) -> Theorem:
    return _read(statement, mean(U, sq(g)), "", *t.NOISELESS)


thm3_smooth = _second_moment(oracles.thm3_smooth, oracle(x, sp.S.Zero))
thm4_lipschitz = _second_moment(oracles.thm4_lipschitz, oracle(x, s.mu))
thm4_forward = _second_moment(oracles.thm4_forward, oracle(x, s.mu))
thm4_hessian = _second_moment(oracles.thm4_hessian, oracle(x, s.mu, "central"))
cor1 = _second_moment(oracles.cor1, oracle(x, s.mu))

RS, SS = recipes.PROJECTED(steps=H, mu=s.mu), recipes.NOISY_PROJECTED(steps=H, mu=s.mu)
TUNED_RS = recipes.PROJECTED(steps=s.h, mu=s.mu)
FREE, RG = recipes.DESCENT(steps=H, mu=s.mu), recipes.DESCENT(steps=s.h, mu=s.mu)
FG = recipes.FAST(mu=s.mu, h=s.h, theta=s.theta, gamma0=s.gamma0, tau=s.tau)
_PLAIN = (t.UNCONSTRAINED, *t.NOISELESS)


def _gap(run: Run, index: Term = STEP) -> Term:
    return expected(f(run("x", index))) - F_STAR


def _best_gap(run: Run) -> Term:
    return expected(least(f(run()), COUNT)) - F_STAR


def _weighted(number: Term, weight: Term | int = H) -> Term:
    return total(weight * number, COUNT) / total(weight, COUNT)


thm6 = _read(nonsmooth.thm6, _weighted(_gap(RS)), "", *t.NOISELESS)
eq47 = _read(nonsmooth.eq47, _best_gap(TUNED_RS), "", *t.NOISELESS)
thm7 = _read(nonsmooth.thm7, _weighted(_gap(SS)), "", t.UNPERTURBED)

thm8_convex = _read(smooth.thm8_convex, _weighted(_gap(RG), 1), "", *_PLAIN)
thm8_strong = _read(smooth.thm8_strong, _gap(RG, s.N), "", *_PLAIN)
eq58 = _read(smooth.eq58, _best_gap(RG), "", *_PLAIN)
eq59 = _read(smooth.eq59, _gap(RG, s.N), "", *_PLAIN)

_THETA = "for θₙ with (n + 4)², as in the paper's proof, and not with the printed (n + 1)²"
thm9, eq63 = (
    replace(_read(statement, _gap(FG, s.N), "", *_PLAIN), scope=_THETA)
    for statement in (accelerated.thm9, accelerated.eq63)
)
_beta, _lam = FG("beta", STEP + 1), FG("lam", STEP + 1)
_OF_FG = {s.alpha: FG("alpha", STEP + 1), s.gamma: FG("gamma"), s.gamma_next: FG("gamma", STEP + 1)}
coefficients = {
    claim: Theorem(accelerated.thm9_coefficients, quantity, claim=claim, means=_OF_FG, scope=_THETA)
    for claim, quantity in {
        "psi": FG("psi", s.N),
        "C": FG("C", s.N),
        "lambda": 1 - _lam,
        "beta": 1 - _beta,
        "momentum": (1 - _lam) * (1 - _beta) / _beta,
    }.items()
}

eq68 = _read(nonconvex.eq68, _weighted(expected(sq(grad_mu(RG()))), 1), "", *_PLAIN)
eq69 = _read(nonconvex.eq69, _weighted(expected(sq(grad_mu(FREE())))), "", *_PLAIN)
eq69_tuned = _read(nonconvex.eq69_tuned, eq68.quantity, "", *_PLAIN)
