"""The shapes of derivatives, and of the values of unknown functions."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from stepcheck import terms
from stepcheck.latex import to_latex
from stepcheck.sorts.matrices import building, operations
from stepcheck.sorts.matrices.building import like, number
from stepcheck.sorts.matrices.expressions import (
    Convention,
    Expression,
    Letter,
    Op,
    Unsupported,
)
from stepcheck.sorts.matrices.letters import MatrixLetters
from stepcheck.sorts.matrices.sizes import SINGLE, Size
from stepcheck.terms import ZERO, Apply, Symbol, Term


class MatrixCalculus:
    """`shape` gives the expression of a term, and `indices` those of an entry's indices.

    `assumed` are the functions that an assumption speaks of.
    """

    def __init__(
        self,
        letters: MatrixLetters,
        assumed: frozenset[str],
        shape: Callable[[Term], Expression],
        indices: Callable[[Expression, Sequence[Term]], list[Expression]],
    ) -> None:
        self.build, self.letters, self.assumed = letters.build, letters, assumed
        self.shape, self.indices = shape, indices
        self.moving: list[Symbol] = []  # the variables of the derivatives that are being read
        self.orders: dict[str, int] = {}  # the highest derivative of each function that is needed

    def _moved(self, body: Term, variables: Sequence[Term]) -> Expression:
        if not all(isinstance(v, Symbol) and self.shape(v).op is Op.LETTER for v in variables):
            raise Unsupported("a matrix is differentiated by something that is no letter")
        outer = self.moving
        self.moving = [*outer, *(each for each in variables if isinstance(each, Symbol))]
        found = self.shape(body)
        self.moving = outer
        return found

    def partial(self, body: Term, variable: Term, indices: Sequence[Term]) -> Expression:
        """The derivative by one entry."""
        inner, letter = self._moved(body, [variable]), self.shape(variable)
        places = self.indices(letter, indices)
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
            found = self._differentiated(found, self.shape(variable))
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

    def of_field(self, name: str, body: Term, position: Sequence[Term]) -> Expression:
        """The position is one vector, or a letter for each coordinate."""
        build, column = self.build, self.build.as_column(self._moved(body, position))
        slopes = [
            Expression(Op.JACOBIAN, (column,), column.rows, each.rows * each.columns, each.detail)
            for each in map(self.shape, position)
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

    def application(self, term: Apply) -> Expression:
        """A function that is taken at one point only is a letter, and so is each derivative."""
        letters, name = self.letters, term.name
        model = letters.letter(Symbol(name), name)
        arguments = [number(0) if each == ZERO else self.shape(each) for each in term.arguments]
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
