"""Fixes of claims about matrices: a lost transpose or inverse, swapped factors, and other slips.

The edits are tried from the cheapest up, at one point that meets the assumptions.
"""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice, pairwise, permutations, product

from stepcheck import terms
from stepcheck.latex import Notation, ReadError, read
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.spellings import Named, spelling_of
from stepcheck.repairs import doubles, parts, slips
from stepcheck.repairs.differences import applied, changes_between
from stepcheck.repairs.fixes import MARGIN, Fix, Proposal, Request, Slip
from stepcheck.repairs.sites import (
    CandidateEdit,
    EditableFormula,
    Edits,
    Site,
    edit,
    factors,
    multiplied,
    sides_of,
)
from stepcheck.repairs.style import cancellations
from stepcheck.repairs.writing import Writer
from stepcheck.sorts.matrices.gauge import MatrixGauge
from stepcheck.terms import ONE, Multiply, Negate, Operation, Power, Symbol, Term

_MOST_EDITS = 1500
_MOST_SLOW_EDITS = 200  # where each needs its shapes and its point found afresh
_LONG = 50  # sites
_MOST_SITES = 100
_DEAREST = 3.4
_MARKS = ("transpose", "adjoint")
_INVARIANTS = ("trace", "determinant")
_ORDERED = ("kronecker", "cross", "dot", "inner", "commutator")
_OPERANDS = (Symbol, terms.Indexed, terms.Apply, terms.Add, Multiply)


def _toggled(node: Term, name: str = "transpose") -> Term:
    is_marked = isinstance(node, Operation) and node.name in _MARKS
    return terms.children(node)[0] if is_marked else Operation(name, (node,))


def _is_value(site: Site) -> bool:
    places = (site, *site.ancestors)
    return not any(each.field in ("indices", "exponent") or each.is_limit for each in places)


def wrong_mark(_: EditableFormula, site: Site) -> Edits:
    """A transpose or an inverse that is lost, or is one too many."""
    node, parent = site.node, site.parent
    if not _is_value(site):
        return
    if isinstance(node, Operation) and node.name in _MARKS:
        yield edit(1.1, Slip.TRANSPOSE, site, _toggled(node))
        other = _MARKS[node.name == "transpose"]
        yield edit(1.4, Slip.TRANSPOSE, site, Operation(other, node.arguments))
    elif isinstance(node, Power) and node.exponent == Negate(ONE):
        yield edit(1.2, Slip.INVERSE, site, node.base)
        yield edit(1.5, Slip.TRANSPOSE, site, _toggled(node))
    elif isinstance(node, _OPERANDS):
        brackets = 0.4 * (isinstance(node, terms.Add | Multiply) and site.field != "factors")
        if not (isinstance(parent, Operation) and parent.name in _MARKS):
            yield edit(1.1 + brackets, Slip.TRANSPOSE, site, _toggled(node))
        if site.field != "base":
            yield edit(1.2 + brackets, Slip.INVERSE, site, Power(node, Negate(ONE)))


def wrong_order(formula: EditableFormula, site: Site) -> Edits:
    node = site.node
    inside = [each for each in formula.sites if each.above is site]
    is_ordered = isinstance(node, Operation) and node.name in _ORDERED
    if len(inside) == 2 and (is_ordered or isinstance(node, terms.Indexed)):
        yield _exchange(1.1 + 0.1 * is_ordered, *inside)
    if not isinstance(node, Multiply):
        return
    own = node.factors
    for old, new in permutations(range(len(own)), 2):
        rest = (*own[:old], *own[old + 1 :])
        moved = (*rest[:new], own[old], *rest[new:])
        yield edit(1.0 + 0.3 * min(abs(old - new), 3), Slip.ORDER, site, Multiply(moved))
        if old + 1 < new:
            exchanged = (*own[:old], own[new], *own[old + 1 : new], own[old], *own[new + 1 :])
            yield edit(1.6, Slip.ORDER, site, Multiply(exchanged))
        if old < new and any(isinstance(own[at], Operation) for at in (old, new)):
            # The transpose stands on the wrong factor.
            toggled = (_toggled(f) if at in (old, new) else f for at, f in enumerate(own))
            yield edit(1.8, Slip.TRANSPOSE, site, Multiply(tuple(toggled)))
    marked = [each for each in formula.sites if each.above in inside and each.field == "arguments"]
    for one, other in product(marked, inside):
        if (
            isinstance(one.node, Symbol)
            and isinstance(other.node, Symbol)
            and one.node != other.node
        ):
            yield _exchange(1.45, one, other)
    if own[3:]:
        yield edit(1.8, Slip.ORDER, site, Multiply(own[::-1]))


def _exchange(cost: float, one: Site, other: Site) -> CandidateEdit:
    return CandidateEdit(cost, Slip.ORDER, ((one, other.node), (other, one.node)))


def wrong_invariant(_: EditableFormula, site: Site) -> Edits:
    if isinstance(node := site.node, Operation) and node.name in _INVARIANTS:
        other = _INVARIANTS[node.name == "trace"]
        yield edit(1.6, Slip.FUNCTION, site, Operation(other, node.arguments))


def missing_factor(formula: EditableFormula, site: Site) -> Edits:
    """Unlike a number, a matrix may be missing from any place in a product."""
    if not site.is_whole_product or not _is_value(site) or isinstance(site.node, terms.Add):
        return
    own = factors(site.node)
    if terms.rational_value(own[0]) is None:
        yield edit(1.7, Slip.MISSING_FACTOR, site, Multiply((ONE / 2, *own)))
    letters = [each for each in (*formula.own_symbols, *formula.further_symbols) if each not in own]
    for at in range(len(own) + 1):
        for letter in letters:
            yield edit(2.3, Slip.MISSING_FACTOR, site, multiplied((*own[:at], letter, *own[at:])))


_GENERATORS = (
    wrong_mark,
    wrong_order,
    wrong_invariant,
    slips.wrong_sign,
    slips.wrong_number,
    slips.wrong_symbol,
    slips.wrong_function,
    slips.wrong_exponent,
    parts.extra_part,
    parts.missing_factor,
    missing_factor,
)


def narrow(formula: EditableFormula, gauge: MatrixGauge) -> None:
    """In a long formula, keep the sites in the terms that have every one of the culprits."""
    if len(formula.sites) < _LONG:
        return
    culprits = _stems(map(Symbol, gauge.culprits())) & _stems([formula.tree])

    def term_of(site: Site) -> Iterator[Term]:
        yield site.node
        for inner, outer in pairwise((site, *site.ancestors)):
            if not isinstance(outer.node, terms.Add):
                yield from (part for part in terms.children(outer.node) if part is not inner.node)

    formula.sites = [site for site in formula.sites if culprits <= _stems(term_of(site))][
        :_MOST_SITES
    ]


@terms.remembered
def _stems_in(node: Term) -> frozenset[str]:
    names = (part.name for part in terms.subterms(node) if isinstance(part, Named))
    return frozenset(spelling_of(name).stem for name in names)


def _stems(nodes: Iterable[Term]) -> frozenset[str]:
    return frozenset().union(*map(_stems_in, nodes))


def candidates(formula: EditableFormula) -> Iterator[CandidateEdit]:
    """The cheapest first. Of two equal explanations, the right side is the likelier to be wrong."""
    found = [one for site in formula.sites for make in _GENERATORS for one in make(formula, site)]
    # To put one matrix for another everywhere only makes a special case of the claim.
    alike = [each for each in found if len(each.edits) == 1 and each.kind is not Slip.SYMBOL]
    found += (*doubles.repeated(alike), *doubles.exchanged(formula))

    def rank(candidate: CandidateEdit) -> tuple[float, int]:
        site, new = candidate.edits[0]
        is_lost = new in formula.further_symbols  # a premise has it, and the line has not
        return round(candidate.cost - 0.9 * is_lost, 2), -site.side

    found.sort(key=rank)
    seen = set()
    for candidate in found:
        key = tuple((id(site), new) for site, new in candidate.edits)
        is_idle = all(site.node == new for site, new in candidate.edits)
        wipes_out = any(new == terms.ZERO and not site.is_limit for site, new in candidate.edits)
        if candidate.cost <= _DEAREST and key not in seen and not (is_idle or wipes_out):
            seen.add(key)
            yield candidate


def fixes(
    text: str,
    notation: Notation,
    formula: EditableFormula,
    admits: Callable[[Term], bool],
    count: int,
    is_wanted: Callable[[CandidateEdit], bool] = bool,
) -> Iterator[tuple[Fix, CandidateEdit]]:
    """Among so many of the cheapest edits, those whose trees the test `admits`."""
    for candidate in filter(is_wanted, islice(candidates(formula), count)):
        edited = formula.edited(candidate.edits)
        with suppress(Meaningless):
            if _says_nothing(edited) or not admits(edited):
                continue
            changes = tuple(changes_between(text, Writer(text, notation, formula).write(edited)))
            if changes and cancellations(edited) <= cancellations(formula.tree):
                cost = round(candidate.cost, 2)
                yield Fix(applied(text, changes), changes, candidate.kind, cost), candidate


def _says_nothing(tree: Term) -> bool:
    return len({*sides_of(tree)}) == 1


def propose(request: Request, tree: Term) -> list[Proposal]:
    formula = EditableFormula(tree, request.within, request.symbols)
    deadline = time.monotonic() + request.seconds
    found: dict[str, Proposal] = {}

    def is_wanted(candidate: CandidateEdit) -> bool:
        best = min((each.fix.cost for each in found.values()), default=request.dearest)
        return candidate.cost <= min(best + MARGIN, request.dearest) and time.monotonic() < deadline

    def admits(edited: Term) -> bool:
        pairs = zip(gauges, request.to_claims(edited), strict=False)
        return all(gauge.admits(claim.statement) for gauge, claim in pairs)

    gauges = [MatrixGauge(claim) for claim in request.to_claims(tree)]
    if len(gauges) == 1:
        narrow(formula, gauges[0])
    count = _MOST_EDITS if all(gauge.is_quick for gauge in gauges) else _MOST_SLOW_EDITS
    text, notation, count = request.text, request.notation, int(count * request.effort)
    for fix, candidate in fixes(text, notation, formula, admits, count, is_wanted):
        # What counts is the text, so it is read again and posed afresh.
        with suppress(ReadError, Meaningless):
            claims = tuple(request.to_claims(read(fix.text, notation)))
            is_allowed = all(formula.may_change(change.span) for change in fix.changes)
            if claims and is_allowed and all(MatrixGauge(claim).holds for claim in claims):
                sides = frozenset(site.side for site, _ in candidate.edits)
                found.setdefault(fix.text, Proposal(fix, claims, sides, True))
    return list(found.values())
