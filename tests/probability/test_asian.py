"""The bundled geometric Asian call, against QuantLib."""

from pathlib import Path

import pytest
import QuantLib

from stepcheck import load

SCRIPT = Path(__file__).parents[2] / "derivations" / "asian.py"


def test_the_price_matches_quantlib():
    formula = load(SCRIPT)["price"].sympy.rhs
    values = {"S": 100, "K": 105, "r": 0.05, "q": 0.02, r"\sigma": 0.3, "T": 2}
    price = float(formula.subs({each: values[each.name] for each in formula.free_symbols}))

    today, days = QuantLib.Settings.instance().evaluationDate, QuantLib.Actual365Fixed()
    dividends, rates = (
        QuantLib.YieldTermStructureHandle(QuantLib.FlatForward(today, rate, days))
        for rate in (0.02, 0.05)
    )
    volatility = QuantLib.BlackConstantVol(today, QuantLib.NullCalendar(), 0.3, days)
    process = QuantLib.BlackScholesMertonProcess(
        QuantLib.QuoteHandle(QuantLib.SimpleQuote(100)),
        dividends,
        rates,
        QuantLib.BlackVolTermStructureHandle(volatility),
    )
    option = QuantLib.ContinuousAveragingAsianOption(
        QuantLib.Average.Geometric,
        QuantLib.PlainVanillaPayoff(QuantLib.Option.Call, 105),
        QuantLib.EuropeanExercise(today + 730),
    )
    option.setPricingEngine(QuantLib.AnalyticContinuousGeometricAveragePriceAsianEngine(process))
    assert price == pytest.approx(option.NPV(), rel=1e-10)
