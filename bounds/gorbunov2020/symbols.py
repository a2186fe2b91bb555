"""The paper's symbols. G is the estimator (2.4), g the mean of its batch's stochastic gradients."""

from functools import partial

from bounds.hypotheses import Trait
from bounds.notation import CURVATURE, GRADIENT, LENGTH, STEP, VALUE, Notation, Units
from bounds.statement import Statement

notation = Notation()
statement = partial(Statement, notation=notation)
_positive = partial(notation.symbol, positive=True)
_nonnegative = partial(notation.symbol, nonnegative=True)
AREA = Units(x=2)

n = _positive("n", "the dimension", integer=True)
p = _positive("p", "the order of the set-up's norm, whose dual has 1/q = 1 − 1/p")
q = _positive("q", "the order of a moment")
rho = _positive("rho", "the constant of Lemma 2.1", latex=r"\rho_n")
N = _nonnegative("N", "the number of iterations", integer=True)
k = _nonnegative("k", "the number of an iteration, from 0", integer=True)
m = _positive("m", "the size of a mini-batch", integer=True)
t = _positive("t", "the smoothing parameter", LENGTH)
alpha = _positive("alpha", "the mirror step", STEP)
c = _positive("c", "the weight 48n²ρL₂α² of f(yₖ₊₁)", STEP)
eps = _positive("eps", "the target accuracy", VALUE, r"\varepsilon")

L2 = _positive("L2", "a bound on the root mean square of L(ξ)", CURVATURE)
sigma = _nonnegative("sigma", "the standard deviation of the stochastic gradient", GRADIENT)
Delta = _nonnegative("Delta", "the bound on the error of a value", VALUE)
Theta = _nonnegative("Theta", "a bound on V[x₀](x*)", AREA, r"\Theta_p")

L_mean = _nonnegative("L_mean", "the mean of L(ξᵢ) over the batch", CURVATURE, r"\bar{L}")
L_rms = _nonnegative("L_rms", "their root mean square", CURVATURE, r"\hat{L}")
grad = _nonnegative("grad", "‖g‖₂", GRADIENT, r"\|g\|_{2}")
deviation = _nonnegative("deviation", "‖∇f(x) − g‖₂", GRADIENT, r"\|\nabla f(x) - g\|_{2}")
s_2 = _nonnegative("s_2", "‖s‖₂", LENGTH, r"\|s\|_{2}")
s_p = _nonnegative("s_p", "‖s‖ₚ", LENGTH, r"\|s\|_{p}")
distance = _nonnegative("distance", "‖z − u‖ₚ", LENGTH, r"\|z - u\|_{p}")
excess = notation.symbol("excess", "f(yₖ) − f(u)", VALUE, "(f(y_k) - f(u))")

length = _positive("l", "the number of terms", integer=True)
a_sum = _nonnegative("a_sum", "the sum of a₀ … a_(l−1)", AREA, r"(\sum_{k<l} a_k)")
b = _nonnegative("b", "the weight of the recurrence", GRADIENT)

MEAN_SMOOTH_SAMPLES = Trait("F(·, ξ) has an L(ξ)-Lipschitz gradient, with E L(ξ)² finite")
