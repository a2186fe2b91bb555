"""The pytest plugin: options and a marker for the cases that `zoverify.testing.checks` makes.

pytest loads it in every project that has zoverify installed, so it imports nothing else.
"""

import sys
from collections.abc import Generator
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from zoverify.testing import Check


def _seed(text: str) -> int:
    if (seed := int(text)) < 0:
        raise ValueError(text)
    return seed


_seed.__name__ = "non-negative integer"  # What argparse calls the type when it refuses a value.


def pytest_addoption(parser: pytest.Parser) -> None:
    """Add the options."""
    group = parser.getgroup("zoverify")
    group.addoption(
        "--zoverify-seed", type=_seed, metavar="N", help="The seed of every zoverify check."
    )
    group.addoption(
        "--zoverify-profile",
        choices=("quick", "standard", "full"),
        help="How hard every zoverify check looks.",
    )


def pytest_configure(config: pytest.Config) -> None:
    """Declare the marker."""
    config.addinivalue_line("markers", "zoverify: a case made by zoverify.testing.checks")


def _check_of(item: pytest.Item) -> "Check | None":
    testing = sys.modules.get("zoverify.testing")
    if testing is None or not hasattr(item, "callspec"):
        return None
    check = item.callspec.params.get("check")
    return check if isinstance(check, testing.Check) else None


def pytest_itemcollected(item: pytest.Item) -> None:
    """Mark a check, and hand it the options."""
    if (check := _check_of(item)) is not None:
        item.add_marker("zoverify")
        given = {name: item.config.getoption(f"--zoverify-{name}") for name in ("seed", "profile")}
        check.overrides = {name: value for name, value in given.items() if value is not None}


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, None, None]:
    """Fail a test that never calls its check, since it would pass whatever the code does."""
    if (check := _check_of(item)) is not None:
        check.called = False
    yield
    if check is not None and not check.called:
        pytest.fail("the test must call check()", pytrace=False)
