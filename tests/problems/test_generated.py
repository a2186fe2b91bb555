"""The texts of shapes, and the test of what a problem declares. Constants are in test_constants."""

import re
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from sympy.parsing.sympy_parser import parse_expr

from tests.problems.test_constants import NAMES
from zoverify import problems
from zoverify.core.inputs import InputError
from zoverify.problems.declared import require_as_declared
from zoverify.problems.families import family
from zoverify.problems.generated.changing import simpler
from zoverify.problems.generated.shape import Shape, is_shape

SHAPES = list(filter(is_shape, NAMES))


@pytest.mark.parametrize("text", SHAPES)
def test_a_shape_survives_its_text_and_simplifying_it_ends(text):
    shape = Shape.parse(text)
    assert str(shape) == text
    for _ in range(60):
        shape = next(iter(simpler(shape)), shape)
    assert simpler(shape) == []


@pytest.mark.parametrize("text", SHAPES)
def test_a_large_batch_gets_the_values_and_slopes_of_single_points(text):
    problem, knots = family(text, 1), Shape.parse(text).knots
    points = np.array([*knots, *np.linspace(-3, 3, 13)])[:, None]
    for field in (problem.value, problem.gradient, lambda x: problem.slope(x, -np.ones_like(x))):
        together = field(np.tile(points, (100, 1)))[: len(points)]
        np.testing.assert_allclose(together, list(map(field, points)), rtol=1e-14)


@pytest.mark.parametrize("text", [s for s in SHAPES if s.startswith(("pieces", "kinks"))])
def test_the_written_formula_is_the_function(text):
    problem = family(text, 1)
    cases = problem.formula.text.split("φ(t) = ")[1].replace("−", "-").replace("²", "**2")
    pieces = [re.split(" for t ≤ | else", case + " else")[:2] for case in cases.split("; ")]
    for t in np.linspace(-3, 3, 25):
        written = next(formula for formula, end in pieces if t <= float(end or "inf"))
        value = parse_expr(written, {"t": sp.Float(t)}, transformations="all")
        assert float(value) == pytest.approx(float(problem([t])), abs=1e-8)
        assert problem([[t]])[0] == pytest.approx(float(problem([t])))


@pytest.mark.parametrize(
    "text",
    [
        "os.system(x)",
        "pieces(size=1)",
        "pieces(levels=1:2)",
        "pieces(levels=nan)",
        "pieces(levels=-1)",
        "kinks(levels=1)",
        "facets(depth=2)",
    ],
)
def test_a_bad_text_is_refused(text):
    with pytest.raises(InputError, match="function"):
        family(text, 2)


@pytest.mark.parametrize("n", [1, 2, 9])
@pytest.mark.parametrize("name", NAMES)
def test_true_declarations_pass(name, n):
    assert (
        require_as_declared(problems.transformed(family(name, n), f_scale=1e3, x_scale=0.1)) is None
    )


STIFF = problems.quadratic([*np.full(98, 0.5), 1.0, 0.25])


@pytest.mark.parametrize(
    ("problem", "name", "value"),
    [
        (STIFF, "smoothness", 0.9),
        (STIFF, "strong_convexity", 0.3),
        (problems.huber(3), "strong_convexity", 0.01),
        (problems.cone(30), "lipschitz", 0.9),
        (problems.cone(3), "smoothness", 10.0),
        (problems.sines(3), "convex", True),
        (STIFF, "f_star", 0.01),
        (STIFF, "x_star", np.full(100, 0.05)),
        (STIFF, "gradient", lambda x: x),
    ],
)
def test_a_false_one_is_named(problem, name, value):
    with pytest.raises(InputError, match=f"declares (a )?{name}"):
        require_as_declared(replace(problem, **{name: value}))
