"""Which checks an optimiser gets, and in which cases."""

from collections.abc import Callable, Iterable, Iterator

from zoverify.audit.checklist import Audit, Check, Judging, Subject
from zoverify.audit.judging import Judge
from zoverify.audit.methods import conduct
from zoverify.audit.methods.schemes import SCHEMES, Scheme
from zoverify.audit.methods.theorems import theorems
from zoverify.audit.methods.trials import Trial
from zoverify.core.inputs import InputError, require_choice
from zoverify.harness.results import Finding


def _checks(subject: Subject, scheme: Scheme) -> Iterator[Check]:
    def on_trial(judging: Callable[[Trial, Scheme, Judge], Iterable[Finding]]) -> Judging:
        return lambda case, judge: judging(Trial.of(subject, case), scheme, judge)

    case, polls = scheme.case, scheme.name == "direct-search"
    simplest = case("ellipsoid", 2, 1)
    # A step size that direct search has shrunk further would be lost in single precision.
    long = 16 if polls else 32
    followed = [simplest]
    if scheme.name == "stp":
        # From here neither trial point is better.
        followed.append(case("sphere", 2, 1, step=3.0))
    followed += [case("sines", 2, 4), case("rippled-bowl", 5, long, 3.0), case("sines", 9, long)]
    followed += [case("huber", 64, long)] * subject.settings.effort.extended
    about = "the code returns a finite point and leaves x0 unchanged"
    yield Check("calls", about, followed, on_trial(conduct.calls))
    about = "the points evaluated are those of the pseudocode"
    yield Check("pseudocode", about, followed, on_trial(conduct.pseudocode))
    if subject.stochastic:
        about = "the two points share their noise, and each iteration draws it afresh"
        yield Check("noise", about, [case("sines", 5, 8)], on_trial(conduct.noise))
    if polls:
        cases = [case("sphere", 1, 4), case("rippled-bowl", 1, long)]
        yield Check(
            "law", "the output is our implementation's", cases, on_trial(conduct.same_output)
        )
    else:
        cases = [simplest, case("sines", 3, 3), case("ellipsoid", 16, 1), case("huber", 8, 24)]
        about = "the output has the law of our implementation's"
        yield Check("law", about, cases, on_trial(conduct.law))
    for theorem in theorems(scheme.name):
        yield Check.of(theorem.statement, theorem.cases, on_trial(theorem.judge))


def method_audit(subject: Subject) -> Audit:
    """Return the audit of an optimiser."""
    require_choice("method", subject.like, SCHEMES)
    scheme = SCHEMES[str(subject.like)]
    if subject.batch is not None:
        raise InputError("batch applies to estimators, not to methods")
    if subject.stochastic and scheme.name in ("stp", "direct-search"):
        raise InputError(f"{scheme.name} has no stochastic form")
    return Audit("audit_method", subject, list(_checks(subject, scheme)))
