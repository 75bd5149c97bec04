import json
import os
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from functools import partial

import pytest

from stepcheck.cache import tree_hash
from stepcheck.cache.codec import decode, encode
from stepcheck.cache.keys import fingerprint
from stepcheck.cache.plain import NotPlain
from stepcheck.claims import Claim, Verdict
from stepcheck.documents.blocks import Place
from stepcheck.latex import Notation, ReadError, read, to_latex
from stepcheck.terms import Symbol, subterms

TREE = read(r"\int_0^1 0.50 x^2 \, dx + \sin y = \frac{a}{3}")


def again(value):
    return decode(json.loads(json.dumps(encode(value))))


@pytest.mark.parametrize(
    "value",
    [
        (None, True, 1, 1.0, -0.0, float("inf"), "\ud800é", 2j),
        [Fraction(-1, 3), {"b": (1,), "a": [1]}, frozenset({Symbol("x")}), {2}],
        (Verdict.PROVED, "proved", Place(1, 2), (1, 2, None)),
        Claim(TREE, (TREE,)),
        Notation({"f": (Symbol("x"),)}),
    ],
)
def test_a_value_comes_back_with_its_types(value):
    assert repr(again(value)) == repr(value)


def test_what_equality_ignores_comes_back_too():
    assert [node.span for node in subterms(again(TREE))] == [node.span for node in subterms(TREE)]
    assert "0.50" in to_latex(again(TREE))


def test_long_integers_and_shared_parts_stay_cheap():
    tree = Symbol("x")
    for _ in range(100):
        tree = tree + tree
    assert len(encode(tree)) < 300
    assert fingerprint(again(tree)) == fingerprint(tree)
    assert again(-(10**5000)) == -(10**5000)
    assert fingerprint(10**5000) != fingerprint(10**5000 + 1)


def test_the_packages_exceptions_come_back():
    error = again(ReadError("no closing brace", 4))
    assert (type(error), error.position, error.cause) == (ReadError, 4, "no closing brace")


@pytest.mark.parametrize("value", [object(), print, read, OSError(), b"bytes"])
def test_other_values_are_refused(value):
    with pytest.raises(NotPlain):
        encode(value)


@pytest.mark.parametrize(
    "name",
    [
        "builtins:dict",
        "stepcheck.cache:Path",
        "stepcheck.cache:Cache",
        "stepcheck.cache:user_cache",
        "stepcheck.cache.codec:nothing",
        "stepcheck.nothing:Symbol",
    ],
)
def test_only_the_packages_plain_classes_are_built(name):
    with pytest.raises(NotPlain):
        decode([[name], ["tuple", 0]])
    assert decode([["stepcheck.claims:Verdict", "PROVED"], ["tuple", 0]]) is Verdict.PROVED


def test_values_that_a_function_can_tell_apart_have_different_keys():
    values = [1, 1.0, True, "1", Fraction(1), (1,), [1], ("a", "b"), ("a','b",), Verdict.PROVED]
    values += ["proved", read("0.5"), read("0.50"), TREE, replace(TREE, span=(0, 1)), read]
    values += [partial(read, "x"), partial(read, "y"), {"a": 1, "b": 2}, {"b": 2, "a": 1}]
    assert len(set(map(fingerprint, values))) == len(values)
    for unknown in (lambda: 1, os.getpid, json.loads):
        with pytest.raises(NotPlain):
            fingerprint(unknown)


def test_a_key_is_the_same_in_every_process():
    code = "from stepcheck.cache.keys import fingerprint; print(fingerprint(frozenset('abcdefg')))"
    for seed in "12":
        environment = {**os.environ, "PYTHONHASHSEED": seed}
        printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
        assert printed.strip() == fingerprint(frozenset("abcdefg"))


def test_any_change_to_the_code_changes_its_hash(tmp_path):
    (tmp_path / "part/__pycache__").mkdir(parents=True)
    (tmp_path / "part/rule.py").write_text("sign = +1")
    before = tree_hash(tmp_path)
    (tmp_path / "part/__pycache__/rule.pyc").write_text("compiled")
    assert tree_hash(tmp_path) == before
    (tmp_path / "part/rule.py").write_text("sign = -1")
    assert tree_hash(tmp_path) != before
