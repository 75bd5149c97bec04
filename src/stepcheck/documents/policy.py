"""When a link that fails is an erratum, and not an equation, a condition or a new definition.

Half of the equations in real documents are no identities, so failing is never enough.
"""

from collections.abc import Iterable

from stepcheck.documents.context import Study, cues
from stepcheck.documents.links import Link
from stepcheck.documents.meaning import Meaningless
from stepcheck.documents.meaning.decimals import Miss, decimals_in, figure_of
from stepcheck.documents.meaning.dots import has_omissions
from stepcheck.documents.meaning.names import (
    derived_from,
    has_lone_name,
    has_operator,
    is_name,
    names_in,
    unknowns,
)
from stepcheck.documents.survey import Attempt
from stepcheck.latex import read
from stepcheck.mending import TYPICAL_COST, Fix, Slip
from stepcheck.records import Finding
from stepcheck.terms import (
    ZERO,
    Add,
    Apply,
    Cases,
    Derivative,
    Differential,
    Divide,
    Expectation,
    Indexed,
    Integral,
    Multiply,
    Negate,
    Power,
    Relation,
    Sum,
    Symbol,
    Term,
    children,
    conjuncts,
    free_symbols,
    rewrite,
    subterms,
)

_MOST_SEARCHES = 3
_DEAREST = 5.5
_WEIGHTS = ("p", "P", "q", "w", "f_", r"\pi", r"\omega")
_COMPLEX_LETTERS = frozenset(("z", "w", r"\lambda"))
_CLOSE = 6  # formulas
# How many parts must differ between the mended sides (see `_work`) before their equality is news.
_WORK_OF_CONSTANT = 5
_WORK_OF_NEW_FORM = 10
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
    if _normalised_sums(link.terms[0]) ^ _normalised_sums(link.terms[1]):
        return True
    # Beside `i`, any other letter may be complex too.
    if study.complex and "i" in unknowns(whole) and unknowns(whole) & _COMPLEX_LETTERS:
        return True
    return cues.is_wrong_on_purpose(statement.situation)


def _normalised_sums(side: Term) -> set[Term]:
    """Sums and integrals of weights or probabilities, which are 1 without it being said."""
    return {
        node
        for node in subterms(side)
        if isinstance(node, Sum | Integral)
        if (isinstance(node.body, Expectation) and isinstance(node.body.body, Cases))
        or (isinstance(node.body, Apply | Indexed) and node.body.name.startswith(_WEIGHTS))
    }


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
    opaque = has_operator(middle) and any(isinstance(node, Apply) for node in subterms(middle))
    return familiar and not opaque and not is_name(middle) and _size(middle) > 2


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


def deserves_search(study: Study, link: Link, attempt: Attempt) -> bool:
    """Whether any fix could be convincing, so that the many plain equations cost no search."""
    if link.operator != "=" or has_lone_name(*attempt.sides):
        return False
    tree, written = attempt.link, attempt.meaning.written_out(attempt.link)
    definitions = attempt.meaning.definitions
    # Letters that a definition brings in, or that an operator removes, may well cancel.
    if attempt.strangeness > 1 + has_operator(written) + 2 * bool(definitions):
        return False
    if _has_unshared_function(attempt):
        return False
    if _is_differential_equation(study, link, attempt):
        return False
    if isinstance(tree.left, Power) and isinstance(tree.left.base, Apply):
        return False  # `f^2(x)` may be `f(f(x))`
    if link.names and unknowns(written) and _numbers(attempt):
        return False  # a general formula, beside the values of an example
    if link.statement.chain.label:
        return _size(written.left) > 4
    if link.names and [each.name for each in definitions] == [tree.left]:
        return False  # a second formula for the name, which is compared as a link of its own
    if definitions and unknowns(tree) and not unknowns(written):
        return _has_fresh_values(link, attempt)
    if _is_equation(written) and not has_operator(written):
        return _work(written) >= _WORK_OF_CONSTANT or isinstance(written.left, Multiply | Divide)
    return _size(written.left) + _size(written.right) > 3


def dearest_fix(link: Link, attempt: Attempt) -> float:
    """The longer the sides, the larger the edit that still could not make them equal by chance."""
    size = min(_size(attempt.link.left), _size(attempt.link.right))
    long = size >= 4 and sum(map(_size, attempt.sides)) >= (12 if link.in_calculation else 16)
    return _DEAREST if long and not (link.restates or link.names) else TYPICAL_COST


def is_convincing(study: Study, link: Link, attempt: Attempt, fix: Fix) -> bool:
    """Whether the mended link is an identity that would hardly come about by chance."""
    try:
        mended = conjuncts(read(fix.text, attempt.notation))[0]
        written, before = map(attempt.meaning.written_out, (mended, attempt.link))
    except Meaningless:
        return False
    assert isinstance(mended, Relation)
    work = max(_work(written), _work(mended) if attempt.meaning.definitions else 0)
    if (unknowns(attempt.link.left) & unknowns(attempt.link.right)) - unknowns(mended):
        return False  # the fix makes a special case of it
    if fix.kind is Slip.REACH and fix.text[: fix.changes[0].span[0]].rstrip().endswith("/"):
        return False  # how far a slash reaches is the author's habit
    if fix.kind in (Slip.MISSING_FACTOR, Slip.EXTRA_FACTOR) and ZERO in link.statement.terms:
        return False  # what is zero may be divided by anything
    if _uses(mended, _numbers(attempt)) > _uses(attempt.link, _numbers(attempt)):
        return False  # the letter is put in for the number that it happens to equal
    if unshared := unknowns(before.left) ^ unknowns(before.right):
        if _mends_look_alike(unshared, fix):
            return work >= 2 and fix.typical
        if _may_be_value_put_in(study, link, before, written, fix):
            return False
    imposed = cues.is_imposed(link.statement.situation) and not link.in_calculation
    if link.restates:
        return _is_restated(link, written, fix)
    if link.statement.chain.label:
        return True
    if link.names:
        return _follows_from_definitions(attempt, mended, written, fix)
    if not unknowns(before) and attempt.meaning.definitions:
        return fix.cost <= 2 and work >= 1
    if _is_equation(before):
        if has_operator(before) and not _is_trivial(written.right):
            return not imposed
        return _work(written) >= _WORK_OF_CONSTANT and not imposed and fix.cost <= 2
    if has_operator(before):
        return work >= 1 or link.in_calculation
    return work >= (1 if link.in_calculation else 7 if imposed else 4)


def _follows_from_definitions(
    attempt: Attempt, mended: Relation, written: Relation, fix: Fix
) -> bool:
    """Whether a seeming definition is a derivative, a value or an inverse of an earlier one."""
    names = [side for side in (attempt.link.left, attempt.link.right) if is_name(side)]
    if not any(name in (mended.left, mended.right) or isinstance(name, Apply) for name in names):
        return False
    if any(name == each.name for name in names for each in attempt.meaning.definitions):
        return _size(mended.right) > 3 and _work(written) >= _WORK_OF_NEW_FORM and fix.cost <= 2
    return _size(written.right) > 2 or not unknowns(written)


def _is_restated(link: Link, written: Relation, fix: Fix) -> bool:
    """A name is often reused for something much like its last value: a near copy proves little."""
    if min(_size(written.left), _size(written.right)) < 3:
        return False
    if link.concludes or cues.says_again(link.statement.situation):
        return True
    return _work(written) >= _WORK_OF_NEW_FORM and fix.cost <= 2.5


def _may_be_value_put_in(
    study: Study, link: Link, before: Relation, after: Relation, fix: Fix
) -> bool:
    """Whether the fix only undoes a value that the text may have given to a letter of one side."""
    left, right = unknowns(before.left), unknowns(before.right)
    settled = (left ^ right) - (unknowns(after.left) ^ unknowns(after.right))
    if not settled:
        return not fix.typical
    worked = link.in_calculation or has_operator(before)
    if settled <= unknowns(after):
        dropped = fix.kind in (Slip.MISSING_FACTOR, Slip.MISSING_TERM) and worked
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


def _renames_in_part(link: Relation, fix: Fix, lacking: frozenset[str]) -> bool:
    """One letter stands for another that both sides have, which no substitution would leave."""
    shared = unknowns(link.left) & unknowns(link.right)
    if fix.kind is not Slip.SYMBOL:
        return False
    after = {change.replacement.strip("{} ") for change in fix.changes}
    return bool(shared) and (
        bool(lacking)
        and len(shared) > 1
        or all(any(new in name for name in shared) for new in after)
    )


def _mends_look_alike(unshared: frozenset[str], fix: Fix) -> bool:
    new = {change.replacement.strip("{} ") for change in fix.changes}
    return fix.kind is Slip.SYMBOL and any(_has_look_alike(name, new) for name in unshared)


def _has_look_alike(name: str, others: Iterable[str]) -> bool:
    return any(
        name != other and (name.lower() == other.lower() or {name, other} in _LOOK_ALIKE)
        for other in others
    )


def _has_unshared_function(attempt: Attempt) -> bool:
    """Something on one side only that must have a definition, which was not found."""
    left, right = map(unknowns, attempt.sides)
    return any(
        node.name in left ^ right and (not isinstance(node, Symbol) or "'" in node.name)
        for node in names_in(attempt.claim.statement)
        if isinstance(node, Symbol | Indexed | Apply)
    )


def _is_differential_equation(study: Study, link: Link, attempt: Attempt) -> bool:
    """A letter beside its own derivative is being sought, whatever it last stood for."""
    tree, defined = attempt.link, attempt.meaning.definitions
    primed = {
        stem
        for symbol in free_symbols(tree)
        for stem, variables in derived_from(symbol)
        if variables[0] is None or any(each.name == Symbol(stem) for each in defined)
    }
    slopes = [node.body for node in subterms(tree) if isinstance(node, Derivative)]
    differentiated = primed | {body.name for body in slopes if isinstance(body, Symbol)}
    bare = rewrite(tree, lambda n: ZERO if isinstance(n, Derivative) and is_name(n) else n)
    if differentiated & unknowns(bare) and not link.in_calculation:
        return True
    values = (unknowns(each.value) for each in defined if unknowns(each.name) <= primed)
    return any(name in study.dependents for names in values for name in names)


def _has_fresh_values(link: Link, attempt: Attempt) -> bool:
    """Values of letters soon go stale, and a bare number beside them is more often a condition."""
    situation, tree = link.statement.situation, attempt.link
    definitions = attempt.meaning.definitions
    if cues.is_imposed(situation) or decimals_in(attempt.claim.statement):
        return False
    if any(abs(situation.position - each.position) > _CLOSE for each in definitions):
        return False
    if all(isinstance(each.name, Apply) and each.parameters for each in definitions):
        return True
    return not link.names and min(_size(tree.left), _size(tree.right)) >= 3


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


def _numbers(attempt: Attempt) -> set[str]:
    """The letters that are given a plain number."""
    return {
        each.name.name
        for each in attempt.meaning.definitions
        if isinstance(each.name, Symbol | Indexed) and not unknowns(each.value)
    }


def _uses(link: Relation, letters: set[str]) -> int:
    return sum(getattr(node, "name", None) in letters for node in subterms(link))


def _is_equation(link: Relation) -> bool:
    """One side varies and the other does not."""
    return bool(unknowns(link.left)) != bool(unknowns(link.right))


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
