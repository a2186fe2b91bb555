"""RG, FG and RSGF with the step 1/(mL), where m is n + 2 for μ = 0 and little more beside."""

import sympy as sp

from bounds.notation import SQUARED_GRADIENT, VALUE, Units
from bounds.sharp.symbols import (
    L,
    R,
    ell,
    gamma0,
    gap0,
    h,
    k,
    m,
    mu,
    n,
    nu,
    sigma,
    statement,
    tau,
    theta,
)
from bounds.statement import Claim
from bounds.traits import (
    BOUNDED_BELOW,
    BOUNDED_VARIANCE,
    CONVEX,
    EUCLIDEAN,
    HAS_MINIMISER,
    NOISELESS,
    SMOOTH,
    SMOOTH_SAMPLES,
    STRONGLY_CONVEX,
    UNCONSTRAINED,
    UNPERTURBED,
)

FACTOR, FLOOR = (n + 2) * (1 + mu / ell), mu * ell * L**2 * n * (n + 8) / 2
STEP = 1 / (FACTOR * L)

_GAP = r"\mathbb{E} f(x_k) - f^*"
_SMOOTH = (SMOOTH, BOUNDED_BELOW, UNCONSTRAINED, EUCLIDEAN)
_CONVEX = (*_SMOOTH, CONVEX, HAS_MINIMISER, *NOISELESS)
_STRONG = (*_CONVEX, STRONGLY_CONVEX, tau > 0, tau <= L)
# What smoothing adds to a value, and to a squared gradient.
_RAISED, _BIASED = mu**2 * L * n / 2, mu**2 * L**2 * n


def _claims(quantity: str, bound: sp.Expr, units: Units = VALUE) -> list[Claim]:
    return [Claim(quantity, "<=", bound, units, where={m: FACTOR, nu: FLOOR})]


rg_convex = statement(
    "sharp.rg.convex",
    "RG with a long step, on a convex function",
    _claims(_GAP, m * L * R**2 / (2 * (k + 1)) + _RAISED + nu / (2 * L) + k * nu / (4 * m * L)),
    _CONVEX,
    where="beside nesterov2011 (56)",
    parameters={h: STEP},
)

rg_strong = statement(
    "sharp.rg.strong",
    "RG with a long step, on a strongly convex function",
    _claims(_GAP, (1 - tau / (m * L)) ** k * gap0 + _RAISED + nu / (2 * tau)),
    _STRONG,
    where="beside nesterov2011 (57)",
    parameters={h: STEP},
)

rg_nonconvex = statement(
    "sharp.rg.nonconvex",
    "RG with a long step, on any smooth function",
    _claims(
        r"\frac{1}{k + 1} \sum_{i=0}^k \mathbb{E} \|\nabla f(x_i)\|^2",
        2 * m * L * gap0 / (k + 1) + _BIASED + nu,
        SQUARED_GRADIENT,
    ),
    [*_SMOOTH, *NOISELESS],
    where="beside nesterov2011 (68)",
    parameters={h: STEP},
)

fg_convex = statement(
    "sharp.fg.convex",
    "FG with a long step and τ = 0, on a convex function",
    _claims(_GAP, (gap0 + L * R**2 / 2) / (1 + k / (2 * m)) ** 2 + _RAISED + k * nu / (m * L)),
    _CONVEX,
    where="beside nesterov2011 (62)",
    parameters={h: STEP, theta: STEP**2 * L, gamma0: L},
)

fg_strong = statement(
    "sharp.fg.strong",
    "FG with a long step, on a strongly convex function",
    _claims(
        _GAP,
        (1 - sp.sqrt(tau / L) / m) ** k * (gap0 + tau * R**2 / 2) + _RAISED + nu / sp.sqrt(tau * L),
    ),
    _STRONG,
    where="beside nesterov2011 (62)",
    parameters={**fg_convex.parameters, gamma0: tau},
)

rsgf = statement(
    "sharp.rsgf",
    "RSGF with a long step, on any smooth function",
    _claims(
        r"\mathbb{E} \|\nabla f(x_R)\|^2",
        2 * gap0 / (h * k) + h * m * L * (sigma**2 + nu) + _BIASED,
        SQUARED_GRADIENT,
    ),
    [*_SMOOTH, SMOOTH_SAMPLES, BOUNDED_VARIANCE, UNPERTURBED, k >= 1, h <= STEP],
    where="beside ghadimi2013 (3.26)",
    parameters={h: 1 / sp.Max(1 / STEP, sigma * sp.sqrt(k / (2 * gap0 * STEP)))},
    note="x_R is one of the first k iterates, each with the same chance. It holds for every h up "
    "to 1/(mL); the one given is the best as μ goes to 0.",
)
