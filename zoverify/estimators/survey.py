"""Estimates of a black box's constants near one point, at whatever scale it has.

A few random lines through the point are probed on both sides. The distance of the probes is moved
until f bends about as much as it slopes, which is the length of a good step. The results are
estimates near the point, and bound nothing.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from zoverify.core.arrays import Array
from zoverify.core.queries import Asking, Values
from zoverify.estimators.directions import sphere

_LINES, _STOCHASTIC_LINES = 3, 6
_ROUNDS = 12
# A round moves the distance by at most the first factor, and accepts it within the second.
_JUMP, _CLOSE = 100.0, 4.0


class Scales(NamedTuple):
    """Estimates of f, ‖∇f‖, L, σ and the error of a value, and the distance of the probes.

    For a stochastic objective, `value` is one that its samples here should not exceed.
    """

    value: float = 1.0
    slope: float = 1.0
    smoothness: float = 1.0
    sigma: float = 0.0
    error: float = 0.0
    distance: float = 1.0


class _Probe(NamedTuple):
    """How f tilts and bends over a distance, along each of the lines on which it is finite."""

    distance: float
    centres: list[float]
    tilts: list[float]
    bends: list[float]
    usable: bool

    def correction(self, error: float) -> float:
        """Return the factor that would balance bend and tilt, with the bend clear of the error."""
        if not self.usable:
            return 1 / (2 * _CLOSE)
        bend = max(map(abs, self.bends))
        if bend == 0:
            return _JUMP
        factor = max(_typical(self.tilts) / (2 * bend), 16 * math.sqrt(error / bend))
        # At a saddle there is no tilt, however near the probes come, but there is a way down.
        descends = any(b < -abs(t) for b, t in zip(self.bends, self.tilts, strict=True))
        return min(max(factor, 1.0 if descends else 1 / _JUMP), _JUMP)


def _typical(values: list[float]) -> float:
    """Return the root mean square, without overflow."""
    return math.hypot(*values) / math.sqrt(max(len(values), 1))


def resolution(x: Array) -> float:
    """Return a distance that moves every coordinate of x by many units in the last place."""
    return max(64 * math.ulp(np.abs(x).max()), 1e-150)


def _probe(x: Array, lines: Array, distance: float, value: float | None) -> Asking[_Probe]:
    """Without a known `value`, sample the centre with the ξ of each line."""
    sides = (x - distance * lines, x + distance * lines)
    if value is None:
        centre, behind, ahead = yield Values((np.broadcast_to(x, lines.shape), *sides))
    else:
        behind, ahead = yield Values(sides)
        centre = np.full(ahead.shape, value)
    triples = np.concatenate([behind, centre, ahead], axis=1).tolist()
    finite = [triple for triple in triples if max(triple) < math.inf]
    return _Probe(
        distance,
        centres=[b for _, b, _ in finite],
        tilts=[c / 2 - a / 2 for a, _, c in finite],
        bends=[(a - b) / 2 + (c - b) / 2 for a, b, c in finite],
        usable=2 * len(finite) >= len(triples),
    )


def _balanced(
    x: Array, lines: Array, distance: float, value: float | None, error: float
) -> Asking[_Probe]:
    """Search for the distance. Where kinks defeat the corrections, bisection takes over."""
    least = 16 * resolution(x)
    near: _Probe | None = None
    far: _Probe | None = None
    for _ in range(_ROUNDS):
        probe = yield from _probe(x, lines, max(distance, least), value)
        factor = probe.correction(error)
        if 1 / _CLOSE <= factor <= _CLOSE or (factor < 1 and distance <= least):
            return probe
        near, far = (probe, far) if factor > 1 else (near, probe)
        distance = probe.distance * factor
        if near and far:
            if far.distance <= _CLOSE * near.distance:
                break
            distance = math.sqrt(near.distance) * math.sqrt(far.distance)
    return far if far and far.usable else near or probe


def survey(
    x: Array, value: float, distance: float, rng: Generator, *, stochastic: bool, error: float = 0.0
) -> Asking[Scales | None]:
    """Estimate the constants at x, shape ``(1, n)``, starting with probes at `distance`.

    `error` is the standard deviation of a value, if that is known. Return None if f is flat,
    or is not finite, all around.
    """
    n = x.size
    if stochastic:
        # Each line is tried with two ξ, so that σ can be told from the slope.
        lines = np.repeat(sphere(rng, (_STOCHASTIC_LINES, 1, n)), 2, axis=0)
        first, second = yield Values((x, x))
        value, again = first.item(), second.item()
    else:
        lines = sphere(rng, (min(_LINES, n), 1, n))
        again = (yield Values((x,)))[0].item()
    if not error and max(value, again) < math.inf:
        error = max(abs(again - value), math.ulp(value))
    known = None if stochastic else again if again < math.inf else value
    probe = yield from _balanced(x, lines, distance, known, error)
    return _scales(probe, n, error, paired=stochastic) if probe.usable else None


def _scales(probe: _Probe, n: int, error: float, *, paired: bool) -> Scales | None:
    r, tilts = probe.distance, probe.tilts
    tilt, bend = _typical(tilts), max(map(abs, probe.bends))
    # The floor keeps a step within a few times the distance that was probed.
    smoothness = max(2 * bend, tilt / 8) / r / r
    if not 0 < smoothness < math.inf:
        return None
    pairs = zip(tilts[::2], tilts[1::2], strict=False) if paired else ()
    spread = _typical([a - b for a, b in pairs]) / math.sqrt(2)
    if spread:
        tilt *= math.sqrt(max(1 - (spread / tilt) ** 2, 1 / len(tilts)))
    slope = math.sqrt(n) * max(tilt, bend / _JUMP) / r
    highest = max(probe.centres) + _JUMP * (max(probe.centres) - min(probe.centres))
    return Scales(highest, slope, smoothness, math.sqrt(n) * spread / r, error, r)
