from xml.etree import ElementTree

import pytest

import bounds
from zoverify.harness.summary import summarise
from zoverify.report import markdown
from zoverify.report.mathml import typeset


def tree(latex):
    return ElementTree.fromstring(f"<p>{typeset(latex).replace('<wbr>', '')}</p>")


def test_a_formula_becomes_mathml():
    formula = tree(r"\frac{\mu^2}{n} < \mathbf{x}")
    assert [node.tag for node in formula.find(".//mfrac").iter()].count("msup") == 1
    assert "".join(formula.itertext()) == "μ2n<𝐱"


@pytest.mark.parametrize(("left", "right"), [(r"\left(", r"\right)"), ("(", ")")])
def test_a_bracket_too_long_for_a_line_breaks_inside(left, right):
    terms = " + ".join(["abcdefghijkl"] * 3)
    pieces = tree(rf"\max{left}{terms}{right}").findall("math")
    texts = ["".join(piece.itertext()) for piece in pieces]
    assert texts == ["max(abcdefghijkl", "+abcdefghijkl", "+abcdefghijkl)"]


def test_lines_break_before_signs_but_not_inside_brackets():
    pieces = tree(r"(a - b)^2 \leq -c + (d + e)").findall("math")
    assert ["".join(piece.itertext()) for piece in pieces] == ["(a−b)2", "≤−c", "+(d+e)"]


@pytest.mark.parametrize(
    "latex",
    [
        r"\text{<script>alert(1)</script>}",
        r"\text{&#x3c;img src=x&#x3e;}",
        r"\href{javascript:alert(1)}{x}",
        r"\style{background:url(x)}{x} \class{statement}{y} \color{red}{z}",
        r'\hspace{1" onclick="x}',
        r"\unicode{3c;<b>}",
    ],
)
def test_latex_cannot_make_html(latex):
    for node in tree(latex).iterfind(".//*"):
        assert node.tag.startswith("m") or node.attrib == {"class": "latex"}
        assert set(node.attrib) <= {"width", "form", "stretchy"} or node.tag == "code"


@pytest.mark.parametrize(
    "latex",
    [r"\left( <b>", "x^", "a_1_2", "{" * 5000, r"\newcommand{\a}{\a}\a"],
    ids=lambda s: s[:9],
)
def test_latex_that_does_not_parse_is_shown_as_its_source(latex):
    assert tree(latex).find("code").text == latex


def test_every_formula_of_the_papers_is_typeset():
    for statement in bounds.statements():
        s = summarise(statement, [], 0, 0.0)
        for latex in (
            *(c.latex for c in s.claims),
            *s.conditions.values(),
            *s.prescribes,
            *s.symbols,
        ):
            # A command that the library does not know keeps its backslash.
            assert tree(latex).find("code") is None, s.id
            assert "\\" not in typeset(latex), s.id


def test_formulas_for_github_avoid_what_it_refuses():
    assert markdown.formula(r"\operatorname{tr} A<b") == r"$`\mathrm{tr} A\lt b`$"
