"""Every inequality must be refuted once its bound is scaled below its ratio."""

import pytest

import bounds
from zoverify.harness.execute import Task, execute
from zoverify.harness.settings import Settings

SHARE = 0.8
INEQUALITIES = [
    statement.id
    for statement in bounds.statements()
    if statement.expected == "holds" and any(claim.relation != "==" for claim in statement.claims)
]


@pytest.mark.study
@pytest.mark.parametrize("statement_id", INEQUALITIES)
def test_a_bound_scaled_below_its_ratio_is_violated(statement_id, verified):
    result = verified(statement_id)[statement_id]
    ratio = result.rate_ratio or result.ratio
    assert ratio
    print(f"ratio, {statement_id}: {ratio:.3g}")
    scale, worst = SHARE * ratio, result.worst
    if worst.searched:
        scaled = verified(statement_id, scale_bound=scale)[statement_id]
    else:
        # A scaled run has this very case, and one violation settles its verdict.
        scaled = execute(Task(worst.case, Settings(scale_bound=scale), worst.level))
    assert scaled.verdict == "violated"
