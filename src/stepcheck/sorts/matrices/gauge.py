"""A quick test of many edits of one claim, at one point that meets its assumptions."""

from contextlib import suppress

from stepcheck.claims import Claim
from stepcheck.evaluate.balls.truth import Truth
from stepcheck.evaluate.balls.values import NoValue, precision
from stepcheck.sorts.matrices.evaluation import MatrixEvaluation
from stepcheck.sorts.matrices.expressions import ShapeError, Unsupported
from stepcheck.sorts.matrices.matrix_trials import BITS, MatrixSearch
from stepcheck.sorts.matrices.points import Sampler, Style
from stepcheck.sorts.matrices.posing import MatrixReading, posed
from stepcheck.sorts.matrices.problem import MatrixProblem
from stepcheck.terms import Term

_COUNTS = (2, 2)  # the range of the number of terms in a sum
_SIZES = (2, 3, 2, None, None)  # of all matrices at each attempt, or None for unequal ones


class MatrixGauge:
    """It guides a search, and decides nothing. `holds` is None if no generic point was found."""

    def __init__(self, claim: Claim) -> None:
        self.claim = claim
        self.holds: bool | None = None
        self.misfits = False
        self._at: MatrixEvaluation | None = None
        try:
            problem = posed(claim, MatrixReading(), {})
        except (ShapeError, Unsupported) as trouble:
            self.misfits = isinstance(trouble, ShapeError)
            return
        with precision(BITS), suppress(NoValue):
            if at := _generic_point(problem):
                self.holds, self._at = at.truth(problem.statement) >= Truth.LIKELY, at

    @property
    def is_quick(self) -> bool:
        return self._at is not None and self._at.point.problem.restated is not None

    def culprits(self) -> set[str]:
        """The names without which the claim holds. A single wrong term has all of them."""
        if self._at is None:
            return set()
        point, found = self._at.point, set()
        problem, sampler = point.problem, Sampler(point.problem)
        sampler.counts = _COUNTS
        hidden = set().union(*map(problem.letters_in, problem.definitions.values()))
        for name in sorted({name for name, _ in point.values} - hidden):
            letter, sampler.zero = problem.letters[name], name
            with precision(BITS), suppress(NoValue):
                at = MatrixEvaluation(sampler.point(point.sizes, Style.GENERIC))
                if not letter.integer and at.truth(problem.statement) >= Truth.LIKELY:
                    found.add(getattr(letter.term, "name", name))
        return found

    def admits(self, statement: Term) -> bool:
        """Whether another statement holds under the same assumptions."""
        if self._at is None or (restated := self._at.point.problem.restated) is None:
            return bool(MatrixGauge(Claim(statement, self.claim.assumptions)).holds)
        point, sizes = self._at.point, self._at.point.problem.sizes
        kept = dict(sizes.bound), dict(sizes.resolved), list(sizes.waiting), dict(self._at.known)
        drawn = dict(point.values), dict(point.counts)
        try:
            # An edit may bring in a size that the point lacks, or one that FLINT finds not to fit.
            with precision(BITS), suppress(ShapeError, Unsupported, NoValue, KeyError, ValueError):
                formula = restated(statement)
                if sizes.waiting != kept[2]:
                    return False
                tied = (name for name in point.sizes if name in sizes.bound)
                if all(sizes(sizes.bound[n]).value(point.sizes) == point.sizes[n] for n in tied):
                    return self._at.truth(formula) >= Truth.LIKELY
            return False
        finally:
            sizes.bound, sizes.resolved, sizes.waiting, self._at.known = kept
            point.values, point.counts = drawn


def _generic_point(problem: MatrixProblem) -> MatrixEvaluation | None:
    """Equal sizes come first, since most edits then fit. No letter may be forced to vanish."""
    search = MatrixSearch(problem)
    sampler = search.sampler
    sampler.counts = _COUNTS
    unequal = search.unequal_sizes()
    for size in _SIZES:
        sizes = dict.fromkeys(search.letters, size) if size else next(unequal)
        with suppress(NoValue):
            point = sampler.point(sizes, Style.GENERIC)
            at = MatrixEvaluation(point)
            at.truth(problem.statement)
            if all(any(entry != 0 for entry in each.entries()) for each in point.values.values()):
                return at
    return None
