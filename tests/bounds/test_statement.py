import subprocess
import sys

import mpmath
import pytest
import sympy as sp

import bounds
from bounds import Claim, Statement, UnknownStatementError, UnmetHypothesisError


def test_works_without_zoverify_or_numpy():
    code = (
        "import sys; sys.modules.update(numpy=None, scipy=None, zoverify=None); import bounds;"
        "[s.latex() for s in bounds.statements()];"
        "print(bounds.get('nesterov2011.lem1.high').evaluate(n=5, p=4))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "81.0"


def test_evaluates_to_the_digits_asked_for():
    value = bounds.get("nesterov2011.thm1.lipschitz").evaluate_mp(mu=1, L0=1, n=2, digits=80)
    with mpmath.workdps(90):
        assert abs(value**2 - 2) < mpmath.mpf(10) ** -78


def test_latex_has_both_sides_in_the_papers_letters():
    latex = bounds.get("nesterov2011.thm1.smooth").latex()
    assert latex == r"|f_\mu(x) - f(x)| \leq \frac{L_{1} \mu^{2} n}{2}"


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"n": 1}, "n >= 2"),
        ({"n": 2.5}, "n is an integer"),
        ({"L1": 0}, "L1 > 0"),
        ({"mu": -1}, "mu >= 0"),
        ({"R": float("nan")}, "R is a number"),
    ],
)
def test_refuses_values_outside_the_hypotheses_by_name(change, named):
    values = {"n": 4, "L1": 1, "R": 1, "N": 9, "mu": 0} | change
    with pytest.raises(UnmetHypothesisError, match=named):
        bounds.get("nesterov2011.thm8.convex").evaluate(**values)


def test_names_missing_values():
    with pytest.raises(ValueError, match="no value for L1, mu"):
        bounds.get("nesterov2011.thm1.smooth").evaluate(n=3)


def test_a_prescribed_parameter_meets_the_condition_that_it_sits_on():
    statement = bounds.get("nesterov2011.eq58")
    at = {"n": 7, "L1": 3.1, "R": 0.7, "eps": 0.013}
    plan = {name: statement.prescribe(name, **at) for name in ("mu", "N")}
    assert statement.evaluate(**at, **plan) == 0.013
    with pytest.raises(UnmetHypothesisError):
        statement.evaluate(**at, **plan | {"mu": plan["mu"] * 1.000001})


def test_a_prefix_selects_whole_parts():
    ids = [s.id for s in bounds.statements("nesterov2011.thm5")]
    assert ids == ["nesterov2011.thm5", "nesterov2011.thm5.printed"]
    with pytest.raises(UnknownStatementError):
        bounds.statements("nesterov2011.eq1")


@pytest.mark.parametrize("typed", ["nesterov2011.thm8.convx", "thm8.convex", "nesterov2011.thm8"])
def test_an_unknown_id_suggests_the_nearest(typed):
    with pytest.raises(UnknownStatementError, match=r"did you mean nesterov2011\.thm8\.convex"):
        bounds.get(typed)


def test_malformed_statements_are_refused():
    x = sp.Symbol("x")
    with pytest.raises(ValueError, match="relation"):
        Claim("q", "=<", x)
    with pytest.raises(ValueError, match="distinct name"):
        Statement("a.b", "", [Claim("q", "<=", x), Claim("r", "<=", x)])
    with pytest.raises(TypeError, match="hypothesis"):
        Statement("a.b", "", [Claim("q", "<=", x)], ["f is convex"])


@pytest.mark.parametrize("statement", bounds.statements(), ids=lambda s: s.id)
def test_every_statement_is_described(statement):
    assert statement.about
    assert statement.where
    assert set(statement.symbols) <= set(statement.notation.entries)
    assert all(claim.units is not None for claim in statement.claims)
    if statement.false_as_printed:
        assert statement.note
        assert statement.correction
        assert bounds.get(statement.id.removesuffix(".printed")).expected == "holds"


def test_named_constants_are_printed_and_substituted():
    a, b, x = sp.symbols("a b x")
    statement = Statement("a.b", "", [Claim("q", "<=", a * x, where={a: b + 1, b: x**2})])
    assert statement.latex() == r"q \leq a x, \quad a = b + 1, \quad b = x^{2}"
    assert statement.evaluate(x=3) == 30
