r"""An unknown function under a change of variables.

With `\tau = T - t`, a letter that is differentiated by both is a function of `\tau` alone, and its
derivative by `t` follows from the chain rule.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence

from stepcheck.meaning.atoms import raise_order
from stepcheck.meaning.constraints import is_constraint
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.spellings import derived_from
from stepcheck.terms import (
    ONE,
    Apply,
    Derivative,
    Relation,
    Symbol,
    Term,
    free_symbols,
    rewrite,
    subterms,
)


def in_new_variables(stated: Sequence[Term], plain: Collection[str]) -> list[Term]:
    """A statement and what is assumed beside it, with such letters as functions."""
    equations = [fact for fact in stated[1:] if is_constraint(fact)]
    turned = (
        (e.left, e.right) if isinstance(e.left, Symbol) else (e.right, e.left) for e in equations
    )
    direct = {name: free_symbols(value) for name, value in turned if isinstance(name, Symbol)}
    new = direct  # each new variable, with all the letters that it comes from
    for _ in direct:
        new = {name: own.union(*(direct.get(s, ()) for s in own)) for name, own in new.items()}
    tied = frozenset[Symbol]().union(*map(free_symbols, equations))
    by: dict[str, dict[Symbol, None]] = defaultdict(dict)
    for node in (node for part in stated for node in subterms(part)) if new else ():
        for name, variables in _slopes(node):
            by[name].update(dict.fromkeys(variables))
    heads = [f.left for f in stated[1:] if isinstance(f, Relation) and isinstance(f.left, Symbol)]
    parts, slopes = list(stated), [part for part in stated if part not in equations]
    for name, own in by.items():
        if (
            Symbol(name) in tied
            or name in plain
            or any(name in dict(_slopes(each)) for each in heads)
        ):
            continue
        inner = [each for each in own if each in new and new[each] & own.keys()]
        outer = own.keys() & frozenset().union(*(new[each] for each in inner))
        if not inner:
            continue
        # A new variable counts even where the claim has dropped its term.
        unused = (each for each in new if not any(each in free_symbols(part) for part in slopes))
        inner += (
            each
            for each in unused
            if not any(each in new[s] for s in own if s in new)
            and each not in own
            and new[each] & outer
        )
        outer -= {*inner}
        if len(inner) < len(outer):
            raise Meaningless(f"which variables ${name}$ is a function of is not given")
        arguments = (*inner, *(each for each in own if each not in (*inner, *outer)))
        parts = [_as_function(part, name, arguments) for part in parts]
    return parts


def _slopes(node: Term) -> list[tuple[str, tuple[Symbol, ...]]]:
    """The letter of which a node is a derivative, if any, and the variables that it names."""
    variables: tuple[Symbol, ...] = ()
    while isinstance(node, Derivative):
        variables, node = (*variables, node.variable), node.body
    if not isinstance(node, Symbol):
        return []
    for base, slopes in derived_from(node.name)[-1:]:
        if None not in slopes:
            return [(base, (*variables, *filter(None, slopes)))]
    return [(node.name, variables)] if variables else []


def _as_function(term: Term, name: str, arguments: tuple[Symbol, ...]) -> Term:
    def change(node: Term) -> Term:
        if isinstance(node, Derivative):
            return raise_order(node) or node
        if not isinstance(node, Symbol):
            return node
        slopes = dict([*_slopes(node), (node.name, ())]).get(name)
        if slopes is None:
            return node
        value: Term = Apply(name, arguments, tuple(map(slopes.count, arguments)), span=node.span)
        for variable in slopes:
            value = value if variable in arguments else Derivative(value, variable, ONE, True)
        return value

    return rewrite(term, change)
