"""Turn an equation into one in plain letters, in which it can only be moved about.

A function's value becomes a letter. A finite sum is written out at a small size. An integral, an
infinite sum or an expectation becomes a weighted sum of its body at two unknown points, which is
linear and nothing more. So two long lines agree exactly when their changed parts do, also under
an operator. Spans are kept, for the search for a slip.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

from stepcheck import terms
from stepcheck.documents.following.variation import Variation, subscript_letters, with_plain_members
from stepcheck.infer import OutOfReach
from stepcheck.infer.problem import PLAIN
from stepcheck.infer.prolongation import canonical
from stepcheck.latex import to_latex
from stepcheck.meaning.definitions import unplaced
from stepcheck.meaning.names import unknowns
from stepcheck.meaning.spellings import Named, indices_of, letters_of, spelling_of, with_indices
from stepcheck.terms import (
    Apply,
    Call,
    Integral,
    Symbol,
    Term,
    as_term,
    call,
    children,
    free_symbols,
    map_children,
    rational_value,
    substitute,
    subterms,
)

STEPS = ("sign", "floor", "ceil", "heaviside")  # too flat to be tested at two points
_LATER = re.compile(r"\+|^[sTu]$|\\tau")
_MOST_NODES = 2500
_LONGEST_SUM = 12
_INFINITY = Symbol(r"\infty")
_KINK = Symbol(r"\mathrm{kink}")


class Flat(NamedTuple):
    """`remarks` say in what way less is checked than was stated."""

    equation: Term
    remarks: frozenset[str]


@dataclass(frozen=True)
class _Place:
    """The values of the bound variables, and within an expectation, of the outcome."""

    values: Mapping[str, Term] = field(default_factory=dict)
    outcome: str = ""
    hidden: str = ""  # the point of an operator whose body does not show its variable
    within: frozenset[str] = frozenset()  # the functions whose arguments these are

    def at(self, variable: Symbol, value: Term, body: Term, variation: Variation) -> "_Place":
        names = unknowns(body)
        shown = variable in free_symbols(body) or any(
            variable.name in subscript_letters(name) or variable in variation.own.get(name, ())
            for name in names
        )
        hidden = self.hidden if shown else f"{self.hidden}{_spelled(value)}"
        return replace(self, values={**self.values, variable.name: value}, hidden=hidden)


def flattened(equation: Term, variation: Variation, larger: int = 0) -> Flat:
    """Raises `OutOfReach`. `larger` is added to the length of each finite sum."""
    flattener = _Flattener(variation)
    least = min((count for _, count in variation.counts), default=0)
    counts = {name: as_term(n + larger * (n > least or n > 2)) for name, n in variation.counts}
    plain = flattener.flat(variation.differentiated(with_plain_members(equation)), _Place(counts))
    if flattener.counted:
        flattener.remarks.add("for small numbers of terms")
    return Flat(plain, frozenset(flattener.remarks))


@lru_cache(maxsize=4096)
def _spelled(term: Term) -> str:
    return term.name if isinstance(term, Symbol) else to_latex(canonical(unplaced(term)))


class _Flattener:
    def __init__(self, variation: Variation) -> None:
        self.variation = variation
        self.counts = dict(variation.counts)
        self.remarks: set[str] = set()
        self.counted = False
        self.nodes = 0

    def flat(self, term: Term, place: _Place) -> Term:
        self.nodes += 1
        if self.nodes > _MOST_NODES:
            raise OutOfReach("it is too long to write out")
        if isinstance(term, terms.Number):
            return term
        found = self._flat(term, place)
        return found if found.span == term.span else replace(found, span=term.span)

    def _flat(self, term: Term, place: _Place) -> Term:
        match term:
            case Apply("E_{t}", (body,), (0,)):
                return self._mean(terms.Expectation(body, given="t"), place)
            case Symbol() | Apply():
                return self._named(term, place)
            case terms.Constant("infinity"):
                return _INFINITY
            case Call("max" | "min" as name, (one, other)):
                # On one side of a kink a slip in the other branch would not show.
                a, b = self.flat(one, place), self.flat(other, place)
                gap = _KINK * call("abs", a - b)
                return (a + b + (gap if name == "max" else -gap)) / 2
            case Call(name, arguments) if name in STEPS:
                inside = (Symbol(_spelled(self.flat(each, place))) for each in arguments)
                return Symbol(to_latex(Call(name, tuple(inside))))
            case terms.Cases(values, conditions, otherwise):
                marks = [self._opaque(each, place) for each in conditions]
                parts = [self.flat(v, place) * mark for v, mark in zip(values, marks, strict=True)]
                rest = [self.flat(otherwise, place) * (1 - terms.total(marks))] if otherwise else []
                return terms.total([*parts, *rest])
            case terms.Sum() | terms.Product() | Integral():
                return self._accumulated(term, place)
            case terms.Evaluated(body, variable, lower, upper) if upper != variable:
                ends = [self.flat(end, place) for end in (upper, lower) if end is not None]
                top, *bottom = (self._value(body, variable, end, place) for end in ends)
                return top - bottom[0] if bottom else top
            case terms.Limit(body, variable, target):
                near = Symbol(rf"\to {_spelled(self.flat(target, place))}")
                self.remarks.add("taking the limits to exist")
                return self._value(body, variable, near, place)
            case terms.Expectation():
                return self._mean(term, place)
            case terms.Extremum():
                return self._extremum(term, place)
            case terms.Differential(body) if not isinstance(body, Named):
                return self._opaque(term, place)
            case terms.Differential(body):
                return Symbol(f"d{_spelled(self.flat(body, place))}")
            case terms.PlusMinus(operand):
                self.remarks.add("with the upper signs")
                return self.flat(operand, place)
            case terms.Dots():
                raise OutOfReach("terms are left out")
        if type(term) in PLAIN:
            return map_children(term, lambda part: self.flat(part, place))
        return self._opaque(term, place)

    def _named(self, node: Symbol | Apply, place: _Place) -> Term:
        if isinstance(node, Symbol) and node.name in place.values:
            self.counted |= node.name in self.counts
            return place.values[node.name]
        variation = self.variation
        is_own = node.name in place.within
        value = None if is_own else variation.as_path(node) or variation.as_call(node)
        value = value or (node if isinstance(node, Apply) else None)
        if value is None:
            return Symbol(self._marked(self._member(node.name, place), node.name, place))
        inner = replace(place, within=place.within | {value.name, node.name})
        arguments = tuple(self.flat(each, inner) for each in value.arguments)
        name = self._member(value.name, place)
        if any(value.orders) or arguments != self.variation.own.get(value.name):
            spelled = tuple(Symbol(_spelled(each)) for each in arguments)
            name = to_latex(Apply(name, spelled, value.orders))
        return Symbol(self._marked(name, value.name, place))

    def _member(self, name: str, place: _Place) -> str:
        """The name with the bound variables put into its subscript."""
        running = subscript_letters(name) & place.values.keys()
        indices = indices_of(name)
        if indices and (running or any(map(children, indices))) and running <= letters_of(indices):
            self.counted |= not running.isdisjoint(self.counts)
            values = {Symbol(letter): place.values[letter] for letter in running}
            return with_indices(name, [canonical(substitute(each, values)) for each in indices])
        points = (_spelled(place.values[letter]) for letter in sorted(running - self.counts.keys()))
        return "|".join((name, *points))

    def _marked(self, name: str, written: str, place: _Place) -> str:
        name += f"|{place.hidden}" if place.hidden else ""
        is_random = place.outcome and written not in self.variation.steady
        return f"{name}|{place.outcome}" if is_random else name

    def _opaque(self, term: Term, place: _Place) -> Term:
        letters = sorted(free_symbols(term), key=str)
        names = (_spelled(self.flat(letter, place)) for letter in letters)
        changed = [name for name, letter in zip(names, letters, strict=True) if name != letter.name]
        return Symbol("|".join((to_latex(term), *changed)))

    def _value(self, body: Term, variable: Symbol, point: Term, place: _Place) -> Term:
        return self.flat(body, place.at(variable, point, body, self.variation))

    def _accumulated(self, node: terms.Sum | terms.Product | Integral, place: _Place) -> Term:
        body, variable = node.body, node.variable
        ends = [self.flat(end, place) for end in (node.lower, node.upper) if end is not None]
        is_integral = isinstance(node, Integral)
        numbers = [int(n) for n in map(rational_value, ends) if n is not None and n == int(n)]
        if not is_integral and len(numbers) == 2 and numbers[1] - numbers[0] < _LONGEST_SUM:
            indices = range(numbers[0], numbers[1] + 1)
            parts = [self._value(body, variable, as_term(index), place) for index in indices]
            return (terms.Add if isinstance(node, terms.Sum) else terms.Multiply)(
                (*parts, as_term(int(isinstance(node, terms.Product))))
            )
        kind = r"\int" if is_integral else r"\sum"
        self.remarks.add(f"taking {'integrals' if is_integral else 'sums'} only to be linear")
        points = (Symbol(rf"\xi_{{{kind} {at}}}") for at in (1, 2))
        first, second = (self._value(body, variable, point, place) for point in points)
        lower, upper = ends or (terms.ZERO, Symbol(f"{kind} {variable.name}"))
        lower = lower if is_integral else lower - 1
        weight = Symbol(f"{kind}^{_spelled(upper)}") - Symbol(f"{kind}^{_spelled(lower)}")
        if isinstance(node, terms.Product):
            return first ** (upper - lower - weight) * second**weight
        return (upper - lower - weight) * first + weight * second

    def _mean(self, node: terms.Expectation, place: _Place) -> Term:
        names = unknowns(node.body)
        dated = {name for name in names if "t" in subscript_letters(name)}
        flattener = self
        if "t" in (node.given, node.measure) and dated and names.isdisjoint(self.variation.own):
            # In discrete time, all is known at t but what has another date, such as t + 1.
            later = {n for n in names if _LATER.search(spelling_of(n).subscript)}
            is_discrete = not any(isinstance(n, terms.Differential) for n in subterms(node))
            if is_discrete and not later:
                self.remarks.add("taking what is dated t to be known at t")
                return self.flat(node.body, place)
            if is_discrete:
                flattener = _Flattener(replace(self.variation, steady=names - later))
        self.remarks.add("with expectations taken over two outcomes")
        if flattener is self and unknowns(node.body) <= self.variation.steady:
            flattener = _Flattener(replace(self.variation, steady=frozenset()))
        first, second = (flattener.flat(node.body, replace(place, outcome=w)) for w in "ab")
        weight = Symbol(f"P^{{{node.measure}}}_{{{node.given}}}|")
        return (1 - weight) * first + weight * second

    def _extremum(self, node: terms.Extremum, place: _Place) -> Term:
        """A mean plus a spread: it follows a shift and a positive factor, and is not additive."""
        self.remarks.add(f"comparing what stands under the {node.kind}")
        where = to_latex(node.condition) if node.condition else ""
        points = (Symbol(rf"\xi_{{{at}}}|{where}") for at in (1, 2, 3))
        a, b, c = (self._value(node.body, node.variable, point, place) for point in points)
        spread = call("sqrt", (a - b) ** 2 + (b - c) ** 2)
        sign = 1 if node.kind.endswith(("max", "sup")) else -1
        if node.kind.startswith("arg"):
            return Symbol(r"\arg") + sign * (a - b) / spread
        return (a + b + c) / 3 + sign * _KINK * spread


def stem_of(name: str) -> str:
    """What all values, members and derivatives of one thing have in common."""
    return spelling_of(name).stem
