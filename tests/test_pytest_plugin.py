import subprocess
import sys
from pathlib import Path

import pytest

from zoverify.core.inputs import InputError
from zoverify.harness.settings import PROFILES
from zoverify.testing import checks

pytest_plugins = ["pytester"]

ROOT = Path(__file__).parents[1]
AUDITS = """
from zoverify.testing import checks

def doubled(f, x, mu, rng):
    u = rng.standard_normal(x.shape)
    return 2 * ((f(x + mu * u) - f(x)) / mu)[:, None] * u

@checks(doubled, vectorized=True, seed=3)
def test_estimator(check):
    check()

def test_other():
    pass
"""


@pytest.fixture
def run(pytester, monkeypatch):
    """Run pytest in a project that has only this plugin."""
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    return lambda *arguments, how=pytester.runpytest_inprocess: how(
        "-p", "zoverify.pytest_plugin", "--strict-markers", *arguments
    )


def test_each_check_is_a_case_with_its_diagnosis(pytester, run):
    pytester.makepyfile(AUDITS)
    result = run("-m", "zoverify")
    result.assert_outcomes(passed=3, failed=1, deselected=1)
    result.stdout.fnmatch_lines(
        ["*test_estimator?mean?*", "mean: the mean is 2.0 ? the gradient", "*replay:*seed=3*"]
    )


@pytest.mark.parametrize("profile", PROFILES)
def test_options_override_the_decorator(pytester, run, profile):
    pytester.makepyfile(AUDITS)
    result = run("-k", "mean", "--zoverify-seed=0", f"--zoverify-profile={profile}")
    shown = "" if profile == "quick" else f"profile='{profile}'"
    result.stdout.fnmatch_lines([f"*replay:*seed=0*{shown}*"])


@pytest.mark.parametrize("option", ["--zoverify-seed=-1", "--zoverify-profile=slow"])
def test_bad_options_are_usage_errors(run, option):
    assert run(option).ret == pytest.ExitCode.USAGE_ERROR


def test_statements_and_files_next_to_the_test(pytester, run):
    twins = ("own_theorem.py", "own_theorem_refuted.py")
    for name in twins:
        (pytester.path / "suite").mkdir(exist_ok=True)
        (pytester.path / "suite" / name).write_bytes((ROOT / "examples" / name).read_bytes())
    source = f"""
        from zoverify.testing import checks

        @checks("nesterov2011.eq69.tuned.printed", "{twins[1]}")
        def test_statement(check):
            check()
    """
    pytester.makepyfile(**{"suite/test_statements": source})
    result = run()
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(["*violated, expected holds*", f"*zoverify verify *{twins[1]}*"])


def test_a_test_that_does_not_call_its_check_fails(pytester, run):
    pytester.makepyfile(AUDITS.replace("    check()", "    assert check"))
    result = run("-k", "calls")
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines(["the test must call check()"])


def test_under_xdist(pytester, run):
    pytester.makepyfile(AUDITS)
    result = run("-p", "xdist", "-n", "2", "--zoverify-seed=5", how=pytester.runpytest_subprocess)
    result.assert_outcomes(passed=4, failed=1)
    result.stdout.fnmatch_lines(["*replay:*seed=5*"])


def test_the_plugin_loads_nothing_that_pytest_has_not():
    code = (
        "import sys, pytest; before = set(sys.modules); import zoverify.pytest_plugin;"
        "print(*sorted(set(sys.modules) - before))"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert loaded == ["zoverify", "zoverify.pytest_plugin"]


@pytest.mark.parametrize(
    ("targets", "options"),
    [((), {}), ((len, len), {}), ((len, "nesterov2011"), {}), (("nesterov2011",), {"like": "rg"})],
)
def test_the_decorator_refuses_what_it_cannot_mean(targets, options):
    with pytest.raises(InputError):
        checks(*targets, **options)


def test_files_keep_their_own_neighbours(pytester, run):
    from tests.harness.test_source import twins

    twins(pytester.path, "at the top")
    pytester.makepyfile("""
        from zoverify.testing import checks

        @checks("a/theorem.py", "b/theorem.py")
        def test_theorem(check):
            check()
    """)
    run().assert_outcomes(passed=1, failed=1)


def test_it_can_be_turned_off_by_its_short_name(pytester, run):
    pytester.makepyfile("""
        def test_off(pytestconfig):
            assert not pytestconfig.pluginmanager.has_plugin("zoverify.pytest_plugin")
    """)
    run("-p", "no:zoverify").assert_outcomes(passed=1)
    assert run("-p", "no:zoverify", "--zoverify-seed=1").ret == pytest.ExitCode.USAGE_ERROR
