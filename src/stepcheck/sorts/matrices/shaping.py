"""From the tree to expressions with shapes. Here bars, powers and products get their meanings."""

from collections.abc import Sequence
from dataclasses import replace

from stepcheck import terms
from stepcheck.latex import to_latex
from stepcheck.sorts.matrices import building, operations
from stepcheck.sorts.matrices.building import Builder, formula, like, negated, number, scaled
from stepcheck.sorts.matrices.expressions import (
    Convention,
    Expression,
    Formula,
    Joined,
    Letter,
    Link,
    Op,
    Unsupported,
    slot,
)
from stepcheck.sorts.matrices.letters import Letters
from stepcheck.sorts.matrices.sizes import SINGLE, Size, size_of
from stepcheck.terms import ZERO, Apply, Operation, Symbol, Term, rational_value

_HIGHEST_ORDER = 4
_MARKS = (Symbol("T"), -Symbol("T"), Symbol("H"), Symbol("t"))
_WITHOUT_VALUE = (terms.Expectation, terms.Differential, terms.Dots, terms.PlusMinus)


class Shaper:
    """`assumed` are the functions that an assumption speaks of."""

    def __init__(self, build: Builder, letters: Letters, assumed: frozenset[str]) -> None:
        self.build, self.letters, self.assumed = build, letters, assumed
        self.moving: list[Symbol] = []  # the variables of the derivatives that are being read
        self.uppers: dict[str, Term] = {}  # of the sums that are being read
        self.reusable: dict[Term, Expression] = {}  # parts of a statement that is being edited
        self.opaque = ""  # why a part is an unknown
        self.orders: dict[str, int] = {}  # the highest derivative of each function that is needed

    def statement(self, term: Term) -> Formula:
        if isinstance(term, terms.Logic):
            return Joined(term.connective, tuple(map(self.statement, term.operands)))
        if not isinstance(term, terms.Relation) or term.operator in ("approx", "sim"):
            raise Unsupported(f"${to_latex(term)}$ is not checked for matrices")
        left, right = self.build.alike([self(term.left), self(term.right)])
        if term.operator not in ("=", "!=") and not self.build.is_vector(left):
            if self.build.sizes(left.rows * left.columns).is_stated and not self.build.is_number(
                left
            ):
                raise Unsupported("an inequality of matrices may be about entries or eigenvalues")
            self.build.as_number(left)
        return Link(term.operator, left, right)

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
                return self._application(term)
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
                return self.derivative(body, [variable] * int(count or 0))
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
        self.index(term.variable)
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
                return self._partial(arguments[0], arguments[1], arguments[2:])
            case "jacobian" | "divergence" | "curl":
                return self._of_field(name, arguments[0], arguments[1:])
        return operations.operation(build, name, [*map(self, arguments)])

    def _indices(self, matrix: Expression, indices: Sequence[Term]) -> list[Expression]:
        limits = (matrix.rows, matrix.columns) if indices[1:] else (matrix.rows * matrix.columns,)
        return [*map(self.index, indices, limits)]

    def _moved(self, body: Term, variables: Sequence[Term]) -> Expression:
        if not all(isinstance(v, Symbol) and self(v).op is Op.LETTER for v in variables):
            raise Unsupported("a matrix is differentiated by something that is no letter")
        outer = self.moving
        self.moving = [*outer, *(each for each in variables if isinstance(each, Symbol))]
        found = self(body)
        self.moving = outer
        return found

    def _partial(self, body: Term, variable: Term, indices: Sequence[Term]) -> Expression:
        """The derivative by one entry."""
        inner, letter = self._moved(body, [variable]), self(variable)
        places = self._indices(letter, indices)
        direction = building.basis(places[0], letter.rows)
        if places[1:]:
            column = building.basis(places[1], letter.columns)
            direction = building.chained(direction, building.transposed(column))
        else:
            self.build.fit(letter.columns, SINGLE, letter, need="a column is needed")
        return like(inner, Op.SLOPE, inner, direction, detail=letter.detail)

    def derivative(self, body: Term, variables: Sequence[Symbol]) -> Expression:
        found = self._moved(body, variables)
        for variable in variables:
            found = self._differentiated(found, self(variable))
        return found

    def _differentiated(self, body: Expression, letter: Expression) -> Expression:
        build = self.build
        if self.letters.known[letter.detail].complex:
            raise Unsupported("a derivative by a complex letter is not checked")
        if build.is_number(letter):
            return like(body, Op.SLOPE, body, number(1), detail=letter.detail)
        if build.is_vector(body) and build.is_vector(letter):
            column, width = build.as_column(body), letter.rows * letter.columns
            found = Expression(Op.JACOBIAN, (column,), column.rows, width, letter.detail)
            other = body.op is not Op.GRADIENT and build.takes(Convention.DENOMINATOR_LAYOUT)
            return building.transposed(found) if other else found
        if not build.is_number(body) and build.sizes(body.rows * body.columns).is_stated:
            raise Unsupported("a derivative with more than two indices is not checked")
        found = like(letter, Op.GRADIENT, build.as_number(body), detail=letter.detail)
        is_guessed = self.letters.known[letter.detail].guessed
        return (
            building.transposed(found)
            if is_guessed and build.takes(Convention.ROW_GRADIENT)
            else found
        )

    def _of_field(self, name: str, body: Term, position: Sequence[Term]) -> Expression:
        """The position is one vector, or a letter for each coordinate."""
        build, column = self.build, self.build.as_column(self._moved(body, position))
        slopes = [
            Expression(Op.JACOBIAN, (column,), column.rows, each.rows * each.columns, each.detail)
            for each in map(self, position)
        ]
        jacobian = build.blocks([slopes]) if slopes[1:] else slopes[0]
        if name == "jacobian":
            return jacobian
        build.fit(column.rows, jacobian.columns, column, need="a vector field is needed")
        if name == "divergence":
            return build.trace(jacobian)
        if build.sizes(column.rows) == Size.of(2):
            raise Unsupported("a curl in the plane is not checked")
        build.fit(column.rows, Size.of(3), column, need="a field in space is needed")
        return operations.axial(build, jacobian)

    def _application(self, term: Apply) -> Expression:
        """A function that is taken at one point only is a letter, and so is each derivative."""
        letters, name = self.letters, term.name
        model = letters.letter(Symbol(name), name)
        arguments = [number(0) if each == ZERO else self(each) for each in term.arguments]
        of_numbers = all(map(self.build.is_number, arguments))
        is_path = of_numbers and len(arguments) == 1 and term.arguments[0] in letters.variables
        is_still = letters.varying.isdisjoint(terms.free_symbols(term))
        is_single = len(letters.calls[name]) == 1 or name in self.assumed
        if is_single and (is_path or (is_still and (of_numbers or not any(term.orders)))):
            return self._jet(term, self.moving.count(term.arguments[0]) if is_path else 0)  # type: ignore[arg-type]
        if name in self.assumed:
            raise Unsupported(f"what is assumed of the function ${name}$ cannot be used")
        if not any(term.orders):
            return Expression(Op.FUNCTION, tuple(arguments), model.rows, model.columns, name)
        own = [f"{name}#{at}" for at in range(len(arguments))]
        for key, argument in zip(own, arguments, strict=True):
            letters.known[key] = Letter(Symbol(key), argument.rows, argument.columns)
        found = Expression(
            Op.FUNCTION, (*map(letters.value, own),), model.rows, model.columns, name
        )
        for key, order in zip(own, term.orders, strict=True):
            for _ in range(order):
                found = self._differentiated(found, letters.value(key))
        for key, argument in zip(own, arguments, strict=True):
            found = like(found, Op.AT, found, argument, detail=key)
        return found

    def _jet(self, term: Apply, further: int) -> Expression:
        raised = (replace(term, orders=(term.orders[0] + at,)) for at in range(1, further + 1))
        jets = [term, *raised]
        keys = [to_latex(jet) for jet in jets]
        found = [self.letters.letter(j, term.name, k) for j, k in zip(jets, keys, strict=True)]
        for letter, following in zip(found, keys[1:], strict=False):
            letter.moves = to_latex(term.arguments[0]), following
        self.orders[term.name] = max(self.orders.get(term.name, 0), sum(jets[-1].orders))
        return self.letters.value(keys[0])
