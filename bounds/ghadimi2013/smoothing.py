"""Section 3.1: Gaussian smoothing, and the estimator (3.12)."""

import sympy as sp

from bounds.ghadimi2013.symbols import L, distance, grad, grad_mu, mu, n, sigma, slope_mu, statement
from bounds.nesterov2011 import oracles, smoothing, symbols
from bounds.notation import GRADIENT, SQUARED_GRADIENT, VALUE
from bounds.statement import Claim, Statement
from bounds.traits import (
    BOUNDED_BELOW,
    BOUNDED_VARIANCE,
    EUCLIDEAN,
    NOISELESS,
    SMOOTH,
    SMOOTH_SAMPLES,
    UNCONSTRAINED,
    UNPERTURBED,
)

_EXACT = (SMOOTH, UNCONSTRAINED, EUCLIDEAN, *NOISELESS)
_SAMPLED = (SMOOTH, SMOOTH_SAMPLES, UNCONSTRAINED, EUCLIDEAN, UNPERTURBED)
_QUOTIENT = r"\frac{f(x + \mu u) - f(x)}{\mu}"


def _restated(nesterov: Statement) -> sp.Expr:
    """Return the first bound of one of Nesterov's statements in this paper's symbols."""
    ours = {symbols.L1: L, symbols.mu: mu, symbols.n: n, symbols.grad: grad}
    return nesterov.expression.xreplace({**ours, symbols.distance: distance})


thm31 = statement(
    "ghadimi2013.thm3.1",
    "Nesterov's bounds on Gaussian smoothing",
    [
        Claim(r"|f_\mu(x) - f(x)|", "<=", _restated(smoothing.thm1_smooth), VALUE, "value"),
        Claim(rf"\mathbb{{E}} {_QUOTIENT} \langle u, v \rangle", "==", slope_mu, GRADIENT, "mean"),
        Claim(
            r"\|\nabla f_\mu(x) - \nabla f_\mu(y)\|",
            "<=",
            _restated(smoothing.eq12),
            GRADIENT,
            "smooth",
        ),
        Claim(
            r"\|\nabla f_\mu(x) - \nabla f(x)\|",
            "<=",
            _restated(smoothing.lem3_smooth),
            GRADIENT,
            "bias",
        ),
        Claim(
            rf"\mathbb{{E}} \|{_QUOTIENT} u\|^2",
            "<=",
            _restated(oracles.thm4_forward),
            SQUARED_GRADIENT,
            "moment",
        ),
    ],
    _EXACT,
    where="Theorem 3.1, (3.4)-(3.7)",
    note="The right sides are those of (20), (12), (28) and (36) in nesterov2011.",
)

_BIAS = mu**2 / 2 * L**2 * (n + 3) ** 3

eq38 = statement(
    "ghadimi2013.eq3.8",
    "smoothed gradient against gradient",
    [Claim(r"\|\nabla f_\mu(x)\|^2", "<=", 2 * grad**2 + _BIAS, SQUARED_GRADIENT)],
    _EXACT,
    where="(3.8)",
)

eq39 = statement(
    "ghadimi2013.eq3.9",
    "gradient against smoothed gradient",
    [Claim(r"\|\nabla f(x)\|^2", "<=", 2 * grad_mu**2 + _BIAS, SQUARED_GRADIENT)],
    _EXACT,
    where="(3.9)",
)

eq311 = statement(
    "ghadimi2013.eq3.11",
    "smoothed gap against gap",
    [Claim(r"|(f_\mu(x) - f_\mu^*) - (f(x) - f^*)|", "<=", mu**2 * L * n, VALUE)],
    [*_EXACT, BOUNDED_BELOW],
    where="(3.11)",
)

eq314 = statement(
    "ghadimi2013.eq3.14",
    "the stochastic estimator is unbiased for the smoothed gradient",
    [Claim(r"\mathbb{E} \langle G_\mu(x, \xi, u), v \rangle", "==", slope_mu, GRADIENT)],
    _SAMPLED,
    where="(3.14)",
)

eq321 = statement(
    "ghadimi2013.eq3.21",
    "second moment of the stochastic estimator",
    [
        Claim(
            r"\mathbb{E} \|G_\mu(x, \xi, u)\|^2",
            "<=",
            2 * (n + 4) * (grad**2 + sigma**2) + mu**2 / 2 * L**2 * (n + 6) ** 3,
            SQUARED_GRADIENT,
        )
    ],
    [*_SAMPLED, BOUNDED_VARIANCE],
    where="(3.21)",
    note="The G of Assumption A1 is the gradient of F(·, ξ), and L serves for every ξ.",
)
