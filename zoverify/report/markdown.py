"""Text, code and formulas for GitHub's Markdown, none of which can turn into markup."""

import re

from markupsafe import Markup

from zoverify.report.text import printable

# What is markup anywhere, what starts a list or a rule, and what GitHub would make a link of.
_SPECIAL = re.compile(r"[\\`*_\[\]<>&|~$#@]|(?:^|(?<=^ ))[-+=](?![\d.])|:(?=\S)|(?<=www)\.")
_LIST_NUMBER = re.compile(r"^( ?\d+)([.)](?: |$))")


def _line(value: object) -> str:
    return re.sub(r"\s+", " ", printable(str(value)))


def _fence(text: str, least: int) -> str:
    return "`" * max([least, *(len(run) + 1 for run in re.findall("`+", text))])


def escaped(value: object) -> Markup:
    """Return a value as one line of plain text, unless it is already `Markup`."""
    if isinstance(value, Markup):
        return value
    return Markup(_LIST_NUMBER.sub(r"\1\\\2", _SPECIAL.sub(r"\\\g<0>", _line(value))))


def code(value: object, in_table: bool = False) -> Markup:
    """Return a code span. A table looks for its bars even inside one."""
    line = _line(value).strip().replace("|", r"\|" if in_table else "|") or " "
    fence, pad = _fence(line, 1), " " * ("`" in line)
    return Markup(f"{fence}{pad}{line}{pad}{fence}")


def block(value: object, language: str) -> Markup:
    """Return one line as a fenced block."""
    line = printable(str(value)).replace("\n", " ")
    fence = _fence(line, 3)
    return Markup(f"{fence}{language}\n{line}\n{fence}")


def formula(latex: str, display: bool = False) -> Markup:
    """Return a formula in the forms that keep Markdown's own rules out of it."""
    # GitHub refuses \operatorname, and reads a bare < as the start of a tag.
    for old, new in ((r"\operatorname", r"\mathrm"), ("<", r"\lt "), (">", r"\gt "), ("`", "'")):
        latex = latex.replace(old, new)
    return block(latex, "math") if display else Markup(f"${code(latex)}$")
