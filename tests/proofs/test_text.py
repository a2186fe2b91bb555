"""Formulas are printed for a reader."""

import sympy as sp

from zoverify.proofs.text import shown


def test_a_number_is_not_printed_as_an_equal_flag_that_came_before():
    values = [False, sp.S.Zero, True, sp.S.One]
    assert [shown(value) for value in values] == ["False", "0", "True", "1"]
