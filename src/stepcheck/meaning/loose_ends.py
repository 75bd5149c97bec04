"""Signs that the reading of a claim has missed a relation which its author meant.

Each leaves two spellings independent that may be one thing, so a counterexample proves nothing.
"""

from collections.abc import Iterator, Sequence

from stepcheck.latex import to_latex
from stepcheck.latex.name_parts import indices_of, spelling_of
from stepcheck.latex.usual_letters import INDICES, NUMBER_FAMILIES
from stepcheck.meaning.constraints import is_constraint
from stepcheck.meaning.differentials import as_slopes, has_differentials
from stepcheck.meaning.increments import unread_functions, unread_increments
from stepcheck.meaning.names import operator_variables, unknowns
from stepcheck.meaning.spellings import derived_from, is_by_subscript, is_usual_constant, letters_of
from stepcheck.meaning.understanding import Understanding
from stepcheck.terms import (
    Apply,
    Differential,
    Indexed,
    Multiply,
    Relation,
    Symbol,
    Term,
    children,
    free_symbols,
    operators,
    subterms,
)


def loose_ends(reading: Understanding, facts: Sequence[Term]) -> Iterator[str]:
    """What stands in the way of a refutation. The `facts` are as they were printed."""
    equations = [fact for fact in facts if isinstance(fact, Relation) and fact.operator == "="]
    for name, base in _unread_derivatives(reading, facts, equations):
        yield f"${name}$ may be a derivative of ${base}$, whose arguments are not given"
    yield from unrelated_spellings(reading, facts)
    yield from _named_numbers(reading, facts)
    for name in _with_tied_arguments(reading, equations):
        yield f"an equation ties the variables of ${name}$, and which are its own is not given"
    for sign in unread_increments(reading.printed, equations):
        yield f"${sign}$ may be an operator, and no factor"
    for word in unread_functions(reading.printed):
        if not any(word in unknowns(fact) for fact in facts):
            yield f"${word}$ may be a function, and no factor"
    if equations and all(map(_is_area_element, children(reading.printed))):
        yield "a product of differentials may be an element of area"
    ordinary = not (
        has_differentials(reading.printed) or reading.premises or reading.context.brownian
    )
    for fact in equations if ordinary and operators(reading.printed) else ():
        if has_differentials(fact) and as_slopes([fact], [reading.printed], ()) == [fact]:
            yield f"which letters of ${to_latex(fact)}$ are independent is not given"


def unrelated_spellings(reading: Understanding, facts: Sequence[Term]) -> Iterator[str]:
    r"""A name that nothing is said of, beside a formula for another spelling of its letter.

    Such are `x_+` beside `x_\pm`, `E_q` beside `E_p`, and `\varepsilon` beside `\epsilon`.
    """
    nodes = (
        node
        for part in (reading.claim.statement, *reading.claim.assumptions)
        for node in subterms(part)
    )
    sequences = {node.name for node in nodes if isinstance(node, Indexed)}
    spoken = frozenset[str]().union(*map(unknowns, facts), reading.context.notation.plain)
    equations = (fact for fact in facts if isinstance(fact, Relation) and fact.operator == "=")
    heads = (
        node
        for fact in equations
        for node in subterms(fact)
        if isinstance(node, Symbol | Apply) and node is fact.left
    )
    defined = [spelling_of(head.name) for head in heads]
    printed = unknowns(reading.printed)
    for own in map(spelling_of, sorted(unknowns(reading.claim.statement) & printed - spoken)):
        for other in defined if own.family not in sequences and own.subscript != "0" else ():
            mine, theirs = (letters_of(indices_of(each.name) or ()) for each in (own, other))
            numbered = own.subscript.isdigit() and other.subscript.isdigit()
            numbered = numbered or (bool(mine) and mine == theirs <= INDICES)
            if own.stem.replace("var", "") == other.stem.replace("var", "") and not numbered:
                yield f"how ${own.name}$ is related to ${other.name}$ is not known"


def _named_numbers(reading: Understanding, facts: Sequence[Term]) -> Iterator[str]:
    """`B_2` or `C(5,2)`, in a claim with no other letters, is some well-known number."""
    names = [node for node in subterms(reading.printed) if isinstance(node, Symbol | Apply)]
    spelled = [spelling_of(node.name) for node in names]
    for own in (each for each in spelled if "[" in each.subscript):
        yield f"what ${own.name}$ stands for is not known"
    pairs = zip(names, spelled, strict=True)
    numbered = all(own.subscript.isdigit() or len(children(node)) > 1 for node, own in pairs)
    if names and numbered and not facts and {own.stem for own in spelled} <= NUMBER_FAMILIES:
        yield f"${to_latex(names[0])}$ may be a well-known number"


def forced_constants(reading: Understanding, facts: Sequence[Term]) -> Iterator[str]:
    """A function that an equation makes constant only because its other letters were taken so."""
    calls = [node for node in subterms(reading.claim.statement) if isinstance(node, Apply)]
    functions = {
        node.name
        for part in reading.claim.assumptions
        for node in subterms(part)
        if isinstance(node, Apply)
    }
    left = frozenset[str]().union(*map(unknowns, reading.claim.assumptions))
    for letters in ({each.name for each in free_symbols(f)} for f in facts if is_constraint(f)):
        for call in (each for each in calls if any(each.orders)):
            alone = letters & functions == {call.name} and letters.isdisjoint(
                unknowns(call) - {call.name}
            )
            others = sorted(name for name in letters - {call.name} if not is_usual_constant(name))
            if alone and others and not any(map(derived_from, others)) and others[0] in left:
                yield f"whether ${others[0]}$ varies with ${call.name}$ is not given"


def _unread_derivatives(
    reading: Understanding, facts: Sequence[Term], equations: Sequence[Term]
) -> Iterator[tuple[str, str]]:
    statement = reading.claim.statement
    spoken = frozenset[str]().union(*map(unknowns, facts), reading.context.notation.plain)
    tied = frozenset[str]().union(*map(unknowns, equations))
    calls = [node for node in subterms(statement) if isinstance(node, Apply)]
    variables = tied.union(*map(unknowns, (*calls, *operator_variables([statement]))))
    names = sorted({each.name for each in free_symbols(statement)} - spoken)
    marks = [(name, *derived_from(name)[-1]) for name in names if derived_from(name)]
    for name, base, slopes in marks:
        varies = base in tied or any(call.name == base for call in calls)
        if not is_by_subscript(name, base):
            kinds = {
                by[0]
                for other, own, by in marks
                if own == base and not is_by_subscript(other, base)
            }
            if varies or (equations and len(kinds) > 1):
                yield name, base
        elif all(by and by.name in variables for by in slopes) and (
            varies or len({*slopes}) < len(slopes)
        ):
            yield name, base


def _with_tied_arguments(reading: Understanding, equations: Sequence[Term]) -> Iterator[str]:
    ties = [free_symbols(each) for each in equations if is_constraint(each)]
    bare = {each.name for part in (reading.printed, *equations) for each in free_symbols(part)}
    for node in subterms(reading.claim.statement):
        if isinstance(node, Apply) and node.name in bare:
            own = {each for each in node.arguments if isinstance(each, Symbol)}
            if any(len(own & tie) > 1 and Symbol(node.name) not in tie for tie in ties):
                yield node.name


def _is_area_element(side: Term) -> bool:
    factors = side.factors if isinstance(side, Multiply) else ()
    return len({each for each in factors if isinstance(each, Differential)}) > 1
