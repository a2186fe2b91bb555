"""Spall's SPSA, which no paper here covers, and the search for the gain that code has wrong."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from zoverify.audit.judging import times
from zoverify.audit.methods.log import SAME, Log
from zoverify.core.arrays import Array, norm, unit
from zoverify.core.queries import Asking, given
from zoverify.core.random import normal
from zoverify.estimators.gaussian import difference_quotient
from zoverify.methods.driver import Point


@dataclass(frozen=True)
class Spsa:
    """x ← x − aₖ·q·u, with signs u. Its difference is forward; a follower makes it central."""

    size: float
    mu: float
    stability: float
    decay: float
    mu_decay: float

    def gain(self, k: Array | int) -> Array:
        """Return aₖ."""
        return np.asarray(self.size / (k + 1 + self.stability) ** self.decay)

    def reach(self, k: Array | int) -> Array:
        """Return the μ of iteration k."""
        return np.asarray(self.mu / (k + 1) ** self.mu_decay)

    def start(self, x0: Array, _rng: Generator) -> Asking[Point]:
        """Start at x₀."""
        return given(Point(x0))

    def step(self, state: Point, k: int, rng: Generator) -> Asking[Point]:
        """Do one iteration."""
        u = np.sign(normal(rng, state.x.shape))
        slope = yield from difference_quotient(state.x, u, float(self.reach(k)), "forward")
        return Point(state.x - self.gain(k) * slope[..., None] * u)


def _pairs(log: Log) -> Iterator[tuple[Array, Array, float]]:
    """Yield the centre, offset and slope of each central difference along signs, in their order.

    Each centre lies on the line of the difference before.
    """
    centre, line, i = log.x0, np.zeros(len(log.x0)), 0
    while i < len(log.points):
        for j in range(i + 1, min(i + 4, len(log.points))):
            middle, offset = (
                (log.points[i] + log.points[j]) / 2,
                (log.points[i] - log.points[j]) / 2,
            )
            size, moved = float(np.abs(offset).mean()), middle - centre
            signs = size > SAME and np.ptp(np.abs(offset)) <= SAME
            if (
                signs
                and abs(unit(offset) @ line) < 0.99
                and (norm(moved - (moved @ line) * line) <= 8 * SAME)
            ):
                yield middle, offset, float(log.values[i] - log.values[j]) / (2 * size)
                centre, line, i = middle, unit(offset), j
                break
        i += 1


def _steady(values: Array) -> bool:
    return bool(np.isfinite(values).all() and np.ptp(values) <= 0.01 * np.abs(values).max() + 1e-4)


def _wrong_schedule(
    seen: Array, k: Array, names: tuple[str, str, str], first: float, shift: float, power: float
) -> str:
    """Find the one number whose change makes first/(k + 1 + shift)^power what was seen."""
    ratio = seen / (first / (k + 1 + shift) ** power)
    if np.abs(ratio - 1).max() < 2e-3:
        return ""
    size, constant, exponent = names
    if _steady(ratio):
        return f"{size} is {times(float(ratio.mean()), 1e-3)} × what it should be"
    later = k + shift > 0
    powers = np.log(first / seen[later]) / np.log((k + 1 + shift)[later])
    if _steady(powers) and np.abs(ratio[~later] - 1).max(initial=0.0) < 2e-3:
        return f"the exponent {exponent} acts as {round(powers.mean(), 3) + 0.0:g}, not {power:g}"
    if _steady((shifts := (first / seen) ** (1 / power) - k - 1) + 1):
        found = round(float(shifts.mean()), 2) + 0.0
        counted = ", as if k were counted from another number" * (
            abs(abs(found - shift) - 1) < 0.02
        )
        return f"{constant} acts as {found:g}, not {shift:g}{counted}"
    sizes = f"{times(float(ratio[0]))} × what it should be, and later {times(float(ratio[-1]))} ×"
    return f"{size} is at first {sizes}; more than one of it, {constant} and {exponent} is wrong"


def wrong_gain(method: Spsa, log: Log) -> str:
    """Name the gain that a run has wrong, if it is SPSA with other gains."""
    pairs = list(_pairs(log))
    if len(pairs) < 5:
        return ""
    centres, offsets, slopes = (np.array(column) for column in zip(*pairs, strict=True))
    k = np.arange(float(len(pairs)))
    names = ("mu", "the constant beside k in mu's schedule", "mu_decay")
    reaches = np.abs(offsets).mean(axis=1)
    if text := _wrong_schedule(reaches, k, names, method.mu, 0.0, method.mu_decay):
        return text
    moves = (-np.diff(centres, axis=0) * np.sign(offsets[:-1])).mean(axis=1)
    if (clear := np.abs(moves) > 10 * SAME).sum() < 3:
        return ""
    gains, names = (moves / slopes[:-1])[clear], ("the step", "the stability constant", "decay")
    return _wrong_schedule(gains, k[:-1][clear], names, method.size, method.stability, method.decay)
