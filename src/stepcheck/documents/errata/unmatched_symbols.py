"""A letter on one side only may be a slip, or may have been given a value in words."""

from collections.abc import Iterable

from stepcheck.documents.context import Study
from stepcheck.documents.errata.measures import unsigned
from stepcheck.documents.links import Link
from stepcheck.meaning.names import (
    has_operator,
    unknowns,
)
from stepcheck.repairs import Fix, Slip
from stepcheck.terms import (
    Add,
    Apply,
    Multiply,
    Relation,
    Symbol,
    Term,
)

_LOOK_ALIKE = (
    {"t", r"\tau"},
    {r"\phi", r"\pi"},
    {"v", r"\nu"},
    {"w", r"\omega"},
    {"p", r"\rho"},
    {"a", r"\alpha"},
    {"k", r"\kappa"},
    {"u", r"\mu"},
)


def may_be_value_put_in(
    study: Study, link: Link, before: Relation, after: Relation, fix: Fix
) -> bool:
    """Whether the fix only undoes a value that the text may have given to a letter of one side."""
    left, right = unknowns(before.left), unknowns(before.right)
    settled = (left ^ right) - (unknowns(after.left) ^ unknowns(after.right))
    if any(_is_applied_operator(side, left ^ right) for side in link.terms or ()):
        return True
    if not settled:
        return not fix.typical
    bare = any(Symbol(name) in _summands(before) for name in settled)
    if bare and fix.kind in (Slip.EXTRA_TERM, Slip.MISSING_TERM):
        return True  # such as a constant of integration, which may have been found to be 0
    worked = link.in_calculation or has_operator(before)
    if settled <= unknowns(after):
        # A letter is often 0 without a word said, and seldom 1.
        dropped = (
            has_operator(before)
            if fix.kind is Slip.MISSING_TERM
            else fix.kind is Slip.MISSING_FACTOR and worked
        )
        return not (fix.typical and (dropped or _renames_in_part(before, fix, settled)))
    if fix.kind is Slip.EXTRA_TERM:
        return not (fix.typical and worked)
    if not fix.typical:
        return not all(_has_look_alike(name, left & right) for name in settled)
    if worked and len(settled) == 2 and not (settled <= left or settled <= right):
        return fix.kind not in (Slip.SYMBOL, Slip.REPEATED) or not has_operator(before)
    strangers = len(settled) == 1 and all(
        study.is_stranger(name, link.statement) for name in settled
    )
    return not (strangers or _renames_in_part(before, fix, frozenset()))


def _summands(link: Relation) -> list[Term]:
    sides = (link.left, link.right)
    return [unsigned(term) for side in sides if isinstance(side, Add) for term in side.terms]


def _is_applied_operator(side: Term, strays: frozenset[str]) -> bool:
    """The `L` of `Ly`."""
    match side:
        case Multiply((Symbol(operator), Symbol() | Apply())):
            return operator in strays and operator[0].isupper()
    return False


def mends_look_alike(unshared: frozenset[str], fix: Fix) -> bool:
    new = {change.replacement.strip("{} ") for change in fix.changes}
    return fix.kind is Slip.SYMBOL and any(_has_look_alike(name, new) for name in unshared)


def _renames_in_part(link: Relation, fix: Fix, lacking: frozenset[str]) -> bool:
    """One letter stands for another that both sides have, which no substitution would leave."""
    shared = unknowns(link.left) & unknowns(link.right)
    if fix.kind is not Slip.SYMBOL:
        return False
    if lacking and len(shared) > 1:
        return True
    written = (change.replacement.strip("{} ") for change in fix.changes)
    return all(any(new in name for name in shared) for new in written)


def _has_look_alike(name: str, others: Iterable[str]) -> bool:
    return any(
        name != other and (name.lower() == other.lower() or {name, other} in _LOOK_ALIKE)
        for other in others
    )
