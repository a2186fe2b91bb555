"""The fast gradient scheme: its coefficients, and its potential."""

from dataclasses import dataclass
from functools import cached_property

from zoverify.proofs.kernel import facts
from zoverify.proofs.kernel.algebra import Term
from zoverify.proofs.kernel.atoms import eq, le, lt
from zoverify.proofs.kernel.binders import expected
from zoverify.proofs.kernel.rules import Averaged, Given, Induction, Part, Step, Traced
from zoverify.proofs.kernel.runs import Run
from zoverify.proofs.kernel.terms import F_STAR, STEP, X0, X_STAR, f, n, named, sq
from zoverify.proofs.lemmas import smooth
from zoverify.proofs.lemmas.gaussian import Moment, Smoothing
from zoverify.proofs.lemmas.iterations import in_the_mean
from zoverify.proofs.recipes import U_I
from zoverify.proofs.writing import added, at, fact, follows, invariant, later, moved, parts, square


@dataclass(frozen=True)
class Coefficients:
    """Steps about the coefficients of a run of `recipes.FAST`, for θτ ≤ 1 and τ ≤ γ₀."""

    run: Run
    theta: Term
    tau: Term

    @property
    def alpha(self) -> Term:
        """αᵢ."""
        return later(self.run("alpha"))

    @cached_property
    def positive(self) -> Step:
        """γᵢ > 0, without which the code could divide by 0."""
        return invariant(lt(0, self.run("gamma")))

    def traced(self, left: Term, right: Term) -> Step:
        """Read an identity from the code."""
        return Traced(eq(left, right), [self.positive])

    @cached_property
    def equations(self) -> list[Step]:
        """αᵢ > 0, and αᵢ²/θ = γᵢ₊₁ = (1 − αᵢ)γᵢ + αᵢτ."""
        alpha, gamma = self.alpha, self.run("gamma")
        return [
            Traced(lt(0, alpha), [self.positive]),
            self.traced(self.theta * later(gamma), alpha**2),
            self.traced(later(gamma), (1 - alpha) * gamma + alpha * self.tau),
        ]

    @cached_property
    def at_most_one(self) -> Step:
        """αᵢ ≤ 1."""
        return follows(le(self.alpha, 1), knowing=[self.positive, *self.equations])

    @cached_property
    def known(self) -> list[Step]:
        """The signs and equations that all else uses."""
        return [self.positive, at(self.positive, STEP + 1), *self.equations, self.at_most_one]

    def shrinks(self, name: str, plus: int = 0) -> Step:
        """The recursion of ψ, or of C."""
        return self.traced(later(self.run(name)), (1 - self.alpha) * self.run(name) + plus)

    def _inductive(self, left: Term | int, right: Term | int, *more: Step) -> Step:
        return Induction(le(left, right), knowing=[self.equations[0], self.at_most_one, *more])

    def in_range(self, name: str) -> list[Step]:
        """0 ≤ ψᵢ ≤ 1, or 0 ≤ Cᵢ ≤ i."""
        value, step = self.run(name), self.shrinks(name, int(name == "C"))
        low = self._inductive(0, value, step)
        return [low, self._inductive(value, STEP if name == "C" else 1, step, low)]

    def at_least(self, omega: Term) -> Step:
        """ω ≤ αᵢ, where ω² = θτ."""
        above = at(self._inductive(self.tau, self.run("gamma"), self.equations[2]), STEP + 1)
        squares = follows(le(omega**2, self.alpha**2), self.theta * above, self.equations[1])
        return follows(le(omega, self.alpha), knowing=[squares, self.equations[0]])

    def linear(self, omega: Term) -> Step:
        """ψᵢ ≤ (1 − ω)ⁱ."""
        psi = self.run("psi")
        step = parts([self.shrinks("psi"), psi * self.at_least(omega)])
        return Induction(le(psi, (1 - omega) ** STEP), 1 - omega, step, self.in_range("psi")[:1])

    def bounded(self, omega: Term) -> Step:
        """ωCᵢ ≤ 1."""
        C = self.run("C")
        step = parts([omega * self.shrinks("C", 1), omega * C * self.at_least(omega)])
        return Induction(le(omega * C, 1), 1 - omega, step, self.in_range("C")[:1])

    def quadratic(self, c: Term) -> Step:
        """ψᵢ(1 + ci)² ≤ 1, where 4c² = θγ₀."""
        psi, gamma, rate = self.run("psi"), self.run("gamma"), named("c", c)
        first, (low, _) = later(gamma, 0), self.in_range("psi")
        above = self._inductive(first * psi, gamma, self.equations[2], self.shrinks("psi"))
        defined = fact(facts.definition, rate)
        fast = follows(
            le(4 * rate**2 * later(psi), self.alpha**2),
            self.theta * at(above, STEP + 1),
            self.equations[1],
            4 * (rate + c) * later(psi) * defined,
        )
        signs = follows(le(0, rate), -1 * defined)
        own = self._inductive(
            psi * (1 + rate * STEP) ** 2, 1, self.shrinks("psi"), low, fast, signs
        )
        return follows(
            le(psi * (1 + c * STEP) ** 2, 1), own, -psi * STEP * (2 + (c + rate) * STEP) * defined
        )


def fast_rate(own: Coefficients, s: Smoothing, h: Term, moment: Moment, count: Term) -> Step:
    """E f(x) − f* ≤ ψ·(f(x₀) − f* + γ₀‖x₀ − x*‖²/2) + μ²Ln/2 + Cξ, after `count` iterations.

    The moment must have h ≥ factor·(h²L + θ)/2, and then ξ = floor·(h²L + θ)/2.
    """
    run, alpha, tau, theta = own.run, own.alpha, own.tau, own.theta
    x, v, gamma = run("x"), run("v"), run("gamma")
    beta, lam = alpha * gamma / (gamma + alpha * tau), alpha * tau / later(gamma)
    y = (1 - beta) * x + beta * v
    g, w = s.quotient(y, U_I) * U_I, (1 - lam) * v + lam * y
    spread, weight = gamma / 2 * sq(v - X_STAR), (h**2 * s.L + theta) / 2
    parabola = s.below_parabola(y, later(x))
    stepped = smooth.stepped(s.grad(y), s.L / 2, y, later(x), y - h * g, own.positive)
    pointwise = added(
        parabola, stepped, moved(spread, (v, w - theta / alpha * g), knowing=[own.positive])
    )
    potential, noise = spread + s.f(x) - s.f(X_STAR), weight * moment.floor
    step = in_the_mean(
        potential,
        (1 - alpha) * potential + noise,
        pointwise,
        [U_I],
        -1 * s.unbiased(y, U_I, h * s.grad(y) + alpha * (w - X_STAR)),
        weight * moment.at(y, U_I),
        alpha * s.above_tangent(y, X_STAR, "strongly convex" if tau != 0 else "convex"),
        (1 - alpha) * s.above_tangent(y, x),
        alpha * tau * (1 - alpha) * gamma / (2 * later(gamma)) * square(v - y),
    )
    first, psi = later(potential, 0), run("psi")
    recursions: list[Step | Part] = [
        step,
        -first * own.shrinks("psi"),
        -noise * own.shrinks("C", 1),
    ]
    bound = Induction(
        le(expected(potential), psi * first + noise * run("C")), 1 - alpha, parts(recursions)
    )
    start = f(X0) - F_STAR + later(spread, 0)
    above, optimum = s.near("smooth above", X_STAR), s.cite("minimiser")
    final = follows(
        le(expected(f(x)) - F_STAR, psi * start + s.mu**2 * s.L * n / 2 + noise * run("C")),
        bound,
        Averaged(s.near("convex", x)),
        gamma / 2 * Averaged(square(v - X_STAR)),
        psi * s.near("smooth above", X0),
        (1 - psi) * above,
        (1 - psi) * optimum,
    )
    return Given([*own.known, *own.in_range("psi")], at(final, count))
