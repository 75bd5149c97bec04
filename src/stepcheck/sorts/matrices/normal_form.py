"""The normal form of an expression, which holds for all sizes."""

from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from functools import reduce

from stepcheck import terms
from stepcheck.sorts.matrices.atoms import Atoms
from stepcheck.sorts.matrices.building import like
from stepcheck.sorts.matrices.coefficients import SizeRatio, generators_in
from stepcheck.sorts.matrices.expressions import Expression, Op, Structure, Unsupported, slot
from stepcheck.sorts.matrices.problem import MatrixProblem
from stepcheck.sorts.matrices.sizes import SINGLE
from stepcheck.sorts.matrices.slopes import Slopes
from stepcheck.sorts.matrices.words import UNITY, Polynomial, Word, combined, difference, scaled
from stepcheck.terms import Number, Symbol, Term, call

_HIGHEST_POWER = 12
_MIRRORED = {Structure.DEFINITE, Structure.SEMIDEFINITE, Structure.HERMITIAN}


def as_number(polynomial: Polynomial) -> SizeRatio:
    if any(polynomial):
        raise Unsupported("a matrix stands where a number should")
    return polynomial.get((), SizeRatio.of(0))


def constant(number: SizeRatio) -> Polynomial:
    return {(): number} if number else {}


class MatrixNormalForm:
    """`bound` gives some letters other values. With `conjugated`, it is the conjugate's form."""

    def __init__(
        self,
        problem: MatrixProblem,
        atoms: Atoms,
        bound: Mapping[str, Polynomial] | None = None,
        conjugated: bool = False,
    ) -> None:
        self.problem, self.atoms, self.words = problem, atoms, atoms.words
        self.bound, self.conjugated = bound or {}, conjugated
        self._known: dict[Expression, Polynomial] = {}

    def __call__(self, part: Expression) -> Polynomial:
        if part not in self._known:
            self._known[part] = self._new(part)
        return self.words.reduced(self._known[part])

    def _new(self, part: Expression) -> Polynomial:
        words, atoms, arguments, size = self.words, self.atoms, part.arguments, self.problem.sizes
        match part.op:
            case Op.LETTER:
                return self._letter(part)
            case Op.SIZE:
                return constant(words.size(size(part.detail)))
            case Op.SCALAR if self.problem.is_number(part):
                return constant(self._formula(part.detail, [as_number(self(a)) for a in arguments]))
            case Op.IDENTITY:
                return {(): UNITY}
            case Op.ZERO:
                return {}
            case Op.ONES:
                return words.product(
                    atoms.ones(size(part.rows)), words.transposed(atoms.ones(size(part.columns)))
                )
            case Op.BASIS:
                return atoms.basis(as_number(self(arguments[0])), size(part.rows))
            case Op.BLOCKS:
                rows = [size(block.rows) for block in arguments[:: part.detail]]
                columns = [size(block.columns) for block in arguments[: part.detail]]
                return atoms.blocks([*map(self, arguments)], rows, columns)
            case Op.SUM:
                return combined(item for each in arguments for item in self(each).items())
            case Op.SCALED | Op.PRODUCT:
                return reduce(words.product, map(self, arguments))
            case Op.KRONECKER:
                shapes = [(size(each.rows), size(each.columns)) for each in arguments]
                return atoms.kronecker(self(arguments[0]), self(arguments[1]), *shapes)
            case Op.TRANSPOSE:
                return words.transposed(self(arguments[0]))
            case Op.CONJUGATE if not self.bound:
                return MatrixNormalForm(self.problem, atoms, None, not self.conjugated)(
                    arguments[0]
                )
            case Op.REAL:
                both = like(part, Op.SUM, arguments[0], like(part, Op.CONJUGATE, arguments[0]))
                return scaled(SizeRatio.of(Fraction(1, 2)), self(both))
            case Op.INVERSE:
                return atoms.inverse(self(arguments[0]), size(part.rows))
            case Op.POWER:
                return self._power(self(arguments[0]), as_number(self(arguments[1])).value, part)
            case Op.SPECTRAL:
                halves = _halves(part.detail)
                return self._power(atoms.root(self(arguments[0]), size(part.rows)), halves, part)
            case Op.EXPONENTIAL:
                return atoms.exponential(self(arguments[0]), size(part.rows))
            case Op.TRACE:
                return constant(words.trace(self(arguments[0]), size(arguments[0].rows)))
            case Op.DETERMINANT:
                return constant(atoms.determinant(self(arguments[0]), size(arguments[0].rows)))
            case Op.AT if not self.conjugated:
                bound = {**self.bound, part.detail: self(arguments[1])}
                return MatrixNormalForm(self.problem, atoms, bound)(arguments[0])
            case Op.SERIES:
                return self._series(part)
            case Op.SLOPE:
                return self._slope(arguments[0], part.detail, arguments[1])
            case Op.GRADIENT | Op.JACOBIAN:
                return self._derivative(part)
        raise Unsupported(f"{part.op} has no normal form")

    def _letter(self, part: Expression) -> Polynomial:
        name, problem = part.detail, self.problem
        if name in self.bound:
            return self.bound[name]
        if name in problem.definitions:
            return self(problem.definitions[name])
        shape = problem.sizes(part.rows), problem.sizes(part.columns)
        if name not in problem.letters:
            return self.atoms.letter(name, *shape)  # a direction
        letter = problem.letters[name]
        conjugated = self.conjugated and letter.complex
        is_hermitian = not _MIRRORED.isdisjoint(letter.structure)
        indices = [as_number(self(each)) for each in part.arguments]
        key: Hashable = (name, conjugated and not is_hermitian, *(each.key for each in indices))
        self.atoms.indices[key] = indices
        if shape == (SINGLE, SINGLE):
            return constant(self.words.numbers(key))
        symmetric = Structure.SYMMETRIC in letter.structure or (is_hermitian and not letter.complex)
        found = self.atoms.letter(key, *shape, symmetric=symmetric)
        if letter.structure & {Structure.DEFINITE, Structure.SEMIDEFINITE}:
            self.atoms.note_definite(found, Structure.DEFINITE in letter.structure)
        return self.words.transposed(found) if conjugated and is_hermitian else found

    def _formula(self, term: Term, arguments: Sequence[SizeRatio]) -> SizeRatio:
        """Arithmetic is carried out, and each other function is a generator."""
        numbers = self.words.numbers
        match term:
            case Number(value):
                return SizeRatio.of(value)
            case Symbol(name):
                return arguments[int(name[1:])]
            case terms.Negate(operand):
                return -self._formula(operand, arguments)
            case terms.Add(parts):
                return sum((self._formula(each, arguments) for each in parts), SizeRatio.of(0))
            case terms.Multiply(parts):
                return reduce(SizeRatio.__mul__, (self._formula(each, arguments) for each in parts))
            case terms.Divide(top, bottom):
                return self._formula(top, arguments) * self._formula(bottom, arguments).reciprocal()
        values = {slot(at): numbers.as_term(each) for at, each in enumerate(arguments)}
        real = terms.substitute(term, values)
        return numbers(real, real)

    def _power(self, base: Polynomial, count: Fraction | None, part: Expression) -> Polynomial:
        if count is None or count.denominator != 1 or abs(count) > _HIGHEST_POWER:
            raise Unsupported("the power is not a small number")
        base = base if count >= 0 else self.atoms.inverse(base, self.problem.sizes(part.rows))
        return reduce(self.words.product, [base] * abs(int(count)), {(): UNITY})

    def _series(self, part: Expression) -> Polynomial:
        """A short sum is written out, and one over the entries of a whole row is a product."""
        body, *limits = part.arguments
        lower, upper = (as_number(self(limit)) for limit in limits)

        def at(index: SizeRatio) -> Polynomial:
            bound = {**self.bound, part.detail: constant(index)}
            return MatrixNormalForm(self.problem, self.atoms, bound, self.conjugated)(body)

        if lower.value is not None and upper.value is not None:
            counts = range(int(lower.value), int(upper.value) + 1)
            return combined(item for count in counts for item in at(SizeRatio.of(count)).items())
        index = self.words.numbers(("index", part, len(self.words.numbers.keys)))
        return self.atoms.summed(at(index), index, lower, upper)

    def _slope(self, body: Expression, variable: str, direction: Expression) -> Polynomial:
        slopes = Slopes(self.problem, variable, direction)
        found = self(slopes(body))
        for one, other in ((self(a), self(b)) for a, b in slopes.commuting):
            if difference(self.words.product(one, other), self.words.product(other, one)):
                raise Unsupported("an exponent does not commute with its derivative")
        return found

    def _derivative(self, part: Expression) -> Polynomial:
        """Differentiate along a new letter H, and read off what multiplies it."""
        letter, words = self.problem.letters[part.detail], self.words
        name = f"direction {len(words.atoms)}"
        direction = Expression(Op.LETTER, (), letter.rows, letter.columns, name)
        if self.problem.is_number(letter):
            return self._slope(part.arguments[0], part.detail, like(direction, Op.IDENTITY))
        (((atom,), _),) = self(direction).items()
        slope = self._slope(part.arguments[0], part.detail, direction)
        if part.op is Op.GRADIENT:
            return self._gradient(as_number(slope), atom)
        if self.problem.sizes(letter.columns) != SINGLE:
            raise Unsupported("a Jacobian by a row has no normal form")
        found: list[tuple[Word, SizeRatio]] = []
        for word, factor in slope.items():
            if word[-1:] == (atom,):
                found.append((word[:-1], factor))
            else:
                row = words.transposed(self._gradient(factor, atom))
                found += words.product({word: UNITY}, row).items()
        return combined(found)

    def _gradient(self, slope: SizeRatio, atom: int) -> Polynomial:
        """The G for which the slope is tr(G H'), with H the atom."""
        words, found = self.words, []
        mirror, rest = words.atoms[atom].transpose, slope
        for at in generators_in(slope.top):
            key = words.numbers.keys[at]
            if isinstance(key, tuple) and key[0] == "trace" and {atom, mirror} & {*key[1]}:
                turn = next(each for each in words.turns(key[1]) if each[-1] == mirror)
                found.append((turn[:-1], slope.slope(at)))
                rest += -(slope.slope(at) * words.numbers(key))
        if rest:
            raise Unsupported("the derivative is not linear in its direction")
        return words.reduced(combined(found))


def _halves(function: Term) -> Fraction | None:
    """The power of the square root that a function is."""
    if function == call("sqrt", slot(0)):
        return Fraction(1)
    power = terms.rational_value(function.exponent) if isinstance(function, terms.Power) else None
    return None if power is None else 2 * power
