"""An integral over a region given by inequalities, as an iterated one.

This is Fourier-Motzkin elimination. Each inequality is a sum that is at most zero. From the
innermost variable outward, those that are linear in the variable or in its square give its limits,
and the condition that these limits are in order passes to the outer variables. Any other
inequality stays in the integrand, as an indicator.
"""

from fractions import Fraction

from stepcheck.terms import (
    INFINITY,
    ONE,
    ZERO,
    Add,
    Cases,
    Divide,
    Integral,
    Multiply,
    Negate,
    Power,
    Relation,
    Symbol,
    Term,
    all_of,
    as_term,
    call,
    compare,
    free_symbols,
    rational_value,
    total,
)

_Sum = dict[Term, Fraction]  # each part with its coefficient
_MOST_INEQUALITIES = 24


def iterated(body: Term, variables: list[Symbol], conditions: list[Term]) -> Term:
    """The first variable is the innermost."""
    sums: list[_Sum] = []
    others: list[Term] = []
    for each in conditions:
        if isinstance(each, Relation) and each.operator in ("<", "<=", ">", ">="):
            sign = Fraction(1 if "<" in each.operator else -1)
            sums.append(_parts(each.left - each.right, sign))
        else:
            others.append(each)
    body = _only_where(body, others)
    for variable in variables:
        own = [each for each in sums if any(variable in free_symbols(part) for part in each)]
        sums = [each for each in sums if each not in own]
        body, implied = _integral(body, variable, own)
        sums += implied
    return _only_where(body, [compare(_term(each), "<=", 0) for each in sums if not _holds(each)])


def _integral(body: Term, variable: Symbol, sums: list[_Sum]) -> tuple[Term, list[_Sum]]:
    """The integral in one variable, and what the others must meet for its range not to be empty."""
    lowers: list[_Sum] = []
    uppers: list[_Sum] = []
    radii: list[Term] = []
    implied: list[_Sum] = []
    for each in sums:
        holding = [part for part in each if variable in free_symbols(part)]
        weight = each[holding[0]]
        rest = {part: -value / weight for part, value in each.items() if part not in holding}
        if holding == [variable] and len(sums) <= _MOST_INEQUALITIES:
            (uppers if weight > 0 else lowers).append(rest)
        elif holding == [variable**2] and weight > 0:
            radii.append(_root(rest))
            implied.append({part: -value for part, value in rest.items()})
        else:
            body = _only_where(body, [compare(_term(each), "<=", 0)])
    implied += [_parts(_term(low) - _term(high), Fraction(1)) for low in lowers for high in uppers]
    below, above = [*map(_term, lowers), *map(Negate, radii)], [*map(_term, uppers), *radii]
    lower = call("max", *below) if below[1:] else below[0] if below else Negate(INFINITY)
    upper = call("min", *above) if above[1:] else above[0] if above else INFINITY
    if radii and (lowers or uppers):
        if lowers == [{}] and not uppers:
            lower = ZERO
        else:
            upper = call("max", lower, upper)
    return Integral(body, variable, lower, upper), implied


def _root(square: _Sum) -> Term:
    match list(square.items()):
        case [(part, value)] if part == ONE and value == 1:
            return ONE
        case [(Power(base, exponent), value)] if value == 1 and exponent == as_term(2):
            return call("abs", base)
    return call("sqrt", _term(square))


def _parts(term: Term, scale: Fraction) -> _Sum:
    if (value := rational_value(term)) is not None:
        return {ONE: value * scale} if value else {}
    match term:
        case Add(terms):
            found: _Sum = {}
            for each in terms:
                for part, value in _parts(each, scale).items():
                    found[part] = found.get(part, Fraction(0)) + value
            return {part: value for part, value in found.items() if value}
        case Negate(operand):
            return _parts(operand, -scale)
        case Multiply((first, second)) if value := rational_value(first):
            return _parts(second, scale * value)
        case Divide(numerator, denominator) if value := rational_value(denominator):
            return _parts(numerator, scale / value)
    return {term: scale}


def _term(parts: _Sum) -> Term:
    def scaled(part: Term, size: Fraction) -> Term:
        return as_term(size) if part == ONE else part if size == 1 else size * part

    ordered = sorted(parts.items(), key=lambda item: item[1] < 0)
    return total(scaled(p, v) if v > 0 else Negate(scaled(p, -v)) for p, v in ordered)


def _holds(parts: _Sum) -> bool:
    """Whether the sum is plainly at most zero: minus a number, or minus a square."""
    return all(
        value < 0 and (part == ONE or (isinstance(part, Power) and part.exponent == as_term(2)))
        for part, value in parts.items()
    )


def _only_where(body: Term, conditions: list[Term]) -> Term:
    return Cases((body,), (all_of(conditions),), ZERO) if conditions else body
