"""The value of a function that has no normal form of its own, from what its row says.

Its exact values, its definition and its special cases are tried in turn. Failing those it is an
atom with the row's sign and range. Its laws, and the recurrence between it and earlier members of
its family, become equations for the prover to assume.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from flint import ctx

from stepcheck.functions import FUNCTIONS, Function
from stepcheck.prove.algebra.constants import Balls, same
from stepcheck.prove.algebra.express import express
from stepcheck.prove.algebra.polynomials import exact
from stepcheck.prove.algebra.signsets import (
    ANY,
    NEGATED,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    OF_COMPARISON,
    POSITIVE,
    raised,
    within,
)
from stepcheck.prove.algebra.values import Generator, Value
from stepcheck.terms import (
    ONE,
    ZERO,
    Call,
    Member,
    Relation,
    Term,
    as_term,
    call,
    children,
    compare,
)

if TYPE_CHECKING:
    from stepcheck.prove.algebra.translate import Translator

_LONGEST_SHIFT = 8


def take_domain(translator: Translator, term: Call) -> None:
    for condition in FUNCTIONS[term.name].domain(*term.arguments):
        if isinstance(condition, Relation):
            translator.facts.state(_gap(translator, condition), OF_COMPARISON[condition.operator])
        elif isinstance(condition, Member):
            translator.laws.append(condition)


def by_row(translator: Translator, term: Call, arguments: list[Value]) -> Value:
    facts, row = translator.facts, FUNCTIONS[term.name]
    numbers = [argument.rational() for argument in arguments]
    if all(x is not None for x in numbers) and (number := row.exact(*numbers)) is not None:
        return facts.ring.number(number)
    take_domain(translator, term)
    # Only a number needs to be seen as one, and the other arguments are translated already.
    plain = [
        given if number is None else express(facts, value)
        for given, value, number in zip(term.arguments, arguments, numbers, strict=True)
    ]
    if (defined := row.definition(*plain)) is not None:
        return translator.value(defined)
    plain = [express(facts, argument) for argument in arguments]
    doubts: list[Value] = []
    for simpler, *conditions in row.special_cases(*plain):
        gaps = [(_gap(translator, each), OF_COMPARISON[each.operator]) for each in conditions]
        open_gaps = [gap for gap, signs in gaps if not within(facts.signs(gap), signs)]
        if not open_gaps:
            return translator.value(simpler)
        if all(facts.signs(gap) & signs for gap, signs in gaps):
            doubts += open_gaps
    atom = translator.atom(term)
    facts.questions += [(atom, gap) for gap in doubts[:1]]
    others = [
        other
        for other in facts.ring.of_kind("atom")
        if other is not atom
        and other.inputs
        and isinstance(other.term, Call)
        and other.term.name == row.name
    ]
    if arguments:
        _state_shape(translator, row, atom, others)
        translator.laws += _recurrences(row, atom, plain, others)
    translator.laws += row.laws(*plain)
    return atom.value


def _gap(translator: Translator, relation: Relation) -> Value:
    return translator.value(relation.left) - translator.value(relation.right)


def _state_shape(
    translator: Translator, row: Function, atom: Generator, others: list[Generator]
) -> None:
    facts, value, (*parameters, x) = translator.facts, atom.value, atom.inputs
    if row.sign in ("argument", "size"):
        signs = raised(facts.signs(x), 1 if row.sign == "argument" else 2)
    else:
        signs = {"positive": POSITIVE, "nonzero": NONZERO, None: ANY}[row.sign]
    with ctx.workprec(64):
        balls = [Balls(facts.ring).of_value(each) for each in atom.inputs]
        if all(ball.is_finite() and abs(ball) < 1000 for ball in balls):
            ball = row.ball(*balls)
            signs &= POSITIVE if ball > 0 else NEGATIVE if ball < 0 else ANY
    if signs != ANY:
        facts.state(value, signs)
    for side, bound in zip((1, -1), row.range, strict=True):
        if not isinstance(bound, float):
            facts.state((value - exact(bound)) * side, NONNEGATIVE)
    for other in others:
        if len(other.inputs) != len(atom.inputs) or not all(map(same, parameters, other.inputs)):
            continue
        assert atom.term is not None and other.term is not None
        if row.parity and same(-x, other.inputs[-1]):
            flips = {"even": ZERO, "odd": ONE, "degree": children(atom.term)[0]}[row.parity]
            translator.laws.append(compare(atom.term, "=", as_term(-1) ** flips * other.term))
        elif row.monotone and (rise := facts.signs(x - other.inputs[-1])) != ANY:
            facts.state(value - other.value, rise if row.monotone > 0 else NEGATED[rise])


def _recurrences(
    row: Function, atom: Generator, plain: list[Term], others: list[Generator]
) -> Iterator[Term]:
    """Each instance that holds the atom and lies between the furthest members of its family."""
    if (recurrence := row.recurrence) is None:
        return
    step, shifts = recurrence.step, [0]
    for other in others:
        gaps = [
            (one - mine).rational() for one, mine in zip(other.inputs, atom.inputs, strict=True)
        ]
        shift = gaps[step.index(1)]
        if shift is not None and shift.q == 1 and abs(shift) <= _LONGEST_SHIFT:
            shifts += [int(shift.p)] * all(
                gap == shift * by for gap, by in zip(gaps, step, strict=True)
            )

    def moved(shift: int) -> list[Term]:
        return [
            each + shift * by if shift * by else each for each, by in zip(plain, step, strict=True)
        ]

    for start in range(
        max(min(shifts), 1 - recurrence.length), min(max(shifts) + 1 - recurrence.length, 0) + 1
    ):
        members = [call(row.name, *moved(start + at)) for at in range(recurrence.length)]
        yield compare(recurrence.relation(*members, *moved(start)), "=", 0)
