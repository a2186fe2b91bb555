import os
import subprocess
import sys

import numpy as np
import pytest

import zoverify as zv
from zoverify.core import fast
from zoverify.core.arrays import first_differences, scale_rows, second_differences
from zoverify.core.random import generator, normal

pytest.importorskip("numba")


@pytest.fixture
def both_ways(monkeypatch):
    """Return a function's result, having checked that the kernels change no bit of it."""

    def run(function):
        results = []
        for switch in "01":
            monkeypatch.setenv(fast.SWITCH, switch)
            assert fast.pays(10**6) == (switch == "1")
            results.append(function())
        assert results[0].tobytes() == results[1].tobytes()
        return results[0]

    return run


@pytest.mark.parametrize("make", [generator, np.random.default_rng])
def test_normals_and_the_draws_after_them_are_numpys(both_ways, make):
    def mixed(sampler):
        # One float32 leaves half a word in the generator, which must survive.
        rng = make(3)
        draws = [rng.random(1, np.float32), sampler(rng, (500, 2000)), rng.random(3, np.float32)]
        return np.concatenate([draw.ravel() for draw in draws])

    expected = mixed(np.random.Generator.standard_normal)
    assert np.array_equal(both_ways(lambda: mixed(normal)), expected)
    assert np.count_nonzero(np.abs(expected) > 3.66) > 100, "the tail has a branch of its own"


@pytest.mark.parametrize("shape", [(1,), (2,), (5000, 1), (3000, 2), (3, 100, 17), (0, 3)])
@pytest.mark.parametrize("order", "CF")
def test_array_kernels_against_matrices(both_ways, shape, order):
    a, n = np.array(generator(0).standard_normal(shape), order=order), shape[-1]
    forward = np.eye(n) - np.eye(n, k=-1)
    second = both_ways(lambda: second_differences(a))
    np.testing.assert_allclose(second, a @ (forward + forward.T), atol=1e-14)
    np.testing.assert_allclose(first_differences(a), a @ forward, atol=1e-14)
    factors = a.sum(axis=-1)
    scaled = both_ways(lambda: scale_rows(factors, a.copy(order)))
    assert np.array_equal(scaled, factors[..., None] * a)


@pytest.mark.parametrize("method", ["rg", "fg", "stp", "rdfds"])
def test_runs_are_the_same(both_ways, method):
    problem = zv.problems.nesterov_quadratic(16)
    x = both_ways(lambda: zv.simulate(method, problem, runs=300, iterations=20).x)
    assert problem(x).mean() < problem(problem.x0)


def test_a_sampler_that_differs_from_numpys_is_not_used(monkeypatch):
    from zoverify.core import kernels

    monkeypatch.setattr(kernels, "normals", lambda _, shape: np.zeros(shape))
    with pytest.warns(RuntimeWarning, match="not NumPy's"):
        assert not fast.available.__wrapped__()


def test_numba_is_not_needed_and_a_small_job_does_not_load_it():
    script = """if True:
        import os, sys, zoverify as zv
        run = lambda: zv.simulate("rg", zv.problems.nesterov_quadratic(16), iterations=20).x
        x = run()
        assert "numba" not in sys.modules
        sys.modules["numba"], os.environ["ZOVERIFY_FAST"] = None, "1"
        assert (run() == x).all()
    """
    environment = {name: value for name, value in os.environ.items() if name != fast.SWITCH}
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", script]
    assert subprocess.run(command, env=environment, check=False).returncode == 0
