"""The steps and stopping laws of RSG and RSGF."""

from typing import Literal, NamedTuple

import sympy as sp

from bounds.ghadimi2013.symbols import D, D_f, L, N, k, n, sigma

Policy = Literal["constant", "increasing", "decreasing"]

# The step that the noise allows, in (2.13) and in the last remark on Corollary 2.2.
POLICIES: dict[Policy, sp.Expr] = {
    "constant": D / (sigma * sp.sqrt(N)),
    "increasing": D * sp.sqrt(k) / (sigma * N),
    "decreasing": D / (sigma * (k * N) ** sp.Rational(1, 4)),
}


class Rule(NamedTuple):
    """Steps γₖ = min{cap, factor·policy}, and stopping with P_R(k) ∝ γₖ − curvature·γₖ²."""

    cap: sp.Expr
    factor: sp.Expr
    curvature: sp.Expr

    @property
    def constant_step(self) -> sp.Expr:
        """The constant step, in a form that has a value at σ = 0."""
        return 1 / sp.Max(1 / self.cap, 1 / (self.factor * POLICIES["constant"]))


RSG = Rule(1 / L, sp.Integer(1), L / 2)  # (2.13) and (2.3)
RSGF = Rule(1 / (4 * L * (n + 4)), 1 / sp.sqrt(n + 4), 2 * L * (n + 4))  # (3.24) and (3.15)

MU_325 = D_f / ((n + 4) * sp.sqrt(2 * N))
