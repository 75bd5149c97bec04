"""From a claim to a problem: read the assumptions for shapes, and then the statement."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.latex import to_latex
from stepcheck.sorts.matrices.assumptions import assume
from stepcheck.sorts.matrices.building import Builder, number
from stepcheck.sorts.matrices.expressions import (
    Convention,
    Expression,
    Formula,
    Letter,
    MatrixRelation,
    Op,
    ShapeError,
    Unsupported,
)
from stepcheck.sorts.matrices.fields import with_positions
from stepcheck.sorts.matrices.guessing import Named, is_capital
from stepcheck.sorts.matrices.letters import MatrixLetters
from stepcheck.sorts.matrices.problem import MatrixProblem
from stepcheck.sorts.matrices.shaping import Shaper
from stepcheck.sorts.matrices.sizes import SINGLE, UNKNOWN, Size, size_of
from stepcheck.sorts.matrices.slopes import Slopes
from stepcheck.sorts.matrices.structure import structure_in
from stepcheck.terms import Apply, Declared, Relation, Symbol, Term, conjuncts

_USUAL_SIZES = frozenset("nmpqkdrNMDKP")
_UNIT = terms.Operation("unit", ())
_COUNTING = (Op.IDENTITY, Op.ONES, Op.DETERMINANT, Op.RANK, Op.TRACE)


@dataclass(frozen=True)
class MatrixReading:
    """The choices that a claim leaves open. `numbers` are letters that might have been matrices."""

    unusual: frozenset[Convention] = frozenset()
    numbers: frozenset[str] = frozenset()


def posed(claim: Claim, reading: MatrixReading, met: dict[Convention, None]) -> MatrixProblem:
    """Raises `ShapeError` or `Unsupported`. `met` gathers the conventions that mattered.

    Small letters with no declared shape are columns, unless that would make a number of a matrix.
    """
    try:
        first = _Poser(claim, reading, met, columns=True).problem()
        if not _collapsed(first):
            return first
    except ShapeError:
        first = None
    try:
        general = _Poser(claim, reading, met, columns=False).problem()
    except ShapeError:
        if first is None:
            raise
        general = first
    best = first if first and _collapsed(first) <= _collapsed(general) else general
    if lost := sorted(_collapsed(best) & best.shown):
        raise Unsupported(f"the shapes fit only if ${lost[0]}$ is a number")
    return best


def _collapsed(problem: MatrixProblem) -> set[str]:
    return {
        name
        for name, letter in problem.letters.items()
        if letter.guessed and problem.is_number(letter)
        if (is_capital(name) or name in problem.shown) and name not in problem.summands
    }


class _Poser:
    def __init__(
        self, claim: Claim, reading: MatrixReading, met: dict[Convention, None], columns: bool
    ) -> None:
        every = [part for each in claim.assumptions for part in conjuncts(each)]
        declarations = [each for each in every if isinstance(each, Declared)]
        is_complex = any(each.sort in ("complex", "imaginary unit") for each in declarations)
        is_complex |= any(_UNIT in terms.subterms(each) for each in (claim.statement, *every))
        self.build = Builder(reading.unusual, is_complex)
        self.build.met = met
        stated = [claim.statement, *(each for each in every if not isinstance(each, Declared))]
        # Where a formula was put for a declared letter, it must have that letter's shape.
        self.shaped = [
            d for d in declarations if not isinstance(d.subject, Named) and d.sort == "matrix"
        ]
        declarations = [each for each in declarations if isinstance(each.subject, Named)]
        declarations, stated = with_positions(self.build, declarations, stated)
        self.statement, *self.facts = stated
        self.is_restated = False
        self.is_rewritten = self.statement is not claim.statement
        self.letters = MatrixLetters(self.build, declarations, stated, reading.numbers, columns)
        nodes = [node for fact in self.facts for node in terms.subterms(fact)]
        assumed = frozenset(node.name for node in nodes if isinstance(node, Apply))
        self.shape = Shaper(self.build, self.letters, assumed)
        self.doubt = "the laws of random letters are not used" if self.letters.is_random else ""

    def problem(self) -> MatrixProblem:
        sizes, letters = self.build.sizes, self.letters
        sizes.assuming = True
        facts: dict[Term, Formula] = {}
        orders: dict[Term, dict[str, int]] = {}
        for fact in _definitions_first(self.facts):
            self.shape.calculus.orders = {}
            try:
                if (formula := self._fact(fact)) is not None:
                    facts[fact] = formula
            except Unsupported:
                self.doubt = f"the assumption ${to_latex(fact)}$ could not be used"
            except ShapeError as error:
                raise _in_assumption(error, letters) from None
            orders[fact] = self.shape.calculus.orders
        for declaration in self.shaped:
            with suppress(Unsupported, ShapeError):
                value = self.shape(declaration.subject)
                for own, stated in zip(
                    (value.rows, value.columns), declaration.parameters, strict=False
                ):
                    sizes.equate(own, size_of(stated) or own)
        sizes.assuming, self.shape.calculus.orders = False, {}
        statement = self.shape.statement(self.statement)
        if not sizes.settle():
            raise ShapeError("the shapes do not fit: the sizes of the blocks or factors differ")
        shown = frozenset(letters.uses.shown | {*letters.shapes})
        problem = MatrixProblem(statement, sizes, letters.known, shown=shown)
        multiplied = letters.uses.factors | letters.uses.shown
        problem.summands = frozenset(
            key
            for key, each in letters.known.items()
            if getattr(each.term, "name", "") not in multiplied
        )
        problem.transposed = frozenset(letters.uses.transposed)
        problem.restated = None if self.is_rewritten else self._restated
        needed = dict(self.shape.calculus.orders)
        for formula in facts.values():
            if isinstance(formula, MatrixRelation) and (found := structure_in(formula)):
                problem.letters[found[0]].structure.add(found[1])
                problem.built_in.append(formula)
        for fact, formula in facts.items():
            assume(problem, fact, formula)
        self._differentiate(problem, orders, needed)
        self._settle_loose_sizes(problem)
        for part, source in self.build.sources.items():
            if source == Symbol("I") and part.op is Op.IDENTITY and problem.is_number(part):
                raise Unsupported("$I$ stands for a number here, which need not be 1")
        problem.doubt = problem.doubt or self.doubt or self.shape.opaque
        problem.doubt = problem.doubt or self._doubt_of_parts(problem)
        problem.doubt = problem.doubt or self._doubt_of_functions([*orders.values()], needed)
        return problem

    def _restated(self, statement: Term) -> Formula:
        """What it shares with the first statement keeps its expression, and so its value."""
        if not self.is_restated:
            self.is_restated = True
            self.shape.reusable = {
                term: part
                for part, term in self.build.sources.items()
                if any(p.op is Op.LETTER and not self.build.is_number(p) for p in part.parts())
            }
        return self.shape.statement(statement)

    def _differentiate(
        self, problem: MatrixProblem, orders: dict[Term, dict[str, int]], needed: Mapping[str, int]
    ) -> None:
        """An equation between functions is differentiated if the derivative of one is needed."""
        every = (needed, *orders.values())
        highest = {
            name: max(each.get(name, 0) for each in every) for name in self.shape.calculus.assumed
        }
        for fact, own in orders.items():
            nodes = (node for node in terms.subterms(fact) if isinstance(node, Apply))
            times = {argument for node in nodes for argument in node.arguments}
            if len(times) != 1 or not (isinstance(fact, Relation) and fact.operator == "="):
                continue
            (time,) = times
            if isinstance(time, Symbol) and any(
                order < highest[name] for name, order in own.items()
            ):
                with suppress(Unsupported, ShapeError):
                    self.shape.calculus.orders, slope = {}, Slopes(problem, time.name, number(1))
                    sides = [
                        self.shape.calculus.derivative(side, [time])
                        for side in terms.children(fact)
                    ]
                    left, right = (slope(side.arguments[0]) for side in self.build.alike(sides))
                    if not slope.commuting:
                        assume(problem, fact, MatrixRelation("=", left, right))
                        orders[fact] = self.shape.calculus.orders

    def _fact(self, fact: Term) -> Formula | None:
        """None for an assumption that only says what a letter or a size is."""
        letters = self.letters
        match fact:
            case terms.Member(Symbol(name) as symbol, domain):
                if domain == "integers" and name not in letters.size_letters:
                    self.shape.index(symbol)
                return None
            case Relation("=", left, right) if {*_names(fact)} <= letters.size_letters:
                one, other = size_of(left), size_of(right)
                if one and other and self.build.sizes.equate(one, other):
                    return None
            case Relation("=", Symbol(name), right) if letters.is_open(name) and name not in _names(
                right
            ):
                value = self.shape(right)
                if value.op is not Op.ZERO:
                    letters.known[name] = Letter(Symbol(name), value.rows, value.columns)
                    return MatrixRelation("=", letters.value(name), value)
            case Relation(">" | ">=" as sign, Symbol(name) as matrix, terms.ZERO) if (
                name in letters.shapes and not letters.shapes[name] and is_capital(name)
            ):
                fact = Relation(sign, terms.Operation("definiteness", (matrix,)), terms.ZERO)
        return self.shape.statement(fact)

    def _settle_loose_sizes(self, problem: MatrixProblem) -> None:
        """A size that no letter fixes, such as that of a lone `I`, is the claim's only size."""
        sizes, own = problem.sizes, problem.letters
        small = [each for name, each in own.items() if each.guessed and not is_capital(name)]
        factors = [each for name, each in own.items() if name not in problem.summands]
        held = {n for each in factors for n in sizes(each.rows).letters}
        for letter in small:
            if not sizes(letter.columns).is_stated and held.isdisjoint(
                sizes(letter.columns).letters
            ):
                sizes.equate(letter.columns, SINGLE)
        held = {n for each in own.values() for n in sizes(each.rows * each.columns).letters}
        counted = [part for part in problem.parts() if part.op in _COUNTING]
        numbers = [name for name in own if name in _USUAL_SIZES and problem.is_number(own[name])]
        numbers = [name for name in numbers if name not in problem.definitions]
        stated = sorted(held | self.letters.size_letters) or numbers
        loose = [name for name in problem.free_sizes() if name[0] == UNKNOWN and name not in held]
        for name in loose:
            if len(stated) == 1:
                sizes.equate(Size.of(name), Size.of(stated[0]))
            elif any(name in sizes(part.rows).letters for part in counted):
                self.doubt = "the size of an identity matrix or a vector of ones is not given"
        if loose and stated == numbers and len(numbers) == 1:
            problem.definitions[numbers[0]] = Expression(Op.SIZE, detail=Size.of(numbers[0]))
        elif numbers and counted and any(name[0] == UNKNOWN for name in held):
            self.doubt = f"${numbers[0]}$ may be the size of a matrix"

    def _doubt_of_parts(self, problem: MatrixProblem) -> str:
        """`A_1` or `F_x` may be a column or a component of the declared `A` or `F`."""
        shapes = self.letters.shapes
        for name in sorted(problem.letters.keys() - shapes.keys() - problem.definitions.keys()):
            whole = name.partition("_{")[0]
            if whole != name and shapes.get(whole) and whole in problem.letters:
                return f"${name}$ may be a part of ${whole}$"
        return ""

    def _doubt_of_functions(
        self, assumed: Sequence[Mapping[str, int]], own: Mapping[str, int]
    ) -> str:
        """An assumption about a function holds everywhere, but is used at one point."""
        for name in sorted(self.shape.calculus.assumed):
            orders = [each[name] for each in assumed if name in each]
            needed = max(own.get(name, 0), *orders, 0)
            if len(self.letters.calls[name]) > 1 or any(order < needed for order in orders):
                return f"what is assumed of the function ${name}$ was used at one point only"
        return ""


def _in_assumption(error: ShapeError, letters: MatrixLetters) -> Exception:
    """With small letters as columns, it may be the guess that does not fit."""
    return error if letters.columns else Unsupported(f"in an assumption, {error}")


def _names(term: Term) -> list[str]:
    return [node.name for node in terms.subterms(term) if isinstance(node, Named)]


def _definitions_first(facts: Sequence[Term]) -> list[Term]:
    """Each definition after those of the letters in it, so that its shape is known."""
    waiting = {
        fact: fact.left.name
        for fact in facts
        if isinstance(fact, Relation) and fact.operator == "=" and isinstance(fact.left, Symbol)
    }
    found: list[Term] = []
    while ready := [
        fact
        for fact, name in waiting.items()
        if ({*waiting.values()} - {name}).isdisjoint(_names(fact))
    ]:
        found += ready
        waiting = {fact: name for fact, name in waiting.items() if fact not in ready}
    return [*found, *(fact for fact in facts if fact not in found)]
