"""Which checks an estimator gets, and in which cases."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from bounds.gorbunov2020.one_step import lem2_5_upper
from bounds.nesterov2011 import oracles
from zoverify.audit.calling import CodeError
from zoverify.audit.checklist import Audit, Check, Judging
from zoverify.audit.estimators import moments, randomness
from zoverify.audit.estimators.appearance import description
from zoverify.audit.estimators.formulas import FORMULAS
from zoverify.audit.estimators.kinds import Kind
from zoverify.audit.estimators.reading import Reader, UnreadableError, unreadable
from zoverify.audit.estimators.sites import POWERS, SIMPLEST, WIDE, Bench, case
from zoverify.audit.judging import Judge, comes_back
from zoverify.audit.meter import SpentError
from zoverify.audit.subject import Subject
from zoverify.core.inputs import InputError, require_choice
from zoverify.evidence.axes import Parameters
from zoverify.harness.results import Finding

# Large and small values show up clipping, and a constant added to a denominator.
_STEEP = case("ellipsoid", 8, 1e-3, f_scale=1e4)
_FLAT = case("linear", 32, 1e-3, f_scale=1e-4)
_LARGE = case("ellipsoid", 256, 1e-3)
_NESTEROV = {
    ("gaussian", "forward"): (oracles.thm4_forward, oracles.thm4_lipschitz),
    ("gaussian", "central"): (oracles.thm4_central, oracles.thm4_hessian),
}
_INDEPENDENT = "calls are independent"
_NOISE = "each call draws its noise afresh, and shares it between its points if it can"


def _calls(bench: Bench, parameters: Parameters, _judge: Judge) -> Iterator[Finding]:
    for record in bench.site(parameters).records.first(bench.subject.count(4)):
        yield comes_back("x", record.drift, record.mu, bench.notes)


def calls(bench: Bench, cases: list[Parameters]) -> Check:
    """Return the check that the code can be called at all."""
    about = "the code returns a finite vector and leaves x unchanged"
    return Check("calls", about, cases, partial(_calls, bench))


def either(bench: Bench, exact: Judging, statistical: Judging | None = None) -> Judging:
    """Judge a case by reading its calls, and if they cannot be read by the estimates alone."""

    def judging(parameters: Parameters, judge: Judge) -> Iterator[Finding]:
        try:
            yield from exact(parameters, judge.split(2))
        except UnreadableError:
            if statistical is None:
                yield unreadable("no statistic of the estimates settles this")
                return
            bench.notes.add("the calls could not be read, so the estimates were averaged")
            yield from statistical(_FLAT if parameters == WIDE else parameters, judge.split(2))

    return judging


def of_directions(
    reader: Reader, cases: list[Parameters], kind: Kind | None = None
) -> Iterator[Check]:
    """Yield the checks of the directions, if they are random or come in an order."""
    bench, law = reader.bench, reader.formula.law
    if law not in ("full", "cyclic"):
        by_estimates = partial(randomness.independence, bench)
        judging = either(bench, reader.independence, by_estimates)
        yield Check("independence", _INDEPENDENT, [bench.wide], judging)
    if law != "full":
        judging = either(bench, reader.law, partial(randomness.law, bench, kind) if kind else None)
        yield Check("law", "the directions have the law of their kind", cases, judging)


def of_the_mean(reader: Reader, cases: list[Parameters], *, averaged: bool) -> Check:
    """Return the check of the formula. `averaged` tells whether the mean is the gradient."""
    by_estimates = partial(moments.mean, reader.bench, SIMPLEST) if averaged else None
    judging = either(reader.bench, partial(reader.law, moments=True), by_estimates)
    return Check(
        "mean", "each estimate is its kind's formula, so the mean is right", cases, judging
    )


def _of_moments(reader: Reader, kind: Kind, cases: list[Parameters]) -> Iterator[Check]:
    bench = reader.bench
    follows = partial(either, bench, reader.follows)
    about = "the second moment has its exact value"
    yield Check("second-moment", about, cases, follows(partial(moments.second_moment, bench, kind)))
    yield Check(
        "bias",
        "the bias is of order μ at a kink of the gradient, and μ² on a cubic",
        [case(name, 4, mu) for name in POWERS for mu in (0.3, 0.003)],
        follows(partial(moments.bias, bench)),
    )
    for statement in _NESTEROV.get((kind.law.name, kind.difference), ()):
        cases = [case("sines", 3, 0.01), case("log-sum-exp", 8, 1.0), case("sines", 64, 0.1)]
        yield Check.of(statement, cases, follows(partial(moments.nesterov_bound, bench, statement)))
    if bench.subject.like == "sphere-forward":
        cases = [case("huber", 8, 0.01), case("log-sum-exp", 64, 1.0)]
        yield Check.of(lem2_5_upper, cases, follows(partial(moments.gorbunov_bound, bench)))


def _of_a_kind(bench: Bench, large: list[Parameters]) -> Iterator[Check]:
    subject, kind, formula = bench.subject, bench.kind, FORMULAS[str(bench.subject.like)]
    # With steps of length 1, the curvature weighs as much as the gradient.
    wavy, curved = (
        case(name, n, 1 / kind.law.length(n) if kind else 1e-3)
        for name, n in (("sines", 3), ("ellipsoid", 8))
    )
    cases, lawful = [SIMPLEST, wavy, _STEEP, _FLAT, *large], [SIMPLEST, curved, _FLAT, *large, WIDE]
    if formula.law == "cyclic":
        # No other case's calls may come between these.
        lawful = [case("ellipsoid", n, 0.02) for n in (2, 7)]
    reader = Reader(bench, formula, lawful[:2])
    yield calls(bench, cases)
    averaged = subject.scale == "exact" and formula.weighing != "ranked"
    yield of_the_mean(reader, [*cases, WIDE], averaged=averaged)
    yield from of_directions(reader, lawful, kind)
    if subject.stochastic:
        by_estimates = partial(randomness.noise, bench) if averaged else None
        yield Check("noise", _NOISE, [SIMPLEST], either(bench, reader.noise, by_estimates))
    if kind is not None:
        yield from _of_moments(reader, kind, [SIMPLEST, curved, _STEEP, _FLAT, *large])


def _described(bench: Bench, parameters: Parameters, judge: Judge) -> Iterator[Finding]:
    """Note what the code appears to be, while there are calls left, and test its independence."""
    with suppress(CodeError, SpentError):
        bench.notes.add(description(bench))
    yield from randomness.independence(bench, parameters, judge)


def _of_any_kind(bench: Bench, large: list[Parameters]) -> Iterator[Check]:
    # An unknown kind has an unknown f_μ, which only a small μ makes close to f.
    cases = [SIMPLEST, case("sines", 3, 1e-3), _STEEP, _FLAT, *large]
    yield calls(bench, cases)
    yield Check("independence", _INDEPENDENT, [_FLAT], partial(_described, bench))
    about = "the mean is the gradient of f_μ"
    yield Check("mean", about, cases, partial(moments.mean, bench, SIMPLEST))
    if bench.subject.stochastic:
        yield Check("noise", _NOISE, [SIMPLEST], partial(randomness.noise, bench))
    cases = [case("signed-square", 4, mu) for mu in (0.3, 0.003)]
    about = "the bias is at most of order μ"
    yield Check("bias", about, cases, partial(moments.vanishing_bias, bench))


def estimator_audit(subject: Subject) -> Audit:
    """Return the audit of an estimator."""
    subject.refuse(("difference", "returns", "interface"), "applies to methods, not to estimators")
    bench, large = Bench(subject), [_LARGE] * subject.settings.effort.extended
    if subject.like is not None:
        require_choice("kind of estimator", subject.like, FORMULAS)
        checks = list(_of_a_kind(bench, large))
    elif subject.scale == "free":
        raise InputError("scale='free' needs a kind of estimator, as like")
    else:
        checks = list(_of_any_kind(bench, large))
    return Audit("audit_estimator", subject, checks, bench.meter, bench.notes)
