"""Points that meet a problem's assumptions.

Structure is built into a letter's value. Each other equation is solved exactly for a pivot, a
letter in which it is affine. Whatever remains is met by drawing again.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from enum import Enum, auto
from functools import cached_property
from random import Random

from flint import acb, acb_mat, fmpq, fmpq_mat

from stepcheck.claims import Claim
from stepcheck.evaluate import admissible_points
from stepcheck.evaluate.balls.evaluator import Evaluator
from stepcheck.evaluate.balls.truth import Truth
from stepcheck.evaluate.balls.values import NoValue, Undefined, Unknown
from stepcheck.sorts.matrices import arithmetic as do
from stepcheck.sorts.matrices.arithmetic import Matrix
from stepcheck.sorts.matrices.evaluation import MatrixEvaluation, MatrixPoint
from stepcheck.sorts.matrices.expressions import (
    DERIVATIVES,
    MIRRORED,
    Expression,
    MatrixRelation,
    Op,
    Structure,
    links_of,
)
from stepcheck.sorts.matrices.problem import MatrixProblem
from stepcheck.sorts.matrices.structure import with_structure
from stepcheck.terms import compare, free_symbols, total

_LINEAR = (Op.SUM, Op.BLOCKS, Op.TRANSPOSE, Op.TRACE, Op.STACKED, Op.DIAGONAL)
_MULTILINEAR = (Op.SCALED, Op.PRODUCT, Op.KRONECKER, Op.HADAMARD)
_MOST_UNKNOWNS = 40
_DRAWS_OF_NUMBERS = 40


class Style(Enum):
    SMALL = auto()  # to be checked by hand
    GENERIC = auto()
    SPARSE = auto()  # often singular, or with repeated eigenvalues
    EXTREME = auto()  # far apart in scale, or nearly of rank one


class Sampler:
    def __init__(self, problem: MatrixProblem) -> None:
        self.problem, self.random = problem, Random(0)
        links = (each for each in problem.facts if isinstance(each, MatrixRelation))
        self.equations = [e for e in links if e.operator == "=" and e not in problem.built_in]
        self.degrees = {
            link: {
                name: max(_degree(problem, side, name) for side in (link.left, link.right))
                for name in sorted(problem.letters_in(link.left) | problem.letters_in(link.right))
            }
            for link in self.equations
        }
        self.zero = ""  # a letter that is to vanish
        self.counts = (1, 4)  # the range of a whole number that is no index
        built_in = [link.left for fact in problem.built_in for link in links_of(fact)]
        eigenvalues = (part for part in problem.parts() if part.op is Op.LEAST_EIGENVALUE)
        self._needs_definite = any(part not in built_in for part in eigenvalues)
        self._without: dict[str, set[Expression]] = {}
        self.unsolved = bool(self.equations)  # so far, some equation was left to chance

    def point(self, sizes: Mapping[str, int], style: Style) -> MatrixPoint:
        """Raises `NoValue` unless the point meets every assumption."""
        point = MatrixPoint(self.problem, sizes, lambda name: self._value(point, name, style))
        point.seed = self.random.getrandbits(30)
        if any(self.problem.sizes(gap).value(sizes) for gap in self.problem.sizes.waiting):
            raise Undefined
        self._draw_numbers(point, style)
        plan, rest = self._plan()
        for name, equations in plan:
            self._solve(point, name, equations)
        evaluation = MatrixEvaluation(point)
        for fact in self.problem.facts:
            # Equations that hold by construction are only LIKELY in balls.
            is_equation = (
                isinstance(fact, MatrixRelation)
                and fact.operator in ("=", ">=")
                and fact not in rest
            )
            if evaluation.truth(fact) < (Truth.LIKELY if is_equation else Truth.TRUE):
                raise Undefined
        self.unsolved &= bool(rest)
        return point

    def _value(self, point: MatrixPoint, name: str, style: Style) -> Matrix:
        letter, random = self.problem.letters[name], self.random
        if letter.integer:
            bounds = (1, point.count(letter.limit)) if letter.limit else self.counts
            return do.single(random.randint(*bounds))

        def draw(rows: int, columns: int) -> Matrix:
            real = self._entries(rows, columns, style)
            if not letter.complex:
                return real
            both = do.promoted(real, self._entries(rows, columns, style), acb_mat(1, 1))
            return both[0] + both[1] * acb(0, 1)

        shape = point.count(letter.rows), point.count(letter.columns)
        if name == self.zero:
            return fmpq_mat(*shape)
        structure = letter.structure
        if self._needs_definite and Structure.SYMMETRIC in structure and random.random() < 0.7:
            structure = structure | {Structure.DEFINITE}
        return with_structure(structure, *shape, draw, random)

    def _entries(self, rows: int, columns: int, style: Style) -> Matrix:
        random, count = self.random, rows * columns
        if style is Style.SMALL:
            return fmpq_mat(rows, columns, random.choices((-1, 0, 1, 1, 2), k=count))
        if style is Style.GENERIC:
            tops = random.choices([*range(-19, 0), *range(1, 20)], k=count)
            return fmpq_mat(rows, columns, tops) / random.choice((3, 7, 11, 13))
        eye = do.corner(do.identity(max(rows, columns)), 0, 0, rows, columns)
        if style is Style.SPARSE:
            sparse = fmpq_mat(rows, columns, random.choices((0, 0, 0, 1, 1, -1), k=count))
            return random.choice((sparse, sparse, sparse, eye, eye + sparse))
        generic, ones = (
            self._entries(rows, columns, Style.GENERIC),
            fmpq_mat(rows, columns, [1] * count),
        )
        outer = self._entries(rows, 1, Style.GENERIC) * self._entries(1, columns, Style.GENERIC)
        base = random.choice((eye, -eye, ones, outer, generic)) + generic / random.choice((9, 999))
        return base * fmpq(random.choice((2, 10))) ** random.randint(-2, 2)

    def _draw_numbers(self, point: MatrixPoint, style: Style) -> None:
        """Conditions on plain numbers are met first, since that is cheap."""
        facts = self.problem.real_facts
        names = sorted({symbol.name for fact in facts for symbol in free_symbols(fact)})
        if not names or not self.problem.definitions.keys().isdisjoint(names):
            return
        for attempt in range(_DRAWS_OF_NUMBERS):
            wider = style if attempt < _DRAWS_OF_NUMBERS // 2 else Style.GENERIC
            drawn = {name: self._value(point, name, wider) for name in names}
            evaluator = Evaluator({name: do.real(value)[0, 0] for name, value in drawn.items()})
            with suppress(NoValue):
                if all(evaluator.truth(fact) is Truth.TRUE for fact in facts):
                    break
        else:
            drawn = self.random.choice(self._admissible or [{}])
        point.values |= {(name, ()): value for name, value in drawn.items()}

    @cached_property
    def _admissible(self) -> list[dict[str, Matrix]]:
        facts = tuple(self.problem.real_facts)
        letters = total(sorted(frozenset().union(*map(free_symbols, facts)), key=str))
        return [
            {symbol.name: do.single(Evaluator({}).value(value)) for symbol, value in found.items()}
            for found in admissible_points(Claim(compare(letters, "=", letters), facts), 8)
        ]

    def _plan(self) -> tuple[list[tuple[str, list[MatrixRelation]]], list[MatrixRelation]]:
        """Pivots with their equations, and the equations with none.

        The last pivot must be affine in every equation that it is in, the one before it in every
        other equation, and so on. A random choice reaches different families of solutions.
        """
        waiting, plan = list(self.equations), []
        while waiting:
            names = sorted({name for link in waiting for name in self.degrees[link]})
            names = [name for name in names if self._is_pivot(name, waiting)]
            if not names:
                break
            letters = [self.problem.letters[name] for name in names]
            weights = [
                1 if each.structure or self.problem.is_number(each) else 6 for each in letters
            ]
            (pivot,) = self.random.choices(names, weights)
            plan.append((pivot, [link for link in waiting if pivot in self.degrees[link]]))
            waiting = [link for link in waiting if link not in plan[-1][1]]
        return plan[::-1], waiting

    def _is_pivot(self, name: str, equations: Sequence[MatrixRelation]) -> bool:
        letter = self.problem.letters[name]
        is_fixed = letter.integer or letter.complex or name.endswith("_") or name == self.zero
        if is_fixed or letter.structure - MIRRORED:
            return False
        return all(self.degrees[link].get(name, 0) <= 1 for link in equations)

    def _steady(self, pivot: str) -> set[Expression]:
        """The parts whose values need not be computed again when the pivot moves."""
        if pivot not in self._without:
            problem = self.problem
            self._without[pivot] = {
                part
                for part in problem.parts()
                if pivot not in problem.letters_in(part) and part.op not in DERIVATIVES
            }
        return self._without[pivot]

    def _solve(self, point: MatrixPoint, name: str, equations: Sequence[MatrixRelation]) -> None:
        """Move as few entries of the drawn value as the equations need."""
        start = point.member(name)
        rows, columns = do.shape(start)
        steps = [do.unit(rows, columns, at) for at in range(rows * columns)]
        if self.problem.letters[name].structure:
            upper = (step for at, step in enumerate(steps) if at // rows <= at % rows)
            steps = [step + step.transpose() for step in upper]
        if len(steps) > _MOST_UNKNOWNS:
            raise Undefined
        self.random.shuffle(steps)

        at, steady = MatrixEvaluation(point), self._steady(name)

        def residual(value: Matrix) -> list[fmpq]:
            point.values[name, ()] = value
            at.known = {part: kept for part, kept in at.known.items() if part in steady}
            gaps = [do.minus(at(link.left), at(link.right)) for link in equations]
            if any(type(gap) is not fmpq_mat for gap in gaps):
                raise Unknown("an equation among the assumptions has no exact solution")
            return [entry for gap in gaps for entry in gap.entries()]

        base = residual(start)
        if not any(entry != 0 for entry in base):
            return
        slopes = [[a - b for a, b in zip(residual(start + s), base, strict=True)] for s in steps]
        echelon, rank = fmpq_mat([*slopes, base]).transpose().rref()
        for row in echelon.tolist()[:rank]:
            place = next(column for column, entry in enumerate(row) if entry != 0)
            if place == len(steps):
                raise Undefined
            start -= steps[place] * row[-1]
        point.values[name, ()] = start


def _degree(problem: MatrixProblem, part: Expression, name: str) -> int:
    """0 or 1, or 2 for anything but an affine dependence on the letter."""
    if part.op is Op.LETTER:
        defined = problem.definitions.get(part.detail)
        return _degree(problem, defined, name) if defined else int(part.detail == name)
    degrees = [_degree(problem, each, name) for each in part.arguments]
    if part.op in _MULTILINEAR:
        return min(2, sum(degrees))
    if part.op in DERIVATIVES and part.detail == name:
        return 1  # as for a quadratic; the point is tested afterwards
    highest = max(degrees, default=0)
    return highest if part.op in (*_LINEAR, *DERIVATIVES, Op.SERIES) else 2 * bool(highest)
