"""Put an edit straight into the statements that a formula stands for.

Turning a tree into claims can cost far more than evaluating it. Mostly it only puts each side
somewhere and definitions for its symbols, and one marked trial shows where and which.
"""

from collections.abc import Callable, Iterable, Iterator

from stepcheck import terms
from stepcheck.repairs.floats import HOLE
from stepcheck.repairs.sites import EditableFormula, Path, Site, have_one_label, put, slots
from stepcheck.terms import Symbol, Term, map_children


class _Unknown(Exception):
    """What becomes of this term has not been seen."""


class Shortcut:
    def __init__(
        self, formula: EditableFormula, statements: list[Term], state: Callable[[Term], list[Term]]
    ) -> None:
        self.images: dict[int, Term] = {}
        self.symbols: dict[Term, Term] = {HOLE: HOLE}
        self.rewritten: list[Term] = []  # nodes that do not keep their shape
        self.places: dict[int, list[tuple[int, Path]]] = {}
        tops = [site for site in formula.everywhere if not site.path]
        marked = [
            terms.Add((top.node, terms.PI, *formula.further_symbols), span=(-1, top.side))
            for top in tops
        ]
        self.statements = state(formula.edited(zip(tops, marked, strict=True)))
        try:
            for index, statement in enumerate(self.statements):
                for path, side, image in _marks(statement, ()):
                    if len(image.terms) != len(marked[side].terms):
                        raise _Unknown
                    self._align(marked[side], image)
                    self.places.setdefault(side, []).append((index, path))
                    self.statements[index] = put(self.statements[index], path, image.terms[0])
            self.works = self.statements == statements
        except _Unknown:
            self.works = False
        self.rewritten_ids = {*map(id, self.rewritten)}
        self.rewritten_types = {*map(type, self.rewritten)}

    def after(self, edits: Iterable[tuple[Site, Term]]) -> list[Term] | None:
        """The statements after the edits, or None if only the long way can tell."""
        if not self.works:
            return None
        statements = [*self.statements]
        try:
            for site, new in edits:
                image = self._image(new)
                if self.rewritten and any(id(a.node) in self.rewritten_ids for a in site.ancestors):
                    return None
                if site.field == "variable" and not isinstance(image, Symbol):
                    return None
                for index, path in self.places.get(site.side, ()):
                    statements[index] = put(statements[index], path + site.path, image)
        except _Unknown:
            return None
        return statements

    def image(self, node: Term) -> Term:
        """What a term of the formula stands for, as far as is known."""
        try:
            return self._image(node) if self.works else node
        except _Unknown:
            return node

    def _image(self, node: Term) -> Term:
        if (known := self.images.get(id(node))) is not None:
            return known
        if isinstance(node, terms.Number):
            return node
        if isinstance(node, Symbol) and node in self.symbols:
            return self.symbols[node]
        if isinstance(node, Symbol | terms.Apply) or type(node) in self.rewritten_types:
            raise _Unknown
        return map_children(node, self._image)

    def _align(self, node: Term, image: Term) -> None:
        if self.images.setdefault(id(node), image) != image:
            raise _Unknown
        if isinstance(node, Symbol):
            if self.symbols.setdefault(node, image) != image:
                raise _Unknown
            return
        own, others = dict(slots(node)), dict(slots(image))
        if have_one_label(node, image) and node.span == image.span and own.keys() == others.keys():
            for slot, child in own.items():
                self._align(child, others[slot])
        else:
            self.rewritten.append(node)


def _marks(node: Term, path: Path) -> Iterator[tuple[Path, int, terms.Add]]:
    if isinstance(node, terms.Add) and node.span and node.span[0] < 0:
        yield path, node.span[1], node
    else:
        for slot, child in slots(node):
            yield from _marks(child, (*path, slot))
