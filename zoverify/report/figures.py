"""Pictures for the Markdown pages, which cannot hold the report's inline drawings."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Literal

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas

from zoverify.reproduction.record import Figure

BLUE, ORANGE, RED, INK, GREY = "#0b66b2", "#d97a00", "#b3201a", "#1b232c", "#55616e"
# Lines differ in dash as well as in colour, and the two cycles meet only after 40 lines.
_COLOURS = (BLUE, ORANGE, "#00805c", RED, "#9a4a9c", INK, "#45b0e0", "#8a7a00")
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
_STYLE = {
    "font.size": 9,
    "text.color": INK,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "figure.constrained_layout.use": True,
    "figure.constrained_layout.h_pad": 0.08,
    "figure.constrained_layout.w_pad": 0.1,
    "grid.color": "#e6eaee",
    "legend.fontsize": 8.5,
    "legend.frameon": False,
}


@contextmanager
def styled() -> Iterator[None]:
    """Draw in the report's style, whatever a user's matplotlibrc says."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # A user's file name may have letters that the font lacks, or a line no positive value.
        warnings.filterwarnings("ignore", "Glyph|Data has no positive", UserWarning)
        yield


def literal(label: str, width: int = 52) -> str:
    """Wrap a label, and keep matplotlib from reading a formula into it."""
    return textwrap.fill(label, width).replace("$", r"\$")


def png(canvas: Canvas, dpi: int) -> bytes:
    """Return a picture that has no date or version in it, so that redrawing changes nothing."""
    buffer = io.BytesIO()
    canvas.savefig(buffer, format="png", dpi=dpi, metadata={"Software": None})
    return buffer.getvalue()


def _draw(axes: Axes, figure: Figure) -> None:
    step: Literal["post"] | None = "post" if figure.steps else None
    for index, line in enumerate(figure.series):
        colour = _COLOURS[index % len(_COLOURS)]
        axes.plot(
            line.x,
            line.y,
            color=colour,
            linestyle=_DASHES[index % len(_DASHES)],
            marker="o" if len(line.x) <= 12 and not figure.steps else "",
            markersize=3,
            drawstyle="steps-post" if figure.steps else "default",
        )
        if line.low:
            axes.fill_between(
                line.x, line.low, line.high, step=step, color=colour, alpha=0.15, lw=0
            )
    axes.set_xscale("log" if figure.log_x else "linear")
    axes.set_yscale("log" if figure.log_y else "linear")
    axes.set(xlabel=literal(figure.x_label), ylabel=literal(figure.y_label, 40))
    axes.set_title(literal(figure.title, 44))


def _legend_columns(labels: Sequence[str]) -> int:
    return max(1, min(5, 66 // (7 + max(map(len, labels), default=0))))


def panel(figure: Figure) -> bytes:
    """Draw one panel of a reproduction, with its legend below, where it hides no line."""
    labels = [literal(line.label) for line in figure.series]
    columns = _legend_columns(labels)
    with styled():
        canvas = Canvas(figsize=(4.5, 3 + 0.18 * math.ceil(len(labels) / columns)))
        axes = canvas.add_subplot()
        _draw(axes, figure)
        if labels:
            canvas.legend(axes.lines, labels, loc="outside lower center", ncols=columns)
        return png(canvas, dpi=130)
