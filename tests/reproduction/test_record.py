from pathlib import Path

import numpy as np
import pytest

from zoverify.core.stored import load
from zoverify.reproduction.record import Findings, Ordering, Record, Table, entry


@pytest.mark.parametrize(
    ("runs", "extra", "status"),
    [
        ([9, 12], {}, "reproduced"),
        ([9, 12], {"assumed": ["a step"]}, "qualitative"),
        ([9, 14], {}, "differs"),
        ([10, np.nan], {}, "differs"),
        ([9, 12], {"orderings": [Ordering("a beats b", False, "")]}, "differs"),
    ],
)
def test_the_status_comes_from_the_comparisons(runs, extra, status):
    table = Table("", "", [entry("row", "column", runs, paper=10, tolerance=1)])
    assert Findings(size="", tables=[table], **extra).status == status


def test_a_reproduction_that_compares_nothing_has_no_status():
    with pytest.raises(ValueError, match="must compare"):
        _ = Findings(size="", tables=[Table("", "", [entry("row", "column", [1.0])])]).status


def test_format_1_opens():
    record = load(Path(__file__).with_name("format1.json"), Record)
    assert (record.name, len(record.findings.tables[0].entries)) == ("nesterov2011.table6", 9)
