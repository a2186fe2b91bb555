"""Whether runs do what the pseudocode says, one by one and in law."""

from collections.abc import Iterator

import numpy as np

from zoverify.audit.judging import Judge, diagnosed, invariant, leaves_input, times
from zoverify.audit.methods.following import Follower
from zoverify.audit.methods.log import SAME, DepartureError, Log
from zoverify.audit.methods.polling import follow_polls
from zoverify.audit.methods.schemes import Scheme
from zoverify.audit.methods.trials import Trial
from zoverify.audit.objective import SeededNoise
from zoverify.audit.vectors import features, repeats, same_law
from zoverify.core.arrays import Array, norm
from zoverify.core.random import generator
from zoverify.harness.results import Finding
from zoverify.methods.direct_search import DirectSearch
from zoverify.simulation import run
from zoverify.stats.verdict import Verdict

_FOLLOWED_RUNS = 8
# Below this dimension, two directions can be parallel by chance.
_ROOMY = 5


def calls(trial: Trial, _scheme: Scheme, _judge: Judge) -> Iterator[Finding]:
    """The code must stop, return a point, and leave x0 as it was."""
    yield leaves_input(trial.samples(trial.recording([])), "x0", 4)


def _directions(trial: Trial, scheme: Scheme, log: Log) -> tuple[Array, ...]:
    # RSGF is RG until it picks its output.
    method = scheme.ours(trial.case, "rg" if scheme.output == "any" else None)
    if isinstance(method, DirectSearch):
        follow_polls(method, trial.iterations, log)
        return ()
    mu = float(trial.case.get("mu", 1.0))
    return Follower(method, trial.iterations, mu, scheme.output, trial.value, log).directions()


def _followed(
    trial: Trial, scheme: Scheme, judge: Judge, noise: SeededNoise | None = None
) -> tuple[Finding, list[Array]]:
    """Follow several runs, and return their directions."""
    about, directions = "runs that leave the pseudocode", list[Array]()
    try:
        for number in range(judge.count(_FOLLOWED_RUNS)):
            directions += _directions(trial, scheme, trial.log(number, noise))
    except DepartureError as error:
        return diagnosed(invariant(about, 1, "==", 0), error.__str__), []
    return invariant(about, 0, "==", 0), directions


def pseudocode(trial: Trial, scheme: Scheme, judge: Judge) -> Iterator[Finding]:
    """The points evaluated must be those of the pseudocode, for directions that do not repeat."""
    found, directions = _followed(trial, scheme, judge)
    yield found
    if directions and trial.problem.n >= _ROOMY:
        yield repeats(np.array(directions))


def noise(trial: Trial, scheme: Scheme, judge: Judge) -> Iterator[Finding]:
    """Noise that only adds a constant to f cancels if both points share it, and must be new."""
    xi = SeededNoise.of(trial.problem, 1.0)
    found, directions = _followed(trial, scheme, judge, xi)
    if found.verdict is Verdict.VIOLATED:
        without = _followed(trial, scheme, judge)[0]
        unshared = "the two points of an iteration do not share their noise"
        yield diagnosed(found, lambda: without.message or unshared)
        return
    yield found
    yield diagnosed(
        invariant("different seeds", len(xi.seeds), ">=", len(directions) / 2),
        lambda: (
            f"noise is reused: {len(directions)} iterations had {len(xi.seeds)} different seeds"
        ),
    )


def _moves(trial: Trial, x: Array) -> Array:
    """Return x − x₀. A start that comes back in single precision has not moved."""
    moves: Array = x - trial.problem.x0
    return np.where(np.abs(moves).max(axis=1, keepdims=True) > SAME, moves, 0.0)


def _features(trial: Trial, x: Array) -> dict[str, Array]:
    problem = trial.problem
    moves = features(_moves(trial, x), problem.gradient(problem.x0), "the move")
    return moves | {"f at the output": problem.value(x)}


def _wrong_law(trial: Trial, scheme: Scheme, found: Finding, theirs: Array, ours: Array) -> str:
    text = f"{found.about} differs from our {scheme.name}'s, by {found.measured:.2f} in probability"
    a, b = (norm(_moves(trial, x)) for x in (theirs, ours))
    if abs((stays := np.mean(a == 0)) - (should := np.mean(b == 0))) > 0.05:
        return f"{text}; it returns x0 in {stays:.0%} of runs, and ours in {should:.0%}"
    factor = float(a.mean() / b.mean())
    return f"{text}; it moves {times(factor)} × as far" if abs(factor - 1) > 0.1 else text


def law(trial: Trial, scheme: Scheme, judge: Judge) -> Iterator[Finding]:
    """Compare the outputs in law with those of our implementation."""
    problem, samples = trial.problem, trial.samples()
    count = judge.count(4096 if trial.iterations < 8 else 1024)
    theirs = samples.first(count) - trial.shift
    rng = generator(samples.seed, 0, 3)
    ours = run(scheme.ours(trial.case), problem, 8 * count, trial.iterations, rng).x
    found = same_law(_features(trial, theirs), _features(trial, ours), judge.level)
    yield diagnosed(found, lambda: _wrong_law(trial, scheme, found, theirs, ours))


def same_output(trial: Trial, scheme: Scheme, _judge: Judge) -> Iterator[Finding]:
    """Compare with our direct search, on a convex function of one variable.

    There at most one direction descends, so the order of a poll does not matter.
    """
    ours = run(scheme.ours(trial.case), trial.problem, 1, trial.iterations, generator(0)).x
    distance = float(np.abs(trial.samples().first(8) - trial.shift - ours).max())
    yield diagnosed(
        invariant("the distance from our output", distance, "<=", SAME),
        lambda: f"the output is {distance:.2g} away from that of our {scheme.name}",
    )
