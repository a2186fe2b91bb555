"""Which checks an estimator gets, and in which cases."""

from collections.abc import Iterator
from functools import partial

from bounds.gorbunov2020.one_step import lem2_5_upper
from bounds.nesterov2011 import oracles
from zoverify.audit.checklist import Audit, Check, Subject
from zoverify.audit.estimators import moments, randomness
from zoverify.audit.estimators.kinds import KINDS, Kind
from zoverify.audit.estimators.sites import POWERS, Bench, case
from zoverify.audit.judging import Judge, leaves_input
from zoverify.core.inputs import require_choice, require_count
from zoverify.evidence.axes import Parameters
from zoverify.harness.results import Finding

_SIMPLEST = case("linear", 2, 0.01)
# Large and small values show up clipping, and a constant added to a denominator.
_STEEP = case("ellipsoid", 8, 1e-3, f_scale=1e4)
_FLAT = case("linear", 32, 1e-3, f_scale=1e-4)
_LARGE = case("ellipsoid", 256, 1e-3)
_NESTEROV = {
    "gaussian-forward": (oracles.thm4_forward, oracles.thm4_lipschitz),
    "gaussian-central": (oracles.thm4_central, oracles.thm4_hessian),
}


def _calls(bench: Bench, parameters: Parameters, _judge: Judge) -> Iterator[Finding]:
    yield leaves_input(bench.site(parameters).samples, "x", 64)


def _of_a_kind(bench: Bench, kind: Kind, large: list[Parameters]) -> Iterator[Check]:
    # With steps of length 1, the curvature weighs as much as the gradient.
    curved = case("ellipsoid", 8, 1 / kind.law.length(8))
    yield Check(
        "law",
        "the estimates have the law of our implementation's",
        [_SIMPLEST, curved, _FLAT, *large],
        partial(randomness.law, bench, kind),
    )
    yield Check(
        "second-moment",
        "the second moment has its exact value",
        [_SIMPLEST, curved, _STEEP, _FLAT, *large],
        partial(moments.second_moment, bench, kind),
    )
    yield Check(
        "bias",
        "the bias is of order μ at a kink of the gradient, and μ² on a cubic",
        [case(name, 4, mu) for name in POWERS for mu in (0.3, 0.003)],
        partial(moments.bias, bench),
    )
    for statement in _NESTEROV.get(str(bench.subject.like), ()):
        cases = [case("sines", 3, 0.01), case("log-sum-exp", 8, 1.0), case("sines", 64, 0.1)]
        judge = partial(moments.nesterov_bound, bench, statement)
        yield Check.of(statement, cases, judge)
    if bench.subject.like == "sphere-forward":
        cases = [case("huber", 8, 0.01), case("log-sum-exp", 64, 1.0)]
        yield Check.of(lem2_5_upper, cases, partial(moments.gorbunov_bound, bench))


def _checks(bench: Bench) -> Iterator[Check]:
    kind, large = bench.kind, [_LARGE] * bench.subject.settings.effort.extended
    # An unknown kind has an unknown f_μ, which only a small μ makes close to f.
    wavy = case("sines", 3, 1e-3 if kind is None else 1 / kind.law.length(3))
    cases = [_SIMPLEST, wavy, _STEEP, _FLAT, *large]
    about = "the code returns a finite vector and leaves x unchanged"
    yield Check("calls", about, cases, partial(_calls, bench))
    about = "calls are independent"
    yield Check("independence", about, [_FLAT], partial(randomness.independence, bench))
    about = "the mean is the gradient of f_μ"
    yield Check("mean", about, cases, partial(moments.mean, bench, _SIMPLEST))
    if bench.subject.stochastic:
        about = "the two points share their noise, and each call draws it afresh"
        yield Check("noise", about, [_SIMPLEST], partial(randomness.noise, bench))
    if kind is not None:
        yield from _of_a_kind(bench, kind, large)
    else:
        cases = [case("signed-square", 4, mu) for mu in (0.3, 0.003)]
        about = "the bias is at most of order μ"
        yield Check("bias", about, cases, partial(moments.vanishing_bias, bench))


def estimator_audit(subject: Subject) -> Audit:
    """Return the audit of an estimator."""
    if subject.like is not None:
        require_choice("kind of estimator", subject.like, KINDS)
    if subject.batch is not None:
        require_count("batch", subject.batch)
    return Audit("audit_estimator", subject, list(_checks(Bench(subject))))
