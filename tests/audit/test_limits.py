"""An audit spends no more than it may, and says what that left undecided."""

import itertools
import sys

import pytest

import zoverify as zv
from tests.audit import correct_estimators, correct_methods
from tests.audit.correct_estimators import textbook
from tests.audit.faulty_estimators import FAULTY, then
from zoverify.audit import meter
from zoverify.core.inputs import InputError
from zoverify.estimators.named import NAMES


def counted(code, calls):
    return lambda *given, **keywords: (calls.append(1), code(*given, **keywords))[1]


@pytest.mark.parametrize(
    ("audit", "code", "like"),
    [
        (zv.audit_estimator, textbook, "gaussian-forward"),
        (zv.audit_method, correct_methods.stp, "stp"),
        (zv.audit_method, correct_methods.rsgf_that_picks_afterwards, "rsgf"),
    ],
)
@pytest.mark.parametrize("most", [20, 300, 500])
def test_calls_are_counted_and_capped(audit, code, like, most):
    report = audit(counted(code, calls := []), like, max_calls=most)
    assert report.calls == len(calls) <= most
    assert report.passed == (most > 20), report
    assert report.undecided == [failure.check for failure in report.failures]
    if most == 20:
        assert "law" in report.undecided
        assert "UNDECIDED" in str(report)
        assert "max_calls = 20 is spent" in report.failures[0].diagnosis


@pytest.mark.parametrize("like", ["gaussian-forward", "sphere-central", "rademacher-central"])
@pytest.mark.parametrize("batch", [1, 4])
def test_one_call_shows_an_error_of_one_percent(like, batch):
    code = then(lambda g: 1.01 * g, zv.estimator(like, batch))
    reports = [zv.audit_estimator(code, like, seed, max_calls=1) for seed in range(20)]
    assert {report.calls for report in reports} == {1}
    assert sum("1.01 ×" in report.failures[0].diagnosis for report in reports) >= 19


@pytest.mark.parametrize("name", ["wrong now and then", "tied halves", "reseeded", "signs"])
def test_a_thin_audit_still_finds_faults(name):
    code, options, *_ = FAULTY[name]
    report = zv.audit_estimator(code, **options, max_calls=500)
    assert len(report.failures) > len(report.undecided)


def test_the_time_limit_ends_the_calls(monkeypatch):
    monkeypatch.setattr(meter.time, "monotonic", itertools.count().__next__)
    report = zv.audit_estimator(textbook, "gaussian-forward", time_limit=50, progress=False)
    assert 0 < report.calls <= 50
    assert "time limit of 50 s" in report.failures[0].diagnosis


def test_progress_goes_to_a_log_only_if_asked(capsys):
    zv.audit_estimator(textbook, "gaussian-forward", max_calls=300)
    assert capsys.readouterr() == ("", "")
    zv.audit_estimator(textbook, "gaussian-forward", max_calls=300, progress=True)
    assert "law: check 4 of 8" in capsys.readouterr().err


@pytest.mark.parametrize("like", NAMES)
def test_each_of_our_estimators_is_its_kind_and_looks_like_it(like):
    code, batch = zv.estimator(like, 1 if "cyclic" in like else 3), "with 3 directions"
    assert (report := zv.audit_estimator(code, like, max_calls=300)), report
    (note,) = zv.audit_estimator(code, only="independence", max_calls=64).notes
    assert f"appears to be {like.replace('antithetic', 'gaussian-central')}" in note
    assert (batch in note) == (like.split("-")[0] not in ("cyclic", "full"))


def test_harmless_drift_is_a_note():
    report = zv.audit_estimator(
        correct_estimators.perturbs_in_place, "gaussian-central", only="calls"
    )
    assert report.passed
    assert "within rounding" in str(report)


def test_torch_is_asked_for_if_it_is_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(InputError, match="pip install torch"):
        zv.audit_torch(print)
