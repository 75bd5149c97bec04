"""The expectation over one named law: from its moments or generating function, or its density."""

from dataclasses import dataclass, replace
from functools import cache

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.latex import read
from stepcheck.latex.laws import LAWS, Law, LawVariant
from stepcheck.sorts.probability.expansion import (
    CONSTANT,
    Monomial,
    NoExpansion,
    event_of,
    expanded,
    minus,
    plus,
    raised,
    tidy,
    times,
    whole,
    written,
)
from stepcheck.sorts.probability.facts import RandomFacts
from stepcheck.terms import ONE, ZERO, E, Operation, Relation, Symbol, Term, call, compare

_K, _T, _X = Symbol("k"), Symbol("t"), Symbol("x")
_UNIT = Operation("unit", ())
_HIGHEST_ORDER = 8


@cache
def _formula(text: str) -> Term:
    return terms.rewrite(read(text), lambda node: replace(node, span=None))


@dataclass(frozen=True)
class Distribution:
    row: Law
    parameters: tuple[Term, ...]

    @classmethod
    def of(cls, law: Term) -> "Distribution | None":
        is_law = isinstance(law, Operation) and law.name in LAWS
        return cls(LAWS[law.name], law.arguments) if is_law and isinstance(law, Operation) else None

    @property
    def term(self) -> Term:
        return Operation(self.row.operation, self.parameters)

    def filled(self, formula: str | Term, **values: Term) -> Term:
        names = dict(zip(self.row.parameters.split(), self.parameters, strict=True)) | values
        tree = _formula(formula) if isinstance(formula, str) else formula
        return terms.substitute(tree, {Symbol(name): value for name, value in names.items()})

    def under(self, convention: LawVariant) -> "Distribution":
        parameters = tuple(map(self.filled, convention.parameters.split(";")))
        return Distribution(LAWS[f"{convention.law} law"], parameters)

    @property
    def conditions(self) -> list[Term]:
        return terms.conjuncts(self.filled(self.row.conditions))

    @property
    def ends(self) -> tuple[Term, Term]:
        return self.filled(self.row.support[0]), self.filled(self.row.support[1])

    def density(self, value: Term) -> Term:
        """Within the support."""
        return self.filled(self.row.density, x=value)

    def support(self, value: Term) -> list[Term]:
        (lower, upper), discrete = self.ends, self.row.discrete
        ends = (
            compare(value, ">=" if discrete else ">", lower),
            compare(value, "<=" if discrete else "<", upper),
        )
        found: list[Term] = [end for end in ends if not terms.mentions_infinity(end.right)]
        return found + [terms.Member(value, "integers")] * discrete

    def log_density(self, value: Term) -> Term:
        return self.filled(_logarithm(_formula(self.row.density)), x=value)


def _logarithm(term: Term) -> Term:
    """Every factor of a row's density is positive within the support."""
    match term:
        case terms.Multiply(factors):
            return plus(map(_logarithm, factors))
        case terms.Divide(top, bottom):
            return minus(_logarithm(top), _logarithm(bottom))
        case terms.Power(base, exponent) if exponent != terms.as_term(2):
            return exponent if base == E else exponent * _logarithm(base)
    return ZERO if term == ONE else call("ln", term)


def mean_over(
    term: Term, variable: Term, law: Distribution, facts: RandomFacts, unit: Term | None
) -> Term:
    """Every other letter is held constant. `unit` is the letter for the imaginary unit, if any."""
    x = facts.fresh("x")
    term = terms.rewrite(term, lambda node: x if node == variable else node)
    if law.row.name == "Bernoulli":
        (p,) = law.parameters
        at = [tidy(terms.substitute(term, {x: value})) for value in (ZERO, ONE)]
        return plus((times(minus(ONE, p), at[0]), times(p, at[1])))
    parts = expanded(term, lambda node: x in terms.free_symbols(node))
    return plus(
        times(
            coefficient,
            _from_row(monomial, x, law, facts, unit) or _summed(monomial, x, law, facts),
        )
        for monomial, coefficient in parts.items()
    )


def _from_row(
    monomial: Monomial, x: Symbol, law: Distribution, facts: RandomFacts, unit: Term | None
) -> Term | None:
    if not monomial:
        return ONE
    row, powers = law.row, dict(monomial)
    for function, value in row.means:
        if tidy(law.filled(function, x=x)) == tidy(written(monomial)):
            return law.filled(value)
    order, rate = powers.pop(x, ZERO), powers.pop(terms.Power(E, x), ZERO)
    logarithms = whole(powers.pop(call("ln", x), ZERO))
    if powers or logarithms is None or logarithms < 0:
        return None
    if row.moment and rate == ZERO:
        formula, condition = _formula(row.moment[0]), row.moment[1]
        integral = "mathbb" in condition or "=" in condition
        if integral and (
            logarithms or not facts.holds(law.filled(r"k \ge 0, k \in \mathbb{Z}", k=order))
        ):
            return None
        for _ in range(logarithms):
            formula = differentiate(formula, _K)
        if condition:
            facts.need(law.filled(condition, k=order))
        return tidy(law.filled(formula, k=order))
    count = whole(order)
    if not row.generating or logarithms or count is None or not 0 <= count <= _HIGHEST_ORDER:
        return None
    formula, condition = _formula(row.generating[0]), row.generating[1]
    for _ in range(count):
        formula = tidy(times(_T if row.discrete else ONE, differentiate(formula, _T)))
    argument = raised(E, rate) if row.discrete else rate
    if condition:
        real = _real_part(rate, unit)
        facts.need(law.filled(condition, t=raised(E, real) if row.discrete else real))
    return tidy(law.filled(formula, t=argument))


def _real_part(rate: Term, unit: Term | None) -> Term:
    parts = expanded(rate, lambda node: not {unit, _UNIT}.isdisjoint(terms.subterms(node)))
    if any(written(monomial) not in (ONE, unit, _UNIT) for monomial in parts):
        raise NoExpansion("where a generating function exists is not known for this argument")
    return parts.get(CONSTANT, ZERO)


def _summed(monomial: Monomial, x: Symbol, law: Distribution, facts: RandomFacts) -> Term:
    """The integral or sum against the density. Events that bound the variable become limits."""
    (lower, upper), discrete = law.ends, law.row.discrete
    rest: list[tuple[Term, Term]] = []
    for atom, power in sorted(monomial, key=repr):
        solved = _solved(event, x, facts) if (event := event_of(atom)) else None
        if solved is None:
            rest.append((atom, power))
            continue
        sign, bound = solved
        if sign == "=":
            return _at_point(written(monomial - {(atom, power)}), x, bound, law, facts)
        if discrete:
            bound = _next_integer(bound, sign, facts)
        if ">" in sign:
            lower = facts.greatest(lower, bound)
        else:
            upper = facts.least(upper, bound)
    body = times(written(rest), law.density(x))
    if discrete:
        return terms.Sum(body, x, lower, upper)
    top = law.ends[1]
    if upper == top:
        return terms.Integral(body, x, facts.least(lower, top), top)
    return terms.Integral(body, x, lower, facts.greatest(lower, upper))


def _at_point(term: Term, x: Symbol, point: Term, law: Distribution, facts: RandomFacts) -> Term:
    if not law.row.discrete:
        return ZERO
    return times(terms.substitute(term, {x: point}), within_support(law, point, facts))


def within_support(law: Distribution, point: Term, facts: RandomFacts) -> Term:
    """The density at any point. A letter of which nothing is said is taken from the support."""
    doubtful = [each for each in law.support(point) if not facts.holds(each)]
    if isinstance(point, Symbol) and point not in facts.bound and facts.is_open(point):
        for each in doubtful:
            facts.need(each)
        doubtful = []
    value = law.density(point)
    return terms.Cases((value,), (terms.all_of(doubtful),), ZERO) if doubtful else value


def _next_integer(bound: Term, sign: str, facts: RandomFacts) -> Term:
    if isinstance(bound, Symbol) and bound not in facts.bound and bound.name in "ijklmn":
        facts.need(terms.Member(bound, "integers"))
    if not facts.holds(terms.Member(bound, "integers")):
        bound = call("floor" if sign in (">", "<=") else "ceil", bound)
    return plus((bound, terms.as_term({">": 1, "<": -1}.get(sign, 0))))


def _solved(event: Term, x: Symbol, facts: RandomFacts) -> tuple[str, Term] | None:
    """A linear relation as `x sign bound`."""
    if not isinstance(event, Relation) or event.operator not in ("=", "<", "<=", ">", ">="):
        return None
    parts = expanded(minus(event.left, event.right), lambda node: x in terms.free_symbols(node))
    slope, offset = parts.pop(frozenset(((x, ONE),)), ZERO), parts.pop(CONSTANT, ZERO)
    rising = not parts and facts.are(slope, ">", ZERO)
    if parts or not (rising or facts.are(slope, "<", ZERO)):
        return None
    sign = event.operator if rising else event.operator.translate(str.maketrans("<>", "><"))
    return sign, tidy(-offset / slope)
