"""The paper's symbols. ‖·‖_D is the norm of the direction law, and ‖·‖ is Euclidean."""

from functools import partial

from bounds.hypotheses import Trait
from bounds.notation import CURVATURE, GRADIENT, LENGTH, VALUE, Notation, Units
from bounds.statement import Statement
from bounds.traits import BOUNDED_BELOW, EUCLIDEAN, NOISELESS, SMOOTH, UNCONSTRAINED

notation = Notation()
statement = partial(Statement, notation=notation)
_positive = partial(notation.symbol, positive=True)
_nonnegative = partial(notation.symbol, nonnegative=True)

n = _positive("n", "the dimension", integer=True)
K = _nonnegative("K", "the number of iterations", integer=True)
k = _nonnegative("k", "the number of an iteration", integer=True)
eps = _positive("eps", "the target for the gap", VALUE, r"\varepsilon")
eps_g = _positive("eps_g", "the target for the gradient", GRADIENT, r"\varepsilon")

L = _positive("L", "the Lipschitz constant of the gradient", CURVATURE)
lam = _positive("lam", "the convexity parameter in the dual of ‖·‖_D", CURVATURE, r"\lambda")
R = _nonnegative("R", "‖x₀ − x*‖", LENGTH, r"\|x_0 - x_*\|_2")
R0 = _positive("R0", "a bound on the level set's radius in the dual of ‖·‖_D", LENGTH)
mu = _positive("mu", "the constant of the law: E|⟨g, s⟩| ≥ μ‖g‖_D", latex=r"\mu_{\mathcal{D}}")

gap0 = _nonnegative("gap0", "f(x₀) − f*", VALUE, r"(f(x_0) - f_*)")
gap = _nonnegative("gap", "f(xₖ) − f*", VALUE, r"(f(x_k) - f_*)")
gap_before = _nonnegative("gap_before", "E f(x_(K−1)) − f*", VALUE, "r_{K-1}")
fx = notation.symbol("fx", "f(xₖ)", VALUE, "f(x_k)")
rise = _nonnegative("rise", "|f(xₖ + tsₖ) − f(xₖ)|", VALUE, "|f(x_k + t s_k) - f(x_k)|")
grad = _nonnegative("grad", "‖g‖_D, where g is ∇f(xₖ)", GRADIENT, r"\|g\|_{\mathcal{D}}")
grad1 = _nonnegative("grad1", "the 1-norm of g", GRADIENT, r"\|g\|_1")
grad2 = _nonnegative("grad2", "the 2-norm of g", GRADIENT, r"\|g\|_2")
slope = _nonnegative("slope", "|⟨∇f(xₖ), sₖ⟩|", GRADIENT, r"|\langle \nabla f(x_k), s_k \rangle|")
support = _nonnegative("support", "how many entries of g are not 0", latex=r"\|g\|_0", integer=True)
longest = _positive("longest", "the longest direction of the law", latex=r"\sup \|s\|_2")
sigma = _positive("sigma", "a bound on E‖ĝ‖² in NSGD")

alpha = _nonnegative("alpha", "the step", LENGTH, r"\alpha_k")
alpha0 = _positive("alpha0", "the first step", LENGTH)
factor = _positive("factor", "the step divided by the gap", Units(-1, 1), r"\alpha_0")
theta_k = _positive("theta_k", "the relaxation of the step, the same for all k", latex=r"\theta_k")
t = _positive("t", "the length of the finite difference", LENGTH)

NORMALISED_LAW = Trait("directions have E‖s‖² ≤ 1 and E|⟨g, s⟩| ≥ μ‖g‖_D")
# Assumption 5.4, as relaxed after Theorem 5.5.
BOUNDED_LAW = longest <= 1

# Assumptions 3.2 and 3.3.
STANDING = (SMOOTH, BOUNDED_BELOW, NORMALISED_LAW, UNCONSTRAINED, EUCLIDEAN, *NOISELESS)
