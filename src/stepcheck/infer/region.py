"""What a set of conditions settles: signs, factors and domains, by the exact normal form."""

from collections.abc import Iterable
from contextlib import suppress

from stepcheck import terms
from stepcheck.functions import FUNCTIONS, named
from stepcheck.infer.problem import gap
from stepcheck.prove.algebra import signs
from stepcheck.prove.algebra.budget import VACUOUS, Budget, GiveUp, Impossible
from stepcheck.prove.algebra.express import express
from stepcheck.prove.algebra.hypotheses import Hypotheses
from stepcheck.prove.algebra.inequalities import Inequalities
from stepcheck.prove.algebra.prover import Prover
from stepcheck.prove.algebra.signsets import ZERO as MAY_VANISH
from stepcheck.prove.algebra.translate import Translator
from stepcheck.terms import (
    ZERO,
    E,
    Member,
    Relation,
    Symbol,
    Term,
    children,
    compare,
    free_symbols,
    rational_value,
    remembered,
    symbols_of,
)

_BUDGET = 10_000
_ROUGH = named(lambda row: not row.is_analytic) - {"root", "binomial", "double_factorial"}
_ALWAYS_POSITIVE = named(lambda row: row.sign == "positive")
_ANY = frozenset((-1, 0, 1))
_POSITIVE = frozenset((1,))
_ALLOWED = {">": {1}, ">=": {0, 1}, "<": {-1}, "<=": {-1, 0}, "!=": {-1, 1}, "=": {0}}


class Conditions:
    """The points that meet some conditions. An answer of False means "not shown"."""

    def __init__(self, conditions: Iterable[Term]) -> None:
        self.all = tuple(dict.fromkeys(conditions))
        self._mentioned = symbols_of(self.all)
        self._signs: dict[Term, frozenset[int]] = {}
        self._stated: dict[Term, frozenset[int]] = {}
        for each in self.all:
            if isinstance(each, Relation) and each.operator in _ALLOWED:
                term, allowed = gap(each), _ALLOWED[each.operator]
                if each.left == ZERO:
                    term, allowed = each.right, {-sign for sign in allowed}
                self._stated[term] = self._stated.get(term, _ANY) & allowed

    def show(self, condition: Term) -> bool:
        if condition in self.all:
            return True
        if not isinstance(condition, Relation) or condition.operator not in _ALLOWED:
            return self.prove(condition)
        allowed, term = _ALLOWED[condition.operator], gap(condition)
        return self._evident(term) <= allowed or self.signs(term) <= allowed

    def show_at_once(self, condition: Term) -> bool:
        """Like `show`, from the signs of factors and terms alone."""
        if not isinstance(condition, Relation) or condition.operator not in _ALLOWED:
            return False
        return self._evident(gap(condition)) <= _ALLOWED[condition.operator]

    def signs(self, term: Term) -> frozenset[int]:
        if term not in self._signs:
            is_free = isinstance(term, Symbol) and term not in self._mentioned
            self._signs[term] = _ANY if is_free else signs(term, self._about(term))
        return self._signs[term]

    def prove(self, statement: Term) -> bool:
        match statement:
            # The prover takes for granted that terms are defined, which is the question here.
            case Member(terms.Power(base, exponent), "reals"):
                is_regular = self.show(compare(exponent, ">=", 0)) or self.show(
                    compare(base, "!=", 0)
                )
                is_whole = is_regular and self.prove(Member(exponent, "integers"))
                return is_whole or self.show(compare(base, ">", 0))
            case Member(terms.Cases(otherwise=None), "reals"):
                return False
        return self._argument(statement) is not None

    def are_impossible(self) -> bool:
        def check(translator: Translator, _: Hypotheses) -> None:
            Inequalities(translator.facts).check_consistent()

        try:
            with suppress(GiveUp, RecursionError):
                Prover(Budget(_BUDGET)).within(self.all, check)
        except Impossible:
            return True
        return False

    def factors(self, term: Term) -> list[Term] | None:
        """The distinct factors that may vanish, or None if the term is zero throughout."""

        def split(translator: Translator, _: Hypotheses) -> list[Term] | None:
            facts, value = translator.facts, translator.value(term)
            if value.is_zero():
                return None
            parts = (facts.ring.whole(factor) for factor, _ in facts.ring.factors(value.top)[1])
            return [express(facts, part) for part in parts if facts.signs(part) & MAY_VANISH]

        try:
            return Prover(Budget(_BUDGET)).within(self._about(term), split)
        except Impossible:
            return []
        except (GiveUp, RecursionError):
            return [term]

    def _argument(self, statement: Term) -> str | None:
        try:
            return Prover(Budget(_BUDGET)).prove(statement, self.all)
        except Impossible:
            return VACUOUS
        except (GiveUp, RecursionError):
            return None

    def _about(self, term: Term) -> tuple[Term, ...]:
        """The conditions that a chain of shared letters ties to the term."""
        letters, count = free_symbols(term), -1
        while count != len(letters):
            count = len(letters)
            tied = [each for each in self.all if not letters.isdisjoint(free_symbols(each))]
            letters |= symbols_of(tied)
        return tuple(tied)

    def _evident(self, term: Term) -> frozenset[int]:
        found = self._stated.get(term, _ANY)
        if len(found) == 1:
            return found
        match term:
            case terms.Number(value):
                return frozenset(((value > 0) - (value < 0),))
            case terms.Constant():
                return _POSITIVE
            case terms.Call(name) if name in _ALWAYS_POSITIVE:
                return _POSITIVE
            case terms.Negate(operand):
                return found & {-sign for sign in self._evident(operand)}
            case terms.Multiply() | terms.Divide():
                product = {1}
                for part in children(term):
                    own = self._evident(part)
                    if isinstance(term, terms.Divide) and part is term.denominator:
                        own -= {0}
                    product = {one * other for one in product for other in own}
                return found & product
            case terms.Add(parts):
                each = [self._evident(part) for part in parts]
                for sign in (1, -1):
                    if all(-sign not in one for one in each):
                        return found & ({sign, 0} if all(0 in one for one in each) else {sign})
            case terms.Power(base, _) | terms.Call("sqrt", (base,)):
                below = self._evident(base)
                if below == _POSITIVE:
                    return below
                return found if 0 in below else found - {0}
        return found


def is_rough(term: Term) -> bool:
    """Whether it may have a kink or a jump."""
    return any(
        isinstance(node, terms.Cases) or (isinstance(node, terms.Call) and node.name in _ROUGH)
        for node in terms.subterms(term)
    )


@remembered
def domain(term: Term) -> tuple[Term, ...]:
    """The conditions under which a term is defined, apart from what stands under an operator."""
    if isinstance(term, terms.Binder | terms.Derivative | terms.Expectation):
        return ()
    if isinstance(term, terms.Cases):
        return (Member(term, "reals"),)
    found = [condition for child in children(term) for condition in domain(child)]
    found += _own_domain(term)
    empty = Conditions(())
    return tuple(each for each in dict.fromkeys(found) if not empty.show_at_once(each))


def _own_domain(term: Term) -> tuple[Term, ...]:
    match term:
        case terms.Divide(_, bottom):
            return (compare(bottom, "!=", 0),)
        case terms.Call(name, arguments):
            return FUNCTIONS[name].domain(*arguments)
        case terms.Power(base, exponent) if base != E:
            if (power := rational_value(exponent)) is None:
                return () if (rational_value(base) or 0) > 0 else (Member(term, "reals"),)
            if power.denominator != 1:
                return (compare(base, ">=" if power > 0 else ">", ZERO),)
            return (compare(base, "!=", ZERO),) if power < 0 else ()
    return ()
