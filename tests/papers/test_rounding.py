"""Cases of the profile `full` in which large terms cancel."""

import pytest

from zoverify.harness.execute import Task, execute
from zoverify.harness.results import Case
from zoverify.harness.settings import Settings

PLACE = {"start": 0.0, "f_scale": 300.0, "x_scale": 1.0, "metric": "general", "mu": 0.0}
SPARSE = {"shape": "sparse", "distance": 0.01}
FAR = {"start": 4.0, "f_scale": 1.0, "x_scale": 0.02, "law": "nrcd", "t": 1e-4}
KINKED = {**PLACE, "problem": "abs-sum", "start": 1.0, "metric": "identity", "distance": 0.001}
NEAR = {"problem": "nesterov-quadratic", "n": 1, "start": 1e-4, "f_scale": 1.0, "x_scale": 1.0}
CASES = [
    # A difference of the length 2e-13 would be lost, and the method would never move.
    Case(
        "bergou2020.thm5.5",
        "implicit_limit",
        {**NEAR, "law": "ngd", "level": 1e-8},
        5924957411420738,
    ),
    Case(
        "nesterov2011.eq11",
        "raised",
        {"problem": "nesterov-quadratic", "n": 256, **PLACE},
        6835707293426123,
    ),
    Case("nesterov2011.thm2", "subgradient", {**KINKED, "n": 256}, 4263998049011628),
    Case(
        "bergou2020.eq5.5",
        "practical_decrease",
        {"problem": "sines", "n": 1000, **FAR},
        1082229023451832,
    ),
    Case(
        "gorbunov2020.eq2.1",
        "strong_convexity",
        {"p": 2, "n": 10000, "size": 1.0, **SPARSE},
        3962638383557442,
    ),
    Case(
        "gorbunov2020.eq2.1",
        "strong_convexity",
        {"p": 1, "n": 1000, "size": 1e4, **SPARSE},
        8007987997987388,
    ),
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.statement)
def test_it_is_decided(case):
    assert execute(Task(case, Settings(), 1e-9)).verdict == "holds"
