"""Definitions that a document makes in words, or leaves to custom."""

import re
from collections.abc import Iterator, Sequence

from stepcheck.documents.context.statements import Statement
from stepcheck.meaning.definitions import Definition
from stepcheck.terms import Apply, Indexed, Sum, Symbol, Term, call, substitute

_X, _Y = Symbol("x"), Symbol("y")
_NORMAL = re.compile(
    r"normal(?:ly)? (?:distrib|law|dens|random|cumul|cdf)|(?:standard |log-?)normal|gaussian"
    r"|black.{1,5}scholes",
    re.IGNORECASE,
)
_DESCRIPTIONS = {
    "normal_pdf": r"(?:standard )?normal (?:probability )?(?:density|pdf)",
    "normal_cdf": r"(?:standard |cumulative )+normal (?:cumulative )?(?:distribution|cdf)",
    "digamma": r"digamma",
}
_NAMING = r"(?:[Cc]all|[Dd]enote|[Nn]ame|[Ww]rite)\b[^.$]*"
_TERMS = re.compile(rf"(?:{_NAMING}|[Ww]ith |[Ww]hose )(?:terms?|summands?)(?: by| are| is)? $")
_RIGHT_SIDES = re.compile(
    rf"{_NAMING}right(?:-hand| hand)? sides?(?: by)? ((?:\$(?:,| and|, and) )*)$"
)
_LOOKED_BACK = 8


def customary(prose: str) -> Iterator[Definition]:
    """What `N`, `\\Phi`, `\\varphi`, `\\psi` and `B` stand for, unless the text says otherwise."""
    if _NORMAL.search(prose):
        yield from (_known(letter, "normal_cdf") for letter in ("N", r"\Phi"))
        yield from (_known(letter, "normal_pdf") for letter in (r"\varphi", r"\phi"))
    if "digamma" in prose.lower():
        yield _known(r"\psi", "digamma")
    if "beta" in prose.lower():
        for letter in ("B", r"\mathrm{B}"):
            yield Definition(Apply(letter, (_X, _Y), (0, 0)), call("beta", _X, _Y))


def in_words(statement: Statement, earlier: Sequence[Statement]) -> Iterator[Definition]:
    """`earlier` are the statements before this one."""
    subject, situation = statement.term(0), statement.situation
    if not isinstance(subject, Symbol | Apply | Indexed):
        return
    for value in _described(subject, statement, earlier[-_LOOKED_BACK:]):
        yield Definition(*value, situation.position, statement.line(0))


def _described(
    subject: Symbol | Apply | Indexed, statement: Statement, earlier: Sequence[Statement]
) -> Iterator[tuple[Term, Term]]:
    before, after = statement.situation.before[-100:], statement.situation.after[:100]
    for function, words in _DESCRIPTIONS.items():
        if re.match(rf" (?:is|be|denotes?|for) the {words}", after) and not statement.chain.signs:
            known = _known(subject.name, function)
            yield known.name, known.value
            return
    if statement.chain.signs:
        return
    if isinstance(subject, Indexed) and _TERMS.search(before):
        series = [term for other in earlier if isinstance(term := other.term(0), Sum)]
        if series and isinstance(index := subject.indices[0], Symbol):
            yield subject, substitute(series[-1].body, {series[-1].variable: index})
    elif named := _RIGHT_SIDES.search(before):
        following = re.match(r"(?:(?:,| and|, and) \$)*", after)
        back = 1 + (following[0].count("$") if following else 0)
        equations = [other for other in earlier if other.is_equation(0)]
        if len(equations) >= back + named[1].count("$") and (value := equations[-back].term(1)):
            yield subject, value


def _known(letter: str, function: str) -> Definition:
    return Definition(Apply(letter, (_X,), (0,)), call(function, _X))
