"""Macros as MathJax, KaTeX and MyST take them: a `macros` table in JavaScript or YAML."""

import re

from stepcheck.latex.macros.definitions import make_macro
from stepcheck.latex.macros.expansion import Macros, Parameter
from stepcheck.latex.macros.stream import tokenize

CONFIGURATIONS = ("_config.yml", "myst.yml", "_quarto.yml")
_TABLE = re.compile(r"""^(?P<indent>[ \t]*)math:[ \t]*$|\b[mM]acros["']?[ \t]*:""", re.MULTILINE)
_STRING = r"""(?:"(?:[^"\\\n]|\\.)*"|'(?:[^'\n]|'')*')"""
_ENTRY = re.compile(
    rf"""[\s,]*+(?:(?://|\#)[^\n]*+\s*+)*+["']?\\{{0,2}}(?P<name>[A-Za-z]+)["']?[ \t]*:\s*+"""
    rf"(?:\[\s*(?P<listed>{_STRING})(?:\s*,\s*\d)?(?:\s*,\s*(?P<default>{_STRING}))?\s*\]"
    rf"|(?P<quoted>{_STRING})|(?P<bare>\\[^\n]*))"
)


def read_macro_tables(text: str, macros: Macros) -> None:
    position = 0
    while table := _TABLE.search(text, position):
        position = table.end()
        script = re.compile(r"\s*\{").match(text, position)
        position = script.end() if script else position
        depth = None
        while entry := _ENTRY.match(text, position):
            line = entry[0][: entry.start("name") - position].rpartition("\n")[2]
            indent = len(line) - len(line.lstrip())
            depth = indent if depth is None else depth
            if not script and indent < depth:
                break
            position = entry.end()
            body = _unquoted(entry["listed"] or entry["quoted"] or entry["bare"], bool(script))
            parameters = [Parameter()] * max(map(int, re.findall("#([1-9])", body)), default=0)
            if parameters and entry["default"]:
                default = tokenize(_unquoted(entry["default"], bool(script)))
                parameters[0] = Parameter("optional", ("[", "]"), tuple(t.text for t in default))
            macros.define("\\" + entry["name"], make_macro(parameters, list(tokenize(body))))


def _unquoted(value: str, script: bool) -> str:
    if value[0] == '"' or (script and value[0] == "'"):
        return value[1:-1].replace("\\\\", "\\")
    return value[1:-1].replace("''", "'") if value[0] == "'" else value.strip()
