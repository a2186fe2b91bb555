"""Theorems 2.1 and 3.2: RSG and RSGF with any admissible steps."""

from bounds.ghadimi2013 import steps
from bounds.ghadimi2013.symbols import L, N, mu, n, sigma
from zoverify.papers.ghadimi2013.proofs import readings as r
from zoverify.papers.ghadimi2013.proofs.readings import RSG, RSGF, H
from zoverify.papers.ghadimi2013.proofs.smoothing import eq321
from zoverify.proofs.kernel.algebra import Term
from zoverify.proofs.kernel.rules import Step, Use
from zoverify.proofs.kernel.runs import Run
from zoverify.proofs.kernel.terms import F_STAR, X_STAR, f, grad, sq
from zoverify.proofs.lemmas import smooth
from zoverify.proofs.lemmas.gaussian import Smoothing
from zoverify.proofs.lemmas.iterations import in_the_mean
from zoverify.proofs.lemmas.stopping import Stopped
from zoverify.proofs.recipes import SAMPLE_I, U_I
from zoverify.proofs.writing import HALF, Cite, added, moved, proof, square

_FIRST_ORDER, _ZEROTH_ORDER = (H * (1 - rule.curvature * H) for rule in (steps.RSG, steps.RSGF))
_SMOOTHED = mu**2 / 2 * L**2 * (n + 6) ** 3


def _stationary(cite: Cite, run: Run, weight: Term, scale: Term | int, step: Step) -> Step:
    """The potential is f, and it falls by weight·‖∇f‖²/scale."""
    x = run("iterate")
    own = (scale * step, scale * L / 2 * cite("D_f"), scale * cite("lower bound", x))
    return Stopped(cite, run, weight, N).concluded(sq(grad(x)), L, scale * f(x), *map(added, own))


def _optimal(cite: Cite, run: Run, weight: Term, step: Step) -> Step:
    """The potential is ‖x − x*‖²/2, and it falls by weight·(f − f*)."""
    x = run("iterate")
    own = (step, added(HALF * cite("D_X")), added(HALF * square(x - X_STAR)))
    return Stopped(cite, run, weight, N).concluded(f(x), 1, sq(x - X_STAR) / 2, *own)


@proof(r.thm21_nonconvex)
def thm21_nonconvex(cite: Cite) -> Step:
    """Smoothness at x − γG, and Lγ²/2 times the variance."""
    x = RSG("iterate")
    step = in_the_mean(
        f(x),
        f(x) - _FIRST_ORDER * sq(grad(x)) + L / 2 * H**2 * sigma**2,
        smooth.descent(cite, L, x, x - H * grad(x, SAMPLE_I)),
        [SAMPLE_I],
        L / 2 * H**2 * cite("bounded variance", x),
    )
    return _stationary(cite, RSG, _FIRST_ORDER, 1, step)


@proof(r.thm21_convex)
def thm21_convex(cite: Cite) -> Step:
    """The distance to x*, with ‖∇f‖² ≤ L⟨∇f, x − x*⟩."""
    x = RSG("iterate")
    potential = sq(x - X_STAR) / 2
    step = in_the_mean(
        potential,
        potential - _FIRST_ORDER * (f(x) - F_STAR) + H**2 * sigma**2 / 2,
        moved(potential, (x, x - H * grad(x, SAMPLE_I))),
        [SAMPLE_I],
        H**2 / 2 * cite("bounded variance", x),
        H * smooth.interpolation(cite, L, x),
        H**2 / 4 * smooth.gradient_by_gap(cite, L, x),
    )
    return _optimal(cite, RSG, _FIRST_ORDER, step)


@proof(r.thm32_nonconvex)
def thm32_nonconvex(cite: Cite) -> Step:
    """The potential is f itself, which spares the paper's passage to f_μ and back."""
    s, x = Smoothing(cite, L, mu), RSGF("iterate")
    loss = H * mu**2 * L**2 * n / 2 + L * H**2 / 2 * (2 * (n + 4) * sigma**2 + _SMOOTHED)
    step = in_the_mean(
        f(x),
        f(x) - _ZEROTH_ORDER / 2 * sq(grad(x)) + loss,
        smooth.descent(cite, L, x, x - H * s.quotient(x, U_I, SAMPLE_I) * U_I),
        [U_I, SAMPLE_I],
        -H * s.unbiased(x, U_I, grad(x), SAMPLE_I),
        L / 2 * H**2 * Use(eq321, {r.x: x}),
        H / 2 * s.squared_bias(x),
    )
    return _stationary(cite, RSGF, _ZEROTH_ORDER, 2, step)


@proof(r.thm32_convex)
def thm32_convex(cite: Cite) -> Step:
    """The distance to x*, with ‖∇f‖² ≤ 2L(f − f*)."""
    s, x = Smoothing(cite, L, mu), RSGF("iterate")
    potential = sq(x - X_STAR) / 2
    loss = H * mu**2 * L * n / 2 + H**2 / 2 * (2 * (n + 4) * sigma**2 + _SMOOTHED)
    step = in_the_mean(
        potential,
        potential - _ZEROTH_ORDER * (f(x) - F_STAR) + loss,
        moved(potential, (x, x - H * s.quotient(x, U_I, SAMPLE_I) * U_I)),
        [U_I, SAMPLE_I],
        -H * s.unbiased(x, U_I, x - X_STAR, SAMPLE_I),
        H**2 / 2 * Use(eq321, {r.x: x}),
        H**2 * (n + 4) * smooth.gradient_by_gap(cite, L, x),
        H * s.above_minimum(x),
    )
    return _optimal(cite, RSGF, _ZEROTH_ORDER, step)
