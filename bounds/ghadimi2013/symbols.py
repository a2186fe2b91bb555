"""The paper's symbols. Norms are Euclidean, and iterates are counted from x₁."""

from functools import partial

from bounds.hypotheses import Trait
from bounds.notation import CURVATURE, GRADIENT, LENGTH, SQUARED_GRADIENT, STEP, Notation, Units
from bounds.statement import Statement

notation = Notation()
statement = partial(Statement, notation=notation)
_positive = partial(notation.symbol, positive=True)
_nonnegative = partial(notation.symbol, nonnegative=True)

n = _positive("n", "the dimension", integer=True)
k = _positive("k", "the number of an iteration", integer=True)
N = _positive("N", "the iteration limit", integer=True)
S = _positive("S", "the number of candidates", integer=True)
T = _positive("T", "the sample size that selects a candidate", integer=True)

L = _positive("L", "the Lipschitz constant of the gradient", CURVATURE)
sigma = _nonnegative("sigma", "bounds the standard deviation of a stochastic gradient", GRADIENT)
D_f = _nonnegative("D_f", "√(2(f(x₁) − f*)/L)", LENGTH)
D_X = _nonnegative("D_X", "‖x₁ − x*‖", LENGTH)
D = _positive("D", "the guess at D_f or D_X that sets the steps", LENGTH, r"\tilde{D}")
mu = _positive("mu", "the smoothing parameter", LENGTH)
gamma = _positive("gamma", "the step", STEP, r"\gamma_k")

eps = _positive("eps", "the target for ‖∇f‖²", SQUARED_GRADIENT, r"\epsilon")
Lambda = _positive("Lambda", "the probability of missing the target")
lam = _nonnegative("lam", "the size of a deviation", latex=r"\lambda")
threshold = _nonnegative("threshold", "where the tail of ‖∇f‖² begins", SQUARED_GRADIENT, "t")
calls = _positive("calls", "the most calls of the oracle", integer=True)

largest = _positive("largest", "the largest step", STEP, r"\max_k \gamma_k")
sum1 = _positive("sum1", "the sum of the steps γ₁ … γ_N", STEP, r"(\sum_k \gamma_k)")
sum2 = _positive("sum2", "the sum of their squares", Units(-2, 4), r"(\sum_k \gamma_k^2)")
variance = _nonnegative("variance", "σ₁² + … + σ_N²", SQUARED_GRADIENT, r"(\sum_i \sigma_i^2)")

distance = _nonnegative("distance", "‖x − y‖", LENGTH, r"\|x - y\|")
grad = _nonnegative("grad", "‖∇f(x)‖", GRADIENT, r"\|\nabla f(x)\|")
grad_mu = _nonnegative("grad_mu", "‖∇f_μ(x)‖", GRADIENT, r"\|\nabla f_\mu(x)\|")
slope_mu = notation.symbol(
    "slope_mu", "⟨∇f_μ(x), v⟩ for a unit v", GRADIENT, r"\langle \nabla f_\mu(x), v \rangle"
)

MARTINGALE = Trait("the ζᵢ are martingale differences with E‖ζᵢ‖² ≤ σᵢ²")
LIGHT_INCREMENTS = Trait("given the past, E exp(‖ζᵢ‖²/σᵢ²) ≤ e")
