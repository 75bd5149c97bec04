"""Turn a script's declarations into the reader's notation."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from stepcheck.latex import Notation, ReadError, is_statement, read
from stepcheck.meaning import declarations
from stepcheck.meaning.context import Context
from stepcheck.meaning.letters import lone_notations
from stepcheck.meaning.posing import with_defined_functions
from stepcheck.scripts.errors import ScriptError
from stepcheck.scripts.operands import CitedStep, Formula, operand_of
from stepcheck.terms import Symbol, Term


def canonical(name: str) -> str:
    """A name as the reader spells it. A bracket may be part of it, as in `S(i+1)`."""
    stem, bracket, _ = name.partition("(")
    try:
        if not bracket:
            return declarations.name_of(name)
        symbol = read(name, Notation(labelled=frozenset((declarations.name_of(stem),))))
    except ReadError as error:
        raise ScriptError(f"cannot read the name {name}: {error}") from None
    if not isinstance(symbol, Symbol):
        raise ScriptError(f"{name} is not a single name")
    return symbol.name


def signature(text: str) -> tuple[str, tuple[Symbol, ...]]:
    try:
        found = declarations.signature_of(text)
    except ReadError as error:
        raise ScriptError(f"cannot read the function {text}: {error}") from None
    if found is None:
        raise ScriptError(f"declare a function with its arguments, as in C(S,t), not as {text}")
    return found


def with_function_of(definition: str, context: Context) -> Context:
    """Declare the function that `h(S) = ...` defines."""
    head, notation = definition.partition("=")[0], context.notation
    found = re.fullmatch(r"([^()]+)\([^()]*\)\s*", head)
    if found is None or canonical(found[1]) in notation.labelled:
        return context
    name, usual = signature(head)
    usual = tuple(Symbol(notation.aliases.get(s.name, s.name)) for s in usual)
    return replace(
        context, notation=replace(notation, functions={**notation.functions, name: usual})
    )


def tree_of(formula: Formula, context: Context) -> Term:
    operand = operand_of(formula)
    if isinstance(operand, CitedStep):
        if operand.statement is None:
            raise ScriptError(f"the step {operand.step} has no formula")
        return operand.statement
    try:
        return read(operand, context.notation) if isinstance(operand, str) else operand
    except ReadError as error:
        raise ScriptError(f"cannot read {operand}: {error}") from None


def with_declarations(context: Context, assume: Sequence[Formula]) -> tuple[Context, list[Formula]]:
    """The notation that `assume=` brings, and what is left of it: conditions and sorts."""
    rest: list[Formula] = []
    for item in assume:
        try:
            found = declarations.declared(context, item) if isinstance(item, str) else None
        except ReadError as error:
            raise ScriptError(f"cannot read {item}: {error}") from None
        rest += found.assumptions if found else [item]
        context = replace(found, assumptions=()) if found else context
    notation = with_defined_functions(context.notation, [x for x in rest if isinstance(x, str)])
    if context.brownian:
        moving = notation.differentials | context.brownian | {context.time}
        notation = replace(notation, differentials=moving)
    return replace(context, notation=notation), rest


def conditions_of(formulas: Sequence[Formula], context: Context) -> tuple[Term, ...]:
    conditions = tuple(tree_of(formula, context) for formula in formulas)
    for condition in conditions:
        if not is_statement(condition):
            raise ScriptError(f"{context.show(condition)} is not a condition")
    return conditions


def plausible_notations(texts: Sequence[str], context: Context) -> list[Notation]:
    """Which undeclared letters of a step are functions, the likeliest choice first."""
    notation = context.notation
    fixed = {*notation.plain, *notation.labelled, *notation.expectations, *context.definitions}
    fixed -= notation.functions.keys()
    return [
        replace(each, functions={n: own for n, own in each.functions.items() if n not in fixed})
        for each in lone_notations(texts, notation)
    ]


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
    notation = replace(
        old,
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
