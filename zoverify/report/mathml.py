"""LaTeX as MathML, which browsers typeset without a script, a font file or the network.

latex2mathml's own serialiser lets markup through, and it turns commands such as ``href`` into
attributes. So only its tree is used, and only the tags and attributes of layout are written.
"""

import html
import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

_TAG = re.compile(
    "m(i|n|o|text|space|row|frac|sqrt|root|style|padded|phantom|sub|sup|subsup|under|over"
    "|underover|table|tr|td)"
)
_ATTRIBUTE = re.compile(
    "accent|columnalign|displaystyle|fence|form|linethickness|[lr]space|mathvariant|m(in|ax)size"
    "|movablelimits|scriptlevel|stretchy|width"
)
_LIMITS = {"msub": "munder", "msubsup": "munderover"}
_SIGNS = frozenset("+−=<>≤≥")
# About how many letters fit a phone's line.
_LINE = 34
_NESTING = dict.fromkeys("([{⟨", 1) | dict.fromkeys(")]}⟩", -1)


def _text(node: Element) -> str:
    text = re.sub(r"&#x[0-9A-Fa-f]+;", lambda match: html.unescape(match[0]), node.text or "")
    return "".join(_styled(letter, node.get("mathvariant", "")) for letter in text)


def _styled(letter: str, variant: str) -> str:
    """Return Unicode's own bold, script or such letter, since Chromium ignores `mathvariant`."""
    if variant in ("", "normal"):
        return letter
    name = re.sub("LATIN |GREEK |LETTER ", "", unicodedata.name(letter, ""))
    for family in ("MATHEMATICAL ", ""):
        try:
            return unicodedata.lookup(f"{family}{variant.upper()} {name}")
        except KeyError:
            continue
    return letter


def _serialised(node: Element) -> str:
    tag = node.tag if _TAG.fullmatch(node.tag) else "mrow"
    if tag == "mi" and node.text == ":":
        tag = "mo"
    if tag in _LIMITS and (_text(node[0]) in ("∑", "∏") or node[0].get("movablelimits")):
        tag = _LIMITS[tag]
    attributes = "".join(
        f' {name}="{html.escape(value)}"'
        for name, value in node.items()
        if _ATTRIBUTE.fullmatch(name)
    )
    inside = html.escape(_text(node)) + "".join(map(_serialised, node))
    return f"<{tag}{attributes}>{inside}</{tag}>"


def _width(node: Element) -> float:
    """Estimate a width in letters."""
    widths = [_width(child) for child in node]
    if node.tag == "mfrac":
        return max(widths)
    if node.tag.startswith("msu"):
        return widths[0] + 0.7 * max(widths[1:])
    return len(_text(node)) + sum(widths)


def _opened(row: Element) -> Iterator[Element]:
    """Yield a row's nodes, and those inside any bracket that is too long for a line."""
    for node in row:
        if node.tag != "mrow" or _width(node) <= _LINE:
            yield node
            continue
        for fence in node.iterfind("mo[@fence='true']"):
            fence.attrib.update(minsize="2.6em", maxsize="2.6em")
        yield from _opened(node)


def _may_break(before: Element, node: Element) -> bool:
    """Allow a break after a comma or a space, and before a sign or a large factor."""
    if _text(before) == "," or before.get("width") in ("1em", "2em"):
        return True
    operator = before.tag == "mo" and _NESTING.get(_text(before)) != -1
    function = len(_text(before)) > 1
    large = node.tag in ("mrow", "mfrac", "msup") and node.find(".//mfrac") is not None
    return not (operator or function) and (large or _text(node) in (*_SIGNS, "min", "max"))


def _pieces(row: Element) -> Iterator[list[Element]]:
    """Split a formula where a line may break, which Chromium does not do by itself.

    What is short stays whole, be it the formula or the inside of a bracket.
    """
    if _width(row) < _LINE / 3:
        yield list(row)
        return
    piece: list[Element] = []
    depth = 0
    for node in _opened(row):
        long = sum(map(_width, piece)) > _LINE / 3
        if piece and (depth == 0 or long) and _may_break(piece[-1], node):
            if _text(node) in _SIGNS:
                node.set("form", "infix")
            yield piece
            piece = []
        piece.append(node)
        if "maxsize" not in node.attrib:
            # A closing bracket may carry a power, which makes it the first child.
            depth += _NESTING.get(_text(node[0] if node.tag.startswith("msu") else node), 0)
    yield piece


@lru_cache(maxsize=4096)
def typeset(latex: str, display: bool = False) -> Markup:
    """Return a formula as a run of ``math`` elements, or as its source if it does not parse."""
    try:
        pieces = ["".join(map(_serialised, p)) for p in _pieces(convert_to_element(latex)[0])]
    except Exception:  # The library's errors have no common base, and it also lets others out.
        return Markup('<code class="latex">{}</code>').format(latex)
    opening = '<math displaystyle="true">' if display else "<math>"
    return Markup("<wbr>".join(f"{opening}{piece}</math>" for piece in pieces))
