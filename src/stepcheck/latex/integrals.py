"""Integrals: with named limits, against an integrator, and over a region."""

import re
from dataclasses import replace

from stepcheck.latex import regions, statements
from stepcheck.latex.cursor import Cursor
from stepcheck.latex.differentials import find_differential, without_differential
from stepcheck.latex.errors import ReadError, not_scalar
from stepcheck.latex.names import spell
from stepcheck.latex.notation import Doubt
from stepcheck.latex.operators import read_bound
from stepcheck.latex.vocabulary import ACCENTS, COMPARISONS, FONTS
from stepcheck.terms import (
    INFINITY,
    ONE,
    ZERO,
    Add,
    Apply,
    Call,
    Derivative,
    Integral,
    Negate,
    Power,
    Symbol,
    Term,
    conjuncts,
    free_symbols,
    fresh_symbol,
    replaced,
)

_PROCESS = re.compile(r"(?:\\[a-z]+\{)?([A-Z])\}?_\{(?:[stu]|\\tau)\}.*")
_LINE = re.compile(r"\\mathbb\{R\}(?P<half>[_^]\{?\+\}?)?(?:\^\{?(?P<power>\d)\}?)?")
_MOST_SIGNS = 6
_Ends = tuple[Term, Term]


def read_integral(cursor: Cursor) -> Term:
    start = cursor.advance().start
    count = 1
    while cursor.peek(count - 1).is_sign(r"\int") and count < _MOST_SIGNS:
        count += 1
    origin, cursor.index = cursor.index, cursor.index + count - 1
    if cursor.at("_") and not _has_upper_limit(cursor):
        return _over_region(cursor, count, start)
    cursor.index = origin
    named = lower = upper = None
    while cursor.at("_", "^"):
        raised = cursor.advance().text == "^"
        variable, limit = read_bound(cursor)
        named = named or variable
        lower, upper = (lower, limit) if raised else (limit, upper)
    if (lower is None) != (upper is None):
        raise ReadError("this integral has one limit only", start)
    body, (integrator,) = read_integrand(cursor, 1, start)
    if named and named != integrator and _names_another_integral(cursor, named, integrator, start):
        integrator = named
    if isinstance(integrator, Symbol) and named in (None, integrator):
        variable = integrator
    else:
        body, variable = _in_one_letter(cursor, body, integrator, named, (lower, upper), start)
    is_noise = variable.name.partition("_")[0] in cursor.notation.random
    process = None if is_noise else _PROCESS.fullmatch(variable.name)
    declared = cursor.notation.differentials or variable.name in cursor.notation.plain
    if process and upper != INFINITY and (cursor.informal or (process[1] in "WB" and not declared)):
        raise ReadError("a stochastic integral is no ordinary one", start)
    return Integral(body, variable, lower, upper, span=cursor.span_from(start))


def _has_upper_limit(cursor: Cursor) -> bool:
    first = cursor.index + 1
    return cursor.tokens[cursor.after(first + cursor.peek().is_sign(*FONTS, *ACCENTS))].is_sign("^")


def read_integrand(cursor: Cursor, count: int, start: int) -> tuple[Term, list[Term]]:
    """The integrand, and what stands after each `d`, from left to right."""
    marks = []
    for _ in range(count):
        if (mark := find_differential(cursor)) is None:
            if any(cursor.peek(at).text + cursor.peek(at + 1).text == "d^" for at in range(200)):
                raise not_scalar("an integral over vectors", start)
            raise ReadError("this integral has no differential, such as dx", start)
        cursor.differentials[mark] = cursor.operators
        marks.append(mark)
    body_start = cursor.token.start
    with cursor.nested(inside_bars=cursor.inside_bars):
        terms = [cursor.signed_product()]
        while cursor.index <= max(marks) and (cursor.at("+", "-") or cursor.index in marks):
            if cursor.index in marks:
                terms[-1] *= cursor.signed_product()
            else:
                terms.append(cursor.signed_product())
    last, integrators = terms[-1], []
    for mark in sorted(marks, reverse=True):
        last, integrator = without_differential(last, cursor.tokens[mark].start)
        if integrator is None:
            raise ReadError("the differential of this integral is not a factor of it", start)
        integrators.append(integrator)
    end = max(last.span[1], body_start) if last.span else body_start
    body = Add((*terms[:-1], last), span=(body_start, end)) if terms[1:] else last
    return body, integrators[::-1]


def _names_another_integral(cursor: Cursor, named: Symbol, own: Term, start: int) -> bool:
    """In `\\int_{x=0}^1 \\int_{y=0}^2 f \\,dx\\,dy` the names overrule the order of the `d`s."""

    def stands(name: str, at: int) -> bool:
        return name.partition("_")[0] == cursor.tokens[at].text

    if not any(stands(named.name, mark + 1) for mark in cursor.differentials):
        return False
    tokens = cursor.tokens
    limits = [at + 3 for at in range(len(tokens) - 4) if tokens[at].is_sign(r"\int")]
    if isinstance(own, Symbol) and any(
        stands(own.name, at) and tokens[at + 1].is_sign("=", "_") for at in limits
    ):
        return True
    raise ReadError("the limits of this integral name the variable of another", start)


def _in_one_letter(
    cursor: Cursor,
    body: Term,
    integrator: Term,
    named: Symbol | None,
    ends: tuple[Term | None, Term | None],
    start: int,
) -> tuple[Term, Symbol]:
    """`f \\, dg` is `f g' \\, dx`, between limits of `x`.

    Where the integrand is a function of `g` alone, the limits may be those of `g`.
    """
    free = free_symbols(integrator)
    if named is None and len(free) != 1:
        raise ReadError("the variable of this integral is not clear", start)
    letter = named or next(iter(free))
    if named is None and ends[0] is not None and not isinstance(integrator, Apply):
        whole = fresh_symbol(Symbol(r"\xi"), body)
        rewritten = replaced(body, integrator, whole)
        cosine = isinstance(integrator, Call) and integrator.name == "cos"
        usual = cosine and {*ends} <= {ONE, Negate(ONE), ZERO}
        if letter not in free_symbols(rewritten):
            squares = isinstance(integrator, Power) and any(isinstance(e, Power) for e in ends)
            if cursor.prefers(Doubt.INTEGRATOR, usual or squares):
                return rewritten, whole
        elif usual:
            raise ReadError("the variable of this integral is not clear", start)
    return body * Derivative(integrator, letter, ONE), letter


def _over_region(cursor: Cursor, count: int, start: int) -> Term:
    """One or several integral signs with a set, or with inequalities, beneath the last."""
    cursor.advance()
    outer = cursor.outer_tokens(cursor.index + 1) if cursor.at("{") else []
    conditions: list[Term] = []
    sides: list[_Ends] = []
    name = ""
    if any(cursor.tokens[at].is_sign(*COMPARISONS) for at in outer):
        if any(cursor.tokens[at].is_sign("=") for at in outer):
            raise ReadError("this integral has one limit only", start)
        conditions = conjuncts(
            cursor.bracketed(lambda: statements.read_condition(cursor), listing=True)
        )
    elif outer and cursor.peek().is_sign("[", "("):
        sides = cursor.bracketed(lambda: _box(cursor))
    else:
        name = spell(cursor.raw_argument())
        if line := _LINE.fullmatch(name):
            sides = [(ZERO if line["half"] else Negate(INFINITY), INFINITY)] * int(
                line["power"] or 1
            )
        elif name.startswith(r"\mathbb{R}^"):
            raise not_scalar("an integral over vectors", start)
        elif not name.lstrip("\\")[:1].isalpha():
            raise ReadError("this integral has one limit only", start)
    body, integrators = read_integrand(cursor, count, start)
    if sides and len(sides) != len(integrators):
        raise not_scalar("an integral over vectors", start)
    if len(integrators) == 1 and isinstance(integrators[0], Apply):
        body, integrators[0] = _in_one_letter(
            cursor, body, integrators[0], None, (None, None), start
        )
    variables = [each for each in integrators if isinstance(each, Symbol)]
    if len(variables) < len(integrators):
        raise ReadError("the variable of this integral is not clear", start)
    if conditions:
        if not set(variables) <= frozenset().union(*map(free_symbols, conditions)):
            raise not_scalar("an integral over a surface or a volume", start)
        return replace(regions.iterated(body, variables, conditions), span=cursor.span_from(start))
    for at, variable in enumerate(variables):
        axis = f"_{{{variable.name}}}" if variables[1:] else ""
        unknown = Symbol(rf"\inf{axis} {name}"), Symbol(rf"\sup{axis} {name}")
        body = Integral(
            body, variable, *(sides[at] if sides else unknown), span=cursor.span_from(start)
        )
    return body


def _box(cursor: Cursor) -> list[_Ends]:
    """`[0,1]`, `[0,1]^2` or `[a,b] \\times [c,d]`."""
    sides: list[_Ends] = []
    while not sides or cursor.accept(r"\cdot"):
        opening = cursor.advance()
        with cursor.nested():
            ends = cursor.listed()
        if len(ends) != 2 or not opening.is_sign("[", "(") or not cursor.accept("]", ")"):
            raise ReadError("this region is not an interval", opening.start)
        power = spell(cursor.raw_argument()) if cursor.accept("^") else "1"
        if power not in ("1", "2", "3", "4"):
            raise not_scalar("an integral over vectors", opening.start)
        sides += [(ends[0], ends[1])] * int(power)
    return sides
