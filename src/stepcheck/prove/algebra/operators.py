"""When two integrals, sums, limits or derivatives are the same number."""

from stepcheck import terms
from stepcheck.terms import (
    INFINITY,
    Logic,
    Member,
    Symbol,
    Term,
    all_of,
    compare,
    free_symbols,
    fresh_symbol,
    mentions_infinity,
    substitute,
    subterms,
)

Condition = tuple[Term, tuple[Term, ...]]  # a goal, and what may be used to prove it

APPROACHES: dict[str, terms.Comparison] = {"+": ">", "-": "<", "both": "!="}


def matching_conditions(
    first: Term, second: Term, given: tuple[Term, ...]
) -> list[Condition] | None:
    """What must be proved for the two to be equal, or None if they are not alike."""
    if type(first) is not type(second):
        return None
    if isinstance(first, terms.Extremum) and isinstance(second, terms.Extremum):
        alike = (first.kind, first.variable, first.condition) == (
            second.kind,
            second.variable,
            second.condition,
        )
        return [(compare(first.body, "=", second.body), ())] if alike else None
    if isinstance(first, terms.Expectation) and isinstance(second, terms.Expectation):
        alike = (first.measure, first.given) == (second.measure, second.given)
        return [(compare(first.body, "=", second.body), ())] if alike else None
    if isinstance(first, terms.Differential) and isinstance(second, terms.Differential):
        return [(compare(first.body, "=", second.body), ())]
    if not isinstance(first, terms.Binder | terms.Derivative):
        return None
    assert isinstance(second, terms.Binder | terms.Derivative)
    # A hypothesis about another operator would send the comparison round in a circle.
    given = tuple(one for one in given if not any(map(_is_operator, subterms(one))))
    mine, theirs = terms.children(first)[2:], terms.children(second)[2:]
    if len(mine) != len(theirs) or getattr(first, "side", None) != getattr(second, "side", None):
        return None
    conditions: list[Condition] = []
    for one, other in zip(mine, theirs, strict=True):
        if one != other:
            if mentions_infinity(one + other):
                return None
            conditions.append((compare(one, "=", other), given))
    if isinstance(first, terms.Derivative) or not mine:
        if first.variable != second.variable:
            return None
        given = tuple(one for one in given if first.variable not in free_symbols(one))
    variable = fresh_symbol(first.variable, first, second, *given)
    bodies = [substitute(one.body, {one.variable: variable}) for one in (first, second)]
    known = (*given, *_range(first, variable))
    return [*conditions, (compare(bodies[0], "=", bodies[1]), known)]


def _is_operator(term: Term) -> bool:
    return isinstance(
        term, terms.Binder | terms.Derivative | terms.Expectation | terms.Differential
    )


def _range(term: Term, variable: Symbol) -> list[Term]:
    """Where the operator looks at its body."""
    if isinstance(term, terms.Sum | terms.Product):
        inside = [compare(variable, ">=", term.lower), compare(variable, "<=", term.upper)]
        return [Member(variable, "integers"), *inside]
    if isinstance(term, terms.Integral) and term.lower is not None and term.upper is not None:
        rising: list[Term] = [
            compare(term.lower, "<", variable),
            compare(variable, "<", term.upper),
        ]
        if term.upper == INFINITY or term.lower == -INFINITY:
            return rising
        falling = [compare(term.upper, "<", variable), compare(variable, "<", term.lower)]
        return [Logic("or", (all_of(rising), all_of(falling)))]
    if isinstance(term, terms.Limit) and not mentions_infinity(term.target):
        return [compare(variable, APPROACHES[term.side], term.target)]
    return []
