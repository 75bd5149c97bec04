"""The search itself: try edits from the cheapest up, within a budget of work, inside a worker."""

import math
import time
from collections.abc import Iterable, Iterator

import numpy as np

from stepcheck import sorts
from stepcheck.claims import Claim, Verdict
from stepcheck.judge import judge
from stepcheck.latex import ReadError, read
from stepcheck.latex.tokens import tokenize
from stepcheck.meaning.conjugates import has_complex
from stepcheck.meaning.matrices import has_matrices
from stepcheck.repairs import doubles, parts, reach, slips
from stepcheck.repairs.differences import applied, changes_between
from stepcheck.repairs.fixes import MARGIN, Fix, Proposal, Replacement, Request, Slip
from stepcheck.repairs.screening import Look, Screen, spelled_out
from stepcheck.repairs.sites import CandidateEdit, EditableFormula, Site, size
from stepcheck.repairs.solving import Solver
from stepcheck.repairs.style import cancellations, embeds_a_side, untidiness
from stepcheck.repairs.writing import Writer
from stepcheck.terms import Add, Relation, Term, conjuncts

_GENERATORS = (
    slips.wrong_sign,
    slips.wrong_number,
    slips.wrong_symbol,
    slips.wrong_function,
    slips.wrong_exponent,
    slips.wrong_order,
    parts.wrong_operator,
    parts.extra_part,
    parts.missing_factor,
    parts.missing_term,
    slips.missing_function,
    reach.wrong_reach,
)
_INSERTIONS = (Slip.MISSING_TERM, Slip.MISSING_FACTOR, Slip.SUBTERM, Slip.NUMBER)
_WORK = 150_000  # for each stage, in nodes evaluated
_MOST_SITES = 400
_MOST_DOUBTFUL = 6
_MOST_SHAPED = 40
_FAR = 3.5
_DEAREST = 9.0  # beyond this an edit is a rewrite, and explains nothing
_CHEAPEST_PAIR = 2.8
# Many an edit makes an inequality true, so its working is less of a sign that it was meant.
_INEQUALITY = 1.0
_OTHER_SIGNS = {
    "<": ((1.0, r"\le"), (1.0, ">"), (1.5, r"\ge")),
    ">": ((1.0, r"\ge"), (1.0, "<"), (1.5, r"\le")),
    r"\le": ((1.0, r"\ge"),),
    r"\ge": ((1.0, r"\le"),),
    r"\pm": ((1.0, r"\mp"),),
    r"\mp": ((1.0, r"\pm"),),
}


def propose(request: Request) -> tuple[tuple[Claim, ...], list[Proposal]]:
    """The claims as they stand, and the fixes that floating point cannot tell from right ones."""
    tree = read(request.text, request.notation)
    claims = tuple(request.to_claims(tree))
    if any(has_matrices(claim.statement, claim.assumptions) for claim in claims):
        from stepcheck.repairs import matrices  # real claims never load the matrix back end

        return claims, matrices.propose(request, tree)
    if any(map(has_complex, claims)):
        from stepcheck.repairs import complex as complex_numbers

        return claims, complex_numbers.propose(request, tree)
    with np.errstate(all="ignore"):
        search = _Search(request)
        return tuple(search.screen.claims), search.run()


class _Search:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.deadline = time.monotonic() + request.seconds
        tree = read(request.text, request.notation)
        self.formula = EditableFormula(tree, request.within, request.symbols)
        self.screen = Screen(self.formula, request.to_claims)
        self.writer = Writer(request.text, request.notation, self.formula)
        self.found: dict[str, Proposal] = {}
        self.best: dict[frozenset[int], float] = {}
        self.doubtful = 0
        signs = {link.operator for link in conjuncts(tree) if isinstance(link, Relation)}
        self.surcharge = _INEQUALITY if signs and not signs & {"=", "approx"} else 0.0
        self.untidiness = untidiness(tree)
        self.tried: list[tuple[CandidateEdit, Look]] = []
        self.limit = 0.0
        self.dearest = min(request.dearest, _DEAREST)

    def run(self) -> list[Proposal]:
        if self.screen.original.fails or self._is_at_fault():
            if self.screen.original.fails or not self.screen.original.matches:
                self._search()
            else:
                # The fault lies beyond the floats' digits, where they would pass any idle edit.
                self._new_stage()
                self._try_all(Solver(self.formula, self.screen).recomputed())
        return sorted(self.found.values(), key=lambda one: (not one.likely, one.fix.cost))

    def _search(self) -> None:
        formula = self.formula
        sites = formula.sites[:_MOST_SITES]
        singles = [one for site in sites for make in _GENERATORS for one in make(formula, site)]
        singles += [
            one for site in formula.variables for one in slips.wrong_variable(formula, site)
        ]
        self._new_stage()
        self._try_signs()
        self._try_all([*singles, *doubles.repeated(singles), *doubles.exchanged(formula)])
        if min([self.dearest, *self.best.values()]) >= _CHEAPEST_PAIR:
            self._new_stage()
            self._try_all(self._pairs())
        self._solve(sorted(sites, key=lambda site: len(site.path)))

    def _is_at_fault(self) -> bool:
        """Where the floats see nothing wrong, the judge may."""
        judgements = [judge(claim, deep=False) for claim in self.screen.claims]
        for judgement in judgements:
            if judgement.verdict is Verdict.REFUTED:
                self.screen.add_counterexample(judgement)
                return True
        accepted = all(judgement.verdict.accepted for judgement in judgements)
        return not accepted and not self.screen.original.matches

    def _try_signs(self) -> None:
        """An inequality the wrong way round, or strict where it is not; likewise `\\pm`."""
        text = self.request.text
        for token in tokenize(text):
            if token.kind == "sign" and self.formula.may_change((token.start, token.end)):
                for cost, sign in _OTHER_SIGNS.get(token.text, ()):
                    new = applied(text, [Replacement((token.start, token.end), sign)])
                    self._keep_text(new, Slip.SIGN, cost, frozenset())

    def _solve(self, sites: list[Site]) -> None:
        solver = Solver(self.formula, self.screen)
        self._new_stage()
        self._try_all(solver.recomputed())
        # Each way of solving, with the least that a fix can cost which the list of edits lacks.
        for way, cheapest in (
            (solver.numbers, 1.6),
            (solver.factors, 2.1),
            (solver.exponents, 2.3),
            (solver.summands, 2.3),
            (solver.subterms, 3.05),
            (solver.siblings, 3.1),
        ):
            for site in sites:
                if self._has_work() and self._is_wanted(cheapest, frozenset((site.side,))):
                    self._try_all(way(site))
        self._new_stage(0.5 if self.best else 1.0)
        wanted = [site for site in sites if self._is_wanted(_FAR, frozenset((site.side,)))]
        shaped = [(site, shape) for site in wanted[:_MOST_SHAPED] for shape in solver.shapes(site)]
        for site, shape in sorted(shaped, key=_unlikeliness):
            if self._has_work() and self._is_wanted(_FAR, frozenset((site.side,))):
                self._try_all(solver.shaped(site, shape))

    def _new_stage(self, share: float = 1.0) -> None:
        self.limit = self.screen.floats.work + share * _WORK * self.request.effort

    def _has_work(self) -> bool:
        return self.screen.floats.work < self.limit and time.monotonic() < self.deadline

    def _is_wanted(self, cost: float, sides: frozenset[int]) -> bool:
        if cost > self.dearest:
            return False
        if self.request.most == 1 or len(sides) > 1:
            return cost < min(self.best.values(), default=math.inf)
        return cost <= self.best.get(sides, math.inf) + MARGIN

    def _try_all(self, candidates: Iterable[CandidateEdit]) -> None:
        # Of two equal explanations, the later line is the likelier to hold the slip.
        for candidate in sorted(candidates, key=lambda one: (one.cost, -one.edits[0][0].side)):
            sides = frozenset(site.side for site, _ in candidate.edits)
            if self._has_work() and self._is_wanted(candidate.cost, sides):
                look = self.screen.look_at(self.screen.after(candidate.edits))
                if look.fails:
                    self.tried.append((candidate, look))
                elif look.matches or self._may_hold(look):
                    self._keep(candidate, sides)

    def _may_hold(self, look: Look) -> bool:
        """The floats come near but cannot tell: a few such go to the judge."""
        near = math.isclose(*look.sides, rel_tol=0.1, abs_tol=1e-3)
        return near and self.doubtful < _MOST_DOUBTFUL

    def _keep(self, candidate: CandidateEdit, sides: frozenset[int]) -> None:
        old, tree = self.formula.tree, self.formula.edited(candidate.edits)
        self.screen.floats.work += 2 * len(self.request.text)
        cost = candidate.cost + self.surcharge + max(untidiness(tree) - self.untidiness, -0.2)
        if not self._is_wanted(cost, sides):
            return
        if candidate.kind in _INSERTIONS:
            # Under an operator, the other side's form is no copy of its value.
            copied = not candidate.edits[0][0].bound and embeds_a_side(old, tree)
            if copied or cancellations(tree) > cancellations(old):
                return
        self._keep_text(self.writer.write(tree), candidate.kind, cost, sides)

    def _keep_text(self, written: str, kind: Slip, cost: float, sides: frozenset[int]) -> None:
        """What counts is the text, so it is read again and screened again."""
        request, screen = self.request, self.screen
        screen.floats.work += 100 + 8 * len(request.text)
        try:
            changes = changes_between(request.text, written)
            text = applied(request.text, changes)
            claims = screen.claims_of(read(text, request.notation))
        except ReadError:
            return
        if not changes or not all(self.formula.may_change(change.span) for change in changes):
            return
        statements = spelled_out(claims)
        look = screen.look_at(statements)
        if look.fails or 0 < 3 * look.matches < screen.defined:
            return
        cost += 0.5 * (0 < 3 * look.matches < 2 * screen.defined)  # it holds on a smaller domain
        cost = round(cost + 1.2 * math.isinf(look.sides[0]), 2)
        if cost > self.dearest or (text in self.found and self.found[text].fix.cost <= cost):
            return
        if screen.wipes_out(statements):
            return
        likely = look.matches > 0
        if screen.is_closed_form and (look.matches < 3 or self.surcharge):
            # A chance match would hide the true fix behind it, and balls are cheap here.
            screen.floats.work += 1000
            answers = [sorts.screen(claim) for claim in claims]
            if False in answers:
                return
            likely = likely or all(answers)
        self.found[text] = Proposal(
            Fix(text, tuple(changes), kind, cost), tuple(claims), sides, likely
        )
        if likely:
            self.best[sides] = min(cost, self.best.get(sides, math.inf))
        else:
            self.doubtful += 1

    def _pairs(self) -> Iterator[CandidateEdit]:
        cheap = [(one, *look.sides) for one, look in self.tried if one.cost <= 1.8]
        return doubles.paired(cheap, *self.screen.original.sides)


def _unlikeliness(loss: tuple[Site, Term]) -> int:
    """Small parts are lost more often than large ones, and from a sum more than from elsewhere."""
    site, shape = loss
    return size(shape) + 3 * (not isinstance(site.node, Add) and site.field != "body")
