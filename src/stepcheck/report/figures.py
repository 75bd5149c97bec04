"""Draw a plot's data with matplotlib."""

import io
import warnings
from itertools import pairwise
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.ticker import NullFormatter

from stepcheck.records import Curve, Plot
from stepcheck.report.formulas.prose import InlineFormula, prose
from stepcheck.report.formulas.tex import to_tex
from stepcheck.report.terminal import Terminal

# Colours that stay apart for colour-blind readers, and dashes that do in grey print.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333")
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "os^Dv"
_MOST_TICKS = 6
_STYLE = {
    "font.family": "STIXGeneral",
    "font.size": 10,
    "mathtext.fontset": "stix",
    "pdf.fonttype": 42,
    "svg.fonttype": "path",
    "svg.hashsalt": "stepcheck",  # or each drawing has new ids
    "text.parse_math": True,
    "text.usetex": False,
}
_UNDATED = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}


def draw(plot: Plot, format: str) -> bytes:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.simplefilter("ignore", UserWarning)  # such as a glyph that the font lacks
        figure = Figure(figsize=(3.9, 2.7), layout="constrained")
        axes = figure.add_subplot()
        drawn = [_curve(axes, curve, number) for number, curve in enumerate(plot.curves)]
        axes.set_xlabel(_label(plot.x_label))
        axes.set_ylabel(_label(plot.y_label))
        if "x" in plot.logarithmic and any(x > 0 for curve in plot.curves for x in curve.x):
            axes.set_xscale("log")
            _name_few_places(axes, plot)
        if "y" in plot.logarithmic and any(y > 0 for curve in plot.curves for y in curve.y):
            axes.set_yscale("log")
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#e6e6e6", linewidth=0.5)
        axes.set_axisbelow(True)
        named = [(art, each) for art, each in zip(drawn, plot.curves, strict=True) if each.label]
        if named:
            labels = [_label(curve.label) for _, curve in named]
            axes.legend([art for art, _ in named], labels, frameon=False, fontsize=8)
        image = io.BytesIO()
        figure.savefig(image, format=format, metadata=_UNDATED[format])
    return image.getvalue()


def _name_few_places(axes: Axes, plot: Plot) -> None:
    """A short logarithmic axis has few powers of ten, and its own labels crowd each other."""
    places = sorted({x for curve in plot.curves for x in curve.x if x > 0})
    if len(places) <= _MOST_TICKS:
        axes.set_xticks(places, [f"{x:g}" for x in places])
        axes.xaxis.set_minor_formatter(NullFormatter())


def _curve(axes: Axes, curve: Curve, number: int) -> Any:
    colour, errors = _COLOURS[number % len(_COLOURS)], curve.errors or None
    if curve.style == "bars":
        places = sorted(set(curve.x))
        gap = min((b - a for a, b in pairwise(places)), default=1.0)
        return axes.bar(curve.x, curve.y, width=0.9 * gap, yerr=errors, color=colour, alpha=0.8)
    points = curve.style == "points"
    return axes.errorbar(
        curve.x,
        curve.y,
        yerr=errors,
        color=colour,
        linestyle="none" if points else _DASHES[number % len(_DASHES)],
        linewidth=1.3,
        elinewidth=0.8,
        marker=_MARKERS[number % len(_MARKERS)] if points else "",
        markersize=3,
    )


def _label(text: str) -> str:
    return "".join(
        _mathematics(piece) if isinstance(piece, InlineFormula) else _words(piece)
        for piece in prose(text)
    )


def _words(text: str) -> str:
    return Terminal().spell(text).replace("\\", "∖").replace("$", r"\$")


def _mathematics(formula: InlineFormula) -> str:
    """Matplotlib reads less LaTeX than TeX does. The rest is given in Unicode."""
    if formula.row:
        typeset = f"${to_tex(formula.row)}$"
        try:
            MathTextParser("path").parse(typeset)
        except (ValueError, RecursionError):
            pass
        else:
            if typeset.count("$") == 2:
                return typeset
    return _words(Terminal().plain(formula))
