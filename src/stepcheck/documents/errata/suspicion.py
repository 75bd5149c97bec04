"""Which failing links may be errata at all.

Half of the equations in real documents are no identities, so failing is never enough.
"""

from itertools import permutations

from stepcheck.documents.context import Study, cues
from stepcheck.documents.errata.measures import (
    WORK_OF_CONSTANT,
    is_equation,
    numbered_letters,
    size_of,
    unsigned,
    work_of,
)
from stepcheck.documents.links import Link
from stepcheck.documents.survey import Attempt
from stepcheck.meaning.decimals import decimals_in, figure_of
from stepcheck.meaning.names import has_lone_name, has_operator, is_name, names_in, unknowns
from stepcheck.meaning.spellings import derived_from
from stepcheck.repairs import TYPICAL_COST
from stepcheck.terms import (
    ZERO,
    Apply,
    Derivative,
    Divide,
    Indexed,
    Multiply,
    Number,
    Power,
    Relation,
    Symbol,
    children,
    free_symbols,
    rewrite,
    subterms,
)

_MOST_SEARCHES = 3
_DEAREST = 5.5
_CLOSE = 6  # formulas


def suspects(link: Link) -> list[Attempt]:
    """The failing attempts whose definitions are surely meant, the likeliest first."""
    trusted = [
        attempt
        for attempt in link.survey.failing
        if attempt.usual and not (attempt.meaning.degrees or attempt.meaning.unusual)
        if all(definition.trusted for definition in attempt.meaning.definitions)
        if not _defined_by_later_use(link, attempt)
    ]
    return sorted(trusted, key=_strangeness)[:_MOST_SEARCHES]


def deserves_search(study: Study, link: Link, attempt: Attempt) -> bool:
    """Whether any fix could be convincing, so that the many plain equations cost no search."""
    if link.operator != "=" or has_lone_name(*attempt.sides):
        return False
    tree, written = attempt.link, attempt.meaning.written_out(attempt.link)
    definitions = attempt.meaning.definitions
    # Letters that a definition brings in, or that an operator removes, may well cancel.
    if attempt.strangeness > 1 + has_operator(written) + 2 * bool(definitions):
        return False
    if has_lone_name(written.left, written.right):
        return False
    if link.names and cues.is_special_case(link.statement.situation):
        return False
    if _has_unshared_function(attempt):
        return False
    if _is_differential_equation(study, link, attempt):
        return False
    if is_name(tree.left) and is_name(tree.right) and not has_operator(tree):
        return False
    if unknowns(written) and _is_boundary_condition(tree):
        return False
    if isinstance(tree.left, Power) and isinstance(tree.left.base, Apply):
        return False  # `f^2(x)` may be `f(f(x))`
    if _rests_on_stale(link, attempt, written):
        return False
    if link.statement.chain.label:
        return size_of(written.left) > 4
    if link.names and [each.name for each in definitions] == [tree.left]:
        return False  # a second formula for the name, which is compared as a link of its own
    if definitions and unknowns(tree) and not unknowns(written):
        return _has_fresh_values(link, attempt)
    if is_equation(written) and not has_operator(written):
        return work_of(written) >= WORK_OF_CONSTANT or isinstance(written.left, Multiply | Divide)
    return size_of(written.left) + size_of(written.right) > 3


def dearest_fix(link: Link, attempt: Attempt) -> float:
    """The longer the sides, the larger the edit that still could not make them equal by chance."""
    size = min(size_of(attempt.link.left), size_of(attempt.link.right))
    long = size >= 4 and sum(map(size_of, attempt.sides)) >= (12 if link.in_calculation else 16)
    return _DEAREST if long and not (link.restates or link.names) else TYPICAL_COST


def _is_boundary_condition(link: Relation) -> bool:
    """`0 = y'(1)` fixes a constant of `y`."""
    return any(
        isinstance(value, Apply) and isinstance(unsigned(number), Number)
        for value, number in permutations((link.left, link.right))
        if not any(isinstance(argument, Symbol) for argument in children(value))
    )


def _has_unshared_function(attempt: Attempt) -> bool:
    """Something on one side only that must have a definition, which was not found."""
    left, right = map(unknowns, attempt.sides)
    letters = left | right | unknowns(attempt.link)
    return any(
        not isinstance(node, Symbol)
        or node.name.startswith((r"\text", r"\mathrm"))
        or any(marks[0] is None or stem in letters for stem, marks in derived_from(node.name))
        for node in names_in(attempt.claim.statement)
        if isinstance(node, Symbol | Indexed | Apply) and node.name in left ^ right
    )


def _is_differential_equation(study: Study, link: Link, attempt: Attempt) -> bool:
    """A letter beside its own derivative is being sought, whatever it last stood for."""
    tree, defined = attempt.link, attempt.meaning.definitions
    primed = {
        stem
        for symbol in free_symbols(tree)
        for stem, variables in derived_from(symbol.name)
        if variables[0] is None or any(each.name == Symbol(stem) for each in defined)
    }
    slopes = [node.body for node in subterms(tree) if isinstance(node, Derivative)]
    differentiated = primed | {body.name for body in slopes if isinstance(body, Symbol)}
    bare = rewrite(tree, lambda n: ZERO if isinstance(n, Derivative) and is_name(n) else n)
    if differentiated & unknowns(bare) and not link.in_calculation:
        return True
    values = (unknowns(each.value) for each in defined if unknowns(each.name) <= primed)
    return any(name in study.dependents for names in values for name in names)


def _rests_on_stale(link: Link, attempt: Attempt, written: Relation) -> bool:
    """A lone equation is more often about new things than about what was defined some way back."""
    situation = link.statement.situation
    own = (each for each in attempt.meaning.definitions if each.line)
    far = any(abs(situation.position - each.position) > 2 * _CLOSE for each in own)
    if numbered_letters(attempt) and unknowns(written):
        # A general formula, beside the values of an example.
        if link.names or link.restates or not unknowns(attempt.link.right):
            return True
        return not link.in_calculation and (far or cues.is_imposed(situation))
    return far and not (link.in_calculation or link.names or has_operator(attempt.link))


def is_worked_example(link: Link, attempt: Attempt) -> bool:
    """A formula and the figure that it comes to, for values that have just been given."""
    situation, definitions = link.statement.situation, attempt.meaning.definitions
    if not (attempt.meaning.rounded and definitions) or link.names or cues.is_imposed(situation):
        return False
    fresh = all(0 < situation.position - each.position <= _CLOSE for each in definitions)
    return fresh and figure_of(attempt.link.right) is not None and size_of(attempt.link.left) >= 3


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
    return not link.names and min(size_of(tree.left), size_of(tree.right)) >= 3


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
