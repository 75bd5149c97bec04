"""The search itself: try edits from the cheapest up, within a budget of work, inside a worker."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from stepcheck.claims import Claim
from stepcheck.latex import ReadError, read
from stepcheck.mending import doubles, reach, slips
from stepcheck.mending.differences import applied, changes_between
from stepcheck.mending.fixes import Fix, Proposal, Request
from stepcheck.mending.screening import Look, Screen
from stepcheck.mending.sites import Candidate, Formula
from stepcheck.mending.solving import Solver
from stepcheck.mending.writing import Writer
from stepcheck.terms import Number, Term

_GENERATORS = (
    slips.wrong_sign,
    slips.wrong_number,
    slips.wrong_symbol,
    slips.wrong_function,
    slips.wrong_exponent,
    slips.wrong_order,
    slips.wrong_operator,
    slips.extra_part,
    slips.missing_factor,
    slips.missing_term,
    slips.missing_function,
    reach.wrong_reach,
)
_WORK = 150_000  # for each stage; a unit is about two microseconds
_MOST_SITES = 400
_MARGIN = 0.5  # how much dearer than the best on its side an alternative may be
_MOST_DOUBTFUL = 6
_CHEAPEST_SOLVED = 1.6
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
        self.tried: list[tuple[Candidate, Look]] = []
        self.limit = 0.0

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
        self._new_stage()
        solver = Solver(formula, self.screen, numbers_only=False)
        for site in sorted(sites, key=lambda s: (not isinstance(s.node, Number), len(s.path))):
            cheapest = _CHEAPEST_SOLVED if isinstance(site.node, Number) else 2.1
            if self._has_work() and self._is_wanted(cheapest, frozenset((site.side,))):
                self._try_all(solver.candidates(site))
        if not self.best and self.request.dearest >= _CHEAPEST_PAIR:
            self._new_stage()
            self._try_all(self._pairs())
        return sorted(self.found.values(), key=lambda one: (not one.likely, one.fix.cost))

    def _new_stage(self) -> None:
        self.limit = self.screen.floats.work + _WORK * self.request.effort

    def _has_work(self) -> bool:
        return self.screen.floats.work < self.limit

    def _is_wanted(self, cost: float, sides: frozenset[int]) -> bool:
        if self.request.most == 1 or len(sides) > 1:
            return cost <= self.request.dearest and cost < min([math.inf, *self.best.values()])
        return cost <= min(self.request.dearest, self.best.get(sides, math.inf) + _MARGIN)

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
        """The floats cannot tell, though they have values: a few such go to the judge."""
        if look.sides is None or self.doubtful >= _MOST_DOUBTFUL:
            return False
        return bool(np.isfinite(look.sides[0] - look.sides[1]).any())

    def _keep(self, candidate: Candidate, tree: Term, sides: frozenset[int]) -> None:
        """What counts is the text, so it is read again and screened again."""
        request, screen = self.request, self.screen
        screen.floats.work += 100 + 3 * len(request.text)
        try:
            changes = changes_between(request.text, self.writer.write(tree))
            text = applied(request.text, changes)
            claims = screen.claims_of(read(text, request.notation))
        except ReadError:
            return
        look = screen.look_at(claims)
        if look.fails or not changes or screen.is_vacuous(claims):
            return
        if 0 < 3 * look.matches < screen.defined:
            return
        cost = round(candidate.cost + 0.5 * (0 < look.matches < screen.defined), 2)
        if cost > request.dearest or (text in self.found and self.found[text].fix.cost <= cost):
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
