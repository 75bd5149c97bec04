"""The search itself: try edits from the cheapest up, within a budget of work, inside a worker."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from stepcheck.claims import Claim
from stepcheck.latex import ReadError, read
from stepcheck.mending import doubles, parts, reach, slips
from stepcheck.mending.differences import applied, changes_between
from stepcheck.mending.fixes import Fix, Proposal, Request
from stepcheck.mending.screening import Look, Screen
from stepcheck.mending.sites import Candidate, Formula, Site, size
from stepcheck.mending.solving import Solver
from stepcheck.mending.style import cancellations, embeds_a_side, untidiness
from stepcheck.mending.writing import Writer
from stepcheck.terms import Add, Term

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
_WORK = 150_000  # for each stage; a unit is about two microseconds
_MOST_SITES = 400
_MARGIN = 0.5  # how much dearer than the best on its side an alternative may be
_MOST_DOUBTFUL = 6
_MOST_SHAPED = 40
_FAR = 3.5
_DEAREST = 9.0  # beyond this an edit is a rewrite, and explains nothing
_CHEAPEST_PAIR = 2.8


def propose(request: Request) -> tuple[tuple[Claim, ...], list[Proposal]]:
    """The claims as they stand, and the fixes that floating point cannot tell from right ones."""
    with np.errstate(all="ignore"):
        search = _Search(request)
        return tuple(search.screen.claims), search.run()


class _Search:
    def __init__(self, request: Request) -> None:
        self.request = request
        tree = read(request.text, request.notation)
        self.formula = Formula(tree, request.within, request.symbols)
        self.screen = Screen(tree, request.to_claims)
        self.writer = Writer(request.text, request.notation, self.formula)
        self.found: dict[str, Proposal] = {}
        self.best: dict[frozenset[int], float] = {}
        self.doubtful = 0
        self.untidiness = untidiness(tree)
        self.tried: list[tuple[Candidate, Look]] = []
        self.limit = 0.0
        self.dearest = min(request.dearest, _DEAREST)

    def run(self) -> list[Proposal]:
        formula, original = self.formula, self.screen.original
        if not original.fails and original.matches:
            return []
        sites = formula.sites[:_MOST_SITES]
        singles = [one for site in sites for make in _GENERATORS for one in make(formula, site)]
        singles += [
            one for site in formula.variables for one in slips.wrong_variable(formula, site)
        ]
        self._new_stage()
        self._try_all([*singles, *doubles.repeated(singles), *doubles.exchanged(formula)])
        self._solve(sorted(sites, key=lambda site: len(site.path)))
        return sorted(self.found.values(), key=lambda one: (not one.likely, one.fix.cost))

    def _solve(self, sites: list[Site]) -> None:
        solver = Solver(self.formula, self.screen)
        self._new_stage()
        # Each way of solving, with the least that a fix can cost which the list of edits lacks.
        for way, cheapest in (
            (solver.numbers, 1.6),
            (solver.factors, 2.1),
            (solver.exponents, 2.3),
            (solver.terms, 2.5),
            (solver.subterms, 3.05),
            (solver.siblings, 3.2),
        ):
            for site in sites:
                if self._has_work() and self._is_wanted(cheapest, frozenset((site.side,))):
                    self._try_all(way(site))
        if not self.best and self.dearest >= _CHEAPEST_PAIR:
            self._new_stage()
            self._try_all(self._pairs())
        self._new_stage()
        wanted = [site for site in sites if self._is_wanted(_FAR, frozenset((site.side,)))]
        shaped = [
            (
                size(shape) + 2 * (not isinstance(site.node, Add)) * bool(site.field != "body"),
                site,
                shape,
            )
            for site in wanted[:_MOST_SHAPED]
            for shape in solver.shapes(site)
        ]
        for _, site, shape in sorted(shaped, key=lambda entry: entry[0]):
            if self._has_work() and self._is_wanted(_FAR, frozenset((site.side,))):
                self._try_all(solver.shaped(site, shape))

    def _new_stage(self) -> None:
        self.limit = self.screen.floats.work + _WORK * self.request.effort

    def _has_work(self) -> bool:
        return self.screen.floats.work < self.limit

    def _is_wanted(self, cost: float, sides: frozenset[int]) -> bool:
        if cost > self.dearest:
            return False
        if self.request.most == 1 or len(sides) > 1:
            return cost < min(self.best.values(), default=math.inf)
        return cost <= self.best.get(sides, math.inf) + _MARGIN

    def _try_all(self, candidates: Iterable[Candidate]) -> None:
        for candidate in sorted(candidates, key=lambda one: one.cost):
            sides = frozenset(site.side for site, _ in candidate.edits)
            if self._has_work() and self._is_wanted(candidate.cost, sides):
                tree = self.formula.edited(candidate.edits)
                look = self.screen.look_at(self.screen.claims_of(tree))
                if look.fails:
                    self.tried.append((candidate, look))
                elif look.matches or self._may_hold(look):
                    self._keep(candidate, tree, sides)

    def _may_hold(self, look: Look) -> bool:
        """The floats come near but cannot tell: a few such go to the judge."""
        if look.sides is None or self.doubtful >= _MOST_DOUBTFUL:
            return False
        left, right = look.sides
        return bool((abs(left - right) <= 0.05 * (abs(left) + abs(right)) + 1e-3).any())

    def _keep(self, candidate: Candidate, tree: Term, sides: frozenset[int]) -> None:
        request, screen, old = self.request, self.screen, self.formula.tree
        screen.floats.work += 2 * len(request.text)
        cost = candidate.cost + max(untidiness(tree) - self.untidiness, -0.2)
        if not self._is_wanted(cost, sides):
            return
        if cancellations(tree) > cancellations(old) or embeds_a_side(old, tree):
            return
        # What counts is the text, so it is read again and screened again.
        screen.floats.work += 100 + 8 * len(request.text)
        try:
            changes = changes_between(request.text, self.writer.write(tree))
            text = applied(request.text, changes)
            claims = screen.claims_of(read(text, request.notation))
        except ReadError:
            return
        look = screen.look_at(claims)
        if look.fails or not changes or 0 < 3 * look.matches < screen.defined:
            return
        cost = round(cost + 0.5 * (0 < 3 * look.matches < 2 * screen.defined), 2)
        if cost > self.dearest or (text in self.found and self.found[text].fix.cost <= cost):
            return
        if screen.wipes_out(claims):
            return
        fix = Fix(text, tuple(changes), candidate.kind, cost)
        self.found[text] = Proposal(fix, tuple(claims), sides, look.matches > 0)
        if look.matches:
            self.best[sides] = min(cost, self.best.get(sides, math.inf))
        else:
            self.doubtful += 1

    def _pairs(self) -> Iterator[Candidate]:
        if (sides := self.screen.original.sides) is None:
            return
        left, right = _at_first_point(sides)
        cheap = [
            (candidate, *_at_first_point(look.sides))
            for candidate, look in self.tried
            if look.sides is not None and candidate.cost <= 1.8
        ]
        yield from doubles.paired(cheap, left, right)


def _at_first_point(sides: Sequence[np.ndarray]) -> tuple[float, float]:
    return float(sides[0].flat[0]), float(sides[1].flat[0])
