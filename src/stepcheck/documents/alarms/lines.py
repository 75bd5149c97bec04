"""What a failing line shows before any edit is tried: its form, its notation and its words."""

from collections.abc import Iterable
from itertools import permutations

from stepcheck.documents.alarms.comparison import Evidence
from stepcheck.documents.alarms.measures import unsigned
from stepcheck.documents.alarms.notation import of_notation
from stepcheck.documents.alarms.words import cue_words
from stepcheck.documents.context import Statement, Study
from stepcheck.meaning.names import unknowns
from stepcheck.terms import (
    ZERO,
    Apply,
    Cases,
    Declared,
    Expectation,
    Indexed,
    Integral,
    Negate,
    Number,
    Relation,
    Sum,
    Symbol,
    Term,
    children,
    subterms,
)

_WEIGHTS = ("p", "P", "q", "w", "f_", r"\pi", r"\omega")


def of_line(
    study: Study,
    statement: Statement,
    sides: tuple[int, int],
    line: Relation,
    assumptions: Iterable[Term],
) -> Evidence:
    """`line` equates two `sides` of the statement, and fails under the `assumptions`."""
    first, last = sides
    chain, words = statement.chain, dict(cue_words(statement.situation))
    sorts = {fact.sort for fact in assumptions if isinstance(fact, Declared)}
    general = [node for node in subterms(line) if isinstance(node, Apply | Integral)]
    mirrored = any(isinstance(a, Negate) for n in general for a in getattr(n, "arguments", ()))
    # Some words bear only on some lines.
    words["symmetry words"] *= bool(general and unknowns(line)) and (first == 0 or mirrored)
    words["symmetry words"] *= "matrix" not in sorts  # there, it is a matrix that is symmetric
    words["modular words"] *= not unknowns(line)
    words["solving words"] *= bool(unknowns(line))
    form = {
        "inline": not chain.displayed,
        "in a calculation": statement.is_equation(first - 1) or statement.is_equation(last),
        "continues a chain": statement.is_equation(first - 1),
        "side is zero": ZERO in children(line) and not statement.is_equation(first - 1),
        "qualified sign": chain.listed or any(sign.qualified for sign in chain.signs[first:last]),
        "boundary condition": is_boundary_condition(line),
        "sum of weights": _sums_of_weights(line.left) != _sums_of_weights(line.right),
    }
    return Evidence() | words | form | of_notation(study, statement, line, sorts)


def is_boundary_condition(line: Relation) -> bool:
    """`0 = y'(1)` fixes a constant of `y`."""
    return any(
        isinstance(value, Apply) and isinstance(unsigned(number), Number)
        for value, number in permutations((line.left, line.right))
        if not any(isinstance(argument, Symbol) for argument in children(value))
    )


def _sums_of_weights(side: Term) -> set[Term]:
    """Sums and integrals of weights or probabilities, which are 1 without it being said."""
    return {
        node
        for node in subterms(side)
        if isinstance(node, Sum | Integral)
        if (isinstance(node.body, Expectation) and isinstance(node.body.body, Cases))
        or (isinstance(node.body, Apply | Indexed) and node.body.name.startswith(_WEIGHTS))
    }
