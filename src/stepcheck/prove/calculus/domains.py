"""Where a term is defined, and where it is smooth.

The normal forms answer only where their terms are defined, so an argument that builds a new term,
or passes through points that the claim does not mention, has to show this for itself.
"""

from collections.abc import Iterator
from itertools import filterfalse

from stepcheck import terms
from stepcheck.functions import FUNCTIONS, Smoothness
from stepcheck.prove.calculus.arithmetic import fold, subtract, whole
from stepcheck.prove.calculus.facts import KnownFacts, depends
from stepcheck.prove.calculus.syntactic_signs import SIGNS_OF
from stepcheck.terms import (
    Binder,
    Logic,
    Member,
    Number,
    Relation,
    Symbol,
    Term,
    children,
    compare,
    free_symbols,
    mentions_infinity,
)

_NEVER = compare(0, "!=", 0)
_GUARDED = terms.Cases | Logic | terms.Expectation | terms.Extremum


def conditions(node: Term) -> tuple[Term, ...]:
    """What this node needs in order to be defined, once its children are."""
    match node:
        case terms.Divide(_, bottom):
            return (compare(bottom, "!=", 0),)
        case terms.Power(base, exponent) if base != terms.E:
            return _power_conditions(base, fold(exponent))
        case terms.Call(name, arguments):
            return FUNCTIONS[name].domain(*arguments)
    return ()


def smoothness(node: Term, variable: Symbol) -> tuple[Term, ...]:
    """What this node needs in order to be smooth in the variable, once its children are."""
    if not depends(node, variable):
        return conditions(node)
    match node:
        case terms.Power(base, exponent) if base != terms.E and whole(exponent) is None:
            positive = compare(base, ">", 0)
            if depends(exponent, variable) or isinstance(exponent, Number):
                return (positive,)
            allowed = Logic("or", (compare(exponent, ">=", 0), compare(base, "!=", 0)))
            return (Logic("or", (positive, Logic("and", (Member(exponent, "integers"), allowed)))),)
        case terms.Call(name, arguments):
            row = FUNCTIONS[name]
            zeros, wholes = row.edges(*arguments)
            if row.smoothness is Smoothness.UNKNOWN or wholes or row.arity is None:
                return (_NEVER,)
            return (*(compare(edge, "!=", 0) for edge in zeros), *row.interior(*arguments))
        case terms.Add() | terms.Negate() | terms.Multiply() | terms.Divide() | terms.Power():
            return conditions(node)
        case terms.Symbol() | terms.Apply():
            return ()
    return (_NEVER,)


def defined(term: Term, facts: KnownFacts) -> bool:
    if isinstance(term, Number | Symbol):
        return True
    return all(_plain(node) and all(map(facts.holds, conditions(node))) for node in upward(term))


def smooth(term: Term, variable: Symbol, facts: KnownFacts) -> bool:
    """Whether the term is defined and infinitely differentiable wherever the facts hold."""
    return all(
        _plain(node) and all(map(facts.holds, smoothness(node, variable))) for node in upward(term)
    )


def may_kink(term: Term, variable: Symbol, facts: KnownFacts) -> bool:
    """Whether the rules of differentiation may leave out a point where the term has a slope."""
    for node in upward(term):
        inside, edges = facts, []
        match node:
            case terms.Call("sqrt", (inner,)):
                edges = [inner] * (inner != variable)
            case terms.Call(name, arguments) if FUNCTIONS[name].arity is not None:
                row = FUNCTIONS[name]
                slopes = [slope for slope in row.partials(*arguments) if slope and row.is_analytic]
                parts = (part for slope in slopes for part in terms.subterms(slope))
                # The slope of Si is sin(x)/x, which has a hole at 0.
                holes = [part.denominator for part in parts if isinstance(part, terms.Divide)]
                inside, edges = (
                    facts.assuming(*row.interior(*arguments)),
                    row.edges(*arguments)[0] + holes,
                )
            case terms.Power(inner, exponent) if (
                inner != variable and whole(fold(exponent)) is None
            ):
                edges = [inner]
        if any(
            depends(edge, variable) and not inside.holds(compare(edge, "!=", 0)) for edge in edges
        ):
            return True
    return False


def continuous(term: Term) -> bool:
    """Whether the term is built from functions that are continuous on their domains."""
    return not any(
        isinstance(node, terms.Cases | Binder)
        or (isinstance(node, terms.Call) and FUNCTIONS[node.name].may_jump)
        for node in terms.subterms(term)
    )


def granted(term: Term, bound: frozenset[Symbol] = frozenset()) -> Iterator[Term]:
    """Conditions on free symbols that hold wherever the term is defined."""
    if not free_symbols(term) or isinstance(term, _GUARDED):
        return
    if isinstance(term, Binder):
        for limit in children(term)[2:]:
            yield from granted(limit, bound)
        # A finite sum may be empty, and its body is then never looked at.
        if not isinstance(term, terms.Sum | terms.Product) or mentions_infinity(term.upper):
            yield from granted(term.body, bound | {term.variable})
            if isinstance(term, terms.Sum) and not mentions_infinity(term.lower):
                first = terms.substitute(term.body, {term.variable: term.lower})
                yield from granted(first, bound)
        return
    for child in children(term):
        yield from granted(child, bound)
    for condition in conditions(term):
        symbols = free_symbols(condition)
        if symbols and not symbols & bound and all(map(_plain, terms.subterms(condition))):
            yield condition


def where_defined(term: Term, facts: KnownFacts) -> KnownFacts:
    """With the granted conditions. Those that are plain already would only slow each question."""

    def plain(condition: Term) -> bool:
        if isinstance(condition, Logic) and condition.connective == "or":
            return any(map(plain, condition.operands))
        if not isinstance(condition, Relation):
            return False
        gap = subtract(fold(condition.left), fold(condition.right))
        return facts.syntactic_signs(gap) <= SIGNS_OF[condition.operator]

    return facts.assuming(*filterfalse(plain, granted(term)))


def upward(term: Term) -> list[Term]:
    """The distinct nodes, children first."""
    return list(dict.fromkeys(reversed(list(terms.subterms(term)))))


def _plain(node: Term) -> bool:
    if isinstance(node, terms.Cases):
        return node.otherwise is not None
    return node != terms.INFINITY and not isinstance(node, Binder | terms.Derivative)


def _power_conditions(base: Term, exponent: Term) -> tuple[Term, ...]:
    if isinstance(exponent, Number):
        if whole(exponent) is None:
            return (compare(base, ">=" if exponent.value > 0 else ">", 0),)
        return () if exponent.value >= 0 else (compare(base, "!=", 0),)
    if isinstance(base, Number) and base.value > 0:
        return ()
    return (
        Logic("or", (compare(base, ">=", 0), Member(exponent, "integers"))),
        Logic("or", (compare(exponent, ">=", 0), compare(base, "!=", 0))),
    )
