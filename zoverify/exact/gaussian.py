"""Moments of the length of a standard Gaussian vector."""

import sympy as sp

from bounds.numeric import evaluate


def norm_moment_formula(n: sp.Expr, p: sp.Expr) -> sp.Expr:
    """Return Mₚ = E‖u‖ᵖ in dimension n."""
    return 2 ** (p / 2) * sp.gamma((n + p) / 2) / sp.gamma(n / 2)


_MOMENT = norm_moment_formula(*sp.symbols("n p"))


def norm_moment(n: int, p: float) -> float:
    """Return Mₚ as a float.

    Examples
    --------
    >>> norm_moment(3, 4)
    15.0
    """
    return float(evaluate(_MOMENT, {"n": n, "p": p}))
