"""The functions, points and values of μ at which an estimator is called."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from zoverify.audit.calling import Call, outputs
from zoverify.audit.estimators.kinds import KINDS, Kind
from zoverify.audit.estimators.recording import Recorder
from zoverify.audit.judging import Samples
from zoverify.audit.meter import Meter
from zoverify.audit.objective import Function, Noisy, moved, plain
from zoverify.audit.subject import Subject
from zoverify.core.arrays import Array, norm, unit
from zoverify.estimators.named import parts_of
from zoverify.evidence.axes import Parameters
from zoverify.problems.families import family
from zoverify.problems.problem import Field, Problem
from zoverify.problems.smooth import signed_square, uneven_start
from zoverify.problems.transforms import started_at, transformed

# In this dimension two random directions are never parallel, even if their entries are ±1.
_PROBE_N = 61


def _linear(n: int) -> Problem:
    a = unit(uneven_start(n))
    return Problem("linear", lambda x: x @ a, lambda _: a, np.zeros(n), lipschitz=1.0)


def _cubes(n: int) -> Problem:
    third = np.full(n, 1 / 3)
    return Problem("cubes", lambda x: (x * x * x) @ third, lambda x: x * x, np.zeros(n))


_OWN: dict[str, Callable[[int], Problem]] = {
    "linear": _linear,
    "cubes": _cubes,
    "signed-square": lambda n: started_at(signed_square(n), 0.0),
}
# These are Σ sign(xᵢ)|xᵢ|ᵖ/p at 0, where the gradient vanishes and the mean of g is all bias.
POWERS = {"signed-square": 2, "cubes": 3}


def case(problem: str, n: int, mu: float, f_scale: float = 1.0) -> Parameters:
    """Return the parameters of a site."""
    parameters: Parameters = {"problem": problem, "n": n, "mu": float(f"{mu:.2g}")}
    return parameters if f_scale == 1 else parameters | {"f_scale": f_scale}


SIMPLEST = case("linear", 2, 0.01)
# Here directions are told apart, and curvature tells a forward difference from a central one.
WIDE = case("ellipsoid", 64, 0.1)


@dataclass(frozen=True)
class Site:
    """A problem's start, where the code sees the point x of the function `value`."""

    case: Parameters
    problem: Problem
    value: Field
    x: Array
    mu: float
    samples: Samples
    records: Recorder

    @property
    def gradient(self) -> Array:
        """∇f(x)."""
        return self.problem.gradient(self.problem.x0)

    def mean(self, kind: Kind | None) -> Array:
        """Return ∇f_μ(x) for the smoothing that belongs to a kind, or ∇f(x) if there is none."""
        name, n = str(self.case["problem"]), len(self.x)
        if kind is not None and name == "sines":
            return kind.law.damping(n, self.mu) * self.gradient
        if kind is not None and (p := POWERS.get(name)):
            return np.full(n, self.mu ** (p - 1) * kind.law.moment(n, p + 1) / p)
        return self.gradient


@dataclass
class Bench:
    """An estimator under audit, with the samples that it has given so far.

    Most of its calls are read in the case `wide`.
    """

    subject: Subject
    simplest: Parameters = field(default_factory=SIMPLEST.copy)
    wide: Parameters = field(default_factory=WIDE.copy)
    notes: set[str] = field(default_factory=set)
    _sites: dict[str, Site] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.meter = Meter(self.subject.limits)

    @property
    def kind(self) -> Kind | None:
        """What it claims to be, if that is one of the kinds whose moments are known."""
        name = "-".join(parts_of(self.subject.like or ""))
        return KINDS.get(name) if self.subject.scale == "exact" else None

    def _call(self, f: Function, mu: float) -> Call:
        code = self.subject.instance()

        def call(x: Array, rng: Generator) -> object:
            self.meter.charge()
            return code(f, x, mu, rng)

        return call

    def site(self, case: Parameters) -> Site:
        """Return the site with these parameters."""
        key = json.dumps(case, sort_keys=True)
        if key not in self._sites:
            name, n, mu = str(case["problem"]), int(case["n"]), float(case["mu"])
            problem = _OWN[name](n) if name in _OWN else family(name, n)
            problem = transformed(problem, f_scale=float(case.get("f_scale", 1.0)))
            # f(x) is large enough to show if it is left out, and no larger, to spare float32.
            height = mu * float(norm(problem.gradient(problem.x0)))
            seed = self.subject.seed_of(case)
            value, shift = moved(problem, seed, height - float(problem.value(problem.x0)))
            x, f = problem.x0 + shift, plain(value, n, self.subject.stochastic)
            samples = Samples(self._call(f, mu), x, seed, self.subject.vectorized)
            records = Recorder(
                self.subject, self.meter, value, lambda y: problem.gradient(y - shift), x, mu, seed
            )
            self._sites[key] = Site(case, problem, value, x, mu, samples, records)
        return self._sites[key]

    def under_noise(self, site: Site, noisy: Noisy) -> Site:
        """Return a site with new samples, of a function that depends on its seed."""
        call = self._call(plain(site.value, len(site.x), self.subject.stochastic, noisy), site.mu)
        return replace(
            site, samples=Samples(call, site.x, site.samples.seed, self.subject.vectorized)
        )

    def _spike(self, line: int) -> tuple[bool, int]:
        """Call the code at 0, on a function that vanishes off one of the lines that it tries.

        Returns whether the estimate felt it, and how many lines were tried.
        """
        lines: dict[bytes, int] = {}

        def at(point: Array) -> float:
            side = float(np.sign(point[0]))
            key = (side * point).tobytes()
            return side * (lines.setdefault(key, len(lines)) == line) if side else 0.0

        def value(points: Array) -> Array:
            return np.reshape([at(p) for p in points.reshape(-1, _PROBE_N)], points.shape[:-1])

        call = self._call(plain(value, _PROBE_N, self.subject.stochastic), 1.0)
        seed, vectorized = self.subject.seed_of({"line": line}), self.subject.vectorized
        g = outputs(call, np.zeros(_PROBE_N), 1, seed, 0, vectorized=vectorized)
        return bool(g.any()), len(lines)

    @cached_property
    def batch(self) -> int:
        """How many directions an estimate averages: those whose values it depends on.

        Counting evaluations would not do, since code may evaluate f for its log. It may do so only
        now and then, so the count is the median of three.
        """
        if self.subject.batch is not None:
            return self.subject.batch
        counts = (sum(self._spike(j)[0] for j in range(self._spike(-1)[1])) for _ in range(3))
        return max(sorted(counts)[1], 1)
