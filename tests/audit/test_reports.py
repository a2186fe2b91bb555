import random

import numpy as np
import pytest

import zoverify
from tests.audit import correct_methods
from tests.audit.faulty_estimators import ROWS, by_rows, then
from zoverify.audit.estimators.checks import estimator_audit
from zoverify.audit.estimators.sites import Bench
from zoverify.audit.subject import Subject
from zoverify.core.inputs import InputError
from zoverify.harness.settings import Settings


def clipped(f, x, mu, _rng):
    u = np.random.standard_normal(x.shape) * random.choice([-1, 1])  # noqa: NPY002
    return (((f(x + mu * u) - f(x)) / mu)[:, None] * u).clip(-100, 100)


def test_the_replay_line_gives_the_same_numbers_even_with_global_generators():
    report = zoverify.audit_estimator(clipped, seed=7, alpha=1e-4, **ROWS)
    failure = report.failures[0]
    replayed = eval(failure.replay)
    assert replayed.failures == [failure]
    assert failure.case["f_scale"] > 1
    (alone,) = replayed.results.statements
    (among,) = (s for s in report.results.statements if s.id == "audit.mean")
    assert (alone.cases, among.cases) == (1, 3)
    assert alone.worst == among.worst
    assert not report
    assert str(failure) in str(report)


def test_the_global_generators_are_left_as_they_were():
    before = np.random.get_state()[1].tolist(), random.getstate()  # noqa: NPY002
    zoverify.audit_estimator(clipped, only="calls", **ROWS)
    assert (np.random.get_state()[1].tolist(), random.getstate()) == before  # noqa: NPY002


@pytest.mark.parametrize(
    ("audit", "code", "like"),
    [
        (zoverify.audit_estimator, by_rows, "gaussian-forward"),
        (zoverify.audit_method, correct_methods.fg, "fg"),
    ],
)
def test_the_levels_of_all_tests_add_up_to_at_most_alpha(audit, code, like):
    results = audit(code, like, vectorized=True, alpha=1e-3).results
    levels = [f.level or 0 for s in results.statements for o in s.outcomes for f in o.findings]
    assert 1e-4 < sum(levels) <= 1e-3


def test_a_crash_is_reported_once():
    report = zoverify.audit_estimator(lambda *_: {}["key"], "gaussian-forward")
    assert [failure.check for failure in report.failures] == ["calls"]
    assert "function as gaussian-forward: FAILED" in str(report)


def test_an_estimator_too_noisy_to_judge_does_not_pass():
    def noisy(f, x, mu, rng):
        return by_rows(f, x, mu, rng) + 300 * rng.standard_normal(x.shape)

    report = zoverify.audit_estimator(noisy, vectorized=True, only="mean")
    assert report.results.statements[0].verdict == "inconclusive"
    assert report.failures[0].diagnosis.startswith("undecided")


def test_huge_outputs_fail_without_a_crash():
    report = zoverify.audit_estimator(then(lambda g: 1e200 * g, by_rows), **ROWS)
    assert "e+200 × the gradient" in str(report)


def test_the_full_profile_catches_an_error_that_is_too_small_for_the_quick_one():
    code = then(lambda g: 1.025 * g, by_rows)
    assert not zoverify.audit_estimator(code, profile="full", only="mean:0", vectorized=True)


@pytest.mark.parametrize("batch", [1, 2, 7])
def test_the_batch_is_the_directions_that_count_and_not_the_evaluations(batch):
    def estimator(f, x, mu, rng):
        f(x + rng.standard_normal((3, len(x))))
        u = rng.standard_normal((batch, len(x)))
        return (f(x + mu * u) - f(x - mu * u)) @ u / (2 * mu * batch)

    assert Bench(Subject(estimator, "gaussian-central", Settings())).batch == batch


def test_planning_does_not_call_the_code():
    audit = estimator_audit(Subject(pytest.fail, "sphere-forward", Settings(), stochastic=True))
    assert {"mean", "noise", "gorbunov2020.lem2.5.upper"} < {check.name for check in audit.checks}


@pytest.mark.parametrize(
    ("audit", "options", "message"),
    [
        (zoverify.audit_estimator, {"like": "gausian-forward"}, "did you mean 'gaussian-forward'"),
        (zoverify.audit_estimator, {"batch": 0}, "batch must be"),
        (zoverify.audit_estimator, {"seed": -1}, "seed must be"),
        (zoverify.audit_estimator, {"only": "maen"}, "did you mean 'mean'"),
        (zoverify.audit_estimator, {"only": "mean:9"}, "unknown case of mean"),
        (zoverify.audit_estimator, {"scale": "free"}, "needs a kind"),
        (zoverify.audit_estimator, {"scale": "any"}, "unknown scale"),
        (zoverify.audit_estimator, {"stochastic": "shared"}, "did you mean 'unshared'"),
        (zoverify.audit_estimator, {"max_calls": 0}, "max_calls must be"),
        (zoverify.audit_estimator, {"time_limit": -1}, "time_limit must be"),
        (zoverify.audit_method, {"like": "rg", "returns": "first"}, "unknown returns"),
        (zoverify.audit_method, {"like": "stp", "difference": "central"}, "compares values"),
        (zoverify.audit_method, {"like": "direct-search", "returns": "mean"}, "last iterate"),
        (zoverify.audit_method, {"like": None}, "unknown method None"),
        (zoverify.audit_method, {"like": "stp", "stochastic": True}, "no stochastic form"),
    ],
)
def test_bad_arguments_are_refused(audit, options, message):
    with pytest.raises(InputError, match=message):
        audit(by_rows, **options)


def test_only_a_function_can_be_audited():
    with pytest.raises(InputError, match="needs a function"):
        zoverify.audit_estimator("mine:estimator")
