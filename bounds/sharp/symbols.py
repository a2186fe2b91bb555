"""The symbols, which are those of a user's rate. g is the forward Gaussian oracle."""

from functools import partial

from bounds.notation import CURVATURE, GRADIENT, LENGTH, STEP, VALUE, Notation
from bounds.statement import Statement

notation = Notation()
statement = partial(Statement, notation=notation)
_positive = partial(notation.symbol, positive=True)
_nonnegative = partial(notation.symbol, nonnegative=True)

n = _positive("n", "the dimension", integer=True)
k = _nonnegative("k", "the number of iterations", integer=True)
L = _positive("L", "the Lipschitz constant of the gradient", CURVATURE)
tau = _nonnegative("tau", "the convexity parameter", CURVATURE)
sigma = _nonnegative("sigma", "bounds the standard deviation of a stochastic gradient", GRADIENT)
R = _nonnegative("R", "a bound on ‖x₀ − x*‖", LENGTH)
gap0 = _nonnegative("gap0", "a bound on f(x₀) − f*", VALUE, r"(f(x_0) - f^*)")

mu = _nonnegative("mu", "the smoothing parameter", LENGTH)
ell = _positive(
    "ell", "any length: a longer one lengthens the step, and raises the floor", LENGTH, r"\ell"
)
h = _positive("h", "the step", STEP)
theta = _positive("theta", "the coefficient θ of FG", STEP)
gamma0 = _positive("gamma0", "the first γ of FG", CURVATURE)
m = notation.symbol("m", "the factor in E‖g‖² ≤ m(‖∇f_μ‖² + σ² + ν)")
nu = notation.symbol("nu", "the floor in that bound")
