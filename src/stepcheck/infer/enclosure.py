"""An equation that cannot be solved in closed form still has a root where it changes sign.

Newton's method proposes a point. The other letters are then fixed at nearby fractions, and the
root is enclosed in a short interval on which the equation is continuous.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from stepcheck.claims import Claim, Judgement, Verdict
from stepcheck.infer.elimination import Branch
from stepcheck.infer.points import Points
from stepcheck.infer.problem import gap, is_plain
from stepcheck.infer.region import Conditions, domain, is_rough
from stepcheck.judge import judge
from stepcheck.prove.algebra import normalise
from stepcheck.prove.algebra.hypotheses import negation
from stepcheck.terms import (
    Relation,
    Symbol,
    Term,
    as_term,
    by_name,
    compare,
    free_symbols,
    is_equation,
    substitute,
    symbols_of,
)

_PLACES = 10**8
_SEEDS = 3


@dataclass(frozen=True)
class _Root:
    values: Mapping[Symbol, Term]  # of the other letters
    letter: Symbol
    middle: Fraction
    interval: tuple[Term, Term]


def around_root(branch: Branch, claim: Claim) -> Judgement | None:
    """A decision on a branch with one unsolved equation, if a root can be enclosed."""
    if len(branch.equations) != 1 or not all(map(is_plain, (claim.statement, *claim.assumptions))):
        return None
    zero = branch.equations[0].zero
    conditions = tuple(fact.statement for fact in branch.conditions)
    for seed in range(0 if is_rough(zero) else _SEEDS):
        if (root := _enclosed(zero, conditions, claim, seed)) is None:
            continue
        there = substitute(claim.statement, root.values)
        if all(map(Conditions(root.interval).prove, (*domain(there), negation(there)))):
            values = {**root.values, root.letter: as_term(root.middle)}
            point = tuple(compare(letter, "=", value) for letter, value in values.items())
            found = judge(Claim(claim.statement, point), deep=False)
            if found.verdict is Verdict.REFUTED:
                shown = {
                    **(found.counterexample or {}),
                    root.letter.name: f"{float(root.middle):.7g}",
                }
                text = f"counterexample at a root ${root.letter.name}$, enclosed and shown rounded"
                return found.reworded(text).with_counterexample(shown, found.values)
        if is_equation(claim.statement):
            multiple = normalise(gap(claim.statement) / zero, conditions)
            if all(map(Conditions((*conditions, *domain(claim.statement))).show, domain(multiple))):
                identity = compare(gap(claim.statement), "=", multiple * zero)
                found = judge(Claim(identity, conditions), deep=False)
                return found if found.verdict is Verdict.PROVED else None
    return None


def _enclosed(zero: Term, conditions: tuple[Term, ...], claim: Claim, seed: int) -> _Root | None:
    letters = symbols_of((claim.statement, *claim.assumptions))
    points = Points()
    against = negation(claim.statement)
    is_bound = isinstance(against, Relation) and against.operator[0] in "<>"
    conditions += (against,) if is_bound and seed else ()
    rough = points.find((*claim.assumptions, *conditions), letters, seed)
    for letter in by_name(free_symbols(zero)) if rough else ():
        assert rough is not None
        values = {
            x: as_term(Fraction(rough[x.name]).limit_denominator(50))
            for x in by_name(letters - {letter})
        }
        curve, *needs = (substitute(each, values) for each in (zero, *conditions, *domain(zero)))
        if (found := points.find((compare(curve, "=", 0), *needs), (letter,), seed)) is None:
            continue
        middle = Fraction(round(found[letter.name] * _PLACES), _PLACES)
        low, high = (as_term(middle + Fraction(side, _PLACES)) for side in (-2, 2))
        interval = compare(letter, ">=", low), compare(letter, "<=", high)
        ends = substitute(curve, {letter: low}) * substitute(curve, {letter: high})
        if Conditions(()).show(compare(ends, "<", 0)) and all(
            map(Conditions(interval).show, needs)
        ):
            return _Root(values, letter, middle, interval)
    return None
