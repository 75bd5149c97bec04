import itertools
import os
import pickle
import subprocess
import sys
from fractions import Fraction
from typing import get_args, get_type_hints

import pytest

from stepcheck import terms
from stepcheck.latex import Notation, read
from stepcheck.terms import (
    ONE,
    ZERO,
    Symbol,
    as_term,
    conjuncts,
    free_symbols,
    product,
    rational_value,
    rewrite,
    substitute,
    subterms,
    total,
)

X, Y = Symbol("x"), Symbol("y")


def tree(text):
    return read(text, Notation())


def test_equality_and_hashing_ignore_spans():
    assert tree("x + 1") == tree("  x+1")
    assert hash(tree("x + 1")) == hash(X + 1)
    assert tree("x + 1") != tree("1 + x")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (r"\int_a^b x y \, dx", "aby"),
        (r"\int_0^x x \, dx", "x"),
        (r"\int x y \, dx", "xy"),
        (r"\sum_{k=1}^n k a", "an"),
        (r"\lim_{h \to 0} h + x", "x"),
        (r"\frac{d}{dx} y", "xy"),
        (r"\pi + e", ""),
    ],
)
def test_free_symbols(text, names):
    assert free_symbols(tree(text)) == {*map(Symbol, names)}


def test_subterms_come_parents_first_and_left_to_right():
    assert list(subterms(X / Y + 1)) == [X / Y + 1, X / Y, X, Y, ONE]


def test_substitution_is_simultaneous():
    assert substitute(X - Y, {X: Y, Y: X}) == Y - X


def test_substitution_leaves_a_bound_variable_alone():
    assert substitute(tree(r"\int_0^x x \, dx"), {X: Y}) == tree(r"\int_0^y x \, dx")


def test_substitution_avoids_capture():
    result = substitute(tree(r"\int_0^1 x y \, dx"), {Y: X})
    assert result.variable != X
    assert result.body == result.variable * X


def test_a_value_goes_into_a_derivative_only_after_it_is_taken():
    result = substitute(tree(r"\frac{d}{dx} x^2"), {X: as_term(3)})
    slope = terms.Derivative(result.variable**2, result.variable, ONE)
    assert result == terms.Evaluated(slope, result.variable, None, as_term(3))


def test_a_member_with_a_number_for_its_index_is_a_symbol():
    assert substitute(terms.Indexed("a", (X + 1,)), {X: ONE}) == tree("a_2")


def test_rewriting_keeps_spans_and_forgets_what_was_remembered():
    term = tree("x + 1")
    assert free_symbols(term) == {X}
    hash(term)
    changed = rewrite(term, lambda node: Y if node == X else node)
    assert (changed.span, free_symbols(changed), hash(changed)) == (term.span, {Y}, hash(Y + 1))
    assert rewrite(term, lambda node: node) is term


def test_a_hashed_term_is_still_a_key_in_another_process():
    term = X + Y
    hash(term)
    script = (
        "import pickle, sys; from stepcheck.terms import Symbol;"
        "sys.exit(pickle.load(sys.stdin.buffer) not in {Symbol('x') + Symbol('y')})"
    )
    environment = {**os.environ, "PYTHONHASHSEED": "7"}
    subprocess.run(
        [sys.executable, "-c", script], input=pickle.dumps(term), env=environment, check=True
    )


@pytest.mark.parametrize(
    ("text", "value"), [(r"-\frac{3}{4} \cdot 2 + 1", Fraction(-1, 2)), ("1/0", None), ("x", None)]
)
def test_rational_value(text, value):
    assert rational_value(tree(text)) == value


def test_builders_leave_out_zeros_and_ones():
    assert (total([ZERO, X]), total([])) == (X, ZERO)
    assert (product([ONE, X]), product([X, ZERO]), product([])) == (X, ZERO, ONE)


def test_a_chain_is_its_links():
    assert conjuncts(tree("0 < x = y")) == [tree("0 < x"), tree("x = y")]


def test_the_union_holds_every_node():
    assert {*get_args(terms.Node)} == {*terms.Term.__subclasses__()}


@pytest.mark.parametrize("kind", get_args(terms.Node))
def test_every_field_that_holds_terms_is_walked_and_rebuilt(kind):
    fresh = (Symbol(f"s{count}") for count in itertools.count())
    hints = get_type_hints(kind)

    def filled(hint):
        if hint in (terms.Term, terms.Term | None, Symbol):
            return next(fresh)
        return (next(fresh), next(fresh)) if hint == tuple[terms.Term, ...] else 0

    node = kind(*(filled(hints[name]) for name in kind.__match_args__))
    names = [f"s{count}" for count in range(int(next(fresh).name[1:]))]
    assert [child.name for child in terms.children(node)] == names
    marked = terms.map_children(node, lambda child: Symbol(child.name + "'"))
    kept = getattr(node, "variable", X).name
    assert [c.name for c in terms.children(marked)] == [n if n == kept else n + "'" for n in names]


def test_an_extremum_binds_its_variable_in_its_condition():
    largest = terms.Extremum(X * Y, X, tree("x < a"), "sup")
    assert free_symbols(largest) == {Y, Symbol("a")}
    assert substitute(largest, {X: ONE}) == largest
    moved = substitute(largest, {Symbol("a"): X})
    assert moved.variable != X
    assert moved.condition == terms.compare(moved.variable, "<", X)
