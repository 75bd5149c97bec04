"""What each name of a claim stands for: a declared or guessed matrix, a number, a size or `I`."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from stepcheck import terms
from stepcheck.latex import ReadError, read, to_latex
from stepcheck.sorts.matrices.building import Builder
from stepcheck.sorts.matrices.expressions import Convention, Expression, Letter, Op, Unsupported
from stepcheck.sorts.matrices.guessing import Named, is_capital, uses_in
from stepcheck.sorts.matrices.sizes import SINGLE, Size, size_of
from stepcheck.terms import Apply, Declared, Symbol, Term

_FONT = r"\\(?:math(?:bf|bb|bbm|ds|rm|sf)|boldsymbol|vec)"
_CONSTANT = re.compile(rf"(?:(?P<plain>I)|{_FONT}\{{(?P<set>[01I]|Id)\}})(?:_\{{(?P<size>.+)\}})?")
_SUBSCRIPT = re.compile(r"_\{.*?\}+(?=\^|$)")
_SPECIAL = ("random", "event", "brownian")
_MOVING = ("partial", "jacobian", "divergence", "curl")


def _is_definition(fact: Term) -> bool:
    return isinstance(fact, terms.Relation) and fact.operator == "="


def family(name: str) -> str:
    return _SUBSCRIPT.sub("", name)


class MatrixLetters:
    """`numbers` are taken for numbers whatever their use. `columns` makes small letters columns."""

    def __init__(
        self,
        build: Builder,
        declarations: Sequence[Declared],
        statements: Sequence[Term],
        numbers: frozenset[str],
        columns: bool,
    ) -> None:
        self.build, self.columns = build, columns
        self.known: dict[str, Letter] = {}
        self.shapes: dict[str, tuple[Size, Size] | None] = {}
        self.complex: set[str] = set()
        self.units: set[str] = set()
        self.is_random = False
        self.size_letters: set[str] = set()
        for declaration in declarations:
            self._declare(declaration)
        nodes = [node for each in statements for node in terms.subterms(each)]
        for name in {node.name for node in nodes if isinstance(node, Named)} - {*self.shapes}:
            if (constant := _CONSTANT.fullmatch(name)) and constant["size"]:
                for size in self._sizes_in(constant["size"]):
                    self.size_letters.update(size.letters)
        self.uses = uses_in(statements)
        self.uses.shown = {name for name in self.uses.shown if not _CONSTANT.fullmatch(name)}
        matrices = [name for name, shape in self.shapes.items() if shape != (SINGLE, SINGLE)]
        usual, wide = (self.uses.matrices(matrices, rows=rows) for rows in (False, True))
        others = {*self.shapes, *self.size_letters, *self.units, *self.complex, *numbers}
        rows = bool(wide - usual - others) and build.takes(Convention.ROW_VECTORS)
        self.guessed = (wide if rows else usual) - others
        self.lettered = bool(matrices or self.uses.shown or "I" not in self.uses.entries)
        self.calls: dict[str, set[tuple[Term, ...]]] = defaultdict(set)
        for node in nodes:
            if isinstance(node, Apply):
                self.calls[node.name].add(node.arguments)
        # The letters that only derivatives move, and all that take more than one value.
        slopes = {node.variable for node in nodes if isinstance(node, terms.Derivative)}
        binders = terms.Sum | terms.Product | terms.Evaluated
        moved = {node.variable for node in nodes if isinstance(node, binders)}
        for node in nodes:
            if isinstance(node, terms.Operation) and node.name in _MOVING:
                moved.update(each for each in node.arguments[1:] if isinstance(each, Symbol))
        if slopes or moved:
            defined = (terms.children(each)[0] for each in statements[1:] if _is_definition(each))
            moved.update(each for each in defined if isinstance(each, Symbol))
        self.variables, self.varying = slopes - moved, slopes | moved

    def _declare(self, declaration: Declared) -> None:
        subject, sort, parameters = declaration.subject, declaration.sort, declaration.parameters
        assert isinstance(subject, Named)
        if sort in _SPECIAL:
            self.is_random = True
            return
        if sort in ("complex", "imaginary unit"):
            (self.complex if sort == "complex" else self.units).add(subject.name)
            return
        sizes = [size for each in parameters if (size := size_of(each))]
        if len(sizes) < len(parameters):
            raise Unsupported(f"the size of ${to_latex(subject)}$ is not understood")
        self.size_letters.update(letter for size in sizes for letter in size.letters)
        shape = None if not sizes else (sizes[1], SINGLE) if sort == "field" else tuple(sizes)
        if (old := self.shapes.get(subject.name)) and shape:
            self.build.sizes.assuming = True
            if not all(map(self.build.sizes.equate, old, shape)):
                raise Unsupported(f"${to_latex(subject)}$ is declared with two shapes")
        self.shapes[subject.name] = old or ((shape[0], shape[1]) if shape else None)

    def _sizes_in(self, text: str) -> list[Size]:
        try:
            sizes = [size_of(read(part)) for part in re.split(r"\\cdot|,", text)]
        except ReadError:
            return []
        return [size for size in sizes if size]

    def constant(self, name: str) -> Expression | None:
        """A size, the imaginary unit, `I`, a zero or a vector of ones, unless it is declared."""
        build = self.build
        if name in self.size_letters:
            return Expression(Op.SIZE, detail=Size.of(name))
        if name in self.units:
            return Expression(Op.UNIT)
        found = _CONSTANT.fullmatch(name)
        if not found or (found["plain"] and (not self.lettered or name in self.uses.numbers)):
            return None
        sizes = self._sizes_in(found["size"] or "")
        if name in self.shapes:
            if found["plain"] and name in self.uses.transposed:
                return None
            sizes = [*(self.shapes[name] or ())]
        rows = sizes[0] if sizes else build.sizes.fresh()
        if found["set"] == "0":
            return Expression(Op.ZERO, (), rows, sizes[1] if sizes[1:] else build.sizes.fresh())
        if found["set"] == "1" and (sizes[1:] or not build.takes(Convention.ONES_AS_IDENTITY)):
            return Expression(Op.ONES, (), rows, sizes[1] if sizes[1:] else SINGLE)
        return build.identity(rows)

    def is_open(self, name: str) -> bool:
        """Whether nothing has yet given the letter a shape or made it a number."""
        taken = name in self.known or name in self.size_letters or name in self.units
        return not (taken or self.shapes.get(name) or _CONSTANT.fullmatch(name))

    def letter(self, term: Term, name: str, key: str = "") -> Letter:
        """The letter with this key, which has the shape that goes with the name."""
        key = key or name
        if key not in self.known:
            if key != name:
                model = self.letter(Symbol(name), name)
                self.known[key] = replace(model, term=term, structure=set())
            else:
                is_complex = name in self.complex or family(name) in self.complex
                self.known[key] = self._new(Letter(term, complex=is_complex), name)
        return self.known[key]

    def _new(self, letter: Letter, name: str) -> Letter:
        if shape := self.shapes.get(name):
            return replace(letter, rows=shape[0], columns=shape[1])
        if name not in self.shapes and name not in self.guessed:
            return letter
        fresh = self.build.sizes.fresh
        column = self.columns and not is_capital(name)
        return replace(letter, rows=fresh(), columns=SINGLE if column else fresh(), guessed=True)

    def value(self, key: str, *indices: Expression) -> Expression:
        letter = self.known[key]
        return Expression(Op.LETTER, indices, letter.rows, letter.columns, key)
