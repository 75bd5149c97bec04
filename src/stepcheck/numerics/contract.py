"""A European claim on a lognormal price, and the closed form that is said to price it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

from stepcheck.evaluate.lambdified import NoValueError, lambdified
from stepcheck.meaning.atoms import applications, write_out
from stepcheck.meaning.errors import Meaningless
from stepcheck.numerics.values import Point, Values, point_of
from stepcheck.scripts.errors import ScriptError
from stepcheck.scripts.operands import Formula, operand_of
from stepcheck.scripts.statements import equations_of
from stepcheck.scripts.step import Step
from stepcheck.scripts.step_state import StepState
from stepcheck.symbolic import to_sympy
from stepcheck.terms import Symbol, Term, as_term, free_symbols, is_equation, substitute

Array = NDArray[np.float64]
FLOAT_DIGITS = 20
_VOLATILITIES = 1e-4, 20.0


@dataclass(frozen=True)
class Market:
    """The contract at one set of values, in floating point."""

    spot: float
    drift: float
    volatility: float
    expiry: float
    rate: float
    payoff: Callable[[Array], Array]
    price: float


class Contract:
    """`formula` is a step, and is lambdified from there. The rest is read in that step's notation.

    The price `spot` grows at `drift` to `terminal`, and the `payoff` is discounted at `rate`, which
    is the drift unless given. A value of an unknown function goes by that function's name.
    """

    def __init__(
        self,
        formula: Step,
        payoff: Formula,
        *,
        spot: Formula = "S",
        terminal: Formula = "S_T",
        drift: Formula = "r",
        rate: Formula = None,
        volatility: Formula = r"\sigma",
        expiry: Formula = "T - t",
    ) -> None:
        if not isinstance(formula, Step):
            raise ScriptError("the formula of a contract is a step of a derivation")
        self._step = formula
        self._formula = self._read(formula)
        self._payoff = self._read(payoff)
        self._spot, self._terminal = self._read(spot), self._read(terminal)
        self._drift, self._rate = self._read(drift), self._read(drift if rate is None else rate)
        self._volatility, self._expiry = self._read(volatility), self._read(expiry)
        if not isinstance(self._terminal, Symbol) or self._terminal not in free_symbols(
            self._payoff
        ):
            raise ScriptError("the payoff must be a formula in the terminal price")
        self._compiled: dict[tuple[Term, int], Callable[[Point], Any]] = {}

    def price(self, values: Values, *, digits: int = 40) -> Any:
        """The closed form, as an mpmath number."""
        return self._value(self._formula, point_of(values), digits)

    def implied_volatility(self, price: Any, values: Values) -> float:
        """The volatility at which the closed form gives this price."""
        from scipy.optimize import brentq

        point, volatility = point_of(values), self._volatility
        if not isinstance(volatility, Symbol):
            raise ScriptError("the volatility of this contract is not a single symbol")

        def gap(trial: float) -> float:
            return float(
                self._value(self._formula, {**point, volatility: Fraction(trial)}, 40) - price
            )

        if gap(_VOLATILITIES[0]) * gap(_VOLATILITIES[1]) > 0:
            raise ScriptError(f"no volatility gives the price {float(price)}")
        return float(brentq(gap, *_VOLATILITIES, xtol=1e-13))

    def _read(self, formula: Formula) -> Term:
        try:
            term = equations_of(
                StepState(self._step._entry.context, None).read(operand_of(formula))
            )[0]
        except Meaningless as error:
            raise ScriptError(str(error)) from None
        term = term.right if is_equation(term) else term
        return write_out(term, {value: Symbol(value.name) for value in applications(term)})

    def _value(self, term: Term, point: Point, digits: int = FLOAT_DIGITS) -> Any:
        if missing := sorted(symbol.name for symbol in free_symbols(term) - point.keys()):
            raise ScriptError(f"no value is given for {', '.join(missing)}")
        if (term, digits) not in self._compiled:
            symbols = sorted(free_symbols(term), key=str)
            function = lambdified(term, symbols, digits)
            self._compiled[term, digits] = lambda at: function(*(at[symbol] for symbol in symbols))
        try:
            return self._compiled[term, digits](point)
        except NoValueError as error:
            raise ScriptError(f"{self._step.id} has no value here: {error}") from None

    def _markets(self, points: Sequence[Point]) -> list[Market]:
        assert isinstance(self._terminal, Symbol)
        others = sorted(free_symbols(self._payoff) - {self._terminal}, key=str)
        payoff = vectorised(self._payoff, [self._terminal, *others])
        parts = self._spot, self._drift, self._volatility, self._expiry, self._rate

        def market(point: Point) -> Market:
            spot, drift, volatility, expiry, rate = (float(self._value(p, point)) for p in parts)
            if min(spot, volatility, expiry) <= 0:
                raise ScriptError(
                    "the spot, the volatility and the time to expiry must be positive"
                )
            fixed = [float(self._value(symbol, point)) for symbol in others]
            price = float(self._value(self._formula, point))
            return Market(spot, drift, volatility, expiry, rate, lambda s: payoff(s, *fixed), price)

        return list(map(market, points))


def vectorised(
    term: Term, symbols: Sequence[Symbol], point: Point | None = None
) -> Callable[..., Array]:
    """A NumPy function of the symbols, shaped like its first argument."""
    values = {s: as_term(value) for s, value in (point or {}).items() if s not in symbols}
    term = substitute(term, values)
    if missing := sorted(symbol.name for symbol in free_symbols(term) - {*symbols}):
        raise ScriptError(f"no value is given for {', '.join(missing)}")
    # The generated code gets names of ours, never the user's.
    plain = {symbol: Symbol(f"x{at}") for at, symbol in enumerate(symbols)}
    arguments = [to_sympy(symbol) for symbol in plain.values()]
    function = sympy.lambdify(arguments, to_sympy(substitute(term, plain)), ["scipy", "numpy"])
    return lambda first, *rest: np.broadcast_to(
        np.asarray(function(first, *rest), float), first.shape
    )
