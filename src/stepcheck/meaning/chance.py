"""Expectations: integrals where the law is known, and else sums over a few outcomes."""

import re
from dataclasses import replace
from fractions import Fraction
from typing import TypeGuard

from stepcheck.latex import to_latex
from stepcheck.meaning.context import Context
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.laws import STANDARD as STANDARD
from stepcheck.meaning.names import names_in, unknowns
from stepcheck.terms import (
    INFINITY,
    ZERO,
    Add,
    Apply,
    Expectation,
    Indexed,
    Integral,
    Multiply,
    Number,
    Power,
    Symbol,
    Term,
    call,
    children,
    free_symbols,
    fresh_symbol,
    map_children,
    rewrite,
    substitute,
    subterms,
    total,
)

_WEIGHTS = (Fraction(1, 2), Fraction(1, 3), Fraction(1, 6))
_LOOKS_RANDOM = re.compile(r"[A-Z]|\\(hat|tilde|(var)?epsilon|bar\{[A-Z])")


def is_moment(term: Term) -> TypeGuard[Expectation]:
    return isinstance(term, Expectation)


def has_moments(term: Term) -> bool:
    return any(map(is_moment, subterms(term)))


def random_guesses(link: Term, context: Context) -> list[frozenset[str]]:
    """Which names may be random: those that look it, or those that never leave an expectation."""
    moments = [node for node in subterms(link) if is_moment(node)]
    inside = frozenset().union(*(_letters(node) for node in moments))
    outside = unknowns(rewrite(link, lambda node: ZERO if is_moment(node) else node))
    alone = frozenset().union(*(_letters(n) for n in moments if len(_letters(n)) == 1))
    looking = frozenset(name for name in inside if _LOOKS_RANDOM.match(name))
    alone |= inside & _laws(context).keys()
    guesses = (looking | alone, looking - outside | alone, inside - outside | alone)
    return [guess for guess in dict.fromkeys(guesses) if guess]


def _letters(term: Term) -> frozenset[str]:
    indices = {i for node in subterms(term) for i in getattr(node, "indices", ())}
    return frozenset(
        node.name
        for node in names_in(term)
        if isinstance(node, Symbol | Indexed) and node not in indices
    )


def _laws(context: Context) -> dict[str, Term | None]:
    return {
        fact.subject.name: next(iter(fact.parameters), None)
        for fact in context.declared("random")
        if isinstance(fact.subject, Symbol)
    }


def with_known_laws(term: Term, context: Context) -> Term:
    laws, brownian = _laws(context), context.brownian
    normals = {
        name: law for name, law in laws.items() if getattr(law, "name", "") == "normal law" and law
    }

    def change(node: Term) -> Term:
        if not is_moment(node) or node.given or node.measure:
            return node
        if (moment := _brownian_moment(node.body, brownian)) is not None:
            return moment
        random = {name for name in _letters(node) if name in laws or _LOOKS_RANDOM.match(name)}
        if len(random) != 1 or not random <= normals.keys():
            return node
        (name,) = random
        mean, variance = children(normals[name])
        score = fresh_symbol(Symbol("z"), node, mean, variance)
        value = score if normals[name] == STANDARD else mean + call("sqrt", variance) * score
        body = substitute(node.body, {Symbol(name): value}) * call("normal_pdf", score)
        return Integral(body, score, -INFINITY, INFINITY)

    return rewrite(term, change) if normals or brownian else term


def _brownian_moment(body: Term, brownian: frozenset[str]) -> Term | None:
    """The mean of a value of a standard Brownian motion or its integral, or of a product of two."""
    match body:
        case Power(base, Number(value=2)):
            return _covariance(base, base, brownian)
        case Multiply((first, second)):
            return _covariance(first, second, brownian)
    return ZERO if _path(body.body if isinstance(body, Integral) else body, brownian) else None


def _covariance(first: Term, second: Term, brownian: frozenset[str]) -> Term | None:
    first, second = (
        part.terms[0] if isinstance(part, Add) and part.terms[1:] == (-ZERO,) else part
        for part in (first, second)
    )
    if isinstance(second, Integral) and not isinstance(first, Integral):
        first, second = second, first
    if isinstance(first, Integral) and first.lower is not None:
        time = fresh_symbol(first.variable, first, second)
        path = _path(first.body, brownian)
        if path is None or path[1] != first.variable:
            return None
        inner = _covariance(Indexed(path[0], (time,)), second, brownian)
        return inner and replace(first, body=inner, variable=time)
    one, other = _path(first, brownian), _path(second, brownian)
    return call("min", one[1], other[1]) if one and other and one[0] == other[0] else None


def _path(term: Term, brownian: frozenset[str]) -> tuple[str, Term] | None:
    if isinstance(term, Symbol) and (found := re.fullmatch(r"(.+)_\{(\\?[A-Za-z]+)\}", term.name)):
        term = Indexed(found[1], (Symbol(found[2]),))
    if isinstance(term, Indexed | Apply) and term.name in brownian and len(children(term)) == 1:
        return term.name, children(term)[0]
    return None


def as_unknowns(term: Term) -> Term:
    """Each expectation is an unknown function of its letters, which is true under any law."""
    if not is_moment(term):
        return map_children(term, as_unknowns)
    letters = tuple(sorted(free_symbols(term), key=lambda symbol: symbol.name))
    name = rf"\left[{to_latex(term)}\right]"
    if not letters:
        raise Meaningless("nothing in this expectation is random")
    return Apply(name, letters, (0,) * len(letters))


def over_outcomes(term: Term, random: frozenset[str]) -> Term:
    """Each random name takes three unrelated values, with fixed probabilities."""

    def at(node: Term, outcome: int) -> Term:
        if is_moment(node):
            return node
        if isinstance(node, Symbol | Indexed) and node.name in random:
            return replace(node, name=f"{node.name}^{{({outcome})}}")
        return map_children(node, lambda child: at(child, outcome))

    def averaged(node: Term) -> Term:
        if not is_moment(node):
            return map_children(node, averaged)
        # Unrelated values never meet, so an event such as `X = x` would never happen.
        events = any(getattr(part, "operator", "") in ("=", "!=") for part in subterms(node))
        own_law = not node.measure or (node.measure in random and _LOOKS_RANDOM.match(node.measure))
        if node.given or not own_law or events or not _letters(node) & random:
            raise Meaningless("the law of this expectation is not known")
        return total(w * averaged(at(node.body, k)) for k, w in enumerate(_WEIGHTS, 1))

    if any(symbol.name in random for symbol in _limits(term)):
        raise Meaningless("the limits of a sum are not random")
    return averaged(term)


def _limits(term: Term) -> frozenset[Symbol]:
    uppers = (getattr(node, "upper", None) for node in subterms(term))
    return frozenset().union(*(free_symbols(upper) for upper in uppers if upper))
