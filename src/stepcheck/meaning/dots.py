"""Sums that end in dots or in O(h^n), and dots between the first terms and the last."""

from fractions import Fraction

from stepcheck.differentiate import differentiate
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.expansion import likely_variables
from stepcheck.terms import (
    INFINITY,
    ZERO,
    Add,
    Apply,
    Divide,
    Dots,
    Evaluated,
    Indexed,
    Multiply,
    Negate,
    Number,
    PlusMinus,
    Power,
    Product,
    Relation,
    Sum,
    Symbol,
    Term,
    as_term,
    call,
    free_symbols,
    fresh_symbol,
    rational_value,
    rewrite,
    substitute,
    subterms,
    total,
)

_HIGHEST_DEGREE = 9
_REMAINDERS = ("O", "o", r"\mathcal{O}")


def is_omission(term: Term) -> bool:
    while isinstance(term, Negate | PlusMinus):
        term = term.operand
    return isinstance(term, Dots) or (isinstance(term, Apply) and term.name in _REMAINDERS)


def has_omissions(term: Term) -> bool:
    return any(map(is_omission, subterms(term)))


def count_gaps(term: Term) -> int:
    """How many runs of dots stand before a general term."""
    return sum(is_omission(part) for node in subterms(term) for part in _parts(node)[:-1])


def counts_to_try(link: Term) -> list[int]:
    """How many terms, or up to which index, the printed ones may reach."""
    lengths = [
        next(at for at, part in enumerate(parts) if is_omission(part))
        for node in subterms(link)
        if (parts := _parts(node)) and any(map(is_omission, parts))
    ]
    printed = max(lengths, default=0)
    nearby = (printed, printed + 1, printed - 1, printed + 2, printed - 2)
    counts = (*nearby, *range(2 * printed - 1, 2 * printed + 2), min(lengths, default=0))
    return [count for count in dict.fromkeys(counts) if count > 0]


def without_omissions(link: Relation, count: int) -> Relation:
    """The claim that the printed terms make."""
    filled = rewrite(link, lambda node: _filled(node, count))
    assert isinstance(filled, Relation)
    if not has_omissions(filled):
        return filled
    left, right = (rewrite(side, _printed) for side in (filled.left, filled.right))
    if has_omissions(left + right):
        raise Meaningless("these dots are not at the end of a sum")
    if _is_open(filled.left) and _is_open(filled.right):
        # One side may print more terms than the other.
        sums = [_parts(side)[:-1] for side in (filled.left, filled.right)]
        if count == min(map(len, sums)):
            left, right = (rewrite(total(parts[:count]), _printed) for parts in sums)
    elif left == filled.left:
        left = _beginning(left, right, count)
    elif right == filled.right:
        right = _beginning(right, left, count)
    return Relation(link.operator, left, right)


def _parts(node: Term) -> tuple[Term, ...]:
    return (
        node.terms if isinstance(node, Add) else node.factors if isinstance(node, Multiply) else ()
    )


def _filled(node: Term, first_omitted: int) -> Term:
    """Dots before a general term run from an index up to that term's."""
    parts = _parts(node)
    gaps = [at for at, part in enumerate(parts[:-1]) if is_omission(part)]
    if len(gaps) != 1 or gaps[0] == 0:
        return node
    endless = is_omission(parts[-1])
    head, tail = parts[: gaps[0]], parts[gaps[0] + 1 : len(parts) - endless]
    if not tail:
        return node
    general = tail[0]
    counters = free_symbols(general) - frozenset().union(*map(free_symbols, head))
    if len(counters) != 1:
        raise Meaningless("the pattern of these dots is not clear")
    (counter,) = counters
    index = fresh_symbol(Symbol("k"), node)
    body = substitute(_as_members(general, counter), {counter: index})
    upper = INFINITY if endless else counter
    kind = Sum if isinstance(node, Add) else Product
    rest = () if endless else (_as_members(part, counter) for part in tail[1:])
    parts = (*head, kind(body, index, as_term(first_omitted), upper), *rest)
    return Add(parts) if isinstance(node, Add) else Multiply(parts)


def _as_members(term: Term, counter: Symbol) -> Term:
    ending = f"_{{{counter.name}}}"
    members = {
        symbol: Indexed(symbol.name.removesuffix(ending), (counter,))
        for symbol in free_symbols(term)
        if symbol.name.endswith(ending)
    }
    return substitute(term, members)


def _is_open(node: Term) -> bool:
    return isinstance(node, Add) and is_omission(node.terms[-1])


def _printed(node: Term) -> Term:
    return total(_parts(node)[:-1]) if _is_open(node) else node


def _beginning(whole: Term, printed: Term, count: int) -> Term:
    """The first terms of a series, or of a function's Taylor series at zero."""

    def shortened(node: Term) -> Term:
        if isinstance(node, Sum) and node.upper == INFINITY:
            return total(
                substitute(node.body, {node.variable: _after(node.lower, k)}) for k in range(count)
            )
        return node

    if (short := rewrite(whole, shortened)) != whole:
        return short
    parts = printed.terms if isinstance(printed, Add) else (printed,)
    for variable in likely_variables(printed):
        degrees = [_degree(part, variable) for part in parts]
        known = [degree for degree in degrees if degree is not None]
        if known == degrees == sorted(known) and known[0] < known[-1] <= _HIGHEST_DEGREE:
            return _taylor(whole, variable, known[-1])
    raise Meaningless("the terms that the dots stand for are not known")


def _after(start: Term, steps: int) -> Term:
    return Number(start.value + steps) if isinstance(start, Number) else start + steps


def _degree(term: Term, variable: Symbol) -> int | None:
    """Of a monomial."""
    if variable not in free_symbols(term):
        return 0
    match term:
        case Symbol():
            return 1
        case Negate(inner):
            return _degree(inner, variable)
        case Divide(top, bottom) if variable not in free_symbols(bottom):
            return _degree(top, variable)
        case Multiply(factors):
            degrees = [_degree(factor, variable) for factor in factors]
            return None if None in degrees else sum(filter(None, degrees))
        case Power(base, exponent):
            times, degree = rational_value(exponent) or Fraction(-1), _degree(base, variable)
            if degree and times > 0 and times.denominator == 1:
                return degree * int(times)
    return None


def _taylor(function: Term, variable: Symbol, degree: int) -> Term:
    terms: list[Term] = []
    for order in range(degree + 1):
        slope = Evaluated(function, variable, None, ZERO)
        terms.append(slope * variable**order / call("factorial", order))
        function = differentiate(function, variable) if order < degree else function
    return total(terms)
