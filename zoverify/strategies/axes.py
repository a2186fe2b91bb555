"""Strategies from the axes of an experiment."""

from collections.abc import Mapping

from hypothesis import strategies as st

from zoverify.core.random import generator
from zoverify.evidence.axes import Axis, Parameters, Scalar
from zoverify.harness.exploring import candidates


def from_axis(axis: Axis) -> st.SearchStrategy[Scalar]:
    """Draw the listed values and the ends of the range often, and else anything within it."""
    usual = candidates(axis, 0)
    if (space := axis.space) is not None:
        drawn = st.integers(0, 10**6).map(lambda seed: space.draw(generator(seed)))
        return st.one_of(st.sampled_from([*axis.values, *space.listed]), drawn)
    return usual if axis.span is None else usual | st.floats(0, 1).map(axis.at)


def from_axes(axes: Mapping[str, Axis]) -> st.SearchStrategy[Parameters]:
    """Draw a value of every axis."""
    return st.fixed_dictionaries({name: from_axis(axis) for name, axis in axes.items()})
