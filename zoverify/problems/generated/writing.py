"""A generated function as one line, in plain text and in LaTeX."""

import math
from collections.abc import Iterator

from zoverify.problems.generated.profile import Piece, Profile
from zoverify.problems.generated.shape import Shape
from zoverify.problems.problem import Formula

# Each line is written once, in plain text. These turn it into LaTeX.
_LATEX = {
    "Σᵢ₌₂ⁿ": r"\sum_{i=2}^n",
    "Σᵢ": r"\sum_i",
    **{words: rf"\text{{{words}}}" for words in (" rotated by ", " from ", " is ")},
    " towards the first axis": r"\text{ towards the first axis}",
    "minᵤ": r"\min_u",
    "max(": r"\max(",
    " for ": r" \text{ for } ",
    " else": r" \text{ otherwise}",
    ", where ": r", \text{ where } ",
    "; ": r";\ ",
    **{"φ": r"\varphi", "≤": r"\leq", "−": "-", "·": r"\,", "‖": r"\|", "…": r"\dots"},
    **{"²": "^2", "₁": "_1", "ᵢ": "_i", "ₙ": "_n", "°": r"^\circ"},
}


def _polynomial(piece: Piece) -> str:
    terms = ((piece.bend / 2, "t²"), (piece.derivative(0.0), "t"), (piece.value(0.0), ""))
    text = ""
    for number, power in terms:
        if abs(number) > 1e-13:
            digits = "" if power and abs(number) == 1 else f"{abs(number):.10g}"
            text += f" {'−' if number < 0 else '+'} {digits}{power}"
    return "−" + text[3:] if text.startswith(" −") else text[3:] or "0"


def _cases(pieces: list[Piece]) -> Iterator[str]:
    texts = [_polynomial(piece) for piece in pieces]
    for piece, text, following in zip(pieces, texts, [*texts[1:], None], strict=True):
        if piece.high == math.inf:
            yield text + " else" * (len(set(texts)) > 1)
        elif text != following:
            yield f"{text} for t ≤ {piece.high + 0.0:g}".replace("≤ -", "≤ −")


def _facets(shape: Shape, n: int, y: str) -> str:
    def plain(v: str) -> str:
        return f"max(0, {v}₁, …, {v}ₙ)" + f" − {shape.depth:g}·Σᵢ {v}ᵢ/{n + 1}" * bool(shape.depth)

    envelope = f"minᵤ ({plain('u')} + ‖u − {y}‖²/{2 * shape.width:g})"
    ridge = f" + {shape.ridge / 2:g}·‖{y}‖²" * bool(shape.ridge)
    return (envelope if shape.width else plain(y)) + ridge


def formula(shape: Shape, n: int) -> Formula:
    """Write the function of a shape in dimension n."""
    y = "y" if shape.turn and shape.kind != "rings" else "x"
    clauses = []
    if shape.kind == "facets":
        text = _facets(shape, n, y)
    else:
        phi = Profile(shape.knots, shape.levels, kinked=shape.kind == "kinks")
        rings = shape.kind == "rings"
        clauses.append("φ(t) = " + "; ".join(_cases(phi.right if rings else phi.pieces)))
        others = f" + {shape.rest:g}·Σᵢ₌₂ⁿ φ({y}ᵢ)" * bool(shape.rest and n > 1)
        text = "φ(‖x‖)" if rings else f"Σᵢ φ({y}ᵢ)" if shape.rest == 1 else f"φ({y}₁){others}"
    if y == "y":
        clauses.append(
            f"y is x rotated by {90 * shape.turn:g}° from (0, 1, …, 1) towards the first axis"
        )
    latex = text = ", where ".join([text, *clauses])
    for plain, typeset in _LATEX.items():
        latex = latex.replace(plain, typeset)
    return Formula(text, latex)
