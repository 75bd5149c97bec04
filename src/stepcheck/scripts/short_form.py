"""A short form of a derived expression. Only its look is at stake: the judge checks its value."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import sympy

from stepcheck import terms
from stepcheck.differentiate import resolve_derivatives
from stepcheck.meaning.atoms import write_out
from stepcheck.meaning.context import Context, differential_of
from stepcheck.prove.algebra import equal, signs
from stepcheck.prove.calculus import closed_form
from stepcheck.scripts.layout import arranged, linear_combination
from stepcheck.symbolic import ConversionError, from_sympy, to_sympy, with_unit
from stepcheck.terms import Call, Symbol, Term, compare, free_symbols, subterms

_SIMPLE_RATIO = 12  # operations, up to which one normal density is written as a multiple of another
_LEFT_ALONE = (terms.Apply, terms.Binder, terms.Expectation, terms.Cases)


def simplest(
    term: Term, context: Context, assumptions: tuple[Term, ...], *, as_zero: bool = False
) -> Term:
    """With `as_zero` the term is one side of an equation, and loses factors that cannot vanish."""
    term = resolve_derivatives(term, under_integrals=True)
    if any(isinstance(node, terms.Limit) for node in subterms(term)):
        term = closed_form(term, assumptions) or term
    try:
        return _Simplifier(context, assumptions, term).run(term, as_zero=as_zero)
    except ConversionError:
        return term


class _Simplifier:
    def __init__(self, context: Context, assumptions: tuple[Term, ...], term: Term) -> None:
        self.assumptions = assumptions
        self.differentials = [
            differential_of(name)
            for name in sorted(context.notation.differentials, key=lambda n: (n != context.time, n))
        ]
        heads = (found.name for found in context.definitions.values())
        self.names: dict[Term, Term] = {
            head: context.resolve(head) for head in heads if isinstance(head, Symbol)
        }
        meanings: dict[Term, Term] = {
            **{symbol: symbol for symbol in free_symbols(term)},
            **self.names,
        }
        positive = [name for name, body in meanings.items() if signs(body, assumptions) == {1}]
        self.flags = [*assumptions, *(compare(symbol, ">", 0) for symbol in positive)]
        self.masks: dict[Term, Term] = {}  # a symbol for each part that SymPy must leave alone
        self.gaps: dict[Symbol, Term] = {}
        self.unnamed_gap: dict[Term, Term] = {}
        for fact in (part for each in assumptions for part in terms.conjuncts(each)):
            self._note_gap(fact)

    def run(self, term: Term, *, as_zero: bool = False) -> Term:
        masked = self._masked(self._one_density(self._one_tail(term)))
        form = self._sympy(masked)
        if self.unnamed_gap:
            form = min(form, to_sympy(masked, self.flags), key=sympy.count_ops)
        if as_zero:
            form = self._monic(form)
        return self._collected(form, self.differentials, self._masks_in(form))

    def _note_gap(self, fact: Term) -> None:
        """SymPy can use `t < T` only as one positive symbol, `T - t`."""
        if not isinstance(fact, terms.Relation) or fact.operator not in ("<", ">"):
            return
        low, high = (fact.left, fact.right) if fact.operator == "<" else (fact.right, fact.left)
        if isinstance(low, Symbol) and isinstance(high, Symbol) and not self.gaps:
            gap = self._name_of(high - low) or Symbol(r"\mathrm{gap}")
            self.gaps[high] = low + gap
            self.flags.append(compare(gap, ">", 0))
            if isinstance(gap, Symbol) and gap not in self.names:
                self.unnamed_gap[gap] = high - low

    def _name_of(self, term: Term) -> Term | None:
        for name, body in reversed(self.names.items()):
            if equal(term, body, self.assumptions):
                return name
            if equal(term, -body, self.assumptions):
                return -name
        return None

    def _sympy(self, term: Term) -> Any:
        form = to_sympy(terms.substitute(term, self.gaps), self.flags)
        # SymPy keeps the logarithm of an exponential unless it can see that the exponent is finite.
        return form.replace(
            lambda part: isinstance(part, sympy.log) and isinstance(part.args[0], sympy.exp),
            lambda part: part.args[0].exp,
        )

    def _tree(self, form: Any) -> Term:
        parts = {mask: part for part, mask in self.masks.items()}
        return arranged(
            write_out(with_unit(from_sympy(form), self.assumptions), {**parts, **self.unnamed_gap})
        )

    def _one_tail(self, term: Term) -> Term:
        """Where both `N(d)` and `N(-d)` occur, keep the first."""
        tails = dict.fromkeys(node for node in subterms(term) if _is_call(node, "normal_cdf"))
        changes: dict[Term, Term] = {}
        for first, other in combinations(tails, 2):
            if first not in changes and equal(first + other, terms.ONE, self.assumptions):
                changes[other] = 1 - first
        return write_out(term, changes)

    def _one_density(self, term: Term) -> Term:
        """Terms such as `S n(d_1)` and `K e^{-r t} n(d_2)` cancel once they share one density."""
        densities = list(dict.fromkeys(n for n in subterms(term) if _is_call(n, "normal_pdf")))
        changes: dict[Term, Term] = {}
        for other in densities[1:]:
            first, second = (self._sympy(terms.children(d)[0]) for d in (densities[0], other))
            ratio = sympy.powsimp(sympy.expand(sympy.exp(sympy.expand((first**2 - second**2) / 2))))
            if sympy.count_ops(ratio) <= _SIMPLE_RATIO:
                meanings: dict[Term, Term] = {**self.names, **self.unnamed_gap}
                changes[other] = write_out(from_sympy(ratio), meanings) * densities[0]
        return write_out(term, changes)

    def _masked(self, term: Term) -> Term:
        if isinstance(term, Call) and _is_call(term, "normal_cdf", "normal_pdf"):
            inner = self._name_of(term.arguments[0]) or self.run(term.arguments[0])
            if term.name == "normal_pdf" and isinstance(inner, terms.Negate):
                inner = inner.operand
            term = Call(term.name, (inner,))
        elif isinstance(term, terms.Integral | terms.Cases):
            term = self._inside(term)
        elif not isinstance(term, _LEFT_ALONE):
            return terms.map_children(term, self._masked)
        return self.masks.setdefault(term, Symbol(rf"\mathrm{{part}}_{{{len(self.masks)}}}"))

    def _inside(self, term: Term) -> Term:
        holders = (terms.Integral, terms.Cases, terms.Relation, terms.Logic, terms.Member)
        return (
            terms.map_children(term, self._inside) if isinstance(term, holders) else self.run(term)
        )

    def _masks_in(self, form: Any) -> list[Term]:
        """The derivative by time or the highest one first, the function's own value last."""

        def order(part: Term) -> tuple[int, ...]:
            if not isinstance(part, terms.Apply):
                return ()
            return -part.orders[-1], -sum(part.orders)

        masks = (self.masks[part] for part in sorted(self.masks, key=order))
        return [mask for mask in masks if form.has(self._sympy(mask))]

    def _monic(self, form: Any) -> Any:
        factors = sympy.Mul.make_args(sympy.factor(sympy.numer(sympy.together(form))))
        masks = [self._sympy(mask) for mask in self._masks_in(form)]
        kept = [f for f in factors if not f.is_nonzero and not isinstance(f, sympy.exp)]
        form = sympy.expand(sympy.Mul(*([f for f in kept if f.has(*masks)] or kept)))
        leading = form.coeff(masks[0]).as_coeff_Mul()[0] if masks else 1
        return form / (leading or 1)

    def _collected(self, form: Any, *groups: Sequence[Term]) -> Term:
        """A sum over the first group of symbols, with each coefficient a sum over the next."""
        if not groups:
            return self._tree(self._shortest(form))
        symbols = [s for s in map(self._sympy, groups[0]) if form.has(s)]
        expanded = sympy.expand(form, power_exp=False)
        if not symbols or not expanded.is_polynomial(*symbols):
            return self._collected(form, *groups[1:])
        pairs = [
            (self._collected(value, *groups[1:]), self._tree(powers.as_expr()))
            for powers, value in _by_monomial(expanded, symbols)
        ]
        return linear_combination(pairs)

    def _shortest(self, form: Any) -> Any:
        def shapes(start: Any) -> list[Any]:
            return [
                sympy.powsimp(f, combine="exp", deep=True)
                for f in (sympy.factor(start), sympy.expand(start))
            ]

        best = min(shapes(form), key=sympy.count_ops)
        named = list(self._named(best))
        named += [again for once in named for again in self._named(once)]
        forms = (shape for form in named for shape in shapes(form))
        return _grouped(min((best, *forms), key=sympy.count_ops))

    def _named(self, form: Any) -> Iterator[Any]:
        """The form with a defined name in place of a logarithm or symbol of its definition."""
        spread = sympy.expand(form, log=True)
        for name, body in self.names.items():
            meaning = sympy.expand(self._sympy(body), log=True)
            for part in sorted(meaning.atoms(sympy.log) or meaning.free_symbols, key=str):
                slope = meaning.coeff(part)
                rest = sympy.expand(meaning - slope * part)
                if slope != 0 and not rest.has(part) and spread.has(part):
                    value = (to_sympy(name, self.flags) - rest) / slope
                    yield sympy.factor(sympy.expand(spread.subs(part, value)))
                    break


def _by_monomial(form: Any, symbols: list[Any]) -> Iterator[tuple[Any, Any]]:
    parts: dict[tuple[int, ...], Any] = {}
    for summand in sympy.Add.make_args(form):
        rest, monomial = summand.as_independent(*symbols, as_Add=False)
        powers = tuple(int(monomial.as_powers_dict()[symbol]) for symbol in symbols)
        parts[powers] = parts.get(powers, 0) + rest
    for powers in sorted(parts, key=lambda p: [-bool(n) for n in p] + [-sum(p)]):
        yield sympy.Monomial(powers, symbols), parts[powers]


def _grouped(form: Any) -> Any:
    """Collect a sum, and each exponent, on the symbol that makes it shortest."""

    def collected(part: Any) -> Any:
        if not part.is_Add:
            return part
        keys = sorted(part.free_symbols, key=str)
        return (
            min(
                part,
                *(sympy.collect(part, key, sympy.factor_terms) for key in keys),
                key=sympy.count_ops,
            )
            if keys
            else part
        )

    return collected(form.replace(sympy.exp, lambda exponent: sympy.exp(collected(exponent))))


def _is_call(term: Term, *names: str) -> bool:
    return isinstance(term, Call) and term.name in names
