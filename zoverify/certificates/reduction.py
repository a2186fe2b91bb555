"""Turns the steps of a linear method into a recursion whose stages carry few vectors.

The algebra is exact, so a coefficient that is tiny stays what it is. Each is rounded to a float
once, as it is written into a stage.
"""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from zoverify.certificates.description import WIDEST, Recursion, Stage
from zoverify.certificates.forms import (
    ONE,
    ROUNDING,
    ZERO,
    Form,
    Fraction,
    Made,
    Step,
    added,
    refuse,
    scaled,
)

# In a run up to this long, a stage also keeps the points that the one before asked about.
_SHORT = 32
# A vector is carried as it is, and not as a combination that cancels by more than this factor.
_CANCELLATION = 2**16
# Coefficients by the number of a stage's inherited difference or estimate.
Row = Mapping[int, Fraction]


class Reduced(NamedTuple):
    """A recursion and, for each estimate of each stage, those that it is the mean of."""

    recursion: Recursion
    made: list[list[list[Made]]]


def _earlier(form: Form, stage: int) -> Iterable[Form]:
    """Return the forms of earlier stages that a stage needs, in order to make one."""
    return (own for own in form.terms_in(stage) if isinstance(own, Form))


def _handed_on(steps: Sequence[Step]) -> list[list[Form]]:
    """Return for each stage the forms that later ones use."""
    found: list[list[Form]] = [[]]
    for k in range(len(steps) - 1, 0, -1):
        used = [*(made.at for made in steps[k].made), steps[k].output, *found[-1]]
        found.append(list(dict.fromkeys(old for form in used for old in _earlier(form, k))))
        if len(found[-1]) > WIDEST:
            refuse(f"keeps over {WIDEST} vectors from one iteration to the next")
    return found[::-1]


class _Frame:
    """One stage's forms as rows over its inherited differences and its estimates."""

    def __init__(
        self, k: int, step: Step, inherited: Mapping[Form, Row], differences: int, old: int
    ) -> None:
        self.k, self.width = k, differences + len(step.made)
        self._rows: dict[Form | Made, Row] = {**inherited}  # type: ignore[dict-item]
        self._rows |= {made: {j: ONE} for j, made in enumerate(step.made, differences)}
        self.points: list[Row] = [{}, *({j: ONE} for j in range(old - 1))]

    def row(self, form: Form) -> Row:
        """Return a form less its weight times the anchor."""
        total: Row = {}
        for term, factor in form.terms_in(self.k).items():
            total = added(total, scaled(self._rows[term], factor))
        return total

    def weight(self, form: Form) -> Fraction:
        """Return a form's weight, as 1 if it misses that only by the code's own rounding.

        A coefficient such as 1 + β is rounded in each iteration, and momentum adds the errors up.
        """
        drift = ROUNDING * self.k * math.isqrt(4 * self.k)
        return ONE if abs(form.weight - 1) <= drift else form.weight

    def point(self, form: Form) -> int:
        """Return the number of a point, which is added if it is new."""
        if self.weight(form) != 1:
            refuse("depends on where the origin is")
        if (row := self.row(form)) not in self.points:
            self.points.append(row)
        return self.points.index(row)

    def written(self, row: Row) -> list[float]:
        """Return a row as a stage holds it."""
        if any(abs(value) > 1e300 for value in row.values()):
            refuse("has a coefficient that is too large for a float")
        return [float(row.get(j, 0)) for j in range(self.width)]


class _Basis:
    """The vectors that a stage hands on."""

    def __init__(self) -> None:
        self.rows: list[Row] = []
        # Each has a pivot, where the later ones are 0, and is this combination of the `rows`.
        self._reduced: list[tuple[int, Row, Row]] = []

    def _eliminated(self, row: Row) -> tuple[Row, Row]:
        """Return what is left of a row, and the combination that was taken from it."""
        combination: Row = {}
        for pivot, reduced, own in self._reduced:
            if factor := row.get(pivot):
                row = added(row, scaled(reduced, -factor / reduced[pivot]))
                combination = added(combination, scaled(own, factor / reduced[pivot]))
        return row, combination

    def _cancels(self, row: Row, combination: Row) -> bool:
        parts = [scaled(self.rows[i], factor) for i, factor in combination.items()]
        for j in {j for part in parts for j in part} if len(parts) > 1 else ():
            size = max(abs(own.get(j, ZERO)) for own in (row, *(self.rows[i] for i in combination)))
            if sum(abs(part.get(j, ZERO)) for part in parts) > _CANCELLATION * size:
                return True
        return False

    def expressing(self, row: Row) -> tuple[Row, bool]:
        """Return a row as a combination, and whether it had to become one of the vectors."""
        if row in self.rows:
            return {self.rows.index(row): ONE}, False
        rest, combination = self._eliminated(row)
        if not rest and not self._cancels(row, combination):
            return {i: Fraction(float(factor)) for i, factor in combination.items()}, False
        new = {len(self.rows): ONE}
        if rest:
            self._reduced.append((min(rest), rest, added(new, scaled(combination, -ONE))))
        self.rows.append(row)
        return new, True


def _merged(stage: Stage, made: list[Made], differences: int) -> tuple[Stage, list[list[Made]]]:
    """Make one estimate of all that are alike and enter every row alike: a batch of directions."""
    rows = stage.points + stage.others
    groups: dict[Hashable, list[int]] = {}
    for j, estimate in enumerate(stage.estimates):
        groups.setdefault((estimate, *(row[differences + j] for row in rows)), []).append(j)

    def merged(row: list[float]) -> list[float]:
        return row[:differences] + [row[differences + own[0]] * len(own) for own in groups.values()]

    estimates = [replace(stage.estimates[own[0]], directions=len(own)) for own in groups.values()]
    points, others = [*map(merged, stage.points)], [*map(merged, stage.others)]
    members = [[made[j] for j in own] for own in groups.values()]
    return replace(stage, points=points, others=others, estimates=estimates), members


def reduced(steps: Sequence[Step]) -> Reduced:
    """Return the recursion of some steps, of which the first is the start."""
    handed, found = _handed_on(steps), Reduced([Stage()], [[]])
    inherited: dict[Form, Row] = {form: {} for form in handed[0]}
    differences = 0
    for k, step in enumerate(steps[1:], 1):
        old = len(found.recursion[-1].kept)
        frame = _Frame(k, step, inherited, differences, old)
        estimates = [replace(made.estimate, point=frame.point(made.at)) for made in step.made]
        output = frame.point(step.output)
        chance = 1.0 if step.coin is None or step.coin.chance is None else float(step.coin.chance)
        # Neighbouring points say the most about each other: keep those that the next stage uses.
        asked = (
            [made.at.terms_in(k + 1) for made in steps[k + 1].made] if k + 1 < len(steps) else []
        )
        wanted = [frame.point(form) for form in handed[k] if {form: 1} in asked]
        if chance == 1 or not wanted:
            wanted.append(output)
        if len(steps) <= _SHORT + 1:
            wanted += [estimate.point for estimate in estimates if estimate.point >= old][:1]
        anchor, basis = scaled(frame.points[wanted[0]], -ONE), _Basis()
        kept = [
            wanted[0],
            *(i for i in wanted[1:] if basis.expressing(added(frame.points[i], anchor))[1]),
        ]
        inherited = {
            form: basis.expressing(added(frame.row(form), scaled(anchor, frame.weight(form))))[0]
            for form in handed[k]
        }
        points = [frame.written(row) for row in frame.points[old:]]
        others = [frame.written(row) for row in basis.rows[len(kept) - 1 :]]
        stage, members = _merged(
            Stage(points, estimates, kept, others, output, chance), step.made, differences
        )
        found.recursion.append(stage)
        found.made.append(members)
        differences = len(basis.rows)
    return found
