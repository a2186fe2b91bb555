"""Correct code passes however it is written, and each fault gets its diagnosis."""

import re

import pytest

import zoverify as zv
from tests.audit import (
    correct_estimators,
    correct_methods,
    faulty_estimators,
    faulty_methods,
    faulty_unread,
)
from zoverify.audit.estimators.kinds import KINDS
from zoverify.testing import checks

CORRECT = [
    *((zv.audit_estimator, *item) for item in correct_estimators.CORRECT.items()),
    *((zv.audit_method, *item) for item in correct_methods.CORRECT.items()),
]
FAULTY = [
    pytest.param(audit, *fault, id=name)
    for audit, zoo in (
        (zv.audit_estimator, faulty_estimators),
        (zv.audit_estimator, faulty_unread),
        (zv.audit_method, faulty_methods),
    )
    for name, fault in zoo.FAULTY.items()
]
# In a small dimension their evaluations are too many to tell apart.
UNREAD = {"memoised_signs", "logs_after_each_direction"}


@pytest.mark.parametrize(
    ("audit", "code", "options"), [pytest.param(*c, id=c[1].__name__) for c in CORRECT[1:]]
)
def test_correct_code_passes(audit, code, options):
    report = audit(code, **options)
    assert report.passed, report
    assert not report.failures
    assert (report.calls <= 3000) == (
        options["like"] is not None and code.__name__ not in UNREAD
    ) or (options.get("vectorized"))


@pytest.mark.parametrize("seed", [1, 8])
def test_flat_directions_are_told_from_points_for_a_log(seed):
    """On these seeds a call has one, and two, directions along which f hardly changes."""
    code = correct_estimators.logs_after_each_direction
    assert (report := zv.audit_estimator(code, "gaussian-forward", seed, only="law:1")), report


@checks(correct_estimators.textbook, like="gaussian-forward")
def test_the_textbook_estimator(check):
    check()


@pytest.mark.parametrize(("audit", "code", "options", "check", "diagnosis"), FAULTY)
def test_fault_is_diagnosed(audit, code, options, check, diagnosis):
    report = audit(code, **options, only=check)
    (failure,) = report.failures
    assert not report.passed
    assert re.search(diagnosis, failure.diagnosis), failure.diagnosis
    assert report.calls <= 3000 or not options["like"] or report.notes or "breaks" in diagnosis


@pytest.mark.study
@pytest.mark.parametrize("seed", range(1, 201))
def test_no_false_alarm(seed):
    for audit, code, options in CORRECT:
        assert (report := audit(code, seed=seed, **options)).passed, report


@pytest.mark.study
@pytest.mark.parametrize("like", KINDS)
@pytest.mark.parametrize(("batch", "precision"), [(1, "float32"), (2, "float32"), (3, "float64")])
def test_every_kind_passes_in_batches_and_in_single_precision(like, batch, precision):
    def estimator(f, x, mu, rng):
        u = KINDS[like].law.draw(rng, (batch, *x.shape)).astype(precision)
        y, central = x.astype(precision), like.endswith("central")
        change = f(y + mu * u).astype(precision) - f(y - central * mu * u).astype(precision)
        scale = x.shape[1] if like.startswith("sphere") else 1
        return scale / (mu + central * mu) * (change[..., None] * u).mean(axis=0)

    assert (report := zv.audit_estimator(estimator, like, seed=batch, vectorized=True)), report


@pytest.mark.study
@pytest.mark.parametrize("seed", range(1, 51))
def test_small_errors_are_caught(seed):
    sign = (-1) ** seed
    code = faulty_estimators.then(lambda g: (1 + sign * 0.05) * g, faulty_estimators.by_rows)
    assert not zv.audit_estimator(code, None, seed, vectorized=True, only="mean:0").passed
    for name in ("1% too long", "wrong now and then", "tied halves"):
        code, options, *_ = faulty_estimators.FAULTY[name]
        report = zv.audit_estimator(code, seed=seed, **options)
        assert report.failures, name
        assert report.calls < 700
    for name, (code, options, check, _) in faulty_methods.FAULTY.items():
        if "20%" in name and check == "pseudocode":
            assert not zv.audit_method(code, seed=seed, **options, only=check).passed, name
