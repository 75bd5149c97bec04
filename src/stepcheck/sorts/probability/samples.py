"""Sums and products over a sample of any size.

The moments of sums of independent terms come from cumulants, which add up over the terms.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import factorial
from typing import TYPE_CHECKING, TypeVar

from stepcheck import terms
from stepcheck.latex.laws import LAWS
from stepcheck.sorts.probability.distributions import Distribution
from stepcheck.sorts.probability.expansion import (
    Monomial,
    NoExpansion,
    event_of,
    expanded,
    exponent_of,
    minus,
    ordered,
    plus,
    raised,
    replaced,
    tidy,
    times,
    whole,
    written,
)
from stepcheck.sorts.probability.model import RandomModel, RandomName, Variables, family_of
from stepcheck.terms import ONE, E, Indexed, Product, Sum, Symbol, Term, as_term, free_symbols

if TYPE_CHECKING:
    from stepcheck.sorts.probability.moments import Moments

OPEN_END = Symbol(r"\#")  # the upper limit of a sum that names none
_MOST_FACTORS = 4
_Item = TypeVar("_Item")


def is_open(node: Sum | terms.Integral) -> bool:
    """Whether it names no range, or a set of which nothing is known."""
    return isinstance(node.upper, Symbol) and node.upper.name.startswith((OPEN_END.name, r"\sup"))


def meet(these: Variables, those: Variables) -> bool:
    """Whether they may share a variable, as `X_i` and `X_1` do."""
    running = {x.name for x in these | those if isinstance(x, Indexed)}
    return bool(these & those or running & {*map(family_of, these)} & {*map(family_of, those)})


def mean(monomial: Monomial, given: Variables, moments: "Moments") -> Term | None:
    """None if the monomial holds no sum or product of random terms."""
    model, factors = moments.model, ordered(monomial)
    nodes = [node for atom, _ in factors for node in _outside_kept(atom)]
    for node in nodes:
        is_other = isinstance(node, terms.Binder) and not isinstance(node, Sum | Product)
        if is_other and model.variables(node) and not isinstance(node, terms.Integral):
            raise NoExpansion("an extreme value or a limit of random terms has no known law")
    repeated = [n for n in nodes if isinstance(n, Sum | Product) and model.variables(n) - given]
    if not repeated:
        return None
    if counts := model.variables(repeated[0].upper - repeated[0].lower) - given:
        if (
            meet(counts, model.variables(repeated[0].body))
            or counts == model.variables(written(monomial)) - given
        ):
            raise NoExpansion("a sum of random length has no closed form")
        return moments.mean(moments.mean(written(monomial), given | counts), given)
    first, (atom, power) = repeated[0], factors[0]
    if not factors[1:] and atom == first and isinstance(first, Sum) and power == ONE:
        with moments.facts.inside(first):
            return _total(first, moments.mean(first.body, given))
    _require_independence(repeated, given, moments)
    if (
        not factors[1:]
        and (atom == first or exponent_of(atom) == first)
        and isinstance(first, Product) == (atom == first)
    ):
        body = raised(first.body, power) if atom == first else raised(E, times(power, first.body))
        with moments.facts.inside(Sum(body, first.variable, first.lower, first.upper)):
            each = moments.mean(body, given)
        if first.variable in free_symbols(each):
            return Product(each, first.variable, first.lower, first.upper)
        return raised(each, _count(first))
    sums = [a for a, n in factors if isinstance(a, Sum) for _ in range(whole(n) or 0)]
    if {*sums} != {atom for atom, _ in factors} or len(sums) > _MOST_FACTORS:
        return _by_the_total(written(monomial), repeated, given, moments)
    bodies = [terms.substitute(each.body, {each.variable: first.variable}) for each in sums]

    def cumulant(block: Sequence[Term]) -> Term:
        return plus(
            times(
                as_term((-1) ** (len(parts) - 1) * factorial(len(parts) - 1)),
                *(moments.mean(times(*part), given) for part in parts),
            )
            for parts in _partitions(block)
        )

    with moments.facts.inside(sums[0]):
        blocks = {tuple(block) for parts in _partitions(bodies) for block in parts}
        totals = {block: _total(sums[0], cumulant(block)) for block in sorted(blocks, key=repr)}
    return plus(times(*(totals[tuple(block)] for block in parts)) for parts in _partitions(bodies))


def _by_the_total(
    term: Term, repeated: list[Sum | Product], given: Variables, moments: "Moments"
) -> Term:
    """Where it depends on a sample only through its sum, and the row knows the law of that."""
    first, total = repeated[0], moments.facts.fresh("S")
    law = moments.model.law(first.body)
    term = replaced(term, {first: total})
    is_plain = isinstance(first, Sum) and law and first.variable not in free_symbols(law.term)
    if not (is_plain and law and law.row.total) or moments.model.variables(term) - given:
        raise NoExpansion("an expectation over a sample of any size has no closed form")
    moments.facts.need(terms.compare(_count(first), ">=", 1))
    name, parameters = law.row.total
    values = tuple(tidy(law.filled(each, N=_count(first))) for each in parameters.split(";"))
    entries = {total.name: RandomName(Distribution(LAWS[f"{name} law"], values))}
    return type(moments)(RandomModel(entries, unit=moments.model.unit), moments.facts).mean(term)


def _outside_kept(term: Term) -> Iterator[Term]:
    if not (isinstance(term, terms.Operation) and term.name in ("kept", "conditional")):
        yield term
        for child in terms.children(term):
            yield from _outside_kept(child)


def _require_independence(
    repeated: list[Sum | Product], given: Variables, moments: "Moments"
) -> None:
    model, first = moments.model, repeated[0]
    members = [(x, node) for node in repeated for x in model.variables(node.body) - given]
    families = {Indexed(family_of(x), (first.variable,)) for x, _ in members}
    if not (
        all((node.lower, node.upper) == (first.lower, first.upper) for node in repeated)
        and all(isinstance(x, Indexed) and x.indices == (node.variable,) for x, node in members)
        and all((entry := model.entry(x)) and entry.independent for x in families)
        and model.ancestors(families) <= given
        and all(model.independent(frozenset((x,)), frozenset(families - {x})) for x in families)
        and model.independent(frozenset(families), given - model.ancestors(families))
    ):
        raise NoExpansion("the terms of a sum are not known to be independent")


def _count(node: Sum | Product) -> Term:
    return plus((minus(node.upper, node.lower), ONE))


def _total(like: Sum, body: Term) -> Term:
    return (
        replace(like, body=body)
        if like.variable in free_symbols(body)
        else times(_count(like), body)
    )


def _partitions(items: Sequence[_Item]) -> Iterator[list[list[_Item]]]:
    if not items:
        yield []
        return
    for parts in _partitions(items[1:]):
        yield [[items[0]], *parts]
        for at, part in enumerate(parts):
            yield [*parts[:at], [items[0], *part], *parts[at + 1 :]]


def marginalised(node: Sum, moments: "Moments") -> Term:
    """The sum of `E[Z 1(X = x)]` over all `x` is `E[Z]`. A factor `f(x)` becomes `f(X)`."""
    x, unknowns = node.variable, moments.unknowns
    if node.upper != OPEN_END:
        return node
    parts = expanded(node.body, lambda part: x in free_symbols(part))
    found = []
    for monomial, coefficient in parts.items():
        means = [(atom, power) for atom, power in monomial if atom in unknowns]
        weight = written(monomial - {*means})
        if len(means) != 1 or means[0][1] != ONE or unknowns.keys() & {*terms.subterms(weight)}:
            return node
        inner = terms.children(unknowns[means[0][0]])[0]
        factors = inner.factors if isinstance(inner, terms.Multiply) else (inner,)
        events = [(f, e) for f in factors if isinstance(e := event_of(f), terms.Relation)]
        own = [(f, e.left) for f, e in events if e.operator == "=" and e.right == x]
        if not own or not isinstance(unknowns[means[0][0]], terms.Expectation):
            return node
        rest = times(weight, *(factor for factor in factors if factor != own[0][0]))
        found.append(times(coefficient, moments.mean(terms.substitute(rest, {x: own[0][1]}))))
    return plus(found)
