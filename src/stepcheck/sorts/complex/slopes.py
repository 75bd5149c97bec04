r"""Derivatives of complex terms.

A holomorphic part follows the usual rules. A conjugate, and whatever is made from one, follows
Wirtinger's: its slope by `z` is the conjugate of its operand's slope by `\bar z`. For a real
variable the two slopes are the same.
"""

from collections.abc import Callable
from dataclasses import replace

from stepcheck.differentiate import differentiate, resolve_derivatives
from stepcheck.evaluate.errors import NeedsContext
from stepcheck.latex.complex_names import unmarked
from stepcheck.sorts.complex.formulas import UNIT, conjugate, in_simpler_functions, whole
from stepcheck.terms import (
    ONE,
    ZERO,
    Apply,
    Call,
    Derivative,
    Evaluated,
    Operation,
    Symbol,
    Term,
    call,
    free_symbols,
    fresh_symbol,
    map_children,
    product,
    rewrite,
    subterms,
    total,
)

_HIGHEST_ORDER = 8
# The derivatives in their rows hold on the real line alone.
_REWRITTEN = ("acosh", "asec", "acsc", "asech", "acsch")


def with_slopes(term: Term, is_complex: Callable[[Symbol], bool]) -> Term:
    """Each derivative of a known order is carried out. Raises `NeedsContext`."""

    def resolve(node: Term) -> Term:
        if isinstance(node, Evaluated):
            left_open = any(isinstance(part, Derivative) for part in subterms(node.body))
            return node if left_open else resolve_derivatives(node)
        if not isinstance(node, Derivative):
            return node
        order, variable, barred = whole(node.order), node.variable, False
        if (plain := unmarked(variable.name)) and is_complex(Symbol(plain)):
            variable, barred = Symbol(plain), True
        if order is None or not 0 <= order <= _HIGHEST_ORDER:
            return node
        result, slopes = node.body, _Slopes(variable, is_complex(variable))
        if slopes.is_complex and not (node.partial or barred) and slopes.of(result, True) != ZERO:
            raise NeedsContext(f"this has no complex derivative by ${variable.name}$")
        for _ in range(order):
            result = slopes.of(result, barred)
        return result

    return rewrite(term, resolve)


class _Slopes:
    def __init__(self, variable: Symbol, is_complex: bool) -> None:
        self.variable, self.is_complex = variable, is_complex

    def of(self, term: Term, barred: bool = False) -> Term:
        """The usual rules see each part that is not holomorphic as an unknown function."""
        by = fresh_symbol(Symbol("#conjugate"), term) if barred else self.variable
        hidden: dict[str, Term] = {}

        def hide(node: Term) -> Term:
            if self.variable not in free_symbols(node):
                return node
            if isinstance(node, Call) and node.name in _REWRITTEN:
                return hide(in_simpler_functions(node) or node)
            if isinstance(node, Operation | Call) and _is_reflected(node):
                hidden[name := f"#part {len(hidden)}"] = node
                return Apply(name, (by,), (0,))
            return map_children(node, hide)

        def reveal(node: Term) -> Term:
            if not isinstance(node, Apply) or node.name not in hidden:
                return node
            if node.arguments != (by,):
                raise NeedsContext("this derivative of a conjugate is not worked out")
            return (
                self._reflected(hidden[node.name], barred) if node.orders[0] else hidden[node.name]
            )

        slope = rewrite(differentiate(hide(term), by), reveal)
        if any(isinstance(node, Derivative) and node.variable == by for node in subterms(slope)):
            if self.is_complex:
                raise NeedsContext("this derivative by a complex variable is not worked out")
            return Derivative(term, by, ONE)
        return slope

    def _reflected(self, node: Term, barred: bool) -> Term:
        assert isinstance(node, Operation | Call)
        (inner,) = node.arguments
        if node.name == "sign":
            return self.of(inner / call("abs", inner), barred)
        own = self.of(inner, barred)
        mirrored = conjugate(self.of(inner, not barred) if self.is_complex else own)
        match node.name:
            case "conjugate":
                return mirrored
            case "real part":
                return (own + mirrored) / 2
            case "imaginary part":
                return (own - mirrored) / (2 * UNIT)
            case "argument":
                return (own / inner - mirrored / conjugate(inner)) / (2 * UNIT)
        both = total((product((own, conjugate(inner))), product((mirrored, inner))))
        return both / (2 * replace(node, span=None))


def _is_reflected(node: Operation | Call) -> bool:
    if isinstance(node, Call):
        return node.name in ("abs", "sign")
    return len(node.arguments) == 1
