"""A quick test of many edits of one false claim, at a point where it fails."""

from flint import ctx

from stepcheck.claims import Claim
from stepcheck.evaluate.errors import NeedsContext
from stepcheck.sorts.complex.balls import ComplexEvaluator
from stepcheck.sorts.complex.calls import NoComplexValue, Unclear
from stepcheck.sorts.complex.complex_trials import ComplexSearch
from stepcheck.sorts.complex.operators import Operators
from stepcheck.sorts.complex.problem import problem_of
from stepcheck.sorts.complex.samples import with_samples
from stepcheck.terms import as_term

_BITS = 30
_MOST_CALLS = 20_000


class ComplexGauge:
    """The parts that an edit leaves alone, integrals among them, are evaluated only once.

    Raises `NeedsContext`.
    """

    def __init__(self, claim: Claim) -> None:
        problem, _ = next(with_samples(problem_of(claim)))
        search = ComplexSearch(problem)
        search.glance()
        if search.held:
            search.scrutinise()
        self.fails = search.failure is not None
        trial = search.failure or next(iter(search.held), None)
        self.point = dict(trial.point) if trial else {}
        self.at = ComplexEvaluator(self.point, _BITS, Operators(problem, _MOST_CALLS))

    def admits(self, claim: Claim) -> bool:
        """Whether the edited claim holds there. A new letter takes an arbitrary value."""
        try:
            problem, _ = next(with_samples(problem_of(claim)))
            for letter in problem.letters:
                self.point.setdefault(letter, as_term(len(self.point) + 3) / 8)
            with ctx.workprec(3 * _BITS):
                return self.at.truth(problem.statement) > 0
        except (NeedsContext, NoComplexValue, Unclear):
            return False
