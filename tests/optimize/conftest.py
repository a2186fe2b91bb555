import numpy as np
import pytest

from zoverify.optimize.recipes import RECIPES


class Spy:
    """An objective that keeps a record of its calls."""

    def __init__(self, function=None):
        self.function = function or (lambda x: float(np.sum((x - [1.0, -2.0]) ** 2 * [1, 3])))
        self.points, self.values = [], []

    def __call__(self, x, *rest):
        self.points.append(x.copy())
        self.values.append(self.function(x, *rest))
        return self.values[-1]


@pytest.fixture
def spy():
    """Wraps a function, by default a quadratic that is 0 at (1, −2) and 13 at the origin."""
    return Spy


@pytest.fixture(params=list(RECIPES))
def method(request):
    return request.param


@pytest.fixture(params=[name for name, recipe in RECIPES.items() if not recipe.compares])
def differencing(request):
    return request.param
