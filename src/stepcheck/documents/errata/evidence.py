"""The features of a failing link that come from its chain and from the definitions put in."""

from stepcheck.documents import alarms
from stepcheck.documents.alarms.comparison import Features
from stepcheck.documents.alarms.lines import is_boundary_condition
from stepcheck.documents.alarms.measures import one_sided, size_of, unsigned, work_of
from stepcheck.documents.context import Study, cues
from stepcheck.documents.links import Link
from stepcheck.documents.survey import Attempt
from stepcheck.latex import read
from stepcheck.meaning.decimals import Miss, decimals_in, figure_of
from stepcheck.meaning.dots import has_omissions
from stepcheck.meaning.laws_guessed import has_moments
from stepcheck.meaning.names import has_lone_name, has_operator, is_name, names_in, unknowns
from stepcheck.meaning.spellings import derived_from
from stepcheck.meaning.understanding import vanishing_derivatives
from stepcheck.repairs import Fix
from stepcheck.terms import (
    ZERO,
    Apply,
    Derivative,
    Indexed,
    Relation,
    Symbol,
    children,
    conjuncts,
    free_symbols,
    rational_value,
    rewrite,
    subterms,
)

_CLOSE = 6  # formulas
_HARMLESS = 0.005  # relative error of a figure


def of_link(study: Study, link: Link, attempt: Attempt) -> alarms.Evidence:
    statement, tree, definitions = link.statement, attempt.link, attempt.meaning.definitions
    written, position = attempt.meaning.written_out(tree), statement.situation.position
    varies, operator = bool(unknowns(written)), has_operator(written)
    age = max((abs(position - each.position) for each in definitions if each.line), default=0)
    figures = not (unknowns(tree) or has_omissions(tree) or statement.chain.label)
    valued = bool(definitions and unknowns(tree)) and not varies
    worked = valued and not link.names and age <= _CLOSE and size_of(tree.left) >= 3
    # Letters that a definition brings in, or that an operator removes, may well cancel.
    surplus = attempt.strangeness - 1 - operator - 2 * bool(definitions)
    sides = link.first, link.last
    return alarms.of_line(study, statement, sides, tree, attempt.claim.assumptions) | {
        "plain arithmetic": figures and any(map(children, map(unsigned, children(tree)))),
        "worked example": worked and attempt.meaning.rounded and bool(figure_of(tree.right)),
        "value of a known function": valued and all(each.parameters for each in definitions),
        "values put in": valued and not worked and bool(_numbered_letters(attempt)),
        "values of an example": varies and bool(_numbered_letters(attempt)),
        "old definition": age > 2 * _CLOSE,
        "operator": operator,
        "constant side": bool(unknowns(written.left)) != bool(unknowns(written.right)),
        "inequality": link.operator not in ("=", r"\approx") and not figures,
        "approximate sign": link.operator == r"\approx",
        "rounded to a whole number": _is_rounded_to_whole(tree),
        "lone name": has_lone_name(*attempt.sides) or has_lone_name(written.left, written.right),
        "names a side": link.names,
        "two names": is_name(tree.left) and is_name(tree.right) and not has_operator(tree),
        "special case": link.names and cues.is_special_case(statement.situation),
        "second formula": _is_second_formula(link, attempt),
        "end of a proof": link.concludes,
        "label of a brace": statement.chain.label,
        "differential equation": _is_differential_equation(study, link, attempt),
        "implicit derivative": any(not node.partial for node in vanishing_derivatives(written)),
        "unmatched letters": min(max(surplus, 0), 3),
        "unmatched function": _has_unmatched_function(attempt),
        "boundary condition": varies and is_boundary_condition(tree),
    }


def of_middle_line(study: Study, before: Link, after: Link, attempt: Attempt) -> alarms.Evidence:
    """Of a side that differs from two neighbours which are equal."""
    assert before.terms and after.terms
    (first, middle), last = before.terms, after.terms[1]
    left, own, right = map(unknowns, (first, middle, last))
    # If it lacks a letter of each neighbour, it may be their value in a special case.
    familiar = own <= left | right and not (left - own - right and right - own - left)
    opaque = has_operator(middle) and any(isinstance(node, Apply) for node in subterms(middle))
    plain = not (opaque or has_moments(middle) or is_name(middle)) and size_of(middle) > 2
    found = of_link(study, before, attempt)
    # Its other neighbour accounts for the letters that this one lacks.
    found |= {"unmatched letters": 0, "unmatched function": 0, "names a side": 0}
    return found | {"equal neighbours": 1, "plain middle line": familiar and plain}


def best_case(link: Link, attempt: Attempt) -> Features:
    written = attempt.meaning.written_out(attempt.link)
    return alarms.best_case(attempt.link, written, _work(link, attempt, attempt.link))


def of_fix(study: Study, link: Link, attempt: Attempt, fix: Fix) -> Features:
    printed, mended = attempt.link, conjuncts(read(fix.text, attempt.notation))[0]
    assert isinstance(mended, Relation)
    before, after = (one_sided(attempt.meaning.written_out(each)) for each in (printed, mended))
    numbered = _numbered_letters(attempt)
    old, new = (
        sum(getattr(node, "name", None) in numbered for node in subterms(each))
        for each in (printed, mended)
    )
    work = min(_work(link, attempt, each) for each in (printed, mended))
    found = alarms.of_edit(study, link.statement, printed, mended, fix, work, before - after)
    # A value is put in from left to right, and does not turn back into a letter.
    lost = unknowns(printed) - unknowns(mended)
    found = {**found, "new letter in the later side": bool(lost - unknowns(printed.left))}
    # A letter for the number that it happens to equal, or another name, says something else.
    renamed = link.names and not {*children(printed)} & {*filter(is_name, children(mended))}
    evasive = new > old or (renamed and not any(isinstance(s, Apply) for s in children(printed)))
    return {**found, "work": 0, "size": 0} if evasive else found


def of_figure(link: Link, tree: Relation, miss: Miss) -> Features:
    """`\\approx` may stand for a rough method, but not between a plain sum and its figure."""
    computed = children(unsigned(tree.left)) and not has_operator(tree.left)
    exact = computed and decimals_in(tree.right) and figure_of(tree.right) and miss.units > 3
    return {
        "nearly the figure": miss.units <= 1 or miss.relative < _HARMLESS,
        "change of unit": miss.is_change_of_unit,
        "approximate sign": link.operator == r"\approx" and not exact,
    }


def _work(link: Link, attempt: Attempt, tree: Relation) -> int:
    """Putting a definition in is work too, unless the link gives that very name anew."""
    written = work_of(attempt.meaning.written_out(tree))
    as_printed = attempt.meaning.definitions and not _is_second_formula(link, attempt)
    return max(written, work_of(tree)) if as_printed else written


def _is_second_formula(link: Link, attempt: Attempt) -> bool:
    defined = {each.name for each in attempt.meaning.definitions}
    return link.restates or (link.names and not defined.isdisjoint(children(attempt.link)))


def _numbered_letters(attempt: Attempt) -> set[str]:
    """The letters that are given a plain number."""
    return {
        each.name.name
        for each in attempt.meaning.definitions
        if isinstance(each.name, Symbol | Indexed) and not unknowns(each.value)
    }


def _is_rounded_to_whole(tree: Relation) -> bool:
    """`0.38 \\times 60 = 23`."""
    figure = figure_of(tree.right)
    if figure is None or figure.places or figure.value < (10 if decimals_in(tree.left) else 100):
        return False
    value = rational_value(tree.left - tree.right)
    return value is not None and abs(value) < 1


def _has_unmatched_function(attempt: Attempt) -> bool:
    """Something on one side only that must have a definition, which was not found."""
    left, right = map(unknowns, attempt.sides)
    letters = left | right | unknowns(attempt.link)
    return any(
        not isinstance(node, Symbol)
        or node.name.startswith((r"\text", r"\mathrm"))
        or any(marks[0] is None or stem in letters for stem, marks in derived_from(node.name))
        for node in names_in(attempt.claim.statement)
        if isinstance(node, Symbol | Indexed | Apply) and node.name in left ^ right
        if node.name.partition("_")[0] not in attempt.meaning.random  # any law will do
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
