"""Each proof is the textbook one for exact gradients, applied to f_μ with the step 1/(mL)."""

import sympy as sp

from bounds.sharp.rates import FACTOR, FLOOR
from bounds.sharp.symbols import L, R, ell, gap0, h, k, mu, n, sigma, tau, theta
from zoverify.papers.sharp.proofs import readings as r
from zoverify.papers.sharp.proofs.readings import FG, RG, RSGF, STRONG_FG
from zoverify.proofs.kernel.algebra import Term
from zoverify.proofs.kernel.atoms import Atom, le
from zoverify.proofs.kernel.binders import expected, mean
from zoverify.proofs.kernel.rules import Averaged, Induction, Step
from zoverify.proofs.kernel.terms import F_STAR, STEP, X0, X_STAR, dot, f, grad, sq
from zoverify.proofs.lemmas import smooth, vectors
from zoverify.proofs.lemmas.fast import Coefficients, fast_rate
from zoverify.proofs.lemmas.gaussian import Moment, Smoothing, split_moment
from zoverify.proofs.lemmas.iterations import contracted, in_the_mean, telescoped
from zoverify.proofs.lemmas.stopping import Stopped
from zoverify.proofs.recipes import SAMPLE_I, U_I
from zoverify.proofs.writing import (
    Cite,
    added,
    at,
    averaged,
    follows,
    later,
    moved,
    parts,
    proof,
    square,
)

_RAISED = mu**2 * L * n / 2


def _moment(s: Smoothing, x: Term, u: Atom, xi: Atom | None = None) -> Step:
    """E‖g‖² ≤ m(‖∇f_μ‖² + σ² + ν): the quotient is a slope of f_μ plus noise, and a small rest."""
    q, bias = s.quotient(x, u, xi), dot(s.grad(x) - grad(x), u)
    d, remainder = dot(grad(x, xi), u) + bias, s.remainder(x, u, xi)
    rest = follows(
        le((q - d) ** 2, 2 * remainder.says.right + 2 * bias**2),
        2 * remainder,
        square(q - d + 2 * bias),
    )
    noise = [FACTOR * s.cite("bounded variance", x)] if xi else []
    squared = vectors.squared(small := s.bias(x))
    left = mean(u, q**2 * sq(u))
    goal = le(
        mean(xi, left) if xi else left, FACTOR * (sq(s.grad(x)) + (sigma**2 if xi else 0) + FLOOR)
    )

    def by(weight: Term | int, split: Step) -> Step:
        return follows(goal, averaged(split, xi), 2 * weight * (n + 2) * squared, *noise)

    def exact() -> Step:
        flat = follows(
            le(bias**2, 0),
            knowing=[small, *(vectors.cauchy(s.grad(x) - grad(x), v) for v in (u, -u))],
        )
        same = follows(le(q**2, d**2), knowing=[rest, flat])
        return by(0, Averaged(added(sq(u) * same), u))

    return s.either(goal, exact, by(1 + ell / mu, split_moment(q, d, rest, u, mu / ell)))


def _ahead(s: Smoothing, x: Term, xi: Atom | None = None) -> Term:
    step: Term = h
    return x - step * s.quotient(x, U_I, xi) * U_I


def _smoothed_descent(s: Smoothing, bound: Term, *more: Step) -> Step:
    """E f_μ(x₊) ≤ f_μ(x) − h‖∇f_μ‖²/2 + hν/2, and from there on to the bound."""
    x = RG()
    pointwise = added(
        s.below_parabola(x, later(x)), smooth.stepped(s.grad(x), L / 2, x, later(x), _ahead(s, x))
    )
    moments = -h * s.unbiased(x, U_I, s.grad(x)), L * h**2 / 2 * _moment(s, x, U_I)
    return in_the_mean(s.f(x), bound, pointwise, [U_I], *moments, *more)


@proof(r.rg_convex)
def rg_convex(cite: Cite) -> Step:
    """The potential is i·(f_μ − f*) + ‖x − x*‖²/(2h)."""
    s, x = Smoothing(cite, L, mu), RG()
    gap, spread, loss = s.f(x) - F_STAR, sq(x - X_STAR) / (2 * h), _RAISED + FLOOR / (2 * L)
    z = X_STAR + s.grad(x) / L
    nearer = in_the_mean(
        spread,
        spread - gap + loss,
        moved(spread, (x, _ahead(s, x))),
        [U_I],
        -1 * s.unbiased(x, U_I, x - X_STAR),
        h / 2 * _moment(s, x, U_I),
        added(s.above_tangent(x, z), s.near("smooth above", z), smooth.gap_by_distance(cite, L, z)),
    )
    falls = _smoothed_descent(s, s.f(x) + h * FLOOR / 2)
    spent = STEP * loss + STEP * (STEP + 1) * h * FLOOR / 4
    kept = le(expected(STEP * gap + spread), later(spread, 0) + spent)
    held = Induction(kept, 1, parts([nearer, (STEP + 1) * falls]))
    last = at(added(held, nearer, 1 / (2 * h) * Averaged(square(later(x) - X_STAR))), k)
    raised = at(Averaged(s.near("convex", x)), k)
    return follows(cite.goal, 1 / (k + 1) * added(last, 1 / (2 * h) * cite("R")), raised)


@proof(r.rg_strong)
def rg_strong(cite: Cite) -> Step:
    """f_μ(x) − f_μ(x*) contracts."""
    s, x, factor = Smoothing(cite, L, mu), RG(), 1 - tau / (FACTOR * L)
    gap = s.f(x) - s.f(X_STAR)
    tangent = h * tau * s.above_tangent(x, X_STAR, "strongly convex")
    steep = added(tangent, h / 2 * square(s.grad(x) - tau * (x - X_STAR)))
    step = _smoothed_descent(s, s.f(x) - h * tau * gap + h * FLOOR / 2, steep)
    share = factor**k
    return follows(
        cite.goal,
        at(contracted(expected(gap), factor, FLOOR / (2 * tau), step), k),
        at(Averaged(s.near("convex", x)), k),
        share * added(s.near("smooth above", X0), cite("gap0")),
        (1 - share) * added(s.near("smooth above", X_STAR), cite("minimiser")),
        knowing=[at(Induction(le(factor**STEP, 1), factor), k)],
    )


def _descent(cite: Cite, x: Term, xi: Atom | None = None) -> Step:
    """F falls by h‖∇f‖²/2 in the mean, less the noise and the bias."""
    s = Smoothing(cite, L, mu)
    loss = h / 2 * (mu**2 * L**2 * n + h * FACTOR * L * ((sigma**2 if xi else 0) + FLOOR))
    return in_the_mean(
        f(x),
        f(x) - h / 2 * sq(grad(x)) + loss,
        smooth.descent(cite, L, x, _ahead(s, x, xi)),
        [U_I, xi],
        -h * s.unbiased(x, U_I, grad(x), xi),
        L * h**2 / 2 * _moment(s, x, U_I, xi),
        h / 2 * s.squared_bias(x),
    )


@proof(r.rg_nonconvex)
def rg_nonconvex(cite: Cite) -> Step:
    """Add up the decrease of f."""
    x, count = RG(), k + 1
    floor = at(Averaged(cite("lower bound", x)), count)
    summed = added(telescoped(_descent(cite, x), expected(f(x)), count), cite("gap0"), floor)
    return follows(cite.goal, 2 / (h * count) * summed)


@proof(r.rsgf)
def rsgf(cite: Cite) -> Step:
    """The same, with noise and a random output."""
    x = RSGF("iterate")
    steps = (
        added(2 * step)
        for step in (_descent(cite, x, SAMPLE_I), cite("gap0"), cite("lower bound", x))
    )
    return Stopped(cite, RSGF, h, k).concluded(sq(grad(x)), 1, 2 * f(x), *steps)


def _accelerated(cite: Cite, own: Coefficients, decay: Step, count: Step) -> Step:
    """Conclude from bounds on ψ and on C."""
    s, run = Smoothing(cite, L, mu), own.run
    moment = Moment(FACTOR, FACTOR * FLOOR, lambda x, u: _moment(s, x, u))
    gamma0 = run("gamma", 0)
    start = added(cite("gap0"), gamma0 / 2 * cite("R"))
    return follows(
        cite.goal,
        fast_rate(own, s, h, moment, k),
        run("psi", k) * start,
        (gap0 + gamma0 / 2 * R**2) * at(decay, k),
        h * FLOOR * at(count, k),
        knowing=[at(own.in_range("psi")[0], k)],
    )


@proof(r.fg_convex)
def fg_convex(cite: Cite) -> Step:
    """ψ falls like 1/k², and C is at most k."""
    own, c = Coefficients(FG, theta, sp.S.Zero), 1 / (2 * FACTOR)
    decay = added((1 + c * STEP) ** -2 * own.quadratic(c))
    return _accelerated(cite, own, decay, own.in_range("C")[1])


@proof(r.fg_strong)
def fg_strong(cite: Cite) -> Step:
    """ψ falls like (1 − ω)ᵏ, and C is at most 1/ω."""
    own, omega = Coefficients(STRONG_FG, theta, tau), sp.sqrt(tau / L) / FACTOR
    return _accelerated(cite, own, own.linear(omega), added(1 / omega * own.bounded(omega)))
