"""A wrong constant makes a true theorem look false, so each is held against its function."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import ncx2

from zoverify.classes import functions
from zoverify.evidence.instances import instance
from zoverify.evidence.shapes import Shapes
from zoverify.problems.families import FAMILIES, METRICS, family

SCALES = st.sampled_from([1.0, 0.03, 20.0])
SPACE = Shapes(lambda text: bool(family(text, 2)))
RNG = np.random.default_rng(0)
DRAWN = [SPACE.draw(RNG) for _ in range(30)]
NAMES = [
    *FAMILIES,
    *dict.fromkeys([*SPACE.listed, *DRAWN, *(SPACE.near(s, 0.3, RNG)[0] for s in DRAWN)]),
]
every_family = pytest.mark.parametrize("name", NAMES)


def on_instances(test):
    """Call test(problem, x, y) with batches of points near x* or x₀, at several distances."""

    @every_family
    @settings(max_examples=12, derandomize=True, deadline=None, database=None)
    @given(
        n=st.sampled_from([1, 2, 5, 16]),
        a=SCALES,
        b=SCALES,
        metric=st.sampled_from(METRICS),
        seed=st.integers(0, 99),
    )
    def wrapped(name, n, a, b, metric, seed):
        problem = instance(name, n, f_scale=a, x_scale=b, metric=metric)
        rng = np.random.default_rng(seed)
        offsets = problem.metric.colour(rng.normal(size=(2, 200, problem.n)))
        offsets *= b * 10 ** rng.uniform(-2, 1, size=(2, 200, 1))
        centres = [problem.x0, problem.x0 if problem.x_star is None else problem.x_star]
        x = np.tile(centres, (100, 1)) + offsets[0]
        test(problem, x, x + offsets[1])

    return wrapped


def at_most(left, right, size=0.0):
    assert np.all(left <= right + 1e-9 * (np.abs(right) + size))


def on_the_class(problem, x, y):
    """Return the problem's space and two batches of its points, with the size of their terms."""
    metric = problem.metric

    def dot(a, b):
        return np.sum(metric.lower(a) * b, axis=-1, keepdims=True)

    space = functions.Space(dot, lambda v: np.sqrt(dot(v, v)), lambda v: dot(v, v))
    a, b = (
        functions.Point(z, metric.lift(problem.gradient(z)), problem(z)[:, None]) for z in (x, y)
    )
    return space, a, b, np.abs(a.f) + np.abs(dot(a.g, y - x))


@on_instances
def test_lipschitz_constants(problem, x, y):
    space, a, b, terms = on_the_class(problem, x, y)
    distance, L = problem.metric.norm(y - x), problem.smoothness
    if problem.lipschitz is not None:
        at_most(*functions.lipschitz(space, problem.lipschitz, a, b))
        at_most(*functions.lipschitz(space, problem.lipschitz, b, a))
        at_most(*functions.bounded_gradient(space, problem.lipschitz, 1.0, a))
    if L is not None:
        low = problem.strong_convexity if problem.convex else -L
        at_most(*functions.lipschitz_gradient(space, L, a, b))
        at_most(*functions.curved_at_most(space, L, a, b), terms)
        at_most(*functions.interpolation(space, L, low, a, b), L * terms + space.sq(b.g))
    if problem.hessian_lipschitz is not None:
        # A second difference of the gradient is a difference of Hessians a step apart.
        second = problem.gradient(y) - 2 * problem.gradient(x) + problem.gradient(2 * x - y)
        size = problem.metric.dual_norm(problem.gradient(y)).max()
        at_most(problem.metric.dual_norm(second), problem.hessian_lipschitz * distance**2, size)
    constants = (problem.lipschitz, problem.smoothness, problem.hessian_lipschitz)
    assert any(constant is not None for constant in constants) or problem.strong_convexity


@on_instances
def test_convexity(problem, x, y):
    space, a, b, terms = on_the_class(problem, x, y)
    if problem.convex:
        at_most(*functions.curved_at_least(space, problem.strong_convexity, a, b), terms)
    elif problem.name in FAMILIES:
        assert space.above_tangent(a, b).min() < 0


@on_instances
def test_minimum_and_level_sets(problem, x, y):
    x = np.vstack([x, y])
    if problem.x_star is None:
        assert problem.f_star is None
        return
    if problem.domain is not None:
        x = problem.domain.project(x, problem.metric)
        for point in (problem.x0, problem.x_star):
            np.testing.assert_allclose(
                problem.domain.project(point, problem.metric), point, atol=1e-9
            )
    size = float(problem.gap(problem.x0))
    assert size > 0
    assert problem(problem.x_star) == pytest.approx(problem.f_star, abs=1e-9 * size)
    assert problem.gap(x).min() >= 0
    if problem.level_radius is not None:
        radii = np.array([problem.level_radius(gap) for gap in problem.gap(x)])
        at_most(problem.metric.norm(x - problem.x_star), radii * (1 + 1e-6))


@on_instances
def test_slope_and_gradient_are_derivatives(problem, x, y):
    u, t = y - x, 1e-6
    quotient = (problem(x + t * u) - problem(x - t * u)) / (2 * t)
    size = np.abs(quotient).max()
    # The odd difference straddles a kink.
    assert np.mean(np.isclose(problem.slope(x, u), quotient, atol=1e-6 * size)) > 0.97
    np.testing.assert_allclose(
        np.sum(problem.gradient(x) * u, axis=-1), problem.slope(x, u), atol=1e-9 * size
    )


@every_family
def test_slope_at_the_minimiser_is_one_sided(name):
    problem = family(name, 4)
    if name == "matrix-game":
        # Rounding breaks the ties at its minimiser, but not those at the origin.
        x = np.zeros(4)
    else:
        x = problem.x0 if problem.x_star is None else problem.x_star
    u = np.random.default_rng(0).normal(size=(20, 4))
    quotient = (problem(x + 1e-8 * u) - problem(x)) / 1e-8
    np.testing.assert_allclose(problem.slope(np.tile(x, (20, 1)), u), quotient, atol=1e-5)


@pytest.mark.parametrize("name", [name for name in NAMES[:45] if family(name, 2).smoothing])
@pytest.mark.parametrize("mu", [0.2, 3.0])
def test_smoothing_matches_quadrature(name, mu):
    problem = instance(name, 2, f_scale=3.0, x_scale=0.5, metric="general")
    z = np.stack(np.meshgrid(*[np.linspace(-8, 8, 801)] * 2), axis=-1).reshape(-1, 2)
    weights = np.exp(-np.sum(z**2, axis=-1) / 2)
    u = problem.metric.colour(z)
    weighted = problem(problem.x0 + mu * u) * weights / weights.sum()
    size = np.abs(weighted).sum()
    assert problem.smoothed(problem.x0, mu) == pytest.approx(weighted.sum(), abs=1e-4 * size)
    gradient = problem.metric.lower(weighted @ u) / mu
    np.testing.assert_allclose(
        problem.smoothed_gradient(problem.x0, mu), gradient, atol=3e-4 * size / mu
    )


@pytest.mark.parametrize(("n", "mu"), [(64, 1e-3), (64, 0.1), (1000, 0.03), (1000, 5.0)])
def test_smoothed_cone_in_high_dimension(n, mu):
    problem, law = family("cone", n), ncx2(n, mu**-2)
    mean = quad(lambda t: mu * np.sqrt(t) * law.pdf(t), *law.interval(1 - 1e-13))[0]
    assert problem.smoothed(problem.x0, mu) == pytest.approx(mean, rel=1e-8)


@pytest.mark.parametrize("name", [name for name in FAMILIES if family(name, 2).laplacian])
def test_laplacian(name):
    problem, t = instance(name, 4, f_scale=3.0, x_scale=0.5, metric="general"), 1e-4
    steps = t * problem.metric.colour(np.eye(4))
    second = problem(problem.x0 + steps) + problem(problem.x0 - steps) - 2 * problem(problem.x0)
    assert problem.laplacian(problem.x0) == pytest.approx(second.sum() / t**2, rel=1e-5)


@pytest.mark.parametrize("name", [name for name in FAMILIES if family(name, 2).spectrum])
def test_spectrum(name):
    problem = instance(name, 7, f_scale=3.0, x_scale=0.5, metric="general")
    offset = np.random.default_rng(0).normal(size=(5, 7))
    coordinates = problem.spectrum.coordinates(offset)
    np.testing.assert_allclose(
        problem.gap(problem.x_star + offset), coordinates**2 @ problem.spectrum.eigenvalues / 2
    )
    np.testing.assert_allclose(np.linalg.norm(coordinates, axis=-1), problem.metric.norm(offset))


@pytest.mark.parametrize("name", [name for name in FAMILIES if family(name, 2).kink_diameter])
def test_kink_diameter_is_the_largest_width_of_the_subdifferential(name):
    problem = instance(name, 2, f_scale=3.0, metric="diagonal")
    angles = np.linspace(0, np.pi, 721)
    u = problem.metric.colour(np.stack([np.cos(angles), np.sin(angles)], axis=-1))
    for x in (np.zeros(2), np.array([0.0, 1.0]), np.ones(2)):
        width = problem.slope(x + 0 * u, u) + problem.slope(x + 0 * u, -u)
        assert problem.kink_diameter(x) == pytest.approx(width.max(), abs=1e-4)


def test_the_papers_test_functions_as_printed():
    x = np.random.default_rng(0).normal(size=6)
    smooth = (
        x[0] ** 2 / 2 + sum((x[i + 1] - x[i]) ** 2 for i in range(5)) / 2 + x[5] ** 2 / 2 - x[0]
    )
    kinked = abs(x[0] - 1) + sum(abs(1 + x[i + 1] - 2 * x[i]) for i in range(5))
    assert family("nesterov-quadratic", 6)(x) == pytest.approx(smooth)
    assert family("nesterov-chain", 6)(x) == pytest.approx(kinked)
