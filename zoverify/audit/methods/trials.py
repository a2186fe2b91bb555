"""Runs of a user's method in one case."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from zoverify.audit.calling import CodeError, outputs
from zoverify.audit.checklist import Subject
from zoverify.audit.judging import Samples
from zoverify.audit.methods.log import Log
from zoverify.audit.methods.schemes import keywords_of, problem_of
from zoverify.audit.objective import SeededNoise, moved, plain
from zoverify.core.arrays import Array
from zoverify.evidence.axes import Parameters
from zoverify.problems.problem import Field, Problem

# For each iteration and dimension. Code that takes more is taken to be in an endless loop.
_MOST_EVALUATIONS = 1000


@dataclass(frozen=True)
class Trial:
    """The code on a problem, which it sees as the function `value`, moved by `shift`."""

    subject: Subject
    case: Parameters
    problem: Problem
    value: Field
    shift: Array

    @classmethod
    def of(cls, subject: Subject, case: Parameters) -> "Trial":
        """Set a case up."""
        problem = problem_of(case)
        return cls(subject, case, problem, *moved(problem, subject.seed_of(case)))

    @property
    def x0(self) -> Array:
        """Where the code starts."""
        return self.problem.x0 + self.shift

    @property
    def iterations(self) -> int:
        """How many iterations it is to make."""
        return int(self.case["iterations"])

    def samples(self, value: Field | None = None, noise: SeededNoise | None = None) -> Samples:
        """Return the outputs of independent runs, on `value` plus an offset that noise picks."""
        field, subject, keywords = value or self.value, self.subject, keywords_of(self.case)
        noisy = None if noise is None else noise.added_to(field)
        f = plain(field, self.problem.n, subject.stochastic, noisy)

        def call(x0: Array, rng: Generator) -> object:
            return subject.code(f, x0, rng, **keywords)

        return Samples(call, self.x0, subject.seed_of(self.case), subject.vectorized, block=64)

    def recording(self, evaluated: list[Array]) -> Field:
        """Return the function, which adds each point to a list and ends a run that goes on."""
        most = _MOST_EVALUATIONS * self.iterations * self.problem.n

        def value(x: Array) -> Array:
            evaluated.extend(x.reshape(-1, self.problem.n).copy())
            if len(evaluated) > most:
                raise CodeError(f"does not stop: it has evaluated f {most} times")
            return self.value(x)

        return value

    def log(self, run: int, noise: SeededNoise | None = None) -> Log:
        """Make one run and record it."""
        evaluated: list[Array] = []
        made = self.samples(self.recording(evaluated), noise)
        (output,) = outputs(made.call, self.x0, 1, made.seed, run, vectorized=made.vectorized)
        points = np.reshape(evaluated, (-1, self.problem.n))
        if not np.isfinite(points).all():
            raise CodeError("evaluates f at a point that is NaN or infinite")
        return Log(self.x0, points, self.value(points) if evaluated else np.empty(0), output)
