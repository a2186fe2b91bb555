"""Each p-value is valid for normal numbers, and small for the fault that it is meant for."""

import numpy as np
import pytest
from scipy import stats

from zoverify.core.random import generator
from zoverify.stats import normal_scores as tests

FAULTS = {
    tests.means: lambda z: z + 0.5,
    tests.variances: lambda z: 1.4 * z,
    tests.pairs: lambda z: (z + z[:, :1]) / 2**0.5,
    tests.tails: lambda z: np.tile(z, 9).clip(-2.5, 2.5),
    tests.shape: np.sign,
    tests.lengths: lambda z: 3**0.5 * z / np.linalg.norm(z, axis=1, keepdims=True),
}


@pytest.mark.parametrize("test", FAULTS, ids=lambda test: test.__name__)
def test_level_and_power(test):
    rng = generator(0)
    p = np.array([test(rng.standard_normal((5, 3)), 0.0)[0] for _ in range(2000)])
    assert np.mean(p <= 0.05) <= stats.binom.isf(1e-6, 2000, 0.05) / 2000
    assert test(FAULTS[test](rng.standard_normal((400, 3))), 1e-3).min() < 1e-9
