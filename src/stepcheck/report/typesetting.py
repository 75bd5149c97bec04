"""Prose, formulas and tables as LaTeX that stays inside a given width. Widths are in ems."""

import re
import textwrap
from collections.abc import Sequence

from stepcheck.report.formulas.breaking import break_lines
from stepcheck.report.formulas.layout import Row
from stepcheck.report.formulas.measure import width
from stepcheck.report.formulas.prose import InlineFormula, Prose
from stepcheck.report.formulas.tex import escape, to_tex

OLD, NEW = r"\stepold", r"\stepnew"

_DOUBT = 1.08  # how far a true width may be above its estimate
_SMALLEST = 0.4  # a formula that would have to shrink more is shown verbatim
_LONG_WORD = 9  # characters
_ORDINARY_WORD = re.compile(r"\(?[A-Za-z][a-z]{,13}(-[A-Za-z][a-z]{,13})*[.,;:)]*")


def wrapped(latex: str) -> str:
    return textwrap.fill(latex, 100, break_long_words=False, break_on_hyphens=False)


def words(text: str) -> str:
    """Plain text. A line may end inside a word that is too long for a narrow column."""
    return "".join(map(_word, re.split(r"(\s+)", text)))


def _word(word: str) -> str:
    if word.isspace():
        return " "
    if _ORDINARY_WORD.fullmatch(word) or len(escape(word)) <= _LONG_WORD:
        return escape(word)
    return r"\allowbreak ".join(map(escape, re.findall(r"[!-~]{1,6}|.", word, re.DOTALL)))


def verbatim(latex: str) -> str:
    unjoined = re.sub("-(?=-)", "-{}", words(latex.strip()))  # or TeX makes a dash of them
    return rf"\texttt{{{unjoined}}}"


def lines_of(formula: InlineFormula, room: float, most: float | None = None) -> list[Row] | None:
    """None for a formula that has to be shown verbatim."""
    lines = break_lines(formula.row, room, most) if formula.row else None
    if lines and all(width(line) * _SMALLEST <= (most or room) for line in lines):
        return lines
    return None


def fitted(row: Row, room: float, mark: str, style: str = "") -> str:
    """Mathematics that TeX itself shrinks, should the estimate leave any doubt that it fits."""
    latex = to_tex(row, mark)
    if width(row) * _DOUBT <= room:
        return latex
    return rf"\stepfit{{{room:.1f}em}}{{{style}{{}}{latex}}}"


def text(content: Prose, room: float, mark: str) -> str:
    return "".join(
        words(piece) if isinstance(piece, str) else _inline(piece, room, mark) for piece in content
    )


def _inline(formula: InlineFormula, room: float, mark: str) -> str:
    lines = lines_of(formula, room / _DOUBT)
    if lines is None:
        return verbatim(formula.latex)
    return " ".join(f"${fitted(line, room - 1, mark) or '{}'}$" for line in lines)


def display(formula: InlineFormula, room: float, mark: str) -> str:
    """A formula at full size within a paragraph."""
    lines = lines_of(formula, (room - 2) / _DOUBT, room)
    if lines is None:
        return verbatim(formula.latex)
    style = r"\displaystyle "
    return r"\newline\hspace*{1.5em}".join(
        f"${style}{'{}' if number else ''}{fitted(line, room - 2, mark, style)}$"
        for number, line in enumerate(lines)
    )


def table(
    heads: Sequence[str],
    shares: Sequence[float],
    rows: Sequence[Sequence[str]],
    *,
    spaced: bool = False,
) -> str:
    """A table as wide as the text, which may run over several pages."""
    columns = "".join(
        rf">{{\raggedright\arraybackslash}}p{{\dimexpr {share}\linewidth-2\tabcolsep}}"
        for share in shares
    )
    body = (wrapped(" & ".join(row) + r" \\" + r" \addlinespace[2pt]" * spaced) for row in rows)
    head = " & ".join(heads) + r" \\ \midrule \endhead"
    begin = rf"{{\small\renewcommand{{\arraystretch}}{{1.2}}\begin{{longtable}}{{{columns}}}"
    return "\n".join([begin, r"\toprule", head, *body, r"\bottomrule", r"\end{longtable}}"])
