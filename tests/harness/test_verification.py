import pytest

from bounds import UnmetHypothesisError
from zoverify.evidence.axes import choice, dimensions, real
from zoverify.evidence.experiment import Experiment
from zoverify.harness.grid import grid
from zoverify.harness.settings import PROFILES
from zoverify.harness.suite import select

CHI = """
    claim = Statement("my.chi", "mean square", [Claim("M_2", "<=", 2 * n)], [n >= 2])

    @zv.experiment(claim, n=zv.integer(2, 5))
    def square(n):
        yield zv.Sampled(lambda rng, size: rng.chisquare(n, size), least=0, at={"n": n})
"""


def one_measurement(line, claims='Claim("q", "<=", n)', id_="my.one"):
    return f"""
    from zoverify.evidence.measurements import Invariant
    claim = Statement("{id_}", "", [{claims}])

    @zv.experiment(claim, n=zv.integer(3))
    def measure(n):
        {line}
    """


def test_ratio_and_scaling(verified, statement_file):
    path = statement_file(CHI)
    plain, halved = verified(path)["my.chi"], verified(path, scale_bound=0.4)["my.chi"]
    assert (plain.verdict, plain.ratio) == ("holds", pytest.approx(0.5, rel=0.1))
    assert (halved.verdict, halved.ratio) == ("violated", pytest.approx(1.25, rel=0.1))
    assert halved.counterexample.case.parameters["n"] == 2


@pytest.mark.parametrize(
    ("relation", "bound", "value"),
    [("<=", "n", 2), (">=", "n", 4), ("<=", "-n", -4), (">=", "-n", -2)],
)
def test_a_factor_below_one_tightens_any_inequality(
    verified, statement_file, relation, bound, value
):
    path = statement_file(
        one_measurement(
            f'yield zv.Exact({value}, at={{"n": n}})', f'Claim("q", "{relation}", {bound})'
        )
    )
    assert [verified(path, scale_bound=s)["my.one"].verdict for s in (1, 0.5)] == [
        "holds",
        "violated",
    ]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("raise RuntimeError('boom')", "RuntimeError: boom"),
        ("yield from ()", "measured nothing"),
        ('yield zv.Exact(np.nan, at={"n": n})', "not finite"),
        ('yield zv.Exact([], at={"n": n})', "empty"),
        ("yield zv.Exact(1.0)", "no value for n"),
        ('yield zv.Sampled(lambda rng, size: np.ones(3), at={"n": n})', "shape"),
        ('yield Invariant("only a control", 1, "==", 1)', "no case measured"),
        ("yield 1.0", "yields measurements"),
    ],
)
def test_a_broken_experiment_is_an_error(verified, statement_file, line, message):
    result = verified(statement_file(one_measurement(line)))["my.one"]
    assert (result.verdict, result.as_expected) == ("error", False)
    assert message in result.message


@pytest.mark.parametrize(("bound", "verdict"), [("n + n**-40", "holds"), ("n", "violated")])
def test_a_strict_bound_is_decided_in_high_precision(verified, statement_file, bound, verdict):
    line = 'yield zv.Exact(np.full(100, n), at={"n": n})'
    path = statement_file(one_measurement(line, f'Claim("q", "<", {bound})'))
    assert verified(path)["my.one"].verdict == verdict


def test_a_failed_control_cannot_refute_a_printed_form(verified, statement_file):
    line = 'yield zv.Exact(9, at={"n": n}); yield Invariant("ours", 1, "==", 2)'
    result = verified(statement_file(one_measurement(line, id_="my.printed")))["my.printed"]
    assert (result.verdict, result.as_expected) == ("error", False)


def test_a_statement_without_an_experiment_is_an_error(verified, statement_file):
    path = statement_file(CHI + '    other = Statement("my.other", "", [Claim("q", "<=", n)])')
    assert verified(path)["my.other"].verdict == "error"


@pytest.mark.parametrize(("quantity", "verdict"), [("n - 1", "proved"), ("n + 1", "violated")])
def test_symbolic_claims(verified, statement_file, quantity, verdict):
    line = f"n = claim.expression; yield zv.Symbolic({quantity})"
    assert verified(statement_file(one_measurement(line)))["my.one"].verdict == verdict


def test_a_case_outside_the_hypotheses_is_refused_by_name(verified, statement_file):
    with pytest.raises(UnmetHypothesisError, match="needs n >= 2, which fails in the case n = 1"):
        verified(statement_file(CHI.replace("(2, 5)", "(1, 5)")))
    with pytest.raises(UnmetHypothesisError, match="needs f is odd"):
        verified(statement_file(CHI.replace("[n >= 2]", "[Trait('f is odd')]")))


def test_search_finds_and_shrinks_what_the_planned_cases_miss(verified, statement_file):
    path = statement_file("""
    claim = Statement("my.edge", "", [Claim("q", "<=", 1)])

    @zv.experiment(claim, n=zv.integer(1, 8, search=(1, 64)), t=zv.real(1.0, search=(1e-6, 1e6)))
    def measure(n, t):
        yield zv.Exact(t / 1e3)
    """)
    result = verified(path)["my.edge"]
    assert result.verdict == "violated"
    assert result.counterexample.searched
    assert result.counterexample.case.parameters["n"] == 1


def test_results_do_not_depend_on_the_selection(verified):
    alone, together = (
        verified("nesterov2011.thm3.convex"),
        verified("nesterov2011.lem4", "nesterov2011.thm3"),
    )
    assert alone["nesterov2011.thm3.convex"] == together["nesterov2011.thm3.convex"]
    assert alone != verified("nesterov2011.thm3.convex", seed=1)


def test_the_grid_crosses_the_leading_axes_and_tries_every_value():
    axes = {"kind": choice("a", "b"), "n": dimensions(), "t": real(*range(7))}
    experiment = Experiment("e", (select(["nesterov2011.eq11"])[0].statement,), print, axes)
    quick, standard = (grid(experiment, PROFILES[name]) for name in ("quick", "standard"))
    assert len({(case["kind"], case["n"]) for case in quick}) == 6
    assert {case["t"] for case in quick} == set(range(7))
    assert max(case["n"] for case in standard) == 1000
