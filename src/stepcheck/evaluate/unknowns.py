"""Unknown functions and sequences, in the form in which the numbers can try them.

Usually concrete functions stand in for them, fitted to any equations that are assumed. Where an
equation cannot be fitted, each value and partial derivative becomes a symbol of its own.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.differentiate import resolve_derivatives
from stepcheck.evaluate.balls.instances import Instances, Signature
from stepcheck.evaluate.errors import NeedsContext
from stepcheck.evaluate.fitting import Fit, fits, fitted
from stepcheck.evaluate.ingredients import ingredients
from stepcheck.evaluate.members import Sequences, member_of, sequences_in
from stepcheck.evaluate.quantifiers import (
    SEQUENCE_MARK,
    instantiated,
    is_pointwise,
    is_sequence,
    keeps_to,
    possible_variables,
    sure_variables,
)
from stepcheck.latex import to_latex
from stepcheck.terms import (
    Apply,
    Logic,
    Member,
    Relation,
    Symbol,
    Term,
    as_term,
    compare,
    free_symbols,
    map_children,
    rewrite,
    substitute,
    subterms,
)

_SWEEP = (-30, -3, -1, 0, Fraction(1, 2), 1, 2, 5, 30)
_SEQUENCE_SWEEP = range(12)


@dataclass(frozen=True)
class Demand:
    """An assumption that the functions of a counterexample must meet at every argument.

    Unless it is `sure`, a failure with functions that do not meet it leaves the claim in doubt.
    """

    claim: Claim
    variables: frozenset[Symbol]
    sure: bool


@dataclass(frozen=True)
class Unknowns:
    """With `refutable` off, a failure may only show that the assumptions were not fully used."""

    claim: Claim
    signatures: tuple[Signature, ...] = ()
    refutable: bool = True
    demands: tuple[Demand, ...] = ()
    changes: Sequence[Fit] = ()
    _fitted: dict[Instances, Instances] = field(default_factory=dict)

    def fit(self, instances: Instances) -> Instances:
        """The functions, changed so as to meet the equations that are assumed of them."""
        if instances not in self._fitted:
            self._fitted[instances] = fitted(instances, self.changes)
        return self._fitted[instances]


def with_unknowns(claim: Claim, *, fitting: bool = False) -> Unknowns:
    """With `fitting`, the caller passes all its functions through `Unknowns.fit`."""
    parts = [claim.statement, *claim.assumptions]
    if all(ingredients(part).isdisjoint((Apply, terms.Indexed)) for part in parts):
        return Unknowns(claim)
    sequences = sequences_in(parts)
    statement, *assumptions = (_as_functions(part, sequences) for part in parts)
    claim = Claim(statement, tuple(assumptions))
    about = [fact for fact in assumptions if _uses(fact) and not _defines_symbol(fact)]
    equations = [fact for fact in about if isinstance(fact, Relation) and fact.operator == "="]
    pointwise = is_pointwise(statement, about)
    changes = None
    if equations:
        are_sure = all(possible_variables(e) == sure_variables(e, claim) for e in equations)
        if pointwise or not (fitting and are_sure and (changes := fits(equations))):
            return _as_symbols(statement, [*assumptions, *instantiated(claim)], pointwise)
    kept = Claim(statement, tuple(fact for fact in assumptions if fact not in equations))
    found = {(u.name, len(u.arguments)) for part in (statement, *assumptions) for u in _uses(part)}
    if pointwise:
        return Unknowns(kept, tuple(sorted(found)))
    demands = tuple(_demand(fact, claim, fact in equations) for fact in about)
    if not equations and keeps_to(about, [statement]):
        # The facts at their own arguments may be enough, and are far easier to meet.
        demands = tuple(replace(demand, sure=False) for demand in demands)
        return Unknowns(kept, tuple(sorted(found)), demands=demands)
    sweeps = [more for fact in about if fact not in equations for more in _swept(fact, claim)]
    # A variable of a fact alone would show in the counterexample as if it were a symbol.
    dummies = frozenset().union(*(sure_variables(f, claim) for f in about)) - free_symbols(
        statement
    )
    facts = (*kept.assumptions, *instantiated(kept), *sweeps)
    return Unknowns(
        Claim(statement, tuple(fact for fact in facts if not free_symbols(fact) & dummies)),
        tuple(sorted(found)),
        demands=demands,
        changes=changes or (),
    )


def _defines_symbol(fact: Term) -> bool:
    """As `m = \\sum_i x_i` does, which leaves the sequence free."""
    if not isinstance(fact, Relation) or fact.operator != "=":
        return False
    sides = (fact.left, fact.right), (fact.right, fact.left)
    return not possible_variables(fact) and any(
        isinstance(name, Symbol) and name not in free_symbols(value) and terms.operators(value)
        for name, value in sides
    )


def _demand(fact: Term, claim: Claim, is_fitted: bool) -> Demand:
    variables = possible_variables(fact)
    indices = {s for use in _uses(fact) if is_sequence(use) for s in free_symbols(use)} & variables
    whole = tuple(Member(index, "integers") for index in sorted(indices, key=repr))
    sure = not is_fitted and variables == sure_variables(fact, claim)
    return Demand(Claim(fact, whole), variables, sure)


def _uses(term: Term) -> list[Apply]:
    return [node for node in subterms(term) if isinstance(node, Apply)]


def _as_functions(statement: Term, sequences: Sequences) -> Term:
    def as_function(node: Term) -> Term:
        if member := member_of(node, sequences):
            return Apply(member.name + SEQUENCE_MARK, member.indices, (0,) * len(member.indices))
        return node

    return rewrite(statement, as_function) if sequences else statement


def _swept(fact: Term, claim: Claim) -> Iterator[Term]:
    """The fact at a few arguments, which weeds out most functions that do not meet it."""
    variables = sorted(sure_variables(fact, claim), key=repr)
    sweep = _SEQUENCE_SWEEP if any(map(is_sequence, _uses(fact))) else _SWEEP
    for start in range(len(sweep) if variables else 0):
        values = (as_term(sweep[(start + 2 * at) % len(sweep)]) for at in itertools.count())
        yield substitute(fact, dict(zip(variables, values, strict=False)))


def _as_symbols(statement: Term, assumptions: Sequence[Term], pointwise: bool) -> Unknowns:
    """No instance will meet an equation, but the values and partials of a smooth function at
    different points are independent, so each can be a symbol.
    """
    parts = [resolve_derivatives(part) for part in (statement, *assumptions)]
    for node in (node for part in parts for node in subterms(part)):
        if isinstance(node, terms.Binder | terms.Derivative) and _uses(node):
            raise NeedsContext("no function is at hand that meets the assumptions")
    uses = list(dict.fromkeys(use for part in parts for use in _uses(part)))
    places = list(dict.fromkeys((use.name, use.arguments) for use in uses))
    apart = [
        Logic("or", tuple(compare(a, "!=", b) for a, b in zip(one, other, strict=True)))
        for (name, one), (same, other) in itertools.combinations(places, 2)
        if name == same and len(one) == len(other)
    ]

    def as_symbol(node: Term) -> Term:
        if not isinstance(node, Apply):
            return map_children(node, as_symbol)
        name = node.name.removesuffix(SEQUENCE_MARK)
        return Symbol(to_latex(node if name == node.name else terms.Indexed(name, node.arguments)))

    # A fact may be meant of every argument, and then says more than it does at one point.
    general = [fact for fact in parts[1:] if possible_variables(fact)]
    points = [fact for fact in parts[1:] if fact not in general]
    refutable = pointwise or is_pointwise(terms.all_of((parts[0], *points)), general)
    statement, *facts = map(as_symbol, (*parts, *apart))
    return Unknowns(Claim(statement, tuple(facts)), refutable=refutable)
