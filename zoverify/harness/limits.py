"""What a run may ask of a machine: sizes, checked before it starts, and time."""

import math

from zoverify.core.limits import CASES, DIMENSION, ITERATIONS, require_at_most
from zoverify.evidence.axes import Scalar
from zoverify.evidence.experiment import Experiment
from zoverify.harness.results import Case
from zoverify.harness.settings import Profile
from zoverify.harness.suite import Check

# Seconds for one case or one search: ten times or more what ours take in quick and standard.
TIME_LIMITS = {"quick": 60.0, "standard": 900.0, "full": 10_800.0}
# A count in a saved case may be this many times the largest that its experiment tries.
_BEYOND = 100
_SIZES = {"n": DIMENSION, "iterations": ITERATIONS}


def _require_size(where: str, name: str, value: Scalar) -> None:
    if name in _SIZES and not isinstance(value, str):
        require_at_most(f"{name} in {where}", value, _SIZES[name])


def require_within_limits(case: Case) -> None:
    """Refuse a case whose dimension or number of iterations is past its limit."""
    for name, value in case.parameters.items():
        _require_size(case.statement, name, value)


def require_affordable(check: Check, profile: Profile) -> None:
    """Refuse a check that has too many cases, or whose cases or search reach too large a size."""
    for experiment in check.experiments.values():
        where = f"the experiment {experiment.name} of {check.statement.id}"
        counts = []
        for name, axis in experiment.axes.items():
            listed = axis.values + axis.more * profile.extended
            counts.append(len(listed))
            tight = (case[name] for case in experiment.also if name in case)
            for value in (*listed, *tight, *(axis.span or ())):
                _require_size(where, name, value)
        cases = max([math.prod(counts[: experiment.crossed]), *counts])
        require_at_most(f"the number of cases in {where}", cases, CASES)


def require_replayable(case: Case, experiment: Experiment) -> None:
    """Refuse a saved case in which any other count is far beyond what its experiment tries."""
    for name, value in case.parameters.items():
        axis = experiment.axes[name]
        tried = (
            *axis.values,
            *axis.more,
            *(axis.span or ()),
            *(c.get(name, 0) for c in experiment.also),
        )
        if (
            name not in _SIZES
            and all(isinstance(v, int) for v in axis.values)
            and not isinstance(value, str)
        ):
            largest = max(abs(float(v)) for v in tried)
            require_at_most(
                f"{name} in {case.statement}", abs(value), int(_BEYOND * max(largest, 1))
            )
