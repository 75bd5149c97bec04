"""A tree as a SymPy object, built node by node: no text is ever parsed."""

from collections.abc import Iterable
from typing import Any, assert_never

import sympy

from stepcheck import terms
from stepcheck.functions import FUNCTIONS
from stepcheck.symbolic.errors import ConversionError
from stepcheck.terms import Symbol, Term, conjuncts, rational_value

_CONSTANTS = {"pi": sympy.pi, "e": sympy.E, "infinity": sympy.oo}
_RELATIONS = {
    "=": sympy.Eq,
    "!=": sympy.Ne,
    "<": sympy.Lt,
    "<=": sympy.Le,
    ">": sympy.Gt,
    ">=": sympy.Ge,
}
_CONNECTIVES = {
    "and": sympy.And,
    "or": sympy.Or,
    "not": sympy.Not,
    "implies": sympy.Implies,
    "iff": sympy.Equivalent,
}
COMPLEX_FUNCTIONS = {
    "conjugate": sympy.conjugate,
    "real part": sympy.re,
    "imaginary part": sympy.im,
    "argument": sympy.arg,
}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
_SIGNS = {">": "positive", ">=": "nonnegative", "<": "negative", "<=": "nonpositive"}


def to_sympy(term: Term, assumptions: Iterable[Term] = ()) -> Any:
    """Symbols are real unless declared, and carry what the assumptions say of their sign."""
    flags: dict[Symbol, dict[str, bool]] = {}
    for assumption in assumptions:
        for part in conjuncts(assumption):
            if found := _flag(part):
                flags.setdefault(found[0], {})[found[1]] = True
    try:
        return _convert(term, flags)
    except (TypeError, ValueError, ZeroDivisionError) as error:
        raise ConversionError(str(error)) from error


def _flag(fact: Term) -> tuple[Symbol, str] | None:
    if isinstance(fact, terms.Member) and isinstance(fact.element, Symbol):
        return fact.element, "integer" if fact.domain == "integers" else "real"
    if isinstance(fact, terms.Declared) and fact.sort in ("complex", "imaginary unit"):
        return Symbol(getattr(fact.subject, "name", "")), fact.sort
    if not isinstance(fact, terms.Relation):
        return None
    operator: str = fact.operator
    symbol, bound = fact.left, rational_value(fact.right)
    if bound is None:
        symbol, bound = fact.right, rational_value(fact.left)
        operator = _MIRRORED.get(operator, operator)
    if bound is None or not isinstance(symbol, Symbol):
        return None
    if bound == 0 and operator in (*_SIGNS, "!="):
        return symbol, _SIGNS.get(operator, "nonzero")
    if operator in _SIGNS and (bound > 0) == (operator[0] == ">"):
        return symbol, _SIGNS[operator[0]]
    return None


def _convert(term: Term, flags: dict[Symbol, dict[str, bool]]) -> Any:
    def convert(part: Term) -> Any:
        return _convert(part, flags)

    match term := terms.as_node(term):
        case terms.Number(value):
            return sympy.Rational(value.numerator, value.denominator)
        case terms.Symbol(name):
            own = flags.get(term, {})
            if "imaginary unit" in own:
                return sympy.I
            return sympy.Symbol(name, **{"complex" if "complex" in own else "real": True, **own})
        case terms.Constant(name):
            return _CONSTANTS[name]
        case terms.Add(parts):
            return sympy.Add(*map(convert, parts))
        case terms.Negate(operand):
            return -convert(operand)
        case terms.Multiply(factors):
            return sympy.Mul(*map(convert, factors))
        case terms.Divide(numerator, denominator):
            return convert(numerator) / convert(denominator)
        case terms.Power(base, exponent):
            return convert(base) ** convert(exponent)
        case terms.Call(name, arguments):
            return FUNCTIONS[name].sympy(sympy, *map(convert, arguments))
        case terms.Apply(name, arguments, orders):
            kind = "complex" if "complex" in flags.get(Symbol(name), ()) else "real"
            function = sympy.Function(name, **{kind: True})
            return _application(function, [convert(argument) for argument in arguments], orders)
        case terms.Indexed(name, indices):
            return sympy.IndexedBase(sympy.Symbol(name, real=True))[tuple(map(convert, indices))]
        case terms.Derivative(body, variable, order):
            return sympy.Derivative(convert(body), (convert(variable), convert(order)))
        case terms.Integral() | terms.Sum() | terms.Product() | terms.Limit() | terms.Evaluated():
            return _operator(term, flags)
        case terms.Cases(values, conditions, otherwise):
            rows = [(convert(v), convert(c)) for v, c in zip(values, conditions, strict=True)]
            return sympy.Piecewise(*rows, *([(convert(otherwise), True)] if otherwise else []))
        case terms.Differential(body):
            return sympy.Function(r"\mathrm{d}", real=True)(convert(body))
        case terms.Expectation(body, measure):
            return sympy.Function(rf"\mathbb{{E}}_{{{measure}}}", real=True)(convert(body))
        case terms.Relation(operator, left, right) if operator in _RELATIONS:
            return _RELATIONS[operator](convert(left), convert(right), evaluate=False)
        case terms.Member(element, domain):
            members = sympy.S.Integers if domain == "integers" else sympy.S.Reals
            return sympy.Contains(convert(element), members)
        case terms.Logic(connective, operands):
            return _CONNECTIVES[connective](*map(convert, operands))
        case terms.Relation(operator):
            raise ConversionError(f"SymPy has no form for {operator}")
        case terms.Operation("unit"):
            return sympy.I
        case terms.Operation(name, (operand,)) if name in COMPLEX_FUNCTIONS:
            return COMPLEX_FUNCTIONS[name](convert(operand))
        case terms.Operation(name):
            raise ConversionError(f"the {name} is no operation on real numbers")
        case terms.Extremum() | terms.PlusMinus() | terms.Dots() | terms.Declared():
            raise ConversionError(f"SymPy has no form for {type(term).__name__}")
        case _:
            assert_never(term)


def _application(function: Any, arguments: list[Any], orders: tuple[int, ...]) -> Any:
    if not any(orders):
        return function(*arguments)
    if all(argument.is_Symbol for argument in arguments) and len({*arguments}) == len(arguments):
        return sympy.Derivative(function(*arguments), *zip(arguments, orders, strict=True))
    slots = [sympy.Dummy(real=True) for _ in arguments]
    derivative = sympy.Derivative(function(*slots), *zip(slots, orders, strict=True))
    return sympy.Subs(derivative, slots, arguments)


def _operator(term: terms.Binder, flags: dict[Symbol, dict[str, bool]]) -> Any:
    limits = [_convert(limit, flags) for limit in terms.children(term)[2:]]
    counted = isinstance(term, terms.Sum | terms.Product)
    # A bound variable is not the free symbol of the same name, and takes none of its assumptions.
    inner = {**flags, term.variable: {"integer": True} if counted else {}} if limits else flags
    body, variable = _convert(term.body, inner), _convert(term.variable, inner)
    if isinstance(term, terms.Limit):
        if limits[0].is_infinite:
            return sympy.Limit(body, variable, limits[0])
        return sympy.Limit(body, variable, limits[0], "+-" if term.side == "both" else term.side)
    if isinstance(term, terms.Evaluated):
        values = [
            (sympy.Limit if limit.is_infinite else sympy.Subs)(body, variable, limit)
            for limit in limits
        ]
        return values[-1] - sum(values[:-1])
    return getattr(sympy, type(term).__name__)(body, (variable, *limits))
