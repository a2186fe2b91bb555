"""Searches an experiment's axes for its worst ratio, and shrinks what breaks the bound.

Hypothesis explores, a compass search climbs from the best case so far, and the case that they pick
is judged again on fresh samples, so that the choice adds nothing to the rate of false alarms.
"""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from zoverify.core.random import derived_seed, generator
from zoverify.evidence.axes import Axis, Parameters, Scalar
from zoverify.harness.execute import Task, execute
from zoverify.harness.results import Outcome
from zoverify.harness.suite import check_of
from zoverify.stats.verdict import Verdict

# Shrinking stops short of the edge of a violation, where confirming it would take too long.
_CLEAR_RATIO = 1.25
_SHRINK_PROBES = 30
# Hypothesis mixes constants from whatever modules are loaded into its draws, which would make a
# search depend on the worker. It leaves out small integers, so every draw is an index below 100.
_TICKS = 24


@dataclass(frozen=True)
class Found:
    """The cases that a search picked, judged afresh, and how many it looked at."""

    outcomes: list[Outcome]
    probes: int


def _score(outcome: Outcome) -> float:
    """Rank a probe. A violation or a crash outranks any ratio of a case that passes."""
    if outcome.refused:
        return -1.0
    ratio = min(outcome.ratio or 0.0, 1e3)
    return ratio + {Verdict.VIOLATED: 4e3, Verdict.ERROR: 2e3}.get(outcome.verdict, 0.0)


@dataclass
class _Prober:
    """Looks at cases with one seed, so that sampled ratios vary smoothly with the parameters."""

    task: Task
    seen: dict[str, Outcome] = field(default_factory=dict)

    def __call__(self, parameters: Parameters) -> Outcome:
        key = json.dumps(parameters, sort_keys=True)
        if key not in self.seen:
            case = replace(self.task.case, parameters=parameters)
            self.seen[key] = execute(replace(self.task, case=case), probe=True)
        return self.seen[key]

    @property
    def best(self) -> Outcome:
        return max(self.seen.values(), key=_score)


def candidates(axis: Axis) -> list[Scalar]:
    """Return what Hypothesis draws from: the listed values and the range, with its ends often."""
    if axis.span is None:
        return list(axis.values)
    low, high = axis.span
    listed = [v for v in axis.values if not axis.whole or low <= float(v) <= high]
    return [
        *listed * 2,
        *[axis.at(0), axis.at(1)] * 3,
        *(axis.at(i / _TICKS) for i in range(1, _TICKS)),
    ]


def _explore(probe: _Prober, axes: Mapping[str, Axis], count: int, seed: int) -> None:
    import hypothesis
    from hypothesis import strategies as st

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=count,
        database=None,
        deadline=None,
        phases=(hypothesis.Phase.generate, hypothesis.Phase.target),
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(st.tuples(*(st.sampled_from(candidates(axis)) for axis in axes.values())))
    def look(values: tuple[Scalar, ...]) -> None:
        hypothesis.target(_score(probe(dict(zip(axes, values, strict=True)))))

    look()


def _neighbours(
    parameters: Parameters, axes: Mapping[str, Axis], stride: float
) -> Iterator[tuple[str, Scalar]]:
    for name, axis in axes.items():
        if axis.span is None:
            yield from ((name, value) for value in axis.values)
        else:
            position = axis.position(float(parameters[name]))
            yield from ((name, axis.at(position + move)) for move in (-stride, stride))


def _climb(probe: _Prober, axes: Mapping[str, Axis], budget: int, seed: int) -> None:
    """Move one parameter at a time, and halve the stride when no move helps."""
    rng, stride = generator(seed), 0.3
    while stride > 1e-3:
        before = probe.best
        moves = list(_neighbours(before.case.parameters, axes, stride))
        for index in rng.permutation(len(moves)):
            if len(probe.seen) >= budget or probe.best.verdict is Verdict.VIOLATED:
                return
            probe(probe.best.case.parameters | dict([moves[index]]))
        if _score(probe.best) <= _score(before) * (1 + 1e-6):
            stride /= 2


def _simpler(axis: Axis, value: Scalar) -> list[Scalar]:
    """Return simpler values to try, simplest first."""
    if axis.whole and axis.span:
        low, whole = int(axis.span[0]), int(value)
        return [v for v in (low, (low + whole) // 2, (low + 3 * whole) // 4) if v < whole]
    if value in axis.values:
        return list(axis.values[: axis.values.index(value)])
    return [axis.values[0], float(f"{value:.1g}")] if axis.span and isinstance(value, float) else []


def _shrink(probe: _Prober, axes: Mapping[str, Axis], start: Outcome) -> Parameters:
    """Simplify each parameter for as long as the case stays clearly broken."""
    # A sampled ratio wanders, so a simpler case may keep a little less of the excess.
    needed = 1 + 0.8 * (min(start.ratio or _CLEAR_RATIO, _CLEAR_RATIO) - 1)

    def broken(outcome: Outcome) -> bool:
        if outcome.ratio is None or outcome.verdict is Verdict.HOLDS:
            return outcome.verdict is Verdict.VIOLATED
        return outcome.ratio >= needed

    current, budget = start.case.parameters, len(probe.seen) + _SHRINK_PROBES
    for name, axis in axes.items():
        while len(probe.seen) < budget:
            tries = (
                current | {name: v} for v in _simpler(axis, current[name]) if v != current[name]
            )
            simpler = next((case for case in tries if broken(probe(case))), None)
            if simpler is None:
                break
            current = simpler
    return current


def search(task: Task, start: Outcome) -> Found:
    """Search from the worst listed case of an experiment, which `task` describes."""
    case = task.case
    experiment = check_of(case.statement, task.source).experiments[case.experiment]
    axes, probe = experiment.axes, _Prober(task)
    first = start
    if start.verdict is not Verdict.VIOLATED:
        budget = round(task.settings.effort.probes * experiment.search)
        seed = derived_seed(task.settings.seed, "search", case.statement, case.experiment)
        # The start keeps the ratio that it was judged to have, and costs no probe.
        probe.seen[json.dumps(case.parameters, sort_keys=True)] = start
        _explore(probe, axes, max(budget // 2, 1), seed)
        _climb(probe, axes, budget + 1, seed)
        if probe.best is start:
            return Found([], len(probe.seen) - 1)
        start = probe.best

    def afresh(parameters: Parameters, stream: int) -> Outcome:
        fresh = replace(case, parameters=parameters, stream=stream)
        return replace(execute(replace(task, case=fresh, level=task.level / 3)), searched=True)

    outcome, undecided = afresh(start.case.parameters, 1), []
    if outcome.verdict is Verdict.INCONCLUSIVE:
        # The noisiest case often has the highest ratio by chance, and must not hide the others.
        decided = [o for o in probe.seen.values() if o.verdict is not Verdict.INCONCLUSIVE]
        if (best := max(decided, key=_score, default=first)) not in (
            first,
            start,
        ) and not best.refused:
            outcome, undecided = afresh(best.case.parameters, 3), [outcome]
    if outcome.verdict is Verdict.VIOLATED:
        simplest = _shrink(probe, axes, outcome)
        if (
            simplest != outcome.case.parameters
            and (small := afresh(simplest, 2)).verdict is Verdict.VIOLATED
        ):
            outcome = small
    return Found([*undecided, outcome], len(probe.seen))
