"""Sums and products, with every way of writing their range."""

from dataclasses import dataclass, replace

from stepcheck.latex import statements
from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import ReadError
from stepcheck.latex.names import read_symbol, spell
from stepcheck.latex.notation import Doubt
from stepcheck.latex.tokens import Token
from stepcheck.latex.vocabulary import COMPARISONS
from stepcheck.terms import (
    INFINITY,
    ONE,
    ZERO,
    Add,
    Cases,
    Dots,
    Negate,
    Product,
    Sum,
    Symbol,
    Term,
    all_of,
    as_term,
    compare,
    free_symbols,
    rational_value,
)

# The size of a range that the formula leaves open. All such names start with it.
SIZE = r"\#"
_INDEX_LETTERS = ("i", "j", "k", "l", "m", "n", r"\ell")
_BELOW, _ABOVE = ("<", r"\le"), (">", r"\ge")
_TERM_ENDS = ("+", "-", ",", "\\\\", "&", *COMPARISONS)
_MOST_INDICES = 6
_LONGEST_LIMITS = 12  # tokens


@dataclass(frozen=True)
class _Range:
    variables: tuple[Symbol, ...]
    lower: Term | None = None
    upper: Term | None = None
    conditions: tuple[Term, ...] = ()
    ascending: bool = False  # each index is above the one before it


def read_sum_or_product(cursor: Cursor) -> Term:
    head = cursor.advance()
    found = lower = upper = None
    while cursor.at("_", "^"):
        if cursor.advance().text == "^":
            upper = _upper_limit(cursor)
        elif cursor.token.kind == "digit" or (
            cursor.peek(2).is_sign("}") and cursor.peek().kind == "digit"
        ):
            lower = cursor.argument()
        else:
            found = _read_range(cursor)
    if found is None and (found := _implied_range(cursor)):
        found = replace(found, lower=lower)
    upper = upper or (found.upper if found else None)
    if found is None:
        raise ReadError(f"{head.text} needs an index", head.start)
    upper = upper or Symbol(SIZE)
    if len(found.variables) > _MOST_INDICES:
        raise ReadError(f"{head.text} has over {_MOST_INDICES} indices", head.start)
    names = [variable.name for variable in found.variables]
    cursor.bound_indices += names
    outer = cursor.ranges
    cursor.ranges = outer | dict.fromkeys(names, (found.lower or ONE, upper))
    if head.text == r"\sum":
        body = operand_reaching(cursor, names)
    else:
        body = cursor.operand(lambda: _ends_product(cursor, names))
    del cursor.bound_indices[-len(names) :]
    cursor.ranges = outer
    node, neutral = (Sum, ZERO) if head.text == r"\sum" else (Product, ONE)
    if found.conditions:
        body = Cases((body,), (all_of(found.conditions),), neutral)
    for at, variable in reversed(list(enumerate(found.variables))):
        lower = found.variables[at - 1] + 1 if found.ascending and at else found.lower or ONE
        span = None if at else cursor.span_from(head.start)
        body = node(body, variable, lower, upper, span=span)
    return body


def _ends_product(cursor: Cursor, names: list[str]) -> bool:
    """A second product over the same index stands beside the first, not within it."""
    origin = cursor.index
    cursor.accept(r"\cdot")
    if cursor.at(r"\prod"):
        limits = cursor.tokens[cursor.index + 1 : cursor.index + _LONGEST_LIMITS]
        below = next((at for at, token in enumerate(limits) if token.is_sign("_")), len(limits))
        index = [token.text for token in limits[below + 1 : below + 3] if token.text != "{"]
        ends = bool(index) and index[0] in names
    elif cursor.at_factor() and cursor.doubts(Doubt.LAST_FACTORS):
        ends = all(symbol.name not in names for symbol in free_symbols(cursor.factor()))
    else:
        ends = False
    cursor.index = origin
    return ends


def operand_reaching(
    cursor: Cursor, names: list[str], *, constants: bool = True, far: bool = False
) -> Term:
    """In `\\sum_k a_k + b_k + c`, the operator takes the terms that hold its variable.

    `constants` is whether it would change the value to take the other terms as well. `far`
    is whether it usually takes those that hold its variable even outside a document.
    """
    start = cursor.token.start
    terms = [cursor.operand()]
    while count := _terms_in_reach(cursor, names, constants, far):
        terms += [cursor.operand() for _ in range(count) if cursor.at("+", "-")]
    return Add(tuple(terms), span=cursor.span_from(start)) if terms[1:] else terms[0]


def _terms_in_reach(cursor: Cursor, names: list[str], constants: bool, far: bool) -> int:
    if not cursor.at("+", "-") or any(at >= cursor.index for at in cursor.differentials):
        return 0
    end = cursor.index
    for count in (1, 2, 3):
        start, end = end, cursor.outer_tokens(end + 1, _TERM_ENDS)[-1]
        term = cursor.tokens[start:end]
        if any(token.is_sign(r"\sum", r"\prod", r"\lim", r"\int", r"\dots") for token in term):
            return 0
        if any(token.text in names for token in term):
            if not (cursor.informal or far):
                return count if cursor.doubts(Doubt.STRAY_INDEX) else 0
            return 0 if cursor.doubts(Doubt.REACH) else count
        if not cursor.tokens[end].is_sign("+", "-"):
            break
    return int(constants and cursor.doubts(Doubt.REACH))


def _upper_limit(cursor: Cursor) -> Term:
    if cursor.at("{") and cursor.peek().kind == "letter" and cursor.peek(2).is_sign("="):

        def named() -> Term:
            cursor.index += 2
            return cursor.expression()

        return cursor.bracketed(named)
    return cursor.argument()


def _read_range(cursor: Cursor) -> _Range:
    if not cursor.at("{"):
        token = cursor.token
        if token.kind != "letter":
            raise cursor.unexpected("an index")
        cursor.advance()
        return _Range((Symbol(token.text, span=(token.start, token.end)),))
    return cursor.bracketed(lambda: _stacked_range(cursor), listing=True)


def _stacked_range(cursor: Cursor) -> _Range:
    if cursor.accept(r"\substack"):
        return cursor.bracketed(lambda: _stacked_range(cursor), listing=True)
    found = _range(cursor)
    while cursor.accept("\\\\", ",", ";", r"\atop") and not cursor.at("}"):
        found = replace(found, conditions=(*found.conditions, statements.read_condition(cursor)))
    return found


def _range(cursor: Cursor) -> _Range:
    outer = [cursor.tokens[at] for at in cursor.outer_tokens(cursor.index, ("\\\\",))]
    signs = [token.text for token in outer if token.is_sign(*COMPARISONS, r"\in")]
    if len(signs) > 1 and all(sign in _BELOW for sign in signs):
        return _between(cursor, len(signs))
    first = cursor.index
    variables = _variables(cursor)
    if cursor.accept("="):
        lower = cursor.expression()
        if cursor.at(",") and any(token.is_sign(r"\dots") for token in outer):
            cursor.advance()
            return _listed_range(cursor, variables, (lower, *cursor.listed()))
        return _Range(variables, lower)
    if cursor.accept(r"\in"):
        return _over_set(cursor, variables)
    if not signs:
        if cursor.token.kind == "word":
            start = ZERO if cursor.doubts(Doubt.NATURALS) else None
            return _Range(variables, start, None, (statements.parity(cursor, variables[-1]),))
        return _Range(variables)
    if "_" in variables[0].name:
        return _over_condition(cursor, first)
    return _one_sided(cursor, variables)


def _variables(cursor: Cursor) -> tuple[Symbol, ...]:
    variables = [read_symbol(cursor)]
    while cursor.accept(",") or cursor.token.text in _INDEX_LETTERS:
        variables.append(read_symbol(cursor))
    return tuple(variables)


def _shifted(limit: Term, sign: str, step: int) -> Term:
    """The nearest integer inside a strict bound."""
    if sign not in ("<", ">") or limit in (INFINITY, Negate(INFINITY)):
        return limit
    value = rational_value(limit)
    if value is not None:
        return as_term(step * (step * value // 1 + 1))
    return limit + 1 if step > 0 else limit - 1


def _between(cursor: Cursor, signs: int) -> _Range:
    """`0 \\le j < n`, `1 \\le i, j \\le n` or `1 \\le i < j \\le n`."""
    first = cursor.index
    lower = _shifted(cursor.expression(), cursor.advance().text, 1)
    variables = _variables(cursor)
    if "_" in variables[0].name:
        return _over_condition(cursor, first, variables[0])
    for _ in range(signs - 2):
        cursor.expect("<")
        variables += (read_symbol(cursor),)
    sign = cursor.advance().text
    return _Range(variables, lower, _shifted(cursor.expression(), sign, -1), (), signs > 2)


def _one_sided(cursor: Cursor, variables: tuple[Symbol, ...]) -> _Range:
    """`n \\ge 0`, `j < n`, `j \\ne i`, or both indices of `i < j`."""
    if not cursor.at(*_BELOW, *_ABOVE, r"\ne"):
        raise cursor.unexpected("=")
    sign = cursor.advance().text
    limit = cursor.expression()
    conditions = (compare(variables[-1], COMPARISONS[sign], limit),)
    if isinstance(limit, Symbol) and limit.name not in cursor.bound_indices:
        subscripts = _subscript_letters(
            cursor,
            cursor.after(cursor.index + 2) if cursor.peek().is_sign("^") else cursor.index + 1,
        )
        both = limit.name in _INDEX_LETTERS and {limit.name, variables[0].name} <= set(subscripts)
        # `i \ne j` runs over pairs, but in `j \ne i` the `i` is usually fixed.
        if both and cursor.prefers(Doubt.INDEX_PAIR, variables[0].name < limit.name):
            return _Range((*variables, limit), None, None, conditions)
    # Beside an index that an outer sum binds, this one runs over the same range.
    lower, upper = cursor.ranges.get(limit.name if isinstance(limit, Symbol) else "", (None, None))
    if sign in _ABOVE:
        return _Range(variables, _shifted(limit, sign, 1), upper or INFINITY)
    if sign in _BELOW:
        return _Range(variables, lower or ZERO, _shifted(limit, sign, -1))
    return _Range(variables, lower, upper, conditions)


def _listed_range(
    cursor: Cursor, variables: tuple[Symbol, ...], members: tuple[Term, ...]
) -> _Range:
    """`1, 2, \\dots, n` or `0, 1, 2`."""
    dots = members.index(Dots()) if Dots() in members else len(members)
    values = [rational_value(member) for member in members[:dots]]
    first = values[0] if values else None
    if first is None or first.denominator > 1 or values != [first + n for n in range(dots)]:
        raise cursor.error("these indices are not consecutive integers")
    return _Range(variables, members[0], INFINITY if dots == len(members) - 1 else members[-1])


def _over_set(cursor: Cursor, variables: tuple[Symbol, ...]) -> _Range:
    first = cursor.index
    if cursor.at(r"\{") and cursor.peek().kind == "digit":
        return _listed_range(cursor, variables, cursor.bracketed(cursor.listed, listing=True))
    cursor.index = cursor.outer_tokens(first, ("\\\\", ","))[-1]
    name = spell(cursor.tokens[first : cursor.index])
    if name == r"\mathbb{Z}":
        return _Range(variables, Negate(INFINITY), INFINITY)
    if not name:
        raise ReadError("this sum or product needs both limits", cursor.tokens[first].start)
    if name == r"\mathbb{N}":
        return _Range(variables, ONE if cursor.doubts(Doubt.NATURALS) else ZERO, INFINITY)
    return _Range(variables, ONE, Symbol(f"{SIZE}{name}"))


def _over_condition(cursor: Cursor, first: int, member: Symbol | None = None) -> _Range:
    """`t_j \\le t` runs over some `j`, and nothing is known of which."""
    cursor.index = cursor.outer_tokens(first)[-1]
    tokens = cursor.tokens[first : cursor.index]
    letters = [
        after.text
        for at, token in enumerate(tokens[:-1])
        if token.is_sign("_")
        for after in tokens[at + 1 : at + 3]
        if after.kind == "letter" and (member is None or after.text in member.name)
    ]
    if not letters:
        raise ReadError("the index of this sum or product is not clear", tokens[0].start)
    dot = Token("sign", r"\cdot", 0, 0)
    condition = spell([dot if token.text == letters[0] else token for token in tokens])
    return _Range((Symbol(letters[0]),), ONE, Symbol(rf"{SIZE}\{{{condition}\}}"))


def _subscript_letters(cursor: Cursor, first: int) -> list[str]:
    """The letters in the subscripts of the term that starts at `first`."""
    last = cursor.outer_tokens(first, _TERM_ENDS)[-1]
    return [
        token.text
        for at in range(first, last)
        if cursor.tokens[at].is_sign("_")
        for token in cursor.tokens[at + 1 : cursor.closing_index(at + 1) + 1]
        if token.kind == "letter"
    ]


def _implied_range(cursor: Cursor) -> _Range | None:
    """A bare `\\sum x_i` runs over its one free index."""
    letters = set(_subscript_letters(cursor, cursor.index)) - set(cursor.bound_indices)
    indices = letters & {*_INDEX_LETTERS, "t"}
    return _Range((Symbol(indices.pop()),)) if len(indices) == 1 else None
