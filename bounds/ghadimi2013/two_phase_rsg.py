"""Section 2.2: the two-phase method 2-RSG."""

import sympy as sp

from bounds.ghadimi2013.rsg import A1, B_N, tail, with_zero_threshold
from bounds.ghadimi2013.steps import RSG
from bounds.ghadimi2013.symbols import (
    D,
    D_f,
    L,
    Lambda,
    N,
    S,
    T,
    calls,
    eps,
    gamma,
    lam,
    sigma,
    statement,
    threshold,
)
from bounds.notation import NUMBER
from bounds.statement import Claim
from bounds.traits import LIGHT_TAILS

SELECTED = r"\bar{x}^*"
MISS = Claim(rf"\mathrm{{Prob}}\{{\|\nabla f({SELECTED})\|^2 > \epsilon\}}", "<=", Lambda, NUMBER)
MARKOV_TAIL = (S + 1) / lam + 2**-S
SAMPLES_BY_ALGEBRA = (
    "Runs with a small Λ need the second phase, but none needs a T as large as this: "
    "its formula is checked by algebra, from part (a)."
)

CANDIDATES_224 = sp.log(2 / Lambda, 2)
ITERATIONS_225 = sp.Max(32 * L**2 * D_f**2 / eps, (32 * L * (D + D_f**2 / D) * sigma / eps) ** 2)
SAMPLES_226 = 24 * (S + 1) * sigma**2 / (Lambda * eps)
SAMPLES_234 = 24 * sigma**2 / eps * (1 + sp.sqrt(3 * sp.log(2 * (S + 1) / Lambda))) ** 2


def counts(iterations: sp.Expr, samples: sp.Expr) -> dict[sp.Symbol, sp.Expr]:
    """Return S of (2.24), N and T, each rounded up and at least 1."""
    return {
        # Where Λ is a power of 2, rounding in the logarithm must not add a candidate.
        S: sp.ceiling(CANDIDATES_224 - sp.Rational(1, 10**12)),
        N: sp.Max(1, sp.ceiling(iterations)),
        T: sp.Max(1, sp.ceiling(samples)),
    }


_BEGINS_223 = 2 * (4 * L * B_N + 3 * lam * sigma**2 / T)
_BEGINS_233 = 4 * (2 * L * B_N + 3 * (1 + lam) ** 2 * sigma**2 / T)

thm24_tail = statement(
    "ghadimi2013.thm2.4.tail",
    "2-RSG tail",
    tail(SELECTED, _BEGINS_223, MARKOV_TAIL),
    [*A1, lam > 0, B_N > 0],
    where="Theorem 2.4(a), (2.23)",
    parameters={gamma: RSG.constant_step, threshold: _BEGINS_223},
    note="(2.31) ignores that x̄* is selected, but follows from (2.30), the maximum over s. "
    "The threshold needs its term in T.",
)

thm24_tail_printed = with_zero_threshold(thm24_tail)

thm24_complexity = statement(
    "ghadimi2013.thm2.4.complexity",
    "S, N and T with which 2-RSG finds an (ε, Λ)-solution",
    [MISS],
    [*A1, Lambda < 1],
    where="Theorem 2.4(b), (2.24)-(2.27), (2.32)",
    parameters={
        **counts(ITERATIONS_225, SAMPLES_226),
        gamma: RSG.constant_step,
        calls: S * (N + T),
    },
    note="The logarithm in (2.24) has base 2. N and T are at least 1, as the method needs. "
    + SAMPLES_BY_ALGEBRA,
)

cor25_tail = statement(
    "ghadimi2013.cor2.5.tail",
    "2-RSG tail, light-tailed noise",
    tail(SELECTED, _BEGINS_233, (S + 1) * sp.exp(-(lam**2) / 3) + 2**-S),
    [*A1, LIGHT_TAILS, lam > 0, B_N > 0],
    where="Corollary 2.5(a), (2.33)",
    parameters={gamma: RSG.constant_step, threshold: _BEGINS_233},
    note="A2 divides by σ², so B_N > 0. Exact gradients are checked too, as the limit σ → 0. "
    "The threshold needs its term in T. No case needs the bound's term in λ: under light tails, a "
    "selection that errs by more than the threshold allows is too rare to sample.",
)

cor25_complexity = statement(
    "ghadimi2013.cor2.5.complexity",
    "S, N and T with which 2-RSG finds an (ε, Λ)-solution, light-tailed noise",
    [MISS],
    [*A1, LIGHT_TAILS, Lambda < 1],
    where="Corollary 2.5(b), (2.34), (2.35), (2.38)",
    parameters={**thm24_complexity.parameters, **counts(ITERATIONS_225, SAMPLES_234)},
    note="T is rounded up, and is at least 1. " + SAMPLES_BY_ALGEBRA,
)
