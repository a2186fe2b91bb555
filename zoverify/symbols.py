"""The symbols in which a rate is written.

The constants describe a case. The quantities are left sides, all in expectation over the method's
randomness and the noise.

Examples
--------
>>> gap <= L * R**2 / k
gap <= L*R**2/k
"""

from bounds.notation import CURVATURE, GRADIENT, LENGTH, SQUARED_GRADIENT, VALUE, Notation, Units

__all__ = [
    "L0",
    "L",
    "R",
    "best_gap",
    "delta",
    "distance2",
    "gap",
    "gap0",
    "gradient2",
    "k",
    "mean_gap",
    "mean_gradient2",
    "mu",
    "n",
    "sigma",
    "tau",
]

notation = Notation()
_symbol = notation.symbol

n = _symbol("n", "the dimension", positive=True, integer=True)
k = _symbol("k", "the number of iterations", nonnegative=True, integer=True)
L = _symbol("L", "the Lipschitz constant of the gradient", CURVATURE, positive=True)
L0 = _symbol("L0", "the Lipschitz constant of f", GRADIENT, positive=True)
tau = _symbol("tau", "the convexity parameter", CURVATURE, nonnegative=True)
mu = _symbol("mu", "the length of a difference", LENGTH, nonnegative=True)
sigma = _symbol("sigma", "the standard deviation of ∇F(x, ξ)", GRADIENT, nonnegative=True)
delta = _symbol("delta", "the largest error of a value", VALUE, r"\Delta", nonnegative=True)
R = _symbol("R", "‖x₀ − x*‖", LENGTH, nonnegative=True)
gap0 = _symbol("gap0", "f(x₀) − f*", VALUE, r"(f(x_0) - f^*)", nonnegative=True)

_MEAN = r"\frac{1}{k + 1} \sum_{i=0}^k \mathbb{E} "
gap = _symbol("gap", "f(xₖ) − f*", VALUE, r"\mathbb{E} f(x_k) - f^*")
distance2 = _symbol("distance2", "‖xₖ − x*‖²", Units(x=2), r"\mathbb{E} \|x_k - x^*\|^2")
gradient2 = _symbol("gradient2", "‖∇f(xₖ)‖²", SQUARED_GRADIENT, r"\mathbb{E} \|\nabla f(x_k)\|^2")
mean_gap = _symbol("mean_gap", "the mean gap of x₀ … xₖ", VALUE, _MEAN + "f(x_i) - f^*")
best_gap = _symbol(
    "best_gap", "the least gap of x₀ … xₖ", VALUE, r"\mathbb{E} \min_{i \leq k} f(x_i) - f^*"
)
mean_gradient2 = _symbol(
    "mean_gradient2", "the mean ‖∇f‖² of x₀ … xₖ", SQUARED_GRADIENT, _MEAN + r"\|\nabla f(x_i)\|^2"
)
