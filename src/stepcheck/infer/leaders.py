"""Whether differential equations or recurrences can be solved for their leading terms."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, islice, permutations
from math import prod

from stepcheck.differentiate import differentiate
from stepcheck.infer.problem import (
    Fact,
    gap,
)
from stepcheck.infer.prolongation import (
    offset,
    orders,
)
from stepcheck.meaning.atoms import applications, write_out
from stepcheck.terms import (
    ONE,
    ZERO,
    Apply,
    Relation,
    Symbol,
    Term,
    as_term,
    free_symbols,
    product,
    substitute,
    total,
)

_MOST_EQUATIONS = 4
_MOST_MINORS = 6
_STAND_IN = Symbol("#leader")


def slope_by(term: Term, value: Apply) -> Term:
    """The derivative by one function value, with the others held fixed."""
    slope = differentiate(write_out(term, {value: _STAND_IN}), _STAND_IN)
    return substitute(slope, {_STAND_IN: value})


def leading_minors(laws: Sequence[Fact], leaders: Sequence[Mapping[Apply, Term]]) -> Iterator[Term]:
    """Determinants of which one must not vanish if the laws are to be solved for their leaders.

    Each law comes with the values that lead it, and a weight for each.
    """
    names = list(dict.fromkeys(use.name for row in leaders for use in row))
    if len(laws) > _MOST_EQUATIONS:
        return
    rows = []
    for law, row in zip(laws, leaders, strict=True):
        assert isinstance(law.statement, Relation)
        entries: dict[str, list[Term]] = {name: [] for name in names}
        for use, weight in row.items():
            entries[use.name].append(product((weight, slope_by(gap(law.statement), use))))
        rows.append({name: total(parts) for name, parts in entries.items()})
    for chosen in islice(combinations(names, len(laws)), _MOST_MINORS):
        if (minor := determinant([[row[name] for name in chosen] for row in rows])) != ZERO:
            yield minor


def determinant(rows: Sequence[Sequence[Term]]) -> Term:
    parts = []
    for order in permutations(range(len(rows))):
        sign = prod(1 if a < b else -1 for a, b in combinations(order, 2))
        entries = (row[at] for row, at in zip(rows, order, strict=True))
        parts.append(product((as_term(sign), *entries)))
    return total(parts)


def highest_slopes(law: Fact) -> dict[Apply, Term]:
    """The principal symbol, in a direction that is special for no ordinary equation."""
    uses = applications(law.statement)
    highest = max(orders(uses).values())
    found = {}
    for use in uses:
        covers = len(use.arguments) == len(law.variables) and free_symbols(use) >= {*law.variables}
        if sum(use.orders) == highest and covers:
            weight = prod((at + 2) ** count for at, count in enumerate(use.orders))
            found[use] = as_term(weight) if use.orders[1:] else ONE
    return found


def last_members(law: Fact) -> dict[Apply, Term]:
    shifts = {use: offset(use.arguments[0])[1] for use in applications(law.statement)}
    return {use: ONE for use, shift in shifts.items() if shift == max(shifts.values())}
