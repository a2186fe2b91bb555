"""Searches the generated functions of a class for one that comes near its certified worst case."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from zoverify.certificates.description import CertificateError, Question
from zoverify.certificates.solver import Solution
from zoverify.core.arrays import Array
from zoverify.core.inputs import InputError
from zoverify.core.random import generator
from zoverify.evidence.quantities import QUANTITIES, sampler
from zoverify.evidence.traced import Configured, in_regime, typical
from zoverify.problems.generated import changing
from zoverify.problems.generated.building import build
from zoverify.problems.generated.shape import Shape
from zoverify.problems.problem import Problem
from zoverify.problems.transforms import started_at, transformed
from zoverify.stats import betting, normal

# A function's own figure is lowered by this many standard errors.
_DOUBT = 3
_LEVEL = 1e-12


class BeatenError(CertificateError):
    """Real runs did worse than a certificate allows, so one of its facts or the trace is wrong."""


class Candidate(NamedTuple):
    """A shape, and its start as a share of the farthest that is allowed."""

    shape: Shape
    start: float = 1.0


class Attained(NamedTuple):
    """A function of the class, the mean of real runs on it, and a lower limit on that mean."""

    problem: Problem
    mean: float
    lower: float


def member(q: Question, candidate: Candidate) -> Problem | None:
    """Scale a shape to the class's constants, if it is of that class."""
    try:
        plain = build(candidate.shape, q.n)
    except InputError:
        return None
    own = plain.smoothness if q.L else plain.lipschitz
    if own is None or (q.convex and not plain.convex):
        return None
    if q.L and plain.strong_convexity / own < q.tau / q.L * (1 - 1e-12):
        return None
    plain = started_at(plain, candidate.start)
    # Values scale with lengths squared on a smooth class, and with lengths on a Lipschitz one.
    power, factor = (2, q.L / own) if q.L else (1, (q.L0 or 0.0) / own)
    gap = factor * float(plain.gap(plain.x0))
    by_gap = (q.gap0 / gap) ** (1 / power) if q.gap0 and gap else math.inf
    length = min(q.R or math.inf, by_gap)
    length = typical(q).radius if length == math.inf else length
    return in_regime(transformed(plain, f_scale=factor * length**power, x_scale=length), q)


def _suggested(q: Question, solution: Solution) -> Iterator[Candidate]:
    """Yield the shapes that the program's worst run points to, and then the exemplars."""
    radius, floor = typical(q).radius, q.tau / q.L if q.L else 0.0

    def near(value: float, *factors: float) -> list[float]:
        return [float(f"{min(max(value * f, floor, 1e-9), 1.0):.3g}") for f in factors]

    # Its last gradient is the slope of a long linear piece, or a curvature times the distance.
    slope = solution.last_slope / (q.L * radius if q.L else q.L0 or 1.0)
    shapes: list[Shape] = []
    if q.L:
        for knot in near(slope / max(1 - floor, 1e-9) if not floor else slope, 1, 0.6, 1.6):
            levels = (floor, 1.0, floor)
            shapes.append(Shape("pieces", (-knot, knot), levels, rest=1.0 if floor else 0.0))
        # The far knot holds L up, where the function is a quadratic of less curvature.
        shapes += [Shape("pieces", (-1e3,), (1.0, bend)) for bend in near(slope, 0, 2, 1e9)]
        shapes.append(Shape("pieces", (0.0,), (floor, 1.0)))
    else:
        shapes += [
            Shape("kinks", (0.0,), (-1.0, rise), rest=0.0) for rise in near(slope, 1, 0.5, 1e9)
        ]
        shapes.append(Shape("rings", (1e-6,), (1.0, 0.0)))
    yield from map(Candidate, dict.fromkeys(shapes))
    if q.sigma or q.delta or solution.has_bias:
        yield from (Candidate(shape, 0.0) for shape in shapes[-2:])
    yield from map(Candidate, changing.EXEMPLARS)


@dataclass
class _Trials:
    """Scores candidates on one seed, so that their differences are not noise."""

    q: Question
    method: Configured
    iterations: int
    seed: int
    scores: dict[Candidate, float] = field(default_factory=dict)

    def samples(self, problem: Problem, runs: int, rng: Generator) -> Array:
        last = np.array([self.iterations])
        draw = sampler(QUANTITIES[self.q.quantity], self.method.runs(problem), problem, last)
        block = max(2**16 // self.q.n, 1)
        with np.errstate(all="ignore"):
            return np.concatenate(
                [draw(rng, min(block, runs - i))[:, 0] for i in range(0, runs, block)]
            )

    def score(self, candidate: Candidate) -> None:
        if candidate not in self.scores and (problem := member(self.q, candidate)):
            runs = max(min(self.method.pace.batch, 2**12 // self.q.n), 8)
            self.scores[candidate] = _lowered(
                self.samples(problem, runs, generator(self.seed, 0)), 1
            )

    @property
    def best(self) -> Candidate:
        return max(self.scores, key=self.scores.__getitem__)


def _lowered(samples: Array, errors: float) -> float:
    return max(float(samples.mean()) - errors * normal.standard_error(samples), 0.0)


def _neighbours(best: Candidate, stride: float, rng: Generator) -> Iterator[Candidate]:
    for factor in (math.exp(stride), math.exp(-stride)):
        with suppress(InputError):
            knots = tuple(float(f"{knot * factor:.3g}") for knot in best.shape.knots)
            yield best._replace(shape=replace(best.shape, knots=knots))
    yield from (best._replace(shape=s) for s in changing.neighbours(best.shape, stride, rng)[:8])


def attain(
    q: Question,
    method: Configured,
    iterations: int,
    solution: Solution,
    *,
    probes: int,
    runs: int,
    seed: int,
) -> Attained:
    """Return the worst function that some `probes` find, as fresh `runs` measure it.

    Raises
    ------
    BeatenError
        If it does worse than the certified bound, beyond chance.
    """
    trials, rng, stride = _Trials(q, method, iterations, seed), generator(seed, 1), 0.3
    for candidate in _suggested(q, solution):
        if len(trials.scores) < probes:
            trials.score(candidate)
    while (
        stride > 0.02
        and len(trials.scores) < probes
        and max(trials.scores.values()) < 0.99 * solution.bound
    ):
        before = trials.best
        for candidate in _neighbours(before, stride, rng):
            if len(trials.scores) < probes and trials.best == before:
                trials.score(candidate)
        stride /= 2 if trials.best == before else 1
    problem = member(q, trials.best)
    assert problem is not None
    samples = trials.samples(problem, runs, generator(seed, 2))
    steady = np.ptp(samples) == 0
    surely = float(samples[0]) if steady else betting.lower_limit(samples, _LEVEL)
    # The method's own rounding is not certified, and leaves about this much of the start.
    rounding = 1e-12 * float(QUANTITIES[q.quantity].of(problem)(problem.x0))
    if surely > solution.bound * (1 + 1e-6) + rounding:
        raise BeatenError(
            f"real runs of {method.name} reach {surely:.6g} on {problem.name}, "
            f"above the certified {solution.bound:.6g}"
        )
    return Attained(problem, float(samples.mean()), min(_lowered(samples, _DOUBT), solution.bound))
