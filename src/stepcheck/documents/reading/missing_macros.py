"""Supply the macros that a document uses and does not define, or say where they are.

A file of definitions in the same repository is taken, for the missing commands only. Another
document's preamble is only named, since its notation need not be this one's.
"""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from stepcheck.documents.blocks import Document, Formula
from stepcheck.documents.reading.file_cache import FileCache, real
from stepcheck.documents.reading.project import Project
from stepcheck.documents.reading.repository import defining_file, repository_of
from stepcheck.documents.reading.transcript import Transcript
from stepcheck.latex.macros.expansion import Macro, Macros
from stepcheck.latex.macros.packages import standard_macros
from stepcheck.latex.vocabulary import is_scanned

_COMMAND = re.compile(r"\\(?:[A-Za-z]+|.)")
_MOST_FILES = 3
_FEWEST_FOR_ADVICE = 5  # formulas, where no file is known to help


@dataclass
class Supply:
    macros: dict[str, Macro] = field(default_factory=dict)
    hints: list[str] = field(default_factory=list)


def supply(document: Document, own: Macros, tree: Path, file_cache: FileCache) -> Supply:
    """`own` are the macros as the document left them."""
    found, path = Supply(), Path(document.files[0].path)
    formulas = [each for each in document.blocks if isinstance(each, Formula) and "=" in each.text]
    uses = [_unknown(each.text) - own.declared - own.meanings.keys() for each in formulas]
    missing = set().union(*uses)
    root = repository_of(path) or tree
    for _ in range(_MOST_FILES):
        if not missing or not (best := defining_file(missing, path, root, file_cache)):
            break
        source, commands, is_document = best
        missing -= commands
        shown = os.path.relpath(source, real(Path.cwd())) if not path.is_absolute() else str(source)
        if is_document or not repository_of(path):
            found.hints.append(
                f"{shown} defines {_listed(commands)}; to use that, add --macros {shown}"
            )
        elif macros := _definitions(source, root, own, file_cache):
            found.macros = macros | found.macros
            found.hints.append(f"{_listed(commands)} read as defined in {shown}")
    if sum(bool(each & missing) for each in uses) >= _FEWEST_FOR_ADVICE:
        found.hints.append(f"nothing defines {_listed(missing)}; name the file with --macros FILE")
    return found


def _unknown(text: str) -> set[str]:
    names = (name for name in _COMMAND.findall(text) if not name.startswith(r"\own"))
    return {name for name in names if name[1:].isalpha() and not is_scanned(name)}


def _listed(commands: set[str] | frozenset[str]) -> str:
    more = f" and {len(commands) - 3} more" if len(commands) > 3 else ""
    return ", ".join(sorted(commands)[:3]) + more


def _definitions(path: Path, root: Path, own: Macros, file_cache: FileCache) -> dict[str, Macro]:
    """Those of the file's macros that change no command which the document or LaTeX has."""
    limits = file_cache.settings.limits
    out = Transcript(standard_macros(limits.macro_expansions), limits, [])
    if file := file_cache.try_load(path):
        Project(file_cache, out, path.parent, root).read(file, silent=True)
    return {
        name: macro
        for name, macro in out.macros.meanings.items()
        if re.fullmatch(r"\\[A-Za-z@]+", name)
        and not (name in own.meanings or name in own.declared or is_scanned(name))
    }
