"""What a mending edit says for a slip.

A formula has few neighbours at one edit, and hardly any of them are identities. So an edit that
makes a line hold earns a credit, which grows with the line's size and with the work that the
mended line does. An edit that only undoes notation would have worked anyway, and earns none.
"""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable

from stepcheck.documents.alarms.comparison import Features
from stepcheck.documents.alarms.measures import idle_operators, one_sided, size_of, unsigned
from stepcheck.documents.alarms.notation import is_stochastic
from stepcheck.documents.context import Statement, Study
from stepcheck.meaning.names import has_operator, is_name, unknowns
from stepcheck.repairs import Fix, Slip
from stepcheck.terms import (
    ZERO,
    Add,
    Apply,
    Indexed,
    Negate,
    Power,
    Relation,
    Symbol,
    Term,
    as_term,
    call,
    subterms,
)

_MOST_WORK = 15  # parts, beyond which more of them earn no more credit
_MOST_SIZE = 32
_FACTORS = (Slip.MISSING_FACTOR, Slip.EXTRA_FACTOR, Slip.REPEATED)
_BASES = {call("ln", as_term(10))}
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

_NEGATIVE_POWER = re.compile(r"\^\s*\{\s*-")
_MARKS = (Slip.TRANSPOSE, Slip.INVERSE)  # a `^T` is no new letter


def best_case(line: Relation, written: Relation, work: int) -> Features:
    """The features of the most telling edit for a line, `written` with its definitions in."""
    letters = unknowns(written) | {r"\pi"}
    alike = any(_looks_like(name, letters) for name in one_sided(written))
    extra = {"look-alike": alike, "mends an idle operator": bool(idle_operators(line))}
    return {**_credit(line, work), **extra}


def of_edit(
    study: Study,
    statement: Statement,
    printed: Relation,
    mended: Relation,
    fix: Fix,
    work: int,
    unmatched: Collection[str],
) -> Features:
    """`unmatched` are the letters that stood on one side alone, and do not after the edit."""
    written = [change.replacement.strip("{} ") for change in fix.changes]
    added = sum(map(len, written)) - sum(end - start for (start, end), _ in fix.changes)
    lettered = any(character.isalpha() for text in written for character in text)
    whole_term = fix.kind in (Slip.EXTRA_TERM, Slip.MISSING_TERM)
    shared = unknowns(printed.left) & unknowns(printed.right)
    swapped = fix.kind is Slip.SYMBOL
    in_part = unknowns(printed) < unknowns(mended) or all(
        any(text in name for name in shared) for text in written
    )
    undoes = _undoes_notation(study, statement, printed, mended, fix)
    return {
        **_credit(mended, 0 if undoes else work, undoes),
        "edit": fix.cost,
        "mended line is a copy": work == 0,
        "inserts letters": lettered and added > 0 and not swapped and fix.kind not in _MARKS,
        "inserts much": max(added - 6, 0) / 6,
        "contrived edit": is_contrived(fix, printed),
        # By the ordinary rules, Itô's term looks like one too many.
        "drops a term of differentials": fix.kind is Slip.EXTRA_TERM
        and is_stochastic(study, printed),
        "changes an argument": _applications(printed) != _applications(mended),
        "changes a function": fix.kind is Slip.FUNCTION and bool(_applications(printed)),
        "term of a sequence": whole_term and isinstance(printed.left, Indexed),
        "mends an idle operator": idle_operators(mended) < idle_operators(printed),
        "matches a letter": bool(unmatched),
        "matches a lone term": whole_term and not _lone_terms(printed).isdisjoint(unmatched),
        "term beside an operator": bool(unmatched) and whole_term and has_operator(printed),
        "restores a factor": bool(unmatched) and fix.kind is Slip.MISSING_FACTOR,
        # A value is put in from left to right, and does not turn back into a letter.
        "letter comes from nowhere": fix.kind is Slip.MISSING_FACTOR
        and any(Counter(subterms(printed.right))[Symbol(name)] > 1 for name in unmatched),
        "look-alike": swapped and any(_looks_like(name, written) for name in unmatched),
        # No substitution would leave a letter in one place and replace it in another.
        "renames in part": bool(unmatched) and swapped and in_part,
        "letter is used nowhere else": any(
            name not in unknowns(mended) and study.is_stranger(name, statement)
            for name in unmatched
        ),
    }


def is_contrived(fix: Fix, printed: Relation) -> bool:
    """Whoever writes no negative powers did not mean `\\omega^{-1}` for `\\omega`."""
    powers = (node for node in subterms(printed) if isinstance(node, Power))
    is_usual = fix.kind is Slip.INVERSE or any(isinstance(p.exponent, Negate) for p in powers)
    return not is_usual and any(_NEGATIVE_POWER.search(new) for _, new in fix.changes)


def _credit(line: Relation, work: int, withheld: bool = False) -> Features:
    size = 1 if withheld else min(size_of(line), _MOST_SIZE)
    return {"work": math.log2(1 + min(work, _MOST_WORK)), "size": math.log2(size)}


def _undoes_notation(
    study: Study, statement: Statement, printed: Relation, mended: Relation, fix: Fix
) -> bool:
    start = fix.changes[0].span[0]
    before, after = fix.text[:start].rstrip(), fix.text[start:].lstrip()
    old, new = (
        Counter[Term](node for node in subterms(each) if isinstance(node, Symbol))
        for each in (printed, mended)
    )
    moved = fix.kind is Slip.REACH and _applications(printed) != _applications(mended)
    is_sum = any(isinstance(side, Add) for side in (printed.left, printed.right))
    is_called = re.search(r"[A-Za-z}']$", before) and re.match(r"[-+]\s*(\\left)?\(", after)
    return bool(
        # It takes an argument from its function, or changes the base of a logarithm.
        moved
        or (is_called and fix.changes[0].span[1] == start)
        or (_BASES & {*subterms(printed)} and fix.kind in _FACTORS)
        # How far a slash reaches is the author's habit.
        or (before.endswith("/") and after.startswith(("(", r"\left(")))
        # What is zero may be divided by anything, and an empty sum is zero.
        or (fix.kind in (*_FACTORS, Slip.LIMIT) and ZERO in statement.terms and not is_sum)
        # It makes the line a special case, a sum of something constant, or circular.
        or (unknowns(printed.left) & unknowns(printed.right)) - unknowns(mended)
        or idle_operators(mended) > idle_operators(printed)
        or _is_circular(mended) > _is_circular(printed)
        # It puts in a premise.
        or study.are_equated({*(old - new), *(new - old)}, statement.situation)
    )


def _is_circular(line: Relation) -> bool:
    """Whether a name is given in terms of itself."""
    return is_name(line.left) and line.left in subterms(line.right)


def _applications(line: Relation) -> set[Term]:
    return {node for node in subterms(line) if isinstance(node, Apply | Indexed)}


def _lone_terms(line: Relation) -> set[str]:
    """Letters that are added on, such as a constant of integration."""
    sums = (side for side in (line.left, line.right) if isinstance(side, Add))
    terms = (unsigned(term) for side in sums for term in side.terms)
    return {term.name for term in terms if isinstance(term, Symbol)}


def _looks_like(name: str, others: Iterable[str]) -> bool:
    return any(
        name != other and (name.lower() == other.lower() or {name, other} in _LOOK_ALIKE)
        for other in others
    )
