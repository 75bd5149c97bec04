"""Claims that declare a name to be something other than a real number."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from stepcheck.claims import Claim
from stepcheck.evaluate.errors import UncheckedSort
from stepcheck.evaluate.ingredients import ingredients
from stepcheck.latex import to_latex
from stepcheck.terms import (
    Apply,
    Call,
    Declared,
    Extremum,
    Indexed,
    Integral,
    Limit,
    Operation,
    Sort,
    Term,
    compare,
    conjuncts,
    free_symbols,
    rational_value,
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
_FOREIGN = frozenset((Declared, Operation))
_SUBSCRIPT = re.compile(r"_\{.*\}")


class _Name(NamedTuple):
    """`whole` marks a function or a sequence, which takes in every subscript of its letter."""

    text: str
    whole: bool

    def covers(self, other: "_Name") -> bool:
        return self.text == other.text or (self.whole and self.text == _stem(other.text))


def over_the_reals(claim: Claim) -> Claim:
    """The claim in real numbers alone, or `UncheckedSort` if another sort bears on it.

    Declarations that do not are dropped, and with them the assumptions linked to their names,
    which could not be read as being about real numbers.
    """
    if not _mentions_sorts(claim):
        return claim
    for part in foreign_parts(claim):
        if isinstance(part, Operation):
            raise UncheckedSort(f"${to_latex(part)}$ is no operation on real numbers")
        subject = to_latex(part.subject)
        raise UncheckedSort(f"${subject}$ {_UNCHECKED[part.sort]} are not checked yet")
    declarations, facts = _split(claim)
    foreign = {name for each in declarations for name in _declared_names(each)}
    foreign = foreign.union(*(_names(fact) for fact in facts if Operation in ingredients(fact)))
    foreign = _linked(foreign, facts)
    real = (f for f in facts if not _meet(_names(f), foreign) and Operation not in ingredients(f))
    return Claim(claim.statement, tuple(real))


def foreign_parts(claim: Claim) -> list[Declared | Operation]:
    """The declarations and operations that bear on the statement."""
    if not _mentions_sorts(claim):
        return []
    parts = claim.statement, *bearing(claim).assumptions
    nodes = (node for part in parts for node in subterms(part))
    found = [node for node in nodes if isinstance(node, Declared | Operation)]
    return sorted(found, key=lambda node: isinstance(node, Operation))


def bearing(claim: Claim) -> Claim:
    """With only the assumptions that a chain of shared names links to the statement."""
    declarations, facts = _split(claim)
    used = _linked(
        _names(claim.statement) | _complex_uses(claim.statement, declarations, facts), facts
    )
    kept = [each for each in declarations if _meet(_declared_names(each), used)]
    # The sizes of a matrix and the parameters of a law have assumptions of their own.
    used = _linked(used.union(*(_names(p) for each in kept for p in each.parameters)), facts)
    kept = [each for each in declarations if _meet(_declared_names(each), used)]
    facts = [fact for fact in facts if _meet(_names(fact), used) or not _names(fact)]
    return Claim(claim.statement, (*kept, *facts))


def _complex_uses(statement: Term, declarations: list[Declared], facts: list[Term]) -> set[_Name]:
    """A complex letter bears on a limit in it, and the unit on the root of a negative number."""
    nodes = list(subterms(statement))
    moving = {node.variable for node in nodes if isinstance(node, Limit | Extremum)}
    radicands = [n.arguments[0] for n in nodes if isinstance(n, Call) and n.name in ("sqrt", "ln")]
    negative = any(
        (rational_value(each) or 0) < 0 or compare(each, "<", 0) in facts for each in radicands
    )
    return set[_Name]().union(
        *(
            _names(each.subject)
            for each in declarations
            if (each.sort == "complex" and each.subject in moving)
            or (each.sort == "imaginary unit" and negative)
        )
    )


def _mentions_sorts(claim: Claim) -> bool:
    parts = claim.statement, *claim.assumptions
    return not all(_FOREIGN.isdisjoint(ingredients(part)) for part in parts)


def _split(claim: Claim) -> tuple[list[Declared], list[Term]]:
    facts = [part for assumption in claim.assumptions for part in conjuncts(assumption)]
    declarations = [fact for fact in facts if isinstance(fact, Declared)]
    return declarations, [fact for fact in facts if not isinstance(fact, Declared)]


def _declared_names(declaration: Declared) -> set[_Name]:
    """What is said of a bare letter is said of `z_1` and `W_t`."""
    names = _names(declaration.subject)
    if declaration.sort == "imaginary unit":
        return names
    return {_Name(name.text, whole=True) for name in names}


def _names(term: Term) -> set[_Name]:
    unknowns = (node for node in subterms(term) if isinstance(node, Apply | Indexed))
    names = {_Name(node.name, whole=True) for node in unknowns}
    if isinstance(term, Apply | Indexed):
        return {_Name(term.name, whole=True)}  # a subject's arguments are not declared with it
    noises = {
        n.variable for n in subterms(term) if isinstance(n, Integral) and "_" in n.variable.name
    }
    return names | {_Name(symbol.name, whole=False) for symbol in free_symbols(term) | noises}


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
