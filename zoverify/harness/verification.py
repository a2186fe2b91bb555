"""A whole run: the planned cases, then a search from the worst of each experiment."""

import platform
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from importlib.metadata import version
from typing import TypeVar

import zoverify
from bounds import UnmetHypothesisError
from zoverify.harness import plan
from zoverify.harness.execute import Task, execute
from zoverify.harness.results import Outcome, Results, badness
from zoverify.harness.search import search
from zoverify.harness.settings import Settings
from zoverify.harness.suite import Check
from zoverify.harness.summary import summarise
from zoverify.harness.workers import Workers
from zoverify.stats.verdict import Verdict

T = TypeVar("T")
# Told the name of a phase, how many of its tasks are done, and how many it has.
Progress = Callable[[str, int, int], None]

# α is split as if there were this many statements, so that selecting some changes no verdict.
_SHARES = 256


def versions() -> dict[str, str]:
    """Return the versions that results can depend on."""
    libraries = {
        name: version(name) for name in ("numpy", "scipy", "sympy", "mpmath", "hypothesis")
    }
    return {"zoverify": zoverify.__version__, "python": platform.python_version(), **libraries}


def _tasks(check: Check, settings: Settings, level: float) -> list[Task]:
    """Split a statement's level over its planned cases and one search for each experiment."""
    cases = plan.cases(check, settings)
    shares = len(cases) + len(check.experiments)
    return [Task(case, settings, level / shares, check.source) for case in cases]


def _starts(check: Check, judged: Sequence[tuple[Task, Outcome]]) -> Iterator[tuple[Task, Outcome]]:
    """Yield the worst planned case of each experiment that has something to search."""
    for name, experiment in check.experiments.items():
        own = [pair for pair in judged if pair[0].case.experiment == name]
        task, outcome = max(own, key=lambda pair: badness(pair[1]))
        measures = any(found.claim is not None for found in outcome.findings)
        if (
            measures
            and experiment.axes
            and experiment.search
            and outcome.verdict is not Verdict.ERROR
        ):
            yield task, outcome


def verify(
    checks: Sequence[Check],
    settings: Settings,
    workers: Workers,
    progress: Progress = lambda *_: None,
) -> Results:
    """Judge the statements.

    Raises
    ------
    UnmetHypothesisError
        If a planned case lies outside its statement's hypotheses.
    """
    began, level = time.perf_counter(), settings.alpha / max(_SHARES, len(checks))

    def run(phase: str, calls: Sequence[Callable[[], T]]) -> list[T]:
        done: dict[int, T] = {}
        progress(phase, 0, len(calls))
        for index, result in workers(calls):
            if isinstance(result, Outcome) and result.refused:
                where = ", ".join(f"{k} = {v}" for k, v in result.case.parameters.items())
                raise UnmetHypothesisError(f"{result.message}, which fails in the case {where}")
            done[index] = result
            progress(phase, len(done), len(calls))
        return [done[index] for index in range(len(calls))]

    tasks = [task for check in checks for task in _tasks(check, settings, level)]
    judged: dict[str, list[tuple[Task, Outcome]]] = {check.statement.id: [] for check in checks}
    for task, outcome in zip(
        tasks, run("cases", [partial(execute, t) for t in tasks]), strict=True
    ):
        judged[task.case.statement].append((task, outcome))

    starts = [start for check in checks for start in _starts(check, judged[check.statement.id])]
    searches = run("search", [partial(search, *start) for start in starts])

    results = []
    for check in checks:
        id_ = check.statement.id
        found = [
            f for (task, _), f in zip(starts, searches, strict=True) if task.case.statement == id_
        ]
        outcomes = [outcome for _, outcome in judged[id_]] + [f.outcome for f in found if f.outcome]
        results.append(
            summarise(check.statement, outcomes, sum(f.probes for f in found), level, check.source)
        )
    return Results(
        1,
        settings.seed,
        results,
        settings.profile,
        settings.alpha,
        settings.scale_bound,
        round(time.perf_counter() - began, 2),
        versions(),
    )
