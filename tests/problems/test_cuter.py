import numpy as np
import pytest

from zoverify.problems.cuter import CUTER

X = np.random.default_rng(0).normal(size=8)
DEFINITIONS = {
    "dqrtic": sum((X[i] - i - 1) ** 4 for i in range(8)),
    "nondquar": (X[0] - X[1]) ** 2
    + (X[6] - X[7]) ** 2
    + sum((X[i] + X[i + 1] + X[7]) ** 4 for i in range(6)),
}
STARTS = {
    "arglinc": 2 + sum((27 * i - 1) ** 2 for i in range(1, 15)),
    "dqrtic": 1 + sum(i**4 for i in range(7)),
    "vardim": 204 / 64 + 25.5**2 + 25.5**4,
    "nondquar": 8 + 6,
    "powellsg": 2 * 215,
}


@pytest.mark.parametrize("name", DEFINITIONS)
def test_definition(name):
    problem = CUTER[name](8)
    assert problem(X) == pytest.approx(DEFINITIONS[name])
    assert problem(problem.x_star) == problem.f_star == 0


@pytest.mark.parametrize("name", CUTER)
def test_value_at_the_start(name):
    problem = CUTER[name](8)
    assert problem(problem.x0) == pytest.approx(STARTS[name])
