r"""Letters that are densities, as in `p(x | y)`, and the means and divergences under them."""

import re
from contextlib import suppress
from dataclasses import replace

from stepcheck import terms
from stepcheck.latex import Notation, ReadError, read
from stepcheck.latex.sums import SIZE
from stepcheck.meaning.definitions import unplaced
from stepcheck.terms import ONE, Apply, Expectation, Symbol, Term

_CONDITIONAL = re.compile(r"(.+?)_\{(?:(.*), )?(\d+)\|\d+\}")
_DIVERGENCE = re.compile(r".*KL.*1\|1\}|D_\{1\|1\}")
_MEASURE = re.compile(r"(?:.+\\sim ?)?(?P<law>(?P<letter>[pq](?:_[^(]+)?)(?P<values>\(.+\))?)")
_WITH_A_BAR = ("f", r"\pi")  # any function may have two arities
_LETTERS = ("p", "P", "q", r"\mathbb{P}", r"\mathrm{Pr}", r"\mathrm{P}", *_WITH_A_BAR)


def _letter(node: Apply) -> str:
    return node.name.partition("_")[0]


def _calls(term: Term) -> list[Apply]:
    nodes = (node for node in terms.subterms(term) if isinstance(node, Apply))
    return [node for node in nodes if _letter(node) in _LETTERS and not any(node.orders)]


def density_letters(statement: Term, *facts: Term) -> frozenset[str]:
    """Those used as `p(x | y)`, or as both `p(x)` and `p(x, y)`, and with them `p` and `q`."""
    if not _calls(statement):
        return frozenset()
    summed = with_sums(statement)
    calls = [node for part in (summed, *facts) for node in _calls(part)]
    sure = {_letter(node) for node in calls if _CONDITIONAL.fullmatch(node.name)}
    for node in calls:
        others = (each for each in calls if _letter(each) == _letter(node))
        varied = any(len(each.arguments) != len(node.arguments) for each in others)
        if (varied or summed is not statement) and _letter(node) not in _WITH_A_BAR:
            sure.add(_letter(node))
    if sure.isdisjoint(map(_letter, _calls(statement))):
        return frozenset()
    return frozenset(sure | {*map(_letter, calls)} & {"p", "q"})


def with_sums(statement: Term) -> Term:
    r"""`E_{z \sim q(z)}[f]` and `KL(q(z) \| p(z))` as sums over `z`."""
    calls = _calls(statement)

    def change(node: Term) -> Term:
        if isinstance(node, Expectation) and not node.given:
            density = _measure(node.measure, calls)
            return _over(density, node.body, node) if density else node
        if isinstance(node, Apply) and _DIVERGENCE.fullmatch(node.name):
            first, second = node.arguments
            if isinstance(first, Apply) and first in calls and second in calls:
                return _over(first, terms.call("ln", first / second), node)
        return node

    return terms.rewrite(statement, change) if calls else statement


def _measure(label: str, calls: list[Apply]) -> Apply | None:
    if not (found := _MEASURE.fullmatch(label)):
        return None
    with suppress(ReadError):
        name = getattr(read(found["letter"]), "name", "")
        if found["values"]:
            density = read(found["law"], Notation({name: ()}, informal=True))
            return unplaced(density) if isinstance(density, Apply) else None  # type: ignore[return-value]
        own = {each for each in calls if _letter(each) == name.partition("_")[0]}
        return own.pop() if len(own) == 1 else None
    return None


def _over(density: Apply, body: Term, whole: Term) -> Term:
    found = _CONDITIONAL.fullmatch(density.name)
    values = density.arguments[: int(found[3]) if found else None]
    total = density * body
    for value in values:
        if not isinstance(value, Symbol):
            return whole
        total = terms.Sum(total, value, ONE, Symbol(SIZE))
    return replace(total, span=whole.span)


def with_joint_densities(link: Term, random: frozenset[str]) -> Term:
    """`p(x | y)` as `p(x, y) / p(y)`, so that one letter is one name."""

    def change(node: Term) -> Term:
        found = _CONDITIONAL.fullmatch(node.name) if isinstance(node, Apply) else None
        if not found or found[1] not in random or not isinstance(node, Apply):
            return node
        name, count = found[1] + (f"_{{{found[2]}}}" if found[2] else ""), int(found[3])
        given = Apply(name, node.arguments[count:], node.orders[count:])
        return terms.Divide(replace(node, name=name), given, span=node.span)

    if random.isdisjoint(map(_letter, _calls(link))):
        return link
    return terms.rewrite(with_sums(link), change)
