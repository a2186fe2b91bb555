"""The algebra that leads from the theorems to their corollaries and budgets."""

from collections.abc import Iterator

import sympy as sp

from bounds import Statement
from bounds.ghadimi2013 import rsg, rsgf, smoothing, two_phase_rsg, two_phase_rsgf
from bounds.ghadimi2013 import symbols as s
from bounds.ghadimi2013.steps import POLICIES
from zoverify.evidence.experiment import experiment
from zoverify.evidence.measurements import Derivation, Observation
from zoverify.papers.ghadimi2013.checks.testbed import is_about_the_gap, rule_of

_THEOREMS = {
    rsg.cor22_nonconvex: rsg.thm21_nonconvex,
    rsg.cor22_convex: rsg.thm21_convex,
    rsgf.cor33_nonconvex: rsgf.thm32_nonconvex,
    rsgf.cor33_convex: rsgf.thm32_convex,
}
# 1 + _MORE is any multiple from 1 up.
_MORE = sp.Symbol("more", nonnegative=True)


def _numerator(left: sp.Expr, right: sp.Expr) -> sp.Expr:
    """Return a polynomial with the sign of right − left, for a rational function of symbols."""
    top, bottom = sp.fraction(sp.cancel(sp.together(right - left)))
    return top if bottom.is_positive else top / bottom


@experiment(*_THEOREMS)
def from_the_theorem(statement: Statement) -> Iterator[Observation]:
    """Put the constant step and the largest μ into the theorem, for small σ and for large."""
    rule, radius = rule_of(statement), s.D_X if is_about_the_gap(statement) else s.D_f
    crossing = rule.factor * POLICIES["constant"] * s.sigma / rule.cap
    for about, sigma, step in (
        ("the cap", crossing / (1 + _MORE), rule.cap),
        ("the noise", crossing * (1 + _MORE), rule.cap / (1 + _MORE)),
    ):
        at = {s.sigma: sigma, s.sum1: s.N * step, s.sum2: s.N * step**2}
        at[s.mu] = statement.parameters.get(s.mu, s.mu)
        left, right = (each.expression.xreplace(at) for each in (_THEOREMS[statement], statement))
        yield Derivation(
            f"the theorem, where {about} sets the step", sp.S.Zero, "<=", _numerator(left, right)
        )
    best = statement.expression.subs(s.D, radius)
    yield Derivation("the best D̃", best, "==", statement.claim("best").expression)


@experiment(smoothing.eq38, smoothing.eq39, smoothing.eq311, smoothing.eq321)
def from_theorem_31(statement: Statement) -> Iterator[Observation]:
    """Each is a step away from one claim of Theorem 3.1."""
    value, bias, moment = (smoothing.thm31.claim(c).expression for c in ("value", "bias", "moment"))
    follows = {
        smoothing.eq38: 2 * s.grad**2 + 2 * bias**2,
        smoothing.eq39: 2 * s.grad_mu**2 + 2 * bias**2,
        smoothing.eq311: 2 * value,
        smoothing.eq321: moment.subs(s.grad**2, s.grad**2 + s.sigma**2),
    }
    yield Derivation("from Theorem 3.1", follows[statement], "==", statement.expression)


@experiment(rsg.eq219, rsgf.eq332)
def from_markov(statement: Statement) -> Iterator[Observation]:
    """The bound is the corollary's mean of ‖∇f‖², divided by the threshold."""
    mean = (
        s.L * (rsg.cor22_nonconvex if statement is rsg.eq219 else rsgf.cor33_nonconvex).expression
    )
    yield Derivation(
        "Markov's inequality", mean / statement.parameters[s.threshold], "==", statement.expression
    )


def _at_budget(bound: sp.Expr, iterations: sp.Expr) -> sp.Expr:
    """Bound a/N + b/√N where N is at least each of the two arguments of a maximum."""
    smooth, noisy = sorted(iterations.args, key=lambda count: count.has(s.sigma))
    first = bound.subs(s.sigma, 0)
    positive = {symbol: sp.Dummy(positive=True) for symbol in (s.sigma, s.D_f)}
    total = first.subs(s.N, smooth) + (bound - first).subs(s.N, noisy)
    return sp.simplify(total.xreplace(positive))


def _unrounded(count: sp.Expr) -> sp.Expr:
    """Return x, given max{1, ⌈x⌉}."""
    return next((rounded.args[0] for rounded in count.atoms(sp.ceiling)), count)


@experiment(two_phase_rsg.thm24_complexity, two_phase_rsg.cor25_complexity)
def from_the_tail(statement: Statement) -> Iterator[Observation]:
    """With the prescribed counts, part (a) has the threshold ε and the probability Λ."""
    paper, odds = two_phase_rsg, 2 * (s.S + 1) / s.Lambda
    tail, lam = (
        (paper.thm24_tail, odds)
        if statement is paper.thm24_complexity
        else (paper.cor25_tail, sp.sqrt(3 * sp.log(odds)))
    )
    samples = _unrounded(statement.parameters[s.T])
    begins = tail.parameters[s.threshold]
    optimising = begins.subs(s.T, sp.oo)
    selecting = sp.expand(begins - optimising).subs({s.T: samples, s.lam: lam})
    yield Derivation(
        "N gives half of ε", _at_budget(optimising, paper.ITERATIONS_225), "==", s.eps / 2
    )
    yield Derivation("T gives half of ε", selecting, "==", s.eps / 2)
    chance = tail.expression.subs(s.lam, lam).subs(2**-s.S, 2**-paper.CANDIDATES_224)
    yield Derivation("S and λ give Λ", chance, "==", s.Lambda)


@experiment(two_phase_rsgf.thm34_complexity)
def repaired_proof() -> Iterator[Observation]:
    """‖∇f(x̄*)‖ ≤ min ‖∇f(x̄ₛ)‖ + 2 max ‖g_μ(x̄ₛ) − ∇f(x̄ₛ)‖, with (3.39) and (3.41) to (3.43)."""
    paper = two_phase_rsgf
    mean = _at_budget(s.L * rsgf.B_BAR, paper.ITERATIONS_336)
    yield Derivation("N gives L·B_N ≤ ε/12", mean, "==", s.eps / 12)
    floor = _at_budget((s.n + 4) * s.L**2 * s.D_f**2 / s.N, paper.ITERATIONS_336)
    # T is at least either argument of its maximum, so its value at σ² = ε/6 is the worst case.
    at = {s.sigma: sp.sqrt(s.eps / 6)}
    variance = 2 * (s.n + 4) * (mean + s.sigma**2 + floor / 2)
    noise = sp.simplify((2 * (s.S + 1) / s.Lambda * variance / paper.SAMPLES_337).subs(at))
    reached = sp.sqrt(2 * mean) + 2 * (sp.sqrt(noise) + sp.sqrt(floor / 8))
    yield Derivation("the repaired proof reaches ε", reached**2 / s.eps, "<=", sp.S.One)
