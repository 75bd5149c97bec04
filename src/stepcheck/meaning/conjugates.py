r"""Which names are complex, and so which bars and stars are conjugates.

`\bar z` and `z^*` are names of their own to the reader, as a mean and an optimum are. They become
conjugates where `z` is declared complex, or is defined by a formula that holds a complex number.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from stepcheck.claims import Claim
from stepcheck.evaluate.sorts import foreign_parts
from stepcheck.latex.complex_marks import COMPLEX_OPERATIONS
from stepcheck.latex.complex_names import unmarked
from stepcheck.latex.name_parts import spelling_of
from stepcheck.meaning.context import Context
from stepcheck.meaning.spellings import Named
from stepcheck.terms import (
    Add,
    Apply,
    Call,
    Declared,
    Operation,
    Relation,
    Symbol,
    Term,
    children,
    compare,
    free_symbols,
    map_children,
    subterms,
)

_UPRIGHT = {r"\mathrm{i}": "i", r"\mathrm{j}": "j", r"\imath": "i", r"\jmath": "j"}
_REAL_VALUED = ("real part", "imaginary part", "argument", "modulus", "abs")


def with_conjugates(stated: Sequence[Term], context: Context) -> tuple[list[Term], Context]:
    """The statement and its premises, and the context, with each conjugate made an operation."""
    names = _ComplexNames(context, stated[1:])
    definitions = {
        key: replace(each, value=names.resolved(each.value))
        for key, each in context.definitions.items()
        if key not in names.units
    }
    parts, facts = ([*map(names.resolved, each)] for each in (stated, context.assumptions))
    calls = {n.name: n for part in parts for n in subterms(part) if isinstance(n, Apply)}
    # The bare letter in the declaration of a function is no use of it without its arguments.
    assumptions = tuple(
        replace(fact, subject=calls.get(fact.subject.name, fact.subject))
        if isinstance(fact, Declared)
        and fact.sort == "complex"
        and isinstance(fact.subject, Symbol)
        else fact
        for fact in facts
    )
    return parts, replace(context, assumptions=assumptions, definitions=definitions)


def complex_names(context: Context, premises: Iterable[Term]) -> frozenset[str]:
    """Those that are declared so, and those that an equation gives a complex value."""
    return frozenset(_ComplexNames(context, premises).names)


class _ComplexNames:
    def __init__(self, context: Context, premises: Iterable[Term]) -> None:
        def subjects(facts: Iterable[Term]) -> set[str]:
            return {each.name for fact in facts if isinstance(each := children(fact)[0], Named)}

        self.units = subjects(context.declared("imaginary unit"))
        self.matrices = subjects(context.declared("matrix"))
        self.has_no_other_sort = not context.declared("matrix", "field", "random", "brownian")
        self.names = subjects(context.declared("complex"))
        self.own = {each.key for each in context.definitions.values()}
        pairs = [(each.name, each.value) for each in context.definitions.values()]
        pairs += [
            (fact.left, fact.right)
            for fact in (*context.assumptions, *premises)
            if isinstance(fact, Relation) and fact.operator == "="
        ]
        while more := {
            name.name
            for name, value in pairs
            if isinstance(name, Named) and not self._covers(name.name) and self.is_complex(value)
        }:
            self.names |= more

    def resolved(self, term: Term) -> Term:
        if isinstance(term, Declared):
            return term
        term = map_children(term, self.resolved)
        if isinstance(term, Call) and term.name == "abs" and self.has_no_other_sort:
            # The rules for a real absolute value, such as its derivative, must pass it by.
            is_modulus = self.is_complex(term.arguments[0])
            return Operation("modulus", term.arguments, span=term.span) if is_modulus else term
        if not isinstance(term, Named) or term.name in self.own:
            return term
        if isinstance(term, Symbol) and _UPRIGHT.get(term.name) in self.units:
            return replace(term, name=_UPRIGHT[term.name])
        plain = unmarked(term.name)
        if plain is None or plain in self.matrices or not self._covers(plain):
            return term
        inner: Term = replace(term, name=plain, span=None)
        return Operation("conjugate", (self.resolved(inner),), span=term.span)

    def _covers(self, name: str) -> bool:
        """What is said of a bare letter is said of `z_1`, `z'` and `\\bar z`."""
        own = spelling_of(name)
        if name in self.units or not self.names.isdisjoint((name, own.stem, own.family)):
            return True
        return (plain := unmarked(name)) is not None and self._covers(plain)

    def is_complex(self, term: Term, anywhere: bool = False) -> bool:
        """With `anywhere`, a complex number under a modulus counts too."""
        if not anywhere and isinstance(term, Operation | Call) and term.name in _REAL_VALUED:
            return False
        if isinstance(term, Named) and self._covers(term.name):
            return True
        return any(self.is_complex(part, anywhere) for part in children(term))


def has_complex(claim: Claim) -> bool:
    """Whether it is one for the back end of complex numbers, and for no other."""
    found = {p.sort if isinstance(p, Declared) else p.name for p in foreign_parts(claim)}
    return bool(found) and found <= {"complex", "imaginary unit", *COMPLEX_OPERATIONS}


def on_real_letters(
    conditions: Iterable[Term], statement: Term, context: Context, positive: bool
) -> list[Term]:
    """Those of a region's conditions that give no sign to a complex letter, and make it no integer.

    Where the letters are `positive`, so is each real quantity under a root.
    """
    names = _ComplexNames(context, ())
    found = [each for each in conditions if not names.is_complex(each)]
    for node in subterms(statement) if positive and names.is_complex(statement, True) else ():
        if isinstance(node, Call) and node.name == "sqrt" and not names.is_complex(node, True):
            (radicand,) = node.arguments
            letters = free_symbols(radicand)
            is_open = letters and letters <= free_symbols(statement) and isinstance(radicand, Add)
            found += [compare(radicand, ">=", 0)] if is_open else []
    return found
