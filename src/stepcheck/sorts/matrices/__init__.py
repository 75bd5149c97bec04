"""Claims about matrices, vectors and fields. See docs/matrices.md.

The shapes are settled first. Entries at several sizes then refute the claim or agree with it, and
a normal form, which shares no code with them, may prove it. A refutation must survive every other
convention that the notation allows, and every plausible choice for what was only guessed.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from stepcheck.claims import Claim, Reason
from stepcheck.evaluate.sorts import bearing
from stepcheck.latex import to_latex
from stepcheck.sorts.evidence import Agreement, Evidence, Inquiry, Misfit, Obstacle, Proof
from stepcheck.sorts.matrices.expressions import Convention, ShapeError, Unsupported
from stepcheck.sorts.matrices.matrix_trials import MatrixSearch
from stepcheck.sorts.matrices.posing import MatrixReading, posed
from stepcheck.sorts.matrices.problem import MatrixProblem
from stepcheck.sorts.matrices.proving import proof
from stepcheck.sorts.matrices.sizes import SINGLE, UNKNOWN
from stepcheck.sorts.matrices.witness import counterexample
from stepcheck.terms import ZERO, Logic, Operation, Term, all_of, compare, conjuncts

_LAST_RESORTS = (Convention.ROW_VECTORS, Convention.ONES_AS_IDENTITY)
_MOST_RIVALS = 6  # of each kind


@dataclass
class _Attempt:
    """One reading of a claim, and what a first look at it found."""

    claim: Claim
    reading: MatrixReading = field(default_factory=MatrixReading)
    search: MatrixSearch | None = None
    trouble: ShapeError | Unsupported | None = None
    met: dict[Convention, None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        try:
            self.search = MatrixSearch(posed(self.claim, self.reading, self.met))
            self.search.glance()
        except (ShapeError, Unsupported) as trouble:
            self.trouble = trouble

    def fails(self, thorough: bool = True) -> bool:
        if self.search and thorough and not self.search.failure:
            self.search.scrutinise()
        return isinstance(self.trouble, ShapeError) or bool(self.search and self.search.failure)

    def rivals(self) -> list[Convention]:
        """Some conventions are plausible only where the usual one does not fit."""
        return [each for each in self.met if self.trouble or each not in _LAST_RESORTS]

    def ties(self) -> set[str]:
        """The stated sizes that the assumptions force, in this reading."""
        bound = self.search.problem.sizes.bound if self.search else ()
        return {name for name in bound if name[0] != UNKNOWN}

    def holds(self, thorough: bool = False) -> bool:
        return not self.fails(thorough) and bool(self.search and self.search.held)


def examine(claim: Claim, inquiry: Inquiry) -> Iterator[Evidence]:
    claim = _without_hypothesis(bearing(claim))
    attempt, remark = _Attempt(claim), ""
    if attempt.fails(not inquiry.glance):
        for convention in attempt.rivals():
            other = _Attempt(claim, MatrixReading(frozenset((convention,))))
            if not other.fails(not inquiry.glance) and other.search and other.search.held:
                if not convention.is_common or other.ties() - attempt.ties():
                    yield _doubtful(convention.value)
                    return
                attempt, remark = other, f" (if {convention.value})"
                break
        else:
            yield from _refutation(attempt, inquiry)
            return
    if (search := attempt.search) is None:
        yield Obstacle(Reason.SORT, str(attempt.trouble))
    elif inquiry.glance:
        yield search.agreement() if search.held else search.result()
    else:
        yield from _acceptance(search, inquiry, remark)


def is_excused(claim: Claim) -> bool:
    """Whether a claim that fails may hold by another convention, or for what was only guessed."""
    attempt = _Attempt(claim)
    others = (_Attempt(claim, MatrixReading(frozenset((each,)))) for each in attempt.rivals())
    if any(other.holds() for other in others):
        return True
    return bool(attempt.search and next(_excuses(attempt, attempt.search.problem), None))


def _without_hypothesis(claim: Claim) -> Claim:
    """A search would hardly ever meet the first half of an implication by chance."""
    if isinstance(claim.statement, Logic) and claim.statement.connective == "implies":
        first, second = claim.statement.operands
        return Claim(second, (*claim.assumptions, *conjuncts(first)))
    return claim


def _doubtful(when: str) -> Obstacle:
    return Obstacle(Reason.CONTEXT, f"needs context: it fails as usually read, but holds if {when}")


def _acceptance(search: MatrixSearch, inquiry: Inquiry, remark: str) -> Iterator[Evidence]:
    search.try_single_rows()
    if search.failure and not search.problem.doubt:
        narrow = next(name for name, size in search.failure.sizes.items() if size == 1)
        search.simplify()
        yield replace(counterexample(search.failure), holds_if=f"{narrow} > 1")
        return
    result = search.result()
    yield Agreement(result.method + remark) if isinstance(result, Agreement) else result
    wanted = inquiry.deep or not isinstance(result, Agreement)
    if wanted and search.held and (argument := proof(search.problem)):
        if not isinstance(result, Agreement):
            yield search.agreement()
        yield Proof(argument + remark)


def _refutation(attempt: _Attempt, inquiry: Inquiry) -> Iterator[Evidence]:
    search = attempt.search
    if search is None:
        yield Misfit(str(attempt.trouble))
        return
    problem = search.problem
    if problem.doubt:
        yield Obstacle(Reason.CONTEXT, f"needs context: {problem.doubt}")
        return
    if when := next(_excuses(attempt, problem), None):
        yield _doubtful(when)
        return
    if not inquiry.glance:
        search.simplify()
    assert search.failure
    yield (found := counterexample(search.failure))
    for condition in _symmetries(problem) if inquiry.deep else ():
        if _Attempt(_assuming(attempt.claim, condition)).holds(thorough=True):
            yield replace(found, holds_if=to_latex(condition))
            return


def _assuming(claim: Claim, condition: Term) -> Claim:
    return Claim(claim.statement, (*claim.assumptions, *conjuncts(condition)))


def _excuses(attempt: _Attempt, problem: MatrixProblem) -> Iterator[str]:
    """The plausible choices for guessed letters under which the claim holds.

    A letter that nothing shows to be a matrix may be a number. One that is never transposed may
    be a covariance matrix.
    """
    guessed = {name: letter for name, letter in problem.letters.items() if letter.guessed}
    guessed = {n: each for n, each in guessed.items() if not problem.is_number(each)}
    unsure = [name for name in guessed if name not in problem.shown]
    choices = [[name] for name in unsure[:_MOST_RIVALS]] + [unsure] * (len(unsure) > 1)
    for names in choices:
        if _Attempt(attempt.claim, MatrixReading(numbers=frozenset(names))).holds():
            yield " and ".join(f"${name}$ is a number" for name in names)
    wide = [
        letter.term
        for name, letter in guessed.items()
        if name not in problem.definitions and name not in problem.transposed
        if SINGLE not in map(problem.sizes, (letter.rows, letter.columns))
    ]
    definite = [compare(Operation("definiteness", (term,)), ">", ZERO) for term in wide]
    if definite and _Attempt(_assuming(attempt.claim, all_of(definite))).holds():
        yield "its matrices are symmetric and positive definite"


def _symmetries(problem: MatrixProblem) -> Iterator[Term]:
    """That one matrix is symmetric, and then that all are."""
    conditions = [
        compare(each.term, "=", Operation("adjoint" if each.complex else "transpose", (each.term,)))
        for name, each in problem.letters.items()
        if problem.is_square(each) and not each.structure and name not in problem.definitions
    ]
    yield from conditions[:_MOST_RIVALS]
    if conditions[1:]:
        yield all_of(conditions)
