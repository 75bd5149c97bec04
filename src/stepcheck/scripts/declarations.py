"""Turn a script's declarations into the reader's notation."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from stepcheck.latex import Notation, ReadError, read
from stepcheck.meaning.context import Context
from stepcheck.scripts.errors import ScriptError
from stepcheck.terms import Symbol

_SIGNATURE = re.compile(r"([^()=]+)\(([^()=]*)\)\s*")


def canonical(name: str) -> str:
    """A name as the reader spells it. Several plain letters are one word, such as `Payoff`."""
    name = name.strip()
    if name.isascii() and name.isalpha():
        return name
    stem = name.partition("(")[0]
    labelled = frozenset() if stem == name else frozenset((canonical(stem),))
    try:
        symbol = read(name, Notation(labelled=labelled, plain=frozenset((r"\pi", r"\Gamma"))))
    except ReadError as error:
        raise ScriptError(f"cannot read the name {name}: {error}") from None
    if not isinstance(symbol, Symbol):
        raise ScriptError(f"{name} is not a single name")
    return symbol.name


def signature(text: str) -> tuple[str, tuple[Symbol, ...]]:
    found = _SIGNATURE.fullmatch(text)
    if found is None:
        raise ScriptError(f"declare a function with its arguments, as in C(S,t), not as {text}")
    names = [name for name in found[2].split(",") if name.strip()]
    return canonical(found[1]), tuple(Symbol(canonical(name)) for name in names)


def with_function_of(definition: str, context: Context) -> Context:
    """Declare the function that `h(S) = ...` defines."""
    head, notation = definition.partition("=")[0], context.notation
    found = _SIGNATURE.fullmatch(head)
    if found is None or canonical(found[1]) in notation.labelled:
        return context
    name, usual = signature(head)
    usual = tuple(Symbol(notation.aliases.get(s.name, s.name)) for s in usual)
    return replace(
        context, notation=replace(notation, functions={**notation.functions, name: usual})
    )


def declared(
    context: Context,
    *,
    functions: Iterable[str],
    symbols: Iterable[str],
    aliases: Mapping[str, str],
    differentials: Iterable[str],
    brownian: Iterable[str],
    normal: tuple[str | None, str | None],
    expectation: str | None,
    operand: str | None,
) -> Context:
    old = context.notation
    signatures = dict(map(signature, functions))
    variables = {canonical(name) for name in symbols}
    motions = frozenset(map(canonical, brownian))
    moving = motions.union(map(canonical, differentials), [context.time] if motions else [])
    rows = zip(normal, ("normal_cdf", "normal_pdf"), strict=True)
    known = {**old.known, **{canonical(letter): row for letter, row in rows if letter}}
    spellings = {canonical(one): canonical(other) for one, other in aliases.items()}
    words = {name: name for name in variables if name.isalpha() and len(name) > 1}
    bracketed = {name.partition("(")[0] for name in (*variables, *spellings) if "(" in name}
    notation = Notation(
        functions={
            name: usual
            for name, usual in {**old.functions, **signatures}.items()
            if name not in variables
        },
        known={letter: row for letter, row in known.items() if letter not in variables},
        labelled=(old.labelled - signatures.keys()) | bracketed,
        aliases={
            **{a: b for a, b in old.aliases.items() if a not in variables},
            **words,
            **spellings,
        },
        differentials=(old.differentials - variables) | moving,
        expectations=frozenset([canonical(expectation)]) if expectation else old.expectations,
        plain=old.plain | variables,
        operand=canonical(operand) if operand else old.operand,
    )
    if notation.operand and notation.operand not in notation.functions:
        notation = replace(notation, operand=None)
    fresh = context.without(*map(Symbol, (*variables, *signatures)))
    return replace(fresh, notation=notation, brownian=context.brownian | motions)
