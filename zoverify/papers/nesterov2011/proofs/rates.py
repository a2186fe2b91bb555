"""Sections 4, 5 and 7: random search and the random gradient method."""

import sympy as sp

from bounds.nesterov2011.symbols import L0, L1, L, N, R, eps, gap0_mu, h, mu, n, tau
from zoverify.papers.nesterov2011.proofs import readings as r
from zoverify.papers.nesterov2011.proofs.readings import COUNT, FREE, RG, RS, SS, H
from zoverify.papers.nesterov2011.proofs.smoothing import thm4_forward
from zoverify.proofs.kernel import facts
from zoverify.proofs.kernel.algebra import Term
from zoverify.proofs.kernel.atoms import Atom, le
from zoverify.proofs.kernel.binders import expected, total
from zoverify.proofs.kernel.rules import At, Averaged, Given, Step, Use
from zoverify.proofs.kernel.runs import Run
from zoverify.proofs.kernel.terms import F_STAR, X0, X_STAR, A, B, f, grad, norm, project, sq
from zoverify.proofs.lemmas import iterations, smooth, vectors
from zoverify.proofs.lemmas.gaussian import Smoothing, W
from zoverify.proofs.recipes import SAMPLE_I, U_I
from zoverify.proofs.writing import (
    HALF,
    Cite,
    added,
    at,
    fact,
    follows,
    later,
    moved,
    proof,
    square,
)


def _random_search(cite: Cite, run: Run, lipschitz: Term, xi: Atom | None) -> Step:
    """The potential is ‖x − x*‖²/2."""
    s, x, count = Smoothing(cite, lipschitz, mu), run(), total(H, COUNT)
    ahead, potential = x - H * s.quotient(x, U_I, xi) * U_I, sq(x - X_STAR) / 2
    loss = H * mu * lipschitz * sp.sqrt(n) + H**2 / 2 * lipschitz**2 * n * (n + 2)
    step = iterations.in_the_mean(
        potential,
        potential - H * (f(x) - F_STAR) + loss,
        added(moved(potential, (x, project(ahead))), HALF * cite("projection", ahead)),
        [U_I, xi],
        -H * s.unbiased(x, U_I, x - X_STAR, xi),
        H**2 / 2 * s.lipschitz_moment(x, U_I, xi),
        H * added(s.above_tangent(x, X_STAR), s.near("convex", x), s.near_lipschitz(X_STAR)),
        H * cite("minimiser"),
    )
    summed = added(
        iterations.telescoped(step, expected(potential), COUNT),
        HALF * vectors.squared(cite("R")),
        HALF * at(Averaged(square(x - X_STAR)), COUNT),
    )
    return Given([iterations.positive_sum(H, COUNT)], follows(cite.goal, 1 / count * summed))


@proof(r.thm6)
def thm6(cite: Cite) -> Step:
    """Projected descent on f_μ."""
    return _random_search(cite, RS, L0, None)


@proof(r.thm7)
def thm7(cite: Cite) -> Step:
    """The same, with a mean over ξ."""
    return _random_search(cite, SS, L, SAMPLE_I)


@proof(r.eq47)
def eq47(cite: Cite) -> Step:
    """Each term of (46) is at most ε/2."""
    return follows(
        cite.goal, Use(thm6, {H: h}), 1 / COUNT * iterations.best_of(f(r.TUNED_RS()), COUNT)
    )


_LOSS = 9 * mu**2 * (n + 4) ** 2 * L1 / 25


def _gradient_step(cite: Cite) -> Step:
    """E‖x₊ − x*‖² ≤ E‖x − x*‖² − h·(E f(x) − f* − loss)."""
    s, x = Smoothing(cite, L1, mu), RG()
    potential = sq(x - X_STAR)
    return iterations.in_the_mean(
        potential,
        potential - h * (f(x) - F_STAR - _LOSS),
        moved(potential, (x, x - h * s.quotient(x, U_I) * U_I)),
        [U_I],
        -2 * h * s.unbiased(x, U_I, x - X_STAR),
        h**2 * Use(thm4_forward, {r.x: x}),
        2 * h**2 * (n + 4) * smooth.gradient_by_gap(cite, L1, x),
        2 * h * s.above_minimum(x),
    )


@proof(r.thm8_convex)
def thm8_convex(cite: Cite) -> Step:
    """Add up the steps."""
    distance = RG() - X_STAR
    summed = added(
        iterations.telescoped(_gradient_step(cite), expected(sq(distance)), COUNT),
        vectors.squared(cite("R")),
        at(Averaged(square(distance)), COUNT),
    )
    return follows(cite.goal, 1 / (h * COUNT) * summed)


@proof(r.thm8_strong)
def thm8_strong(cite: Cite) -> Step:
    """Strong convexity makes the step a contraction."""
    x, factor = RG(), 1 - tau / (8 * (n + 4) * L1)
    growth = h * Averaged(smooth.distance_by_gap(cite, tau, x))
    value = expected(sq(x - X_STAR))
    distance = iterations.contracted(value, factor, 2 * _LOSS / tau, _gradient_step(cite), growth)
    return follows(
        cite.goal,
        at(Averaged(smooth.gap_by_distance(cite, L1, x)), N),
        L1 / 2 * at(distance, N),
        L1 / 2 * factor**N * vectors.squared(cite("R")),
    )


@proof(r.eq58)
def eq58(cite: Cite) -> Step:
    """Each term of (56) is at most ε/2."""
    halves = [follows(le(term, eps / 2)) for term in r.thm8_convex.goal.right.args]
    return follows(
        cite.goal, Use(thm8_convex), 1 / COUNT * iterations.best_of(f(RG()), COUNT), *halves
    )


@proof(r.eq59)
def eq59(cite: Cite) -> Step:
    """Each term of (57) is at most ε/2."""
    rate = tau / (8 * (n + 4) * L1)
    start = eps / 2 * fact(facts.decay, rate, N, L1 * R**2 / eps)
    floor = follows(le(L1 * _LOSS / tau, eps / 2))
    return follows(
        cite.goal,
        Use(thm8_strong),
        start,
        floor,
        follows(le(0, L1 * _LOSS / tau * (1 - rate) ** N)),
    )


@proof(r.eq68)
def eq68(cite: Cite) -> Step:
    """The potential is f itself. With the paper's f_μ, the start would be f_μ(x₀) and not f(x₀)."""
    s, x = Smoothing(cite, L1, mu), RG()
    ahead, g = x - h * s.quotient(x, U_I) * U_I, grad(x)
    step = iterations.in_the_mean(
        f(x),
        f(x) - h / 2 * sq(s.grad(x)) + 3 * mu**2 * (n + 8) * L1 / 16,
        smooth.descent(cite, L1, x, ahead),
        [U_I],
        -h * s.unbiased(x, U_I, g),
        h**2 * L1 / 2 * Use(thm4_forward, {r.x: x}),
        h / 2 * s.squared_bias(x),
    )
    summed = added(
        iterations.telescoped(step, expected(f(x)), COUNT),
        cite("gap0"),
        at(Averaged(cite("lower bound", x)), COUNT),
    )
    return follows(cite.goal, 2 / (h * COUNT) * summed)


def _lipschitz_parabola(cite: Cite, x: Term, y: Term) -> Step:
    """f_μ(y) ≤ f_μ(x) + ⟨∇f_μ(x), y − x⟩ + L₀‖y − x‖²/μ, by the mean value theorem."""
    z, d = facts.between(x, y, mu), y - x
    a, b = z + mu * W, x + mu * W
    near = follows(le(norm(z - x), norm(d)))
    sides = [added(cite("Lipschitz", *pair), L0 * near) for pair in ((a, b), (b, a))]
    apart = vectors.two_sided(f(a) - f(b), L0 * norm(d), *sides)
    return added(
        fact(facts.mean_value, x, y, mu),
        1 / mu * Averaged(vectors.times_inner(apart, f(a) - f(b), W, d), W),
        1 / mu * fact(facts.stein, z, mu, d),
        -1 / mu * fact(facts.stein, x, mu, d),
        L0 * norm(d) ** 2 / mu * vectors.mean_length(W),
    )


@proof(r.eq69)
def eq69(cite: Cite) -> Step:
    """Descent on f_μ, which is smooth."""
    s, x, curve = Smoothing(cite, L0, mu), FREE(), sp.sqrt(n) * L0 / mu
    ahead = x - H * s.quotient(x, U_I) * U_I
    anywhere = At(_lipschitz_parabola(cite, A, B), {A: x, B: later(x)})
    step = iterations.in_the_mean(
        s.f(x),
        s.f(x) - H * sq(s.grad(x)) + H**2 * curve * L0**2 * n * (n + 2),
        added(anywhere, smooth.stepped(s.grad(x), curve, x, later(x), ahead)),
        [U_I],
        -H * s.unbiased(x, U_I, s.grad(x)),
        H**2 * curve * s.lipschitz_moment(x, U_I),
    )
    summed = added(
        iterations.telescoped(step, expected(s.f(x)), COUNT),
        cite("gap0_mu"),
        at(Averaged(Averaged(cite("lower bound", x + mu * W), W)), COUNT),
    )
    return Given(
        [iterations.positive_sum(H, COUNT)], follows(cite.goal, 1 / total(H, COUNT) * summed)
    )


@proof(r.eq69_tuned)
def eq69_tuned(cite: Cite) -> Step:
    """f_μ(x₀) − f* ≤ L₀R + ε, and the step balances the two terms of (69)."""
    s = Smoothing(cite, L0, mu)
    start = follows(
        le(s.f(X0) - F_STAR, L0 * R + eps),
        s.near_lipschitz(X0),
        cite("Lipschitz", X_STAR, X0),
        L0 * cite("R"),
        cite("minimiser"),
    )
    return Use(eq69, {H: h, gap0_mu: L0 * R + eps}, [start])
