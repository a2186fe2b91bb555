"""Section 4: direct search on a convex function."""

from functools import partial

import sympy as sp

from bounds.dodangeh2014.constants import (
    OPENING,
    claim,
    expanded,
    kappa,
    log_beta2,
    omega,
    omega1,
    omega2,
    omega_g,
    p_hat,
    q,
)
from bounds.dodangeh2014.errata import TARGET_MET_EARLY
from bounds.dodangeh2014.nonconvex import EVALUATIONS, ITERATIONS, LOCAL_NU
from bounds.dodangeh2014.symbols import (
    PLAIN,
    STEP_RULE,
    R,
    S,
    eps,
    gap,
    grad_k0,
    k,
    k0,
    m,
    p,
    statement,
)
from bounds.notation import NUMBER, Units
from bounds.traits import CONVEX, HAS_MINIMISER, SMOOTH

FAILURES = r"|\mathcal{U}(k_0, k)|"
CEILING = "The outer bars of the printed bound are a ceiling, which the proof does not need."
_POWER_OF_GAP = r"(f(x_k) - f_*)^{p / \min(1, p - 1) - 1}"
_ITS_UNITS = Units(f=expanded(p_hat) - 1)
_FIRST = "The iterate is the first after k₀ with ‖∇f‖ ≤ ε."
_INHOMOGENEOUS = "The proof replaces a logarithm by its argument, so the bound depends on units."
_OPENING_UNUSED = "No case needs the term (f(x₀) − f*)/(Cα₀ᵖ) of {}."
# The level sets may be unbounded, as those of f(x, y) = y² are.
_ASSUMPTION_4_1 = (HAS_MINIMISER, sp.Lt(R, sp.oo, evaluate=False))
_ASSUMPTION_4_2 = (SMOOTH, CONVEX, *_ASSUMPTION_4_1, *PLAIN, *STEP_RULE, p > 1)


def most_failures(floor: sp.Expr, power: sp.Expr = 1) -> sp.Expr:
    """Bound the failures since k₀, if none had a step size whose `power` is below `floor`."""
    return sp.ceiling(omega1 * S + omega2 + log_beta2(floor) / power)


lem4_1 = statement(
    "dodangeh2014.lem4.1",
    "the gap against the successes",
    [claim(_POWER_OF_GAP, "<", R**p_hat / (omega * S), _ITS_UNITS)],
    [*_ASSUMPTION_4_2, S >= 1],
    where="Lemma 4.1, (6)",
    note=LOCAL_NU,
)

lem4_2 = statement(
    "dodangeh2014.lem4.2",
    "the failures against the successes",
    [claim(FAILURES, "<=", most_failures(omega_g / R * gap, q), NUMBER)],
    [*_ASSUMPTION_4_2, k >= k0, gap > 0],
    where="Lemma 4.2, (13)",
    note=f"{CEILING} {LOCAL_NU}",
)

thm4_1 = statement(
    "dodangeh2014.thm4.1",
    "the sublinear rate",
    [claim(_POWER_OF_GAP, "<", kappa[1] / (k - kappa[2]), _ITS_UNITS, homogeneous=False)],
    [*_ASSUMPTION_4_2, k >= k0, k > expanded(kappa[2])],
    where="Theorem 4.1",
    note=f"{_INHOMOGENEOUS} {_OPENING_UNUSED.format('κ₂')} {LOCAL_NU}",
)

lem4_3 = statement(
    "dodangeh2014.lem4.3",
    "the successes until the gradient is small",
    [
        claim(
            r"|\mathcal{S}(k_0, \bar k)|",
            "<=",
            sp.ceiling(2 * R / omega * eps ** (1 - p_hat) + 1),
            NUMBER,
        )
    ],
    [*_ASSUMPTION_4_2, eps < 1, grad_k0 > eps],
    where="Lemma 4.3, (21)",
    note=f"{_FIRST} {LOCAL_NU}",
)

lem4_4 = statement(
    "dodangeh2014.lem4.4",
    "the failures until the gradient is small",
    [claim(r"|\mathcal{U}(k_0, \bar k)|", "<=", most_failures(omega_g * eps, q), NUMBER)],
    lem4_3.hypotheses,
    where="Lemma 4.4",
    note=f"{_FIRST} {CEILING} {LOCAL_NU}",
)

_COUNT = kappa[3] * eps ** (1 - p_hat) + kappa[4]
_late = partial(claim, ITERATIONS, "<=", _COUNT, NUMBER, "late", homogeneous=False)

thm4_2 = statement(
    "dodangeh2014.thm4.2",
    "the iterations until the gradient is small",
    [
        _late(hypotheses=[grad_k0 > eps]),
        claim(ITERATIONS, "<=", OPENING, NUMBER, "early", hypotheses=[grad_k0 <= eps]),
    ],
    [*_ASSUMPTION_4_2, eps < 1],
    where="Theorem 4.2",
    note=f"{_INHOMOGENEOUS} {_OPENING_UNUSED.format('κ₄')} {LOCAL_NU}",
)

thm4_2_printed = thm4_2.as_printed(
    "It drops the hypothesis of Lemmas 4.3 and 4.4 that ‖∇f‖ > ε at iteration k₀. Without it, the "
    "bound can be negative if β₂ is near 1, or if the start already meets ε. " + _INHOMOGENEOUS,
    "Require ‖∇f‖ > ε at iteration k₀. Otherwise the bound is (17), (f(x₀) − f*)/(Cα₀ᵖ).",
    claims=[_late()],
    erratum=TARGET_MET_EARLY,
)

cor4_1 = statement(
    "dodangeh2014.cor4.1",
    "the evaluations until the gradient is small",
    [claim(EVALUATIONS, "<=", 1 + m * sp.Max(_COUNT, OPENING), NUMBER, homogeneous=False)],
    thm4_2.hypotheses,
    where="Corollary 4.1",
    note="The paper gives only the order. The constant is that of Theorem 4.2, as corrected. "
    f"{_INHOMOGENEOUS} {LOCAL_NU}",
)
