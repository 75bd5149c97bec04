"""Measure the reading of documents: its speed, and the share of links whose two sides are read.

    python benchmarks/reading.py [--causes] PATH...

A link is an `=` or `\\approx` between two sides. Each side is read on its own, with `f`, `g` and
`F` taken for functions, so that the figure owes nothing to context.
"""

import argparse
import time
from collections import Counter
from functools import cache
from pathlib import Path

from stepcheck.documents.layout import Chain, lay_out
from stepcheck.documents.reading import read_documents
from stepcheck.latex import Notation, ReadError, read
from stepcheck.settings import Settings

NOTATION = Notation(dict.fromkeys("fgF", ()), informal=True)
OUTCOMES = ("not scalar", "unread", "read")  # a link has the first that either side has


@cache
def outcome(side: str) -> tuple[str, str]:
    """With its cause."""
    try:
        read(side, NOTATION)
    except ReadError as error:
        return "unread" if error.scalar else "not scalar", error.cause
    return "read", ""


def measure(folder: Path, causes: Counter[str]) -> str:
    start = time.process_time()
    documents, _ = read_documents([folder], Settings())
    seconds = time.process_time() - start
    size = sum(len(file.text) for document in documents for file in document.files)
    links: Counter[str] = Counter()
    for document in documents:
        for chain in (each for each in lay_out(document.blocks) if isinstance(each, Chain)):
            for at, sign in enumerate(chain.signs):
                sides = [side.text for side in chain.sides[at : at + 2]]
                if sign.name in ("=", r"\approx") and all(map(str.strip, sides)):
                    kind, cause = min(map(outcome, sides), key=lambda each: OUTCOMES.index(each[0]))
                    links[kind] += 1
                    causes[cause] += bool(cause)
    share = links["read"] / max(links["read"] + links["unread"], 1)
    counts = ", ".join(f"{links[name]} {name}" for name in reversed(OUTCOMES))
    return f"{folder.name}: {size:,} characters in {seconds:.1f} s; {counts}; {share:.1%} of scalar"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--causes", action="store_true", help="count why links are not read")
    options = parser.parse_args()
    found: Counter[str] = Counter()
    for each in options.folders:
        print(measure(each, found), flush=True)
    for reason, count in (+found).most_common(30 if options.causes else 0):
        print(f"{count:6} {reason}")
