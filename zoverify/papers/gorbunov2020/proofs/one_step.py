"""Lemmas 2.5 and 2.6: the estimator and the gradient step."""

import sympy as sp

from bounds.gorbunov2020.preliminaries import quotient_error, squared_error
from bounds.gorbunov2020.symbols import L2, n, rho, s_p, t
from zoverify.papers.gorbunov2020.proofs import readings as r
from zoverify.papers.gorbunov2020.proofs.readings import L_MEAN, L_RMS, E, G, Y, g, v, x
from zoverify.proofs.kernel.atoms import le
from zoverify.proofs.kernel.binders import mean
from zoverify.proofs.kernel.rules import Averaged, Step, Use
from zoverify.proofs.kernel.terms import absolute, dot, grad, norm, sq
from zoverify.proofs.recipes import SAMPLE
from zoverify.proofs.writing import HALF, Cite, added, follows, proof, square

# The quotient is the slope of the batch along e, and a rest.
_SLOPE, _OFF = dot(g, E), dot(grad(x) - g, E)
_REST = dot(G, E) - _SLOPE


def _small(cite: Cite) -> Step:
    """(2.12)."""
    sides = [cite(f"smooth sample {side}", x, x + t * E, xi=SAMPLE) for side in ("above", "below")]
    errors = [cite("bounded error", at, xi=SAMPLE) for at in (x, x + t * E)]
    return follows(le(absolute(_REST), quotient_error(L_MEAN)), knowing=[*sides, *errors])


def _squared(cite: Cite) -> Step:
    """Twice the squared rest is at most the paper's L²t² + 16Δ²/t²."""
    known = [_small(cite), cite("mean and root mean square")]
    return follows(le(2 * _REST**2, squared_error(L_RMS)), knowing=known)


@proof(r.lem2_5_upper)
def lem2_5_upper(cite: Cite) -> Step:
    """(a + b)² ≤ 2a² + 2b², and Lemma 2.1 for each."""
    length = norm(E, "q") ** 2
    split = Averaged(added(length * square(_SLOPE - _REST), length * _squared(cite)), E)
    moments = 2 * Use(r.lem2_1_projection, {v: g}), squared_error(L_RMS) * Use(r.lem2_1_norm)
    known = follows(le(Use(r.lem2_1_norm).says.right, rho))
    return follows(cite.goal, split, *moments, (12 * sq(g) / n + squared_error(L_RMS)) * known)


@proof(r.lem2_5_lower)
def lem2_5_lower(cite: Cite) -> Step:
    """(a + b)² ≥ a²/2 − b²."""
    return Averaged(added(HALF * square(_SLOPE + 2 * _REST), HALF * _squared(cite)), E)


@proof(r.lem2_5_inner)
def lem2_5_inner(cite: Cite) -> Step:
    """The rest is bounded, and the mean of |⟨s, e⟩| is at most ‖s‖₂/√n."""
    along, bound = absolute(dot(v, E)), quotient_error(L_MEAN)
    product = Averaged(follows(le(-_REST * dot(v, E), bound * along), knowing=[_small(cite)]), E)
    size = mean(E, along)
    spread = follows(
        le(size, s_p / sp.sqrt(n)), knowing=[Averaged(square(along - size), E), cite("s_p")]
    )
    return follows(cite.goal, product, bound * spread)


@proof(r.lem2_5_error)
def lem2_5_error(cite: Cite) -> Step:
    """(a − b)² ≤ 2a² + 2b²."""
    return Averaged(added(square(_OFF + _REST), _squared(cite)), E)


@proof(r.lem2_6)
def lem2_6(cite: Cite) -> Step:
    """Smoothness along e. What is left is three squares in the slope and the two errors."""
    squares = (
        2 * square(_SLOPE + _OFF + _REST / 2),
        6 * square(_OFF + _REST / 6),
        sp.Rational(25, 3) * square(_REST),
    )
    return Averaged(
        added(cite("smooth above", x, Y), 1 / (8 * L2) * added(*squares, 5 * _squared(cite))), E
    )
