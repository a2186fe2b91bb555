"""Whether runs do what the pseudocode says, one by one, with directions of the right law."""

from collections.abc import Iterator

import numpy as np

from zoverify.audit import directions
from zoverify.audit.judging import Judge, comes_back, diagnosed, fault, invariant
from zoverify.audit.methods.causes import cause
from zoverify.audit.methods.following import Followed
from zoverify.audit.methods.log import SAME, DepartureError
from zoverify.audit.methods.trials import Trial
from zoverify.audit.objective import UNSHARED, SeededNoise
from zoverify.core.arrays import Array
from zoverify.core.random import generator
from zoverify.harness.results import Finding, badness
from zoverify.simulation import run

_DEPARTURES = "runs that leave the pseudocode"
_FOLLOWED_RUNS = 8


def _runs(trial: Trial) -> int:
    return _FOLLOWED_RUNS if trial.iterations < 100 else 2


def calls(trial: Trial, _judge: Judge) -> Iterator[Finding]:
    """The code must stop, return a point, and leave x0 as it was."""
    reach = float(trial.case.get("mu", trial.case.get("step", 0.0)))
    for number in range(trial.course.subject.count(_runs(trial) // 2)):
        # A step may be far shorter than a perturbation, and x0 must show neither.
        yield comes_back("x0", trial.log(number).drift, reach / 100, trial.course.notes)


def _followed(trial: Trial, count: int) -> tuple[Finding, list[Followed]]:
    followed = []
    for log in map(trial.log, range(trial.course.subject.count(count))):
        try:
            followed.append(trial.follow(log))
        except DepartureError as error:
            return fault(_DEPARTURES, cause(trial, log, error)), []
    return fault(_DEPARTURES, ""), followed


def _directions(followed: list[Followed]) -> Array:
    return np.array([u for one in followed for u in one.directions])


def pseudocode(trial: Trial, _judge: Judge) -> Iterator[Finding]:
    """The points evaluated must be those of the pseudocode, for directions that do not repeat."""
    found, followed = _followed(trial, _runs(trial))
    yield found
    # Below this dimension, two directions can be parallel by chance.
    roomy = directions.ROOMY if trial.course.scheme.law == "rademacher" else 5
    if len(u := _directions(followed)) and trial.problem.n >= roomy:
        yield directions.repeats(u)


def noise(trial: Trial, _judge: Judge) -> Iterator[Finding]:
    """Noise that only adds a constant to f cancels if both points share it, and must be new."""
    yield _followed(trial, _FOLLOWED_RUNS)[0]
    shared, count = trial.course.subject.stochastic is True, 0
    xi = SeededNoise.of(trial.problem, 1.0 if shared else 1e-3)
    for number in range(trial.course.subject.count(_FOLLOWED_RUNS)):
        log = trial.record(number, xi)
        try:
            count += len(trial.follow(log).directions) if shared else len(log.points) // 3
        except DepartureError:
            yield fault(_DEPARTURES, UNSHARED)
    yield xi.renewed(count, "iterations")


def _picks(trial: Trial, followed: list[Followed], level: float) -> Finding:
    picked = np.array([one.picked for one in followed])
    spans = [s for s in trial.course.output.spans(trial.iterations) if picked.min() >= s.start]
    text = "the output is not uniform: iterate {value} is returned in {share} of runs, not {due}"
    return min(
        (directions.evenly(picked - s.start, len(s), level, text) for s in spans), key=badness
    )


def law(trial: Trial, judge: Judge) -> Iterator[Finding]:
    """Follow many runs, and test their directions and the choice of a random output."""
    found, followed = _followed(trial, 128 if trial.iterations < 8 else 32)
    yield found
    course, level = trial.course, judge.level / 4
    if course.output.returns == "random" and trial.budget is None:
        yield _picks(trial, followed, level)
    if not len(u := _directions(followed)):
        return
    if trial.problem.n >= directions.ROOMY:
        yield directions.repeats(u)
        for lag in directions.LAGS:
            yield directions.lagged(u, lag, level, "iterations")
    yield directions.Claimed(str(course.scheme.law)).judge(u, level, generator(trial.seed, 0, 8))


def same_output(trial: Trial, _judge: Judge) -> Iterator[Finding]:
    """Compare with our direct search, on a convex function of one variable.

    There at most one direction descends, so the order of a poll does not matter.
    """
    scheme = trial.course.scheme
    ours = run(scheme.ours(trial.case), trial.problem, 1, trial.iterations, generator(0)).x
    theirs = np.array([trial.log(number).output for number in range(8)])
    distance = float(np.abs(theirs - trial.shift - ours).max())
    yield diagnosed(
        invariant("the distance from our output", distance, "<=", SAME),
        lambda: f"the output is {distance:.2g} away from that of our {scheme.name}",
    )
