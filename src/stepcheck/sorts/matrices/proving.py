"""Exact arguments: entries where the sizes are fixed, and else a normal form for all sizes.

Either way, what is left is a claim about real numbers, which goes to the judge's prover.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.prove import quick_proof
from stepcheck.sorts.matrices.atoms import Atoms
from stepcheck.sorts.matrices.coefficients import SizeRatio
from stepcheck.sorts.matrices.entries import Entries
from stepcheck.sorts.matrices.expressions import (
    Formula,
    Joined,
    MatrixRelation,
    Op,
    Unsupported,
    links_of,
    parts_of,
)
from stepcheck.sorts.matrices.normal_form import MatrixNormalForm, as_number
from stepcheck.sorts.matrices.problem import MatrixProblem
from stepcheck.sorts.matrices.sizes import Size
from stepcheck.sorts.matrices.words import UNITY, Polynomial, Word, difference
from stepcheck.terms import ZERO, Term, compare

_ROUNDS = (0, 12, 40, 120)  # overlaps of rules that are resolved before each attempt
_CONTINUOUS = frozenset(("sqrt", "exp", "ln", "sin", "cos", "abs"))


def proof(problem: MatrixProblem) -> str | None:
    statement = problem.statement
    links = links_of(statement)
    if isinstance(statement, Joined) and (statement.connective, [*statement.operands]) != (
        "and",
        links,
    ):
        return None
    if not problem.free_sizes():
        with suppress(Unsupported):
            if all(map(quick_proof, _in_entries(problem, links))):
                return "exact arithmetic on the entries"
    with suppress(Unsupported, RecursionError):
        if all(_Argument(problem).shows(link) for link in links):
            return "a normal form of matrix products, for all sizes"
    return None


def _in_entries(problem: MatrixProblem, links: list[MatrixRelation]) -> Iterator[Claim]:
    entries = Entries(problem)

    def relations(link: MatrixRelation) -> list[Term]:
        rows = zip(entries(link.left), entries(link.right), strict=True)
        return [compare(a, link.operator, b) for pair in rows for a, b in zip(*pair, strict=True)]

    facts: list[Term] = []
    for fact in problem.facts:
        with suppress(Unsupported):
            if isinstance(fact, MatrixRelation) and (
                fact.operator != "!=" or problem.is_number(fact.left)
            ):
                facts += (each for each in relations(fact) if len({*terms.children(each)}) > 1)
    for link in links:
        yield from (Claim(each, tuple(facts)) for each in relations(link))


class _Argument:
    def __init__(self, problem: MatrixProblem) -> None:
        self.problem, self.atoms = problem, Atoms()
        self.words = self.atoms.words
        self.is_real = not any(each.complex for each in problem.letters.values())
        self.facts: list[Term] = []

    def shows(self, link: MatrixRelation) -> bool:
        self._note_generic(link)
        for fact in self.problem.facts:
            with suppress(Unsupported):
                self._assume(fact)
        for count in _ROUNDS:
            is_unfinished = self.words.complete(count)
            # Numbers that were formed under fewer rules may have a simpler form now.
            form = MatrixNormalForm(self.problem, self.atoms)
            gap = difference(form(link.left), self.words.reduced(form(link.right)))
            gap = self.words.reduced(gap)
            if link.operator != "=":
                if self.problem.is_number(link.left) and self._holds(as_number(gap), link.operator):
                    return True
            elif any(map(self._vanishes, self._cleared(gap, link))):
                return True
            if not is_unfinished:
                break
        return False

    def _note_generic(self, link: MatrixRelation) -> None:
        problem, numbers = self.problem, self.words.numbers
        formulas = (part.detail for part in problem.parts() if part.op is Op.SCALAR)
        calls = (
            n
            for each in formulas
            for n in terms.subterms(each)
            if isinstance(n, terms.Call | terms.Cases)
        )
        if link.operator != "=" or any(getattr(n, "name", "") not in _CONTINUOUS for n in calls):
            return
        closed = (
            f
            for f in problem.facts
            if not isinstance(f, MatrixRelation) or f.operator not in ("<", ">", "!=")
        )
        tied = {
            name for fact in closed for part in parts_of(fact) for name in problem.letters_in(part)
        }
        for name, letter in problem.letters.items():
            if problem.is_number(letter) and not (
                letter.integer or name in tied or name in problem.definitions
            ):
                numbers((name, False))
                numbers.generic.add(numbers.keys.index((name, False)))

    def _assume(self, fact: Formula) -> None:
        if not isinstance(fact, MatrixRelation):
            return
        for conjugated in (False, True)[: 2 - self.is_real]:
            form = MatrixNormalForm(self.problem, self.atoms, None, conjugated)
            gap = difference(form(fact.left), form(fact.right))
            if fact.operator == "=":
                self.words.relate(gap)
            elif self.problem.is_number(fact.left):
                number = as_number(gap)
                self.facts.append(compare(self.words.numbers.as_term(number), fact.operator, 0))
                if "=" not in fact.operator.removeprefix("!="):
                    self.words.numbers.note_divisor(number)
        self._note_two_sided(fact)

    def _note_two_sided(self, fact: MatrixRelation) -> None:
        """If AB = I for square matrices, then BA = I."""
        for side, other in ((fact.left, fact.right), (fact.right, fact.left)):
            is_pair = side.op is Op.PRODUCT and len(side.arguments) == 2 and fact.operator == "="
            if (
                is_pair
                and other.op is Op.IDENTITY
                and all(map(self.problem.is_square, side.arguments))
            ):
                for conjugated in (False, True)[: 2 - self.is_real]:
                    form = MatrixNormalForm(self.problem, self.atoms, None, conjugated)
                    turned = self.words.product(*map(form, side.arguments[::-1]))
                    self.words.relate(difference(turned, {(): UNITY}))

    def _cleared(self, gap: Polynomial, link: MatrixRelation) -> Iterator[Polynomial]:
        """The gap, and its products with matrices that have inverses: if one is zero, all are."""
        yield gap
        words, sizes = self.words, self.problem.sizes

        def inverted(end: int, size: object) -> list[Polynomial]:
            ends = dict.fromkeys(word[end] for word in gap if word)
            own = (a for a in ends if a in self.atoms.inverses and words.atoms[a].rows == size)
            return [{(): UNITY}, *(self.atoms.inverses[atom] for atom in own)]

        for left in inverted(0, sizes(link.left.rows)):
            for right in inverted(-1, sizes(link.left.columns)):
                if any(left) or any(right):
                    yield words.product(words.product(left, gap), right)

    def _vanishes(self, gap: Polynomial) -> bool:
        return all(self._holds(SizeRatio(each.top, UNITY.top), "=") for each in gap.values())

    def _holds(self, number: SizeRatio, operator: terms.Comparison) -> bool:
        numbers = self.words.numbers
        if not number and operator in ("=", "<=", ">="):
            return True
        is_free = all(isinstance(each, terms.Symbol) for each in numbers.terms)
        if not self.is_real or (
            operator == "=" and is_free and not (self.words.vanishing or self.facts)
        ):
            return False
        facts = [*self.facts, *self._signs(pairs=operator != "=")]
        facts += (compare(numbers.polynomial(each.top), "=", 0) for each in self.words.vanishing)
        facts += (compare(numbers.polynomial(each), "!=", 0) for each in numbers.nonzero)
        claim = Claim(compare(numbers.as_term(number), operator, ZERO), tuple(dict.fromkeys(facts)))
        return bool(quick_proof(claim))

    def _signs(self, pairs: bool) -> Iterator[Term]:
        """Sizes and squared lengths are positive, and `pairs` of lengths obey Cauchy-Schwarz."""
        words, numbers = self.words, self.words.numbers
        squares: list[tuple[Term, Word, Word]] = []
        for key, term in zip(list(numbers.keys), list(numbers.terms), strict=True):
            match key:
                case ("size", _):
                    yield from (compare(term, ">=", 1), terms.Member(term, "integers"))
                case ("determinant", int(at)):
                    matrix = self.atoms.determinants[at][0]
                    if all(
                        len(w) == 1 and self.atoms.definite.get(w[0]) and c.value == 1
                        for w, c in matrix.items()
                    ):
                        yield compare(term, ">", 0)
                case ("trace", tuple(word)):
                    if halves := self._as_square(word):
                        squares.append((term, *halves))
                        yield compare(term, ">=", 0)
        for (a, middle, u), (b, other, v) in combinations(squares, 2) if pairs else ():
            if middle == other and u and v and self._shape(u) == self._shape(v):
                inner = words.trace(
                    words.reduced({words.mirrored(u) + middle + v: UNITY}), self._shape(u)[1]
                )
                yield compare(numbers.as_term(inner) ** 2, "<=", a * b)

    def _shape(self, word: Word) -> tuple[Size, Size]:
        return self.words.atoms[word[0]].rows, self.words.atoms[word[-1]].columns

    def _as_square(self, word: Word) -> tuple[Word, Word] | None:
        """The M and U of tr(U' M U), where M is semidefinite or missing."""
        half = len(word) // 2
        for turn in self.words.turns(word):
            middle, end = turn[half : len(turn) - half], turn[len(turn) - half :]
            if turn[:half] == self.words.mirrored(end) and all(
                a in self.atoms.definite for a in middle
            ):
                return middle, end
        return None
