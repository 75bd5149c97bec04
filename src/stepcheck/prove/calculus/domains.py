"""Where a term is defined, and where it is smooth.

The normal forms answer only where their terms are defined, so an argument that builds a new term,
or passes through points that the claim does not mention, has to show this for itself.
"""

from collections.abc import Iterator
from itertools import filterfalse

from stepcheck import terms
from stepcheck.functions import FUNCTIONS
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
_ROUGH = frozenset(("floor", "ceil", "max", "min", "double_factorial", "binomial"))
_JUMPING = frozenset(("floor", "ceil", "sign", "double_factorial", "binomial"))
_GUARDED = terms.Cases | Logic | terms.Expectation
_STRICT: dict[str, terms.Comparison] = {">=": ">", "<=": "<"}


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
        case terms.Call("abs" | "sign" | "root", (inner, *_)):
            return (compare(inner, "!=", 0), *conditions(node))
        case terms.Call(name, _) if name in _ROUGH:
            return (_NEVER,)
        case terms.Call():
            return tuple(map(_strict, conditions(node)))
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
    """Whether an absolute value, or a root of more than the variable, may be taken at zero."""
    for node in upward(term):
        match node:
            case terms.Call("abs" | "sign" | "root", (inner, *_)):
                pass
            case terms.Call("sqrt", (inner,)) if inner != variable:
                pass
            case terms.Power(inner, exponent) if (
                inner != variable and whole(fold(exponent)) is None
            ):
                pass
            case _:
                continue
        if depends(inner, variable) and not facts.holds(compare(inner, "!=", 0)):
            return True
    return False


def continuous(term: Term) -> bool:
    """Whether the term is built from functions that are continuous on their domains."""
    return not any(
        isinstance(node, terms.Cases | Binder)
        or (isinstance(node, terms.Call) and node.name in _JUMPING)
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


def _strict(condition: Term) -> Term:
    if isinstance(condition, Relation) and condition.operator in _STRICT:
        return Relation(_STRICT[condition.operator], condition.left, condition.right)
    return condition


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
