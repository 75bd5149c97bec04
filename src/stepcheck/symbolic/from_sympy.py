"""A SymPy object as a tree, laid out as a person would write it."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from stepcheck import terms
from stepcheck.functions import FUNCTIONS
from stepcheck.latex.vocabulary import GREEK
from stepcheck.symbolic.errors import ConversionError
from stepcheck.symbolic.to_sympy import COMPLEX_FUNCTIONS
from stepcheck.terms import INFINITY, PI, E, Symbol, Term, as_term, call, compare, product

_FUNCTION_NAMES = {row.readings.sympy_name: name for name, row in FUNCTIONS.items()}
_CONNECTIVES: dict[str, terms.Connective] = {
    "And": "and",
    "Or": "or",
    "Not": "not",
    "Implies": "implies",
}
_FLAGS: dict[str, terms.Comparison] = {
    "positive": ">",
    "negative": "<",
    "nonnegative": ">=",
    "nonpositive": "<=",
    "nonzero": "!=",
}


def with_unit(term: Term, assumptions: Iterable[Term]) -> Term:
    """SymPy's imaginary unit under the letter that is declared for it. Raises if none is."""
    declared = (fact for fact in assumptions if isinstance(fact, terms.Declared))
    unit = next((fact.subject for fact in declared if fact.sort == "imaginary unit"), None)

    def named(node: Term) -> Term:
        if not isinstance(node, terms.Operation):
            return node
        if unit is None:
            raise ConversionError("its answer is not real")
        return unit if node.name == "unit" else node

    return terms.rewrite(term, named)


def from_sympy(expression: Any) -> Term:
    if not isinstance(expression, sympy.Basic):
        raise ConversionError(f"{type(expression).__name__} is not a SymPy expression")
    convert, parts, kind = from_sympy, expression.args, type(expression).__name__
    if expression.is_Symbol and not expression.is_Indexed:
        return _symbol(expression)
    if expression.is_Atom and not expression.is_Indexed:
        return _atom(expression)
    if expression.is_Add:
        return _sum(expression)
    if expression.is_Mul or expression.is_Pow:
        return _product(expression)
    if expression.is_Relational:
        operator: Any = "=" if expression.rel_op == "==" else expression.rel_op
        return terms.Relation(operator, convert(parts[0]), convert(parts[1]))
    if kind in _CONNECTIVES:
        return terms.Logic(_CONNECTIVES[kind], tuple(map(convert, parts)))
    if kind == "Equivalent":
        return terms.all_of(terms.Logic("iff", (convert(parts[0]), convert(p))) for p in parts[1:])
    if kind == "Contains" and parts[1] in (sympy.S.Integers, sympy.S.Reals):
        return terms.Member(convert(parts[0]), "reals" if parts[1] is sympy.S.Reals else "integers")
    if kind == "Piecewise":
        rows = [row for row in parts if row.cond is not sympy.true]
        otherwise = convert(parts[-1].expr) if len(rows) < len(parts) else None
        values = tuple(convert(row.expr) for row in rows)
        return terms.Cases(values, tuple(convert(row.cond) for row in rows), otherwise)
    if expression.is_Indexed:
        return terms.Indexed(_name(parts[0].name), tuple(map(convert, parts[1:])))
    if isinstance(expression, sympy.Function | sympy.Max | sympy.Min):
        return _function(expression)
    return _operator(expression)


def assumptions_of(expression: Any) -> tuple[Term, ...]:
    """What the symbols of a SymPy object were declared to be."""
    facts: list[Term] = []
    for symbol in sorted(expression.free_symbols, key=str):
        if not isinstance(symbol, sympy.Symbol):
            continue
        name = _symbol(symbol)
        if symbol.is_complex and not symbol.is_real:
            facts.append(terms.Declared(name, "complex"))
            facts += [compare(terms.Operation("real part", (name,)), "=", 0)] * bool(
                symbol.is_imaginary
            )
        elif symbol.is_real is False:
            raise ConversionError(f"{symbol} is no finite number")
        if symbol.is_integer:
            facts.append(terms.Member(name, "integers"))
        if symbol.is_even or symbol.is_odd:
            facts.append(terms.Member((name + int(bool(symbol.is_odd))) / 2, "integers"))
        signs = [sign for flag, sign in _FLAGS.items() if getattr(symbol, "is_" + flag)]
        facts.extend(compare(name, sign, 0) for sign in signs[:1])
    return tuple(facts)


def _name(name: str) -> str:
    """`sigma` is `\\sigma` and `d1` or `d_1` is `d_{1}`; canonical LaTeX stays as it is."""
    found = re.fullmatch(r"(\\?[A-Za-z]+)(?:_?(\d+)|_([A-Za-z]+))?", name)
    if found is None:
        return name
    stem, subscript = found[1], found[2] or found[3]
    stem = "\\" + stem if "\\" + stem in GREEK else stem
    return f"{stem}_{{{subscript}}}" if subscript else stem


def _symbol(symbol: Any) -> Symbol:
    if isinstance(symbol, sympy.Dummy):
        return Symbol(rf"\xi_{{{symbol.dummy_index}}}")
    return Symbol(_name(symbol.name))


def _atom(atom: Any) -> Term:
    if atom.is_Rational or atom.is_Float:
        value = Fraction(str(atom))  # a float means the decimal that it shows
        size = as_term(abs(value.numerator))
        size = size / value.denominator if value.denominator > 1 else size
        return -size if value < 0 else size
    constants = {sympy.pi: PI, sympy.E: E, sympy.oo: INFINITY, -sympy.oo: -INFINITY}
    constants[sympy.EulerGamma] = call("euler_gamma")
    constants[sympy.I] = terms.Operation("unit", ())
    if atom in (sympy.true, sympy.false):
        return compare(0, "=" if atom is sympy.true else "!=", 0)
    if atom not in constants:
        raise ConversionError(f"{atom} is not a number that stepcheck knows")
    return constants[atom]


def _sum(expression: Any) -> Term:
    parts = [from_sympy(part) for part in expression.as_ordered_terms()]
    leader = next((at for at, part in enumerate(parts) if not isinstance(part, terms.Negate)), 0)
    return terms.Add((parts[leader], *parts[:leader], *parts[leader + 1 :]))


def _product(expression: Any) -> Term:
    coefficient, rest = expression.as_coeff_Mul(rational=True)
    above, below = [as_term(abs(coefficient.p))], [as_term(coefficient.q)]
    for factor in rest.as_ordered_factors():
        if not factor.is_Pow:
            above.append(from_sympy(factor))
        elif factor.exp.is_Rational and factor.exp < 0:
            below.append(_power(factor.base, -factor.exp))
        else:
            above.append(_power(factor.base, factor.exp))
    top, bottom = product(above), product(below)
    size = top if bottom == terms.ONE else top / bottom
    return -size if coefficient < 0 else size


def _power(base: Any, exponent: Any) -> Term:
    if exponent == sympy.S.Half:
        return call("sqrt", from_sympy(base))
    return from_sympy(base) if exponent == 1 else from_sympy(base) ** from_sympy(exponent)


def _function(expression: Any) -> Term:
    kind, given = type(expression).__name__, expression.args
    if kind == "hyper" and (row := f"hyp{len(given[0])}f{len(given[1])}") in FUNCTIONS:
        return call(row, *map(from_sympy, (*given[0], *given[1], given[2])))
    arguments = tuple(map(from_sympy, given))
    for operation, function in COMPLEX_FUNCTIONS.items():
        if isinstance(expression, function):
            return terms.Operation(operation, arguments)
    if kind == "Heaviside":
        return call("heaviside", arguments[0])
    if isinstance(expression, AppliedUndef) and not expression.is_integer:
        if kind == r"\mathrm{d}":
            return terms.Differential(arguments[0])
        if kind.startswith(r"\mathbb{E}_"):
            return terms.Expectation(arguments[0], kind.removeprefix(r"\mathbb{E}_{")[:-1])
        return terms.Apply(_name(kind), arguments, (0,) * len(arguments))
    if kind == "exp":
        return E ** arguments[0]
    if kind == "log" and len(arguments) == 2:
        return terms.Call("log", arguments)
    if kind == "polygamma" and expression.args[0] == 0:
        return call("digamma", arguments[1])
    name = _FUNCTION_NAMES.get(kind)
    if name is None or FUNCTIONS[name].arity not in (None, len(arguments)):
        raise ConversionError(f"the function {kind} is not one that stepcheck knows")
    return terms.Call(name, arguments)


def _operator(expression: Any) -> Term:
    kind = type(expression).__name__
    if kind not in ("Derivative", "Integral", "Sum", "Product", "Limit", "Subs"):
        raise ConversionError(f"{kind} is not a construct that stepcheck knows")
    result = from_sympy(expression.args[0])
    if kind == "Limit":
        _, variable, target, direction = expression.args
        both = target.is_infinite or str(direction) == "+-"
        side: terms.Side = "both" if both else "+" if str(direction) == "+" else "-"
        return terms.Limit(result, _symbol(variable), from_sympy(target), side)
    if kind == "Subs":
        pairs = zip(expression.variables, expression.point, strict=True)
        return terms.substitute(result, {_symbol(old): from_sympy(new) for old, new in pairs})
    for variable, *limits in expression.args[1:]:
        if not variable.is_Symbol or len(limits) == (1 if kind == "Integral" else -1):
            raise ConversionError(f"this form of {kind} is not one that stepcheck knows")
        result = _apply_operator(kind, result, _symbol(variable), [*map(from_sympy, limits)])
    return result


def _apply_operator(kind: str, body: Term, variable: Symbol, limits: list[Term]) -> Term:
    if kind == "Derivative" and isinstance(body, terms.Apply):
        uses = [variable in terms.free_symbols(argument) for argument in body.arguments]
        order = limits[0]
        if sum(uses) == 1 and variable in body.arguments and isinstance(order, terms.Number):
            orders = [n + int(order.value) * use for n, use in zip(body.orders, uses, strict=True)]
            return terms.Apply(body.name, body.arguments, tuple(orders))
    node: Term = getattr(terms, kind)(body, variable, *limits)
    return node
