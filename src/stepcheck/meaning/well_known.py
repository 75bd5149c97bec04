"""Readings in which an undeclared letter or a bracket has its well-known meaning."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, product

from stepcheck.functions import FUNCTIONS
from stepcheck.latex.name_parts import indices_of, spelling_of
from stepcheck.meaning.letters import uses_in
from stepcheck.meaning.names import unknowns
from stepcheck.meaning.posing import Posed, with_defined_functions
from stepcheck.meaning.regions import counters
from stepcheck.meaning.spellings import letters_of
from stepcheck.meaning.understanding import Understanding
from stepcheck.terms import (
    Declared,
    Symbol,
    Term,
    children,
    free_symbols,
)

_MOST_CONVENTIONS = 8  # combinations of well-known functions
_LETTERS = frozenset(letter for row in FUNCTIONS.values() for letter in row.letters)
_UNITS = ("i", "j", r"\mathrm{i}", r"\mathrm{j}", r"\imath", r"\jmath")
# Where the pattern is found, the formula that its letter may stand for.
_FORMULAS = (
    (r"^[^A-Za-z]*(?:\\(?:varphi|frac|sqrt)[^A-Za-z]*)+$", r"\varphi = \frac{1 + \sqrt{5}}{2}"),
    (r"^[^A-Za-z]*(?:\\(?:phi|frac|sqrt)[^A-Za-z]*)+$", r"\phi = \frac{1 + \sqrt{5}}{2}"),
    (r"\\hbar", r"\hbar = \frac{h}{2 \pi}"),
    (r"H_", r"H_n = \sum_{q=1}^n \frac{1}{q}"),
    (r"F_", r"F_n = \frac{(1 + \sqrt{5})^n - (1 - \sqrt{5})^n}{2^n \sqrt{5}}"),
    (r"Q\(", r"Q(x) = \operatorname{erfc}(x / \sqrt{2}) / 2"),
    (r"C\([^()]*,", r"C(n,k) = \binom{n}{k}"),
    (r"(?<![A-Za-z])u\(", r"u(t) = \mathbf{1}_{t > 0}"),
)
_INK = (
    (r"\\log(?![A-Za-z_])", r"\\log_{10}", "the logarithms are to base 10"),
    (r"\\log(?![A-Za-z_])", r"\\log_{2}", "the logarithms are to base 2"),
    (r"(?<![A-Za-z])\[([a-z])\]", r"\\lfloor \1 \\rfloor ", "square brackets are the integer part"),
    (r"\\\{([a-z])\\\}", r"(\1 - \\lfloor \1 \\rfloor)", "braces are the fractional part"),
)


def well_known(posed: Posed, usual: Understanding) -> Iterator[tuple[Posed, str]]:
    """Each with the words that complete "it holds if"."""
    yield from _special_functions(posed, usual)
    spoken = frozenset[str]().union(*map(unknowns, (*posed.context.assumptions, *posed.premises)))
    taken = {spelling_of(name).stem for name in (*spoken, *posed.context.definitions)}
    for pattern, formula in _FORMULAS:
        if re.search(pattern, posed.text) and re.split("[ _(]", formula)[0] not in taken:
            other = posed.in_notation(with_defined_functions(posed.notation, [formula]))
            yield replace(other, conditions=(*posed.conditions, (0, formula))), f"${formula}$"
    for pattern, meant, when in _INK:
        if (text := re.sub(pattern, meant, posed.text)) != posed.text:
            yield replace(posed, stated=text), when


def _special_functions(posed: Posed, usual: Understanding) -> Iterator[tuple[Posed, str]]:
    """A special function under its usual letter, Euler's constant and the imaginary unit."""
    notation = posed.notation
    taken = {*notation.expectations, *notation.plain, *notation.labelled, *notation.known}
    taken |= {*(name for name, own in notation.functions.items() if own)}
    taken |= {"E", "H", "I", "P"} if notation.random else set()
    assumed = frozenset[Symbol]().union(*map(free_symbols, posed.context.assumptions))
    premised = frozenset[Symbol]().union(*map(free_symbols, posed.premises))
    options: dict[str, dict[str, None]] = {}
    stems = {spelling_of(name).stem for name in unknowns(posed.statement)}
    for use in uses_in(posed.text) if stems & _LETTERS else ():
        letter = spelling_of(use.name).stem
        if letter in taken or use.name in taken or Symbol(use.name) in assumed:
            continue
        for row in FUNCTIONS.values():
            subscripts = row.subscripts
            bare = subscripts == row.arity
            fits = bare == (use.shape == "bare") and bool(subscripts) == (letter != use.name)
            # On both sides, a letter is more likely a variable than a constant.
            fits = fits and (row.arity != 0 or _is_on_one_side(Symbol(letter), posed.statement))
            fits = fits and (bare or Symbol(use.name) not in premised)
            if fits and letter in row.letters:
                options.setdefault(letter, {})[row.name] = None
    every = (dict(zip(options, rows, strict=True)) for rows in product(*options.values()))
    single = ({letter: row} for letter, rows in options.items() for row in rows if len(options) > 1)
    for known in islice((*islice(every, _MOST_CONVENTIONS), *single), 2 * _MOST_CONVENTIONS):
        if known:
            functions = {
                n: own for n, own in notation.functions.items() if spelling_of(n).stem not in known
            }
            other = replace(notation, functions=functions, known={**notation.known, **known})
            listed = " and ".join(f'"{letter} = {row}"' for letter, row in known.items())
            yield posed.in_notation(other), f"you assume {listed}"
    statement = usual.claim.statement
    indices = (indices_of(name) or () for name in unknowns(posed.statement))
    counting = {
        *counters(statement),
        *map(Symbol, letters_of([i for each in indices for i in each])),
    }
    for unit in map(Symbol, _UNITS):
        if unit in free_symbols(statement) - assumed - counting:
            context = posed.declared.assuming(Declared(unit, "imaginary unit"))
            yield replace(posed, declared=context), f'you assume "{unit.name}^2 = -1"'


def _is_on_one_side(letter: Symbol, statement: Term) -> bool:
    return sum(letter in free_symbols(side) for side in children(statement)) == 1
