import math

import numpy as np
import pytest
from scipy.stats import chisquare

import zoverify as zv
from zoverify.core.inputs import InputError
from zoverify.core.queries import Values, resolve
from zoverify.core.random import generator, normal
from zoverify.methods.random_stop import RandomStop
from zoverify.methods.steps import Steps
from zoverify.problems.oracle import Oracle
from zoverify.simulation import states
from zoverify.tuning import ghadimi2013 as tuning
from zoverify.tuning import tuned

BOWL = zv.problems.rippled_bowl(3)
NOISY = zv.problems.with_noise(BOWL, "gaussian", 2.0)
L, SIGMA, D_F = 1.5, 2.0, math.sqrt(2 * BOWL(BOWL.x0) / 1.5)


def printed_step(name, policy, k, N):
    noisy = {
        "constant": D_F / (SIGMA * math.sqrt(N)),
        "increasing": D_F * math.sqrt(k) / (SIGMA * N),
        "decreasing": D_F / (SIGMA * (k * N) ** 0.25),
    }[policy]
    if name == "rsg":
        return min(1 / L, noisy)
    return min(1 / (4 * L * math.sqrt(7)), noisy) / math.sqrt(7)


@pytest.mark.parametrize("policy", ["constant", "increasing", "decreasing"])
@pytest.mark.parametrize(("name", "N"), [("rsg", 2), ("rsg", 30), ("rsgf", 30), ("rsgf", 400)])
def test_iterates_follow_the_pseudocode(name, policy, N):
    method = tuned(
        name.replace("rsgf", "md-sa-gf").replace("rsg", "md-sa"), NOISY, N, {"policy": policy}
    )
    *_, last = states(method, Oracle(NOISY, generator(1)), 1, N)

    rng, noise, x = generator(1), NOISY.stochastic, NOISY.x0
    mu, total, weight = D_F / (7 * math.sqrt(2 * N)), 0, 0
    for k in range(1, N + 1):
        gamma = printed_step(name, policy, k, N)
        total, weight = total + gamma * x, weight + gamma
        if name == "rsg":
            g = noise.gradient(x, noise.draw(rng, ()))
        else:
            u, xi = normal(rng, (3,)), noise.draw(rng, ())
            g = (noise.value(x + mu * u, xi) - noise.value(x, xi)) / mu * u
        x = x - gamma * g
    np.testing.assert_allclose(last.iterate[0], x, atol=1e-9)
    np.testing.assert_allclose(last.x[0], total / weight, atol=1e-9)


@pytest.mark.parametrize(
    ("name", "N", "policy"), [("rsg", 6, "increasing"), ("rsgf", 300, "decreasing")]
)
def test_the_output_has_the_printed_stopping_law(name, N, policy):
    run = list(
        states(tuned(name, NOISY, N, {"policy": policy}), Oracle(NOISY, generator(2)), 3000, N)
    )
    counts = np.array([np.sum(state.iterate[:, 0] == run[-1].x[:, 0]) for state in run[:-1]])
    gamma = np.array([printed_step(name, policy, k, N) for k in range(1, N + 1)])
    weights = 2 * gamma - L * gamma**2 if name == "rsg" else gamma - 2 * L * 7 * gamma**2
    assert counts.sum() == 3000
    assert chisquare(counts, 3000 * weights / weights.sum()).pvalue > 1e-3


@pytest.mark.parametrize("name", ["2-rsg", "2-rsg-v"])
@pytest.mark.parametrize("selection", ["gradient", "value"])
def test_without_noise_the_best_candidate_is_selected(name, selection):
    problem = zv.problems.quadratic([1.0, 0.01])
    method = tuned(name, problem, 5, {"selection": selection, "step": 1.9})
    *_, last = states(method, Oracle(problem, generator(3)), 50, 5)
    score = problem if selection == "value" else lambda x: np.sum(problem.gradient(x) ** 2, -1)
    np.testing.assert_allclose(score(last.x), score(last.candidates).min(axis=0))
    assert len(np.unique(score(last.candidates))) == 5


def test_a_candidate_without_a_value_is_never_selected():
    method = tuned("2-rsgf", BOWL, 4, {"selection": "value", "candidates": 3})
    candidates = np.array([[[np.nan, 0, 0]], [[2.0, 0, 0]], [[1.0, 0, 0]]])
    rng = generator(0)
    assert resolve(method.select(candidates, rng), Oracle(BOWL, rng)).tolist() == [[1, 0, 0]]


@pytest.mark.parametrize(
    ("name", "calls"),
    [
        ("rsg", 40),
        ("md-sa", 40),
        ("2-rsg", 5 * (40 + 20)),
        ("2-rsg-v", 40 + 5 * 4),
        ("rsgf", 80),
        ("md-sa-gf", 80),
        ("2-rsgf", 2 * 5 * (40 + 20)),
        ("2-rsgf-v", 2 * (40 + 5 * 4)),
    ],
)
def test_calls_are_those_of_the_paper(name, calls):
    result = zv.simulate(name, NOISY, runs=2000, iterations=40)
    assert set(result.evaluations) == {calls}
    assert BOWL(result.x).mean() < 0.8 * BOWL(BOWL.x0)


@pytest.mark.parametrize("name", ["rsgf", "md-sa-gf", "2-rsgf", "2-rsgf-v"])
def test_gradient_free_methods_ask_only_for_values(name):
    oracle, kinds = Oracle(NOISY, generator(0)), set()

    def answer(query):
        kinds.add(type(query))
        return oracle(query)

    method = tuned(name, NOISY, 1)
    state = resolve(method.start(NOISY.x0[None], oracle.rng), answer)
    assert resolve(method.step(state, 0, oracle.rng), answer).x.shape == (1, 3)
    assert kinds == {Values}


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("rsg", {"mu": 0.1}, "no option 'mu'"),
        ("rsg", {"policy": "increase"}, "did you mean 'increasing'"),
        ("rsg", {"policy": "increasing", "step": 0.1}, "excludes"),
        ("rsgf", {"mu": 0.0}, "mu must be"),
        ("rsgf", {"radius": -1}, "radius must be"),
        ("md-sa", {"sigma": math.nan}, "sigma must be"),
        ("md-sa", {"step": 0}, "step must be"),
        ("2-rsg-v", {"candidates": 0}, "candidates must be"),
        ("2-rsgf", {"selection": "best"}, "unknown selection"),
    ],
)
def test_bad_options_are_refused(name, options, message):
    with pytest.raises(InputError, match=message):
        tuned(name, NOISY, 10, options)


def test_a_step_without_a_positive_weight_is_refused():
    with pytest.raises(InputError, match=r"steps below 2\.0"):
        RandomStop(tuning.descent(Steps(2.0), None), curvature=0.5)
