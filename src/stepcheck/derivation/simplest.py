"""A short form of a derived expression. Only its look is at stake: the judge checks its value."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import sympy

from stepcheck import terms
from stepcheck.derivation.atoms import write_out
from stepcheck.derivation.context import Context
from stepcheck.differentiate import resolve_derivatives
from stepcheck.prove.algebra import equal, signs
from stepcheck.symbolic import ConversionError, from_sympy, to_sympy
from stepcheck.terms import Call, Symbol, Term, compare, free_symbols, rewrite, subterms

_SIMPLE_RATIO = 12  # operations, up to which one normal density is written as a multiple of another


def simplest(
    term: Term, context: Context, assumptions: tuple[Term, ...], *, as_zero: bool = False
) -> Term:
    """With `as_zero` the term is one side of an equation, and loses factors that cannot vanish."""
    term = resolve_derivatives(term, under_integrals=True)
    try:
        return _Simplifier(context, assumptions, term).run(term, as_zero)
    except ConversionError:
        return term


class _Simplifier:
    def __init__(self, context: Context, assumptions: tuple[Term, ...], term: Term) -> None:
        self.assumptions = assumptions
        self.names = {
            found.head: context.resolve(found.head)
            for found in context.definitions.values()
            if isinstance(found.head, Symbol)
        }
        positive = [s for s in free_symbols(term) if signs(s, assumptions) == {1}]
        positive += [name for name, body in self.names.items() if signs(body, assumptions) == {1}]
        self.flags = [*assumptions, *(compare(symbol, ">", 0) for symbol in positive)]
        self.masks: dict[Term, Term] = {}  # a symbol for each part that SymPy must leave alone
        self.gaps: dict[Symbol, Term] = {}
        self.ungaps: dict[Term, Term] = {}
        for fact in (part for each in assumptions for part in terms.conjuncts(each)):
            self._note_gap(fact)

    def _note_gap(self, fact: Term) -> None:
        """SymPy can use `t < T` only as one positive symbol, `T - t`."""
        if not isinstance(fact, terms.Relation) or fact.operator not in ("<", ">"):
            return
        low, high = (fact.left, fact.right) if fact.operator == "<" else (fact.right, fact.left)
        if isinstance(low, Symbol) and isinstance(high, Symbol) and not self.gaps:
            gap = self._name_of(high - low) or Symbol(r"\mathrm{gap}")
            self.gaps[high] = low + gap
            self.flags.append(compare(gap, ">", 0))
            if gap not in self.names:
                self.ungaps[gap] = high - low

    def _name_of(self, term: Term) -> Term | None:
        for name, body in reversed(self.names.items()):
            if equal(term, body, self.assumptions):
                return name
            if equal(term, -body, self.assumptions):
                return -name
        return None

    def run(self, term: Term, as_zero: bool) -> Term:
        masked = self._masked(self._one_density(term))
        forms = [self._sympy(masked)]
        if self.gaps:
            forms.append(to_sympy(masked, self.flags))
        if as_zero:
            forms = [self._without_factors(form) for form in forms]
        best = min((form for each in forms for form in self._forms(each)), key=sympy.count_ops)
        unmasks = {mask: part for part, mask in self.masks.items()}
        return _arranged(write_out(write_out(from_sympy(best), self.ungaps), unmasks))

    def _sympy(self, term: Term) -> Any:
        return to_sympy(terms.substitute(term, self.gaps), self.flags)

    def _one_density(self, term: Term) -> Term:
        """In these formulas `S n(d_1)` and `K e^{-r t} n(d_2)` cancel, if written with one density."""
        densities = list(dict.fromkeys(n for n in subterms(term) if _is_call(n, "normal_pdf")))
        changes: dict[Term, Term] = {}
        for other in densities[1:]:
            first, second = (self._sympy(terms.children(d)[0]) for d in (densities[0], other))
            ratio = sympy.powsimp(sympy.expand(sympy.exp(sympy.expand((first**2 - second**2) / 2))))
            if sympy.count_ops(ratio) <= _SIMPLE_RATIO:
                changes[other] = write_out(from_sympy(ratio), self._gap_values()) * densities[0]
        return write_out(term, changes)

    def _gap_values(self) -> dict[Term, Term]:
        return {**self.names, **self.ungaps}

    def _masked(self, term: Term) -> Term:
        if _is_call(term, "normal_cdf", "normal_pdf"):
            assert isinstance(term, Call)
            inner = self._name_of(term.arguments[0]) or self.run(term.arguments[0], False)
            if term.name == "normal_pdf" and isinstance(inner, terms.Negate):
                inner = inner.operand
            term = Call(term.name, (inner,))
        elif isinstance(term, terms.Integral):
            term = terms.map_children(term, lambda part: self.run(part, False))
        elif not isinstance(term, terms.Apply | terms.Binder | terms.Expectation | terms.Cases):
            return terms.map_children(term, self._masked)
        return self.masks.setdefault(term, Symbol(rf"\mathrm{{part}}_{{{len(self.masks)}}}"))

    def _without_factors(self, form: Any) -> Any:
        factors = sympy.Mul.make_args(sympy.factor(sympy.numer(sympy.together(sympy.expand(form)))))
        kept = [f for f in factors if f.free_symbols & self._mask_symbols() and not f.is_positive]
        return sympy.Mul(*(kept or [f for f in factors if not f.is_nonzero]))

    def _mask_symbols(self) -> set[Any]:
        return {to_sympy(mask) for mask in self.masks.values()}

    def _forms(self, form: Any) -> Iterator[Any]:
        masks = sorted(self._mask_symbols() & form.free_symbols, key=str)
        expanded = sympy.expand(form, power_exp=False)
        parts = sympy.collect(expanded, masks, evaluate=False) if masks else {1: form}
        yield sympy.Add(*(key * self._shortest(value) for key, value in parts.items()))
        yield sympy.powsimp(sympy.factor(expanded), combine="exp")

    def _shortest(self, form: Any) -> Any:
        starts = [form, *self._with_names(form)]
        shapes = (sympy.factor, sympy.expand, sympy.simplify)
        forms = [sympy.powsimp(shape(start), combine="exp") for start in starts for shape in shapes]
        return min((*forms, form), key=sympy.count_ops)

    def _with_names(self, form: Any) -> Iterator[Any]:
        """The form with a defined name in the place of a symbol or a logarithm of its definition."""
        for name, body in self.names.items():
            meaning = sympy.expand(self._sympy(body), log=True)
            for part in sorted(meaning.atoms(sympy.log) or meaning.free_symbols, key=str):
                slope = meaning.coeff(part)
                with suppress(ZeroDivisionError):
                    rest = sympy.expand(meaning - slope * part)
                    if slope != 0 and not rest.has(part) and form.has(*part.free_symbols):
                        value = (to_sympy(name, self.flags) - rest) / slope
                        yield sympy.expand(sympy.expand(form, log=True).subs(part, value))
                        break


def _is_call(term: Term, *names: str) -> bool:
    return isinstance(term, Call) and term.name in names


def _arranged(term: Term) -> Term:
    """In a product: numbers, symbols, roots, exponentials, then functions."""

    def rank(factor: Term) -> int:
        base = factor.base if isinstance(factor, terms.Power) else factor
        if isinstance(base, terms.Number | Symbol):
            return 0 if isinstance(base, terms.Number) else 1
        return 2 if _is_call(base, "sqrt") else 3 if base == terms.E else 4

    def arrange(node: Term) -> Term:
        if isinstance(node, terms.Multiply):
            return terms.Multiply(tuple(sorted(node.factors, key=rank)))
        return node

    return rewrite(term, arrange)
