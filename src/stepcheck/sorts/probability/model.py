"""The random variables of a claim: their laws, and what is stated of their independence."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import NamedTuple, TypeAlias

from stepcheck import terms
from stepcheck.latex import ReadError, read
from stepcheck.sorts.probability.distributions import Distribution
from stepcheck.terms import Apply, Declared, Expectation, Indexed, Operation, Symbol, Term

Variables: TypeAlias = frozenset[Term]

CHANCE = ("random", "event", "brownian")
ENTROPIES = ("entropy", "differential entropy")
OF_LAWS = (*ENTROPIES, "relative entropy", "density", "characteristic")
FUTURE = "^{>}"  # marks the increments of a Brownian motion after a given time
_NAME = re.compile(r"(?P<stem>.+?)_\{(?P<below>.*?)\}(?P<label>\^\{.*\})?")
_COUNTERS = frozenset(map(Symbol, "ijklmnt"))
_NONE: Variables = frozenset()


def split(name: str) -> tuple[str, tuple[Term, ...]]:
    """The family of a name, and the indices in its subscript."""
    if (found := _NAME.fullmatch(name)) is None:
        return name, ()
    try:
        indices = tuple(read(piece) for piece in found["below"].split(","))
    except ReadError:
        indices = ()
    return found["stem"] + (found["label"] or ""), indices


def family_of(variable: Term) -> str:
    name = str(getattr(variable, "name", ""))
    return split(name)[0]


@dataclass(frozen=True)
class RandomName:
    """What is declared of a name. One with an `index` stands for all the members of its family."""

    law: Distribution | None = None
    index: Symbol | None = None
    marks: frozenset[str] = frozenset()

    @property
    def independent(self) -> bool:
        return not self.marks.isdisjoint(("iid", "independent members"))


class Independence(NamedTuple):
    groups: tuple[Variables, ...]
    given: Variables = _NONE


@dataclass(frozen=True)
class RandomModel:
    """With `separate`, variables are independent unless they are the `coupled` pair.

    That is one joint law among those that the declarations allow, so it can only refute.
    """

    entries: Mapping[str, RandomName]
    brownian: frozenset[str] = frozenset()
    independences: tuple[Independence, ...] = ()
    covariances: Mapping[Variables, Term] = field(
        default_factory=dict
    )  # per unit of time, for motions
    processes: frozenset[str] = frozenset()  # those that an equation drives
    unit: Term | None = None
    separate: bool = False
    coupled: tuple[Term, Term] | None = None
    _found: dict[Term, Variables] = field(default_factory=dict, init=False, compare=False)

    def entry(self, node: Term) -> RandomName | None:
        if not isinstance(node, Symbol | Indexed):
            return None
        return self.entries.get(node.name) or self.entries.get(family_of(node))

    def law(self, variable: Term) -> Distribution | None:
        entry = self.entry(variable)
        if entry is None or entry.law is None or entry.index is None:
            return entry.law if entry else None
        assert isinstance(variable, Symbol | Indexed)
        indices = variable.indices if isinstance(variable, Indexed) else split(variable.name)[1]
        values = {entry.index: indices[0]} if indices else {}
        return Distribution.of(terms.substitute(entry.law.term, values))

    def has(self, variable: Term, mark: str) -> bool:
        return bool((entry := self.entry(variable)) and mark in entry.marks)

    def is_motion(self, node: Term) -> bool:
        return str(getattr(node, "name", "")).removesuffix(FUTURE) in self.brownian

    def is_gaussian(self, variable: Term) -> bool:
        law = self.law(variable)
        return self.is_motion(variable) or bool(law and law.row.name == "normal")

    def variables(self, term: Term) -> Variables:
        """Those on which its value depends. A whole Brownian motion counts as one."""
        if (found := self._found.get(term)) is None:
            found = self._found[term] = self._variables(term)
        return found

    def _variables(self, term: Term) -> Variables:
        if self.entry(term):
            return frozenset((term,))
        parts = terms.children(term)
        if isinstance(term, Expectation):
            conditions = conditioned(term)[1]
            parts = [term.body] if term.given else [c for c in conditions if not self.is_event(c)]
        elif isinstance(term, Operation) and term.name in ("conditional", *OF_LAWS):
            parts = parts[1:] if term.name == "conditional" else []
        is_path = isinstance(term, Apply) and (self.is_motion(term) or term.name in self.processes)
        own = [Symbol(term.name)] if is_path and isinstance(term, Apply) else []
        return _NONE.union(own, *map(self.variables, parts))

    def mentioned(self, *parts: Term) -> Variables:
        """All that occur, inside expectations too."""
        nodes = (node for part in parts for node in terms.subterms(part))
        named = (node for node in nodes if isinstance(node, Symbol | Indexed | Apply))
        return _NONE.union(*map(self.variables, named))

    def members(self, term: Term) -> list[Indexed]:
        """The members of a family that occur with a letter in their index."""
        return [each for each in self.mentioned(term) if isinstance(each, Indexed)]

    def is_event(self, condition: Term) -> bool:
        if isinstance(condition, Operation):
            return condition.name == "occurs"
        return isinstance(condition, terms.Relation | terms.Logic | terms.Member)

    def parents(self, variable: Term) -> Variables:
        law = self.law(variable)
        return self.variables(law.term) if law else _NONE

    def ancestors(self, variables: Iterable[Term]) -> Variables:
        found = _NONE.union(*map(self.parents, variables))
        while more := _NONE.union(*map(self.parents, found)) - found:
            found |= more
        return found

    def independent(self, these: Variables, those: Variables, given: Variables = _NONE) -> bool:
        """Whether the statements say that the two sets are independent, given the third."""
        these, those = these - given, those - given
        if not these or not those:
            return True
        if these & those:
            return False
        if any(self.covariance(a, b) not in (None, terms.ZERO) for a in these for b in those):
            return False
        if not self.processes.isdisjoint(map(family_of, these | those)):
            return False
        if self.separate:
            pair = self.coupled
            return not (pair and {*pair} & these and {*pair} & those)
        every = these | those | given
        if self._is_sample(every - given if given <= self.ancestors(these) else every):
            return True
        if all(map(self.is_motion, every)):
            return all(self.covariance(a, b) == terms.ZERO for a in these for b in those | given)
        return any(self._separates(fact, these, those, given) for fact in self.independences)

    def _is_sample(self, variables: Variables) -> bool:
        """Whether they are distinct members of one family of independent variables."""
        entries = [self.entry(each) for each in variables]
        named = all(isinstance(each, Symbol) for each in variables)
        one = len({*map(family_of, variables)}) == 1
        return named and one and all(e and e.index and e.independent for e in entries)

    def _separates(
        self, fact: Independence, these: Variables, those: Variables, given: Variables
    ) -> bool:
        if not fact.given <= given:
            return False
        places = {x: self.place(x, fact) for x in (these | those | given) - fact.given}
        if None in places.values():
            return False
        shared = {places[x] for x in these} & {places[x] for x in those}
        members = (frozenset(x for x in places if places[x] == at) for at in shared)
        return all(not fact.given and self._is_sample(each) for each in members)

    def place(self, variable: Term, fact: Independence) -> int | None:
        """The group that holds the variable, or its whole family."""
        for at, group in enumerate(fact.groups):
            if variable in group:
                return at
        stem = family_of(variable).removesuffix(FUTURE)
        for at, group in enumerate(fact.groups):
            whole = (
                x
                for x in group
                if not isinstance(x, Symbol) or split(x.name)[1] in ((), (Symbol("t"),))
            )
            if stem in map(family_of, whole):
                return at
        return None

    def covariance(self, one: Term, other: Term) -> Term | None:
        """Of two distinct normal variables or Brownian motions, if they are jointly normal."""
        stems = [
            Symbol(x.name.removesuffix(FUTURE)) if isinstance(x, Symbol) else x
            for x in (one, other)
        ]
        if (stems[0] == one) != (stems[1] == other):
            return terms.ZERO
        if stated := self.covariances.get(frozenset(stems)):
            return stated
        pair = [frozenset((stem,)) for stem in stems]
        if any(self._separates(fact, pair[0], pair[1], _NONE) for fact in self.independences):
            return terms.ZERO
        return None

    def unrelated(self, variables: Variables) -> Iterator[tuple[Term, Term]]:
        """The pairs of whose joint law nothing is stated."""
        roots = sorted((x for x in variables if not self.parents(x)), key=repr)
        for one, other in combinations(roots, 2):
            stated = frozenset((one, other)) in self.covariances
            if not stated and not self.independent(frozenset((one,)), frozenset((other,))):
                yield one, other


def conditioned(mean: Expectation) -> tuple[Term, tuple[Term, ...]]:
    if isinstance(mean.body, Operation) and mean.body.name == "given":
        return mean.body.arguments[0], mean.body.arguments[1:]
    return mean.body, ()


def model_of(declarations: Iterable[Declared], parts: Iterable[Term]) -> RandomModel:
    """`parts` are the formulas, in which a name may be used as an event."""
    entries: dict[str, RandomName] = {}
    brownian: set[str] = set()
    independences: list[Independence] = []
    covariances: dict[Variables, Term] = {}

    def note(subject: Term, law: Distribution | None = None, marks: Iterable[str] = ()) -> None:
        subject = as_member(subject)
        name, index = str(getattr(subject, "name", "")), None
        if isinstance(subject, Indexed) and isinstance(subject.indices[0], Symbol):
            index = subject.indices[0]
        old = entries.get(name, RandomName())
        entries[name] = RandomName(law or old.law, index or old.index, old.marks.union(marks))

    def as_member(subject: Term) -> Term:
        if not isinstance(subject, Symbol):
            return subject
        stem, indices = split(subject.name)
        counts = len(indices) == 1 and indices[0] in _COUNTERS
        return Indexed(stem, indices) if counts else subject

    for fact in declarations:
        subject = fact.subject
        marks = [each.name for each in fact.parameters if isinstance(each, Operation)]
        law = next(filter(None, map(Distribution.of, fact.parameters)), None)
        if fact.sort == "brownian":
            name = str(getattr(subject, "name", ""))
            numbered = isinstance(subject, Symbol) and name[-2:-1].isdigit()
            brownian.add(name if numbered else family_of(subject))
        elif isinstance(subject, Operation) and subject.name == "independent":
            groups = (frozenset(map(as_member, terms.children(g))) for g in subject.arguments)
            independences.append(Independence(tuple(groups), frozenset(fact.parameters)))
        elif isinstance(subject, Operation):
            for member, own in zip(
                subject.arguments, _marginals(subject, law, covariances), strict=True
            ):
                note(member, own, () if own else ("unknown law",))
        else:
            note(subject, law, [*marks, *["event"] * (fact.sort == "event")])
    for node in (node for part in parts for node in terms.subterms(part)):
        if isinstance(node, Operation) and node.name == "occurs":
            (event,) = node.arguments
            if not RandomModel(entries).entry(event):
                note(event, marks=("event",))
    model = RandomModel(entries, frozenset(brownian))
    for member in (
        x for fact in independences for group in (*fact.groups, fact.given) for x in group
    ):
        if not model.entry(member) and family_of(member) not in brownian:
            note(member)
    for stem in brownian:
        entries.pop(stem, None)
    return RandomModel(entries, frozenset(brownian), tuple(independences), covariances)


def _marginals(
    vector: Operation, law: Distribution | None, covariances: dict[Variables, Term]
) -> list[Distribution | None]:
    """Of a list of variables that is normal, with its mean and covariance matrix written out."""
    names, size = vector.arguments, len(vector.arguments)
    if law is None or law.row.name != "normal":
        return [None] * size
    means, spreads = (
        [e for row in terms.children(m) for e in terms.children(row)] for m in law.parameters
    )
    means = [terms.ZERO] * size if law.parameters[0] == terms.ZERO else means
    if (len(means), len(spreads)) != (size, size * size):
        return [None] * size
    for i, j in combinations(range(size), 2):
        covariances[frozenset((names[i], names[j]))] = spreads[i * size + j]
    return [replace(law, parameters=(means[i], spreads[i * size + i])) for i in range(size)]
