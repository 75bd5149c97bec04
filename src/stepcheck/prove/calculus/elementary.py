"""Rewrite functions in terms of a few, keeping each one's value on its domain."""

from collections.abc import Callable, Mapping
from types import MappingProxyType

from stepcheck.prove.calculus.arithmetic import HALF, exp, fold, ln
from stepcheck.prove.calculus.facts import depends
from stepcheck.terms import PI, Call, Power, Symbol, Term, call, map_children

_DEFINITIONS: Mapping[str, Callable[..., Term]] = MappingProxyType(
    {
        "sqrt": lambda x: Power(x, HALF),
        "exp": exp,
        "log": lambda x, base: ln(x) / ln(base),
        "normal_pdf": lambda x: exp(-(x**2) / 2) / call("sqrt", 2 * PI),
        "tan": lambda x: call("sin", x) / call("cos", x),
        "cot": lambda x: call("cos", x) / call("sin", x),
        "sec": lambda x: 1 / call("cos", x),
        "csc": lambda x: 1 / call("sin", x),
        "sinh": lambda x: (exp(x) - exp(-x)) / 2,
        "cosh": lambda x: (exp(x) + exp(-x)) / 2,
        "tanh": lambda x: (exp(2 * x) - 1) / (exp(2 * x) + 1),
        "coth": lambda x: (exp(2 * x) + 1) / (exp(2 * x) - 1),
        "sech": lambda x: 2 * exp(x) / (exp(2 * x) + 1),
        "csch": lambda x: 2 * exp(x) / (exp(2 * x) - 1),
        "acot": lambda x: call("atan", 1 / x),
        "asec": lambda x: call("acos", 1 / x),
        "acsc": lambda x: call("asin", 1 / x),
        "asinh": lambda x: ln(x + Power(x**2 + 1, HALF)),
        "acosh": lambda x: ln(x + Power(x**2 - 1, HALF)),
        "atanh": lambda x: (ln(1 + x) - ln(1 - x)) / 2,
        "acoth": lambda x: ln((x + 1) / (x - 1)) / 2,
        "asech": lambda x: ln((1 + Power(1 - x**2, HALF)) / x),
        "acsch": lambda x: ln(1 / x + Power(1 / x**2 + 1, HALF)),
    }
)


def elementary(term: Term, variable: Symbol) -> Term:
    """The term with numbers folded and each function of the variable written by its definition."""

    def unfold(node: Term) -> Term:
        if not depends(node, variable):
            return node
        node = map_children(node, unfold)
        if isinstance(node, Call) and node.name in _DEFINITIONS:
            return _DEFINITIONS[node.name](*node.arguments)
        return node

    return fold(unfold(term))
