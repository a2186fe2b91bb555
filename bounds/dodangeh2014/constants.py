"""The paper's named constants, and claims that are written in them."""

from collections.abc import Mapping, Sequence

import sympy as sp
from sympy.codegen.cfunctions import log1p

from bounds.dodangeh2014.symbols import (
    C,
    M,
    R,
    alpha0,
    alpha_k0,
    beta1,
    beta2,
    cm,
    d_max,
    d_min,
    distance0,
    distance_k0,
    gamma,
    gap0,
    gap_k0,
    mu,
    notation,
    nu,
    p,
)
from bounds.notation import Units
from bounds.numeric import symbols_of
from bounds.statement import Claim, Relation
from bounds.terms import written_out

# These are substituted before anything is evaluated, so they need no units of their own.
q = notation.symbol("q", "the power of the step size in (5)")
p_hat = notation.symbol("p_hat", "the power of the gradient in (8)", latex=r"\hat p")
omega, omega_g = (notation.symbol(name, "a constant of (7)") for name in ("omega", "omega_g"))
omega1, omega2 = (notation.symbol(f"omega{i}", "a constant of (14)") for i in (1, 2))
kappa = {i: notation.symbol(f"kappa{i}", "a constant of a theorem") for i in range(1, 8)}
beta = notation.symbol("beta", "the base of the linear rate")


def log_beta2(value: sp.Expr) -> sp.Expr:
    """Return the logarithm to the base β₂, which is positive below 1."""
    return sp.log(value) / sp.log(beta2)


def _log_rate(value: sp.Expr) -> sp.Expr:
    """Return the logarithm to the base 1 − 2ωμ, which on a hard problem would round to 1."""
    return sp.log(value) / log1p(-2 * omega * mu)


# The bound (17) on k₀.
OPENING = gap0 / (C * alpha0**p)

# Each is listed before those that it uses.
CONSTANTS = {
    kappa[1]: (1 + omega1) * R**p_hat / omega - log_beta2(sp.E),
    kappa[2]: OPENING + omega2 + log_beta2(omega_g / R * gap0 ** (1 - (p_hat - 1) * q)) / q,
    kappa[3]: 2 * (1 + omega1) * R / omega - log_beta2(sp.E),
    kappa[4]: omega2 + log_beta2(beta2 / gamma * omega_g ** (1 / q)) + OPENING,
    kappa[5]: (1 + omega1) * _log_rate(beta) + log_beta2(sp.sqrt(beta)),
    kappa[6]: gap0 / (C * alpha0**2)
    - (1 + omega1) * _log_rate(gap_k0)
    + omega2
    + log_beta2(omega_g * sp.sqrt(2 * mu)),
    kappa[7]: nu * distance0**2 / (2 * C * alpha0**2)
    - (1 + omega1) * _log_rate(nu / mu * distance_k0**2)
    + omega2
    + log_beta2(omega_g * mu),
    beta: sp.Min(beta2, 1 - 2 * mu * omega),
    omega: omega_g**p_hat * beta1**p * C,
    omega_g: 2 * cm * M**q / (nu * d_max * M + 2 * C * M ** (p - 1) / d_min),
    omega1: -log_beta2(gamma),
    omega2: log_beta2(beta1 / alpha_k0),
    p_hat: p / q,
    q: sp.Min(1, p - 1),
}
# At p = 2, the bound M on the step sizes cancels.
AT_P_2 = {
    name: sp.cancel(formula.subs({p: 2, q: 1, p_hat: 2})) if name in (omega, omega_g) else formula
    for name, formula in CONSTANTS.items()
}


def expanded(expression: sp.Expr) -> sp.Expr:
    """Write an expression without the named constants."""
    return written_out(expression, CONSTANTS)


def claim(
    quantity: str,
    relation: Relation,
    expression: sp.Expr,
    units: Units,
    name: str = "",
    *,
    hypotheses: Sequence[sp.Rel] = (),
    homogeneous: bool = True,
    constants: Mapping[sp.Symbol, sp.Expr] = CONSTANTS,
) -> Claim:
    """Return a claim, with the constants that it uses."""
    where: dict[sp.Symbol, sp.Expr] = {}
    for symbol, formula in constants.items():
        if symbol in symbols_of(expression, *where.values()):
            where[symbol] = formula
    return Claim(quantity, relation, expression, units, name, hypotheses, homogeneous, where)
