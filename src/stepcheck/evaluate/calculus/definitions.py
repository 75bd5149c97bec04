"""Known functions in terms of the few that are continued and expanded directly.

`rgamma`, the reciprocal of Gamma, exists only here: it is entire where Gamma has poles.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction
from types import MappingProxyType

from stepcheck.terms import PI, ZERO, Call, Number, Term, call, product


def _root(x: Term, degree: Term) -> Term:
    if isinstance(degree, Number) and degree.value % 2 == 1:
        return call("sign", x) * call("abs", x) ** (1 / degree)
    return x ** (1 / degree)


def _binomial(top: Term, bottom: Term) -> Term:
    if isinstance(bottom, Number) and bottom.value.denominator == 1 and bottom.value <= 40:
        factors = ((top - step) / (step + 1) for step in range(int(bottom.value)))
        return ZERO if bottom.value < 0 else product(factors)
    if isinstance(top, Number) and top.value.denominator == 1 and top.value < 0:
        return call("cos", PI * bottom) * _binomial(bottom - top - 1, Number(-top.value - 1))
    return call("gamma", top + 1) * call("rgamma", bottom + 1) * call("rgamma", top - bottom + 1)


def _double_factorial(x: Term) -> Term:
    odd = (1 - call("cos", PI * x)) / 4
    return Number(Fraction(2)) ** (x / 2) * (2 / PI) ** odd * call("gamma", x / 2 + 1)


def _of_reciprocal(name: str) -> Callable[[Term], Term]:
    return lambda x: call(name, 1 / x)


def _reciprocal_of(name: str) -> Callable[[Term], Term]:
    return lambda x: 1 / call(name, x)


_DEFINITIONS: Mapping[str, Callable[..., Term]] = MappingProxyType(
    {
        "sqrt": lambda x: x ** Fraction(1, 2),
        "root": _root,
        "log": lambda x, base: call("ln", x) / call("ln", base),
        "tan": lambda x: call("sin", x) / call("cos", x),
        "cot": lambda x: call("cos", x) / call("sin", x),
        "sec": _reciprocal_of("cos"),
        "csc": _reciprocal_of("sin"),
        "asin": lambda x: 2 * call("atan", x / (1 + call("sqrt", (1 - x) * (1 + x)))),
        "acos": lambda x: PI / 2 - call("asin", x),
        "acot": _of_reciprocal("atan"),
        "asec": _of_reciprocal("acos"),
        "acsc": _of_reciprocal("asin"),
        "sinh": lambda x: (call("exp", x) - call("exp", -x)) / 2,
        "cosh": lambda x: (call("exp", x) + call("exp", -x)) / 2,
        "tanh": lambda x: call("sinh", x) / call("cosh", x),
        "coth": lambda x: call("cosh", x) / call("sinh", x),
        "sech": _reciprocal_of("cosh"),
        "csch": _reciprocal_of("sinh"),
        "asinh": lambda x: call("ln", x + call("sqrt", x**2 + 1)),
        "acosh": lambda x: call("ln", x + call("sqrt", x - 1) * call("sqrt", x + 1)),
        "atanh": lambda x: (call("ln", 1 + x) - call("ln", 1 - x)) / 2,
        "acoth": _of_reciprocal("atanh"),
        "asech": _of_reciprocal("acosh"),
        "acsch": _of_reciprocal("asinh"),
        "ceil": lambda x: -call("floor", -x),
        "factorial": lambda x: call("gamma", x + 1),
        "double_factorial": _double_factorial,
        "binomial": _binomial,
        "beta": lambda a, b: call("gamma", a) * call("gamma", b) * call("rgamma", a + b),
        "erf": lambda x: 1 - call("erfc", x),
        "normal_cdf": lambda x: call("erfc", -x / call("sqrt", 2)) / 2,
        "normal_pdf": lambda x: call("exp", -(x**2) / 2) / call("sqrt", 2 * PI),
    }
)


def definition(node: Call) -> Term | None:
    define = _DEFINITIONS.get(node.name)
    return None if define is None else define(*node.arguments)
