"""Each fact that a certificate assumes, against generated functions and the real estimators."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from zoverify import problems
from zoverify.certificates import facts
from zoverify.certificates.description import Estimate, Question
from zoverify.core.queries import resolve
from zoverify.core.random import generator
from zoverify.estimators.mini_batch import MiniBatchEstimator
from zoverify.estimators.two_point import TwoPoint
from zoverify.evidence.shapes import Shapes
from zoverify.problems.families import family
from zoverify.problems.oracle import Oracle

SMOOTH = Shapes(lambda text: family(text, 3).smoothness is not None)
KINKED = Shapes(lambda text: (p := family(text, 3)).convex and p.lipschitz is not None)
SEEDS, SIZES = st.integers(0, 10**6), st.sampled_from([1, 2, 6])
RUNS = 20_000


def examples(count):
    return settings(max_examples=count, derandomize=True, database=None, deadline=None)


def question(p, smooth, **noise):
    constants = {"L": p.smoothness, "tau": p.strong_convexity} if smooth else {"L0": p.lipschitz}
    return Question("gap", p.n, p.convex, R=1.0, **constants, **noise)


def surpluses(p, q, rng):
    """Evaluate the facts of the class on pairs of points, with x* among them."""
    unit = np.eye(4)
    a, b = facts.Point(unit[0], unit[1], unit[0, :2]), facts.Point(unit[2], unit[3], unit[1, :2])
    stated = [facts.interpolation(q, a, b, float), facts.size_of_gradient(q, a, float)]
    for _ in range(60):
        x, y = rng.normal(size=(2, p.n)) * rng.choice([0, 0.1, 1, 3], (2, 1))
        vectors = np.array([x, p.gradient(x), y, p.gradient(y)])
        gram, values = vectors @ vectors.T, p.gap(np.array([x, y]))
        size = np.trace(gram) * max(q.L or 1, 1) ** 2 + 1e-300
        yield [(np.sum(f.quadratic * gram) + f.values @ values + f.constant) / size for f in stated]


@examples(120)
@given(SEEDS, SIZES, st.booleans())
def test_the_facts_of_a_class(seed, n, smooth):
    rng = generator(seed)
    p = family((SMOOTH if smooth else KINKED).draw(rng), n)
    assert np.min(list(surpluses(p, question(p, smooth), rng))) > -1e-12


@pytest.mark.parametrize(
    "wrong", [{"convex": True, "L": 1.0}, {"convex": False, "L": 0.9}, {"convex": True, "L0": 9.0}]
)
def test_they_fail_outside_their_class(wrong):
    q = Question("gap", 2, R=1.0, **wrong)
    assert np.min(list(surpluses(problems.sines(2), q, generator(0)))) < -1e-3


def drawn(p, x, estimator, mu, seed):
    rng = generator(seed)
    return resolve(estimator.gradient(np.tile(x, (RUNS, 1)), mu, rng), Oracle(p, rng))


def mean_square(v):
    """Return the mean of ‖v‖², and five standard errors."""
    squares = np.sum(v**2, axis=1)
    return squares.mean(), 5 * squares.std() / np.sqrt(len(v)) + 1e-12


ORACLES = (
    SEEDS,
    SIZES,
    st.sampled_from(["forward", "central"]),
    st.sampled_from([0.01, 0.5]),
    st.sampled_from([0.0, 0.7]),
    st.sampled_from([0.0, 0.01]),
    st.sampled_from([1, 3]),
)


def noisy(p, sigma, delta):
    return problems.with_error(
        problems.with_noise(p, "heavy", sigma) if sigma else p, "adversarial", delta
    )


@pytest.mark.parametrize("law", ["gaussian", "sphere", "rademacher"])
@examples(25)
@given(*ORACLES)
def test_an_estimate_on_a_smooth_class(law, seed, n, difference, mu, sigma, delta, batch):
    rng = generator(seed)
    p = family(SMOOTH.draw(rng), n)
    x, estimator = p.x0 * rng.choice([0, 0.3, 1]), TwoPoint(law, difference, batch)
    estimate = Estimate(0, law, mu, difference == "central", batch)
    size = facts.sizes(question(p, True, sigma=sigma, delta=delta), estimate, float)
    # The same seed gives the same directions and the same ξ.
    exact, real = (drawn(noisy(p, sigma, delta), x, estimator, own, seed) for own in (0.0, mu))
    g = p.gradient(x)
    square, doubt = mean_square(exact - g)
    assert square == pytest.approx(size.relative * g @ g + size.noise, abs=doubt)
    assert np.linalg.norm(exact.mean(axis=0) - g) <= 5 * np.sqrt(square / RUNS) + 1e-9
    bias = (real - exact).mean(axis=0)
    square, doubt = mean_square(real - exact - bias)
    assert square <= size.rest + doubt
    assert np.linalg.norm(bias) <= np.sqrt(size.bias) + 5 * np.sqrt(square / RUNS) + 1e-9


@pytest.mark.parametrize("law", ["gaussian", "sphere"])
@examples(25)
@given(*ORACLES, st.booleans())
def test_an_estimate_on_a_lipschitz_class(law, seed, n, difference, mu, sigma, delta, batch, exact):
    rng, mu = generator(seed), 0.0 if exact else mu
    p = family(KINKED.draw(rng), n)
    x, estimator = p.x0 * rng.choice([0, 0.3, 1]), TwoPoint(law, difference, batch)
    estimate = Estimate(0, law, mu, difference == "central", batch)
    size = facts.sizes(question(p, False, sigma=sigma, delta=delta), estimate, float)
    clean, real = (drawn(noisy(p, sigma, own), x, estimator, mu, seed) for own in (0.0, delta))
    g = clean.mean(axis=0)
    square, doubt = mean_square(clean - g)
    error = 5 * np.sqrt(square / RUNS) + 1e-9
    assert square <= size.relative * (np.linalg.norm(g) - error) ** 2 + size.noise + doubt + error
    assert np.linalg.norm(g) <= p.lipschitz + error
    d = rng.normal(size=(50, n))
    assert np.all(p(x + d) >= p(x) + d @ g - size.slack - error * np.linalg.norm(d, axis=1))
    bias = (real - clean).mean(axis=0)
    square, doubt = mean_square(real - clean - bias)
    assert square <= size.rest + doubt
    assert np.linalg.norm(bias) <= np.sqrt(size.bias) + 5 * np.sqrt(square / RUNS) + 1e-9


def test_a_cone_attains_the_second_moment_at_a_kink():
    p = problems.cone(6)
    size = facts.sizes(question(p, False), Estimate(0, "gaussian"), float)
    square, doubt = mean_square(drawn(p, np.zeros(6), TwoPoint("gaussian", "forward"), 0.0, 0))
    assert square == pytest.approx(size.noise, abs=doubt)


def test_samples_along_one_direction_share_only_the_noise_down():
    p, rng = problems.with_noise(problems.sphere(5), "gaussian", 2.0), generator(0)
    quotient, e = resolve(
        MiniBatchEstimator(1e-6, 4).draw(np.tile(p.x0, (RUNS, 1)), rng), Oracle(p, rng)
    )
    size = facts.sizes(question(p, True, sigma=2.0), Estimate(0, "sphere", samples=4), float)
    square, doubt = mean_square(5 * quotient * e - p.x0)
    assert square == pytest.approx(size.relative + size.noise, abs=doubt)
