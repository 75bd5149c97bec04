"""The names that a matrix lends to other things: its entries, its conjugate, its other members."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from stepcheck.latex import Notation, ReadError, opaque_parts, read
from stepcheck.latex.matrices_marks import CALLED, letter_of
from stepcheck.latex.matrices_printing import OPERATIONS
from stepcheck.meaning.context import Context
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.spellings import Named, as_member, indices_of, spelling_of
from stepcheck.terms import (
    ONE,
    Apply,
    Call,
    Declared,
    Derivative,
    Indexed,
    Multiply,
    Operation,
    Relation,
    Sum,
    Symbol,
    Term,
    conjuncts,
    rewrite,
    substitute,
    subterms,
)

_BASIS = ("e", r"\mathbf{e}", r"\boldsymbol{e}", r"\vec{e}")
_BOLD = re.compile(r"\\(?:mathbf|boldsymbol|bm)\{(?![EPI]\})(?:[A-Za-z]|\\[A-Za-z]+)\}")
_BUILT_IN = frozenset(("e", r"\pi", r"\Gamma", r"\zeta"))
_FONT = re.compile(r"\\(?:mathbf|boldsymbol|vec)\{(.+)\}")


# What each word says of a matrix `A`.
STRUCTURES = {
    "matrix": "",
    "vector": "",
    "square": r"\operatorname{tr} A = \operatorname{tr} A",
    "symmetric": r"A = A^\top",
    "skew-symmetric": r"A = -A^\top",
    "Hermitian": r"A = A^\dagger",
    "orthogonal": r"A^\top A = I \land A A^\top = I",
    "unitary": r"A^\dagger A = I \land A A^\dagger = I",
    "idempotent": "A^2 = A",
    "diagonal": r"A = A \odot I",
    "positive definite": r"A \succ 0",
    "positive semidefinite": r"A \succeq 0",
}


def structure(name: Term, word: str) -> list[Term]:
    """The conditions that a word of `STRUCTURES` puts on a matrix."""
    if not (text := STRUCTURES[word]):
        return []
    general = rewrite(
        read(text, Notation(matrices=frozenset("A"))), lambda n: replace(n, span=None)
    )
    return conjuncts(substitute(general, {Symbol("A"): name}))


def with_matrices(context: Context, declarations: Sequence[Declared]) -> Context:
    """The context in which these matrices and fields are declared, and are read as such."""
    names = {each.subject.name for each in declarations if isinstance(each.subject, Named)}
    called = {
        each.subject.name + CALLED
        for each in declarations
        if each.sort == "field" and isinstance(each.subject, Named)
    }
    old = context.notation
    notation = replace(
        old, matrices=old.matrices | names | called, plain=old.plain | names & _BUILT_IN
    )
    return replace(context, notation=notation).assuming(*declarations)


def with_shown_matrices(context: Context, texts: Sequence[str]) -> Context:
    """With the letters that bold type shows to be matrices, or that the texts define by some."""
    bold = {_name(found[0]) for text in texts for found in _BOLD.finditer(text)}
    if len(bold) > 1 and not bold <= context.notation.matrices:
        new = sorted(bold - context.notation.matrices)
        families = {spelling_of(name).family for name in context.notation.matrices}
        unknown = [Declared(Symbol(name), "matrix") for name in new if name not in families]
        context = with_matrices(context, unknown)
    notation = context.notation
    for text in (*texts, *texts) if notation.matrices or any("matrix" in t for t in texts) else ():
        with suppress(ReadError):
            match read(text, notation):
                case Relation("=", Symbol(name), value) if _has_matrix(value, notation):
                    notation = replace(notation, matrices=notation.matrices | {name})
    return replace(context, notation=notation)


def _name(text: str) -> str:
    return text.replace(r"\bm{", r"\boldsymbol{")


def _has_matrix(term: Term, notation: Notation) -> bool:
    return any(
        getattr(node, "name", "") in ("matrix", *notation.matrices) for node in subterms(term)
    )


def has_matrices(statement: Term, facts: Sequence[Term]) -> bool:
    """Whether it holds an operation on matrices, or a name that is declared to be one."""
    declared = (
        each for each in facts if isinstance(each, Declared) and each.sort in ("matrix", "field")
    )
    names = {getattr(each.subject, "name", "") for each in declared}
    return any(
        node.name in (OPERATIONS if isinstance(node, Operation) else names)
        for node in subterms(statement)
        if isinstance(node, Operation | Named)
    )


def with_entries(stated: Sequence[Term], facts: Sequence[Term]) -> tuple[list[Term], list[Term]]:
    """Statements and their assumptions, with one spelling for each thing."""
    declarations = [each for each in facts if isinstance(each, Declared)]
    parts = [*stated, *facts]
    if not any(each.sort in ("matrix", "field") for each in declarations):
        return list(stated), list(facts)
    names = _Names(parts, declarations)
    found = [names.called(p) if isinstance(p, Declared) else rewrite(p, names.meant) for p in parts]
    return found[: len(stated)], [*found[len(stated) :], *names.added]


def _members_used_whole(node: Term) -> Iterator[str]:
    """The families with a member that is transposed or measured, or ends a product of matrices."""
    parts: Iterable[Term] = ()
    if isinstance(node, Operation) and node.name in ("transpose", "adjoint", "norm", "inner"):
        parts = subterms(node)
    elif isinstance(node, Multiply) and _is_capital(node.factors[-2]):
        parts = node.factors[-1:]
    return (member.name for part in parts if (member := as_member(part)))


def _is_capital(node: Term) -> bool:
    name = node.name if isinstance(node, Symbol) else ""
    return letter_of(name).lstrip("\\")[:1].isupper() and not spelling_of(name).subscript


class _Names:
    def __init__(self, parts: Sequence[Term], declarations: Sequence[Declared]) -> None:
        named = [(d.subject.name, d) for d in declarations if isinstance(d.subject, Named)]
        self.shapes: dict[str, tuple[Term, ...]] = {}
        for name, each in named:
            if each.sort == "matrix":
                self.shapes[name] = each.parameters or self.shapes.get(name, ())
            elif each.sort == "field" and each.parameters[1] != ONE:
                self.shapes[name] = each.parameters[1], ONE
        self.complex = {name for name, each in named if each.sort == "complex"}
        equations = (each for each in parts[1:] if isinstance(each, Relation))
        self.defined = {each.left.name for each in equations if isinstance(each.left, Symbol)}
        nodes = [node for part in parts for node in subterms(part)]
        self.running = {node.name for node in nodes if isinstance(node, Indexed)}
        self.whole = {
            n.arguments[0] for n in nodes if isinstance(n, Operation) and n.name == "transpose"
        }
        # `x_i \in \mathbb{R}^n` speaks of every member.
        self.families = {
            member.name: name
            for name in self.shapes
            if (member := as_member(Symbol(name))) and isinstance(member.indices[0], Symbol)
            if member.name not in self.shapes
        }
        used = [n for part in parts if not isinstance(part, Declared) for n in subterms(part)]
        self.bare = {node.name for node in used if isinstance(node, Symbol)}
        self.calls = {node.name: node for node in reversed(used) if isinstance(node, Apply)}
        self.vectors = {family for node in nodes for family in _members_used_whole(node)}
        self.added: dict[Term, None] = {}

    def called(self, declaration: Declared) -> Declared:
        """A function that is always written with its arguments is not also a bare letter."""
        name = getattr(declaration.subject, "name", "")
        if declaration.sort not in ("matrix", "field") or name in self.bare:
            return declaration
        return replace(declaration, subject=self.calls.get(name, declaration.subject))

    def meant(self, node: Term) -> Term:
        if isinstance(node, Derivative) and (entry := self._entry(node.variable)):
            if node.order != ONE:
                raise Meaningless("a higher derivative by an entry is not checked")
            return Operation("partial", (node.body, *entry.arguments), span=node.span)
        if isinstance(node, Sum) and opaque_parts(node.upper) and (size := self._extent(node)):
            return replace(node, lower=ONE, upper=size)
        if not isinstance(node, Symbol | Indexed):
            return node
        return self._member(node) or self._entry(node) or self._related(node) or node

    def _extent(self, total: Sum) -> Term | None:
        """A sum with no limits runs over all the entries that its index picks."""
        for node in subterms(total.body):
            if isinstance(node, Operation) and node.name == "entry":
                shape = self.shapes.get(getattr(node.arguments[0], "name", ""), ())
                for index, size in zip(node.arguments[1:], shape, strict=False):
                    if index == total.variable and size != ONE:
                        return size
        return None

    def _member(self, node: Symbol | Indexed) -> Term | None:
        member = as_member(node)
        if member is None or (model := self.families.get(member.name)) is None:
            return None
        running = member.name in self.running
        name = member.name if running else node.name
        if running or name not in self.shapes:
            self.added[Declared(Symbol(name), "matrix", self.shapes[model])] = None
        return member if running else node

    def _entry(self, node: Symbol | Indexed) -> Operation | None:
        r"""`A_{ij}` or `a_{ij}` of a matrix, and `x_i` of a vector `x` or `\mathbf{x}`."""
        if isinstance(node, Symbol) and node.name in self.shapes:
            return None
        family = node.name if isinstance(node, Indexed) else spelling_of(node.name).family
        for name, shape in self.shapes.items():
            plain = bold[1] if (bold := _FONT.fullmatch(name)) else name
            is_vector = ONE in shape or (not shape and plain.lstrip("\\")[0].islower())
            spellings = (name, plain) if is_vector else (name, plain, plain.lower())
            if family not in spellings or (family != name and family in self.shapes):
                continue
            if not shape and is_vector and family in self.vectors:
                continue
            count = 1 if is_vector else 2
            indices = node.indices if isinstance(node, Indexed) else indices_of(node.name, count)
            if not indices or len(indices) != count:
                continue
            # `x_k` may as well be another vector, as it must be if it is transposed or bold.
            other = node in self.whole or node.name in self.defined or (bold and family == name)
            if is_vector and (other or spelling_of(node.name).subscript in ("0", "t")):
                self.added[Declared(Symbol(node.name), "matrix")] = None
                return None
            return Operation("entry", (Symbol(name), *indices), span=node.span)
        return None

    def _related(self, node: Symbol | Indexed) -> Term | None:
        own = spelling_of(node.name)
        if node.name in self.shapes or node.name in self.defined:
            return None
        if own.stem == r"\delta" and (pair := as_member(node, 2)):
            return Call("kronecker_delta", pair.indices, span=node.span)
        if own.stem in _BASIS and own.stem not in self.shapes and (member := as_member(node, 1)):
            return Operation("basis", member.indices, span=node.span)
        base = replace(own, label="").name
        if base in self.shapes and own.label == "+":
            return Operation("pseudoinverse", (Symbol(base),), span=node.span)
        if base in self.shapes and base in self.complex and own.label == "*":
            return Operation("adjoint", (Symbol(base),), span=node.span)
        barred = node.name.removeprefix(r"\bar{").removesuffix("}")
        if barred != node.name and barred in self.shapes and barred in self.complex:
            return Operation("conjugate", (Symbol(barred),), span=node.span)
        return None
