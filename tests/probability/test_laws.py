"""Each row of the table of laws, against SciPy."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from stepcheck.evaluate import approximate
from stepcheck.latex import Notation, read, to_latex
from stepcheck.latex.laws import LAWS
from stepcheck.sorts.probability.distributions import Distribution
from stepcheck.terms import E, Symbol, as_term

REFERENCES = {
    "normal": ((1, 4), stats.norm(1, 2)),
    "lognormal": ((1, "1/4"), stats.lognorm(0.5, scale=np.e)),
    "uniform": ((1, 4), stats.uniform(1, 3)),
    "exponential": ((2,), stats.expon(scale=0.5)),
    "gamma": ((3, 2), stats.gamma(3, scale=0.5)),
    "inverse gamma": ((5, 2), stats.invgamma(5, scale=2)),
    "chi-squared": ((3,), stats.chi2(3)),
    "beta": ((2, 3), stats.beta(2, 3)),
    "Student": ((7,), stats.t(7)),
    "Fisher": ((3, 9), stats.f(3, 9)),
    "Cauchy": ((1, 2), stats.cauchy(1, 2)),
    "Laplace": ((1, 2), stats.laplace(1, 2)),
    "logistic": ((1, 2), stats.logistic(1, 2)),
    "Gumbel": ((1, 2), stats.gumbel_r(1, 2)),
    "Rayleigh": ((2,), stats.rayleigh(scale=2)),
    "Weibull": ((2, 3), stats.weibull_min(3, scale=2)),
    "Pareto": ((2, 5), stats.pareto(5, scale=2)),
    "Lomax": ((5, 2), stats.lomax(5, scale=2)),
    "Bernoulli": (("1/3",), stats.bernoulli(1 / 3)),
    "binomial": ((5, "1/3"), stats.binom(5, 1 / 3)),
    "Poisson": ((3,), stats.poisson(3)),
    "geometric": (("1/3",), stats.geom(1 / 3)),
    "negative binomial": ((3, "1/3"), stats.nbinom(3, 1 / 3)),
    "Pascal": ((3, "1/3"), stats.nbinom(3, 1 / 3, loc=3)),
    "discrete uniform": ((2, 6), stats.randint(2, 7)),
}


def value(term):
    return float(approximate(term, 12))


@pytest.mark.parametrize("row", LAWS.values(), ids=lambda row: row.name)
def test_a_row_matches_scipy(row):
    parameters, reference = REFERENCES[row.name]
    law = Distribution(row, tuple(as_term(Fraction(each)) for each in parameters))
    point = float(reference.ppf(0.7))
    density = reference.pmf(point) if row.discrete else reference.pdf(point)
    assert value(law.density(as_term(Fraction(point)))) == pytest.approx(density)
    assert value(E ** law.log_density(as_term(Fraction(point)))) == pytest.approx(density)
    ends = [np.inf if "infty" in to_latex(end) else abs(value(end)) for end in law.ends]
    assert ends == pytest.approx(np.abs(reference.support()))
    if row.moment and row.name != "Cauchy":
        for order in (2, 3):
            moment = law.filled(row.moment[0], k=as_term(order))
            assert value(moment) == pytest.approx(reference.moment(order))
    if row.generating:
        base = 0.9 if row.discrete else np.exp(-0.1)
        argument = as_term(Fraction(9, 10) if row.discrete else Fraction(-1, 10))
        ends = {} if row.discrete else {"lb": reference.ppf(1e-14), "ub": reference.isf(1e-14)}
        expected = reference.expect(lambda x: base**x, **ends)
        assert value(law.filled(row.generating[0], t=argument)) == pytest.approx(expected)


@pytest.mark.parametrize("row", LAWS.values(), ids=lambda row: row.name)
def test_a_law_is_read_as_it_is_printed(row):
    law = Distribution(row, tuple(map(Symbol, row.parameters.split()))).term
    assert read(rf"X \sim {to_latex(law)}", Notation(random=frozenset("X"))).right == law
