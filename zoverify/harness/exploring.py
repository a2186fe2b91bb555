"""Draws cases from all over an experiment's axes, as places for search to climb from."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

from zoverify.core.random import generator
from zoverify.evidence.axes import Axis, Parameters, Scalar

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

# Hypothesis mixes constants from whatever modules are loaded into its draws, which would make a
# search depend on the worker. It leaves out small integers, so every draw is an index below 100.
_TICKS = 24
# It heeds no score before it has this many, and takes up to a second to get started.
_FEWEST_TO_AIM = 10


class _Values:
    """An axis's values by index: the listed ones, its range with the ends often, and its space."""

    def __init__(self, axis: Axis, seed: int) -> None:
        self._listed: Sequence[Scalar] = axis.values
        if axis.span is not None:
            low, high = axis.span
            listed = [v for v in axis.values if not axis.whole or low <= float(v) <= high]
            inside = (axis.at(i / _TICKS) for i in range(1, _TICKS))
            self._listed = [*listed * 2, *[axis.at(0), axis.at(1)] * 3, *inside]
        self._space, self._seed = axis.space, seed

    def __len__(self) -> int:
        return len(self._listed) + (0 if self._space is None else _TICKS)

    def __getitem__(self, index: int) -> Scalar:
        if self._space is None or index < len(self._listed):
            return self._listed[index]
        return self._space.draw(generator(self._seed, 1, index))


def candidates(axis: Axis, seed: int) -> "SearchStrategy[Scalar]":
    """Return what Hypothesis draws from. A value of a space is made only if it is drawn."""
    from hypothesis import strategies as st

    values = _Values(axis, seed)
    return st.sampled_from(range(len(values))).map(values.__getitem__)


def explore(
    score: Callable[[Parameters], float], axes: Mapping[str, Axis], count: int, seed: int
) -> None:
    """Score up to `count` cases, the simplest first. Hypothesis leans towards high scores."""
    if count <= _FEWEST_TO_AIM:
        rng, every = generator(seed, 2), {name: _Values(a, seed) for name, a in axes.items()}
        score({name: values[0] for name, values in every.items()})
        for _ in range(count - 1):
            score({name: values[int(rng.integers(len(values)))] for name, values in every.items()})
        return

    import hypothesis
    from hypothesis import strategies as st

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=count,
        database=None,
        deadline=None,
        phases=(hypothesis.Phase.generate, hypothesis.Phase.target),
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(st.tuples(*(candidates(axis, seed) for axis in axes.values())))
    def look(values: tuple[Scalar, ...]) -> None:
        hypothesis.target(score(dict(zip(axes, values, strict=True))))

    look()
