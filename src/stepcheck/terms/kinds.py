"""The nodes as a closed union, so that mypy names each walker that a new node must extend.

A walker matches on `as_node(term)` and ends in `assert_never`. Class patterns are tried one by one,
so a walker that must be fast has its `match` run once for each kind of node, by `by_kind`.
"""

from collections.abc import Callable
from typing import TypeAlias, TypeVar, cast, get_args

from stepcheck.terms import nodes
from stepcheck.terms.nodes import Term
from stepcheck.terms.statements import Declared, Logic, Member, Relation

Binder: TypeAlias = (
    nodes.Integral | nodes.Sum | nodes.Product | nodes.Limit | nodes.Evaluated | nodes.Extremum
)
Node: TypeAlias = (
    nodes.Number
    | nodes.Symbol
    | nodes.Constant
    | nodes.Add
    | nodes.Negate
    | nodes.Multiply
    | nodes.Divide
    | nodes.Power
    | nodes.Call
    | nodes.Apply
    | nodes.Operation
    | nodes.Indexed
    | nodes.Derivative
    | Binder
    | nodes.Cases
    | nodes.Expectation
    | nodes.Differential
    | nodes.PlusMinus
    | nodes.Dots
    | Relation
    | Member
    | Declared
    | Logic
)

_Rule = TypeVar("_Rule")


def as_node(term: Term) -> Node:
    return cast(Node, term)


def by_kind(choose: Callable[[Node], _Rule]) -> dict[type[Term], _Rule]:
    """A dispatch table. `choose` is given a blank node of each kind, and must read no field."""
    return {kind: choose(object.__new__(kind)) for kind in get_args(Node)}
