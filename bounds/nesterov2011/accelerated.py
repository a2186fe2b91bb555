"""Section 6: accelerated random search."""

import sympy as sp

from bounds.nesterov2011.smooth import LAST_GAP, SMOOTH_CONVEX, STEP_55
from bounds.nesterov2011.symbols import (
    L1,
    N,
    R,
    alpha,
    eps,
    gamma,
    gamma0,
    gamma_next,
    gap0,
    h,
    mu,
    n,
    statement,
    tau,
    theta,
)
from bounds.notation import NUMBER, VALUE
from bounds.statement import Claim

_PARAMETERS = {h: STEP_55, theta: 1 / (16 * (n + 4) ** 2 * L1)}
PRINTED_THETA = 1 / (16 * (n + 1) ** 2 * L1)
_THETA_SLIP = (
    "θₙ is printed with (n + 1)², and the proof uses (n + 4)², which is the default here. "
    "Cases are run with both, and none breaks a bound."
)

_omega = sp.sqrt(tau / L1) / (4 * (n + 4))
_psi = sp.Min((1 - _omega) ** N, (1 + N / (8 * (n + 4)) * sp.sqrt(gamma0 / L1)) ** -2)
# min{N, 1/ω}, in a form that stays finite when τ = 0.
_C = N / sp.Max(1, N * _omega)


def _smoothing_floor(count: sp.Expr) -> sp.Expr:
    return L1 * (n + 3 * (n + 8) * count / 32)


thm9 = statement(
    "nesterov2011.thm9",
    "FG, the accelerated method",
    [
        Claim(
            LAST_GAP, "<=", _psi * (gap0 + gamma0 / 2 * R**2) + mu**2 * _smoothing_floor(_C), VALUE
        )
    ],
    [*SMOOTH_CONVEX, gamma0 >= tau, tau <= L1],
    where="Theorem 9, (62)",
    parameters=_PARAMETERS,
    note=(
        f"{_THETA_SLIP} No case needs the term μ²L₁n: the term with C is the larger from C = 11 "
        "on, and fewer steps barely move the iterate."
    ),
)

thm9_coefficients = statement(
    "nesterov2011.thm9.coefficients",
    "the coefficients of FG",
    [
        Claim(r"\psi_N", "<=", _psi, NUMBER, "psi"),
        Claim("C_N", "<=", _C, NUMBER, "C"),
        Claim(r"1 - \lambda_k", "==", (1 - alpha) * gamma / gamma_next, NUMBER, "lambda"),
        Claim(r"1 - \beta_k", "==", gamma_next / (gamma + alpha * tau), NUMBER, "beta"),
        Claim(
            r"(1 - \lambda_k) \frac{1 - \beta_k}{\beta_k}",
            "==",
            (1 - alpha) / alpha,
            NUMBER,
            "momentum",
        ),
    ],
    [n >= 2, gamma0 >= tau, tau <= L1],
    where="Theorem 9, (61)",
    parameters=_PARAMETERS,
    note=f"{_THETA_SLIP} The first identity of (61) is printed with αₗ for αₖ.",
    degenerate=[N <= 1],
)

ITERATIONS_63 = 8 * (n + 4) * R * sp.sqrt(2 * L1 / eps)
MU_64 = sp.sqrt(eps / (2 * _smoothing_floor(N)))

eq63 = statement(
    "nesterov2011.eq63",
    "μ and N with which FG reaches accuracy ε",
    [Claim(LAST_GAP, "<=", eps, VALUE)],
    [*SMOOTH_CONVEX, N >= ITERATIONS_63, mu <= MU_64],
    where="(63), (64)",
    parameters={**_PARAMETERS, gamma0: L1, N: sp.ceiling(ITERATIONS_63), mu: MU_64},
    note=(
        "The paper gives orders. These constants are ours, and make each term of (62) at most ε/2 "
        "for τ = 0. In the limit on μ, a case needs the term with N, and none needs the term n."
    ),
)
