"""Under f → af and x → bx, a bound must scale like the quantity that it bounds."""

import mpmath
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import bounds
from bounds import numeric

CLAIMS = [pytest.param(s, c, id=f"{s.id}:{c.name}") for s in bounds.statements() for c in s.claims]
FACTORS = st.sampled_from([0.03, 0.7, 11.0])


def factor(units, values, a, b):
    f, x = (numeric.evaluate(sympy.sympify(exponent), values) for exponent in units)
    return mpmath.mpf(a) ** f * mpmath.mpf(b) ** x


def rescaled(statement, values, a, b):
    entries = statement.notation.entries
    return {
        s.name: values[s.name] * factor(entries[s].units, values, a, b) for s in statement.symbols
    }


def scales(statement, expression, units, values, a, b):
    """Tell whether an expression scales by its units; None where it has no real value."""
    try:
        before = numeric.evaluate(expression, values)
        after = numeric.evaluate(expression, rescaled(statement, values, a, b))
    except ValueError:
        return None
    if not mpmath.isfinite(before):
        return None
    return bool(mpmath.almosteq(after, before * factor(units, values, a, b), 1e-9, 1e-300))


def verdicts(statement, expression, units):
    seen = set()

    @settings(max_examples=20, derandomize=True, deadline=None, database=None)
    @given(st.randoms(use_true_random=True), FACTORS, FACTORS)
    def look(random, a, b):
        for _ in range(3):
            values = {
                s.name: random.randint(2, 40) if s.is_integer else 10 ** random.uniform(-1.5, 1.5)
                for s in statement.symbols
            }
            seen.add(scales(statement, expression, units, values, a, b))

    look()
    return seen - {None}


@pytest.mark.parametrize(("statement", "claim"), CLAIMS)
def test_a_bound_scales_like_its_quantity_unless_it_says_otherwise(statement, claim):
    seen = verdicts(statement, claim.expression, claim.units)
    if claim.homogeneous:
        assert seen == {True}
    else:
        assert False in seen
        assert statement.note
