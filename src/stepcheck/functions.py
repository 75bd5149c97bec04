"""One row for each known function: its spellings, domain, derivative and three readings.

The mpmath and SymPy readings are handed their context or module, so neither is imported here.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from flint import arb

from stepcheck.terms import ONE, PI, E, Logic, Member, Term, call, compare


@dataclass(frozen=True)
class Function:
    """`ball`, `mpmath` and `sympy` are meaningful only where `domain` holds."""

    name: str
    spellings: tuple[str, ...]  # as a command or an operator name; the first is the one printed
    ball: Callable[..., Any]
    mpmath: Callable[..., Any]
    sympy: Callable[..., Any]
    derivative: Callable[..., tuple[Term, ...]] | None = None  # one partial for each argument
    domain: Callable[..., tuple[Term, ...]] = lambda *_: ()
    arity: int | None = 1  # None: two or more
    inverse: str | None = None  # what the exponent -1 on the name means


def _row(
    name: str,
    derivative: Callable[[Term], Term] | None,
    domain: Callable[[Term], tuple[Term, ...]] = lambda _: (),
    *,
    spellings: str | None = None,
    inverse: str | None = None,
    ball: str | None = None,
    mpmath: str | None = None,
    sympy: str | None = None,
) -> Function:
    """A function of one argument that each library has, under `name` unless told otherwise."""
    return Function(
        name,
        tuple((name if spellings is None else spellings).split()),
        lambda x: getattr(x, ball or name)(),
        lambda context, x: getattr(context, mpmath or name)(x),
        lambda module, x: getattr(module, sympy or name)(x),
        None if derivative is None else lambda x: (derivative(x),),
        domain,
        inverse=inverse,
    )


def _of_reciprocal(name: str, spellings: str, outer: Function) -> Function:
    """An inverse such as arcsec x = arccos(1/x), on the branch that this formula gives."""
    slope = outer.derivative
    assert slope is not None
    return Function(
        name,
        tuple(spellings.split()),
        lambda x: outer.ball(1 / x),
        lambda context, x: outer.mpmath(context, 1 / x),
        lambda module, x: outer.sympy(module, 1 / x),
        lambda x: (-slope(1 / x)[0] / x**2,),
        lambda x: (compare(x, "!=", 0), *outer.domain(1 / x)),
    )


def _positive(x: Term) -> tuple[Term, ...]:
    return (compare(x, ">", 0),)


def _nonzero(x: Term) -> tuple[Term, ...]:
    return (compare(x, "!=", 0),)


def _cosine_nonzero(x: Term) -> tuple[Term, ...]:
    return _nonzero(call("cos", x))


def _sine_nonzero(x: Term) -> tuple[Term, ...]:
    return _nonzero(call("sin", x))


def _within_one(x: Term) -> tuple[Term, ...]:
    return compare(x, ">=", -1), compare(x, "<=", 1)


def _off_poles(x: Term) -> tuple[Term, ...]:
    return (Logic("or", (compare(x, ">", 0), Logic("not", (Member(x, "integers"),)))),)


def _root_domain(x: Term, degree: Term) -> tuple[Term, ...]:
    odd = Member((degree + 1) / 2, "integers")
    at_zero = Logic("or", (compare(x, "!=", 0), compare(degree, ">", 0)))
    return compare(degree, "!=", 0), Logic("or", (compare(x, ">=", 0), odd)), at_zero


def _root_ball(x: Any, degree: Any) -> Any:
    return x if x.is_zero() else x.sgn() * abs(x) ** (1 / degree)


def _root_sympy(module: Any, x: Any, degree: Any) -> Any:
    if x.is_nonnegative or degree.is_even:
        return x ** (1 / degree)
    return module.sign(x) * module.Abs(x) ** (1 / degree)


def _binomial_domain(top: Term, bottom: Term) -> tuple[Term, ...]:
    return (Logic("or", (Member(bottom, "integers"), *_off_poles(top + 1))),)


def _binomial_ball(top: Any, bottom: Any) -> Any:
    if bottom.is_integer():
        count = int(bottom.unique_fmpz())
        return arb(0) if count < 0 else top.bin(count)
    return (top + 1).gamma() * (bottom + 1).rgamma() * (top - bottom + 1).rgamma()


def _binomial_mpmath(context: Any, top: Any, bottom: Any) -> Any:
    return context.zero if context.isint(bottom) and bottom < 0 else context.binomial(top, bottom)


def _double_factorial_ball(x: Any) -> Any:
    half = x / 2
    odd = (1 - x.cos_pi()) / 4
    return arb(2) ** half * (2 / arb.pi()) ** odd * (half + 1).gamma()


def _fold(method: str) -> Callable[..., Any]:
    def extreme(first: Any, *others: Any) -> Any:
        for other in others:
            first = getattr(first, method)(other)
        return first

    return extreme


def _sqrt(x: Term) -> Term:
    return call("sqrt", x)


_ARCSIN = _row(
    "asin", lambda x: 1 / _sqrt(1 - x**2), _within_one, spellings="arcsin asin", inverse="sin"
)
_ARCCOS = _row(
    "acos", lambda x: -1 / _sqrt(1 - x**2), _within_one, spellings="arccos acos", inverse="cos"
)
_ARCTAN = _row("atan", lambda x: 1 / (1 + x**2), spellings="arctan atan arctg", inverse="tan")
_ARSINH = _row("asinh", lambda x: 1 / _sqrt(x**2 + 1), spellings="arsinh arcsinh asinh")
_ARCOSH = _row(
    "acosh",
    lambda x: 1 / _sqrt(x**2 - 1),
    lambda x: (compare(x, ">=", 1),),
    spellings="arcosh arccosh acosh",
)
_ARTANH = _row(
    "atanh",
    lambda x: 1 / (1 - x**2),
    lambda x: (compare(x, ">", -1), compare(x, "<", 1)),
    spellings="artanh arctanh atanh",
)

_ROWS = (
    _row("sqrt", lambda x: 1 / (2 * _sqrt(x)), lambda x: (compare(x, ">=", 0),), spellings=""),
    Function(
        "root",
        (),
        _root_ball,
        lambda context, x, degree: context.sign(x) * abs(x) ** (1 / degree),
        _root_sympy,
        lambda x, n: (
            call("root", x, n) / (n * x),
            -call("root", x, n) * call("ln", x) / n**2,
        ),
        _root_domain,
        arity=2,
    ),
    _row("exp", lambda x: call("exp", x)),
    _row("ln", lambda x: 1 / x, _positive, spellings="ln log", ball="log", sympy="log"),
    Function(
        "log",
        (),
        lambda x, base: x.log() / base.log(),
        lambda context, x, base: context.ln(x) / context.ln(base),
        lambda module, x, base: module.log(x) / module.log(base),
        lambda x, base: (
            1 / (x * call("ln", base)),
            -call("ln", x) / (base * call("ln", base) ** 2),
        ),
        lambda x, base: (*_positive(x), *_positive(base), compare(base, "!=", 1)),
        arity=2,
    ),
    _row("sin", lambda x: call("cos", x), inverse="asin"),
    _row("cos", lambda x: -call("sin", x), inverse="acos"),
    _row("tan", lambda x: 1 / call("cos", x) ** 2, _cosine_nonzero, inverse="atan"),
    _row("cot", lambda x: -1 / call("sin", x) ** 2, _sine_nonzero, inverse="acot"),
    _row("sec", lambda x: call("sec", x) * call("tan", x), _cosine_nonzero, inverse="asec"),
    _row(
        "csc",
        lambda x: -call("csc", x) * call("cot", x),
        _sine_nonzero,
        spellings="csc cosec",
        inverse="acsc",
    ),
    _ARCSIN,
    _ARCCOS,
    _ARCTAN,
    _of_reciprocal("acot", "arccot acot", _ARCTAN),
    _of_reciprocal("asec", "arcsec asec", _ARCCOS),
    _of_reciprocal("acsc", "arccsc acsc", _ARCSIN),
    _row("sinh", lambda x: call("cosh", x), inverse="asinh"),
    _row("cosh", lambda x: call("sinh", x), inverse="acosh"),
    _row("tanh", lambda x: 1 / call("cosh", x) ** 2, inverse="atanh"),
    _row("coth", lambda x: -1 / call("sinh", x) ** 2, _nonzero, inverse="acoth"),
    _row("sech", lambda x: -call("sech", x) * call("tanh", x), inverse="asech"),
    _row("csch", lambda x: -call("csch", x) * call("coth", x), _nonzero, inverse="acsch"),
    _ARSINH,
    _ARCOSH,
    _ARTANH,
    _of_reciprocal("acoth", "arcoth arccoth acoth", _ARTANH),
    _of_reciprocal("asech", "arsech arcsech asech", _ARCOSH),
    _of_reciprocal("acsch", "arcsch arccsch acsch", _ARSINH),
    _row(
        "abs",
        lambda x: x / call("abs", x),
        spellings="abs",
        ball="__abs__",
        mpmath="fabs",
        sympy="Abs",
    ),
    _row("sign", None, spellings="sgn sign", ball="sgn"),
    _row("floor", None),
    _row("ceil", None, sympy="ceiling"),
    Function(
        "max",
        ("max",),
        _fold("max"),
        lambda _, *x: max(x),
        lambda module, *x: module.Max(*x),
        arity=None,
    ),
    Function(
        "min",
        ("min",),
        _fold("min"),
        lambda _, *x: min(x),
        lambda module, *x: module.Min(*x),
        arity=None,
    ),
    Function(
        "factorial",
        (),
        lambda x: (x + 1).gamma(),
        lambda context, x: context.factorial(x),
        lambda module, x: module.factorial(x),
        lambda x: (call("factorial", x) * call("digamma", x + ONE),),
        lambda x: _off_poles(x + 1),
    ),
    Function(
        "double_factorial",
        (),
        _double_factorial_ball,
        lambda context, x: context.fac2(x),
        lambda module, x: module.factorial2(x),
        domain=lambda x: (Member(x, "integers"), compare(x, ">=", -1)),
    ),
    Function(
        "binomial",
        (),
        _binomial_ball,
        _binomial_mpmath,
        lambda module, top, bottom: module.binomial(top, bottom),
        domain=_binomial_domain,
        arity=2,
    ),
    _row("gamma", lambda x: call("gamma", x) * call("digamma", x), _off_poles, spellings="Gamma"),
    _row("digamma", None, _off_poles),
    Function(
        "beta",
        ("B", "Beta"),
        lambda a, b: a.gamma() * b.gamma() * (a + b).rgamma(),
        lambda context, a, b: context.beta(a, b),
        lambda module, a, b: module.gamma(a) * module.gamma(b) / module.gamma(a + b),
        lambda a, b: tuple(
            call("beta", a, b) * (call("digamma", x) - call("digamma", a + b)) for x in (a, b)
        ),
        lambda a, b: (*_off_poles(a), *_off_poles(b)),
        arity=2,
    ),
    _row("zeta", None, lambda x: (compare(x, "!=", ONE),)),
    _row("erf", lambda x: 2 * E ** -(x**2) / _sqrt(PI)),
    _row("erfc", lambda x: -2 * E ** -(x**2) / _sqrt(PI)),
    _row("erfi", lambda x: 2 * E ** (x**2) / _sqrt(PI)),
    Function(
        "normal_cdf",
        (),
        lambda x: (-x / arb(2).sqrt()).erfc() / 2,
        lambda context, x: context.ncdf(x),
        lambda module, x: (1 + module.erf(x / module.sqrt(2))) / 2,
        lambda x: (call("normal_pdf", x),),
    ),
    Function(
        "normal_pdf",
        (),
        lambda x: (-x * x / 2).exp() / (2 * arb.pi()).sqrt(),
        lambda context, x: context.npdf(x),
        lambda module, x: module.exp(-(x**2) / 2) / module.sqrt(2 * module.pi),
        lambda x: (-x * call("normal_pdf", x),),
    ),
)

FUNCTIONS: Mapping[str, Function] = MappingProxyType({row.name: row for row in _ROWS})
