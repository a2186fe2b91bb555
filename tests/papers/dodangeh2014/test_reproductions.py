import numpy as np
import pytest

import zoverify as zv
from zoverify.harness.workers import local_workers
from zoverify.papers.dodangeh2014.reproductions import cuter, quadratic
from zoverify.papers.dodangeh2014.reproductions.counts import counts
from zoverify.reproduction.running import Run


def findings(table):
    with local_workers(1) as workers:
        return table.measure(Run(False, 0, workers))


def test_counts_are_each_runs_own_and_nan_where_it_does_not_get_there():
    # On x²/2 from 1, two steps of ½ reach the minimiser, and each polls + before −.
    options = {"runs": 2, "step": 0.5, "polling": "opportunistic"}
    assert (counts("direct-search", zv.problems.sphere(1), 0, 2, **options) == 5).all()
    assert np.isnan(counts("direct-search", zv.problems.sphere(1), 0, 1, **options)).all()


def test_table_1_agrees_only_when_an_iteration_counts_as_n_evaluations():
    ours, recounted = findings(quadratic.table1).tables
    assert {e.column for e in ours.entries if e.agrees} == {"n = 2"}
    assert all(e.agrees for e in recounted.entries)


@pytest.mark.study
@pytest.mark.parametrize("table", [quadratic.table2, quadratic.table3])
def test_tables_2_and_3_agree(table):
    assert findings(table).status == "qualitative"


@pytest.mark.study
@pytest.mark.parametrize("table", [cuter.table4, cuter.table5])
def test_tables_4_and_5_say_why_they_differ(table):
    found = findings(table)
    assert found.status == "differs"
    assert found.explanation
    assert all(ordering.holds for ordering in found.orderings)
