import numpy as np
import pytest

from zoverify.core.random import generator
from zoverify.problems import huber
from zoverify.problems.gain import with_gain


def test_samples_average_to_the_function_and_reach_their_constants():
    problem = with_gain(huber(2), 3.0)
    noise, far, near = problem.stochastic, np.array([5.0, -2.0]), np.array([0.5, 0.0])
    xi, counts = np.unique(noise.draw(generator(0), (4000,)), return_counts=True)
    assert counts == pytest.approx([2000, 2000], abs=120)
    assert noise.value(far, xi).mean() == pytest.approx(problem(far))
    errors = noise.gradient(far, xi) - problem.gradient(far)
    assert (errors**2).sum(axis=1) == pytest.approx(noise.variance)
    assert np.linalg.norm(noise.gradient(far, xi), axis=1).max() == pytest.approx(noise.lipschitz)
    curvatures = noise.slope(near, np.array([1.0, 0.0]), xi) / 0.5
    assert curvatures.tolist() == [-2, noise.smoothness]
    assert np.sqrt(np.mean(curvatures**2)) == pytest.approx(noise.mean_smoothness)
