"""Finite probability spaces, on which arbitrary variables and events take a few values.

The weight of an outcome is a product over groups of variables, chosen so that every stated
independence holds. Within a group the variables depend on each other freely.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from random import Random
from typing import NamedTuple, TypeAlias

from stepcheck import terms
from stepcheck.latex import to_latex
from stepcheck.sorts.probability.expansion import (
    NoExpansion,
    folded,
    indicator,
    plus,
    replaced,
    tidy,
    times,
    truth,
)
from stepcheck.sorts.probability.model import (
    ENTROPIES,
    RandomModel,
    Variables,
    conditioned,
    family_of,
)
from stepcheck.terms import ONE, ZERO, Expectation, Operation, Symbol, Term, as_term, compare

Outcome: TypeAlias = Mapping[Term, Term]
Table: TypeAlias = list[tuple[Outcome, Term]]

_MOST_OUTCOMES = 300
_VALUES = tuple(
    map(Fraction, ["1", "2", "-1", "3", "0", "-2", "5", "4", "-3", "7", "1/2", "1/3", "3/4", "1/5"])
)


class NullCondition(Exception):
    """Something is conditional on an event that cannot happen in this space."""


class Plan(NamedTuple):
    """`points` is the number of outcomes in a group, or 0 for every combination of values."""

    points: int
    seed: int = 0
    open_values: bool = False
    open_weights: bool = False


PARITY = Plan(2, -1)  # three fair coins with an even sum, of which any two are independent


def is_pairwise(variables: Variables, model: RandomModel) -> bool:
    """Whether there are three variables, and no statement of independence is about all three."""
    facts = model.independences
    pairs = (
        sum(model.place(x, fact) is not None for x in variables) < 3 and not fact.given
        for fact in facts
    )
    return (
        len(variables) == 3
        and bool(facts)
        and all(pairs)
        and not any((e := model.entry(x)) and e.independent for x in variables)
    )


def groups_of(variables: Variables, model: RandomModel) -> tuple[list[Variables], bool]:
    """The groups, and whether they make no more independent than is stated."""
    groups, needed = [variables], []
    for fact in model.independences:
        places = {x: model.place(x, fact) for x in variables - fact.given}
        if len({*places.values()} - {None}) < 2:
            continue
        needed.append(None not in places.values() and fact.given <= variables)
        first = min(at for at in places.values() if at is not None)
        sides = [
            {x for x in places if (first if places[x] is None else places[x]) == at}
            for at in range(len(fact.groups))
        ]
        groups = [group & (side | fact.given) for group in groups for side in sides]
    for family in sorted(
        {family_of(x) for x in variables if (e := model.entry(x)) and e.independent and e.index}
    ):
        members = sorted((x for x in variables if family_of(x) == family), key=repr)
        if members[1:]:
            needed.append(all(group <= {*members} for group in groups if group & {*members}))
            alone = [group - {*members[1:]} for group in groups]
            groups = [*alone, *(frozenset((x,)) for x in members[1:])]
    groups = [*dict.fromkeys(group for group in groups if group)]
    groups = [group for group in groups if not any(group < other for other in groups)]
    return groups, all(needed)


@dataclass
class Space:
    model: RandomModel
    tables: list[Table]
    conditions: list[Term]  # on the letters for its values and weights
    _means: dict[tuple[Term, tuple[Term, ...]], Term] = field(default_factory=dict)

    def outcomes(self, variables: Variables) -> Table:
        """Over the groups that bear on these variables. The weights need not add up to 1."""
        found: Table = [({}, ONE)]
        wanted, waiting = set(variables), list(self.tables)
        while table := next((t for t in waiting if not wanted.isdisjoint(t[0][0])), None):
            waiting.remove(table)
            wanted.update(table[0][0])
            found = [
                ({**one, **other}, times(v, w))
                for one, v in found
                for other, w in table
                if all(one.get(x, value) == value for x, value in other.items())
            ]
            if len(found) > _MOST_OUTCOMES:
                raise NoExpansion("it has too many random variables")
        return found

    def everywhere(self, statement: Term) -> list[Term]:
        """The statement at each outcome."""
        outcomes = self.outcomes(self.model.variables(statement))
        return [*dict.fromkeys(self.value(statement, outcome) for outcome, _ in outcomes)]

    def value(self, term: Term, outcome: Outcome) -> Term:
        if term in outcome:
            return outcome[term]
        if isinstance(term, Expectation):
            return self._mean(term, outcome)
        if isinstance(term, Operation) and term.name in ENTROPIES:
            return self._entropy(term)
        if isinstance(term, Operation) and term.name == "occurs":
            return compare(self.value(term.arguments[0], outcome), "=", 1)
        new = terms.map_children(term, lambda child: self.value(child, outcome))
        if isinstance(new, terms.Multiply) and ZERO in new.factors:
            # A zero must not hide that a factor has no value.
            return ZERO if all(map(_is_total, new.factors)) else new
        return folded(new)

    def _mean(self, mean: Expectation, outcome: Outcome) -> Term:
        model, (body, conditions) = self.model, conditioned(mean)
        given = [each for each in conditions if not model.is_event(each)]
        key = tuple(self.value(each, outcome) for each in given)
        if mean.given or any(
            model.law(x) or model.is_motion(x) for x in model.mentioned(*conditions)
        ):
            raise NoExpansion("what an expectation is conditional on is not known")
        if any(terms.children(each) for each in key):
            raise NullCondition
        if (mean, key) not in self._means:
            event = indicator(terms.all_of(c for c in conditions if c not in given))
            table = [
                (
                    each,
                    times(weight, self.value(event, each)) if conditions[len(given) :] else weight,
                )
                for each, weight in self.outcomes(model.mentioned(mean))
                if tuple(self.value(condition, each) for condition in given) == key
            ]
            if (whole := plus(weight for _, weight in table)) == ZERO:
                raise NullCondition
            top = plus(times(w, self.value(body, each)) for each, w in table if w != ZERO)
            found = folded(top / whole)
            self._means[mean, key] = Expectation(found) if model.variables(found) else found
        return self._means[mean, key]

    def _entropy(self, entropy: Operation) -> Term:
        plain = entropy.name == "entropy" or all(map(self.model.entry, entropy.arguments))
        chances = self.law(entropy.arguments)
        if not plain or any(
            terms.children(x) or self.model.variables(x) for key in chances for x in key
        ):
            raise NoExpansion("an entropy in it is not known")
        return plus(times(as_term(-1), p, terms.call("ln", p)) for p in chances.values())

    def law(self, parts: Sequence[Term]) -> dict[tuple[Term, ...], Term]:
        table = self.outcomes(self.model.mentioned(*parts))
        weights: dict[tuple[Term, ...], list[Term]] = {}
        for outcome, weight in table:
            weights.setdefault(tuple(self.value(part, outcome) for part in parts), []).append(
                weight
            )
        whole = plus(weight for _, weight in table)
        return {key: folded(plus(each) / whole) for key, each in weights.items()}

    def described(self, values: Mapping[Symbol, Term]) -> dict[str, str]:
        """The probability of each outcome, group by group."""
        found: dict[str, str] = {}
        shown: set[Term] = set()
        for table in self.tables:
            if shown.isdisjoint(table[0][0]):
                variables = sorted(self.outcomes(frozenset(table[0][0]))[0][0], key=repr)
                shown.update(variables)
                chances: dict[str, list[Term]] = {}
                for key, chance in self.law(variables).items():
                    pairs = zip(
                        variables, (tidy(terms.substitute(v, values)) for v in key), strict=True
                    )
                    event = ", ".join(self._written(*pair) for pair in pairs)
                    chances.setdefault(event, []).append(tidy(terms.substitute(chance, values)))
                found |= {f"P({e})": _plain(plus(p)) for e, p in chances.items() if plus(p) != ZERO}
        return found

    def _written(self, variable: Term, value: Term) -> str:
        if self.model.has(variable, "event"):
            return to_latex(variable) + ("" if value == ONE else "^{c}")
        return f"{to_latex(variable)} = {_plain(value)}"


def _plain(value: Term) -> str:
    return str(value.value) if isinstance(value, terms.Number) else to_latex(value)


def _is_total(term: Term) -> bool:
    return not any(
        isinstance(n, terms.Call | terms.Divide | terms.Power) for n in terms.subterms(term)
    )


def built(
    plan: Plan,
    groups: Sequence[Variables],
    model: RandomModel,
    facts: Sequence[Term],
    pool: Sequence[Term],
) -> Space | None:
    """`facts` hold at every outcome. With a `pool`, every variable takes its values from that."""
    variables = sorted(frozenset[Term]().union(*groups), key=repr)
    levels = plan.points or (3 if len(variables) < 5 else 2)
    space = Space(model, [], [])
    values = {x: _values(x, plan, levels, model, facts, pool) for x in variables}
    for group in groups:
        members = sorted(group, key=repr)
        name = ",".join(_law_name(x, model) for x in members)
        chance = Random(f"{plan} {name}")
        cells = [*product(*(values[x] for x in members))]
        if plan == PARITY:
            cells = [cells[at] for at in (0, 3, 5, 6)] if len(cells) == 8 else []
        elif plan.points:
            cells = [*dict.fromkeys(_few(members, values, plan, chance))]
        table: Table = []
        for at, cell in enumerate(cells, 1):
            outcome = dict(zip(members, cell, strict=True))
            own = (
                f
                for f in facts
                if model.mentioned(f) <= group and Expectation not in map(type, terms.subterms(f))
            )
            if any(truth(space.value(fact, outcome)) is False for fact in own):
                continue
            weight = as_term(chance.randint(1, 9 if not plan.points else 1 + 2 * (plan.seed > 0)))
            if plan.open_weights:
                weight = Symbol(f"w^{{[{name};{at}]}}")
                space.conditions.append(compare(weight, ">" if plan.points else ">=", 0))
            table.append((outcome, weight))
        if not table:
            return None
        space.tables.append(table)
    return space


def _law_name(variable: Term, model: RandomModel) -> str:
    """The same for the members of an iid sample."""
    return family_of(variable) if model.has(variable, "iid") else to_latex(variable)


def _values(
    x: Term,
    plan: Plan,
    levels: int,
    model: RandomModel,
    facts: Sequence[Term],
    pool: Sequence[Term],
) -> list[Term]:
    name = _law_name(x, model)
    if model.has(x, "event"):
        return [ONE, ZERO]
    if pool:
        return [*pool[: max(levels, len(pool) - 2)]]
    if plan.open_values:
        return [Symbol(f"v^{{[{name};{at}]}}") for at in range(levels)]
    own = [fact for fact in facts if model.mentioned(fact) == {x} == model.variables(fact)]
    allowed = [
        value
        for value in map(as_term, _VALUES)
        if all(truth(tidy(replaced(f, {x: value}))) is not False for f in own)
    ]
    allowed = allowed[: levels + 2 * abs(plan.seed) + (4 if not plan.points else 0)]
    return Random(f"{plan} {name}").sample(allowed, min(levels, len(allowed)))


def _few(
    members: Sequence[Term], values: Mapping[Term, Sequence[Term]], plan: Plan, chance: Random
) -> Iterator[tuple[Term, ...]]:
    """A few outcomes. Some variables repeat a value, so that conditioning on them tells little."""
    repeats = plan.seed > 0 and plan.points > 2 and len(members) > 1
    for at in range(plan.points if all(values[x] for x in members) else 0):
        yield tuple(
            values[x][
                (chance.randrange(2) if repeats and chance.random() < 0.6 else at) % len(values[x])
            ]
            for x in members
        )
