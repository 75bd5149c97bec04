"""A link that holds under some meaning is no erratum. To be confirmed, it must not owe that to a
guess, or to a line that comes from it.
"""

from collections.abc import Iterator

from stepcheck.documents.context import Study
from stepcheck.documents.links import Link
from stepcheck.documents.survey import Attempt
from stepcheck.latex import to_latex
from stepcheck.meaning.definitions import Definition
from stepcheck.meaning.names import called_and_bare, is_name, unknowns
from stepcheck.meaning.understanding import vanishing_derivatives
from stepcheck.terms import (
    ZERO,
    Apply,
    Binder,
    Call,
    Derivative,
    Indexed,
    Symbol,
    Term,
    free_symbols,
    operators,
    subterms,
)

_NEAR = 4  # formulas
_FRESH_ZERO = 4  # formulas


def is_confirmed(study: Study, link: Link) -> bool:
    if not (link.holds and link.attempt) or repeats(link, link.attempt):
        return False
    return not doubt_of_confirmation(study, link, link.attempt)


def repeats(link: Link, attempt: Attempt) -> bool:
    """A definition is not proved by its repetition, or by formulas that may not be meant."""
    if link.names and not all(each.trusted for each in attempt.meaning.definitions):
        return True
    sides = attempt.link.left, attempt.link.right
    if link.names and any(not d.line and d.name in sides for d in attempt.meaning.definitions):
        return True
    pairs = ({each.name, each.value} for each in attempt.meaning.definitions)
    return link.names and any(map(is_name, sides)) and {*sides} in pairs


def doubt_of_confirmation(study: Study, link: Link, attempt: Attempt) -> str | None:
    meaning, position = attempt.meaning, link.statement.situation.position
    for guess in meaning.unusual:
        return f"it holds only if {guess.value}"
    for name in called_and_bare(attempt.link):
        return f"it holds only if ${name}$ is one thing with its argument and without"
    for node in vanishing_derivatives(attempt.claim.statement):
        if node.body.span or not node.partial:
            return f"how ${to_latex(node.body)}$ depends on ${node.variable.name}$ is not given"
    for held, variable in held_constant(attempt.claim.statement):
        for each in study.glossary.candidates(held, link.statement.situation, at_head=False)[:1]:
            near = each.trusted or 0 < position - each.position <= _NEAR
            varies = variable in free_symbols(each.value)
            if near and varies and each not in meaning.definitions:
                return f"it holds only if {source_of(each)} does not vary with ${variable.name}$"
    for name in link.statement.notations[0].functions:
        if name not in attempt.notation.functions and study.letters.is_called(name):
            return f"it holds only if ${name}$ is a factor, and elsewhere it is a function"
    doubtful = [each for each in meaning.definitions if not each.trusted]
    for each in doubtful:
        if each.position > position:
            return f"it holds by {source_of(each)}, which comes later and may follow from it"
    for each in meaning.definitions:
        if each.value == ZERO and each.line and position - each.position > _FRESH_ZERO:
            return f"it holds for {source_of(each)}, which is 0 and may be a special case"
    # A number from elsewhere for a letter of both sides says nothing of an identity.
    shared = unknowns(attempt.link.left) & unknowns(attempt.link.right)
    if values := [d for d in doubtful if not unknowns(d.value) and unknowns(d.name) & shared]:
        return f"it holds for {', '.join(map(source_of, values))}, which may not be meant"
    return None


def held_constant(statement: Term) -> Iterator[tuple[Term, Symbol]]:
    """Each name that stands under an operator, with the variable that it is taken to be free of."""
    for node in subterms(statement) if operators(statement) else ():
        if isinstance(node, Binder | Derivative):
            names = (n for n in subterms(node.body) if isinstance(n, Symbol | Indexed | Apply))
            yield from ((n, node.variable) for n in names if node.variable not in free_symbols(n))


def source_of(definition: Definition) -> str:
    name = to_latex(definition.name)
    if definition.line:
        return f"${name}$ from line {definition.line}"
    value = definition.value
    meaning = value.name.replace("_", " ") if isinstance(value, Call) else f"${to_latex(value)}$"
    return f"${name}$ as {meaning}"
