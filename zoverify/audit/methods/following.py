"""Follows a run of a random method with our own code, fed with the directions that the run tried.

Code may evaluate f in any order within an iteration, at a point twice, or at points of its own, so
nothing says which evaluation is the trial point of an iteration. Each candidate is tried, and a
wrong one soon leads to an iterate that the code never evaluated.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.random import SFC64, Generator

from zoverify.audit.judging import times
from zoverify.audit.methods.log import SAME, DepartureError, Log, same
from zoverify.core.arrays import Array, Mask, norm, unit
from zoverify.core.queries import Query, resolve
from zoverify.methods.driver import Method, State
from zoverify.problems.problem import Field

# The last iterate, or the mean or any one of those from which the iterations start.
Output = Literal["last", "mean", "any"]


class _Scripted(Generator):
    """Gives a method the normal vector that it is to draw."""

    def __init__(self) -> None:
        super().__init__(SFC64(0))
        self.direction: Array = np.empty(0)

    def standard_normal(self, size: Any = None, *_: Any, **__: Any) -> Any:
        return self.direction.reshape(size).copy()


class _Node(NamedTuple):
    """The state after k iterations, with their directions.

    `evaluation` gave the last of these, and `unused` marks those that may yet be trial points.
    """

    k: int
    state: State
    unused: Mask
    directions: tuple[Array, ...] = ()
    evaluation: int = -1


@dataclass
class Follower:
    """Our `method`, whose trial points are `mu` times a direction away, against a log."""

    method: Method[Any]
    iterations: int
    mu: float
    output: Output
    value: Field
    log: Log

    def __post_init__(self) -> None:
        self._rng, self._any = _Scripted(), np.ones(len(self.log.x0))
        # The last direction does not reach a mean or a random iterate, so code may leave it out.
        self._last = self.iterations - (self.output != "last")

    def _answer(self, query: Query, missing: list[Array]) -> list[Array]:
        """Answer with the values that the code saw, so that close comparisons go its way."""
        found = [(point, self.log.find(point)) for point in query.points]
        missing += [point[0] for point, i in found if i is None]
        return [self.value(p) if i is None else self.log.values[i : i + 1] for p, i in found]

    def _step(self, node: _Node, direction: Array) -> tuple[State, list[Array]]:
        """Return the next state, and the points that it needs and the code did not evaluate."""
        missing: list[Array] = []
        self._rng.direction = direction
        asking = self.method.step(node.state, node.k, self._rng)
        return resolve(asking, lambda query: self._answer(query, missing)), missing

    def _trial(self, node: _Node, direction: Array) -> Array:
        self._rng.direction = direction
        point: Array = next(self.method.step(node.state, node.k, self._rng)).points[-1][0]
        return point

    def _position(self, node: _Node) -> Array:
        """Return the point that the next iteration looks around, or at the end the output."""
        if node.k < self._last:
            return (self._trial(node, self._any) + self._trial(node, -self._any)) / 2
        state = self._step(node, self._any)[0] if self.output == "mean" else node.state
        position: Array = state.x[0]
        return position

    def _candidates(self, node: _Node, centre: Array) -> tuple[list[int], Mask]:
        """Return the evaluations that may be the trial point, likeliest first, and their mask."""
        distances = self.log.distances(centre)
        unused = node.unused & (distances > SAME)
        # A very near point is more likely another iterate, and would pass for a tiny step.
        return sorted(np.flatnonzero(unused), key=lambda i: distances[i] < self.mu / 20), unused

    def _child(self, node: _Node, centre: Array, i: int, unused: Mask) -> tuple[_Node, list[Array]]:
        direction = (self.log.points[i] - centre) / self.mu
        state, missing = self._step(node, direction)
        mirrored = self.log.distances(2 * centre - self.log.points[i]) <= SAME
        later = unused & ~mirrored & (np.arange(len(unused)) > i)
        return _Node(node.k + 1, state, later, (*node.directions, direction), i), missing

    def _children(self, node: _Node, centre: Array) -> Iterator[_Node]:
        candidates, unused = self._candidates(node, centre)
        children = (self._child(node, centre, i, unused) for i in candidates)
        return (child for child, missing in children if not missing)

    def directions(self) -> tuple[Array, ...]:
        """Return the directions with which the pseudocode makes this run.

        Raises
        ------
        DepartureError
            If there are none.
        """
        log = self.log
        start = resolve(self.method.start(log.x0[None], self._rng), lambda q: self._answer(q, []))
        root = _Node(0, start, np.ones(len(log.points), dtype=bool))
        pending, visited, deepest = [iter([root])], set(), None
        while pending:
            if (node := next(pending[-1], None)) is None:
                pending.pop()
                continue
            position = self._position(node)
            if (node.k == self._last or self.output == "any") and same(position, log.output):
                return node.directions
            key = (node.k, node.evaluation, i := log.find(position))
            if node.k < self._last and i is not None and key not in visited:
                visited.add(key)
                # Offsets are taken from the code's own point, or rounding errors would compound.
                pending.append(self._children(node, log.points[i]))
                deepest = node if deepest is None or node.k > deepest.k else deepest
        if deepest is None:
            raise DepartureError("the code never evaluates f at x0")
        raise DepartureError(self._departure(deepest))

    def _departure(self, node: _Node) -> str:
        """Say how the code leaves the pseudocode, in the iteration that starts from a node."""
        centre, name = self._position(node), f"iteration {node.k + 1} of {self.iterations}"
        candidates, unused = self._candidates(node, centre)
        if not candidates:
            return f"{name} evaluates no trial point"
        child, missing = self._child(node, centre, i := candidates[0], unused)
        if missing:
            reach = float(norm(self.log.points[i] - centre) / norm(missing[0] - centre))
            if abs(reach - 1) < 1e-3:
                return f"{name} evaluates only one of its two trial points"
            iterate = "the pseudocode's iterate" if node.k else "x0"
            return f"{name} tries a point {times(reach)} × as far from {iterate} as it should"
        expected = self._position(child)
        if same(expected, self.log.output):
            return f"the code stops after {name}"
        if child.k == self._last and self.log.find(expected) is not None and node.k > 0:
            return "the code returns another point than the one that the pseudocode does"
        return f"{name} {_wrong_move(centre, expected, self.log, i)}"


def _wrong_move(centre: Array, expected: Array, log: Log, trial: int) -> str:
    """Describe where the code went instead, if it is on the line of the right move."""
    move = expected - centre
    if same(expected, centre):
        return "moves, although no trial point is better than its iterate"
    offsets = np.vstack([log.output, log.points[trial + 1 :]]) - centre
    along = offsets @ unit(move)
    beside = norm(offsets - along[:, None] * unit(move))
    on_line = (beside <= SAME) & (np.abs(along) > SAME)
    on_line[1:] &= log.distances(log.points[trial])[trial + 1 :] > SAME
    if on_line.any():
        factor = float(along[on_line.argmax()] / norm(move))
        return f"takes a step that is {times(factor)} × the pseudocode's"
    if same(log.output, centre):
        return "does not move"
    return "does not end where the pseudocode does, given the points that it evaluates"
