"""The greatest or least value over a variable, and the place where it is taken."""

from typing import Literal

from stepcheck.latex import statements
from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import ReadError
from stepcheck.latex.names import read_symbol, spell
from stepcheck.latex.sums import SIZE, operand_reaching
from stepcheck.latex.vocabulary import COMPARISONS
from stepcheck.terms import (
    ONE,
    Apply,
    Dots,
    Extremum,
    Indexed,
    Member,
    Symbol,
    Term,
    all_of,
    compare,
    conjuncts,
    free_symbols,
    subterms,
)

_Kind = Literal["max", "min", "sup", "inf", "argmax", "argmin"]
_KINDS: tuple[_Kind, ...] = ("max", "min", "sup", "inf", "argmax", "argmin")
_NAMED = {spelling: kind for kind in _KINDS for spelling in (kind, "\\" + kind)}
_INDICES = ("i", "j", "k", "l", "m", "n")
_MOST_VARIABLES = 6


def at_extreme(cursor: Cursor) -> bool:
    return cursor.token.text in _NAMED and cursor.peek().is_sign("_")


def read_extreme(cursor: Cursor) -> Term:
    head = cursor.advance()
    kind = _NAMED[head.text]
    cursor.expect("_")
    if cursor.at("{"):
        variables, conditions = cursor.bracketed(lambda: _domain(cursor), listing=True)
    elif cursor.token.kind == "letter":
        token = cursor.advance()
        variables, conditions = [Symbol(token.text, span=(token.start, token.end))], []
    else:
        variables, conditions = [Symbol(spell(cursor.raw_argument()))], []
    if cursor.accept("^"):
        conditions.append(compare(variables[0], "<=", cursor.argument()))
    if len(variables) > (1 if kind.startswith("arg") else _MOST_VARIABLES):
        raise ReadError(f"{head.text} is taken over too many variables", head.start)
    names = [variable.name for variable in variables]
    cursor.bound_indices += names
    body = operand_reaching(cursor, names, constants=False, far=True)
    del cursor.bound_indices[-len(names) :]
    members = [node for node in subterms(body) if isinstance(node, Indexed)]
    for variable in reversed(variables):
        own = [each for each in conditions if variable in free_symbols(each)]
        conditions = [each for each in conditions if each not in own]
        if variable.name in _INDICES and any(variable in free_symbols(each) for each in members):
            whole = [compare(variable, ">=", ONE), compare(variable, "<=", Symbol(SIZE))]
            own = list(dict.fromkeys([Member(variable, "integers"), *(own or whole)]))
        condition = all_of(own) if own else None
        body = Extremum(body, variable, condition, kind, span=cursor.span_from(head.start))
    if conditions:
        raise ReadError(f"the variable of this {head.text} is not clear", head.start)
    return body


def _domain(cursor: Cursor) -> tuple[list[Symbol], list[Term]]:
    """`x, y`, `x > 0`, `0 \\le x \\le 1`, `i = 1, \\dots, n`, `a \\in A` or `x : g(x) > 0`."""
    first = cursor.index
    signs = [
        at
        for at in cursor.outer_tokens(first, (":",))
        if cursor.tokens[at].is_sign(*COMPARISONS, r"\in")
    ]
    if cursor.at("|") and cursor.peek(2).is_sign("|") and signs:
        variables = [cursor.reread(first + 1, lambda: read_symbol(cursor))]
        return variables, conjuncts(statements.read_condition(cursor))
    if signs[1:] and not any(cursor.tokens[at].is_sign(",") for at in range(first, signs[1])):
        variables = [cursor.reread(signs[0] + 1, lambda: read_symbol(cursor))]
        return variables, conjuncts(statements.read_condition(cursor))
    variables = [read_symbol(cursor)]
    while cursor.accept(","):
        variables.append(read_symbol(cursor))
    if cursor.accept(":"):
        return variables, conjuncts(statements.read_condition(cursor))
    if not signs:
        return variables, []
    if cursor.accept("="):
        return variables, _listed(cursor, variables[0])
    numbers = cursor.peek().is_sign("(", "[", r"\{", r"\mathbb")
    if cursor.at(r"\in") and not numbers:
        first, cursor.index = cursor.index + 1, cursor.outer_tokens(cursor.index)[-1]
        name = rf"\chi_{{{spell(cursor.tokens[first : cursor.index])}}}"
        return variables, [compare(Apply(name, (each,), (0,)), ">", 0) for each in variables]
    cursor.index = first
    return variables, conjuncts(statements.read_condition(cursor))


def _listed(cursor: Cursor, variable: Symbol) -> list[Term]:
    members = cursor.listed()
    bounds: list[Term] = [Member(variable, "integers"), compare(variable, ">=", members[0])]
    if len(members) == 1 and cursor.peek().is_sign("^"):
        return bounds
    if members[1:-1] != (Dots(),) or members[-1] == Dots():
        raise cursor.error("write this range as 1, \\dots, n")
    return [*bounds, compare(variable, "<=", members[-1])]
