"""Sections 2 and 3: Gaussian smoothing, and the oracles."""

import sympy as sp

from bounds.nesterov2011.symbols import L0, L1, L2, mu, n, p
from zoverify.papers.nesterov2011.proofs import readings as r
from zoverify.papers.nesterov2011.proofs.readings import grad_mu, v, x, y
from zoverify.proofs.kernel import facts
from zoverify.proofs.kernel.algebra import Term
from zoverify.proofs.kernel.atoms import eq, le
from zoverify.proofs.kernel.rules import Averaged, Step, Use
from zoverify.proofs.kernel.terms import absolute, curvature, dot, f, grad, norm, sq
from zoverify.proofs.lemmas import vectors
from zoverify.proofs.lemmas.gaussian import Smoothing, W, split_moment
from zoverify.proofs.recipes import SAMPLE, U
from zoverify.proofs.writing import HALF, Cite, added, fact, follows, proof, square


@proof(r.eq11)
def eq11(cite: Cite) -> Step:
    """The tangent's slope has the mean 0 along u."""
    return Smoothing(cite, L1, mu).near("convex", x)


@proof(r.eq12_smooth)
def eq12_smooth(cite: Cite) -> Step:
    """A mean of L₁-Lipschitz gradients."""
    return Smoothing(cite, L1, mu).keeps_smoothness(x, y)


@proof(r.eq12_lipschitz)
def eq12_lipschitz(cite: Cite) -> Step:
    """A mean of L₀-Lipschitz functions."""
    sides = [Averaged(cite("Lipschitz", a + mu * W, b + mu * W), W) for a, b in ((x, y), (y, x))]
    return follows(cite.goal, knowing=sides)


@proof(r.eq12_convex)
def eq12_convex(cite: Cite) -> Step:
    """Both ends lie above the tangent at the middle."""
    middle = (x + y) / 2 + mu * W
    return Averaged(added(*(HALF * cite("convex", middle, end + mu * W) for end in (x, y))), W)


@proof(r.eq13_norm)
def eq13_norm(cite: Cite) -> Step:
    """One of the Gaussian's moments."""
    return follows(cite.goal)


@proof(r.eq13_covariance)
def eq13_covariance(cite: Cite) -> Step:
    """One of the Gaussian's moments."""
    return follows(cite.goal)


def _young(level: Term, low: Term | int, high: Term | int) -> Step:
    return Averaged(fact(facts.young, norm(U), sp.sqrt(level), low, high), U)


@proof(r.lem1_low)
def lem1_low(cite: Cite) -> Step:
    """M_p against M₂."""
    return follows(cite.goal, n ** (p / 2 - 1) / 2 * _young(n, p, 2))


@proof(r.lem1_lower)
def lem1_lower(cite: Cite) -> Step:
    """M₂ against M_p."""
    return follows(cite.goal, HALF * _young(n, 2, p))


@proof(r.lem1_upper)
def lem1_upper(cite: Cite) -> Step:
    """M_p against M_(p+2), which is (n + p)M_p."""
    return follows(cite.goal, 1 / (2 * (n + p)) * _young(n + p, p, p + 2))


@proof(r.thm1_lipschitz)
def thm1_lipschitz(cite: Cite) -> Step:
    """The mean of |f(x + μu) − f(x)| ≤ μL₀‖u‖."""
    s = Smoothing(cite, L0, mu)
    return follows(cite.goal, knowing=[s.near_lipschitz(x, sign) for sign in (1, -1)])


@proof(r.thm1_smooth)
def thm1_smooth(cite: Cite) -> Step:
    """The mean of the two parabolas."""
    s = Smoothing(cite, L1, mu)
    return follows(cite.goal, knowing=[s.near(f"smooth {side}", x) for side in ("above", "below")])


def _beyond_second_order(u: Term) -> Term:
    second: Term = mu * dot(grad(x), u) + mu**2 / 2 * curvature(x, u)
    return f(x + mu * u) - f(x) - second


@proof(r.thm1_hessian)
def thm1_hessian(cite: Cite) -> Step:
    """The mean of Taylor's remainder, and Lemma 1 for M₃."""
    taylor, third = cite("Taylor", x, x + mu * W), Use(lem1_upper, {p: 3})
    sides = (
        follows(le(sign * _beyond_second_order(W), taylor.says.right), knowing=[taylor])
        for sign in (1, -1)
    )
    return follows(
        cite.goal, knowing=[added(Averaged(side, W), L2 * mu**3 / 6 * third) for side in sides]
    )


@proof(r.eq22_forward)
def eq22_forward(cite: Cite) -> Step:
    """Integration by parts. A noiseless oracle is one whose F does not depend on ξ."""
    return Smoothing(cite, L1, mu).unbiased(x, U, v, SAMPLE)


@proof(r.eq22_central)
def eq22_central(cite: Cite) -> Step:
    """The same, and the symmetry of u."""
    return Smoothing(cite, L1, mu).unbiased(x, U, v, SAMPLE, central=True)


@proof(r.lem2)
def lem2(cite: Cite) -> Step:
    """Integration by parts puts the difference on f."""
    w, a, b = grad_mu(x) - grad_mu(y), x + mu * W, y + mu * W
    apart = vectors.two_sided(
        f(a) - f(b), L0 * norm(x - y), cite("Lipschitz", a, b), cite("Lipschitz", b, a)
    )
    inner = added(
        1 / mu * Averaged(vectors.times_inner(apart, f(a) - f(b), W, w), W),
        1 / mu * fact(facts.stein, x, mu, w),
        -1 / mu * fact(facts.stein, y, mu, w),
        L0 * norm(x - y) * norm(w) / mu * vectors.mean_length(W),
    )
    return vectors.by_projection(w, sp.sqrt(n) / mu * L0 * norm(x - y), inner)


@proof(r.lem3_smooth)
def lem3_smooth(cite: Cite) -> Step:
    """The bias is at most μL₁√n, which is less than the paper's bound."""
    return Smoothing(cite, L1, mu).bias(x)


@proof(r.lem3_hessian)
def lem3_hessian(cite: Cite) -> Step:
    """By symmetry the second-order term drops out of the mean."""
    w, s = grad_mu(x) - grad(x), Smoothing(cite, L2, mu)
    goal = le(sq(w), mu**2 / 6 * L2 * n * (n + 2) * norm(w))
    rest = vectors.times_inner(cite("Taylor", x, x + mu * W), _beyond_second_order(W), W, w)
    positive = follows(
        goal,
        1 / mu * Averaged(rest, W),
        1 / mu * fact(facts.stein, x, mu, w),
        -mu / 4 * fact(facts.symmetry, W, -curvature(x, W) * dot(W, w)),
    )
    linear = Averaged(added(dot(W, w) * cite("differentiable", x, W)), W)
    inner = s.either(goal, lambda: follows(goal, fact(facts.at_zero, x, mu, w), linear), positive)
    return vectors.by_projection(w, mu**2 / 6 * L2 * n * (n + 2), inner)


@proof(r.lem4)
def lem4(cite: Cite) -> Step:
    """The bias, and ‖a + b‖² ≤ 2‖a‖² + 2‖b‖²."""
    bias = Smoothing(cite, L1, mu).squared_bias(x)
    return follows(cite.goal, 2 * bias, square(2 * grad_mu(x) - grad(x)))


@proof(r.thm3_smooth)
def thm3_smooth(cite: Cite) -> Step:
    """The moment is exactly (n + 2)‖∇f(x)‖²."""
    linear = cite("differentiable", x, U)
    squares = follows(eq(linear.says.left**2, linear.says.right**2), knowing=[linear])
    return Averaged(added(sq(U) * squares), U)


@proof(r.thm4_lipschitz)
def thm4_lipschitz(cite: Cite) -> Step:
    """The quotient is at most L₀‖u‖."""
    return Smoothing(cite, L0, mu).lipschitz_moment(x, U)


@proof(r.thm4_forward)
def thm4_forward(cite: Cite) -> Step:
    """The quotient is the derivative, and a remainder."""
    return Smoothing(cite, L1, mu).second_moment(x, U)


@proof(r.thm4_hessian)
def thm4_hessian(cite: Cite) -> Step:
    """The same, with the second-order terms cancelled."""
    s, d = Smoothing(cite, L2, mu), dot(grad(x), U)
    q, bound = s.quotient(x, U, central=True), mu**2 * L2 / 6 * norm(U) ** 3
    goal = le(absolute(q - d), bound)
    positive = follows(goal, knowing=[cite("Taylor", x, x + sign * mu * U) for sign in (1, -1)])
    rest = s.either(goal, lambda: follows(goal, knowing=[cite("differentiable", x, U)]), positive)
    return split_moment(q, d, vectors.squared(rest), U)


@proof(r.cor1)
def cor1(cite: Cite) -> Step:
    """Theorem 4 and Lemma 4."""
    return follows(cite.goal, Use(thm4_forward), 2 * (n + 4) * Use(lem4))
