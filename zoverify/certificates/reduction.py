"""Turns the record of a trace into a recursion whose stages carry as few vectors as they can."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from zoverify.certificates.description import WIDEST, Estimate, Recursion, Stage
from zoverify.certificates.vectors import Node, refuse
from zoverify.core.arrays import Array

# Coefficients that agree this closely are taken to differ by the rounding of the method's own.
_ROUNDING = 1e-11
# In a run up to this long, a stage also keeps the points that the one before asked about.
_SHORT = 32


@dataclass(frozen=True, eq=False)
class Made:
    """An estimate, and the point at which it was made."""

    at: Node
    estimate: Estimate


class Step(NamedTuple):
    """What one iteration did: its estimates, and the point that may become its output."""

    made: list[Made]
    output: Node
    chance: float


def _earlier(node: Node, stage: int) -> Iterable[Node]:
    """Return the nodes of earlier stages that a stage needs, in order to form a node."""
    return [node] if node.stage < stage else [t for t in node.terms if isinstance(t, Node)]


def _handed_on(steps: Sequence[Step]) -> list[list[Node]]:
    """Return for each stage the nodes that later ones use."""
    found: list[list[Node]] = [[]]
    for k in range(len(steps) - 1, 0, -1):
        used = [*(made.at for made in steps[k].made), steps[k].output, *found[-1]]
        found.append(list(dict.fromkeys(old for node in used for old in _earlier(node, k))))
        if len(found[-1]) > WIDEST:
            refuse(f"keeps over {WIDEST} vectors from one iteration to the next")
    return found[::-1]


class _Frame:
    """One stage's nodes as rows over its inherited differences and its estimates."""

    def __init__(
        self, k: int, step: Step, inherited: dict[Node, Array], differences: int, old: int
    ) -> None:
        self.k, self.width = k, differences + len(step.made)
        self._rows: dict[Hashable, Array] = {
            node: np.append(row, np.zeros(len(step.made))) for node, row in inherited.items()
        }
        self._rows |= dict(zip(step.made, np.eye(self.width)[differences:], strict=True))
        self.points = list(np.eye(old, self.width, -1))

    def row(self, node: Node) -> Array:
        """Return the node less its weight times the anchor."""
        if node in self._rows:
            return self._rows[node]
        return sum((c * self._rows[term] for term, c in node.terms.items()), np.zeros(self.width))

    def point(self, node: Node) -> int:
        """Return the number of a point, which is added if it is new."""
        if abs(node.weight - 1) > 1e-9:
            refuse("depends on where the origin is")
        row = self.row(node)
        for i, known in enumerate(self.points):
            if np.all(np.abs(row - known) <= _ROUNDING * np.abs(known)):
                return i
        self.points.append(row)
        return len(self.points) - 1


def _in_terms_of(basis: list[Array], row: Array, sizes: Array) -> Array | None:
    """Return a row as a combination of some others, if it is one."""
    scaled = row / sizes
    for i, known in enumerate(basis):
        if np.all(np.abs(known / sizes - scaled) <= _ROUNDING * np.abs(scaled)):
            return np.eye(1, len(basis), i).ravel()
    if not basis or not len(row):
        return np.zeros(len(basis)) if np.all(np.abs(scaled) <= _ROUNDING) else None
    matrix = (np.array(basis) / sizes).T
    found = np.asarray(np.linalg.lstsq(matrix, scaled)[0], dtype=float)
    return found if np.abs(matrix @ found - scaled).max() <= _ROUNDING else None


def _merged(stage: Stage, differences: int) -> Stage:
    """Make one estimate of all that are alike and enter every row alike: a batch of directions."""
    rows = stage.points + stage.others
    groups: dict[Hashable, list[int]] = {}
    for j, estimate in enumerate(stage.estimates, differences):
        groups.setdefault((estimate, *(row[j] for row in rows)), []).append(j)

    def merged(row: list[float]) -> list[float]:
        return row[:differences] + [row[group[0]] * len(group) for group in groups.values()]

    estimates = [
        replace(stage.estimates[g[0] - differences], directions=len(g)) for g in groups.values()
    ]
    return replace(
        stage,
        points=[*map(merged, stage.points)],
        others=[*map(merged, stage.others)],
        estimates=estimates,
    )


def reduced(steps: Sequence[Step]) -> Recursion:
    """Return the recursion of a trace."""
    handed, recursion = _handed_on(steps), [Stage()]
    inherited, differences = {node: np.zeros(0) for node in handed[0]}, 0
    for k, step in enumerate(steps[1:], 1):
        old = len(recursion[-1].kept)
        frame = _Frame(k, step, inherited, differences, old)
        estimates = [replace(made.estimate, point=frame.point(made.at)) for made in step.made]
        output = frame.point(step.output)
        # Neighbouring points say the most about each other: keep those that the next stage uses.
        asked = [made.at.terms for made in steps[k + 1].made] if k + 1 < len(steps) else []
        wanted = [frame.point(node) for node in handed[k] if {node: 1.0} in asked]
        wanted += [output] * (step.chance == 1 or not wanted)
        wanted += [e.point for e in estimates if e.point >= old and len(steps) <= _SHORT + 1][:1]
        anchor = frame.points[wanted[0]]
        live = {node: frame.row(node) - node.weight * anchor for node in handed[k]}
        sizes = np.abs([*frame.points, *live.values()]).max(axis=0)
        sizes, basis, kept = np.where(sizes > 0, sizes, 1.0), list[Array](), wanted[:1]
        for i in wanted[1:]:
            if _in_terms_of(basis, frame.points[i] - anchor, sizes) is None:
                basis, kept = [*basis, frame.points[i] - anchor], [*kept, i]
        rows = {}
        for node, row in live.items():
            if (found := _in_terms_of(basis, row, sizes)) is None:
                basis.append(row)
                found = np.eye(len(basis))[-1]
            rows[node] = found
        points, others = (
            [row.tolist() for row in own] for own in (frame.points[old:], basis[len(kept) - 1 :])
        )
        recursion.append(
            _merged(Stage(points, estimates, kept, others, output, step.chance), differences)
        )
        differences = len(basis)
        inherited = {
            node: np.append(row, np.zeros(differences - len(row))) for node, row in rows.items()
        }
    return recursion
