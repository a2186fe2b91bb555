"""Section 7: nonconvex problems."""

import sympy as sp

from bounds.nesterov2011.errata import SMOOTHING_ERROR_LEFT_OUT
from bounds.nesterov2011.smooth import STEP_55
from bounds.nesterov2011.symbols import (
    L0,
    L1,
    S2,
    N,
    R,
    S,
    eps,
    gap0,
    gap0_mu,
    h,
    mu,
    n,
    statement,
)
from bounds.notation import SQUARED_GRADIENT
from bounds.statement import Claim
from bounds.traits import BOUNDED_BELOW, HAS_MINIMISER, LIPSCHITZ, NOISELESS, SMOOTH, UNCONSTRAINED

_ETA = r"\mathbb{E} \|\nabla f_\mu(x_k)\|_*^2"
_MEAN_ETA = rf"\frac{{1}}{{N+1}} \sum_{{k=0}}^{{N}} {_ETA}"
_SETTING = (BOUNDED_BELOW, UNCONSTRAINED, *NOISELESS)
_ONLY_SMALL_N = (
    "Progress is promised only after some 40n(n + 4)² iterations, which real runs take only for "
    "the smallest n. Beyond, the checks of (23) and (35), from which (69) follows, stand in."
)

eq68 = statement(
    "nesterov2011.eq68",
    "random search on a smooth nonconvex function",
    [
        Claim(
            _MEAN_ETA,
            "<=",
            8 * (n + 4) * L1 * (gap0 / (N + 1) + 3 * mu**2 * (n + 8) / 16 * L1),
            SQUARED_GRADIENT,
        )
    ],
    [SMOOTH, *_SETTING],
    where="(68)",
    parameters={h: STEP_55},
)

eq69 = statement(
    "nesterov2011.eq69",
    "random search on a nonsmooth nonconvex function",
    [
        Claim(
            rf"\frac{{1}}{{S_N}} \sum_{{k=0}}^{{N}} h_k {_ETA}",
            "<=",
            (gap0_mu + sp.sqrt(n) * (n + 4) ** 2 * L0**3 / mu * S2) / S,
            SQUARED_GRADIENT,
        )
    ],
    [LIPSCHITZ, *_SETTING, mu > 0],
    where="(69)",
    stand_in=_ONLY_SMALL_N,
)


def _tuned(start: sp.Expr) -> tuple[list[Claim], dict[sp.Symbol, sp.Expr]]:
    """Return ρ(h*) and the parameters, where `start` stands for f_μ(x₀) − f*."""
    rate = n * (n + 4) ** 2 * L0**4 / eps
    claim = Claim(_MEAN_ETA, "<=", 2 * sp.sqrt(rate * start / (N + 1)), SQUARED_GRADIENT)
    return [claim], {mu: eps / (sp.sqrt(n) * L0), h: sp.sqrt(start / (rate * (N + 1)))}


_claims, _parameters = _tuned(L0 * R + eps)
eq69_tuned = statement(
    "nesterov2011.eq69.tuned",
    "the same with the tuned step",
    _claims,
    [LIPSCHITZ, HAS_MINIMISER, *_SETTING],
    where="after (69)",
    stand_in=_ONLY_SMALL_N,
    parameters=_parameters,
)

_claims, _parameters = _tuned(L0 * R)
eq69_tuned_printed = eq69_tuned.as_printed(
    "It bounds f_μ(x₀) − f* by L₀R, which leaves out the smoothing error ε.",
    "L₀R becomes L₀R + ε, in the bound and in the step.",
    claims=_claims,
    parameters=_parameters,
    erratum=SMOOTHING_ERROR_LEFT_OUT,
)
