"""Functions with kinks and jumps, the two deltas, and functions of integers."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from itertools import combinations
from typing import Any

from flint import arb, fmpq

from stepcheck.functions.readings import Readings, library
from stepcheck.functions.row import Function, Growth, Smoothness
from stepcheck.functions.vocabulary import (
    NONNEGATIVE,
    UNIT_INTERVAL,
    WITHIN_ONE,
    at_zero,
    integers,
    nonzero,
)
from stepcheck.terms import Relation, Term, call, compare

# Rounding must not carry a whole number over the jump of a floor or a ceiling.
_NUDGE = 1e-11

_kinked = partial(Function, smoothness=Smoothness.KINKED, growth=Growth.SLOW)
_stepped = partial(Function, smoothness=Smoothness.STEPPED, growth=Growth.SLOW)


def _extreme(name: str, choose: Callable[..., Any]) -> Function:
    readings = Readings(
        lambda *x: reduce(getattr(arb, name), x),
        lambda _, *x: choose(x),
        lambda module, *x: getattr(module, name.title())(*x),
        arrays=lambda np, *x: getattr(np, name)(np.broadcast_arrays(*x), axis=0),
        sympy_name=name.title(),
    )
    return _kinked(
        name,
        readings,
        arity=None,
        breaks=lambda *x: tuple(compare(one, "=", other) for one, other in combinations(x, 2)),
        exact=lambda *x: choose(x),
    )


def _of_integers(
    name: str, written: str, combine: Callable[..., int], laws: Callable[..., tuple[Relation, ...]]
) -> Function:
    def ball(*x: Any) -> Any:
        known = all(each.is_integer() and abs(each) < 1 << 4096 for each in x)
        return arb(combine(*(int(each.unique_fmpz()) for each in x))) if known else arb.nan()

    def plain(*x: Any) -> int:
        if any(each != int(each) for each in x):
            raise ValueError(f"{name} is taken of integers")
        return combine(*map(int, x))

    def sympy(module: Any, *x: Any) -> Any:
        # SymPy's own takes symbols for coprime polynomials.
        if all(each.is_Integer for each in x):
            return module.Integer(plain(*x))
        return module.Function(name, integer=True)(*x)

    return Function(
        name,
        Readings(
            ball, lambda context, *x: context.mpf(plain(*x)), sympy, scalar=plain, sympy_name=name
        ),
        domain=integers,
        arity=None,
        written=written,
        family="divisors",
        range=NONNEGATIVE,
        exact=lambda *x: (
            fmpq(combine(*(int(each.p) for each in x))) if all(each.q == 1 for each in x) else None
        ),
        laws=laws,
    )


def _product_law(*x: Term) -> tuple[Relation, ...]:
    product = call("gcd", *x) * call("lcm", *x)
    return (compare(product, "=", call("abs", x[0] * x[1])),) if len(x) == 2 else ()


ROWS = (
    _kinked(
        "abs",
        library("__abs__", mpmath="fabs", sympy="Abs", numpy="abs"),
        lambda x: x / call("abs", x),
        breaks=at_zero,
        parity="even",
        sign="size",
        range=NONNEGATIVE,
        exact=abs,
    ),
    _stepped(
        "sign",
        library("sgn", mpmath="sign", sympy="sign", numpy="sign"),
        written="sgn sign",
        breaks=at_zero,
        parity="odd",
        sign="argument",
        range=WITHIN_ONE,
        exact=lambda x: fmpq((x > 0) - (x < 0)),
    ),
    _stepped(
        "floor",
        replace(library("floor"), arrays=lambda np, x: np.floor(x + _NUDGE)),
        breaks=integers,
        growth=Growth.UNKNOWN,
        exact=lambda x: fmpq(x.floor()),
    ),
    _stepped(
        "ceil",
        replace(library("ceil", sympy="ceiling"), arrays=lambda np, x: np.ceil(x - _NUDGE)),
        breaks=integers,
        growth=Growth.UNKNOWN,
        definition=lambda x: -call("floor", -x),
        primitive=True,
        exact=lambda x: fmpq(x.ceil()),
    ),
    _extreme("max", max),
    _extreme("min", min),
    _kinked(
        "relu",
        written="ReLU relu ReLu Relu",
        breaks=at_zero,
        range=NONNEGATIVE,
        definition=lambda x: call("max", x, 0),
        exact=lambda x: max(x, fmpq(0)),
    ),
    # Authors take 0, 1/2 or 1 at the jump, so it is given no value there.
    _stepped(
        "heaviside",
        Readings(
            lambda x: (x.sgn() + 1) / 2,
            lambda context, x: (context.sign(x) + 1) / 2,
            lambda module, x: module.Heaviside(x),
            arrays=lambda np, x: np.heaviside(x, np.nan),
        ),
        lambda x: call("dirac_delta", x),
        nonzero,
        written="Heaviside heaviside",
        letters=("H", r"\theta", r"\Theta"),
        breaks=at_zero,
        range=UNIT_INTERVAL,
        definition=lambda x: (1 + x / call("abs", x)) / 2,
        exact=lambda x: fmpq(int(x > 0)) if x != 0 else None,
    ),
    _stepped(
        "kronecker_delta",
        domain=integers,
        arity=2,
        letters=(r"\delta",),
        subscripts=2,
        breaks=lambda i, j: (compare(i, "=", j),),
        range=UNIT_INTERVAL,
        definition=lambda i, j: 1 - call("sign", i - j) ** 2,
        exact=lambda i, j: fmpq(int(i == j)) if i.q == j.q == 1 else None,
    ),
    # It has no values. `sifting` takes it out from under an integral.
    Function(
        "dirac_delta",
        Readings(
            lambda _: arb.nan(),
            lambda context, _: context.nan,
            lambda module, x: module.DiracDelta(x),
            sympy_name="DiracDelta",
        ),
        letters=(r"\delta",),
    ),
    _of_integers("gcd", "gcd GCD hcf", math.gcd, lambda *_: ()),
    _of_integers("lcm", "lcm LCM", math.lcm, _product_law),
)
