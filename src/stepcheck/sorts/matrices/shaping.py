"""From the tree to expressions with shapes. Here bars, powers and products get their meanings."""

from collections.abc import Sequence

from stepcheck import terms
from stepcheck.latex import to_latex
from stepcheck.sorts.matrices import building, operations
from stepcheck.sorts.matrices.building import Builder, formula, like, negated, number, scaled
from stepcheck.sorts.matrices.calculus import MatrixCalculus
from stepcheck.sorts.matrices.expressions import (
    Convention,
    Expression,
    Formula,
    Joined,
    Letter,
    MatrixRelation,
    Op,
    Unsupported,
    slot,
)
from stepcheck.sorts.matrices.letters import MatrixLetters
from stepcheck.sorts.matrices.sizes import Size, size_of
from stepcheck.terms import ZERO, Apply, Operation, Symbol, Term, rational_value

_HIGHEST_ORDER = 4
_MARKS = (Symbol("T"), -Symbol("T"), Symbol("H"), Symbol("t"))
_WITHOUT_VALUE = (terms.Expectation, terms.Differential, terms.Dots, terms.PlusMinus)


class Shaper:
    def __init__(self, build: Builder, letters: MatrixLetters, assumed: frozenset[str]) -> None:
        self.build, self.letters = build, letters
        self.calculus = MatrixCalculus(letters, assumed, self, self._indices)
        self.uppers: dict[str, Term] = {}  # of the sums that are being read
        self.reusable: dict[Term, Expression] = {}  # parts of a statement that is being edited
        self.opaque = ""  # why a part is an unknown

    def statement(self, term: Term) -> Formula:
        if isinstance(term, terms.Logic):
            return Joined(term.connective, tuple(map(self.statement, term.operands)))
        if isinstance(term, terms.Member) and term.domain == "reals":
            value = self(term.element)
            return MatrixRelation("=", value, self.build.conjugate(value))
        if not isinstance(term, terms.Relation) or term.operator in ("approx", "sim"):
            raise Unsupported(f"${to_latex(term)}$ is not checked for matrices")
        left, right = self.build.alike([self(term.left), self(term.right)])
        if term.operator not in ("=", "!=") and not self.build.is_vector(left):
            if self.build.sizes(left.rows * left.columns).is_stated and not self.build.is_number(
                left
            ):
                raise Unsupported("an inequality of matrices may be about entries or eigenvalues")
            self.build.as_number(left)
        return MatrixRelation(term.operator, left, right)

    def __call__(self, term: Term) -> Expression:
        found = self.reusable.get(term) or self._new(term)
        self.build.sources.setdefault(found, term)
        return found

    def number(self, term: Term) -> Expression:
        return number(0) if term == ZERO else self.build.as_number(self(term))

    def _new(self, term: Term) -> Expression:
        build, letters = self.build, self.letters
        match term:
            case terms.Number() | terms.Constant():
                return build.zero() if term == ZERO else number(term)
            case Symbol(name):
                if constant := letters.constant(name):
                    return constant
                letters.letter(term, name)
                return letters.value(name)
            case terms.Indexed(name, indices):
                letters.letter(Symbol(name), name, name + "_")
                return letters.value(name + "_", *map(self.index, indices))
            case Apply():
                return self.calculus.application(term)
            case terms.Add(parts):
                return build.total([*map(self, parts)])
            case terms.Negate(operand):
                return negated(self(operand))
            case terms.Multiply(factors):
                return build.product([number(0) if f == ZERO else self(f) for f in factors])
            case terms.Divide(top, bottom):
                divisor = self(bottom)
                is_wide = not (build.is_row(divisor) or build.is_column(divisor))
                if is_wide and build.sizes(divisor.rows).is_stated:
                    raise Unsupported("a division by a matrix may be from either side")
                return scaled(build.inverse(build.as_number(divisor)), self(top))
            case terms.Power(base, exponent):
                return self._power(base, exponent)
            case terms.Call():
                return self._call(term)
            case Operation():
                return self._operation(term)
            case terms.Derivative(body, variable, order):
                count = rational_value(order)
                if count not in range(_HIGHEST_ORDER + 1):
                    raise Unsupported("the order of a matrix's derivative must be a small number")
                return self.calculus.derivative(body, [variable] * int(count or 0))
            case terms.Evaluated(body, variable, None, value):
                inner, point = self(body), build.alike([self(variable), self(value)])[1]
                return like(inner, Op.AT, inner, point, detail=variable.name)
            case terms.Sum() | terms.Product() if not terms.mentions_infinity(term):
                return self._repeated(term)
        return self._real_formula(term)

    def _real_formula(self, term: Term) -> Expression:
        """An integral, a limit or the like with no matrix is left to the judge's evaluator."""
        nodes = list(terms.subterms(term))
        symbols = sorted(terms.free_symbols(term), key=str)
        arguments = [*map(self, symbols)]
        foreign = Operation, Apply, terms.Indexed, *_WITHOUT_VALUE
        if any(isinstance(n, foreign) for n in nodes) or not all(
            map(self.build.is_number, arguments)
        ):
            return self._opaque(term, arguments)
        slots = {symbol: slot(at) for at, symbol in enumerate(symbols)}
        return formula(terms.substitute(term, slots), *arguments)

    def _opaque(self, term: Term, letters_in_it: Sequence[Expression]) -> Expression:
        """An expectation or an integral of matrices is an unknown, so it can refute nothing."""
        letters, key, fresh = self.letters, to_latex(term), self.build.sizes.fresh
        vague = terms.Dots, terms.PlusMinus
        is_vague = any(isinstance(node, vague) for node in terms.subterms(term))
        if is_vague or not letters.varying.isdisjoint(terms.free_symbols(term)):
            raise Unsupported(f"${key}$ is not checked for matrices")
        if key not in letters.known:
            is_number = all(map(self.build.is_number, letters_in_it))
            letters.known[key] = Letter(term) if is_number else Letter(term, fresh(), fresh())
        self.opaque = self.opaque or f"${key}$ is not worked out for matrices"
        return letters.value(key)

    def index(self, term: Term, limit: Size | None = None) -> Expression:
        found = self.number(term)
        for part in found.parts():
            if part.op is Op.LETTER:
                self.letters.known[part.detail].integer = True
        if limit and found.op is Op.LETTER:
            upper = size_of(self.uppers.get(found.detail, terms.INFINITY))
            if upper and not self.build.sizes(limit).is_stated:
                self.letters.size_letters.update(upper.letters)
                self.build.sizes.equate(limit, upper)
            letter = self.letters.known[found.detail]
            letter.limit = letter.limit or limit
        return found

    def _repeated(self, term: terms.Sum | terms.Product) -> Expression:
        if self.index(term.variable).op is not Op.LETTER:
            raise Unsupported(f"the index ${term.variable.name}$ is also a size or the unit")
        outer, self.uppers = self.uppers, {**self.uppers, term.variable.name: term.upper}
        body = self(term.body)
        self.uppers = outer
        op = Op.SERIES if isinstance(term, terms.Sum) else Op.REPEATED
        if op is Op.REPEATED and not self.build.is_number(body) and body.op is not Op.POWER:
            raise Unsupported("the order of the factors in a product of matrices is not given")
        limits = map(self.index, (term.lower, term.upper))
        return like(body, op, body, *limits, detail=term.variable.name)

    def _power(self, base: Term, exponent: Term) -> Expression:
        build = self.build
        if base == terms.E:
            return self._call(terms.Call("exp", (exponent,)))
        matrix, count = self(base), rational_value(exponent)
        if count == -1:
            return build.inverse(matrix)
        if count == 2 and build.is_vector(matrix):
            return operations.operation(build, "dot", [matrix, matrix])
        if count is not None and count.denominator == 1:
            return like(build.square(matrix), Op.POWER, matrix, number(count))
        if build.is_number(matrix):
            return formula(slot(0) ** slot(1), matrix, self.number(exponent))
        if exponent in _MARKS and exponent not in self.uppers.values():
            raise Unsupported(f"the {to_latex(exponent)} above a matrix may be a power or a mark")
        if count is None:
            return like(build.square(matrix), Op.POWER, matrix, self.index(exponent))
        return like(build.square(matrix), Op.SPECTRAL, matrix, detail=slot(0) ** count)

    def _call(self, term: terms.Call) -> Expression:
        build, name = self.build, term.name
        arguments = [number(0) if each == ZERO else self(each) for each in term.arguments]
        real = terms.Call(name, tuple(map(slot, range(len(arguments)))))
        first = next((each for each in arguments if not build.is_number(each)), None)
        if first is None:
            if build.is_complex and name == "abs":
                return build.length(arguments[0])
            if build.is_complex and name == "exp":
                return Expression(Op.EXPONENTIAL, (arguments[0],))
            return formula(real, *arguments)
        if name == "abs":
            return build.length(first) if build.is_vector(first) else build.determinant(first)
        if build.is_vector(first) and name in ("max", "min") and not arguments[1:]:
            flipped = first if name == "max" else negated(first)
            largest = Expression(Op.LARGEST_ENTRY, (flipped,))
            return largest if name == "max" else negated(largest)
        if build.is_vector(first) or build.takes(Convention.ENTRYWISE):
            build.alike([each for each in arguments if not build.is_number(each)])
            return like(first, Op.SCALAR, *arguments, detail=real)
        if name == "exp":
            return like(build.square(first), Op.EXPONENTIAL, first)
        if name in ("sqrt", "ln"):
            return like(build.square(first), Op.SPECTRAL, first, detail=real)
        raise Unsupported(f"the function {name} of a matrix is not checked")

    def _operation(self, term: Operation) -> Expression:
        build, name, arguments = self.build, term.name, term.arguments
        match name:
            case "matrix":
                rows = [[*map(self, terms.children(row))] for row in arguments]
                every = [block for row in rows for block in row]
                if all(block.op is Op.ZERO or build.is_number(block) for block in every):
                    rows = [[number(0) if b.op is Op.ZERO else b for b in row] for row in rows]
                return build.blocks(rows)
            case "unit":
                return Expression(Op.UNIT)
            case "norm" if arguments[1:] and not build.is_number(weight := self(arguments[1])):
                vector = self(arguments[0])
                square = build.as_number(build.product([build.adjoint(vector), weight, vector]))
                return formula(terms.call("sqrt", slot(0)), build.real(square))
            case "norm":
                return operations.norm(build, self(arguments[0]), (*arguments, None)[1])
            case "entry":
                matrix = self(arguments[0])
                if not arguments[2:] and not build.is_vector(matrix):
                    raise Unsupported("one index on a matrix may pick a row or a column")
                return build.entry(matrix, *self._indices(matrix, arguments[1:]))
            case "basis":
                size = build.sizes.fresh()
                return building.basis(self.index(arguments[0], size), size)
            case "partial":
                return self.calculus.partial(arguments[0], arguments[1], arguments[2:])
            case "jacobian" | "divergence" | "curl":
                return self.calculus.of_field(name, arguments[0], arguments[1:])
        return operations.operation(build, name, [*map(self, arguments)])

    def _indices(self, matrix: Expression, indices: Sequence[Term]) -> list[Expression]:
        limits = (matrix.rows, matrix.columns) if indices[1:] else (matrix.rows * matrix.columns,)
        return [*map(self.index, indices, limits)]
