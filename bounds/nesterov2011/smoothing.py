"""Section 2: Gaussian smoothing."""

import sympy as sp

from bounds.nesterov2011.symbols import (
    L0,
    L1,
    L2,
    chord,
    distance,
    gap,
    grad_mu,
    inverse,
    mu,
    n,
    p,
    slope_mu,
    statement,
)
from bounds.notation import GRADIENT, NUMBER, SQUARED_GRADIENT, VALUE
from bounds.statement import Claim
from bounds.traits import BOUNDED_BELOW, CONVEX, LIPSCHITZ, LIPSCHITZ_HESSIAN, SMOOTH, UNPERTURBED

_THREE_HALVES = sp.Rational(3, 2)
_ERROR = r"|f_\mu(x) - f(x)|"
_BIAS = r"\|\nabla f_\mu(x) - \nabla f(x)\|_*"
_GRADIENT_CHANGE = r"\|\nabla f_\mu(x) - \nabla f_\mu(y)\|_*"

eq11 = statement(
    "nesterov2011.eq11",
    "smoothing a convex function raises it",
    [Claim(r"f_\mu(x) - f^*", ">=", gap, VALUE)],
    [CONVEX, BOUNDED_BELOW],
    where="(11)",
    note=(
        "Both sides are measured from f*, so that their ratio has a meaning. The paper does not "
        "ask that f be bounded below. Nothing is lost: subtracting a supporting plane makes it so, "
        "and leaves f_μ − f as it is."
    ),
    degenerate=[sp.Eq(mu, 0)],
)

eq12 = statement(
    "nesterov2011.eq12",
    "smoothing keeps convexity, L₀ and L₁",
    [
        Claim(_GRADIENT_CHANGE, "<=", L1 * distance, GRADIENT, "smooth", [SMOOTH]),
        Claim(r"|f_\mu(x) - f_\mu(y)|", "<=", L0 * distance, VALUE, "lipschitz", [LIPSCHITZ]),
        Claim(r"(f_\mu - \ell)(\frac{x + y}{2})", "<=", chord, VALUE, "convex", [CONVEX]),
    ],
    where="(12) and above",
    note="Convexity is measured from a supporting plane ℓ, so that the ratio has a meaning.",
)

eq13 = statement(
    "nesterov2011.eq13",
    "Gaussian covariance and M₂ = n, for any B",
    [
        Claim(r"M_2", "==", n, NUMBER, "norm"),
        Claim(r"\mathbb{E}\, u_i u_j", "==", inverse, NUMBER, "covariance"),
    ],
    where="(13)-(15)",
)

lem1_low = statement(
    "nesterov2011.lem1.low",
    "Gaussian moments of order up to 2",
    [Claim("M_p", "<=", n ** (p / 2), NUMBER)],
    [p <= 2],
    where="Lemma 1, (16)",
    degenerate=[sp.Eq(p, 0), sp.Eq(p, 2)],
)

lem1_high = statement(
    "nesterov2011.lem1.high",
    "Gaussian moments of order 2 and more, from both sides",
    [
        Claim("M_p", "<=", (p + n) ** (p / 2), NUMBER, "upper"),
        Claim("M_p", ">=", n ** (p / 2), NUMBER, "lower"),
    ],
    [p >= 2],
    where="Lemma 1, (17)",
    degenerate=[sp.Eq(p, 2)],
)

thm1_lipschitz = statement(
    "nesterov2011.thm1.lipschitz",
    "smoothing error of a Lipschitz function",
    [Claim(_ERROR, "<=", mu * L0 * sp.sqrt(n), VALUE)],
    [LIPSCHITZ],
    where="Theorem 1, (19)",
)

thm1_smooth = statement(
    "nesterov2011.thm1.smooth",
    "smoothing error of a smooth function",
    [Claim(_ERROR, "<=", mu**2 / 2 * L1 * n, VALUE)],
    [SMOOTH],
    where="Theorem 1, (20)",
)

thm1_hessian = statement(
    "nesterov2011.thm1.hessian",
    "smoothing error beyond the second order",
    [
        Claim(
            r"|f_\mu(x) - f(x) - \frac{\mu^2}{2} \langle \nabla^2 f(x), B^{-1} \rangle|",
            "<=",
            mu**3 / 3 * L2 * (n + 3) ** _THREE_HALVES,
            VALUE,
        )
    ],
    [LIPSCHITZ_HESSIAN],
    where="Theorem 1, (21)",
)

eq22 = statement(
    "nesterov2011.eq22",
    "the three oracles are unbiased for the smoothed gradient",
    [Claim(r"\mathbb{E} \langle g_\mu(x), v \rangle", "==", slope_mu, GRADIENT)],
    [UNPERTURBED],
    where="(22), (26), (27), (32)",
    note="g is the forward, central or directional oracle of (31), or its stochastic form (50).",
)

lem2 = statement(
    "nesterov2011.lem2",
    "smoothness of the smoothed function",
    [Claim(_GRADIENT_CHANGE, "<=", 2 * sp.sqrt(n) / mu * L0 * distance, GRADIENT)],
    [LIPSCHITZ, mu > 0],
    where="Lemma 2, (23)",
    note="The paper's equals sign names a valid Lipschitz constant, not the least one.",
)

thm2 = statement(
    "nesterov2011.thm2",
    "the smoothed gradient is an ε-subgradient",
    [
        Claim(
            r"f(x) + \langle \nabla f_\mu(x), y - x \rangle - f(y)",
            "<=",
            thm1_lipschitz.expression,
            VALUE,
        )
    ],
    [CONVEX, LIPSCHITZ],
    where="Theorem 2",
)

lem3_smooth = statement(
    "nesterov2011.lem3.smooth",
    "gradient bias of a smooth function",
    [Claim(_BIAS, "<=", mu / 2 * L1 * (n + 3) ** _THREE_HALVES, GRADIENT)],
    [SMOOTH],
    where="Lemma 3, (28)",
)

lem3_hessian = statement(
    "nesterov2011.lem3.hessian",
    "gradient bias with a Lipschitz Hessian",
    [Claim(_BIAS, "<=", mu**2 / 6 * L2 * (n + 4) ** 2, GRADIENT)],
    [LIPSCHITZ_HESSIAN],
    where="Lemma 3, (29)",
)

lem4 = statement(
    "nesterov2011.lem4",
    "gradient against smoothed gradient",
    [
        Claim(
            r"\|\nabla f(x)\|_*^2",
            "<=",
            2 * grad_mu**2 + mu**2 / 2 * L1**2 * (n + 4) ** 2,
            SQUARED_GRADIENT,
        )
    ],
    [SMOOTH],
    where="Lemma 4, (30)",
    note="The proof has M₄ for M₆. The bound stands, because ‖∇f_μ − ∇f‖ ≤ μL₁√n.",
)
