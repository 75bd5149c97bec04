"""What shows that a failing link is a slip: plain arithmetic, equal neighbours, or a small fix."""

from stepcheck.documents.context import Study, cues
from stepcheck.documents.errata.measures import (
    WORK_OF_CONSTANT,
    count_uses,
    exchanged_letters,
    idle_operators,
    is_equation,
    is_trivial,
    numbered_letters,
    size_of,
    unsigned,
    work_of,
)
from stepcheck.documents.errata.unmatched_symbols import may_be_value_put_in, mends_look_alike
from stepcheck.documents.links import Link
from stepcheck.documents.survey import Attempt
from stepcheck.latex import read
from stepcheck.meaning.chance import has_moments
from stepcheck.meaning.decimals import Miss, decimals_in, figure_of
from stepcheck.meaning.dots import has_omissions
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.names import (
    has_operator,
    is_name,
    unknowns,
)
from stepcheck.meaning.understanding import vanishing_derivatives
from stepcheck.records import Finding
from stepcheck.repairs import Fix, Slip
from stepcheck.terms import (
    ZERO,
    Add,
    Apply,
    Divide,
    Indexed,
    Multiply,
    Relation,
    children,
    conjuncts,
    rational_value,
    subterms,
)

_MOST_ADDED = 6  # characters, by a fix that is no everyday one
_WORK_OF_CALCULATION = 4
_HARMLESS = 0.005  # relative error of a figure
# The `work_of` from which a second formula for a name is no mere variant of the first.
_WORK_OF_NEW_FORM = 10


def is_arithmetic(link: Link, attempt: Attempt) -> bool:
    """Plain numbers, of which a false statement needs no further evidence."""
    tree, statement = attempt.link, link.statement
    if unknowns(tree) or has_omissions(tree) or statement.chain.label:
        return False
    if cues.is_modular(statement.situation):
        return False
    return any(children(unsigned(side)) for side in (tree.left, tree.right))


def is_rounded_to_whole(tree: Relation) -> bool:
    """`0.38 \\times 60 = 23`."""
    figure = figure_of(tree.right)
    if figure is None or figure.places or figure.value < 10 or not decimals_in(tree.left):
        return False
    value = rational_value(tree.left - tree.right)
    return value is not None and 2 * abs(value) <= 1


def is_sandwiched(before: Link, after: Link) -> bool:
    """Whether a side that differs from two equal neighbours is a line of their calculation."""
    assert before.terms and after.terms
    (first, middle), last = before.terms, after.terms[1]
    familiar = unknowns(middle) <= unknowns(first) | unknowns(last)
    # If it lacks a letter of each neighbour, it may be their value in a special case.
    if unknowns(first) - unknowns(middle) - unknowns(last) and (
        unknowns(last) - unknowns(middle) - unknowns(first)
    ):
        return False
    opaque = has_operator(middle) and any(isinstance(node, Apply) for node in subterms(middle))
    opaque = opaque or has_moments(middle)
    return familiar and not opaque and not is_name(middle) and size_of(middle) > 2


def mends_line(before: Link, fix: Fix) -> bool:
    """Whether a fix for a side with a letter that its equal neighbours lack is an everyday one."""
    assert before.terms
    return fix.typical and size_of(before.terms[1]) > 3


def finding_for_figure(link: Link, tree: Relation, miss: Miss) -> Finding | None:
    """A figure that is nearly right is harmless, and `\\approx` may stand for a rough method."""
    if miss.units <= 1 or miss.relative < _HARMLESS:
        return Finding.ROUNDING if link.operator == "=" else None
    if link.operator == "=":
        return None if miss.is_change_of_unit else Finding.ERRATUM
    left = unsigned(tree.left)
    computed = isinstance(left, Add | Multiply | Divide) and not has_operator(left)
    exact = computed and bool(decimals_in(tree.right)) and figure_of(tree.right) is not None
    return Finding.ERRATUM if exact and miss.units > 3 and not miss.is_change_of_unit else None


def is_convincing(study: Study, link: Link, attempt: Attempt, fix: Fix) -> bool:
    """Whether the mended link is an identity that would hardly come about by chance."""
    try:
        mended = conjuncts(read(fix.text, attempt.notation))[0]
        written, before = map(attempt.meaning.written_out, (mended, attempt.link))
    except Meaningless:
        return False
    assert isinstance(mended, Relation)
    work = max(work_of(written), work_of(mended) if attempt.meaning.definitions else 0)
    if (unknowns(attempt.link.left) & unknowns(attempt.link.right)) - unknowns(mended):
        return False  # the fix makes a special case of it
    before_fix, from_fix = (fix.text[: fix.changes[0].span[0]], fix.text[fix.changes[0].span[0] :])
    if before_fix.rstrip().endswith("/") and from_fix.lstrip().startswith(("(", r"\left(")):
        return False  # how far a slash reaches is the author's habit
    if fix.kind in (Slip.MISSING_FACTOR, Slip.EXTRA_FACTOR) and ZERO in link.statement.terms:
        return False  # what is zero may be divided by anything
    if count_uses(mended, numbered_letters(attempt)) > count_uses(
        attempt.link, numbered_letters(attempt)
    ):
        return False  # the letter is put in for the number that it happens to equal
    if _is_contrived(link, attempt, fix, work) or _is_evasive(link, attempt.link, mended):
        return False
    if study.are_equated(exchanged_letters(attempt.link, mended), link.statement.situation):
        return False
    if fix.typical and idle_operators(written) < idle_operators(before):
        return True  # the `dx` under which only `u` stands
    if unshared := unknowns(before.left) ^ unknowns(before.right):
        if mends_look_alike(unshared, fix):
            return work >= 2 and fix.typical
        if link.restates or may_be_value_put_in(study, link, before, written, fix):
            return False
    if _is_implicit(before):
        return False
    imposed = cues.is_imposed(link.statement.situation) and not link.in_calculation
    if link.restates:
        return _is_restated(link, written, fix)
    if link.statement.chain.label:
        return True
    if link.names:
        renewed = any(attempt.link.left == each.name for each in attempt.meaning.definitions)
        if renewed and cues.is_one_case(link.statement.situation):
            return False
        return _follows_from_definitions(attempt, mended, written, fix)
    if not unknowns(before) and attempt.meaning.definitions:
        return fix.cost <= 2 and work >= 1
    if is_equation(before):
        if has_operator(before) and not is_trivial(written.right):
            return not imposed
        return work_of(written) >= WORK_OF_CONSTANT and not imposed and fix.cost <= 2
    if has_operator(before):
        return work >= 1 or link.in_calculation
    return work >= (1 if link.in_calculation else 7 if imposed else 4)


def _is_contrived(link: Link, attempt: Attempt, fix: Fix, work: int) -> bool:
    """Enough new letters make any two sides equal, so such a fix needs more to go on."""
    added = sum(len(change.replacement.strip()) for change in fix.changes)
    removed = sum(end - start for (start, end), _ in fix.changes)
    if not fix.typical and (added > removed + _MOST_ADDED or len(fix.changes) > 3):
        return True
    if fix.kind in (Slip.EXTRA_TERM, Slip.MISSING_TERM) and isinstance(attempt.link.left, Indexed):
        return link.names  # the first or last member of a sequence often has a term of its own
    arbitrary = any(isinstance(node, Apply) for node in subterms(attempt.claim.statement))
    if arbitrary and fix.kind is Slip.FUNCTION:
        return True  # the function may have a property that is stated in words
    lettered = any(
        character.isalpha() for change in fix.changes for character in change.replacement
    )
    inserts = fix.kind in (Slip.MISSING_TERM, Slip.MISSING_FACTOR, Slip.SUBTERM) and lettered
    if not inserts or has_operator(attempt.claim.statement):
        return False
    return work < (_WORK_OF_CALCULATION if link.in_calculation else _WORK_OF_NEW_FORM)


def _is_implicit(written: Relation) -> bool:
    """Whoever takes `d/dx` of a formula in `y` alone means `y` to vary."""
    return any(not node.partial for node in vanishing_derivatives(written))


def _is_evasive(link: Link, printed: Relation, mended: Relation) -> bool:
    """The fix makes it true by making it say something else, or nothing."""
    if idle_operators(mended) > idle_operators(printed):
        return True
    sides = (printed.left, mended.left), (printed.right, mended.right)
    kept = [old for old, new in sides if old == new]
    # In `0 = y'(1)`, the number is imposed on the name: another name is no correction.
    numbers = [side for side in kept if is_trivial(side) and not unknowns(side)]
    imposed = printed.left in numbers or cues.is_imposed(link.statement.situation)
    return bool(numbers) and imposed and any(isinstance(old, Apply) for old, _ in sides)


def _follows_from_definitions(
    attempt: Attempt, mended: Relation, written: Relation, fix: Fix
) -> bool:
    """Whether a seeming definition is a derivative, a value or an inverse of an earlier one."""
    names = [side for side in (attempt.link.left, attempt.link.right) if is_name(side)]
    if not any(name in (mended.left, mended.right) or isinstance(name, Apply) for name in names):
        return False
    if any(name == each.name for name in names for each in attempt.meaning.definitions):
        return size_of(mended.right) > 3 and work_of(written) >= _WORK_OF_NEW_FORM and fix.cost <= 2
    of_function = all(each.parameters for each in attempt.meaning.definitions)
    return size_of(written.right) > (1 if of_function else 2) or not unknowns(written)


def _is_restated(link: Link, written: Relation, fix: Fix) -> bool:
    """A name is often reused for something much like its last value: a near copy proves little."""
    if min(size_of(written.left), size_of(written.right)) < 3:
        return False
    if link.concludes or cues.says_again(link.statement.situation):
        return True
    return work_of(written) >= _WORK_OF_NEW_FORM and fix.cost <= 2.5
