"""Whole cases of our experiments, and the property that each should have."""

from hypothesis import assume, target
from hypothesis import strategies as st

from bounds import Statement
from zoverify.harness.execute import Task, execute
from zoverify.harness.results import Case
from zoverify.harness.settings import Settings
from zoverify.harness.suite import check_of
from zoverify.stats.verdict import Verdict
from zoverify.strategies.axes import from_axes
from zoverify.strategies.symbols import resolved

# Small enough that a million examples still make a false alarm as rare as in a run of `verify`.
_LEVEL = 1e-12


def cases(statement: Statement | str) -> st.SearchStrategy[Case]:
    """Draw cases of the experiments on one of our statements: problem, noise, method and seed."""
    id_ = resolved(statement).id
    return st.one_of(
        [
            st.builds(
                Case,
                st.just(id_),
                st.just(name),
                from_axes(experiment.axes),
                st.integers(0, 99),
                st.just(0),
            )
            for name, experiment in check_of(id_).experiments.items()
        ]
    )


def check(case: Case, scale_bound: float = 1.0) -> None:
    """Fail a Hypothesis test if a case breaks its bound, and steer the test to higher ratios.

    It looks at one batch of samples, and at more only if those suggest a violation. Passing is no
    verdict that the case holds.
    """
    task = Task(case, Settings(scale_bound=scale_bound), _LEVEL)
    outcome = execute(task, probe=True)
    assume(not outcome.refused)
    suspect = outcome.verdict is Verdict.INCONCLUSIVE and (outcome.ratio or 0.0) > 1.1
    if suspect or outcome.verdict is Verdict.VIOLATED:
        outcome = execute(task)
    if outcome.verdict in (Verdict.VIOLATED, Verdict.ERROR):
        raise AssertionError(f"{case.statement} {outcome.verdict} in {case}: {outcome.message}")
    target(outcome.ratio or 0.0, label="ratio")
