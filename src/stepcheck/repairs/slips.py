"""The edits that undo a slip of one token: a sign, a number, a symbol or a function."""

from dataclasses import replace
from fractions import Fraction

from stepcheck import terms
from stepcheck.functions import family_of
from stepcheck.repairs.fixes import Slip
from stepcheck.repairs.sites import (
    CandidateEdit,
    EditableFormula,
    Edits,
    Site,
    added,
    edit,
    multiplied,
    negated,
    size,
    unsigned,
)
from stepcheck.terms import (
    INFINITY,
    ONE,
    PI,
    Call,
    E,
    Number,
    Symbol,
    Term,
    as_term,
    call,
    mentions_infinity,
)

_TWO = as_term(2)
_LOOK_ALIKES = {
    PI: (r"\phi", r"\varphi", r"\psi", r"\Pi", r"\varpi"),
    E: ("E", r"\epsilon", r"\varepsilon"),
    ONE: ("l", "I"),
    terms.ZERO: ("o", "O"),
}
_CONFUSED = tuple(
    tuple(group.split())
    for group in (
        "sin cos tan",
        "tan cot",
        "sec csc",
        "sec cos",
        "csc sin",
        "sec tan",
        "csc cot",
        "sinh cosh tanh",
        "tanh coth",
        "sech csch",
        "asin acos atan",
        "atan acot",
        "asec acsc",
        "asinh acosh atanh",
        "atanh acoth",
        "sin sinh",
        "cos cosh",
        "tan tanh",
        "sec sech",
        "sin asin",
        "cos acos",
        "tan atan",
        "asin asinh",
        "acos acosh",
        "atan atanh",
        "sinh asinh",
        "cosh acosh",
        "tanh atanh",
        "exp ln",
        "erf erfc erfi",
        "floor ceil",
        "max min",
        "abs sign",
        "normal_cdf normal_pdf",
        "factorial double_factorial",
        "gamma zeta",
    )
)


def wrong_sign(_: EditableFormula, site: Site) -> Edits:
    node = site.node
    if isinstance(unsigned(node), terms.PlusMinus):
        return
    if isinstance(node, terms.Negate):
        yield edit(1.0, Slip.SIGN, site, node.operand)
    elif site.field == "terms":
        yield edit(1.0, Slip.SIGN, site, terms.Negate(node))
    elif isinstance(node, terms.Add):
        flipped = [negated(term) for term in node.terms]
        if len(flipped) == 2 and isinstance(node.terms[1], terms.Negate):
            yield edit(1.4, Slip.ORDER, site, added(flipped[::-1]))
        elif site.field != "operand":
            yield edit(1.0 + 0.5 * len(flipped), Slip.SIGN, site, added(flipped))
    elif site.field not in ("factors", "operand") and node != terms.ZERO:
        odd = site.field in ("base", "denominator") or isinstance(node, terms.Binder)
        yield edit(1.7 if odd else 1.1 + 0.1 * bool(site.path), Slip.SIGN, site, terms.Negate(node))


def wrong_number(_: EditableFormula, site: Site) -> Edits:
    """The commonest wrong numbers. Solving finds the rest."""
    node = site.node
    if not isinstance(node, Number):
        return
    unit = Fraction(1, 10 ** (node.places or 0))
    near = {node.value + unit, node.value - unit, node.value * 2, node.value / 2}
    digits = str(node.value / unit)
    if len(digits) == 1:
        near |= {digit * unit for digit in range(10)}
    elif len(digits) < 25:
        for at in range(len(digits)):
            near.add(int(digits[:at] + digits[at + 1 :]) * unit)
            near.add(int(digits[:at] + digits[at : at + 2][::-1] + digits[at + 2 :]) * unit)
    for value in sorted(near - {node.value}):
        if value >= 0 and (value / unit).denominator == 1:
            yield renumbered(site, Number(value, node.places))
    if len(digits) == 1:
        for constant in (PI, E, INFINITY) if site.is_limit else (PI, E):
            yield edit(2.4, site.kind(Slip.NUMBER), site, constant)


def renumbered(site: Site, new: Number) -> CandidateEdit:
    old = site.node
    assert isinstance(old, Number)
    scale = 10 ** (old.places or 0)
    before, after = str(old.value * scale), str(new.value * scale)
    if abs(new.value - old.value) * scale == 1:
        cost = 1.2
    elif new.value in (old.value * 2, old.value / 2):
        cost = 1.4
    else:
        cost = min(1.1 + 0.5 * _digits_apart(before, after), 2.9)
    return edit(cost + 0.3 * (new.value == 0), site.kind(Slip.NUMBER), *_tidied(site, new))


def _tidied(site: Site, new: Number) -> tuple[Site, Term]:
    """Nobody writes a factor, a denominator or an exponent of 1."""
    above, parent = site.above, site.parent
    if new == ONE and above and not new.places:
        if isinstance(parent, terms.Multiply):
            return above, multiplied([part for part in parent.factors if part is not site.node])
        if isinstance(parent, terms.Power) and site.field == "exponent":
            return above, parent.base
        if isinstance(parent, terms.Divide) and site.field == "denominator":
            return above, parent.numerator
    return site, new


def _digits_apart(before: str, after: str) -> int:
    if sorted(before) == sorted(after):
        return 1 + (len(before) > 3)
    if len(before) == len(after):
        return sum(one != other for one, other in zip(before, after, strict=True))
    short, long = sorted((before, after), key=len)
    dropped = any(long[:at] + long[at + 1 :] == short for at in range(len(long)))
    return 1 if dropped else len(long)


def wrong_symbol(formula: EditableFormula, site: Site) -> Edits:
    node = site.node
    if not isinstance(node, Symbol | Number | terms.Constant):
        return
    if isinstance(node, Number) and (node.value > 9 or node.places):
        return
    for symbol in formula.symbols_at(site):
        if symbol != node:
            cost = 1.5 - _likeness(node, symbol) if isinstance(node, Symbol) else 2.2
            yield edit(cost, Slip.SYMBOL, site, symbol)
    if isinstance(node, Symbol):
        for symbol in dict.fromkeys((*formula.further_symbols, *_relabelled(node))):
            yield edit(2.0 - _likeness(node, symbol), Slip.SYMBOL, site, symbol)
    if not isinstance(node, Number):
        for constant in (PI, E, ONE, _TWO, terms.ZERO, *((INFINITY,) * site.is_limit)):
            if constant != node:
                cost = _cost_of_constant(formula, node, constant)
                yield edit(cost, site.kind(Slip.SYMBOL), site, constant)


def _cost_of_constant(formula: EditableFormula, old: Term, constant: Term) -> float:
    if not isinstance(old, Symbol) or not formula.stands_once(old):
        return 2.5
    # A value for a symbol's only use may just solve an equation, as 2 does for `x + 1 = 3`.
    return 1.8 if old.name in _LOOK_ALIKES.get(constant, ()) else 3.3


def wrong_variable(formula: EditableFormula, site: Site) -> Edits:
    """The variable of a derivative, an integral, a sum or a limit."""
    inside = terms.free_symbols(site.parent.body) if isinstance(site.parent, terms.Binder) else ()
    for symbol in formula.symbols_at(site):
        if symbol != site.node:
            evident = symbol in inside and site.node not in inside
            yield edit(1.1 if evident else 1.7, Slip.SYMBOL, site, symbol)


def _relabelled(symbol: Symbol) -> list[Symbol]:
    stem, mark, label = symbol.name.partition("_{")
    if mark and label[:-1].isdecimal() and len(label) < 4:
        return [Symbol(f"{stem}_{{{abs(int(label[:-1]) + step)}}}") for step in (1, -1)]
    return []


def _likeness(one: Term, other: Symbol) -> float:
    """The same letter in another case, or with another subscript or accent."""
    assert isinstance(one, Symbol)
    stems = [s.name.split("_")[0].split("{")[-1].strip("}'\\").lower() for s in (one, other)]
    return 0.3 if stems[0] == stems[1] else 0.0


def wrong_function(formula: EditableFormula, site: Site) -> Edits:
    node = site.node
    if isinstance(node, Call):
        groups = [group for group in _CONFUSED if node.name in group]
        groups.append(tuple(family_of(node.name)))
        for place, name in enumerate(dict.fromkeys(name for group in groups for name in group)):
            if name != node.name:
                yield edit(1.4 + 0.1 * place, Slip.FUNCTION, site, replace(node, name=name))
        if len(node.arguments) == 1:
            (inner,) = node.arguments
            doubled = isinstance(inner, Call) and inner.name == node.name
            yield edit(1.1 if doubled else 2.3, Slip.FUNCTION, site, inner)
            if node.name == "sqrt":
                yield edit(2.2, Slip.EXPONENT, site, call("root", inner, 3))
    elif isinstance(node, terms.Apply | terms.Indexed):
        names = [
            other.node.name
            for other in formula.everywhere
            if isinstance(other.node, terms.Apply | terms.Indexed)
            and type(other.node) is type(node)
        ]
        for name in dict.fromkeys(names):
            if name != node.name:
                yield edit(1.6, Slip.SYMBOL, site, replace(node, name=name))
        if isinstance(node, terms.Apply) and len(node.orders) == 1:
            for order in (node.orders[0] + 1, node.orders[0] - 1):
                if order >= 0:
                    yield edit(1.5, Slip.FUNCTION, site, replace(node, orders=(order,)))
    elif isinstance(node, terms.Sum | terms.Product):
        other = terms.Product if isinstance(node, terms.Sum) else terms.Sum
        swapped = other(node.body, node.variable, node.lower, node.upper, span=node.span)
        yield edit(2.0, Slip.OPERATOR, site, swapped)
    elif isinstance(node, terms.Limit):
        for side in ("+", "-"):
            if side != node.side and not mentions_infinity(node.target):
                yield edit(1.5, Slip.LIMIT, site, replace(node, side=side))


def missing_function(_: EditableFormula, site: Site) -> Edits:
    node = site.node
    if isinstance(node, terms.Negate) or site.field == "indices" or size(node) > 9:
        return
    if node in (terms.ZERO, ONE):
        return
    names = ["sqrt", "ln"]
    if not isinstance(node, Number):
        names.append("abs")
    if isinstance(node, Number | Symbol | terms.Add):
        names.append("factorial")
    for name in names:
        yield edit(2.5 + 0.3 * (not site.path), Slip.FUNCTION, site, call(name, node))


def wrong_exponent(_: EditableFormula, site: Site) -> Edits:
    node = site.node
    if isinstance(node, terms.Power):
        if not isinstance(node.exponent, Number):
            yield edit(1.8 + 0.3 * size(node.exponent), Slip.EXPONENT, site, node.base)
        if size(node) == 2:
            yield edit(2.4, Slip.ORDER, site, terms.Power(node.exponent, node.base))
            yield edit(2.4, Slip.OPERATOR, site, multiplied([node.exponent, node.base]))
    elif site.field != "base" and not isinstance(node, terms.Negate) and node != ONE:
        bracketed = isinstance(node, terms.Add) and site.field == "factors"
        plain = bracketed or not isinstance(node, terms.Add | terms.Multiply | terms.Divide)
        extra = 0.0 if plain else 0.3 if site.field == "denominator" else 0.8
        for cost, exponent in ((1.6, _TWO), (2.1, as_term(3)), (2.3, -ONE)):
            yield edit(cost + extra, Slip.EXPONENT, site, node**exponent)


def wrong_order(_: EditableFormula, site: Site) -> Edits:
    match node := site.node:
        case terms.Divide(top, bottom):
            flipped = bottom if top == ONE else replace(node, numerator=bottom, denominator=top)
            yield edit(1.8, Slip.ORDER, site, flipped)
        case Call(_, (first, second)) | terms.Apply(_, (first, second)):
            yield edit(1.8, Slip.ORDER, site, replace(node, arguments=(second, first)))
        case terms.Integral(_, _, lower, upper) | terms.Evaluated(_, _, lower, upper):
            if lower and upper:
                yield edit(1.8, Slip.LIMIT, site, replace(node, lower=upper, upper=lower))
