"""Runs of a user's method in one case."""

import json
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from zoverify.audit.calling import Call, CodeError, drift_of, outputs
from zoverify.audit.judging import Samples
from zoverify.audit.meter import Meter
from zoverify.audit.methods.following import Followed, Follower
from zoverify.audit.methods.interfaces import asked_and_told, interface_of
from zoverify.audit.methods.log import DepartureError, Log
from zoverify.audit.methods.outputs import Output
from zoverify.audit.methods.polling import follow_polls
from zoverify.audit.methods.schemes import Scheme, keywords_of, problem_of
from zoverify.audit.objective import Function, SeededNoise, moved, plain
from zoverify.audit.subject import Interface, Subject
from zoverify.core.arrays import Array
from zoverify.core.random import generator
from zoverify.evidence.axes import Parameters
from zoverify.methods.direct_search import DirectSearch
from zoverify.problems.problem import Field, Problem

# For each iteration and dimension. Code that takes more is taken to be in an endless loop.
_MOST_EVALUATIONS = 1000


@dataclass
class Course:
    """A method under audit, with its runs so far."""

    subject: Subject
    scheme: Scheme
    meter: Meter
    notes: set[str] = field(default_factory=set)
    _trials: dict[str, "Trial"] = field(default_factory=dict)

    @cached_property
    def interface(self) -> Interface:
        """How the code is run."""
        return interface_of(self.subject)

    @property
    def central(self) -> bool:
        """Whether the code claims central differences."""
        return (self.subject.difference or self.scheme.difference) == "central"

    @property
    def output(self) -> Output:
        """What the code claims to return."""
        returns = self.subject.returns or self.scheme.returns
        return Output(returns, returns == self.scheme.returns)

    def trial(self, case: Parameters) -> "Trial":
        """Return the code on the problem of a case."""
        if (key := json.dumps(case, sort_keys=True)) not in self._trials:
            problem = problem_of(case)
            value, shift = moved(problem, self.subject.seed_of(case))
            self._trials[key] = Trial(self, case, problem, value, shift)
        return self._trials[key]


@dataclass(frozen=True)
class Trial:
    """The code on a problem, which it sees as the function `value`, moved by `shift`."""

    course: Course
    case: Parameters
    problem: Problem
    value: Field
    shift: Array
    _logs: dict[int, Log] = field(default_factory=dict)

    @property
    def x0(self) -> Array:
        """Where the code starts."""
        return self.problem.x0 + self.shift

    @property
    def seed(self) -> int:
        """The seed of the case."""
        return self.course.subject.seed_of(self.case)

    @property
    def iterations(self) -> int:
        """How many iterations it is to make, or to have the budget for."""
        return int(self.case["iterations"])

    @property
    def _cost(self) -> int:
        """The most evaluations that an iteration needs."""
        return 2 * self.problem.n + 1 if self.course.scheme.law is None else 3

    @property
    def budget(self) -> int | None:
        """The evaluations that the code is given, if it takes no number of iterations."""
        if self.course.interface == "iterations":
            return None
        # A poll that succeeds ends early, so direct search gets half of the most that it needs.
        return self._cost * -(-self.iterations // (1 if self.course.scheme.law else 2)) + 1

    def _call(self, f: Function) -> Call:
        subject, keywords = self.course.subject, keywords_of(self.case)
        if self.budget is not None:
            del keywords["iterations"]
            keywords["evaluations"] = self.budget

        def call(x0: Array, rng: Generator) -> object:
            code = subject.instance()
            if self.course.interface == "ask-tell":
                code = partial(asked_and_told, code, seeded=subject.stochastic is True)
            self.course.meter.charge()
            return code(f, x0, rng, **keywords)

        return call

    def samples(self) -> Samples:
        """Return the outputs of independent runs."""
        subject = self.course.subject
        call = self._call(plain(self.value, self.problem.n, subject.stochastic))
        return Samples(call, self.x0, self.seed, subject.vectorized, block=64)

    def record(self, run: int, noise: SeededNoise | None = None) -> Log:
        """Make the run with this number anew. Noise adds an offset to each value."""
        n, subject, own = self.problem.n, self.course.subject, generator(self.seed, run, 6)
        most, evaluated, drifts = _MOST_EVALUATIONS * self.iterations * n, list[Array](), [0.0]

        def value(x: Array, seed: ArrayLike | None = None) -> Array:
            evaluated.extend(x.reshape(-1, n).copy())
            if len(evaluated) > most:
                raise CodeError(f"does not stop: it has evaluated f {most} times")
            return self.value(x) + (noise.offsets(seed, x.shape[:-1], own) if noise else 0.0)

        def watched(x0: Array, rng: Generator) -> object:
            output = self._call(plain(value, n, subject.stochastic, value))(x0, rng)
            drifts.append(drift_of(self.x0, x0))
            return output

        (output,) = outputs(watched, self.x0, 1, self.seed, run, vectorized=subject.vectorized)
        points = np.reshape(evaluated, (-1, n))
        if not np.isfinite(points).all():
            raise CodeError("evaluates f at a point that is NaN or infinite")
        values = self.value(points) if evaluated else np.empty(0)
        return Log(self.x0, points, values, output, drifts[-1])

    def log(self, run: int) -> Log:
        """Return the run with this number. It is kept, so that all checks share it."""
        if run not in self._logs:
            self._logs[run] = self.record(run)
        return self._logs[run]

    def _within_budget(self, log: Log, output: Output) -> None:
        count, budget = len(log.points), self.budget
        if budget is None:
            return
        # The last iteration may end, and the output be evaluated, past the budget.
        if count > budget + self._cost + 1 or (3 * count < budget and output.returns != "random"):
            raise DepartureError(f"the code evaluates f {count} times, on a budget of {budget}")
        if count < 0.9 * budget - 2 * self._cost and output.returns != "random":
            self.course.notes.add("the code leaves more than a tenth of its budget unspent")

    def follow(
        self, log: Log, output: Output | None = None, central: bool | None = None, extra: int = 0
    ) -> Followed:
        """Follow a run as the code claims to be, or with another output, difference or length.

        Raises
        ------
        DepartureError
            If no run of the pseudocode is this one.
        """
        course, output = self.course, output or self.course.output
        self._within_budget(log, output)
        method, count = course.scheme.ours(self.case), self.budget or self.iterations + extra
        if isinstance(method, DirectSearch):
            follow_polls(method, count, log, open_ended=self.budget is not None)
            return Followed((), 0)
        central = course.central if central is None else central
        mu, open_ended = float(self.case.get("mu", 1.0)), self.budget is not None
        return Follower(method, count, mu, output, self.value, log, central, open_ended).follow()
