"""The defaults of every tuner, against values worked out by hand from its theorem."""

from math import pi, sqrt

import pytest

from zoverify.methods.probabilistic_descent import ProbabilisticDescent
from zoverify.problems.kinked import cone
from zoverify.problems.quadratics import quadratic
from zoverify.tuning import tuned

# (3x² + y²)/2 from (1, 1)/√2 has L = 3, f(x₀) − f* = 1, and in the 2-norm λ = 1 and R₀ = √2.
F, K = quadratic([3.0, 1.0]), 23
# Each law's μ_D, and R₀ and λ in its dual norm. That of the basis is max(4|x|, 4|y|/3).
LAWS = {
    "sphere": ("stp", {}, 2 / pi, sqrt(2), 1),
    "normal": ("stp", {"law": "normal"}, 1 / sqrt(pi), sqrt(2), 1),
    "coordinates": ("stp", {"law": "coordinates"}, 1 / 2, sqrt(2), 1),
    "basis": ("stp", {"law": "basis", "probabilities": [0.25, 0.75]}, 1, 4 * sqrt(2), 1 / 16),
    "ngd": ("ngd", {}, 1, sqrt(2), 1),
    "signgd": ("signgd", {}, 1 / sqrt(2), sqrt(2), 1),
    "nrcd": ("nrcd", {}, 1 / 2, sqrt(2), 1),
    "nsgd": ("nsgd", {}, 1 / sqrt(2), sqrt(2), 1),
}
every_law = pytest.mark.parametrize("law", LAWS)


def rule_of(law, **options):
    method, own, *_ = LAWS[law]
    return tuned(method, F, K, own | options).rule


@every_law
def test_the_default_is_the_best_first_step_of_4_3(law):
    steps = rule_of(law).steps
    assert [steps(0), steps(3)] == pytest.approx([8**0.25 / sqrt(3), 8**0.25 / sqrt(12)])


@every_law
def test_the_constant_step_of_theorem_4_2(law):
    # K + 1 = 6/(μ_D ε)² gives μ_D ε = 1/2, and the step is μ_D ε/L.
    steps = rule_of(law, rule="constant").steps
    assert [steps(0), steps(K)] == pytest.approx([1 / 6, 1 / 6])


@every_law
def test_the_factor_of_theorem_5_3(law):
    rule, (mu, R0, _) = rule_of(law, rule="gap"), LAWS[law][2:]
    assert (rule.factor, rule.f_star, rule.power) == pytest.approx((mu / (3 * R0), 0, 1))


@every_law
def test_the_factor_of_theorem_6_2(law):
    rule, (mu, _, lam) = rule_of(law, rule="root-gap"), LAWS[law][2:]
    assert (rule.factor, rule.f_star, rule.power) == pytest.approx((mu * sqrt(2 * lam) / 3, 0, 0.5))


@pytest.mark.parametrize(
    ("law", "t"),
    [
        # a = 1/24, so ε = 24/47 and t = ε/3.
        ("ngd", 8 / 47),
        # a = 1/96, so ε = 96/119 and t = ε/6.
        ("coordinates", 16 / 119),
        # a = 1/384, so ε = 384/407 and t = ε/12.
        ("basis", 32 / 407),
        # a = 1/(6π²), and t = 2ε/(3π).
        ("sphere", 4 * pi / (6 * pi**2 + 23)),
        # Theorem 5.5 excludes this law, which gets the t of section 7.2.
        ("normal", 1e-4),
    ],
)
def test_the_difference_of_theorem_5_5(law, t):
    rule = rule_of(law, rule="finite-difference")
    assert (rule.smoothness, rule.mu) == pytest.approx((3, t))


def test_without_constants_the_steps_are_those_of_section_7():
    assert tuned("stp", cone(2), K, {}).rule.steps(3) == 0.5
    assert tuned("dsrm", F, K, {}) == ProbabilisticDescent(1.0, 2.0, 0.5, 1.0)
