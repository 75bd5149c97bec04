"""Claims that declare a name to be something other than a real number."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from stepcheck.claims import Claim
from stepcheck.evaluate.errors import UncheckedSort
from stepcheck.latex import to_latex
from stepcheck.terms import (
    Apply,
    Declared,
    Indexed,
    Sort,
    Term,
    conjuncts,
    free_symbols,
    subterms,
)

_UNCHECKED: Mapping[Sort, str] = {
    "complex": "is complex, and complex numbers",
    "imaginary unit": "is the imaginary unit, and complex numbers",
    "matrix": "is a matrix or a vector, and those",
    "field": "is a vector field, and fields",
    "random": "is random, and random variables",
    "event": "is an event, and probabilities",
    "brownian": "is a Brownian motion, and random processes",
}
_SUBSCRIPT = re.compile(r"_\{.*\}")


class _Name(NamedTuple):
    """`whole` marks a function or a sequence, which takes in every subscript of its letter."""

    text: str
    whole: bool

    def covers(self, other: "_Name") -> bool:
        return self.text == other.text or (self.whole and self.text == _stem(other.text))


def over_the_reals(claim: Claim) -> Claim:
    """The claim in real numbers alone. A back end for another sort would lower it here.

    An assumption bears on the statement if a chain of shared names links them. A declared name
    among those raises `UncheckedSort`. Otherwise the declarations are dropped, and with them the
    assumptions linked to their names, which could not be read as being about real numbers.
    """
    facts = [part for assumption in claim.assumptions for part in conjuncts(assumption)]
    declarations = [
        part for part in (*conjuncts(claim.statement), *facts) if type(part) is Declared
    ]
    if not declarations:
        return claim
    facts = [fact for fact in facts if type(fact) is not Declared]
    used = _linked(_names(claim.statement), facts)
    declared: set[_Name] = set()
    for declaration in declarations:
        names = _names(declaration.subject)
        if declaration.sort != "imaginary unit":
            # What is said of a bare letter is said of `z_1` and `W_t`.
            names = {_Name(name.text, whole=True) for name in names}
        if _meet(names, used):
            subject = to_latex(declaration.subject)
            raise UncheckedSort(f"${subject}$ {_UNCHECKED[declaration.sort]} are not checked yet")
        declared |= names
    foreign = _linked(declared, facts)
    return Claim(claim.statement, tuple(f for f in facts if not _meet(_names(f), foreign)))


def _names(term: Term) -> set[_Name]:
    unknowns = (node for node in subterms(term) if isinstance(node, Apply | Indexed))
    names = {_Name(node.name, whole=True) for node in unknowns}
    if isinstance(term, Apply | Indexed):
        return {_Name(term.name, whole=True)}  # a subject's arguments are not declared with it
    return names | {_Name(symbol.name, whole=False) for symbol in free_symbols(term)}


def _stem(name: str) -> str:
    return _SUBSCRIPT.sub("", name)


def _meet(these: set[_Name], those: set[_Name]) -> bool:
    return any(this.covers(that) or that.covers(this) for this in these for that in those)


def _linked(names: set[_Name], facts: list[Term]) -> set[_Name]:
    """The names, and all that the facts tie to them."""
    groups = [_names(fact) for fact in facts]
    while more := set().union(*(group for group in groups if _meet(group, names))) - names:
        names = names | more
    return names
