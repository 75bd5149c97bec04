"""The smallest edit after which an equation follows from its premises. This runs in a worker."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice

from stepcheck import terms
from stepcheck.documents.following.models import Chosen, Gauge, PremiseSetting
from stepcheck.documents.following.question import Line, Mending, Method, Support, Suspects
from stepcheck.documents.following.supporting import GrownPremises, shape_of, thinned
from stepcheck.infer.problem import is_plain
from stepcheck.infer.rough import NO_VALUE
from stepcheck.latex import ReadError, interpretations
from stepcheck.meaning.names import unknowns
from stepcheck.repairs import Fix, Slip, slips
from stepcheck.repairs.differences import applied, changes_between
from stepcheck.repairs.ito import lost_ito_term
from stepcheck.repairs.parts import times
from stepcheck.repairs.sites import CandidateEdit, EditableFormula, Site, edit, factors, multiplied
from stepcheck.repairs.style import cancellations
from stepcheck.terms import (
    Apply,
    Number,
    Relation,
    Term,
    children,
    free_symbols,
    leaf_count,
    subterms,
)

_DEAREST = 3.4
_GAUGED_WORK = 8000  # letters and numbers, in all the edited forms that are tested
_MOST_ADMITTED = 4
_MOST_BLIND = 24  # edits of a solution, which must each be put into its equation
_SMALLEST = 3  # letters and numbers; any two lines that are shorter are an edit apart
_MOST_SITES = 300
_MOST_RIVALS = 12


def mendings(setting: PremiseSetting, growth: GrownPremises) -> tuple[Mending, ...]:
    """At most one edit, of the conclusion."""
    from stepcheck.documents.following.pointing import suspect_parts  # NumPy is slow to import

    tree = setting.conclusion
    earlier = growth.sets[:-1][: 4 if setting.method is Method.ALGEBRA else 1]
    for chosen in (*growth.sets[-1:], *earlier):
        # A plain link that needs no premise has been through the full repair search.
        if leaf_count(tree) < (_SMALLEST if chosen else 2 * _SMALLEST) or (
            not chosen and is_plain(tree)
        ):
            continue
        letters = frozenset().union(*(free_symbols(setting.trees[at]) for at in chosen))
        formula = EditableFormula(tree, None, sorted(letters, key=str))
        hopeful: Iterable[CandidateEdit] = ()
        if setting.question.is_derived and chosen == growth.sets[-1] and setting.may_solve(chosen):
            hopeful = islice(_candidates(formula, None), _MOST_BLIND)
        if gauge := setting.gauge(chosen):
            with suppress(*NO_VALUE):
                parts = suspect_parts(gauge.plain(tree), gauge.points)
                hopeful = chain(_admitted(formula, parts, gauge) if parts.spans else (), hopeful)
        if chosen and setting.method is Method.CALCULUS:
            drifts = (each for site in formula.sites for each in lost_ito_term(formula, site))
            hopeful = chain(hopeful, islice(drifts, _MOST_BLIND))
        if found := _cheapest(setting, chosen, formula, hopeful):
            return () if _holds_otherwise(setting, found.support) else (found,)
    return ()


def _admitted(formula: EditableFormula, parts: Suspects, gauge: Gauge) -> Iterator[CandidateEdit]:
    formula.own_symbols += (x for x in formula.further_symbols if x.name in parts.letters)
    candidates = islice(
        _candidates(formula, parts), _GAUGED_WORK // leaf_count(gauge.plain(formula.tree))
    )
    return islice((c for c in candidates if gauge.admits(formula.edited(c.edits))), _MOST_ADMITTED)


def _cheapest(
    setting: PremiseSetting,
    chosen: Chosen,
    formula: EditableFormula,
    hopeful: Iterable[CandidateEdit],
) -> Mending | None:
    from stepcheck.repairs.writing import Writer

    line = setting.question.conclusion
    for candidate in hopeful:
        edited = formula.edited(candidate.edits)
        if cancellations(edited) > cancellations(formula.tree):
            continue
        if not setting.follows(chosen, edited):
            continue
        written = Writer(line.text, line.notations[0], formula).write(edited)
        changes = tuple(changes_between(line.text, written))
        text = applied(line.text, changes)
        mended = Line(text, line.notations).read()
        is_sound = mended and changes and (mended == edited or setting.follows(chosen, mended))
        if mended and is_sound and (support := thinned(setting, chosen, mended)):
            fix = Fix(text, changes, candidate.kind, round(candidate.cost, 2))
            return _described(setting, support, mended, fix, candidate.edits[0][0])
    return None


def _candidates(formula: EditableFormula, parts: Suspects | None) -> Iterator[CandidateEdit]:
    """The edits of the repair search that touch a suspect part, cheapest first."""
    from stepcheck.repairs.best_first import _GENERATORS

    def touches(site: Site) -> bool:
        span = site.node.span
        if parts is None or span is None:
            return parts is None and site.side > 0
        nested = (up.node for up in site.ancestors if not _is_arithmetic(up.node))
        near = (site.node, *children(site.node), *nested, site.parent)
        return any(node and node.span in parts.spans for node in near)

    sites = [site for site in formula.sites[:_MOST_SITES] if touches(site)]
    found = [each for site in sites for make in _GENERATORS for each in make(formula, site)]
    for site in formula.variables:
        found += slips.wrong_variable(formula, site) if touches(site) else ()
    for site in sites:
        node = site.node
        if (
            parts
            and isinstance(node, Number)
            and node.span
            and (value := parts.numbers.get(node.span))
        ):
            solved = slips.renumbered(site, Number(value, node.places))
            found.append(solved._replace(cost=min(solved.cost, 1.9) - 0.01))
    found += (each for site in sites for each in _across_the_bar(site))
    # Of two equal explanations, the right side is the likelier to hold the slip.
    found.sort(key=lambda each: (each.cost + _loss(formula, each), -each.edits[0][0].side))
    seen = set()
    for candidate in found:
        key = tuple((id(site), new) for site, new in candidate.edits)
        wipes_out = any(new == terms.ZERO and not site.is_limit for site, new in candidate.edits)
        wipes_out |= any(_empties_a_sum(*each) for each in candidate.edits)
        if candidate.cost <= _DEAREST and key not in seen and not wipes_out:
            seen.add(key)
            yield candidate


def _empties_a_sum(site: Site, new: Term) -> bool:
    """Sums are written out with a few terms only."""
    is_start = site.field == "lower" and isinstance(site.parent, terms.Sum | terms.Product)
    return is_start and isinstance(new, Number) and new.value > 2


def _loss(formula: EditableFormula, candidate: CandidateEdit) -> float:
    """An author who writes a letter once means it to be there, and seldom starts with a minus."""
    site, new = candidate.edits[0]
    is_lost = isinstance(site.node, terms.Symbol) and formula.stands_once(site.node)
    leads = site.path[-1:] == (("terms", 0),) and isinstance(new, terms.Negate)
    return 0.7 * is_lost + 0.2 * leads


def _across_the_bar(site: Site) -> Iterator[CandidateEdit]:
    """In solving for a letter, a factor may land on the wrong side of the fraction bar."""
    if isinstance(node := site.node, terms.Divide):
        above, below = factors(node.numerator), factors(node.denominator)
        for at, part in enumerate(below):
            top, rest = times(node.numerator, part), (*below[:at], *below[at + 1 :])
            yield edit(2.0, Slip.ORDER, site, top / multiplied(rest) if rest else top)
        for at, part in enumerate(above):
            top = multiplied((*above[:at], *above[at + 1 :]))
            yield edit(2.0, Slip.ORDER, site, top / times(node.denominator, part))


def _is_arithmetic(node: Term) -> bool:
    return not isinstance(node, Apply | terms.Indexed | terms.Derivative | terms.Differential)


def _holds_otherwise(setting: PremiseSetting, support: Support) -> bool:
    """Whether the printed line is right in another reading, or is another root of a premise."""
    question, chosen = setting.question, support.premises
    for at in (None, *chosen):
        line = question.conclusion if at is None else question.premises[at]
        for rival in islice(_rivals(line), 1, _MOST_RIVALS):
            other = question.with_line(at, rival)
            if (tree := other.conclusion.read()) and type(setting)(other, tree).follows(chosen):
                return True
    for at in chosen if setting.method is Method.ALGEBRA else ():
        turned = question.with_line(at, question.conclusion).with_line(None, question.premises[at])
        if tree := turned.conclusion.read():
            other_way = type(setting)(turned, tree)
            if other_way.follows(chosen) and thinned(other_way, chosen):
                return True
    return False


def _rivals(line: Line) -> Iterator[Line]:
    for notation in line.notations:
        with suppress(ReadError):
            for variant, _ in interpretations(line.text, notation):
                yield replace(line, notations=(variant,))


def _described(
    setting: PremiseSetting, support: Support, mended: Relation, fix: Fix, site: Site
) -> Mending:
    sources = [setting.trees[at] for at in support.premises]
    if sources:
        work = min(len(_shapes(mended) ^ _shapes(source)) for source in sources)
    else:
        work = len(_shapes(mended.left) ^ _shapes(mended.right))
    sample = setting.sample(support.premises, mended)
    operators = terms.Binder | terms.Expectation | terms.Extremum
    return Mending(
        at=None,
        fix=fix,
        support=support,
        size=leaf_count(mended),
        work=work,
        loses_letter=not unknowns(setting.conclusion) <= unknowns(mended),
        varies=sample is None or sample.varies or setting.method is Method.CALCULUS,
        sampled=any(isinstance(up.node, operators) for up in site.ancestors),
    )


def _shapes(term: Term) -> set[object]:
    nodes = (node for node in subterms(term) if not isinstance(node, Relation))
    return {shape_of(node) for node in nodes}
