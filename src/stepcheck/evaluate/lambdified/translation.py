"""From a term to a SymPy expression that holds none of the user's names, and on to Python."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from typing import Any

import sympy
from mpmath.libmp import NoConvergence
from sympy.printing.pycode import MpmathPrinter

from stepcheck import terms
from stepcheck.evaluate.lambdified.precision import NoValueError, Precision, Real
from stepcheck.functions import FUNCTIONS
from stepcheck.symbolic import ConversionError, to_sympy
from stepcheck.terms import Symbol, Term, call, map_children

# Past 2^this, an exponent or an angle would take mpmath minutes or all the memory.
_LARGEST_ARGUMENT = 6000
_RADIX = 256
_ROWS = tuple(FUNCTIONS.values())
# SymPy's functions that keep their own form, by how the namespace gives them.
_PLAIN = [
    "sqrt",
    "log",
    "atan",
    "atan2",
    "asin",
    "acos",
    "acot",
    "asinh",
    "acosh",
    "atanh",
    "tanh",
    "floor",
    "sign",
    "zeta",
    "polygamma",
]
_COSTLY = [
    "sin",
    "cos",
    "tan",
    "cot",
    "sec",
    "csc",
    "sinh",
    "cosh",
    "coth",
    "sech",
    "csch",
    "gamma",
    "factorial",
    "erfi",
]
_OWN = ["exp", "erf", "erfc", "factorial2", "binomial", "Heaviside", "DiracDelta", "Abs", "ceiling"]


class NormalCdf(sympy.Function):  # type: ignore[misc]
    """Kept whole, since (1 + erf) / 2 loses every digit in the left tail."""

    def fdiff(self, argindex: int = 1) -> Any:
        return sympy.exp(-(self.args[0] ** 2) / 2) / sympy.sqrt(2 * sympy.pi)

    def _eval_is_real(self) -> Any:
        return self.args[0].is_real


class Known(sympy.Function):  # type: ignore[misc]
    """A function that SymPy is not to rewrite, and that mpmath differentiates numerically.

    Its arguments are the place of its row, the orders of its derivatives as digits, and its own.
    """

    def fdiff(self, argindex: int = 1) -> Any:
        place, orders, *arguments = self.args
        return Known(place, orders + _RADIX ** (argindex - 3), *arguments)

    def _eval_is_real(self) -> bool:
        return True


@cache
def _is_opaque(name: str) -> bool:
    """Whether SymPy's form of it holds a function that the namespace lacks."""
    row = FUNCTIONS[name]
    form = row.sympy(sympy, *(sympy.Dummy(real=True) for _ in row.slots))
    kinds = {type(part).__name__ for part in form.atoms(sympy.Function)}
    return not kinds <= {*_PLAIN, *_COSTLY, *_OWN}


class SafeNames:
    """Stands a made-up name in for each symbol, because `lambdify` executes what it prints."""

    def __init__(self) -> None:
        self._names: dict[Symbol, Symbol] = {}

    def symbol(self, symbol: Symbol) -> Any:
        return to_sympy(self._renamed(symbol))

    def expression(self, term: Term) -> Any:
        """With each derivative carried out by SymPy."""
        try:
            expression = to_sympy(self._renamed(term))
        except ConversionError as error:
            raise NoValueError(str(error)) from error
        if expression.has(sympy.Derivative, sympy.Subs):
            expression = expression.replace(sympy.Function("Known", real=True), Known)
            expression = expression.replace(sympy.Function("NormalCdf", real=True), NormalCdf)
            expression = expression.replace(_is_pending, _carried_out)
        return expression

    def _renamed(self, term: Term) -> Term:
        if isinstance(term, Symbol):
            return self._names.setdefault(term, Symbol(f"v{len(self._names)}"))
        if isinstance(term, terms.Apply | terms.Indexed | terms.Differential | terms.Expectation):
            raise NoValueError("an unknown function, a differential or an expectation has no value")
        node = map_children(term, self._renamed)
        match node:
            case terms.Call("normal_cdf", arguments):
                return terms.Apply("NormalCdf", arguments, (0,))
            case terms.Call("erfc", (argument,)):
                return 2 * terms.Apply("NormalCdf", (-argument * call("sqrt", 2),), (0,))
            case terms.Call(name, arguments) if _is_opaque(name):
                place = terms.as_term(_ROWS.index(FUNCTIONS[name]))
                return terms.Apply(
                    "Known", (place, terms.ZERO, *arguments), (0,) * (len(arguments) + 2)
                )
        if isinstance(node, terms.Binder | terms.Derivative):
            variable = self._renamed(node.variable)
            assert isinstance(variable, Symbol)
            return replace(node, variable=variable)
        return node


def _is_pending(node: Any) -> bool:
    return isinstance(node, sympy.Derivative | sympy.Subs)


def _carried_out(node: Any) -> Any:
    if isinstance(node, sympy.Subs):
        return node.expr.subs(dict(zip(node.variables, node.point, strict=True)), simultaneous=True)
    result = node.expr
    for variable, count in node.variable_count:
        if not count.is_Integer:
            raise NoValueError("the order of a derivative is not a number")
        for _ in range(count):
            result = result.diff(variable, simplify=False)
    return result


def _is_reciprocal(factor: Any) -> bool:
    return bool(factor.is_Pow and factor.exp is sympy.S.NegativeOne)


class _Printer(MpmathPrinter):  # type: ignore[misc]
    """Fully bracketed and in SymPy's own order, which is several times quicker to print."""

    def _print_Add(self, total: Any, order: Any = None) -> str:
        return f"({' + '.join(map(self._print, total.args))})"

    def _print_Mul(self, product: Any) -> str:
        above = [self._print(x) for x in product.args if not _is_reciprocal(x)] or ["1"]
        below = [self._print(x.base) for x in product.args if _is_reciprocal(x)]
        return f"({' / '.join([' * '.join(above), *below])})"

    def _print_Pow(self, power: Any, rational: bool = False) -> str:
        base = self._print(power.base)
        if power.exp.is_Integer:
            return f"({base} ** {power.exp.p})"
        if power.exp.is_Rational and power.exp.q == 2:
            return f"(sqrt({base}) ** {power.exp.p})"
        return f"power({base}, {self._print(power.exp)})"

    def _print_Rational(self, number: Any) -> str:
        return f"(mpf({number.p})/{number.q})"

    def _print_Integer(self, number: Any) -> str:
        return f"mpf({number.p})"

    def _print_NegativeInfinity(self, _: Any) -> str:
        return "ninf"

    def _print_ComplexInfinity(self, _: Any) -> str:
        return "nan"

    def _print_Function(self, function: Any) -> str:
        return f"{function.func.__name__}({', '.join(map(self._print, function.args))})"

    def _print_Contains(self, membership: Any) -> str:
        element, members = membership.args
        return f"isint({self._print(element)})" if members == sympy.S.Integers else "True"

    _print_Half = _print_Rational
    # SymPy would rewrite these, in ways that lose accuracy or their values at integers.
    _print_binomial = _print_factorial2 = _print_polygamma = _print_zeta = _print_Function
    _print_cot = _print_sec = _print_csc = _print_coth = _print_sech = _print_csch = _print_Function
    _print_acot = _print_erfi = _print_Heaviside = _print_DiracDelta = _print_Function


def namespace(precision: Precision) -> dict[str, Any]:
    context = precision.context

    def guarded(function: Callable[[Real], Real]) -> Callable[[Real], Real]:
        def checked(x: Real) -> Real:
            if context.mag(x) > _LARGEST_ARGUMENT:
                raise NoValueError("a number is too large for mpmath")
            return function(x)

        return checked

    def exp(x: Real) -> Real:
        if context.mag(x) <= _LARGEST_ARGUMENT:
            return context.exp(x)
        return guarded(context.exp)(x) if x > 0 else context.zero

    def power(base: Real, exponent: Real) -> Real:
        if context.mag(exponent) > 60 and base > 0:
            return exp(exponent * context.log(base))
        return guarded(lambda x: context.power(base, x))(exponent)

    def normal_cdf(x: Real) -> Real:
        if context.mag(x) > context.prec:
            return context.one if x > 0 else exp(-x * x / 2) / -x / context.sqrt(2 * context.pi)
        return context.ncdf(x)

    def delta(x: Real, order: int = 0) -> Real:
        if not x:
            raise NoValueError("a derivative is taken at a kink")
        return context.zero

    def known(place: Real, digits: Real, *arguments: Real) -> Real:
        if any(context.mag(x) > _LARGEST_ARGUMENT for x in arguments):
            raise NoValueError("a number is too large for mpmath")
        function = partial(_ROWS[int(place)].mpmath, context)
        orders = [int(digits) // _RADIX**at % _RADIX for at in range(len(arguments))]
        try:
            return context.diff(function, arguments, orders) if digits else function(*arguments)
        except NoConvergence as error:
            raise NoValueError("mpmath's series for a special function did not converge") from error

    plain = (*_PLAIN, "mpf", "pi", "e", "inf", "ninf", "nan", "euler", "ceil", "isint")
    return {
        **{name: getattr(context, name) for name in plain},
        **{name: guarded(getattr(context, name)) for name in _COSTLY},
        "Known": known,
        "exp": exp,
        "power": power,
        "erf": lambda x: context.erf(x) if abs(x) < context.prec else context.sign(x),
        "NormalCdf": normal_cdf,
        "factorial2": context.fac2,
        "binomial": lambda n, k: (
            context.zero if context.isint(k) and k < 0 else context.binomial(n, k)
        ),
        "Heaviside": lambda x, _=Fraction(1, 2): (context.sign(x) + 1) / 2,
        "DiracDelta": delta,
    }


def function_of(
    arguments: Sequence[Any], expressions: Sequence[Any], names: Mapping[str, Any]
) -> Callable[..., list[Any]]:
    printer = _Printer({"fully_qualified_modules": False, "inline": True, "order": "none"})
    try:
        function: Callable[..., list[Any]] = sympy.lambdify(
            list(arguments),
            list(expressions),
            modules=[dict(names)],
            printer=printer,
            use_imps=False,
            docstring_limit=0,
        )
    except (NotImplementedError, KeyError) as error:
        raise NoValueError("SymPy left something that mpmath has no form for") from error
    return function
