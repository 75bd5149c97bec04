"""Differentials: Itô's lemma where there is Brownian motion, and the chain rule elsewhere.

Every differential becomes a linear form in a few basic ones. With noise these are `dt` and the
Brownian increments, which multiply by Itô's table, and a process with no stated dynamics has
unknown coefficients. An equation between forms in independent differentials holds term by term.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import combinations
from itertools import product as pairs
from typing import TypeAlias

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.infer.inversion import degree
from stepcheck.infer.noises import has_factor_d, is_brownian, under_differentials, with_processes
from stepcheck.infer.problem import (
    Fact,
    InferenceProblem,
    OutOfReach,
    PremiseUse,
    definition,
    gap,
    node_types,
)
from stepcheck.meaning.atoms import applications
from stepcheck.meaning.context import Context
from stepcheck.terms import (
    ONE,
    ZERO,
    Differential,
    Relation,
    Symbol,
    Term,
    by_name,
    children,
    compare,
    free_symbols,
    is_equation,
    map_children,
    product,
    substitute,
    symbols_of,
    total,
)

Form: TypeAlias = Mapping[Symbol, Term]  # the coefficient of each basic differential
Correlation: TypeAlias = Callable[[Symbol, Symbol], Term]

_ITO = PremiseUse("", "by Itô's lemma")
_CHAIN_RULE = PremiseUse("", "taking differentials")


def expansion(
    function: Term, forms: Mapping[Symbol, Form], step: Symbol, correlation: Correlation
) -> Form:
    """Itô's lemma, given the differential of each moving letter. `step` is `dt`, and the product
    of two basic differentials is their `correlation` times `dt`.
    """
    slopes = {letter: differentiate(function, letter) for letter in forms}
    parts: dict[Symbol, list[Term]] = {}
    for letter, form in forms.items():
        for basic, size in form.items():
            parts.setdefault(basic, []).append(product((slopes[letter], size)))
    for one, other in pairs(forms, repeat=2):
        sizes = pairs(forms[one].items(), forms[other].items())
        covariance = total(product((a, b, correlation(u, v))) for (u, a), (v, b) in sizes)
        if covariance != ZERO and (bend := differentiate(slopes[one], other)) != ZERO:
            parts.setdefault(step, []).append(bend * covariance / 2)
    return {basic: total(each) for basic, each in parts.items()}


def has_differentials(problem: InferenceProblem) -> bool:
    return any(Differential in node_types(statement) for statement in problem.statements)


class Dynamics:
    """How each letter of a problem moves."""

    def __init__(self, problem: InferenceProblem, context: Context) -> None:
        if any(has_factor_d(statement) for statement in problem.statements):
            raise OutOfReach("$d$ was read both as a factor and as a differential")
        self.time = Symbol(context.time)
        self.step = _basic(self.time)
        self.problem = problem = with_processes(problem, context)
        bodies = [body for each in problem.statements for body in under_differentials(each)]
        self.moving = {body for body in bodies if isinstance(body, Symbol)} | {self.time}
        self.independent = {
            variable
            for body in bodies
            for node in applications(body)
            for variable in problem.own.get(node.name, ())
        }
        self.moving |= self.independent
        self.stated: dict[Symbol, Fact] = {}
        self.defined: dict[Symbol, Fact] = {}
        for fact in reversed(problem.facts):
            if letter := _subject(fact.statement):
                self.stated[letter] = fact
            elif (found := definition(fact)) and not under_differentials(fact.statement):
                self.defined[found[0]] = fact
        letters = symbols_of(s for s in problem.statements if not isinstance(s, terms.Declared))
        brownian = [x for x in by_name(letters) if is_brownian(x.name, context)]
        self.brownian = frozenset(brownian)
        self.noises = [x for x in brownian if not self._is_shifted(x)]
        if brownian:
            self.moving |= {x for x in problem.symbols if f"_{{{context.time}}}" in x.name}
            self.moving |= self.brownian
        self.unknown: set[Symbol] = set()
        self._forms: dict[Symbol, tuple[Form, frozenset[PremiseUse]]] = {}
        self._open: list[Symbol] = []
        self._spent: list[Fact] = []
        self._correlations: dict[Symbol, None] = {}

    def without_differentials(self, conclusion: Term | None = None) -> InferenceProblem:
        problem = self.problem
        used: set[PremiseUse] = set(problem.uses)
        conclusion = self._reduced(conclusion or problem.conclusion, used)
        facts: list[Fact] = []
        for fact in sorted(problem.facts, key=lambda fact: fact not in self.stated.values()):
            if letter := _subject(fact.statement):
                self._form(letter, set())
            facts += [] if fact in self._spent else self._termwise(fact)
        for fact in problem.facts:
            moving = [x for x in free_symbols(fact.statement) if x in self.moving]
            is_plain = is_equation(fact.statement) and not under_differentials(fact.statement)
            if is_plain and moving[1:] and fact not in self._spent and self.unknown & {*moving}:
                changes = map_children(fact.statement, Differential)
                facts += self._termwise(Fact(changes, fact.uses))
        facts += [fact for fact in self._spent if not under_differentials(fact.statement)]
        facts += [Fact(compare(rho**2, "<=", 1)) for rho in self._correlations]
        return replace(problem, conclusion=conclusion, facts=tuple(facts), uses=frozenset(used))

    def _is_shifted(self, noise: Symbol) -> bool:
        """Whether it is another Brownian motion with a drift, as after a change of measure."""
        if noise in self.stated or noise in self.defined:
            return True
        for fact in self.problem.facts:
            first = self.stated.get(_subject(fact.statement) or noise, fact)
            if noise in free_symbols(fact.statement) - free_symbols(first.statement):
                return not self.brownian.isdisjoint(free_symbols(first.statement))
        return False

    def _correlation(self, one: Symbol, other: Symbol) -> Term:
        if not self.brownian or self.step in (one, other):
            return ZERO
        if one == other:
            return ONE
        rho = Symbol(r"\operatorname{corr}(" + ", ".join(sorted((one.name, other.name))) + ")")
        self._correlations[rho] = None
        return rho

    def _form(self, letter: Symbol, used: set[PremiseUse]) -> Form:
        if letter not in self._forms:
            own: set[PremiseUse] = set()
            self._open.append(letter)
            self._forms[letter] = self._new_form(letter, own), frozenset(own)
            self._open.pop()
        used |= self._forms[letter][1]
        return self._forms[letter][0]

    def _new_form(self, letter: Symbol, used: set[PremiseUse]) -> Form:
        if letter in self.noises or (letter == self.time and self.brownian):
            return {_basic(letter): ONE}
        if self._open.count(letter) > 1:
            raise OutOfReach(f"the differential of ${letter.name}$ is given in terms of itself")
        if fact := self.stated.get(letter):
            value = self._expanded(children(fact.statement)[1], used)
            if (parts := self._parts(value)) and parts[0] == ZERO:
                self._spent.append(fact)
                used |= fact.uses
                return parts[1]
        if (fact := self.defined.get(letter)) and (
            form := self._of(children(fact.statement)[1], used)
        ):
            self._spent.append(fact)
            used |= fact.uses
            return form
        if letter not in self.moving:
            return {}
        self.unknown.add(letter)
        if not self.brownian:
            return {_basic(letter): ONE}
        basics = (self.step, *map(_basic, self.noises))
        return {b: Symbol(rf"[{b.name}] \, d{letter.name}") for b in basics}

    def _of(self, function: Term, used: set[PremiseUse]) -> Form:
        letters = (
            x for x in by_name(free_symbols(function)) if x not in self._open or x in self.moving
        )
        forms = {x: form for x in letters if (form := self._form(x, used))}
        if not isinstance(function, Symbol) and forms:
            used.add(_ITO if self.brownian else _CHAIN_RULE)
        return expansion(function, forms, self.step, self._correlation)

    def _expanded(self, term: Term, used: set[PremiseUse]) -> Term:
        if isinstance(term, Differential):
            if under_differentials(term.body):
                raise OutOfReach("a differential of a differential is not taken")
            return _sum(self._of(term.body, used))
        if isinstance(term, terms.Expectation | terms.Binder):
            return term
        return map_children(term, lambda child: self._expanded(child, used))

    def _parts(self, value: Term) -> tuple[Term, Form] | None:
        """The finite part and the form of a polynomial in the basic differentials."""
        basics = [b for b in map(_basic, by_name(self.moving)) if b in free_symbols(value)]
        degrees = [degree(value, basic) for basic in basics]
        if None in degrees:
            return None
        slopes = {basic: differentiate(value, basic) for basic in basics}
        if not self.brownian and any(free_symbols(s) & {*basics} for s in slopes.values()):
            return None
        zeros = dict.fromkeys(basics, ZERO)
        form = {basic: _at(slope, zeros) for basic, slope in slopes.items()}
        for one, other in (*combinations(basics, 2), *zip(basics, basics, strict=True)):
            if (bend := _at(differentiate(slopes[one], other), zeros)) != ZERO:
                share = product((bend / 2 if one == other else bend, self._correlation(one, other)))
                form[self.step] = total((form.get(self.step, ZERO), share))
        return _at(value, zeros), form

    def _reduced(self, statement: Term, used: set[PremiseUse]) -> Term:
        if not isinstance(statement, Relation):
            return map_children(statement, lambda part: self._reduced(part, used))

        def side(term: Term) -> Term:
            value = self._expanded(term, used)
            if value is term or not self.brownian:
                return value
            if (parts := self._parts(value)) is None:
                raise OutOfReach("a stochastic differential stands under a division or a function")
            return total((parts[0], _sum(parts[1])))

        return map_children(statement, side)

    def _termwise(self, fact: Fact) -> Iterator[Fact]:
        if not under_differentials(fact.statement):
            yield fact
            return
        used = set(fact.uses)
        statement = self._reduced(fact.statement, used)
        parts = self._parts(gap(statement)) if is_equation(statement) else None
        free = {*map(_basic, self.independent)}
        if parts and (self.brownian or parts[1].keys() <= free):
            variables = () if self.brownian else fact.variables
            for part in (parts[0], *parts[1].values()):
                yield Fact(compare(part, "=", 0), frozenset(used), variables)
        else:
            yield Fact(statement, frozenset(used))


def _basic(letter: Symbol) -> Symbol:
    return Symbol(f"d{letter.name}")


def _sum(form: Form) -> Term:
    return total(product((size, basic)) for basic, size in form.items())


def _at(term: Term, zeros: Mapping[Symbol, Term]) -> Term:
    def tidy(node: Term) -> Term:
        match node:
            case terms.Add(parts):
                return total(parts)
            case terms.Multiply(factors):
                return product(factors)
            case terms.Negate(inner) | terms.Divide(inner) if inner == ZERO:
                return ZERO
        return node

    return terms.rewrite(substitute(term, zeros), tidy)


def _subject(statement: Term) -> Symbol | None:
    """The `X` of `dX = ...`."""
    match statement:
        case Relation("=", Differential(Symbol() as letter), right):
            return None if letter in under_differentials(right) else letter
    return None
