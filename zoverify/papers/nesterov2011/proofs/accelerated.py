"""Section 6: accelerated random search."""

import sympy as sp

from bounds.nesterov2011.symbols import L1, N, R, eps, gamma0, gap0, h, mu, n, tau, theta
from zoverify.papers.nesterov2011.proofs import readings as r
from zoverify.papers.nesterov2011.proofs.readings import FG
from zoverify.papers.nesterov2011.proofs.smoothing import cor1
from zoverify.proofs.kernel.atoms import le, lt
from zoverify.proofs.kernel.rules import Averaged, Given, Step, Traced, Use
from zoverify.proofs.kernel.terms import F_STAR, X0, f
from zoverify.proofs.lemmas import smooth, vectors
from zoverify.proofs.lemmas.fast import Coefficients, fast_rate
from zoverify.proofs.lemmas.gaussian import Moment, Smoothing, W
from zoverify.proofs.writing import Cite, added, at, follows, later, proof

_OWN = Coefficients(FG, theta, tau)
_OMEGA, _RATE = sp.sqrt(tau / L1) / (4 * (n + 4)), sp.sqrt(gamma0 / L1) / (8 * (n + 4))


@proof(r.coefficients["psi"])
def psi(cite: Cite) -> Step:
    """Each αₖ is at least ω, and at least 2c√ψₖ₊₁."""
    linear, quadratic = at(_OWN.linear(_OMEGA), N), at(_OWN.quadratic(_RATE), N)
    bound = (1 + N * _RATE) ** -2
    return follows(cite.goal, knowing=[linear, follows(le(FG("psi", N), bound), bound * quadratic)])


@proof(r.coefficients["C"])
def count(cite: Cite) -> Step:
    """Each αₖ is at least ω, and at least 0."""
    return follows(
        cite.goal, knowing=[at(s, N) for s in (_OWN.bounded(_OMEGA), *_OWN.in_range("C"))]
    )


def _identity(cite: Cite) -> Step:
    beta = Traced(lt(0, later(FG("beta"))), [_OWN.positive])
    return Given([*_OWN.known, beta], Traced(cite.goal, [_OWN.positive]))


identities = [proof(r.coefficients[claim])(_identity) for claim in ("lambda", "beta", "momentum")]


@proof(r.thm9)
def thm9(cite: Cite) -> Step:
    """The potential is γ‖v − x*‖²/2 + f_μ(x) − f_μ(x*)."""
    floor = 3 * mu**2 / 2 * L1**2 * (n + 5) ** 3
    moment = Moment(4 * (n + 4), floor, lambda x, _: Use(cor1, {r.x: x}))
    rate = fast_rate(_OWN, Smoothing(cite, L1, mu), h, moment, N)
    weight = FG("psi", N)
    noise = 3 * mu**2 * L1 * (n + 8) / 32
    signs = [at(_OWN.in_range(name)[0], N) for name in ("psi", "C")]
    start = added(cite("gap0"), gamma0 / 2 * vectors.squared(cite("R")))
    smaller = follows(le((h**2 * L1 + theta) / 2 * floor, noise))
    parts = weight * start, (gap0 + gamma0 / 2 * R**2) * Use(psi), FG("C", N) * smaller
    return follows(cite.goal, rate, *parts, noise * Use(count), knowing=signs)


@proof(r.eq63)
def eq63(cite: Cite) -> Step:
    """With f(x₀) − f* ≤ L₁R²/2, each term of (62) is at most ε/2."""
    start = follows(
        le(f(X0) - F_STAR, L1 * R**2 / 2),
        smooth.gap_by_distance(cite, L1, X0),
        L1 / 2 * vectors.squared(cite("R")),
    )
    sides = (cite(name, X0, X0 + W) for name in ("smooth above", "strongly convex"))
    curved = follows(le(tau, L1), 2 / n * Averaged(added(*sides), W))
    used = Use(thm9, {gap0: L1 * R**2 / 2}, [start, curved])
    most = r.coefficients["C"].goal.right
    floor = mu**2 * L1 * (n + 3 * (n + 8) * N / 32)
    (first,) = (term for term in used.says.right.args if not term.has(mu))
    halves = [follows(le(term, eps / 2)) for term in (first, floor)]
    halves.append(added(mu**2 * L1 * 3 * (n + 8) / 32 * follows(le(most, N))))
    return Given([curved], follows(cite.goal, used, *halves))
