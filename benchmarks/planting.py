"""Plant one-token slips in the derived equations of documents, and count those that are reported.

    python benchmarks/planting.py FOLDER FILE... [--seed N] [--each N]

FOLDER is a copy of a repository, and each FILE a LaTeX or Markdown document in it. An equation is
taken for derived if it is displayed, and either continues a chain or follows words such as "hence"
or "gives" and has no new name. Whether it can be checked plays no part. A slip is a sign, a digit
or a letter of its right side. Alarms in the unchanged text are printed, to be read and labelled.
"""

import argparse
import random
import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from stepcheck import workers
from stepcheck.cache import user_cache
from stepcheck.documents import check
from stepcheck.documents.context import Statement, Study, cues
from stepcheck.documents.layout import Excerpt
from stepcheck.documents.reading import read_documents
from stepcheck.meaning.letters import uses_in
from stepcheck.records import Edit, Record
from stepcheck.settings import Limits, Settings

SETTINGS = Settings(limits=Limits(timeout=10))
APART = 15  # lines between two slips
# Words, subscripts and the names of commands are passed over.
TOKEN = re.compile(
    r"\\(?:text|math|operatorname|begin|end|mbox|hspace|color)[a-z]*\{[^{}]*\}|_\{[^{}]*\}|_\\?\w"
    r"|\\(?P<greek>alpha|beta|gamma|theta|kappa|lambda|mu|rho|sigma|tau|omega)(?![A-Za-z])"
    r"|\\[A-Za-z]+|(?P<sign>[-+])|(?P<digit>[1-9])|(?P<letter>[a-cf-z](?![(_]))"
)


class Planted(NamedTuple):
    kind: str
    edit: Edit


def slips_in(side: Excerpt, chance: random.Random) -> Iterator[Planted]:
    tokens = [token for token in TOKEN.finditer(side.text) if token.lastgroup]
    letters = sorted({token[0] for token in tokens if token.lastgroup in ("letter", "greek")})
    for token in tokens:
        if token["sign"]:
            is_leading = side.text[: token.start()].rstrip()[-1:] in "{(["
            kind, new = "sign", "-" if token[0] == "+" else " " if is_leading else "+"
        elif token["digit"]:
            kind, new = "digit", str(int(token[0]) % 9 + 1)
        elif others := [letter for letter in letters if letter != token[0]]:
            kind, new = "letter", f" {chance.choice(others)} "
        else:
            continue
        if (edit := side.edit(token.span(), new)) and edit.line == edit.end_line:
            yield Planted(kind, edit)


def derived_sides(study: Study) -> Iterator[tuple[Statement, Excerpt]]:
    seen: set[str] = set()
    for statement in study.statements:
        names = [{use.name for use in uses_in(side.text)} for side in statement.sides]
        for at in filter(statement.is_equation, statement.links):
            follows = cues.is_derived(statement.situation) and names[at] | names[at + 1] <= seen
            if follows or statement.is_equation(at - 1):
                yield statement, statement.sides[at + 1]
        seen.update(*names)


def choose(path: Path, most: int, seed: int) -> list[Planted]:
    chance = random.Random(f"{seed} {path.name}")
    documents, _ = read_documents([path], SETTINGS)
    sides = [
        side
        for document in documents
        for statement, side in derived_sides(Study(document))
        if statement.chain.displayed and statement.chain.formula.file.path == str(path)
    ]
    chance.shuffle(sides)
    chosen: list[Planted] = []
    for side in sides:
        if slips := list(slips_in(side, chance)):
            kind = chance.choice(sorted({slip.kind for slip in slips}))
            slip = chance.choice([slip for slip in slips if slip.kind == kind])
            if all(abs(slip.edit.line - other.edit.line) >= APART for other in chosen):
                chosen.append(slip)
    return chosen[:most]


def with_slips(text: bytes, slips: Sequence[Planted]) -> bytes:
    lines = text.decode(errors="surrogateescape").split("\n")
    for _, edit in slips:
        line = lines[edit.line - 1]
        start, end = line[: edit.column - 1], line[edit.end_column - 1 :]
        lines[edit.line - 1] = start + edit.replacement + end
    return "\n".join(lines).encode(errors="surrogateescape")


def records(path: Path) -> list[Record]:
    with workers.caching(user_cache(SETTINGS.limits)):
        return [each for each in check([path], SETTINGS, jobs=1).records if each.path == str(path)]


def at(line: int, found: Sequence[Record]) -> list[Record]:
    return [each for each in found if (each.line or 0) <= line <= (each.end_line or 0)]


def trial(path: Path, most: int, seed: int) -> Counter[str]:
    text, slips, original = path.read_bytes(), choose(path, most, seed), records(path)
    tally = Counter(planted=len(slips))
    for alarm in (each for each in original if each.failed):
        tally["alarms in unchanged text"] += 1
        print(f"alarm {path.name}:{alarm.line}: {alarm.claim}\n  fix: {alarm.fix}")
    path.write_bytes(with_slips(text, slips))
    try:
        claims = {each.claim for each in original}
        changed = [each for each in records(path) if each.claim not in claims]
    finally:
        path.write_bytes(text)
    for kind, edit in slips:
        caught = any(each.failed for each in at(edit.line, changed))
        confirmed = any(each.verdict.accepted for each in at(edit.line, original))
        tally["caught"] += caught
        tally["in confirmed lines"] += confirmed
        tally["caught in confirmed lines"] += caught and confirmed
        if not caught:
            print(f"missed {path.name}:{edit.line} ({kind})")
    return tally


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--each", type=int, default=10, help="the most slips in one document")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as name:
        copy = shutil.copytree(arguments.folder, Path(name, "copy"), symlinks=True)
        for file in arguments.files:
            tally += trial(copy / file, arguments.each, arguments.seed)
    print(", ".join(f"{what} {count}" for what, count in tally.items()))


if __name__ == "__main__":
    main()
