"""The unknowns of a formula: symbols, function values, integrals. Finding and replacing them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from stepcheck import terms
from stepcheck.differentiate import resolve_derivatives
from stepcheck.terms import (
    ONE,
    ZERO,
    Apply,
    Derivative,
    Symbol,
    Term,
    as_term,
    children,
    map_children,
    product,
    rewrite,
    substitute,
    subterms,
    total,
)

_OPAQUE = (Symbol, Apply, terms.Indexed, terms.Integral, terms.Sum, terms.Limit, terms.Expectation)


def is_atom(term: Term) -> bool:
    return isinstance(term, _OPAQUE)


def atoms(term: Term) -> Iterator[Term]:
    """The outermost atoms, from left to right."""
    if is_atom(term):
        yield term
    else:
        for child in children(term):
            yield from atoms(child)


def applications(term: Term) -> list[Apply]:
    return list(dict.fromkeys(node for node in subterms(term) if isinstance(node, Apply)))


def differentiated_names(term: Term) -> set[Symbol]:
    """The plain symbols that stand alone under a derivative by another symbol."""
    slopes = (node for node in subterms(term) if isinstance(node, Derivative))
    return {d.body for d in slopes if isinstance(d.body, Symbol) and d.body != d.variable}


def contains(term: Term, part: Term) -> bool:
    if isinstance(part, Symbol):
        return part in terms.free_symbols(term)
    return part in subterms(term)


def write_out(term: Term, values: Mapping[Term, Term]) -> Term:
    """Replace atoms as an abbreviation is written out: in `\\lim_{t \\to T} d_1`, `t` is bound."""
    if term in values:
        return values[term]
    if isinstance(term, Derivative | terms.Binder) and term.variable in values:
        variable = term.variable
        others = {atom: value for atom, value in values.items() if atom != variable}
        return substitute(write_out(term, others), {variable: values[variable]})
    return map_children(term, lambda child: write_out(child, values))


def put_value(term: Term, atom: Term, value: Term) -> Term:
    """Give an atom a value after every derivative, limit and integral has been taken."""
    if isinstance(atom, Symbol):
        return substitute(term, {atom: value})
    return write_out(term, {atom: value})


def put_function(term: Term, head: Apply, slots: Iterable[int], body: Term) -> Term:
    """Use `head = body` for all values of the arguments in `slots`, and for derivatives in them."""
    parameters = {at: p for at in slots if isinstance(p := head.arguments[at], Symbol)}
    fixed = [at for at in range(len(head.arguments)) if at not in parameters]

    def instance(node: Term) -> Term:
        if not isinstance(node, Apply) or node.name != head.name:
            return node
        if len(node.arguments) != len(head.arguments):
            return node
        if any(node.orders[at] or node.arguments[at] != head.arguments[at] for at in fixed):
            return node
        value = body
        for at, parameter in parameters.items():
            if node.orders[at]:
                value = Derivative(value, parameter, as_term(node.orders[at]))
        values = {symbol: node.arguments[at] for at, symbol in parameters.items()}
        return substitute(settle(value), {s: v for s, v in values.items() if s != v})

    return rewrite(term, instance)


def settle(term: Term) -> Term:
    """Apply the chain rule to unknown functions. Closed forms are left for the judge to derive."""

    def carry_out(node: Term) -> Term:
        if isinstance(node, Derivative | terms.Evaluated) and applications(node):
            return resolve_derivatives(node, under_integrals=True)
        return node

    return rewrite(term, carry_out)


def raise_order(node: Derivative) -> Apply | None:
    """`\\partial C(S,t) / \\partial S` as the function `C_S`."""
    body, order = node.body, terms.rational_value(node.order)
    if not isinstance(body, Apply) or order is None or order.denominator != 1 or order < 0:
        return None
    uses = [contains(argument, node.variable) for argument in body.arguments]
    if sum(uses) != 1 or node.variable not in body.arguments:
        return None
    orders = tuple(old + int(order) * use for old, use in zip(body.orders, uses, strict=True))
    return replace(body, orders=orders)


def linear_in(term: Term, atom: Term) -> tuple[Term, Term] | None:
    """`(a, b)` such that the term is `a * atom + b`, where its form shows that."""
    if term == atom:
        return ONE, ZERO
    if not contains(term, atom):
        return ZERO, term
    match term:
        case terms.Add(parts):
            pairs = [pair for part in parts if (pair := linear_in(part, atom))]
            if len(pairs) == len(parts):
                return total(a for a, _ in pairs), total(b for _, b in pairs)
        case terms.Negate(operand) if pair := linear_in(operand, atom):
            return _scaled(pair, -ONE)
        case terms.Divide(top, bottom) if not contains(bottom, atom):
            return _scaled(pair, 1 / bottom) if (pair := linear_in(top, atom)) else None
        case terms.Multiply(factors):
            holders = [factor for factor in factors if contains(factor, atom)]
            if len(holders) == 1 and (pair := linear_in(holders[0], atom)):
                return _scaled(pair, product(f for f in factors if f is not holders[0]))
    return None


def is_proportional(integral: terms.Integral, name: str) -> bool:
    """Whether the integrand is a multiple of one value of this function."""
    uses = [node for node in applications(integral) if node.name == name]
    pair = linear_in(integral.body, uses[0]) if len(uses) == 1 else None
    return pair is not None and pair[1] == ZERO


def scale_function(term: Term, name: str, factor: Term) -> Term:
    if isinstance(term, terms.Integral) and is_proportional(term, name):
        return term * factor
    scaled = map_children(term, lambda child: scale_function(child, name, factor))
    return scaled * factor if isinstance(term, Apply) and term.name == name else scaled


def _scaled(pair: tuple[Term, Term], factor: Term) -> tuple[Term, Term]:
    return product((factor, pair[0])), product((factor, pair[1]))
