import pytest

from zoverify.harness.grid import cases
from zoverify.harness.settings import Settings
from zoverify.harness.suite import select

CHECKS = select([])


def tried(check, profile, name):
    return {
        case.parameters[name] for case in cases(check, Settings(profile)) if name in case.parameters
    }


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.statement.id)
def test_profiles_cover_dimensions_and_problems(check):
    assert check.experiments
    if check.statement.false_as_printed:
        return
    if sizes := tried(check, "quick", "n"):
        assert len(sizes) >= 3
        assert max(sizes) >= 64
        assert max(tried(check, "standard", "n")) >= 1000
    assert len(tried(check, "quick", "problem")) not in (1, 2)
