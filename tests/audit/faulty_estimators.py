"""Faulty estimators, each with the check that must catch it and what it must say."""
# ruff: noqa: NPY002

import itertools

import numpy as np

from tests.audit import correct_estimators as right
from tests.audit.correct_estimators import mini_batch_in_one_call, random_coordinate, textbook
from tests.audit.correct_methods import on_sphere

GAUSSIAN, SPHERE = {"like": "gaussian-forward"}, {"like": "sphere-forward"}
ROWS, ANY_ROWS = GAUSSIAN | {"vectorized": True}, {"like": None, "vectorized": True}
ANY, NOISY = {"like": None}, GAUSSIAN | {"stochastic": True}


def along(draw, scale=lambda n: 1):
    def estimator(f, x, mu, rng):
        u = draw(rng, len(x))
        return scale(len(x)) * (f(x + mu * u) - f(x)) / mu * u

    return estimator


def by_rows(f, x, mu, rng):
    """The textbook estimator, much quicker to audit."""
    u = rng.standard_normal(x.shape)
    return ((f(x + mu * u) - f(x)) / mu)[:, None] * u


def then(change, estimator=textbook):
    return lambda f, x, mu, rng: change(estimator(f, x, mu, rng))


def remembering(follow):
    """Return a sampler in which each direction depends on the one before."""
    last, calls = {}, itertools.count()

    def draw(rng, n):
        fresh = rng.standard_normal(n)
        last[n] = follow(last.get(n, fresh), fresh, next(calls))
        return last[n]

    return draw


def in_turn():
    calls = itertools.count()
    return lambda rng, n: np.eye(n)[next(calls) % n]


def reseeds(f, x, mu, rng):
    np.random.seed(42)
    return along(lambda _, n: np.random.randn(n))(f, x, mu, rng)


def leaves_x_moved(f, x, mu, rng):
    fx, u = f(x), rng.standard_normal(len(x))
    x += mu * u
    return (f(x) - fx) / mu * u


def central(divisor=2, reach=1.0):
    def estimator(f, x, mu, rng):
        u = rng.standard_normal(len(x))
        return (f(x + reach * mu * u) - f(x - reach * mu * u)) / (divisor * mu) * u

    return estimator


def two_directions(f, x, mu, rng):
    return (f(x + mu * rng.standard_normal(len(x))) - f(x)) / mu * rng.standard_normal(len(x))


def one_direction_for_all_rows(f, x, mu, rng):
    u = rng.standard_normal(x.shape[1])
    return np.outer((f(x + mu * u) - f(x)) / mu, u)


def seeded(seeds):
    def estimator(f, x, mu, rng):
        u, (first, second) = rng.standard_normal(len(x)), seeds(rng)
        return (f(x + mu * u, first) - f(x, second)) / mu * u

    return estimator


def with_mu(change):
    return lambda f, x, mu, rng: textbook(f, x, change(mu), rng)


def from_pool(rng, n):
    return np.random.default_rng(n).standard_normal((200, n))[rng.integers(200)]


def cube(rng, n):
    return rng.uniform(-1, 1, n)


def wrong_now_and_then():
    calls = itertools.count(1)
    return lambda *given: (textbook if next(calls) % 50 else two_directions)(*given)


def with_momentum():
    last = {}

    def estimator(f, x, mu, rng):
        last[len(x)] = textbook(f, x, mu, rng) + 0.5 * last.get(len(x), 0.0)
        return last[len(x)]

    return estimator


def keeps_its_first_value():
    first = []

    def estimator(f, x, mu, rng):
        first.append(f(x))
        return (f(x + mu * (u := rng.standard_normal(len(x)))) - first[0]) / mu * u

    return estimator


def on_values(change):
    return lambda f, x, mu, rng: textbook(lambda y: change(f(y)), x, mu, rng)


def tied_halves(rng, n):
    return np.resize(rng.standard_normal((n + 1) // 2), n)


def steeper_of_two(f, x, mu, rng):
    u = rng.standard_normal((2, len(x)))
    slopes = (f(x + mu * u) - f(x)) / mu
    return slopes[i := np.abs(slopes).argmax()] * u[i]


def coordinates(choose):
    return along(lambda rng, n: np.eye(n)[choose(rng, n)], lambda n: n)


RANKED, COORDINATE = {"like": "ranked"}, {"like": "coordinate-forward"}
FRESH = GAUSSIAN | {"fresh": True}

# name: (code, options, check, a pattern of the diagnosis)
FAULTY = {
    "5% too long": (
        then(lambda g: 1.05 * g),
        GAUSSIAN,
        "mean",
        r"mean is 1\.0[3-7] × the gradient$",
    ),
    "5% too short": (
        then(lambda g: 0.95 * g, by_rows),
        ANY_ROWS,
        "mean",
        r"mean is 0\.9[3-7]\d × the gradient$",
    ),
    "not divided by mu": (
        lambda f, x, mu, rng: mu * textbook(f, x, mu, rng),
        GAUSSIAN,
        "mean",
        r"^the mean is 0\.010 × the gradient, and scales with mu$",
    ),
    "divided by mu twice": (
        lambda f, x, mu, rng: by_rows(f, x, mu, rng) / mu,
        ANY_ROWS,
        "mean",
        r"100 × the gradient, and scales with 1/mu$",
    ),
    "no factor n": (along(on_sphere), SPHERE, "mean", r"0\.50 × the gradient, and scales with 1/n"),
    "wrong sign": (then(np.negative, by_rows), ROWS, "mean", r"mean is -1\.0 ×"),
    "central over mu": (central(1), {"like": "gaussian-central"}, "mean", r"mean is 2\.0 ×"),
    "batch not averaged": (then(lambda g: 5 * g, mini_batch_in_one_call), ANY, "mean", r"5\.0 ×"),
    "two directions": (two_directions, GAUSSIAN, "mean", "not along the direction tried"),
    "zero": (then(np.zeros_like, by_rows), ROWS, "mean", "always zero"),
    "clipped": (
        then(lambda g: g.clip(-100, 100), by_rows),
        ROWS,
        "mean",
        "right in the simpler cases",
    ),
    "rotated": (
        then(lambda g: g + 0.4 * g[:, ::-1] * [-1, 1], by_rows),
        ANY_ROWS,
        "mean",
        "does not point along the gradient",
    ),
    "1% too long": (then(lambda g: 1.01 * g), GAUSSIAN, "mean", r"mean is 1\.01 × the gradient$"),
    "wrong now and then": (
        wrong_now_and_then,
        FRESH,
        "mean",
        "not along the direction tried, in call 50",
    ),
    "a sum": (
        then(lambda g: 5 * g, mini_batch_in_one_call),
        {"like": "rademacher-forward"},
        "mean",
        "a sum over the 5 directions stands for their mean",
    ),
    "momentum": (with_momentum, FRESH, "mean", "state leaks from an earlier call"),
    "a stale value": (keeps_its_first_value, FRESH, "mean", "state leaks from an earlier call"),
    "half precision": (
        on_values(lambda v: float(np.float16(v))),
        GAUSSIAN,
        "mean",
        "loss is rounded",
    ),
    "three decimals": (on_values(lambda v: round(v, 3)), GAUSSIAN, "mean", "rounded to 3 decimals"),
    "tied halves": (along(tied_halves), GAUSSIAN, "mean", "entries of the direction are equal"),
    "long directions": (
        along(lambda rng, n: 1.025 * rng.standard_normal(n)),
        GAUSSIAN,
        "mean",
        r"directions have 1\.0\d × their variance",
    ),
    "positive entries": (
        along(lambda rng, n: rng.random(n) * 3**0.5),
        GAUSSIAN,
        "mean",
        "lopsided",
    ),
    "the steeper of two": (steeper_of_two, GAUSSIAN, "mean", "along the gradient has"),
    "normalised": (right.standardised_pairs, {"like": "antithetic"}, "mean", "scale='free'"),
    "uphill, of any scale": (then(np.negative), GAUSSIAN | {"scale": "free"}, "mean", "-1.0 ×"),
    "an order for ranks": (
        right.by_rank(lambda r: r.argsort() - 4.5),
        RANKED,
        "mean",
        "out of order",
    ),
    "reversed ranks": (right.by_rank(lambda r: 4.5 - r), RANKED, "mean", "they fall as f rises"),
    "equal ranks": (right.by_rank(lambda r: 0 * r + 1.0), RANKED, "mean", "all equal"),
    "one coordinate left out": (
        coordinates(lambda rng, n: rng.integers(n - 1)),
        COORDINATE,
        "law",
        "is chosen in",
    ),
    "in turn, as random": (
        right.in_turn,
        {"like": "coordinate-central", "fresh": True},
        "independence",
        "are 1 apart",
    ),
    "random, as in turn": (
        random_coordinate,
        {"like": "cyclic-forward"},
        "law",
        "not taken in turn",
    ),
    "not orthogonal": (
        lambda *given: (
            (along(on_sphere, lambda n: n)(*given) + along(on_sphere, lambda n: n)(*given)) / 2
        ),
        {"like": "orthogonal-forward"},
        "mean",
        "behaves like sphere-forward with 2 directions",
    ),
    "one coordinate, as all": (
        random_coordinate,
        {"like": "full-forward"},
        "mean",
        "like coordinate-forward",
    ),
    "clipped directions": (
        along(lambda rng, n: rng.standard_normal(n).clip(-3, 3)),
        GAUSSIAN,
        "law",
        "tails",
    ),
    "QR with its signs": (
        along(lambda rng, n: np.linalg.qr(rng.standard_normal((n, 1)))[0][:, 0], lambda n: n),
        {"like": "orthogonal-forward"},
        "mean",
        "lopsided|behaves like",
    ),
    "a relative step": (
        lambda f, x, mu, rng: (f(x + np.diag(h := mu * np.maximum(1, abs(x)))) - f(x)) / h,
        {"like": "full-forward"},
        "mean",
        "points tried differ from those of full-forward",
    ),
    "reseeded": (reseeds, GAUSSIAN, "independence", "always the same"),
    "reseeded, any kind": (reseeds, ANY, "mean", "every call returns the same"),
    "a pool of directions": (along(from_pool), GAUSSIAN, "independence", "gave 200 different"),
    "antithetic calls": (
        along(remembering(lambda last, fresh, call: -last if call % 2 else fresh)),
        GAUSSIAN,
        "independence",
        "directions are reused",
    ),
    "correlated calls": (
        along(remembering(lambda last, fresh, _: 0.4 * last + 0.84**0.5 * fresh)),
        GAUSSIAN,
        "independence",
        "successive calls are not independent",
    ),
    "coordinates in turn": (along(in_turn(), lambda n: n), ANY, "independence", "not independent"),
    "shared by rows": (
        one_direction_for_all_rows,
        ROWS,
        "independence",
        "directions are reused",
    ),
    "uniform entries": (along(lambda rng, n: 3**0.5 * cube(rng, n)), GAUSSIAN, "law", "differs"),
    "normalised cube": (
        along(lambda rng, n: (u := cube(rng, n)) / np.linalg.norm(u), lambda n: n),
        SPHERE,
        "law",
        "differs from sphere, in their",
    ),
    "signs": (along(lambda rng, n: np.sign(cube(rng, n))), GAUSSIAN, "law", "like rademacher-forw"),
    "central": (central(), GAUSSIAN, "law", "behaves like gaussian-central"),
    "coordinates": (random_coordinate, SPHERE, "law", "differs"),
    "f(x) left out": (
        lambda f, x, mu, rng: f(x + mu * (u := rng.standard_normal(len(x)))) / mu * u,
        GAUSSIAN,
        "second-moment",
        "behaves like gaussian-one-point",
    ),
    "batch of one": (textbook, GAUSSIAN | {"batch": 4}, "second-moment", "for a batch of 4"),
    "mu ignored": (with_mu(lambda _: 1e-4), GAUSSIAN, "bias", "0.0010 × as far from x as mu asks"),
    "zero, in bias": (then(np.zeros_like, by_rows), ROWS, "bias", "always zero"),
    "mu squared": (with_mu(np.square), GAUSSIAN, "bias", "0.10 × as far from x"),
    "half steps": (central(1, 0.5), {"like": "gaussian-central"}, "bias", "0.50 × as far from x"),
    "mu with a floor": (with_mu(lambda mu: max(mu, 0.2)), ANY, "bias", "does not vanish with mu"),
    "far too long": (then(lambda g: 3 * g), GAUSSIAN, "nesterov2011.thm4.forward", "mean is 3.0 ×"),
    "unshared noise": (seeded(lambda rng: rng.integers(9**9, size=2)), NOISY, "noise", "not share"),
    "one seed": (seeded(lambda rng: (7, 7)), NOISY, "noise", "used 1 different seeds"),
    "unshared noise, any kind": (
        seeded(lambda rng: rng.integers(9**9, size=2)),
        NOISY | ANY,
        "noise",
        "not share",
    ),
    "one seed, any kind": (
        seeded(lambda rng: (7, 7)),
        NOISY | ANY,
        "noise",
        "used 1 different seeds",
    ),
    "no seed": (textbook, NOISY, "calls", "without a seed"),
    "an unannounced seed": (seeded(lambda rng: (7, 7)), GAUSSIAN, "calls", "as stochastic"),
    "moves x": (leaves_x_moved, GAUSSIAN, "calls", "changes its argument x in place"),
    "raises": (lambda *_: 1 / 0, ANY, "calls", r"raises ZeroDivisionError.*faulty_estimators.py"),
    "exits": (lambda *_: exit(3), ANY, "calls", "raises SystemExit"),
    "wrong signature": (lambda f, x: x, ANY, "calls", "raises TypeError"),
    "NaN": (then(lambda g: g * np.nan), ANY, "calls", "returns NaN"),
    "NaN now and then": (then(lambda g: np.where(g > 12, np.nan, g)), ANY, "mean", "returns NaN"),
    "infinite": (then(lambda g: g / 0), ANY, "calls", "returns an infinite value"),
    "a column": (then(lambda g: g[:, None]), ANY, "calls", r"shape \(2, 1\), not \(2,\)"),
    "a number": (then(np.sum), ANY, "calls", r"shape \(\), not \(2,\)"),
    "nothing": (then(lambda g: None), ANY, "calls", "returns None"),
    "a pair": (then(lambda g: (g, 1.0)), ANY, "calls", "returns tuple"),
    "complex": (then(lambda g: g + 0j), ANY, "calls", "returns complex"),
    "f of a column": (lambda f, x, *_: f(x[:, None]), ANY, "calls", "calls f with the shape"),
}
