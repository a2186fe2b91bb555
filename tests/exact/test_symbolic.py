import itertools
import math
import operator

import mpmath
import pytest
import sympy as sp

from zoverify.core.random import generator
from zoverify.exact.gaussian import norm_moment
from zoverify.exact.symbolic import Goal

n = sp.Symbol("n", positive=True, integer=True)


def proves(*claim):
    return Goal.of(*claim).is_proved()


def counterexample(*claim):
    found = Goal.of(*claim).counterexample()
    return found and found.at


def test_a_lower_limit_is_used_and_needed():
    claim = (2 * n, "<=", n**2)
    assert proves(*claim, [n >= 2])
    assert counterexample(*claim, [n >= 2]) is None
    assert not proves(*claim)
    assert counterexample(*claim) == {"n": 1}


def test_strict_relations_are_strict():
    assert proves(n, "<=", n**2)
    assert not proves(n, "<", n**2)
    assert counterexample(n, "<", n**2) == {"n": 1}


@pytest.mark.parametrize(("dimension", "p"), [(1, 1), (2, 0.5), (7, 5)])
def test_gaussian_moments_match_the_radial_integral(dimension, p):
    def radial(power):
        return mpmath.quad(
            lambda r: r ** (dimension - 1 + power) * mpmath.exp(-r * r / 2), [0, 1, mpmath.inf]
        )

    assert norm_moment(dimension, p) == pytest.approx(float(radial(p) / radial(0)))


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (n**0.5, sp.sqrt(n)),
        (n * (1 / 3), n / 3),
        (0.1 * n + 1e-12, n / 10 + sp.Rational(1, 10**12)),
    ],
)
def test_a_float_is_the_number_that_it_was_written_for(left, right):
    assert proves(left, "==", right)
    assert counterexample(left, "==", right) is None


def test_a_rounded_irrational_neither_proves_nor_refutes():
    claim = (math.sqrt(2) * n, "==", sp.sqrt(2) * n)
    assert not proves(*claim)
    assert counterexample(*claim) is None
    assert counterexample(math.sqrt(2) * n, "==", 1.4142 * n) == {"n": 1}


def test_a_namesake_brings_no_assumption_of_its_own():
    real, positive = sp.Symbol("x", real=True), sp.Symbol("x", positive=True)
    assert not proves(-positive, "<=", real)
    assert proves(-real, "<=", positive)


COMPARE = {"<=": operator.le, "<": operator.lt, ">=": operator.ge, ">": operator.gt}
COMPARE |= {"==": lambda a, b: sp.expand(a - b) == 0}


@pytest.mark.parametrize("count", [120, pytest.param(3000, marks=pytest.mark.study)])
def test_the_prover_agrees_with_exact_evaluation(count):
    rng, y = generator(0), sp.Symbol("y", positive=True)
    half = sp.Rational(1, 2)
    limits = [1, 2, 3 * half, 5 * half, sp.sqrt(2), sp.sqrt(5), 1.5, y, y + half, 2 * y]
    proofs = refutations = 0

    def pick(items):
        return items[rng.integers(len(items))]

    for _ in range(count):
        x = sp.Symbol(
            "x", **pick([{"integer": True}, {"integer": True, "positive": True}, {"real": True}])
        )
        limit, root = sp.sympify(pick(limits)), pick([1, 2, 3, 3 * half, y])
        condition = pick([x >= limit, x > limit, limit <= x, x <= limit, x < limit])
        given = [condition] if isinstance(condition, sp.Rel) else []
        shapes = [(x - root) ** 2, x - root, (x - root) * (x - root - 1), x * (x - root), x - limit]
        left, relation = sp.nsimplify(pick(shapes)), pick(list(COMPARE))
        goal = Goal.of(left, relation, sp.Integer(0), given)

        def truth(point, left=left, relation=relation):
            return bool(COMPARE[relation](left.xreplace(point), 0))

        def inside(point, x=x, given=given):
            whole = point[x].is_integer or not x.is_integer
            return (
                whole
                and (point[x] > 0 or not x.is_positive)
                and all(c.xreplace(point) for c in given)
            )

        if goal.is_proved():
            proofs += 1
            xs = [*(k * half for k in range(-4, 13)), sp.sqrt(2), sp.sqrt(5), sp.Rational(7, 4)]
            for values in itertools.product(xs, [half, sp.Integer(1), 3 * half, sp.Integer(2)]):
                point = dict(zip((x, y), values, strict=True))
                assert not inside(point) or truth(point), (goal, point)
        if found := goal.counterexample():
            refutations += 1
            point = {
                s: sp.nsimplify(found.at.get(s.name, 1), [sp.sqrt(2), sp.sqrt(5)]) for s in (x, y)
            }
            assert not truth(point), (goal, point)
            assert "x" not in found.at or inside(point), (goal, point)
    assert min(proofs, refutations) > count / 10
