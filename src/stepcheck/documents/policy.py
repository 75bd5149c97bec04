"""When a link that fails is an erratum, and not an equation, a condition or a new definition.

Half of the equations in real documents are no identities, so failing is never enough.
"""

from collections.abc import Iterable

from stepcheck.documents.context import Study, cues
from stepcheck.documents.links import Link
from stepcheck.documents.meaning import Meaningless
from stepcheck.documents.meaning.decimals import Miss, decimals_in, figure_of
from stepcheck.documents.meaning.dots import has_omissions
from stepcheck.documents.meaning.names import has_lone_name, has_operator, is_name, unknowns
from stepcheck.documents.survey import Attempt
from stepcheck.latex import read
from stepcheck.mending import TYPICAL_COST, Fix, Slip
from stepcheck.records import Finding
from stepcheck.terms import (
    Add,
    Apply,
    Differential,
    Divide,
    Multiply,
    Negate,
    Relation,
    Term,
    children,
    conjuncts,
    subterms,
)

_MOST_SEARCHES = 3
_DEAREST = 5.5
_HARMLESS = 0.005  # relative error of a figure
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


def is_excused(study: Study, link: Link) -> bool:
    """Whether the link is not put forward as true of real numbers."""
    statement = link.statement
    signs = statement.chain.signs[link.first : link.last]
    if any(sign.qualified for sign in signs) or statement.chain.listed:
        return True
    assert link.terms
    whole = link.terms[0] + link.terms[1]
    if study.stochastic and any(isinstance(node, Differential) for node in subterms(whole)):
        return True
    imaginary = study.complex and bool({"i", "j"} & unknowns(whole))
    return imaginary or cues.is_wrong_on_purpose(statement.situation)


def suspects(link: Link) -> list[Attempt]:
    """The failing attempts whose definitions are surely meant, the likeliest first."""
    trusted = [
        attempt
        for attempt in link.survey.failing
        if attempt.usual and not attempt.meaning.degrees
        if all(definition.trusted for definition in attempt.meaning.definitions)
        if not _defined_by_later_use(link, attempt)
    ]
    return sorted(trusted, key=_strangeness)[:_MOST_SEARCHES]


def is_arithmetic(link: Link, attempt: Attempt) -> bool:
    """Plain numbers, of which a false statement needs no further evidence."""
    tree, statement = attempt.link, link.statement
    if unknowns(tree) or has_omissions(tree) or statement.chain.label:
        return False
    if cues.is_modular(statement.situation):
        return False
    return any(children(_unsigned(side)) for side in (tree.left, tree.right))


def is_sandwiched(before: Link, after: Link) -> bool:
    """Whether a side that differs from two equal neighbours is a line of their calculation."""
    assert before.terms and after.terms
    (first, middle), last = before.terms, after.terms[1]
    familiar = unknowns(middle) <= unknowns(first) | unknowns(last)
    return familiar and not is_name(middle) and _size(middle) > 2


def mends_line(before: Link, fix: Fix) -> bool:
    """Whether a fix for a side with a letter that its equal neighbours lack is an everyday one."""
    assert before.terms
    return fix.typical and _size(before.terms[1]) > 3


def finding_for_figure(link: Link, tree: Relation, miss: Miss) -> Finding | None:
    """A figure that is nearly right is harmless, and `\\approx` may stand for a rough method."""
    if miss.units <= 1 or miss.relative < _HARMLESS:
        return Finding.ROUNDING if link.operator == "=" else None
    if link.operator == "=":
        return None if miss.is_change_of_unit else Finding.ERRATUM
    left = _unsigned(tree.left)
    computed = isinstance(left, Add | Multiply | Divide) and not has_operator(left)
    exact = computed and bool(decimals_in(tree.right)) and figure_of(tree.right) is not None
    return Finding.ERRATUM if exact and miss.units > 3 and not miss.is_change_of_unit else None


def deserves_search(link: Link, attempt: Attempt) -> bool:
    """Whether any fix could be convincing, so that the many plain equations cost no search."""
    if link.operator != "=":
        return False
    tree, written = attempt.link, attempt.meaning.written_out(attempt.link)
    if has_lone_name(*attempt.sides) or attempt.strangeness > 2 + has_operator(written):
        return False
    restated = [each.name for each in attempt.meaning.definitions if each.name == tree.left]
    if (
        link.names
        and restated
        and len(attempt.meaning.definitions) == 1
        and not link.statement.chain.label
    ):
        return False
    if link.names and not unknowns(written):
        return any(_is_value_of_function(side) for side in (tree.left, tree.right))
    return _size(written.left) + _size(written.right) > 3


def dearest_fix(link: Link, attempt: Attempt, in_calculation: bool) -> float:
    """The longer the sides, the larger the edit that still could not make them equal by chance."""
    size = min(_size(attempt.link.left), _size(attempt.link.right))
    long = size >= 4 and sum(map(_size, attempt.sides)) >= (12 if in_calculation else 16)
    return _DEAREST if long and not (link.restates or link.names) else TYPICAL_COST


def is_convincing(
    study: Study, link: Link, attempt: Attempt, fix: Fix, in_calculation: bool
) -> bool:
    """Whether the mended link is an identity that would hardly come about by chance."""
    try:
        mended = conjuncts(read(fix.text, attempt.notation))[0]
        written, before = map(attempt.meaning.written_out, (mended, attempt.link))
    except Meaningless:
        return False
    assert isinstance(mended, Relation)
    situation, chain = link.statement.situation, link.statement.chain
    if _is_substitution(study, link, before, written, fix):
        return False
    work = _work(written)
    if link.restates:
        return _is_restated(link, written, fix)
    if chain.label:
        return _size(written.left) > 4
    if link.names:
        return _follows_from_definitions(attempt, mended, written, fix)
    if unknowns(before) - unknowns(written) and _mends_by_look_alike(before, written, fix):
        return work >= 2
    if attempt.meaning.definitions:
        work = max(work, _work(mended))
    if not unknowns(written) and unknowns(attempt.link) and attempt.meaning.definitions:
        return False
    if has_operator(written) and not (_is_trivial(written.right) and unknowns(before.left)):
        return not (cues.is_imposed(situation) and not in_calculation and _is_equation(before))
    if _is_equation(before):
        return work >= 8 and not cues.is_imposed(situation) and fix.cost <= 2
    if in_calculation:
        return work >= 1
    return work >= (7 if cues.is_imposed(situation) else 4)


def _follows_from_definitions(
    attempt: Attempt, mended: Relation, written: Relation, fix: Fix
) -> bool:
    """Whether what looks like a definition is a derivative, a value or an inverse of an earlier one."""
    names = [side for side in (attempt.link.left, attempt.link.right) if is_name(side)]
    if not any(name in (mended.left, mended.right) or isinstance(name, Apply) for name in names):
        return False
    if any(name == each.name for name in names for each in attempt.meaning.definitions):
        return _size(mended.right) > 3 and _work(written) >= 10 and fix.cost <= 2
    return _size(written.right) > 2 or not unknowns(written)


def _is_restated(link: Link, written: Relation, fix: Fix) -> bool:
    """A name is often reused for something much like its last value, so a near copy proves little."""
    if min(_size(written.left), _size(written.right)) < 3:
        return False
    if link.concludes or cues.says_again(link.statement.situation):
        return True
    return _work(written) >= 10 and fix.cost <= 2.5


def _mends_by_look_alike(before: Relation, after: Relation, fix: Fix) -> bool:
    new = {change.replacement.strip("{} ") for change in fix.changes}
    gone = unknowns(before) - unknowns(after)
    return all(any(_look_alike(name, other) for other in new) for name in gone)


def _is_substitution(study: Study, link: Link, before: Relation, after: Relation, fix: Fix) -> bool:
    """Whether the fix does away with a letter of one side, which the text may have given a value."""
    left, right = unknowns(before.left), unknowns(before.right)
    gone = (left ^ right) - unknowns(after)
    if not gone:
        return False
    new = {change.replacement.strip("{} ") for change in fix.changes}
    if _mends_by_look_alike(before, after, fix):
        return False
    if fix.kind is Slip.EXTRA_TERM:
        return not has_operator(after)
    host = left if gone <= left else right
    partial = fix.kind is Slip.SYMBOL and new <= host
    return not (partial or all(study.is_stranger(name, link.statement) for name in gone))


def _look_alike(one: str, other: str) -> bool:
    return one.lower() == other.lower() or {one, other} in _LOOK_ALIKE


def _defined_by_later_use(link: Link, attempt: Attempt) -> bool:
    """A later formula in terms of this one's name is checked against this one, not the reverse."""
    position = link.statement.situation.position
    own = unknowns(attempt.link.left) if link.names else frozenset()
    return any(
        each.position > position and own and own <= unknowns(each.value)
        for each in attempt.meaning.definitions
    )


def _strangeness(attempt: Attempt) -> tuple[int, bool]:
    meaning = attempt.meaning
    return attempt.strangeness, not (meaning.up_to_constant or meaning.random)


def _is_equation(link: Relation) -> bool:
    """One side varies and the other does not."""
    return bool(unknowns(link.left)) != bool(unknowns(link.right))


def _is_value_of_function(side: Term) -> bool:
    return hasattr(side, "orders")


def _is_trivial(side: Term) -> bool:
    return not children(_unsigned(side))


def _unsigned(term: Term) -> Term:
    return term.operand if isinstance(term, Negate) else term


def _size(term: Term) -> int:
    return sum(1 for node in subterms(term) if not children(node) or hasattr(node, "arguments"))


def _work(link: Relation) -> int:
    """How many parts one side has that the other has not, whatever their order."""
    left, right = (set(_shapes(side)) for side in (link.left, link.right))
    return len(left ^ right)


def _shapes(term: Term) -> Iterable[object]:
    found: list[object] = []

    def shape(node: Term) -> object:
        if not (parts := [shape(part) for part in children(node)]):
            return node
        ordered = not hasattr(node, "terms") and not hasattr(node, "factors")
        found.append(
            (type(node), getattr(node, "name", ""), tuple(parts) if ordered else frozenset(parts))
        )
        return found[-1]

    shape(term)
    return found
