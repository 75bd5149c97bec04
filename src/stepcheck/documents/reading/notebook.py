"""The Markdown cells of a notebook, with each character's place in the JSON text."""

import json
import re
from array import array
from collections.abc import Iterator
from dataclasses import replace

from stepcheck.decoding import Undecodable
from stepcheck.documents.blocks import File
from stepcheck.documents.reading.passage import Passage, plain

_PIECE = re.compile(r'"(?:[^"\\]++|\\.)*+"|[\[\]{},]')
_RUN = re.compile(r"[^\\]+|\\u[dD][89abAB]..\\u[dD][c-fC-F]..|\\u....|\\.")
_MAGIC = re.compile(r"\s*%%(?:latex|markdown)\b")
_COMMENT = re.compile(r"(\\.|%[% \t]*stepcheck.*)|%.*")
_ADVICE = "open it in Jupyter and save it again"


def read_notebook(file: File) -> tuple[File, list[Passage]]:
    cells = _cells(file.text)
    starts, strings = _layout(file.text)
    if len(starts) != len(cells):
        raise Undecodable(f"the notebook has two lists of cells; {_ADVICE}")
    file = replace(file, cells=tuple(starts))
    passages = []
    for cell, spans in zip(cells, strings, strict=True):
        typeset = bool(spans) and _MAGIC.match(file.text, spans[0][0])
        if spans and (cell.get("cell_type") == "markdown" or typeset):
            passage = _passage(file, spans)
            if typeset and "latex" in typeset[0]:
                text = _COMMENT.sub(lambda found: found[1] or " " * len(found[0]), passage.text)
                passage = replace(passage, text=text)
            passages.append(passage)
    return file, [passage for passage in passages if passage.text]


def _cells(text: str) -> list[dict[str, object]]:
    try:
        notebook = json.loads(text, parse_int=str)
    except json.JSONDecodeError as error:
        cause = "it holds a merge conflict" if "\n<<<<<<< " in text else error.msg.lower()
        message = f"the notebook is not valid JSON ({cause}); mend it, or restore a saved copy"
        raise Undecodable(message, error.lineno, error.colno) from None
    except RecursionError:
        raise Undecodable(f"the notebook is nested too deeply; {_ADVICE}") from None
    if isinstance(notebook, dict) and "worksheets" in notebook:
        raise Undecodable(f"the notebook is in the format of before 2015; {_ADVICE}")
    cells = notebook.get("cells") if isinstance(notebook, dict) else None
    if not isinstance(cells, list) or not all(isinstance(cell, dict) for cell in cells):
        raise Undecodable("this is not a notebook: it has no list of cells; save it from Jupyter")
    for number, cell in enumerate(cells, 1):
        source = cell.get("source")
        lines = source if isinstance(source, list) else [source]
        if cell.get("cell_type") == "markdown" and not all(isinstance(x, str) for x in lines):
            raise Undecodable(f"cell {number} of the notebook has no text as its source; {_ADVICE}")
    return cells


def _layout(text: str) -> tuple[list[int], list[list[tuple[int, int]]]]:
    """Where each cell starts, and the spans inside the strings of its source."""
    starts: list[int] = []
    strings: list[list[tuple[int, int]]] = []
    for path, found in _values(text):
        if path[0] == '"cells"':
            if len(path) == 2 and text[found.start()] == "{":
                starts.append(found.start())
                strings.append([])
            elif path[2:3] == ['"source"'] and text[found.start()] == '"' and strings:
                strings[-1].append((found.start() + 1, found.end() - 1))
    return starts, strings


def _values(text: str) -> Iterator[tuple[list[str | None], re.Match[str]]]:
    """Each string and opening bracket in valid JSON, with the keys that lead to it."""
    path: list[str | None] = []  # "[" in a list, and None where a key is due
    for found in _PIECE.finditer(text):
        first = text[found.start()]
        if first in "]}":
            path.pop()
        elif first == ",":
            path[-1] = "[" if path[-1] == "[" else None
        elif path and path[-1] is None:
            path[-1] = found[0]
        else:
            if path:
                yield path, found
            if first != '"':
                path.append("[" if first == "[" else None)


def _passage(file: File, spans: list[tuple[int, int]]) -> Passage:
    parts = []
    starts, ends = array("i"), array("i")
    for span in spans:
        for run in _RUN.finditer(file.text, *span):
            start, end = run.span()
            if run[0][0] == "\\":
                character = json.loads(f'"{run[0]}"')
                parts.append("\ufffd" if "\ud800" <= character <= "\udfff" else character)
                starts.append(start)
                ends.append(end)
            else:
                parts.append(run[0])
                starts.extend(range(start, end))
                ends.extend(range(start + 1, end + 1))
    return Passage(file, plain("".join(parts)), starts, ends)
