"""The pytest plugin: options and a marker for the cases that `zoverify.testing.checks` makes.

pytest loads it in every project that has zoverify installed, so it imports nothing else, and uses
only what old versions of pytest and pluggy have. ``-p no:zoverify`` turns it off.
"""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from zoverify.testing import Check


def _seed(text: str) -> int:
    if (seed := int(text)) < 0:
        raise ValueError(text)
    return seed


_seed.__name__ = "non-negative integer"  # What argparse calls the type when it refuses a value.


def pytest_addoption(parser: pytest.Parser, pluginmanager: pytest.PytestPluginManager) -> None:
    """Add the options."""
    if pluginmanager.is_blocked("zoverify"):
        return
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
    """Declare the marker, or leave if the plugin is turned off by its short name."""
    if config.pluginmanager.is_blocked("zoverify"):
        config.pluginmanager.unregister(sys.modules[__name__])
        return
    config.addinivalue_line("markers", "zoverify: a case made by zoverify.testing.checks")


def _check_of(item: pytest.Item) -> Check | None:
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


def pytest_runtest_setup(item: pytest.Item) -> None:
    """Forget an earlier run of the same test."""
    if (check := _check_of(item)) is not None:
        check.called = False


@pytest.hookimpl(trylast=True)
def pytest_runtest_call(item: pytest.Item) -> None:
    """Fail a test that has not called its check, since it would pass whatever the code does."""
    if (check := _check_of(item)) is not None and not check.called:
        pytest.fail("the test must call check()", pytrace=False)
