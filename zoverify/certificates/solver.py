"""Finds a certificate's multipliers with Clarabel. Nothing here has to be trusted.

Every vector and value is scaled by a guess at its size, and every inequality is asked to hold with
a small margin in those units, so that it still does once the multipliers are rounded.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import clarabel
import numpy as np

from zoverify.certificates import facts
from zoverify.certificates.blocks import Block, blocks
from zoverify.certificates.checker import Multipliers, proved_bound
from zoverify.certificates.description import (
    CertificateError,
    Estimate,
    Question,
    Recursion,
    inheritance,
)
from zoverify.certificates.moments import propagated
from zoverify.core.arrays import Array

_MARGIN = 3e-8
_ATTEMPTS = 5
# A bound is good enough once the margins cost no more than this share of it.
_WASTE = 3e-3
_SMALLEST = 1e-240


class Scale(NamedTuple):
    """The mean squares of a block's vectors, and the means of its values."""

    squares: Array
    values: Array


class Solution(NamedTuple):
    """A checked bound, its multipliers, and two clues to the worst function.

    They are the size of the last gradient in the program's worst run, and whether μ plays a part.
    """

    bound: float
    multipliers: list[Multipliers]
    last_slope: float
    has_bias: bool


def _guessed(q: Question, recursion: Recursion, program: list[Block]) -> Iterator[Scale]:
    """Guess the sizes from functions of one coordinate: quadratics, or a plain random walk."""
    L, L0 = q.L or 0.0, q.L0 or 0.0
    least = max(facts.least_curvature(q, float), L / (100 * q.n * len(recursion)))
    lam = np.geomspace(least, L, 24) if L else np.zeros(1)
    start = np.full(len(lam), q.R or math.inf)
    if q.gap0:
        start = np.minimum(start, np.sqrt(2 * q.gap0 / lam) if L else q.R or q.gap0 / L0)

    def variance(e: Estimate, squares: Array) -> Array:
        size = facts.sizes(q, e, float)
        # A bias adds up from step to step, as noise does not.
        drift = size.bias * min(len(recursion), q.n * L / (q.tau or L / len(recursion)) if L else 1)
        total: Array = (
            max(size.relative, 0) * lam**2 * squares + size.noise + size.rest + drift + L0**2
        )
        return total

    for stage, block, found in zip(
        recursion, program, propagated(recursion, lam, start, variance), strict=True
    ):
        places = found.points.max(axis=1)
        slopes = (lam**2 * found.points).max(axis=1) + L0**2
        squares = [*places[: q.anchored], *found.differences.max(axis=1), *slopes]
        for e, parts in zip(stage.estimates, block.parts, strict=True):
            size, g = facts.sizes(q, e, float), slopes[e.point]
            own = {
                "mean": g,
                "noise": max(size.relative, 0) * g + size.noise,
                "bias": size.bias,
                "rest": size.rest,
            }
            squares += [own[name] for name in parts]
        values = (lam / 2 * found.points).max(axis=1) + L0 * np.sqrt(places)
        yield Scale(np.array(squares, dtype=float), values)


def _floored(scales: list[Scale], program: list[Block]) -> list[Scale]:
    """Keep every size positive, also where the guess has a method that lands on x* exactly."""
    done: list[Scale] = []
    for scale, block in zip(scales, program, strict=True):
        squares, values = scale.squares.copy(), scale.values.copy()
        if done:
            (vectors, points), before = block.inherited, program[len(done) - 1]
            squares[:vectors] = np.maximum(
                squares[:vectors], 1e-6 * before.carried**2 @ done[-1].squares
            )
            values[:points] = done[-1].values[before.kept]
        done.append(
            Scale(
                np.maximum(squares, _SMALLEST),
                np.maximum(values, max(1e-6 * values.max(), _SMALLEST)),
            )
        )
    return done


@dataclass
class _Assembly:
    """The program for Clarabel: b − Ax lies in the cones, and x holds the scaled multipliers."""

    program: list[Block]
    scales: list[Scale]
    margin: float
    size: float = field(init=False)

    def __post_init__(self) -> None:
        pairs = list(zip(self.program, self.scales, strict=True))
        self.size = sum(
            float(np.diag(b.objective.quadratic) @ s.squares + b.objective.values @ s.values)
            for b, s in pairs
        )
        # A block's variables: its potential's upper triangle and values, its facts and its pairs.
        counts = [
            math.comb(b.inherited[0] + 1, 2) + b.inherited[1] + len(b.facts) + len(b.orthogonal)
            for b in self.program
        ]
        self._starts = np.cumsum([0, *counts])
        self._norms: list[Array] = []

    def _rows(self, k: int) -> tuple[Array, Array, Array]:
        """Return a block's rows of A (which reach the next potential) and of b, and its costs."""
        block, scale = self.program[k], self.scales[k]
        root, (vectors, points) = np.sqrt(scale.squares), block.inherited
        size, count, facts_count = len(root), len(scale.values), len(block.facts)
        j, i = np.tril_indices(size)

        def packed(forms: Array, values: Array) -> Array:
            upper = (forms[:, i, j] + forms[:, j, i]) * np.where(i == j, 0.5, math.sqrt(0.5))
            return np.hstack([values, upper])

        def potential(rows: Array, values: Array) -> Array:
            a, b = np.triu_indices(len(rows))
            forms = packed(rows[a, :, None] * rows[b, None, :], np.zeros((len(a), count)))
            return np.vstack([forms, np.hstack([values, np.zeros((len(values), len(i)))])])

        stated = [*block.facts, block.objective]
        known = packed(
            np.array([f.quadratic for f in stated]) * np.outer(root, root),
            np.array([f.values for f in stated]) * scale.values,
        )
        constants = np.array([f.constant for f in block.facts], dtype=float)
        norms = np.maximum(np.abs(known[:-1]).max(axis=1), np.maximum(constants, 1e-300))
        self._norms.append(norms)
        pairs = np.zeros((len(block.orthogonal), size, size))
        pairs[np.arange(len(pairs)), *np.reshape(block.orthogonal, (-1, 2)).astype(int).T] = 1
        own = -potential(np.eye(vectors, size), np.eye(points, count))
        columns = [own, known[:-1] / norms[:, None], packed(pairs, np.zeros((len(pairs), count)))]
        if k + 1 < len(self.program):
            after = self.scales[k + 1]
            carried = block.carried * root / np.sqrt(after.squares[: len(block.carried), None])
            kept = np.eye(count)[block.kept] * scale.values / after.values[: len(block.kept), None]
            columns.append(potential(carried, kept))
        matrix = np.vstack(columns).T
        signs = -np.eye(facts_count, matrix.shape[1], len(own))
        right = -known[-1] / self.size - self.margin * np.append(np.ones(count), i == j)
        costs = np.concatenate([np.zeros(len(own)), constants / norms, np.zeros(len(pairs))])
        return np.vstack([signs, matrix]), np.append(np.zeros(facts_count), right), costs

    def solve(self) -> tuple[Array, Array]:
        """Return the scaled multipliers, and the dual solution."""
        entries, right, costs, cones, top = [], [], [], [], 0
        for k, scale in enumerate(self.scales):
            matrix, b, own = self._rows(k)
            rows, columns = np.nonzero(matrix)
            entries.append((matrix[rows, columns], rows + top, columns + self._starts[k]))
            right.append(b)
            costs.append(own)
            top += len(b)
            linear = len(self.program[k].facts) + len(scale.values)
            cones += [
                clarabel.NonnegativeConeT(linear),
                clarabel.PSDTriangleConeT(len(scale.squares)),
            ]
        data, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        if not np.isfinite(data).all():
            raise CertificateError("the iterates can grow too large for floats")
        from scipy import sparse

        width = int(self._starts[-1])
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.max_threads, settings.chordal_decomposition_enable = (
            False,
            1,
            False,
        )
        settings.equilibrate_enable = False
        settings.tol_feas, settings.tol_gap_rel, settings.tol_gap_abs = 1e-9, 1e-6, 1e-9
        found = clarabel.DefaultSolver(
            sparse.csc_matrix((width, width)),
            np.concatenate(costs),
            sparse.csc_matrix((data, (rows, columns)), shape=(top, width)),
            np.concatenate(right),
            cones,
            settings,
        ).solve()
        if "Infeasible" in str(found.status):
            raise CertificateError("the solver finds no bound on this quantity in this class")
        return np.array(found.x), np.array(found.z)

    def multipliers(self, x: Array) -> Iterator[Multipliers]:
        """Undo the scaling."""
        for k, (block, scale) in enumerate(zip(self.program, self.scales, strict=True)):
            (vectors, points), root = block.inherited, np.sqrt(scale.squares)
            ends = np.cumsum([math.comb(vectors + 1, 2), points, len(block.facts)])
            upper, values, own, pairs = np.split(
                self.size * x[self._starts[k] : self._starts[k + 1]], ends
            )
            potential = np.zeros((vectors, vectors))
            potential[np.triu_indices(vectors)] = upper
            yield Multipliers(
                (potential / root[:vectors] / root[:vectors, None]).tolist(),
                (values / scale.values[:points]).tolist(),
                (np.maximum(own, 0.0) / self._norms[k]).tolist(),
                [
                    float(m / root[a] / root[b])
                    for m, (a, b) in zip(pairs, block.orthogonal, strict=True)
                ],
            )

    def relative_sizes(self, z: Array) -> Iterator[Scale]:
        """Return the worst run's sizes, as multiples of the scales."""
        top = 0
        for block, scale in zip(self.program, self.scales, strict=True):
            size, count = len(scale.squares), len(scale.values)
            top += len(block.facts) + count
            j, i = np.tril_indices(size)
            yield Scale(z[top : top + len(i)][i == j], z[top - count : top])
            top += len(i)


def _last_slope(q: Question, recursion: Recursion, squares: Array) -> float:
    first_gradient = q.anchored + inheritance(recursion)[-1][1]
    return math.sqrt(max(squares[first_gradient + recursion[-1].output], 0.0))


def solve(question: Question, recursion: Recursion) -> Solution:
    """Return the best bound that could be checked.

    Raises
    ------
    CertificateError
        If there is none.
    """
    program = list(blocks(question, recursion, float))
    with np.errstate(all="ignore"):
        scales = list(_guessed(question, recursion, program))
    best: Solution | None = None
    margin, failure = _MARGIN, ""
    for _ in range(_ATTEMPTS):
        with np.errstate(all="ignore"):
            assembly = _Assembly(program, scales := _floored(scales, program), margin)
            x, z = assembly.solve()
            relative, multipliers = list(assembly.relative_sizes(z)), list(assembly.multipliers(x))
        waste = (
            margin * assembly.size * sum(float(r.squares.sum() + r.values.sum()) for r in relative)
        )
        try:
            bound = proved_bound(question, recursion, multipliers)
        except CertificateError as error:
            if best is not None:
                break
            failure, margin = str(error), 8 * margin
        else:
            if best is None or bound < best.bound:
                slope = _last_slope(question, recursion, scales[-1].squares * relative[-1].squares)
                best = Solution(
                    bound, multipliers, slope, any(e.mu for e in recursion[-1].estimates)
                )
            if waste <= _WASTE * bound:
                break
        if np.isfinite(z).all():
            scales = [
                Scale(
                    s.squares * np.clip(r.squares, 1e-2, 1e4),
                    s.values * np.clip(r.values, 1e-2, 1e4),
                )
                for s, r in zip(scales, relative, strict=True)
            ]
    if best is None:
        raise CertificateError(f"the solver found no multipliers that pass the check: {failure}")
    return best
