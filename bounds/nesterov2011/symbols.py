"""The paper's symbols. Norms are those of the metric B and of its dual."""

from functools import partial

from bounds.hypotheses import Trait
from bounds.notation import CURVATURE, GRADIENT, LENGTH, STEP, VALUE, Notation, Units
from bounds.statement import Statement

notation = Notation()
statement = partial(Statement, notation=notation)
_positive = partial(notation.symbol, positive=True)
_nonnegative = partial(notation.symbol, nonnegative=True)

n = _positive("n", "the dimension", integer=True)
p = _nonnegative("p", "the order of a moment")
N = _nonnegative("N", "the number of iterations", integer=True)
mu = _nonnegative("mu", "the smoothing parameter", LENGTH)
eps = _positive("eps", "the target accuracy", VALUE, r"\epsilon")

L0 = _positive("L0", "the Lipschitz constant of f", GRADIENT)
L1 = _positive("L1", "the Lipschitz constant of the gradient", CURVATURE)
L2 = _nonnegative("L2", "the Lipschitz constant of the Hessian", Units(1, -3))
L = _positive("L", "the Lipschitz constant of every F(·, ξ)", GRADIENT)
tau = _nonnegative("tau", "the convexity parameter", CURVATURE)
R = _nonnegative("R", "the distance from x₀ to x*, or a bound on it", LENGTH)

gap = _nonnegative("gap", "f(x) − f*", VALUE, r"(f(x) - f^*)")
gap0 = _nonnegative("gap0", "f(x₀) − f*", VALUE, r"(f(x_0) - f^*)")
gap0_mu = _nonnegative("gap0_mu", "f_μ(x₀) − f*", VALUE, r"(f_\mu(x_0) - f^*)")
chord = _nonnegative(
    "chord",
    "the mean of f_μ − ℓ at x and y, for a plane ℓ that supports f at x",
    VALUE,
    r"\frac{(f_\mu - \ell)(x) + (f_\mu - \ell)(y)}{2}",
)
distance = _nonnegative("distance", "‖x − y‖", LENGTH, r"\|x - y\|")
grad = _nonnegative("grad", "‖∇f₀(x)‖, the gradient if any", GRADIENT, r"\|\nabla f_0(x)\|_{*}")
grad_mu = _nonnegative("grad_mu", "‖∇f_μ(x)‖", GRADIENT, r"\|\nabla f_\mu(x)\|_{*}")
D = _nonnegative("D", "the diameter of the subdifferential at x", GRADIENT, "D(x)")
slope_mu = notation.symbol(
    "slope_mu", "⟨∇f_μ(x), v⟩ for a unit v", GRADIENT, r"\langle \nabla f_\mu(x), v \rangle"
)
inverse = notation.symbol("inverse", "an entry of the inverse of B", latex=r"(B^{-1})_{ij}")

h = _positive("h", "the step", STEP)
S = _positive("S", "the sum of the steps h₀ … h_N", STEP, "S_N")
S2 = _positive("S2", "the sum of their squares", Units(-2, 4), r"(\sum_{k} h_k^2)")
theta = _positive("theta", "the coefficient θₙ of FG", STEP, r"\theta_n")
gamma0 = _positive("gamma0", "the first γ of FG", CURVATURE)
alpha = _positive("alpha", "the coefficient αₖ of FG", latex=r"\alpha_k")
gamma = _positive("gamma", "the coefficient γₖ of FG", CURVATURE, r"\gamma_k")
gamma_next = _positive("gamma_next", "the coefficient γₖ₊₁ of FG", CURVATURE, r"\gamma_{k+1}")

DIFFERENTIABLE_AT_X = Trait("f is differentiable at x")
DIFFERENTIABLE_AT_START = Trait("f is differentiable at x₀")
AVOIDS_KINKS = Trait("Q is the whole space, or f is differentiable on Q")
