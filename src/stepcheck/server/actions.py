"""Quick fixes: the edit that mends a finding, and the comment that silences it."""

import re
from collections.abc import Iterator

from lsprotocol import types

from stepcheck.records import Record
from stepcheck.report.formulas.prose import formula
from stepcheck.report.terminal import Terminal
from stepcheck.server.pages import Page

Change = tuple[int, int, str]

_LONGEST_TITLE = 100
_DISPLAYS = r"(?:equation|align|alignat|flalign|gather|multline|eqnarray|displaymath)\*?"
_DELIMITER = re.compile(
    rf"(?<!\\)(?:(?P<inline>\$`|`\$(?!\$)|\$(?!\$)|\\\\?[()]|\{{math\}}`)|\$\$|\\\\?\[(?![\d.]+[a-z]{{2}}\])"
    rf"|\\\\?\]|\\(?:begin|end)\{{{_DISPLAYS}\}})|(?:```+|~~~+|:::+) *\{{?math\b"
)
_LONE_OPENER = re.compile(rf"\s*(?:\\\[|\\begin\{{{_DISPLAYS}\}})\s*(?:\\label\{{[^{{}}]*\}}\s*)?")
_LATEX_COMMENT = "% stepcheck: ignore"
_MARKDOWN_COMMENT = "<!-- stepcheck: ignore -->"


def quick_fixes(
    page: Page, record: Record, diagnostic: types.Diagnostic, *, latex: bool, versioned: bool
) -> Iterator[types.CodeAction]:
    def action(title: str, changes: list[Change], preferred: bool) -> types.CodeAction:
        edits = [types.TextEdit(page.range(start, end), new) for start, end, new in changes]
        if versioned:  # the editor then refuses an edit of text that has changed since
            document = types.OptionalVersionedTextDocumentIdentifier(page.uri, page.version)
            edit = types.WorkspaceEdit(document_changes=[types.TextDocumentEdit(document, edits)])
        else:
            edit = types.WorkspaceEdit(changes={page.uri: edits})
        return types.CodeAction(
            title, types.CodeActionKind.QuickFix, [diagnostic], is_preferred=preferred, edit=edit
        )

    if record.edits:
        title = f"Change to {Terminal().plain(formula(record.fix or ''))}"
        short = title if len(title) <= _LONGEST_TITLE else title[: _LONGEST_TITLE - 1] + "…"
        yield action(short, page.changes(record), True)
    silence = _ignore_in_latex if latex else _ignore_in_markdown
    yield action("Ignore this formula", [silence(page, record)], False)


def _ignore_in_latex(page: Page, record: Record) -> Change:
    """On a line of its own, unless it would then hold for an earlier formula of the same line."""
    start = page.extent(record)[0]
    line = page.line_at(start)
    before = page.text[page.line(line)[0] : start]
    if len(_DELIMITER.findall(before)) > 1:
        return start, start, _LATEX_COMMENT + page.line_end
    if line > 1 and _LONE_OPENER.fullmatch(page.text, *page.line(line - 1)):
        line -= 1
    return _above(page, line, _LATEX_COMMENT)


def _ignore_in_markdown(page: Page, record: Record) -> Change:
    """It must stand outside the mathematics: above a display, or just after an inline formula."""
    start, end = page.extent(record)
    earlier = list(_DELIMITER.finditer(page.text, 0, start))
    dollars = [found for found in earlier if found[0] == "$$"]
    if not earlier:
        return _above(page, page.line_at(start), _MARKDOWN_COMMENT)
    # An environment or a `\text{$x$}` may stand between the dollars and the link.
    within = len(dollars) % 2 and not re.search(r"\n\s*\n", page.text[dollars[-1].end() : start])
    opener = dollars[-1] if within else earlier[-1]
    line = page.line_at(opener.start())
    if not opener["inline"] and not _DELIMITER.search(
        page.text, page.line(line)[0], opener.start()
    ):
        return _above(page, line, _MARKDOWN_COMMENT)
    closers = re.compile("`") if opener[0] == "{math}`" else _DELIMITER
    closer = closers.search(page.text, start if opener[0] == "{math}`" else end - 1)
    after = closer.end() if closer else end
    return after, after, " " + _MARKDOWN_COMMENT


def _above(page: Page, line: int, comment: str) -> Change:
    start, end = page.line(line)
    margin = re.compile(r"[ \t>]*" if comment == _MARKDOWN_COMMENT else r"[ \t]*")
    indent = margin.match(page.text, start, end)
    return start, start, (indent[0] if indent else "") + comment + page.line_end
