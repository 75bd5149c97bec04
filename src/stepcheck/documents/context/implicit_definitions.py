"""Definitions that go without saying, given what else stands in a link."""

from dataclasses import replace

from stepcheck.meaning.definitions import Definition, unplaced
from stepcheck.meaning.spellings import derived_from
from stepcheck.terms import ONE, Expectation, Indexed, Sum, Symbol, Term, free_symbols, subterms

_MEAN = Symbol(r"\mu")


def sample_means(link: Term) -> tuple[Definition, ...]:
    r"""Beside a sum of the `x_i`, `\bar x` is their mean."""
    means = {
        bar: Definition(bar, unplaced(replace(total, body=member) / total.upper))
        for total in subterms(link)
        if isinstance(total, Sum) and total.lower == ONE and isinstance(total.upper, Symbol)
        for member in subterms(total.body)
        if isinstance(member, Indexed) and member.indices == (total.variable,)
        if (bar := Symbol(rf"\bar{{{member.name}}}")) in free_symbols(link)
    }
    return tuple(means.values())


def expected_value(link: Term) -> tuple[Definition, ...]:
    r"""Beside `E[X]`, `\mu` may be that mean."""
    means = {
        unplaced(node)
        for node in subterms(link)
        if isinstance(node, Expectation) and isinstance(node.body, Symbol) and node.body != _MEAN
    }
    if len(means) != 1 or _MEAN not in free_symbols(link):
        return ()
    return (Definition(_MEAN, means.pop(), trusted=False),)


def mixed_partials(link: Term) -> tuple[Definition, ...]:
    """`u_{yx}` is `u_{xy}`, if the link has both."""
    first: dict[tuple[str, ...], Symbol] = {}
    found = []
    for symbol in sorted(free_symbols(link), key=lambda symbol: symbol.name):
        for stem, variables in derived_from(symbol.name):
            letters = sorted(variable.name for variable in variables if variable)
            if letters and first.setdefault((stem, *letters), symbol) != symbol:
                found.append(Definition(symbol, Symbol(first[stem, *letters].name)))
    return tuple(found)
