"""Prose, formulas, figures and tables as HTML."""

import base64
import html
from collections.abc import Iterable, Sequence

from stepcheck.records import Plot
from stepcheck.report import wording
from stepcheck.report.chains import ChainLine
from stepcheck.report.citations import Citation
from stepcheck.report.formulas.breaking import break_lines
from stepcheck.report.formulas.mathml import to_mathml
from stepcheck.report.formulas.prose import InlineFormula, Prose, prose
from stepcheck.report.safety import printable
from stepcheck.report.terminal import Terminal

_CARD_ROOM, _INLINE_ROOM = 40.0, 20.0  # ems


def escape(text: str) -> str:
    return html.escape(printable(text))


def text(content: Prose) -> str:
    return "".join(_words(each) if isinstance(each, str) else inline(each) for each in content)


def _words(words: str) -> str:
    if isinstance(words, Citation) and words.anchor:
        return f'<a href="#{words.anchor}">{escape(words)}</a>'
    return escape(words)


def inline(formula: InlineFormula) -> str:
    if not formula.row:
        return f"<code>{escape(formula.latex)}</code>"
    lines = enumerate(break_lines(formula.row, _INLINE_ROOM, _CARD_ROOM))
    return "<wbr/>".join(to_mathml(line, continues=number > 0) for number, line in lines)


def _display(formula: InlineFormula) -> str:
    if not formula.row:
        return inline(formula)
    lines = "".join(
        f"<div>{to_mathml(line, display=True, continues=number > 0)}</div>"
        for number, line in enumerate(break_lines(formula.row, _CARD_ROOM))
    )
    return f'<div class="lines">{lines}</div>'


def detail_list(details: Iterable[wording.Detail]) -> str:
    rows = []
    for label, content in details:
        shown = _display(content) if isinstance(content, InlineFormula) else text(content)
        old = "" if label in (*wording.MENDED, "formula") else ' class="old"'
        rows.append(f"<dt>{label}</dt><dd{old}>{shown}</dd>")
    return f"<dl>{''.join(rows)}</dl>"


def figure(plot: Plot) -> str:
    from stepcheck.report.figures import draw

    image = base64.b64encode(draw(plot, "svg")).decode()
    caption = prose(plot.caption)
    return (
        f'<figure><img alt="{escape(Terminal().plain(caption))}" '
        f'src="data:image/svg+xml;base64,{image}"/>'
        f"<figcaption>{text(caption)}</figcaption></figure>"
    )


def paragraph(kind: str, content: Prose) -> str:
    return f'<p class="{kind}">{text(content)}</p>' if content else ""


def chain_line(line: ChainLine) -> str:
    left = to_mathml(line.left, display=True) if line.left else ""
    right = to_mathml(line.right, display=True, continues=line.indented)
    classes = "right" + " indented" * line.indented + " wide" * line.wide
    return f'<div class="left">{left}</div><div class="{classes}">{right}</div>'


def table(heads: Sequence[str], rows: Sequence[str]) -> str:
    head = "".join(f"<th>{each}</th>" for each in heads)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
