"""Follows a run of direct search along ±eᵢ, which may poll in any order and take any success."""

from typing import NamedTuple

import numpy as np

from zoverify.audit.judging import times
from zoverify.audit.methods.log import SAME, DepartureError, Log, same
from zoverify.core.arrays import Array
from zoverify.methods.direct_search import DirectSearch


class _Poll(NamedTuple):
    """The number of the evaluation at the iterate, and the step size."""

    iterate: int
    alpha: float

    def points(self, log: Log) -> Array:
        axes = np.eye(len(log.x0))
        points: Array = log.points[self.iterate] + self.alpha * np.vstack([axes, -axes])
        return points


def _following(method: DirectSearch, log: Log, poll: _Poll) -> list[_Poll]:
    """Return every state that the evaluations allow after a poll."""
    polled = [log.find(point) for point in poll.points(log)]
    target = log.values[poll.iterate] - method.C * poll.alpha**method.p
    better = [i for i in polled if i is not None and log.values[i] < target]
    if better or None in polled:
        return [_Poll(i, method.gamma * poll.alpha) for i in better]
    return [_Poll(poll.iterate, method.beta2 * poll.alpha)]


def _unfinished(log: Log, poll: _Poll, name: str) -> str:
    """Say what is wrong with a poll that neither succeeded nor tried every direction."""
    x, count = log.points[poll.iterate], len(points := poll.points(log))
    if tried := sum(log.find(point) is not None for point in points):
        return (
            f"{name} finds no sufficient decrease, yet polls only {tried} of {count} directions: "
            "does it leave some out, or accept less than forcing × step²?"
        )
    on_an_axis = (np.abs(log.points - x) > SAME).sum(axis=1) == 1
    lengths = log.distances(x)[on_an_axis] / poll.alpha
    text = f"{name} does not poll at the step size {poll.alpha:.3g} around its iterate"
    if lengths.size:
        text += f"; the nearest is {times(lengths[np.abs(np.log(lengths)).argmin()])} × that"
    return text


def _may_return(log: Log, polls: list[_Poll]) -> bool:
    return any(same(log.points[poll.iterate], log.output) for poll in polls)


def follow_polls(method: DirectSearch, iterations: int, log: Log, *, open_ended: bool) -> None:
    """Raise `DepartureError` unless some run of the algorithm makes these polls and this output.

    An `open_ended` run may stop sooner, once the polls have explained its evaluations.
    """
    if (start := log.find(log.x0)) is None:
        raise DepartureError("the code never evaluates f at x0")
    polls, explained = [_Poll(start, method.alpha0)], log.distances(log.x0) <= SAME
    for k in range(iterations):
        for point in (point for poll in polls for point in poll.points(log)):
            explained |= log.distances(point) <= SAME
        if open_ended and explained.all() and _may_return(log, polls):
            return
        following = [after for poll in polls for after in _following(method, log, poll)]
        if not following:
            name = f"iteration {k + 1}" + f" of {iterations}" * (not open_ended)
            raise DepartureError(_unfinished(log, polls[0], name))
        polls = list(dict.fromkeys(following))
    if not _may_return(log, polls):
        raise DepartureError(
            "the code returns a point that its polls do not lead to, if a move must lower f by "
            "more than forcing × step²"
        )
