"""Two things that papers leave unsaid about matrices. A verdict that rests on one names it.

A matrix that stands in `U^T P U` and is never transposed is symmetric, and an equation that holds
for every vector has coefficients that vanish.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.meaning.spellings import Named, spelling_of
from stepcheck.repairs.sites import factors, multiplied, summands, unsigned
from stepcheck.terms import ZERO, Operation, Relation, Symbol, Term, compare, subterms

_COVARIANCES = (r"\Sigma", r"\Omega", r"\boldsymbol{\Sigma}", r"\mathbf{\Sigma}")


def undotted(name: str) -> str:
    return replace(spelling_of(name), dots=0, primes=0).name


@terms.remembered
def _stems_in(part: Term) -> frozenset[str]:
    return frozenset(undotted(node.name) for node in subterms(part) if isinstance(node, Named))


def stems_of(*parts: Term) -> frozenset[str]:
    return frozenset().union(*map(_stems_in, parts))


def _transpose(term: Term) -> Term:
    return Operation("transpose", (term,))


def symmetric_by_custom(equations: Sequence[Term]) -> frozenset[str]:
    found = {stem for stem in stems_of(*equations) if spelling_of(stem).stem in _COVARIANCES}
    for node in (node for each in equations for node in subterms(each)):
        own = factors(node)
        for left, middle, right in zip(own, own[1:], own[2:], strict=False):
            middle = middle.base if isinstance(middle, terms.Power) else middle
            if isinstance(middle, Named) and (
                left == _transpose(right) or right == _transpose(left)
            ):
                found |= stems_of(Symbol(middle.name))
    marked = (n for each in equations for n in subterms(each) if isinstance(n, Operation))
    transposed = (n.arguments[0] for n in marked if n.name in ("transpose", "adjoint"))
    return frozenset(found) - stems_of(
        *(Symbol(each.name) for each in transposed if isinstance(each, Named))
    )


def symmetries(claim: Claim, stems: frozenset[str]) -> list[Term]:
    formulas = [
        each
        for each in (claim.statement, *claim.assumptions)
        if not isinstance(each, terms.Declared)
    ]
    nodes = (node for each in formulas for node in subterms(each) if isinstance(node, Named))
    own = dict.fromkeys(node for node in nodes if stems_of(Symbol(node.name)) <= stems)
    return [compare(node, "=", _transpose(node)) for node in own]


def coefficients(premise: Relation, kept: frozenset[str]) -> list[Relation]:
    """`x^T [M] x + x^T [v] + c = 0` for all `x`, as equations in `M`, `v` and `c`."""
    whole = (
        premise.left if premise.right == ZERO else premise.right if premise.left == ZERO else ZERO
    )
    for letter in sorted(terms.free_symbols(whole), key=str):
        groups = None if letter.name in kept else _by_degree(summands(whole), letter)
        if groups and any(
            isinstance(f, terms.Add) for g in groups[1:] for t in g for f in factors(t)
        ):
            constant, linear, square = map(terms.total, groups)
            found = (constant, linear, square + _transpose(square) if groups[2] else ZERO)
            return [compare(each, "=", ZERO) for each in found if each != ZERO]
    return []


def _by_degree(parts: Iterable[Term], letter: Symbol) -> list[list[Term]] | None:
    groups: list[list[Term]] = [[], [], []]
    sides = set()
    for part in parts:
        own = list(factors(unsigned(part)))
        at = int(terms.rational_value(own[0]) is not None and len(own) > 1)
        leads, ends = own[at] == _transpose(letter), own[-1] == letter
        rest = multiplied([*own[:at], *own[at + leads : len(own) - ends]])
        if letter in terms.free_symbols(rest):
            return None
        sides |= {leads} if leads != ends else set()
        groups[leads + ends].append(rest if part is unsigned(part) else -rest)
    return groups if len(sides) < 2 else None
