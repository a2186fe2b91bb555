import sympy as sp

from bounds.bergou2020.symbols import K, L, alpha, alpha0, gap0, mu, n
from tests.papers.mutant import Mutant, edit, mistype
from zoverify.estimators import search_laws as laws
from zoverify.methods.probabilistic_descent import ProbabilisticDescent
from zoverify.methods.three_points import FiniteDifference, Scheduled, ThreePoints
from zoverify.tuning import bergou2020 as tuning


def fault(name, change, statement):
    return Mutant(name, change, [f"bergou2020.{statement}"])


def promising(name, statement, accuracy):
    """The claim with this in place of the least ε that its count allows."""
    return fault(name, mistype(f"bergou2020.{statement}", lambda _: accuracy), statement)


PROGRESS = [
    f"bergou2020.{name}"
    for name in (
        *("lem3.5", "thm4.1", "eq4.3", "thm4.2"),
        *("thm5.2", "thm5.3", "eq5.5", "thm5.5", "thm6.2", "thm6.3"),
    )
]

MUTANTS = [
    fault(
        "directions on the sphere 10% too long",
        edit(laws.Sphere.draw, "size / norm(u)", "1.1 * size / norm(u)"),
        "lem3.4.sphere",
    ),
    fault(
        "directions from a cube, normalised",
        edit(laws.Sphere.draw, "normal(rng, x.shape)", "rng.uniform(-1, 1, x.shape)"),
        "lem3.4.sphere",
    ),
    fault(
        "normal directions without the factor n",
        edit(laws.Normal.draw, " / math.sqrt(x.shape[-1])", ""),
        "lem3.4.normal",
    ),
    fault(
        "the 2-norm for the coordinate law",
        edit(laws.Coordinates.norm, "np.abs(g).sum(axis=-1)", "norm(g)"),
        "lem3.4.coordinates",
    ),
    fault(
        "basis vectors drawn without their probabilities",
        edit(laws.Basis.draw, ", p=self.probabilities", ""),
        "lem3.4.basis",
    ),
    fault(
        "the basis norm without its rotation",
        edit(laws.Basis.norm, "g @ self.vectors.T", "g"),
        "lem3.4.basis",
    ),
    fault(
        "the level set's radius not in the dual norm",
        edit(tuning.constants, "law.stretch * problem", "problem"),
        "eq5.1",
    ),
    fault(
        "λ divided by the stretch of the dual norm, not by its square",
        edit(tuning.constants, "law.stretch**2", "law.stretch"),
        "thm6.2",
    ),
    fault("SignGD not normalised", edit(laws.Signs.draw, " / math.sqrt(x.shape[-1])", ""), "appB"),
    fault("NSGD's gradient not normalised", edit(laws.NoisyGradient.draw, "unit(g)", "g"), "appB"),
    fault(
        "one direction reused in every iteration",
        edit(Scheduled.move, "(k), rng)", "(k), type(rng)(type(rng.bit_generator)(0)))"),
        "thm4.1",
    ),
    fault("two points, not three", edit(ThreePoints.step, "x - move", "x + move"), "lem3.5"),
    fault("moves even when both are worse", edit(ThreePoints.step, " * (best < fx)", ""), "lem3.1"),
    fault(
        "the worse of the two signs",
        edit(ThreePoints.step, "f_plus == best", "f_minus == best"),
        "lem3.1",
    ),
    fault(
        "a single run always takes the minus sign",
        edit(ThreePoints.step, "< state.fx[0]", "< np.inf"),
        "thm4.2",
    ),
    fault("steps that fall like 1/k", edit(tuning._decreasing, "decay=0.5", "decay=1"), "thm4.1"),
    fault(
        "the default first step 10% too long",
        edit(tuning._decreasing, "step = nonconvex", "step = 1.1 * nonconvex"),
        "eq4.3",
    ),
    fault("the gap without its root", edit(tuning._root_gap, "power=0.5", "power=1"), "thm6.2"),
    fault(
        "the finite-difference step 10% too short",
        edit(FiniteDifference.move, "np.abs(", "0.9 * np.abs("),
        "thm6.3",
    ),
    fault(
        "the finite-difference step not divided by L",
        edit(FiniteDifference.move, "self.smoothness * ", ""),
        "eq5.5",
    ),
    fault(
        "DSRM without sufficient decrease",
        edit(ProbabilisticDescent.step, " - self.forcing * alpha**2", ""),
        "lem3.1",
    ),
    fault(
        "n + 1 for n in (3.5)",
        mistype("bergou2020.lem3.4.coordinates", lambda e: e.subs(n, n + 1)),
        "lem3.4.coordinates",
    ),
    fault(
        "10% more decrease in (3.7)",
        mistype("bergou2020.lem3.5", lambda e: e * sp.Rational(11, 10)),
        "lem3.5",
    ),
    fault("a lost 2 in (5.5)", mistype("bergou2020.eq5.5", lambda e: e.subs(L, L / 2)), "eq5.5"),
    promising("(4.1) without its term in L", "thm4.1", 2 * gap0 / (alpha0 * mu * sp.sqrt(K))),
    promising("(4.1) without its term in the gap", "thm4.1", L * alpha0 / (mu * sp.sqrt(2 * K))),
    promising("(4.4) without its term in L", "thm4.2", gap0 / ((K + 1) * alpha * mu)),
    promising("(4.4) without its term in the gap", "thm4.2", L * alpha / (2 * mu)),
    fault(
        "twice the rate in Theorem 5.3",
        mistype("bergou2020.thm5.3", lambda e: e.subs(K, 2 * K)),
        "thm5.3",
    ),
    fault(
        "a target 10% lower in Theorem 6.2",
        mistype("bergou2020.thm6.2", lambda e: e * sp.Rational(9, 10)),
        "thm6.2",
    ),
]
