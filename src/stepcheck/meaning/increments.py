r"""`\Delta` and `\delta` before a letter: part of a name, a factor, or an operator."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from stepcheck.latex.name_parts import spelling_of
from stepcheck.terms import (
    Divide,
    Multiply,
    Power,
    Symbol,
    Term,
    children,
    free_symbols,
    product,
    rewrite,
    subterms,
)

_WORD = re.compile(r"\\mathrm\{(?!const)[a-z]{2,6}\}")
_DIFFERENCE, _VARIATION = Symbol(r"\Delta"), Symbol(r"\delta")


def with_named_increments(parts: Sequence[Term]) -> list[Term]:
    r"""Where one formula must read `\Delta t` as a name, as under a limit, so do the others."""
    names = {node.name for part in parts for node in subterms(part) if isinstance(node, Symbol)}
    if not any(name.startswith((r"\Delta ", r"\delta ")) for name in names):
        return list(parts)

    def joined(node: Term) -> Term:
        if not isinstance(node, Multiply):
            return node
        factors: list[Term] = []
        for factor in node.factors:
            pair = [each.name for each in (*factors[-1:], factor) if isinstance(each, Symbol)]
            if pair[1:] and " ".join(pair) in names:
                factors[-1] = Symbol(" ".join(pair))
            else:
                factors.append(factor)
        return node if len(factors) == len(node.factors) else product(factors)

    return [rewrite(part, joined) for part in parts]


def unread_increments(statement: Term, equations: Sequence[Term]) -> Iterator[str]:
    """The signs that were read as factors, but always stand as an operator would."""
    tied = frozenset[Symbol]().union(*map(free_symbols, equations))
    signs = {each for each in free_symbols(statement) if spelling_of(each.name).stem in ("d", "D")}
    signs |= {_DIFFERENCE, _VARIATION} & free_symbols(statement)
    for sign in sorted(signs - tied, key=str):
        operands = _operands(sign, statement)
        if len(operands) < sum(node == sign for node in subterms(statement)):
            continue
        quotients = (node for node in subterms(statement) if isinstance(node, Divide))
        is_slope = any(all(_leads(sign, part) for part in children(each)) for each in quotients)
        # The increment of a free letter is as good as a factor times that letter.
        derived = any(not isinstance(each, Symbol) or each in tied for each in operands)
        throughout = len({*operands}) > 1 and all(sign in subterms(s) for s in children(statement))
        marked = sign == _DIFFERENCE or sign.name.startswith("D_")
        if is_slope or (derived and (marked or (sign == _VARIATION and throughout))):
            yield sign.name


def unread_functions(statement: Term) -> Iterator[str]:
    r"""An upright word before a letter, as in `\mathrm{tg}\,x`, which was read as a factor."""
    for node in (node for node in subterms(statement) if isinstance(node, Multiply)):
        for before, after in pairwise(node.factors):
            word = before.base if isinstance(before, Power) else before
            is_unit = any(each.name.startswith(r"\mathrm") for each in free_symbols(after))
            if isinstance(word, Symbol) and _WORD.fullmatch(word.name) and not is_unit:
                yield word.name


def _operands(sign: Symbol, term: Term) -> list[Term]:
    products = (node for node in subterms(term) if isinstance(node, Multiply))
    return [
        after for each in products for before, after in pairwise(each.factors) if before == sign
    ]


def _leads(sign: Symbol, term: Term) -> bool:
    return isinstance(term, Multiply) and term.factors[0] == sign
