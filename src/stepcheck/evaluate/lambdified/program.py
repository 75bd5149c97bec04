"""SymPy expressions as mpmath functions, with our own integrals, sums and limits inside them."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import sympy

from stepcheck.evaluate.lambdified import extrapolation
from stepcheck.evaluate.lambdified.features import Peak, bell_of, zeros
from stepcheck.evaluate.lambdified.gauss import integrate, on_log_scale
from stepcheck.evaluate.lambdified.precision import NoValueError, Precision, Real
from stepcheck.evaluate.lambdified.translation import function_of, namespace

_OPERATORS = (sympy.Integral, sympy.Sum, sympy.Product, sympy.Limit)
Function = Callable[[Real], Real]


class Compiler:
    def __init__(self, precision: Precision) -> None:
        self.precision = precision
        self._names = namespace(precision)
        self._serial = itertools.count()

    def fresh(self) -> Any:
        return sympy.Symbol(f"w{next(self._serial)}", real=True)

    def program(
        self, expressions: Sequence[Any], arguments: Sequence[Any]
    ) -> Callable[..., list[Any]]:
        """An operator becomes a call, so that one in a case that is not chosen is never run."""
        names, calls = dict(self._names), {}
        for node in (node for expression in expressions for node in _outermost(expression)):
            if node not in calls:
                free = [argument for argument in arguments if argument in node.free_symbols]
                name = self.fresh().name
                names[name] = self._operator(node, free)
                calls[node] = sympy.Function(name, real=True)(*free)
        if calls:
            expressions = [expression.xreplace(calls) for expression in expressions]
        return function_of(arguments, expressions, names)

    def _operator(self, node: Any, free: Sequence[Any]) -> Callable[..., Real]:
        if isinstance(node, sympy.Limit):
            body, variable, target, side = node.args
            bounds = [target]
        else:
            *inner, (variable, *bounds) = node.limits
            body = node.func(node.function, *inner) if inner else node.function
            if len(bounds) != 2:
                raise NoValueError("an antiderivative has no one value")
        if isinstance(node, sympy.Integral) and body.has(sympy.DiracDelta):
            raise NoValueError("a jump is differentiated under an integral")
        curve = _Curve(
            self, body, variable, bounds, free, features=not isinstance(node, sympy.Limit)
        )
        precision = self.precision

        def evaluate(*values: Real) -> Real:
            if isinstance(node, sympy.Limit):
                return extrapolation.limit(precision, lambda: curve.at(values), str(side))
            function, (low, high) = curve.at(values)
            if isinstance(node, sympy.Integral):
                return curve.integral(values, function, low, high)
            if isinstance(node, sympy.Product):
                return extrapolation.product(precision, function, low, high)
            bells = [] if precision.context.isfinite(high - low) else curve.bells(values, low, high)
            return extrapolation.series(precision, function, low, high, bells)

        return evaluate


class _Curve:
    """The body of an operator. What is free of the variable is computed once, not at each node."""

    def __init__(
        self,
        compiler: Compiler,
        body: Any,
        variable: Any,
        bounds: Sequence[Any],
        free: Sequence[Any],
        *,
        features: bool,
    ) -> None:
        self.precision = compiler.precision
        self.variable = variable
        self._fresh = compiler.fresh
        self._constants: dict[Any, Any] = {}
        self._free = [symbol for symbol in free if symbol != variable]
        self._kept = [symbol != variable for symbol in free]
        body = self._hoisted(body)
        arguments = [variable, *self._constants.values(), *self._free]
        self._setup = compiler.program([*bounds, *self._constants], free)
        self._bound_count = len(bounds)
        self._body = compiler.program([body], arguments)
        nodes = list(_varying(body, variable)) if features else []
        self.logarithmic = any(isinstance(node, sympy.log) for node in nodes)
        edges = dict.fromkeys(edge for node in nodes for edge in _edges(node))
        self._edges = [compiler.program([e], arguments) for e in edges if e.has(variable)]
        exponents = dict.fromkeys(node.args[0] for node in nodes if isinstance(node, sympy.exp))
        self._exponents = [compiler.program([exponent], arguments) for exponent in exponents]

    def at(self, values: Sequence[Real]) -> tuple[Function, list[Real]]:
        ends, constants = self._prepared(values)
        return self._bound(self._body, constants), ends

    def bells(self, values: Sequence[Real], low: Real, high: Real) -> list[Peak]:
        constants = self._prepared(values)[1]
        exponents = (self._bound(exponent, constants) for exponent in self._exponents)
        return [bell for g in exponents if (bell := bell_of(self.precision, g, low, high))]

    def integral(self, values: Sequence[Real], function: Function, low: Real, high: Real) -> Real:
        if low > high:
            return -self.integral(values, function, high, low)
        precision, constants = self.precision, self._prepared(values)[1]
        edges = [self._bound(edge, constants) for edge in self._edges]
        exponents = [self._bound(exponent, constants) for exponent in self._exponents]
        if self.logarithmic and exponents and low >= 0:
            edges = [_after(precision.context.exp, edge) for edge in edges]
            exponents = [_after(precision.context.exp, exponent) for exponent in exponents]
            function, low, high = on_log_scale(precision, function, low, high)
        bells = [bell for g in exponents if (bell := bell_of(precision, g, low, high))]
        kinks = [x for edge in edges for x in zeros(precision, edge, low, high, bells)]
        return integrate(precision, function, low, high, kinks, bells)

    def _prepared(self, values: Sequence[Real]) -> tuple[list[Real], list[Real]]:
        found = [self.precision.real(number) for number in self._setup(*values)]
        kept = itertools.compress(values, self._kept)
        return found[: self._bound_count], [*found[self._bound_count :], *kept]

    def _bound(self, program: Callable[..., list[Any]], constants: list[Real]) -> Function:
        kind, real = self.precision.context.mpf, self.precision.real

        def function(x: Real) -> Real:
            result = program(x, *constants)[0]
            return result if type(result) is kind else real(result)

        return function

    def _hoisted(self, node: Any) -> Any:
        if node.is_Symbol or isinstance(node, (*_OPERATORS, sympy.Piecewise)):
            return node
        if not node.has(self.variable):
            if node not in self._constants:
                self._constants[node] = self._fresh()
            return self._constants[node]
        if node.is_Pow and node.exp.is_Rational:
            return sympy.Pow(self._hoisted(node.base), node.exp, evaluate=False)
        parts = list(node.args)
        if node.is_Add or node.is_Mul:
            varying, fixed = sympy.sift(parts, lambda part: part.has(self.variable), binary=True)
            parts = [node.func(*fixed, evaluate=False), *varying] if fixed else varying
        return node.func(*map(self._hoisted, parts), evaluate=False)


def _after(inner: Function, outer: Function) -> Function:
    return lambda x: outer(inner(x))


def _outermost(node: Any) -> Iterator[Any]:
    if isinstance(node, _OPERATORS):
        yield node
    else:
        for child in node.args:
            yield from _outermost(child)


def _varying(node: Any, variable: Any) -> Iterator[Any]:
    if not isinstance(node, _OPERATORS) and node.has(variable):
        yield node
        for child in node.args:
            yield from _varying(child, variable)


def _edges(node: Any) -> list[Any]:
    """The expressions at whose zeros the node has a kink, a jump or a singularity."""
    if isinstance(node, sympy.Max | sympy.Min):
        return [one - other for one, other in itertools.combinations(node.args, 2)]
    if isinstance(node, sympy.Abs | sympy.sign | sympy.Heaviside):
        return [node.args[0]]
    if isinstance(node, sympy.floor | sympy.ceiling):
        return [sympy.sin(sympy.pi * node.args[0], evaluate=False)]
    if node.is_Relational:
        return [node.lhs - node.rhs]
    return []
