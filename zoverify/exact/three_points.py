"""STP's expected progress on f = L‖x‖²/2, with directions uniform on the sphere."""

import math

from scipy.special import beta, betainc


def mean_excess(n: int, a: float) -> float:
    """Return E max(|s₁| − a, 0) for s uniform on the unit sphere, and a ≥ 0.

    Examples
    --------
    >>> round(mean_excess(3, 0.5), 12)
    0.125
    """
    if n == 1 or a >= 1:
        return max(1 - a, 0.0)
    # 1 − s₁² has the beta law with parameters (n − 1)/2 and ½.
    shape = (n - 1) / 2
    above = math.exp(shape * math.log1p(-a * a)) / (shape * beta(shape, 0.5))
    return max(float(above - a * (1 - betainc(0.5, shape, a * a))), 0.0)


def contraction(n: int, relative_step: float) -> float:
    """Return E f(xₖ₊₁)/f(xₖ) for the step αₖ = relative_step·‖xₖ‖."""
    return 1 - 2 * relative_step * mean_excess(n, relative_step / 2)
