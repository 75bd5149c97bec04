"""The atoms of a normal form, each with the relations that define it."""

from collections.abc import Hashable, Sequence
from functools import reduce
from itertools import product

from stepcheck.sorts.matrices.coefficients import SizeRatio, generators_in
from stepcheck.sorts.matrices.expressions import Unsupported
from stepcheck.sorts.matrices.sizes import NONE, SINGLE, Size
from stepcheck.sorts.matrices.words import (
    UNITY,
    Polynomial,
    Word,
    Words,
    combined,
    difference,
    scaled,
)
from stepcheck.terms import call

Shape = tuple[Size, Size]
IDENTITY: Polynomial = {(): UNITY}


def _alone(atom: int) -> Polynomial:
    return {(atom,): UNITY}


class Atoms:
    def __init__(self) -> None:
        self.words = Words()
        self.named: dict[Hashable, int] = {}
        self.indices: dict[Hashable, list[SizeRatio]] = {}  # of each member of a sequence
        self.definite: dict[int, bool] = {}  # the semidefinite atoms, and whether they are definite
        self.inverses: dict[int, Polynomial] = {}  # each atom that is an inverse, and of what
        self.roots: dict[int, Polynomial] = {}
        self.exponentials: dict[int, Polynomial] = {}
        self.determinants: list[tuple[Polynomial, Size]] = []
        # Each atom `A ⊗ I` or `I ⊗ A`: the atom A, the size of the identity, and A's place.
        self.factors: dict[int, tuple[int, Size, int]] = {}

    def letter(
        self, key: Hashable, rows: Size, columns: Size, symmetric: bool = False
    ) -> Polynomial:
        if key not in self.named:
            self.named[key] = self.words.atom(rows, columns, symmetric=symmetric)
        return _alone(self.named[key])

    def note_definite(self, letter: Polynomial, strictly: bool) -> None:
        self.definite[next(iter(letter))[0]] = strictly

    def ones(self, size: Size) -> Polynomial:
        if size == SINGLE:
            return IDENTITY
        is_new, found = ("ones", size) not in self.named, self.letter(("ones", size), size, SINGLE)
        if is_new:
            atom = self.named["ones", size]
            self.words.declare((atom + 1, atom), {(): self.words.size(size)})
        return found

    def basis(self, index: SizeRatio, size: Size) -> Polynomial:
        key = ("basis", size, index.key)
        self.indices[key] = [index]
        if size == SINGLE:
            raise Unsupported("an entry of a number")
        return self.letter(key, size, SINGLE)

    def blocks(
        self, parts: Sequence[Polynomial], rows: list[Size], columns: list[Size]
    ) -> Polynomial:
        """The sum of the blocks, each between two maps that put it in its place."""
        words = self.words
        places = product(self._embeddings(rows), map(words.transposed, self._embeddings(columns)))
        pairs = zip(places, parts, strict=True)
        placed = (words.product(words.product(left, part), right) for (left, right), part in pairs)
        return combined(item for each in placed for item in each.items())

    def _embeddings(self, sizes: list[Size]) -> list[Polynomial]:
        if not sizes[1:]:
            return [IDENTITY]
        keys = [("place", *sizes, at) for at in range(len(sizes))]
        is_new, whole = keys[0] not in self.named, sum(sizes, NONE)
        found = [self.letter(key, whole, size) for key, size in zip(keys, sizes, strict=True)]
        if is_new:
            atoms = [self.named[key] for key in keys]
            for one, other in product(atoms, atoms):
                self.words.declare((one + 1, other), IDENTITY if one == other else {})
            self.words.relate(difference({(each, each + 1): UNITY for each in atoms}, IDENTITY))
        return found

    def kronecker(
        self, left: Polynomial, right: Polynomial, first: Shape, second: Shape
    ) -> Polynomial:
        """A ⊗ B is (A ⊗ I)(I ⊗ B), and these two kinds of factor pass each other."""
        return self.words.product(
            self._spread(left, second[0], 0), self._spread(right, first[1], 1)
        )

    def _spread(self, polynomial: Polynomial, size: Size, place: int) -> Polynomial:
        if size == SINGLE:
            return polynomial
        return {
            tuple(self._factor(a, size, place) for a in word): c for word, c in polynomial.items()
        }

    def _factor(self, atom: int, size: Size, place: int) -> int:
        words, key = self.words, (atom, size, place)
        if key not in self.named:
            own = words.atoms[atom]
            if SINGLE in (own.rows, own.columns, size) or len(self.factors) > 60:
                raise Unsupported("this Kronecker product has no normal form")
            new = words.atom(
                own.rows * size, own.columns * size, own.weight, symmetric=own.transpose == atom
            )
            for made, of in {new: atom, words.atoms[new].transpose: own.transpose}.items():
                self.named[of, size, place], self.factors[made] = made, (of, size, place)
            self._pass_factors()
        return self.named[key]

    def _pass_factors(self) -> None:
        words = self.words
        for (one, (b, rows, side)), (other, (a, size, place)) in product(
            [*self.factors.items()], repeat=2
        ):
            first, second = words.atoms[a], words.atoms[b]
            fits = (side, place, rows, size) == (1, 0, first.rows, second.columns)
            swapped = (a, second.rows, 0), (b, first.columns, 1)
            if fits and all(key in self.named for key in swapped):
                passed = tuple(self.named[key] for key in swapped)
                words.relate({(one, other): UNITY, passed: -UNITY})

    def _function(
        self, table: dict[int, Polynomial], argument: Polynomial, size: Size
    ) -> tuple[int, bool]:
        """The atom for a function that commutes with transposition, and whether it is new."""
        words = self.words
        for atom, known in table.items():
            if words.atoms[atom].rows == size and not words.reduced(difference(known, argument)):
                return atom, False
        mirror = words.transposed(argument)
        weight = 1 + max((words.rank(word)[0] for word in argument), default=0)
        atom = words.atom(size, size, weight, symmetric=not difference(mirror, argument))
        table |= {words.atoms[atom].transpose: mirror, atom: argument}
        return atom, True

    def _is_square(self, word: Word) -> bool:
        return all(self.words.atoms[a].rows == self.words.atoms[a].columns for a in word)

    def inverse(self, matrix: Polynomial, size: Size) -> Polynomial:
        words = self.words
        if not matrix:
            raise Unsupported("the inverse of zero")
        lead = max(matrix, key=words.rank)
        if len(matrix) == 1:
            words.numbers.note_divisor(matrix[lead])
            if self._is_square(lead):
                parts = (self._inverted(atom) for atom in reversed(lead))
                return reduce(words.product, parts, {(): matrix[lead].reciprocal()})
        scale = matrix[lead].reciprocal() if len(matrix) == 1 or matrix[lead].value else UNITY
        return scaled(scale, self._inverse_atom(scaled(scale, matrix), size))

    def _inverted(self, atom: int) -> Polynomial:
        size = self.words.atoms[atom].rows
        if atom in self.inverses:
            return self.inverses[atom]
        if atom in self.exponentials:
            return self.exponential(scaled(-UNITY, self.exponentials[atom]), size)
        if atom in self.factors:
            return self._spread(self._inverted(self.factors[atom][0]), *self.factors[atom][1:])
        return self._inverse_atom(_alone(atom), size)

    def _inverse_atom(self, matrix: Polynomial, size: Size) -> Polynomial:
        atom, is_new = self._function(self.inverses, matrix, size)
        if is_new:
            self.words.relate(difference({(atom, *w): c for w, c in matrix.items()}, IDENTITY))
            self.words.relate(difference({(*w, atom): c for w, c in matrix.items()}, IDENTITY))
            if all(
                len(w) == 1 and w[0] in self.definite and c.value == 1 for w, c in matrix.items()
            ):
                self.definite[atom] = True
        return _alone(atom)

    def root(self, matrix: Polynomial, size: Size) -> Polynomial:
        atom, is_new = self._function(self.roots, matrix, size)
        if is_new:
            self.words.relate(difference({(atom, atom): UNITY}, matrix))
            self.words.complete(4)
        return _alone(atom)

    def exponential(self, exponent: Polynomial, size: Size) -> Polynomial:
        """It commutes with what its exponent does, and exponents that commute add up."""
        words = self.words
        if not exponent:
            return IDENTITY
        atom, is_new = self._function(self.exponentials, exponent, size)
        if not is_new:
            return _alone(atom)
        for other in [
            at for at, each in enumerate(words.atoms) if each.rows == each.columns == size
        ]:
            inner = self.exponentials.get(other, _alone(other))
            if other != atom and self._commute(exponent, inner):
                words.relate({(atom, other): UNITY, (other, atom): -UNITY})
        own = [(a, x) for a, x in self.exponentials.items() if words.atoms[a].rows == size]
        sums: list[tuple[Word, Polynomial]] = [((), {}), *(((a,), x) for a, x in own)]
        for (one, x), (other, y), (word, z) in product(own, own, sums):
            if not difference(combined((*x.items(), *y.items())), z) and self._commute(x, y):
                words.relate({(one, other): UNITY, word: -UNITY})
        return _alone(atom)

    def _commute(self, one: Polynomial, other: Polynomial) -> bool:
        return not difference(self.words.product(one, other), self.words.product(other, one))

    def determinant(self, matrix: Polynomial, size: Size) -> SizeRatio:
        words = self.words
        if len(matrix) == 1 and self._is_square(word := next(iter(matrix))):
            return reduce(
                SizeRatio.__mul__, map(self._of_atom, word), self._power(matrix[word], size)
            )
        if len(matrix) == 2 and () in matrix and matrix[()].value == 1:
            # Sylvester: det(I + AB) = det(I + BA).
            word = max(matrix)
            turn = min(words.turns(word), key=lambda w: (words.atoms[w[0]].rows != SINGLE, w))
            size = words.atoms[turn[0]].rows
            matrix = words.reduced({(): UNITY, turn: matrix[word]})
        elif len(matrix) == 2:
            for atom, known in list(self.inverses.items()):
                if len(known) == 1 and not difference(
                    known, {w: matrix[w] for w in known if w in matrix}
                ):
                    inner = words.product(_alone(atom), matrix)
                    if () in inner:
                        return self.determinant(known, size) * self.determinant(inner, size)
        return self._opaque_determinant(matrix, size)

    def _opaque_determinant(self, matrix: Polynomial, size: Size) -> SizeRatio:
        if not any(matrix):
            return self._power(matrix.get((), SizeRatio.of(0)), size)
        forms = matrix, self.words.transposed(matrix)
        for at, (known, own) in enumerate(self.determinants):
            if own == size and any(
                not self.words.reduced(difference(known, each)) for each in forms
            ):
                return self.words.numbers(("determinant", at))
        self.determinants.append((matrix, size))
        return self.words.numbers(("determinant", len(self.determinants) - 1))

    def _of_atom(self, atom: int) -> SizeRatio:
        words, size = self.words, self.words.atoms[atom].rows
        if atom in self.inverses:
            return self.determinant(self.inverses[atom], size).reciprocal()
        if atom in self.exponentials:
            real = call("exp", words.numbers.as_term(words.trace(self.exponentials[atom], size)))
            return words.numbers(real, real)
        if atom in self.factors:
            return self._power(self._of_atom(self.factors[atom][0]), self.factors[atom][1])
        return self._opaque_determinant(_alone(atom), size)

    def _power(self, number: SizeRatio, size: Size) -> SizeRatio:
        if not size.letters or number.value in (0, 1):
            return reduce(SizeRatio.__mul__, [number] * (1 if size.letters else size.value({})))
        numbers = self.words.numbers
        real = numbers.as_term(number) ** numbers.as_term(self.words.size(size))
        return numbers(real, real)

    def summed(
        self, body: Polynomial, index: SizeRatio, lower: SizeRatio, upper: SizeRatio
    ) -> Polynomial:
        """Over a whole basis, (u' e_k)(e_k' v) sums to u' v, and e_k' A e_k to a trace."""
        words = self.words
        running = [key for key, own in self.indices.items() if any(i.key == index.key for i in own)]
        is_basis = len(running) == 1 and isinstance(key := running[0], tuple) and key[0] == "basis"
        if not is_basis or any(body) or not body or lower.value != 1:
            raise Unsupported("this sum has no normal form")
        atom, number = self.named[running[0]], body[()]
        size = words.atoms[atom].rows
        cycles = {
            at: key[1]
            for at, key in enumerate(words.numbers.keys)
            if isinstance(key, tuple) and key[0] == "trace"
        }
        held = {at: word for at, word in cycles.items() if {atom, atom + 1} & {*word}}
        others = set(generators_in(number.top)) - {*held} | {*generators_in(number.bottom)}
        is_plain = all((at in cycles and at not in held) or self._is_letter(at) for at in others)
        if upper + -words.size(size) or not is_plain:
            raise Unsupported("this sum has no normal form")
        found, bottom = SizeRatio.of(0), SizeRatio(UNITY.top, number.bottom)
        for powers, factor in number.top.terms():
            rest = [0 if at in held else power for at, power in enumerate(powers)]
            outer = SizeRatio(number.top.context().term(factor, rest), UNITY.top) * bottom
            parts = [word for at, word in held.items() for _ in range(powers[at])]
            found += outer * self._contracted(parts, atom, size)
        return {(): found} if found else {}

    def _is_letter(self, generator: int) -> bool:
        key = self.words.numbers.keys[generator]
        return (key in self.indices and not self.indices[key]) or (
            isinstance(key, tuple) and key[0] == "size"
        )

    def _contracted(self, parts: list[Word], atom: int, size: Size) -> SizeRatio:
        words = self.words
        if not parts:
            return words.size(size)
        if sum(each in (atom, atom + 1) for word in parts for each in word) != 2:
            raise Unsupported("an index stands other than twice in a product")
        first = next(turn for turn in words.turns(parts[0]) if turn[-1] == atom)
        if not parts[1:]:
            return words.trace(words.reduced({first[1:-1]: UNITY}), size)
        second = next(turn for turn in words.turns(parts[1]) if turn[0] == atom + 1)
        return words.reduced({first[:-1] + second[1:]: UNITY}).get((), SizeRatio.of(0))
