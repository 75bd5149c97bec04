"""The block structure of Markdown: code, fences, headings and lists, by their offsets."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Literal

from stepcheck.documents.reading.scopes import kind_of

if TYPE_CHECKING:
    from markdown_it import MarkdownIt

_DIRECTIVE = re.compile(r"\{([\w:-]+)\}\s*(.*)")
_CODE_DIRECTIVE = re.compile(
    r"code|literal|raw|eval-rst|mermaid|graphviz|jupyter|toctree|bibliography|tikz|doctest|ojs"
    r"|(?:i?python3?|r|julia|bash|sh|sql|dot|stan|octave|rcpp|js|css)$",
    re.IGNORECASE,
)
_OPTIONS = re.compile(
    r"(?:[ \t]*---[ \t]*\n(?:.*\n){0,30}?[ \t]*---[ \t]*\n|(?:[ \t]*:[\w-]+:.*\n)*)"
)
_QUOTE_MARKS = re.compile(r"^(?:[ \t]*>)+", re.MULTILINE)
_NOTE = re.compile(r" {0,3}(?:\[\^[^\]]+\]:|(?:!!!|\?\?\?\+?|===) +\S|: +\S)")
_INDENTED_FENCE = re.compile(r"^[ \t]*(```|~~~)(.*)\n((?:.*\n)*?)(?:[ \t]*\1.*|.*\Z)", re.MULTILINE)
_LONGEST_NOTE = 4000
_DEEPEST_FENCE = 10


@dataclass(frozen=True)
class BlockStart:
    """Something that starts at `start`. Reading goes on from `end`."""

    event: Literal["skip", "math", "section", "begin", "end", "item", "quote"]
    start: int
    end: int
    name: str = ""
    title: str = ""
    level: int = 0


@cache
def _parser() -> "MarkdownIt":
    from markdown_it import MarkdownIt  # Late, so that a LaTeX paper does not wait for it.

    # A lone `=` inside a display would make a heading of the lines above it.
    return MarkdownIt("commonmark").disable(["inline", "html_block", "reference", "lheading"])


def outline(text: str, start: int, end: int, depth: int = 0) -> Iterator[BlockStart]:
    part = text[start:end]
    lines = [start, *(start + found.end() for found in re.finditer("\n", part)), end, end]
    tokens = _parser().parse(part)
    lists = []
    for index, token in enumerate(tokens):
        first, last = (lines[line] for line in token.map or (0, 0))
        if token.type == "fence" and token.map:
            inside = lines[token.map[0] + 1]
            closed = token.map[1] - token.map[0] - 2 == token.content.count("\n")
            stop = lines[token.map[1] - 1] if closed else last
            yield from _fence(text, token.info.strip(), (first, inside, stop, last), depth)
        elif token.type == "code_block" and _continues_a_note(text, first):
            yield from _fenced_code(text, first, last)
        elif token.type == "code_block" and not _is_indented_mathematics(token.content):
            yield BlockStart("skip", first, last)
        elif token.type == "heading_open":
            title = tokens[index + 1].content
            yield BlockStart("section", first, last, title=title, level=int(token.tag[1]))
        elif token.type == "blockquote_open" and token.level == 0:
            yield BlockStart("quote", first, last)
        elif token.type.endswith("_list_open"):
            lists.append((last, "enumerate" if token.tag == "ol" else "itemize"))
            yield BlockStart("begin", first, first, lists[-1][1])
        elif token.type.endswith("_list_close"):
            last, kind = lists.pop()
            yield BlockStart("end", last, last, kind)
        elif token.type == "list_item_open":
            yield BlockStart("item", first, first)


def without_quote_marks(text: str, marks: list[BlockStart]) -> str:
    parts, position = [], 0
    for mark in marks:
        if mark.event == "quote" and mark.start >= position:
            quoted = text[mark.start : mark.end]
            parts += [
                text[position : mark.start],
                _QUOTE_MARKS.sub(lambda m: " " * len(m[0]), quoted),
            ]
            position = mark.end
    return "".join([*parts, text[position:]])


def scope_kind(name: str) -> str | None:
    """For a directive or a class: `prf:theorem`, `exercise-start`, `#thm-line`."""
    return next(
        filter(None, map(kind_of, re.findall("[A-Za-z]+", name.removeprefix("prf:"))[:1])), None
    )


def label_in(options: str) -> str:
    found = re.search(r"(?:label|name):[ \t]*(\S+)", options)
    return found[1] if found else ""


def _continues_a_note(text: str, start: int) -> bool:
    """The later paragraphs of a footnote, an admonition or a definition are indented like code."""
    lines = text[max(start - _LONGEST_NOTE, 0) : start].splitlines()
    for line in reversed(lines):
        if _NOTE.match(line):
            return True
        if line[:1].strip():
            return False
    return False


def _fenced_code(text: str, start: int, end: int) -> Iterator[BlockStart]:
    for found in _INDENTED_FENCE.finditer(text, start, end):
        if found[2].strip() == "math":
            yield BlockStart("skip", found.start(), found.start(3))
            yield BlockStart("math", *found.span(3))
        yield BlockStart(
            "skip", found.end(3) if found[2].strip() == "math" else found.start(), found.end()
        )


def _is_indented_mathematics(code: str) -> bool:
    """Authors indent displays under list items and admonitions more freely than CommonMark lets."""
    return bool(
        re.search(r"^\s*(?:\$\$\s*$|\$\$.*\\.*\$\$\s*$|\\begin\{(?:equation|align))", code, re.M)
    )


def _fence(
    text: str, info: str, span: tuple[int, int, int, int], depth: int
) -> Iterator[BlockStart]:
    first, inside, stop, last = span
    directive = _DIRECTIVE.match(info)
    name = directive[1] if directive else ""
    options = _OPTIONS.match(text, inside, stop) if directive else None
    inside = options.end() if options else inside
    if name == "math" or info.lower() == "math":
        yield BlockStart("skip", first, inside)
        yield BlockStart("math", inside, stop, label_in(options[0]) if options else "")
        yield BlockStart("skip", stop, last)
    elif (
        info in ("{=latex}", "{=tex}")
        or info.startswith("ad-")
        or (name and not _CODE_DIRECTIVE.match(name))
    ):
        kind = scope_kind(name)
        if kind and not name.endswith("-end"):
            yield BlockStart("begin", first, first, kind)
        yield BlockStart("skip", first, inside)
        if name and depth < _DEEPEST_FENCE:
            yield from outline(text, inside, stop, depth + 1)
        yield BlockStart("skip", stop, last)
        if kind and not name.endswith("-start"):
            yield BlockStart("end", last, last, kind)
    else:
        yield BlockStart("skip", first, last)
