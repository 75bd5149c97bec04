"""Letters that an equation ties to the variable of an operator vary with it.

With `v = gt`, the `v` under an integral in `t` is no constant. Each equation that reaches the
operator's body gets one dependent letter. It is written out where it can be solved for. Under a
derivative it need not be: the implicit function theorem gives its slope.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeGuard

from stepcheck.differentiate import differentiate
from stepcheck.latex import to_latex
from stepcheck.meaning.atoms import write_out
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.guesses import Guess, Guesses
from stepcheck.meaning.isolating import isolate
from stepcheck.terms import (
    ONE,
    ZERO,
    Apply,
    Binder,
    Derivative,
    Differential,
    Evaluated,
    Relation,
    Symbol,
    Term,
    children,
    free_symbols,
    map_children,
    operators,
    rational_value,
    subterms,
)

_MOST_EQUATIONS = 3
_HIGHEST_ORDER = 3


class _Tie(NamedTuple):
    """An equation, and the letter that it makes dependent."""

    equation: Relation
    letter: Symbol


def is_constraint(fact: Term) -> TypeGuard[Relation]:
    """An equation between letters. One that holds a derivative is about functions instead."""
    if not isinstance(fact, Relation) or fact.operator != "=" or operators(fact):
        return False
    return not any(
        isinstance(node, Differential) or (isinstance(node, Apply) and any(node.orders))
        for node in subterms(fact)
    )


def holds_constant(node: Evaluated) -> bool:
    r"""`(\partial P/\partial T)_V`."""
    return node.lower is None and node.upper == node.variable


@dataclass(frozen=True)
class Constraints:
    """`definitions` are written out already, and matter only as coordinates to hold constant."""

    equations: Sequence[Relation]
    guesses: Guesses
    definitions: Sequence[Relation] = ()
    derivatives: bool = True  # whether they too are taken along the equations

    def along(self, term: Term, held: tuple[Symbol, ...] = ()) -> Term:
        """The term with each operator taken along the equations, and the `held` letters fixed."""
        if not self.equations or not operators(term):
            return term
        if isinstance(term, Evaluated) and holds_constant(term):
            return replace(term, body=self.along(term.body, (*held, term.variable)))
        taken = self.derivatives or not isinstance(term, Derivative)
        if taken and isinstance(term, Derivative | Binder) and (ties := self._ties(term, held)):
            return _along(replace(term, body=self.along(term.body)), ties)
        return map_children(term, lambda child: self.along(child, held))

    def _ties(self, node: Derivative | Binder, held: Sequence[Symbol]) -> list[_Tie]:
        """Outward from the variable, each equation passes the change on to one more letter."""
        limits = (free_symbols(part) for part in children(node)[2:])
        fixed = {*held, *frozenset[Symbol]().union(*limits)}
        fixed |= {inner.variable for inner in subterms(node.body) if isinstance(inner, Derivative)}
        inside, varying = free_symbols(node.body) - fixed, {node.variable}
        waiting, ties = list(self.equations), list[_Tie]()
        while equation := next((e for e in waiting if free_symbols(e) & varying), None):
            waiting.remove(equation)
            letters = free_symbols(equation) - fixed - varying
            leading = {s for s in letters if _reach(s, waiting) & (inside - varying)}
            if (candidates := letters & inside or leading) and self._varies(equation, node):
                letter = _dependent(equation, candidates, node)
                found = [
                    _Tie(equation, letter),
                    *self._coordinate(equation, letter, letters, node, waiting),
                ]
                varying |= {tie.letter for tie in found}
                waiting = [e for e in waiting if all(e != tie.equation for tie in found)]
                ties = [*found[::-1], *ties]
        return ties

    def _varies(self, equation: Relation, node: Derivative | Binder) -> bool:
        """Beside `x` itself, `x = L/2` may name a point, and `p + q = 1` may be imposed after."""
        variable = node.variable
        if variable not in free_symbols(node.body) & free_symbols(equation):
            return True
        if variable in (equation.left, equation.right):
            return isinstance(node, Derivative) == self.guesses.takes(Guess.POINT)
        return not self.guesses.takes(Guess.HELD)

    def _coordinate(
        self,
        equation: Relation,
        letter: Symbol,
        letters: Collection[Symbol],
        node: Derivative | Binder,
        waiting: Sequence[Relation],
    ) -> list[_Tie]:
        r"""With `x = r \cos a` and `y = r \sin a`, a partial derivative in `x` holds `y`."""
        if not isinstance(node, Derivative) or letter in (equation.left, equation.right):
            return []
        for second in (*waiting, *self.definitions):
            shared = free_symbols(second).intersection(letters) - {letter}
            if letter in free_symbols(second) and len(shared) == 1:
                holds = node.partial != self.guesses.takes(Guess.HELD)
                return [_Tie(second, *shared)] if holds else []
        return []


def _reach(letter: Symbol, equations: Sequence[Relation]) -> frozenset[Symbol]:
    """The letters that a chain of equations joins to this one."""
    reached = frozenset((letter,))
    while more := [
        free for free in map(free_symbols, equations) if free & reached and free - reached
    ]:
        reached = reached.union(*more)
    return reached


def _dependent(
    equation: Relation, candidates: Collection[Symbol], node: Derivative | Binder
) -> Symbol:
    """The only letter that can vary, or else the one that stands alone."""
    alone = [letter for letter in candidates if letter in (equation.left, equation.right)]
    for options in (list(candidates), alone):
        if len(options) == 1:
            return options[0]
    raise Meaningless(
        f"which letter of ${to_latex(equation)}$ varies with ${node.variable.name}$ is not given"
    )


def _along(node: Derivative | Binder, ties: list[_Tie]) -> Term:
    # A letter that a later equation holds too is found together with that one's.
    while ties and not any(ties[0].letter in free_symbols(tie.equation) for tie in ties[1:]):
        if (value := _solved(ties[0])) is None:
            break
        node, ties = replace(node, body=write_out(node.body, {ties[0].letter: value})), ties[1:]
    if not ties:
        return node
    order = rational_value(node.order) if isinstance(node, Derivative) else None
    if order not in range(_HIGHEST_ORDER + 1) or len(ties) > _MOST_EQUATIONS:
        equation, letter = ties[0]
        raise Meaningless(
            f"${letter.name}$ varies with ${node.variable.name}$, "
            f"but ${to_latex(equation)}$ does not give one value for it"
        )
    result = node.body
    for _ in range(int(order or 0)):
        result = _slope(result, node.variable, ties, printed=True)
    return result


def _solved(tie: _Tie) -> Term | None:
    return isolate(tie.letter, tie.equation.left, tie.equation.right, unique=True)


def _slope(term: Term, variable: Symbol, ties: Sequence[_Tie], *, printed: bool = False) -> Term:
    """The slope with the equations kept true. A `printed` derivative is left for the judge."""
    if not ties:
        if variable not in free_symbols(term):
            return ZERO
        if printed and term != variable:
            return Derivative(term, variable, ONE, partial=True)
        return differentiate(term, variable)
    (equation, letter), *rest = ties
    gap = equation.left - equation.right
    direct, through = (_slope(term, by, rest, printed=printed) for by in (variable, letter))
    moved = _slope(gap, variable, rest)
    if ZERO in (through, moved):
        return direct
    change = -(moved if through == ONE else through * moved) / _slope(gap, letter, rest)
    return change if direct == ZERO else direct + change
