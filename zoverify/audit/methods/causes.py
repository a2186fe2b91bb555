"""Names the cause when a run leaves the pseudocode."""

from collections.abc import Sequence
from contextlib import suppress
from typing import get_args

import numpy as np

from zoverify.audit.meter import SpentError
from zoverify.audit.methods.following import Followed
from zoverify.audit.methods.log import SAME, DepartureError, Log, same
from zoverify.audit.methods.outputs import Output
from zoverify.audit.methods.spsa import Spsa, wrong_gain
from zoverify.audit.methods.trials import Trial
from zoverify.audit.subject import Returns
from zoverify.core.arrays import norm, unit

_RETURNED = {
    "last": "the last iterate",
    "best": "the best point",
    "mean": "the mean of the iterates",
    "random": "a random iterate",
}


def _all_follow(
    runs: Sequence[tuple[Trial, Log]],
    output: Output | None = None,
    central: bool | None = None,
    extra: int = 0,
) -> list[Followed]:
    try:
        return [trial.follow(log, output, central, extra) for trial, log in runs]
    except DepartureError:
        return []


def _leak(trial: Trial, probe: Trial) -> str:
    """Either a run that was right is wrong when repeated, or the same draws end elsewhere."""
    repeated = (_all_follow([(trial, trial.record(0))]) for _ in range(4))
    spoiled = bool(_all_follow([(trial, trial.log(0))])) and not any(repeated)
    logs = [probe.record(0), probe.record(0)]
    tried = [(log.points - log.x0)[norm(log.points - log.x0) > SAME][:1] for log in logs]
    random = probe.course.scheme.law is not None and all(map(len, tried))
    alike = random and abs(unit(tried[0][0]) @ unit(tried[1][0])) > 0.999
    if spoiled or (alike and not same(logs[0].output, logs[1].output)):
        return (
            "state leaks from an earlier run: the same seed no longer gives the same run; if that "
            "is meant, pass a function that makes the code, with fresh=True"
        )
    return ""


def _convention(runs: Sequence[tuple[Trial, Log]]) -> str:
    """Look for another output or difference with which every run follows the pseudocode."""
    course = runs[0][0].course
    if course.scheme.law is None:
        return ""
    other = "forward" if course.central else "central"
    if course.scheme.difference and _all_follow(runs, central=not course.central):
        return f"the differences are {other}; if that is meant, pass difference={other!r}"
    for extra, word in ((1, "more"), (-1, "fewer")):
        if course.output.returns == "last" and _all_follow(runs, extra=extra):
            return f"the steps are right, but the code makes one iteration {word} than it is told"
    for returns in get_args(Returns):
        followed = _all_follow(runs, Output(returns, strict=False))
        varied = len({one.picked for one in followed[1:]}) > 1
        if followed and returns != course.output.returns and (varied or returns != "random"):
            return (
                f"the steps are right, and {_RETURNED[returns]} is returned; if that is meant, "
                f"pass returns={returns!r}"
            )
    if _all_follow(runs, Output(None, strict=False)) and not _all_follow(runs[1:]):
        wanted = _RETURNED[str(course.output.returns)]
        return f"the steps are right, but another point than {wanted} is returned"
    return ""


def cause(trial: Trial, log: Log, error: DepartureError) -> str:
    """Try the explanations on longer runs. If none fits, say where this run departs."""
    course = trial.course
    probe = course.trial(course.scheme.case("sines", 32, 12))
    with suppress(SpentError), np.errstate(all="ignore"):
        runs = [(trial, log), *((probe, probe.log(run)) for run in range(6))]
        ours = course.scheme.ours(probe.case)
        return (
            _leak(trial, probe)
            or _convention(runs)
            or (wrong_gain(ours, probe.log(0)) if isinstance(ours, Spsa) else "")
            or str(error)
        )
    return str(error)
