"""Fixes of claims about complex numbers: a lost conjugate or unit, and the usual slips.

The edits are tried from the cheapest up, at one point where the claim fails.
"""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from stepcheck import sorts, terms
from stepcheck.claims import Claim
from stepcheck.latex import ReadError, read
from stepcheck.latex.complex_names import unmarked
from stepcheck.latex.name_parts import spelling_of
from stepcheck.meaning.errors import Meaningless
from stepcheck.repairs import doubles, parts, reach, slips
from stepcheck.repairs.differences import applied, changes_between
from stepcheck.repairs.fixes import MARGIN, Fix, Proposal, Request, Slip
from stepcheck.repairs.sites import CandidateEdit, EditableFormula, Edits, Site, edit, sides_of
from stepcheck.repairs.style import cancellations, untidiness
from stepcheck.repairs.writing import Writer
from stepcheck.sorts.complex.gauge import ComplexGauge
from stepcheck.terms import Apply, Declared, Indexed, Operation, Symbol, Term

_MOST_EDITS = 1500
_DEAREST = 3.4
_PARTS = ("real part", "imaginary part")
_GENERATORS = (
    slips.wrong_sign,
    slips.wrong_number,
    slips.wrong_symbol,
    slips.wrong_function,
    slips.wrong_exponent,
    slips.wrong_order,
    slips.missing_function,
    parts.wrong_operator,
    parts.extra_part,
    parts.missing_factor,
    parts.missing_term,
    reach.wrong_reach,
)


def wrong_conjugate(site: Site, starred: bool) -> Edits:
    """A new mark is a star if the formula has one, and otherwise a bar."""
    node = site.node
    if isinstance(node, Symbol | Apply | Indexed):
        own = spelling_of(node.name)
        marked = replace(own, label="*") if starred else replace(own, stem=rf"\bar{{{own.stem}}}")
        name = unmarked(node.name) or marked.name
        yield edit(1.2, Slip.FUNCTION, site, replace(node, name=name, span=None))
    elif isinstance(node, Operation) and node.name in ("conjugate", *_PARTS):
        yield edit(1.3 if node.name == "conjugate" else 2.0, Slip.FUNCTION, site, node.arguments[0])
        if node.name in _PARTS:
            other = _PARTS[node.name == _PARTS[0]]
            yield edit(1.4, Slip.FUNCTION, site, Operation(other, node.arguments))
    elif isinstance(node, terms.Add | terms.Multiply | terms.Divide | terms.Power):
        yield edit(2.2, Slip.FUNCTION, site, Operation("conjugate", (node,)))
        yield edit(2.6, Slip.FUNCTION, site, Operation(_PARTS[0], (node,)))


def lost_unit(site: Site, unit: Term) -> Edits:
    if site.is_whole_product and not site.is_limit:
        brackets = 0.5 * (isinstance(site.node, terms.Add) or site.field == "base")
        yield edit(1.5 + brackets, Slip.MISSING_FACTOR, site, parts.times(site.node, unit))


def lost_letter(formula: EditableFormula, site: Site) -> Edits:
    """A letter that one side lacks altogether is the likeliest factor to have been dropped."""
    if isinstance(site.node, terms.Multiply):
        present = terms.free_symbols(formula.sides[site.side])
        for letter in (each for each in formula.own_symbols if each not in present):
            yield edit(1.6, Slip.MISSING_FACTOR, site, terms.Multiply((*site.node.factors, letter)))


def candidates(
    formula: EditableFormula, claims: Sequence[Claim], starred: bool
) -> list[CandidateEdit]:
    """The cheapest first. Of two equal explanations, the right side is the likelier to be wrong."""
    facts = (fact for claim in claims for fact in claim.assumptions if isinstance(fact, Declared))
    units = {fact.subject for fact in facts if fact.sort == "imaginary unit"}
    found: list[CandidateEdit] = []
    for site in formula.sites:
        found += (one for make in _GENERATORS for one in make(formula, site))
        found += lost_letter(formula, site)
        found += () if site.node in units else wrong_conjugate(site, starred)
        found += (one for unit in units for one in lost_unit(site, unit))
    found += (*doubles.repeated(found), *doubles.exchanged(formula))
    found.sort(key=lambda each: (round(each.cost, 2), -each.edits[0][0].side))
    return [each for each in found if each.cost <= _DEAREST and not _wipes_out(each)]


def _wipes_out(candidate: CandidateEdit) -> bool:
    return any(new == terms.ZERO and not site.is_limit for site, new in candidate.edits)


def propose(request: Request, tree: Term) -> list[Proposal]:
    claims = request.to_claims(tree)
    gauges = [ComplexGauge(claim) for claim in claims]
    if not any(gauge.fails for gauge in gauges):
        return []
    formula = EditableFormula(tree, request.within, request.symbols)
    deadline = time.monotonic() + request.seconds
    found: dict[str, Proposal] = {}
    edits = candidates(formula, claims, "*" in request.text)
    for candidate in islice(edits, int(_MOST_EDITS * request.effort)):
        best = min((each.fix.cost + MARGIN for each in found.values()), default=request.dearest)
        if candidate.cost > min(best, request.dearest) or time.monotonic() > deadline:
            break
        with suppress(Meaningless, ReadError):
            edited = formula.edited(candidate.edits)
            pairs = zip(gauges, request.to_claims(edited), strict=False)
            if all(gauge.admits(claim) for gauge, claim in pairs):
                found = {p.fix.text: p for p in _written(request, formula, candidate)} | found
    return sorted(found.values(), key=lambda each: each.fix.cost)


def _written(
    request: Request, formula: EditableFormula, candidate: CandidateEdit
) -> Iterator[Proposal]:
    """What counts is the text, so it is read again and screened at more points."""
    old, new = formula.tree, formula.edited(candidate.edits)
    if cancellations(new) > cancellations(old) or len({*sides_of(new)}) < min(
        len({*sides_of(old)}), 2
    ):
        return
    written = Writer(request.text, request.notation, formula).write(new)
    changes = tuple(changes_between(request.text, written))
    if not changes or not all(formula.may_change(change.span) for change in changes):
        return
    text = applied(request.text, changes)
    claims = tuple(request.to_claims(read(text, request.notation)))
    cost = round(candidate.cost + max(untidiness(new) - untidiness(old), 0), 2)
    if claims and cost <= request.dearest and all(map(sorts.screen, claims)):
        sides = frozenset(site.side for site, _ in candidate.edits)
        yield Proposal(Fix(text, changes, candidate.kind, cost), claims, sides, True)
