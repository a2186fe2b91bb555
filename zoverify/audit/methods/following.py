"""Follows a run of a random method with our own code, fed with the directions that the run tried.

Code may evaluate f in any order within an iteration, at a point twice, or at points of its own, so
nothing says which evaluation is the trial point of an iteration. Each candidate is tried, and a
wrong one soon leads to an iterate that the code never evaluated.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.random import SFC64, Generator

from zoverify.audit.judging import times
from zoverify.audit.methods.log import SAME, DepartureError, Log, same
from zoverify.audit.methods.outputs import Output
from zoverify.core.arrays import Array, Mask, norm, unit
from zoverify.core.queries import Query, resolve
from zoverify.methods.driver import Method, State
from zoverify.problems.problem import Field

# After the first trial point of its last iteration, a run on a budget may evaluate so many more,
# and no iteration may evaluate more.
_TAIL = 6


class Followed(NamedTuple):
    """The directions that a run has shown, and the number of its last iterate that matters."""

    directions: tuple[Array, ...]
    picked: int


class _Scripted(Generator):
    """Gives a method the normal vector that it is to draw."""

    def __init__(self) -> None:
        super().__init__(SFC64(0))
        self.direction: Array = np.empty(0)

    def standard_normal(self, size: Any = None, *_: Any, **__: Any) -> Any:
        return self.direction.reshape(size).copy()


class _Node(NamedTuple):
    """The state after k iterations, with their directions and iterates.

    `evaluation` gave the last of these, and `unused` marks those that may yet be trial points.
    """

    k: int
    state: State
    unused: Mask
    iterates: tuple[Array, ...]
    directions: tuple[Array, ...] = ()
    evaluation: int = -1


@dataclass
class Follower:
    """Our `method`, whose trial points are `mu` times a direction away, against a log.

    With `central`, its differences are answered as central ones. An `open_ended` run may make
    fewer iterations, if it has no evaluations left to explain.
    """

    method: Method[Any]
    iterations: int
    mu: float
    output: Output
    value: Field
    log: Log
    central: bool
    open_ended: bool

    def __post_init__(self) -> None:
        self._rng, self._any = _Scripted(), np.ones(len(self.log.x0))

    def _answer(self, query: Query, missing: list[Array]) -> list[Array]:
        """Answer with the values that the code saw, so that close comparisons go its way."""
        points, share = query.points, 1.0
        if self.central:
            points, share = (2 * points[0] - points[1], points[1]), 0.5
        found = [(point, self.log.find(point)) for point in points]
        missing += [point[0] for point, i in found if i is None]
        seen = (self.value(p) if i is None else self.log.values[i : i + 1] for p, i in found)
        return [share * values for values in seen]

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
        if node.k == self.iterations:
            return node.iterates[-1]
        return (self._trial(node, self._any) + self._trial(node, -self._any)) / 2

    def _centre(self, position: Array) -> Array | None:
        """Return the code's own form of a position, from which no rounding errors compound."""
        if (i := self.log.find(position)) is not None:
            return np.asarray(self.log.points[i])
        return self.log.between(position) if self.central else None

    def _is_the_end(self, node: _Node) -> bool:
        iterations = self.iterations
        if self.open_ended and self.output.returns != "random":
            before = max(len(self.log.points) - 1 - _TAIL, 0)
            if node.evaluation < before or node.k < before / _TAIL:
                return False
            iterations = node.k
        return self.output.accepts(node.iterates, iterations, self.log, self.value)

    def _candidates(self, node: _Node, centre: Array) -> tuple[list[int], Mask]:
        """Return the evaluations that may be the trial point, likeliest first, and their mask."""
        distances = self.log.distances(centre)
        unused = node.unused & (distances > SAME)
        # A very near point is more likely another iterate, and would pass for a tiny step.
        found = np.flatnonzero(unused)
        return found[np.argsort(distances[found] < self.mu / 20, kind="stable")].tolist(), unused

    def _child(self, node: _Node, centre: Array, i: int, unused: Mask) -> tuple[_Node, list[Array]]:
        direction = (self.log.points[i] - centre) / self.mu
        state, missing = self._step(node, direction)
        mirrored = self.log.distances(2 * centre - self.log.points[i]) <= SAME
        later = unused & ~mirrored & (np.arange(len(unused)) > i)
        iterates, directions = (*node.iterates, state.x[0]), (*node.directions, direction)
        return _Node(node.k + 1, state, later, iterates, directions, i), missing

    def _children(self, node: _Node, centre: Array) -> Iterator[_Node]:
        candidates, unused = self._candidates(node, centre)
        children = (self._child(node, centre, i, unused) for i in candidates)
        return (child for child, missing in children if not missing)

    def follow(self) -> Followed:
        """Return the directions with which the pseudocode makes this run.

        Raises
        ------
        DepartureError
            If there are none.
        """
        log = self.log
        start = resolve(self.method.start(log.x0[None], self._rng), lambda q: self._answer(q, []))
        root = _Node(0, start, np.ones(len(log.points), dtype=bool), (log.x0,))
        pending, visited, deepest = [iter([root])], set(), None
        while pending:
            if (node := next(pending[-1], None)) is None:
                pending.pop()
                continue
            if self._is_the_end(node):
                # A last step that the output does not show may have been read from any point.
                shown = same(node.iterates[-1], log.output)
                return Followed(node.directions[: None if shown else -1], node.k)
            if node.k == self.iterations or (centre := self._centre(self._position(node))) is None:
                continue
            if (key := (node.k, node.evaluation, centre.tobytes())) not in visited:
                visited.add(key)
                pending.append(self._children(node, centre))
                deepest = node if deepest is None or node.k > deepest.k else deepest
        if deepest is None:
            where = "on both sides of" if self.central else "at"
            raise DepartureError(f"the code never evaluates f {where} x0")
        raise DepartureError(self._departure(deepest))

    def _departure(self, node: _Node) -> str:
        """Say how the code leaves the pseudocode, in the iteration that starts from a node."""
        centre, name = self._position(node), f"iteration {node.k + 1}"
        name += f" of {self.iterations}" * (not self.open_ended)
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
        if same(child.iterates[-1], self.log.output):
            return f"the code stops after {name}"
        if self.output.returns == "mean" and child.k == self.iterations - 1:
            centre = np.mean((*node.iterates, node.iterates[-1]), axis=0)
            expected = np.mean(child.iterates, axis=0)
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
