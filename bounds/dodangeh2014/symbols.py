"""The paper's symbols. k₀ is the first unsuccessful iteration."""

from functools import partial

from bounds.hypotheses import Trait
from bounds.notation import CURVATURE, GRADIENT, LENGTH, VALUE, Notation, Units
from bounds.statement import Statement
from bounds.traits import EUCLIDEAN, NOISELESS, UNCONSTRAINED

notation = Notation()
statement = partial(Statement, notation=notation)
_positive = partial(notation.symbol, positive=True)
_nonnegative = partial(notation.symbol, nonnegative=True)
_count = partial(_nonnegative, integer=True)

nu = _positive("nu", "the Lipschitz constant of the gradient", CURVATURE)
mu = _positive("mu", "the convexity parameter", CURVATURE)
R = _positive("R", "the greatest distance to the minimisers in the level set of x₀", LENGTH)
eps = _positive("eps", "the target for the norm of the gradient", GRADIENT, r"\epsilon")

p = _positive("p", "the power in the forcing function ρ(α) = Cαᵖ")
C = _positive("C", "the factor in the forcing function", Units(1, -p), r"\mathcal{C}")
rho = _nonnegative("rho", "the forcing function at αₖ", VALUE, r"\rho(\alpha_k)")
beta1 = _positive("beta1", "the least factor of the step size after a failure")
beta2 = _positive("beta2", "the greatest factor of the step size after a failure")
gamma = _positive("gamma", "the greatest factor of the step size after a success")
M = _positive("M", "a bound on the step sizes", LENGTH)
cm = _positive("cm", "the least cosine measure of a set of directions", latex=r"\mathrm{cm}")
d_min = _positive("d_min", "the least length of a direction", latex=r"d_{\min}")
d_max = _positive("d_max", "the greatest length of a direction", latex=r"d_{\max}")
m = _positive("m", "the most evaluations in one iteration", integer=True)

k = _count("k", "the iteration")
k0 = _count("k0", "the first unsuccessful iteration")
S = _count("S", "the successes from k₀ to just before the iterate", latex=r"|\mathcal{S}|")
alpha = _positive("alpha", "the step size at iteration k", LENGTH, r"\alpha_k")
alpha0 = _positive("alpha0", "the first step size", LENGTH)
alpha_k0 = _positive("alpha_k0", "the step size at iteration k₀", LENGTH, r"\alpha_{k_0}")

gap = _nonnegative("gap", "f(xₖ) − f*", VALUE, "(f(x_k) - f_*)")
gap0 = _nonnegative("gap0", "f(x₀) − f*", VALUE, "(f(x_0) - f_*)")
gap_k0 = _nonnegative("gap_k0", "f − f* at iteration k₀", VALUE, "(f(x_{k_0}) - f_*)")
distance = _nonnegative("distance", "‖xₖ − x*‖", LENGTH, r"\|x_k - x_*\|")
distance0 = _nonnegative("distance0", "‖x₀ − x*‖", LENGTH, r"\|x_0 - x_*\|")
distance_k0 = _nonnegative("distance_k0", "‖x − x*‖ at iteration k₀", LENGTH, r"\|x_{k_0} - x_*\|")
grad = _nonnegative("grad", "‖∇f(xₖ)‖", GRADIENT, r"\|\nabla f(x_k)\|")
grad_k0 = _nonnegative("grad_k0", "‖∇f‖ at iteration k₀", GRADIENT, r"\|\nabla f(x_{k_0})\|")

SMOOTH_AT_POLL_POINTS = Trait("∇f is ν-Lipschitz on an open set that contains the poll points")
SMOOTH_ON_SEGMENTS = Trait(
    "∇f is ν-Lipschitz on an open set that contains the segments from xₖ to the poll points"
)
PLAIN = (UNCONSTRAINED, EUCLIDEAN, *NOISELESS)
STEP_RULE = (beta1 <= beta2, beta2 < 1, gamma >= 1)

GAP = "f(x_k) - f_*"
