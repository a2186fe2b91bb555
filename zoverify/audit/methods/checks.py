"""Which checks an optimiser gets, and in which cases."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from zoverify.audit.checklist import Audit, Check, Judging
from zoverify.audit.judging import Judge
from zoverify.audit.meter import PLANNED, Meter
from zoverify.audit.methods import conduct
from zoverify.audit.methods.schemes import SCHEMES
from zoverify.audit.methods.theorems import Theorem, theorems
from zoverify.audit.methods.trials import Course, Trial
from zoverify.audit.subject import Subject
from zoverify.core.inputs import InputError, require_choice
from zoverify.harness.results import Finding
from zoverify.stats.verdict import Verdict


def _bound(theorem: Theorem, trial: Trial, judge: Judge) -> Iterator[Finding]:
    """Sample a bound. Where that costs too much, runs that follow the pseudocode stand in.

    The bounds on a single iteration are so tight that they would take thousands of runs.
    """
    if trial.iterations == 1 or trial.course.subject.limits.share(PLANNED) < 1:
        judge = judge.split(2)
        following = conduct.law if trial.course.scheme.law else conduct.pseudocode
        held = []
        for found in following(trial, judge):
            if found.verdict is not Verdict.HOLDS:
                break
            held.append(found)
        else:
            yield from held
            return
    yield from theorem.judge(trial, judge)


def _checks(course: Course) -> Iterator[Check]:
    def on_trial(judging: Callable[[Trial, Judge], Iterable[Finding]]) -> Judging:
        return lambda case, judge: judging(course.trial(case), judge)

    subject, scheme, case = course.subject, course.scheme, course.scheme.case
    simplest, counted = case("ellipsoid", 2, 1), course.interface == "iterations"
    # A step size that direct search has shrunk further would be lost in single precision.
    long = 32 if scheme.law else 16
    followed = [simplest]
    if scheme.name == "stp":
        # From here neither trial point is better.
        followed.append(case("sphere", 2, 1, step=3.0))
    followed += [case("sines", 2, 4), case("rippled-bowl", 5, long, 3.0), case("sines", 9, long)]
    followed += [case("huber", 64, long)] * subject.settings.effort.extended
    if scheme.difference:
        # Steps this long often go uphill, so that the last point is not the best.
        usual = case("sines", 3, 8)
        longer = {"step": 24.0} if "step" in usual else {"smoothness": 1 / 24}
        followed.append(usual | {name: by * float(usual[name]) for name, by in longer.items()})
    if scheme.name == "stp":
        # From near a summit both trial points are better.
        followed += [case("sines", n, 1, start=3.0, step=2.0) for n in (2, 3, 4)]
    # A long run shows a limit on the iterations, or a step that changes late.
    followed += [case("sines", 9, 160)] * bool(scheme.law)
    about = "the code returns a finite point and leaves x0 unchanged"
    yield Check("calls", about, followed, on_trial(conduct.calls))
    about = "the points evaluated are those of the pseudocode"
    yield Check("pseudocode", about, followed, on_trial(conduct.pseudocode))
    if subject.stochastic:
        about = "each iteration draws its noise afresh, and shares it between its points if it can"
        yield Check("noise", about, [case("sines", 5, 8)], on_trial(conduct.noise))
    if scheme.law:
        cases = [simplest, case("sines", 3, 3), case("ellipsoid", 16, 1), case("huber", 64, 24)]
        about = "the directions have the law of the pseudocode's"
        yield Check("law", about, cases, on_trial(conduct.law))
    elif counted:
        cases = [case("sphere", 1, 4), case("rippled-bowl", 1, long)]
        about = "the output is our implementation's"
        yield Check("law", about, cases, on_trial(conduct.same_output))
    # A theorem is about its paper's output and difference, after a known number of iterations.
    if counted and course.output.strict and not course.central:
        for theorem in theorems(scheme.name):
            yield Check.of(theorem.statement, theorem.cases, on_trial(partial(_bound, theorem)))


def method_audit(subject: Subject) -> Audit:
    """Return the audit of an optimiser."""
    require_choice("method", subject.like, SCHEMES)
    scheme = SCHEMES[str(subject.like)]
    subject.refuse(("batch", "scale"), "applies to estimators, not to methods")
    if scheme.difference is None:
        if subject.stochastic:
            raise InputError(f"{scheme.name} has no stochastic form")
        subject.refuse(("difference",), f"does not apply to {scheme.name}, which compares values")
    if scheme.law is None and subject.returns not in (None, "last", "best"):
        raise InputError(f"{scheme.name} returns its last iterate, which is also its best")
    course = Course(subject, scheme, Meter(subject.limits))
    return Audit("audit_method", subject, list(_checks(course)), course.meter, course.notes)
