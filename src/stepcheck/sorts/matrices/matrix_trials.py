"""Look for a counterexample among matrices of several small, unequal sizes."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, cycle, islice
from random import Random

from stepcheck.claims import Reason
from stepcheck.evaluate.balls.truth import Truth
from stepcheck.evaluate.balls.values import NoValue, Unknown, precision
from stepcheck.sorts.evidence import Agreement, Obstacle
from stepcheck.sorts.matrices.evaluation import MatrixEvaluation, MatrixPoint
from stepcheck.sorts.matrices.expressions import DERIVATIVES, Joined, Op, links_of, parts_of
from stepcheck.sorts.matrices.points import Sampler, Style
from stepcheck.sorts.matrices.problem import MatrixProblem
from stepcheck.sorts.matrices.sizes import UNKNOWN
from stepcheck.terms import Number

BITS = 320
_FEWEST_POINTS = 4
_ATTEMPTS_PER_POINT = 8
_SIMPLER_ATTEMPTS = 40
_LARGE = (8, 13)  # a constant that depends on the size shows only in large matrices
_BRANCHING = (Op.RANK, Op.PSEUDOINVERSE, Op.LARGEST_ENTRY, Op.LEAST_EIGENVALUE)
_SMOOTH = ("exp", "sin", "cos", "sinh", "cosh", "tanh", "sigmoid", "ln")


@dataclass
class MatrixSearch:
    problem: MatrixProblem
    failure: MatrixPoint | None = None
    held: int = 0
    generic: int = 0  # of those, at dense matrices of more than two rows
    obstacle: str = ""

    def __post_init__(self) -> None:
        problem = self.problem
        self.sampler, self.random = Sampler(problem), Random(1)
        self.letters = problem.free_sizes()
        statement = problem.statement
        is_list = not isinstance(statement, Joined) or all(
            statement.connective == "and" and not isinstance(each, Joined)
            for each in statement.operands
        )
        self.is_equation = is_list and all(link.operator == "=" for link in links_of(statement))
        self.is_costly = any(part.op in DERIVATIVES for part in parts_of(statement))

    def glance(self) -> None:
        self._run(Style.GENERIC, self.unequal_sizes(), 2)

    def scrutinise(self) -> None:
        """A rational identity that fails anywhere fails at almost every point. Others need more."""
        is_plain = self.is_equation and not self._has_branches() and not self.sampler.equations
        effort = 1 if is_plain else 3 if self.is_costly else 4 if self.sampler.equations else 12
        self._run(Style.GENERIC, self.unequal_sizes(), 4 + 2 * effort)
        self._run(Style.GENERIC, self._equal_sizes(2, 3, 4 if self.is_costly else 5), 3 * effort)
        self._run(Style.SPARSE, self._equal_sizes(2, 2, 2, 3), 2 if is_plain else 24 * effort)
        if not self.is_equation or self._has_branches():
            self._run(Style.EXTREME, self._equal_sizes(2, 3, 2), 12 * effort)
            self._run(Style.SMALL, self.unequal_sizes(), 4 * effort)
        if self.letters and not (self.is_equation or self.is_costly or self.sampler.equations):
            self._run(Style.EXTREME, self._equal_sizes(*_LARGE), 16)

    def try_single_rows(self) -> None:
        """A stated size may be 1."""
        stated = [letter for letter in self.letters if letter[0] != UNKNOWN]
        for letter in stated:
            narrow = ({**sizes, letter: 1} for sizes in self.unequal_sizes())
            self._run(Style.GENERIC, narrow, 1 if self.is_equation else 6)

    def simplify(self) -> None:
        """Prefer a counterexample of size 2 with small integers, then one of the size found."""
        assert self.failure
        found = self.failure
        capped = [{name: min(size, most) for name, size in found.sizes.items()} for most in (2, 3)]
        ranked = sorted({*found.sizes.values()})
        tight = {name: 2 + ranked.index(size) for name, size in found.sizes.items()}
        count = _SIMPLER_ATTEMPTS // (4 if self.is_costly else 1)
        options = (capped[0], *([tight] if 1 not in ranked else []), capped[1], dict(found.sizes))
        for sizes in sorted(options, key=lambda each: sum(each.values())):
            points = (self._failing(sizes, Style.SMALL) for _ in range(count))
            if simple := list(islice(filter(None, points), 3)):
                self.failure = min(simple, key=_height)
                return

    def result(self) -> Agreement | Obstacle:
        """What the search is worth, if it found no counterexample."""
        if not self.held:
            if self.obstacle:
                return Obstacle(Reason.NO_VALUE, f"no numeric value: {self.obstacle}")
            why = "none was found that meets the assumptions and at which the inverses exist"
            return Obstacle(Reason.NO_POINT, f"no admissible point: {why}")
        if weakness := self._weakness():
            return Obstacle(Reason.WEAK_EVIDENCE, f"no proof and no counterexample; {weakness}")
        return self.agreement()

    def agreement(self) -> Agreement:
        what = "the sides match" if self.is_equation else "it holds numerically"
        sizes = ", with matrices of several sizes" if self.letters else ""
        return Agreement(f"{what} at {self.held} points{sizes}")

    def _weakness(self) -> str | None:
        statement = self.problem.statement
        if self.generic < _FEWEST_POINTS:
            return "too few admissible points were found"
        if self.sampler.unsolved:
            return "an equation among the assumptions could not be solved"
        if self.is_equation:
            return None
        operators = {link.operator for link in links_of(statement)}
        if "!=" in operators or (
            isinstance(statement, Joined) and "=" in operators and statement.connective != "and"
        ):
            return "it may fail only at special matrices, which a search can miss"
        numbers = (part.detail for part in parts_of(statement) if isinstance(part.detail, Number))
        if self.letters and any(
            max(abs(n.value.numerator), n.value.denominator) > 4 for n in numbers
        ):
            return "a constant in it may be exceeded only by large matrices"
        if any(part.op is Op.FUNCTION for part in parts_of(statement)):
            return "sample functions do not show an inequality for all functions"
        return None

    def _has_branches(self) -> bool:
        built_in = [link.left for fact in self.problem.built_in for link in links_of(fact)]
        for part in self.problem.parts():
            if part.op in _BRANCHING and part not in built_in:
                return True
            is_formula = part.op is Op.SCALAR and part.arguments
            if is_formula and getattr(part.detail, "name", "") not in _SMOOTH:
                return True
        return any(letter.integer for letter in self.problem.letters.values())

    def _equal_sizes(self, *sizes: int) -> Iterator[dict[str, int]]:
        """An assumption such as `n > p` may rule these out, so unequal ones come between."""
        equal = (dict.fromkeys(self.letters, size) for size in cycle(sizes))
        if len(self.letters) < 2:
            return equal
        return chain.from_iterable(zip(equal, self.unequal_sizes(), strict=True))

    def unequal_sizes(self) -> Iterator[dict[str, int]]:
        choices = [3, 4] if len(self.letters) < 2 else [2, 3, 4, 5][: 3 if self.is_costly else 4]
        for attempt in range(10**6):
            wider = [*choices, 6, 7] if attempt > 12 and attempt % 2 else choices
            sizes = self.random.sample(wider, len(wider))
            yield dict(zip(self.letters, cycle(sizes)))

    def _run(self, style: Style, sizes: Iterator[dict[str, int]], count: int) -> None:
        goal = self.held + count
        attempts = count * _ATTEMPTS_PER_POINT + 24 if style is Style.GENERIC else 2 * count
        for each in islice(sizes, attempts):
            if self.failure or self.held >= goal:
                return
            self.failure = self._failing(each, style)

    def _failing(self, sizes: dict[str, int], style: Style) -> MatrixPoint | None:
        try:
            with precision(BITS):
                point = self.sampler.point(sizes, style)
                truth = MatrixEvaluation(point).truth(self.problem.statement)
        except NoValue as obstacle:
            self.obstacle = str(obstacle) if isinstance(obstacle, Unknown) else self.obstacle
            return None
        if truth >= Truth.LIKELY:
            self.held += 1
            self.generic += style is Style.GENERIC and max(sizes.values(), default=3) > 2
        return point if truth is Truth.FALSE else None


def _height(point: MatrixPoint) -> int:
    return sum(
        len(str(entry)) + (entry != 0) for m in point.values.values() for entry in m.entries()
    )
