"""Section 2: the gradient method, with the step 1/ν."""

from bounds.dodangeh2014.symbols import GAP, PLAIN, distance0, grad, k, nu, statement
from bounds.notation import VALUE
from bounds.statement import Claim
from bounds.traits import CONVEX, HAS_MINIMISER, SMOOTH

eq3 = statement(
    "dodangeh2014.eq3",
    "the gradient method",
    [
        Claim(GAP, "<=", 2 * nu * distance0**2 / (k + 4), VALUE, "rate", [CONVEX, HAS_MINIMISER]),
        Claim("f(x_k) - f(x_{k+1})", ">=", grad**2 / (2 * nu), VALUE, "decrease"),
    ],
    [SMOOTH, *PLAIN],
    where="(2), (3)",
    note="The step is 1/ν. The display after (3) misquotes it, with ‖xₖ − x*‖ for ‖x₀ − x*‖². "
    "Algorithm 6.2, this method along a random direction, has no theorem and is controlled here.",
)
