"""Random matrix expressions, rewritten by valid rules and then spoilt, with NumPy as the oracle."""

import random

import numpy as np
import pytest

from stepcheck.claims import Claim, Verdict
from stepcheck.judge import judge
from stepcheck.latex import Notation, read, to_latex
from stepcheck.sorts.matrices.posing import MatrixReading, posed
from stepcheck.sorts.matrices.proving import proof
from stepcheck.terms import (
    ONE,
    Add,
    Declared,
    Multiply,
    Negate,
    Operation,
    Power,
    Symbol,
    children,
    compare,
    map_children,
    subterms,
)

LETTERS = [*map(Symbol, "ABC")]
SHAPES = tuple(Declared(letter, "matrix", (Symbol("n"),) * 2) for letter in LETTERS)
SEEDS = range(40)


def transpose(term):
    return Operation("transpose", (term,))


def inverse(term):
    return Power(term, Negate(ONE))


def expression(rng, depth=3):
    if depth == 0:
        return rng.choice(LETTERS)
    one, other = expression(rng, depth - 1), expression(rng, rng.randrange(depth))
    scaled = Operation("trace", (other,)) * one
    return rng.choice([one + other, one * other, other * one, transpose(one), inverse(one), scaled])


def pushed(term):
    """The same value, with transposes and inverses taken inside, and products multiplied out."""
    match term := map_children(term, pushed):
        case Operation("transpose", (Add(parts),)):
            return Add(tuple(map(transpose, parts)))
        case Operation("transpose", (Multiply((one, other)),)):
            return transpose(other) * transpose(one)
        case Power(Multiply((one, other))):
            return inverse(other) * inverse(one)
        case Operation("trace", (Multiply((one, other)),)) if not is_number(one) and not is_number(
            other
        ):
            return Operation("trace", (other * one,))
        case Multiply((one, Add(parts))):
            return Add(tuple(one * part for part in parts))
    return term


def value(term, point):
    parts = [
        value(part, point) for part in children(term)[: 1 if isinstance(term, Power) else None]
    ]
    match term:
        case Symbol():
            return point[term]
        case Add():
            return sum(parts)
        case Multiply():
            return (
                parts[0] * parts[1] if 1 in (parts[0].size, parts[1].size) else parts[0] @ parts[1]
            )
        case Power():
            return np.linalg.inv(parts[0])
    return parts[0].T if term.name == "transpose" else np.trace(parts[0]).reshape(1, 1)


def is_number(term):
    return value(term, {letter: np.eye(2) for letter in LETTERS}).size == 1


def spoilt(term, rng):
    target = rng.choice([node for node in subterms(term) if isinstance(node, Symbol)])
    change = rng.choice([transpose, inverse, lambda _: rng.choice(LETTERS)])
    places = iter(rng.choices([True, False], k=500))

    def visit(node):
        return change(node) if node == target and next(places) else map_children(node, visit)

    return visit(term)


def are_equal(left, right, seed):
    point = dict(zip(LETTERS, np.random.default_rng(seed).normal(size=(3, 4, 4)), strict=True))
    return np.allclose(value(left, point), value(right, point), rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_valid_rewriting_is_accepted(seed):
    left = expression(random.Random(seed))
    assert are_equal(left, pushed(left), seed)
    assert judge(Claim(compare(left, "=", pushed(left)), SHAPES)).verdict.accepted


@pytest.mark.parametrize("seed", SEEDS)
def test_the_verdict_on_a_changed_side_is_that_of_numpy(seed):
    rng = random.Random(seed)
    left = expression(rng)
    right = spoilt(pushed(left), rng)
    claim = Claim(compare(left, "=", right), SHAPES)
    holds = are_equal(left, right, seed)
    verdict = judge(claim, deep=False).verdict
    assert verdict.accepted if holds else verdict is Verdict.REFUTED
    # The normal form must be sound by itself, with no numbers to stop it.
    assert holds or proof(posed(claim, MatrixReading(), {})) is None


@pytest.mark.parametrize("seed", SEEDS)
def test_what_is_printed_reads_back_with_the_same_value(seed):
    term = expression(random.Random(seed))
    again = read(to_latex(term), Notation(matrices=frozenset("ABC")))
    assert again == term
