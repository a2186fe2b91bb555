"""The listed cases test the rates where they say something."""

import numpy as np
import pytest

import zoverify as zv
from bounds.bergou2020.convex import thm5_5


def test_the_printed_limit_on_t_is_tried_where_the_bound_is_informative(verified):
    result = verified(thm5_5.id)[thm5_5.id]
    laws = {
        outcome.case.parameters["law"]
        for outcome in result.outcomes
        if any(found.claim == "implicit" and found.informative for found in outcome.findings)
    }
    assert result.verdict == "proved"
    assert {"sphere", "coordinates", "ngd"} <= laws


@pytest.mark.parametrize("t", np.geomspace(1e-4, 10, 11))
def test_on_a_parabola_the_printed_limit_admits_no_t(t):
    f, options = zv.problems.sphere(1), {"rule": "finite-difference", "mu": t}
    gap = f(zv.simulate("stp", f, runs=16, iterations=1, options=options).x).max()
    assert t > thm5_5.prescribe("t", eps=gap, mu=1, L=1, R0=1)
