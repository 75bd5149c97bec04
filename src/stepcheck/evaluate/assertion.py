"""What a claim asserts, spelled out: ±, antiderivatives, counting symbols, sequences."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.evaluate.errors import NeedsContext
from stepcheck.evaluate.ingredients import ingredients
from stepcheck.evaluate.members import as_members, sequences_in
from stepcheck.evaluate.sorts import over_the_reals
from stepcheck.latex import is_statement, to_latex
from stepcheck.terms import (
    ONE,
    Logic,
    Member,
    Relation,
    Symbol,
    Term,
    children,
    compare,
    conjuncts,
    free_symbols,
    map_children,
    mentions_infinity,
    rewrite,
    subterms,
)

_WITHOUT_MEANING = {
    terms.Differential: "a differential is not a number",
    terms.Expectation: "an expectation depends on a law that is not given",
    terms.Dots: "the terms behind the dots are not given",
    "approx": "how close the sides should be is not given",
    "sim": "the limit in which the sides should agree is not given",
}
_REPEATED = (terms.Sum, terms.Product)


__all__ = ["Assertion", "NeedsContext", "assertion_of"]


@dataclass(frozen=True)
class Assertion:
    """`remark` tells the reader what was taken for granted."""

    claim: Claim
    remark: str = ""


def assertion_of(claim: Claim) -> Assertion:
    claim = over_the_reals(claim)
    statement = claim.statement
    assumptions = [part for assumption in claim.assumptions for part in conjuncts(assumption)]
    if not all(map(is_statement, (statement, *assumptions))):
        raise NeedsContext("an expression alone asserts nothing")
    parts = statement, *assumptions
    kinds = frozenset().union(*map(ingredients, parts))
    for kind, reason in _WITHOUT_MEANING.items():
        if kind in kinds:
            raise NeedsContext(reason)
    remarks = []
    if terms.Indexed in kinds:
        names = sequences_in(parts)
        statement, *assumptions = (as_members(part, names) for part in parts)
    if terms.PlusMinus in kinds:
        statement = _each_sign(statement)
        assumptions = [_each_sign(assumption, either=True) for assumption in assumptions]
    nodes = (node for part in parts for node in subterms(part))
    if terms.Integral in kinds and any(
        type(n) is terms.Integral and n.lower is None for n in nodes
    ):
        exposed, statement = statement, _up_to_constants(statement)
        if statement is not exposed:
            remarks.append("up to a constant of integration")
    if kinds & {terms.Sum, terms.Product, terms.Derivative, terms.Indexed} and (
        implied := _counting(statement, assumptions)
    ):
        assumptions += implied
        remarks.append("taking " + ", ".join(f"${to_latex(fact)}$" for fact in implied))
    return Assertion(Claim(statement, tuple(assumptions)), ", ".join(remarks))


def _each_sign(statement: Term, *, either: bool = False) -> Term:
    """`x = a ± b` offers a choice; signs on both sides, or inside a function, are two claims."""
    if isinstance(statement, Logic):
        return map_children(statement, lambda part: _each_sign(part, either=either))

    def with_sign(sign: int) -> Term:
        def choose(node: Term) -> Term:
            if isinstance(node, terms.PlusMinus):
                return node.operand if sign > 0 else -node.operand
            return node

        return rewrite(statement, choose)

    if (upper := with_sign(1)) is statement:
        return statement
    if isinstance(statement, Relation) and statement.operator == "=":
        sides = statement.left, statement.right
        signed = [s for s in sides if any(isinstance(p, terms.PlusMinus) for p in subterms(s))]
        either = either or (len(signed) == 1 and _sign_is_outermost(signed[0]))
    else:
        either = False
    return Logic("or" if either else "and", (upper, with_sign(-1)))


def _sign_is_outermost(term: Term) -> bool:
    if isinstance(term, terms.Add | terms.Negate | terms.Multiply | terms.Divide):
        return any(map(_sign_is_outermost, children(term)))
    return isinstance(term, terms.PlusMinus)


def _up_to_constants(statement: Term) -> Term:
    """An equation between antiderivatives becomes the equation between their derivatives."""
    links = conjuncts(statement)
    found = [{*_loose_constants(link)} for link in links]
    if not any(found):
        return statement
    changed: list[Term] = []
    variable = next(min(each, key=repr) for each in found if each)
    for link, variables in zip(links, found, strict=True):
        is_equation = isinstance(link, Relation) and link.operator == "="
        if len(variables) > 1:
            raise NeedsContext("how the variables of the antiderivatives are related is not given")
        if variables and not is_equation:
            raise NeedsContext("an antiderivative has no one value to compare")
        variable = next(iter(variables), variable)
        # In a chain, the constant may change from one line to the next.
        if variables or (is_equation and any(map(_adds_constant, children(link)))):
            if not all(_is_linear(side, variable) for side in children(link)):
                raise NeedsContext("the claim depends on a constant of integration")
            link = map_children(link, lambda side, x=variable: terms.Derivative(side, x, ONE))  # type: ignore[misc]
        changed.append(link)
    return terms.all_of(changed)


def _loose_constants(term: Term) -> Iterable[Symbol]:
    """The variable of each antiderivative whose constant no derivative removes."""
    if isinstance(term, terms.Derivative) and term.order == ONE:
        if not _is_linear(term.body, term.variable):
            raise NeedsContext("the claim depends on a constant of integration")
    elif isinstance(term, terms.Integral) and term.lower is None:
        yield term.variable
    else:
        for child in children(term):
            yield from _loose_constants(child)


def _is_linear(term: Term, variable: Symbol) -> bool:
    """Whether antiderivatives are only added up, with coefficients free of the variable."""

    def is_plain(part: Term) -> bool:
        return not any(isinstance(p, terms.Integral) and p.lower is None for p in subterms(part))

    if is_plain(term):
        return True
    if isinstance(term, terms.Integral) and term.lower is None:
        return term.variable == variable and not any(True for _ in _loose_constants(term.body))
    if isinstance(term, terms.Derivative):
        return term.variable == variable and _is_linear(term.body, variable)
    if isinstance(term, terms.Add | terms.Negate):
        return all(_is_linear(part, variable) for part in children(term))
    if isinstance(term, terms.Multiply | terms.Divide):
        moving = [part for part in children(term) if variable in free_symbols(part)]
        below = isinstance(term, terms.Divide) and variable in free_symbols(term.denominator)
        return len(moving) == 1 and not below and _is_linear(moving[0], variable)
    return isinstance(term, terms.Sum) and _is_linear(term.body, variable)


def _adds_constant(side: Term) -> bool:
    last = side.terms[-1] if isinstance(side, terms.Add) else None
    return isinstance(last, Symbol) and last.name[0] in "CcK"


def _counting(statement: Term, assumptions: list[Term]) -> list[Term]:
    """A symbol that counts is an integer and, if nothing is said of it, makes no sum run back."""
    free = free_symbols(statement)
    mentioned = frozenset().union(*map(_subjects, assumptions))
    facts: dict[Term, None] = {}
    for node in subterms(statement):
        if isinstance(node, _REPEATED):
            counts = [node.lower, node.upper]
        elif isinstance(node, terms.Derivative):
            counts = [node.order]
        elif isinstance(node, terms.Indexed):
            counts = list(node.indices)
        else:
            continue
        if not any(map(free_symbols, counts)):
            continue
        for symbol in sorted({s for c in counts for s in _outside_calls(c)} & free, key=repr):
            facts[Member(symbol, "integers")] = None
        symbols = frozenset().union(*map(free_symbols, counts))
        if not symbols <= free or symbols <= mentioned:
            continue
        if isinstance(node, terms.Derivative):
            facts[compare(node.order, ">=", Fraction(0))] = None
        elif isinstance(node, terms.Sum | terms.Product) and not any(
            mentions_infinity(count) for count in counts
        ):
            facts[compare(node.upper, ">=", node.lower)] = None
    return [fact for fact in facts if fact not in assumptions]


def _subjects(assumption: Term) -> frozenset[Symbol]:
    """The symbols that it speaks of. A definition such as `h = 1/n` says nothing of `n`."""
    if isinstance(assumption, Relation) and assumption.operator == "=":
        return frozenset(side for side in children(assumption) if isinstance(side, Symbol))
    return free_symbols(assumption)


def _outside_calls(term: Term) -> Iterable[Symbol]:
    if isinstance(term, Symbol):
        yield term
    elif not isinstance(term, terms.Call):
        for child in children(term):
            yield from _outside_calls(child)
