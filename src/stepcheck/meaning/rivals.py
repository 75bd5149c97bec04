"""The other plausible readings of a claim, all of which a refutation must survive."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from stepcheck.claims import Claim, Judgement, Reason, Verdict
from stepcheck.latex import ReadError, interpretations, opaque_parts, to_latex
from stepcheck.latex.name_parts import indices_of
from stepcheck.latex.usual_letters import DEPENDENT
from stepcheck.meaning.conventions import in_degrees
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.laws import is_about_chance, with_densities
from stepcheck.meaning.loose_ends import forced_constants, loose_ends, unrelated_spellings
from stepcheck.meaning.names import unknowns
from stepcheck.meaning.posing import Posed, Unreadable
from stepcheck.meaning.spellings import is_usual_constant
from stepcheck.meaning.understanding import Understanding
from stepcheck.meaning.well_known import well_known
from stepcheck.terms import (
    ONE,
    PI,
    Add,
    Apply,
    Call,
    Derivative,
    Differential,
    E,
    Indexed,
    Relation,
    Sum,
    Symbol,
    Term,
    all_of,
    call,
    children,
    free_symbols,
    rewrite,
    subterms,
)


class Rival(NamedTuple):
    """`when` completes "it holds if"."""

    understanding: Understanding
    when: str


def surviving(
    judgements: Iterable[Judgement],
    posed: Posed,
    usual: Understanding,
    decide: Callable[[Understanding], Judgement | None],
) -> Iterator[Judgement]:
    """The judgements on the usual reading, up to one that another reading overturns.

    `decide` gives a quick judgement on a rival, or None if numbers cannot tell or show a fault.
    """
    settled: set[bool] = set()
    for judgement in judgements:
        accepted = judgement.verdict.accepted
        if (accepted or judgement.verdict is Verdict.REFUTED) and accepted not in settled:
            settled.add(accepted)
            find = _doubt_of_acceptance if accepted else _doubt_of_refutation
            if doubt := find(posed, usual, decide):
                yield Judgement.needs_context(doubt)
                return
        yield judgement


def _doubt_of_refutation(
    posed: Posed, usual: Understanding, decide: Callable[[Understanding], Judgement | None]
) -> str | None:
    claim = with_densities(usual.claim)
    stated = (claim.statement, *usual.premises, *claim.assumptions)
    by_chance = is_about_chance(claim)  # that back end knows open sums
    for node in (node for part in stated for node in opaque_parts(part, posed.declared.notation)):
        if by_chance and node == Symbol(r"\#"):
            continue
        return f"what ${to_latex(node)}$ stands for is not known"
    for doubt in loose_ends(usual, _facts(posed)):
        return doubt
    seen = {(usual.claim, usual.premises)}
    for rival, when in rivals(posed, usual):
        if (rival.claim, rival.premises) in seen:
            continue
        seen.add((rival.claim, rival.premises))
        if unknowns(rival.printed) - unknowns(usual.printed):
            for doubt in unrelated_spellings(rival, _facts(posed)):
                return doubt
        if (judgement := decide(rival)) and judgement.verdict is not Verdict.REFUTED:
            holds = "may hold" if judgement.reason is Reason.SORT else "holds"
            return f"it fails as usually read, but {holds} if {when}"
    return None


def _doubt_of_acceptance(
    posed: Posed, usual: Understanding, decide: Callable[[Understanding], Judgement | None]
) -> str | None:
    for node in () if usual.premises else usual.vanishing:
        if _may_vary(node, unknowns(node.body) - posed.notation.plain):
            return f"how ${to_latex(node.body)}$ depends on ${node.variable.name}$ is not given"
    for doubt in forced_constants(usual, posed.context.assumptions):
        return doubt
    for guess in usual.guesses:
        if guess.is_even:
            try:
                judgement = decide(posed.understood(frozenset((guess,))))
            except Meaningless:
                judgement = None
            if not (judgement and judgement.verdict.accepted):
                return f"it holds as usually read, but not if {guess.value}"
    return None


def _facts(posed: Posed) -> list[Term]:
    definitions = (Relation("=", d.name, d.value) for d in posed.context.definitions.values())
    return [*posed.context.assumptions, *posed.premises, *definitions]


def _may_vary(node: Derivative, letters: frozenset[str]) -> bool:
    """A partial derivative may well lack its variable, and a printed constant is meant as one."""
    if any(node.variable in (indices_of(name) or ()) for name in letters):
        return True
    if node.partial:
        functions = DEPENDENT - {"y", "v", "w"} | {r"\psi", r"\Psi"}
        return isinstance(node.body, Symbol) and not letters.isdisjoint(functions)
    return any(not (node.body.span and is_usual_constant(name)) for name in letters)


def rivals(posed: Posed, usual: Understanding) -> Iterator[Rival]:
    for guess in usual.guesses:
        with suppress(Meaningless):
            yield Rival(posed.understood(frozenset((guess,))), guess.value)
    for other, when in _other_posings(posed, usual):
        with suppress(Unreadable, Meaningless, ReadError):
            yield Rival(other.understood(), when)


def _other_posings(posed: Posed, usual: Understanding) -> Iterator[tuple[Posed, str]]:
    if (continuous := rewrite(posed.statement, _continuous_arccot)) != posed.statement:
        yield replace(posed, stated=continuous), r"arccot takes values from 0 to $\pi$"
    if (angles := in_degrees(posed.statement, least=10)) != posed.statement:
        yield replace(posed, stated=angles), "the angles are in degrees"
    for mean in _means(usual.claim):
        yield replace(posed, declared=posed.declared.assuming(mean)), f"${to_latex(mean)}$"
    if not isinstance(posed.stated, str):
        return
    for text in dict.fromkeys(posed.doubted):
        readings = interpretations(text, posed.notation)
        for notation, tree in readings[1:]:
            if _equates_calls(readings[0][1]) and not _equates_calls(tree):
                continue  # `u(x,t) = U(x - ct)` is no product
            if _feeds_itself(tree) and not _feeds_itself(readings[0][1]):
                continue  # `r N (1 - N/K)` is one
            if _differentials(tree) == 1 and not _differentials(readings[0][1]):
                continue  # `c + d p` has no other differential to balance `dp`
            yield posed.in_notation(notation), f"read as ${to_latex(tree)}$"
    yield from well_known(posed, usual)
    sides = {side for fact in posed.context.assumptions for side in children(fact)}
    for name in (name for constant, name in ((PI, r"\pi"), (E, "e")) if constant in sides):
        plain = replace(posed.notation, plain=posed.notation.plain | {name})
        yield posed.in_notation(plain), f"${name}$ is a variable"
    for notation in posed.notations:
        now, before = notation.functions, posed.notation.functions
        changes = [
            f"${n}$ is a {'function' if n in now else 'factor'}" for n in sorted({*now} ^ {*before})
        ]
        yield posed.in_notation(notation), " and ".join(changes) or "its letters are read otherwise"


def _feeds_itself(tree: Term) -> bool:
    """Whether a function is taken at a sum that holds the function itself."""
    calls = [node for node in subterms(tree) if isinstance(node, Apply) and node.arguments]
    sums = [(f.name, {*subterms(f.arguments[0])}) for f in calls if type(f.arguments[0]) is Add]
    return any(f.name == name and f in inside for name, inside in sums for f in calls)


def _differentials(tree: Term) -> int:
    return sum(isinstance(node, Differential) for node in subterms(tree))


def _equates_calls(tree: Term) -> bool:
    return isinstance(tree, Relation) and all(isinstance(side, Apply) for side in children(tree))


def _means(claim: Claim) -> Iterator[Term]:
    r"""An undefined `\bar x` beside a sum over `x_i` as the mean. All such bars go together."""
    free = free_symbols(claim.statement).difference(*map(free_symbols, claim.assumptions))
    found: dict[Term, Term] = {}
    for node in (node for node in subterms(claim.statement) if isinstance(node, Sum)):
        members = (n for n in subterms(node.body) if isinstance(n, Indexed))
        for member in (each for each in members if each.indices == (node.variable,)):
            count = node.upper if node.lower == ONE else node.upper - node.lower + 1
            for bar in free & {Symbol(rf"{a}{{{member.name}}}") for a in (r"\bar", r"\overline")}:
                found.setdefault(bar, replace(node, body=member) / count)
    if found:
        yield all_of([Relation("=", bar, mean) for bar, mean in found.items()])


def _continuous_arccot(node: Term) -> Term:
    is_arccot = isinstance(node, Call) and node.name == "acot"
    return PI / 2 - call("atan", *children(node)) if is_arccot else node
