"""Letters that an equation ties to the variable of an operator vary with it.

With `v = gt`, the `v` under an integral in `t` is no constant. Each equation that reaches the
operator's body gets one dependent letter. It is written out where it can be solved for. Under a
derivative it need not be: the implicit function theorem gives its slope.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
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


def along_equations(
    term: Term, equations: Sequence[Relation], guesses: Guesses, held: tuple[Symbol, ...] = ()
) -> Term:
    """The term with each operator taken along the equations, and the `held` letters constant."""
    if not equations or not operators(term):
        return term
    if isinstance(term, Evaluated) and holds_constant(term):
        body = along_equations(term.body, equations, guesses, (*held, term.variable))
        return replace(term, body=body)
    if isinstance(term, Derivative | Binder) and (ties := _ties(term, equations, guesses, held)):
        inner = along_equations(term.body, equations, guesses)
        return _along(replace(term, body=inner), ties)
    return map_children(term, lambda child: along_equations(child, equations, guesses))


def _ties(
    node: Derivative | Binder,
    equations: Sequence[Relation],
    guesses: Guesses,
    held: Sequence[Symbol],
) -> list[_Tie]:
    variable, inside = node.variable, free_symbols(node.body)
    limits = (free_symbols(part) for part in children(node)[2:])
    fixed = {variable, *held, *frozenset[Symbol]().union(*limits)}
    if isinstance(node, Derivative):
        fixed |= {inner.variable for inner in subterms(node.body) if isinstance(inner, Derivative)}
    linked = _linked(equations, variable)
    ties: list[_Tie] = []
    wanted = set(inside - fixed)
    while option := next(((e, c) for e in linked if (c := free_symbols(e) & wanted)), None):
        equation, candidates = option
        linked.remove(equation)
        if not _varies(equation, node, ties, guesses):
            continue
        letter = _dependent(equation, candidates, linked, node)
        ties.append(_Tie(equation, letter))
        fixed.add(letter)
        others = free_symbols(equation) - fixed
        # What else the equation holds is constant, unless the variable reaches it only that way.
        wanted = (wanted | others if variable not in free_symbols(equation) else wanted) - fixed
        ties += _held(equation, letter, others, linked, node, guesses)
        fixed |= {tie.letter for tie in ties}
        wanted -= fixed
    return ties


def _linked(equations: Sequence[Relation], variable: Symbol) -> list[Relation]:
    """The equations that a chain of shared letters joins to the variable, the furthest first."""
    reached, found = {variable}, list[Relation]()
    while more := [e for e in equations if e not in found and free_symbols(e) & reached]:
        found += more
        reached.update(*map(free_symbols, more))
    return found[::-1]


def _varies(
    equation: Relation, node: Derivative | Binder, ties: list[_Tie], guesses: Guesses
) -> bool:
    """Beside `x` itself, `x = L/2` may name a point, and `p + q = 1` may be imposed afterwards."""
    variable, inside = node.variable, free_symbols(node.body)
    if variable not in free_symbols(equation):
        through = free_symbols(node.body).union(*(free_symbols(tie.equation) for tie in ties))
        return variable not in through
    if variable not in inside:
        return True
    if variable in (equation.left, equation.right):
        return isinstance(node, Derivative) == guesses.takes(Guess.POINT)
    return not guesses.takes(Guess.HELD)


def _dependent(
    equation: Relation,
    candidates: Collection[Symbol],
    others: Sequence[Relation],
    node: Derivative | Binder,
) -> Symbol:
    """The only letter that can vary, or the one that stands alone, or one that leads on."""
    alone = [side for side in (equation.left, equation.right) if side in candidates]
    leading = [letter for letter in candidates if any(letter in free_symbols(e) for e in others)]
    for options in (list(candidates), alone[:1], leading):
        if len(options) == 1 and isinstance(options[0], Symbol):
            return options[0]
    raise Meaningless(
        f"which letter of ${to_latex(equation)}$ varies with ${node.variable.name}$ is not given"
    )


def _held(
    equation: Relation,
    letter: Symbol,
    others: Collection[Symbol],
    linked: list[Relation],
    node: Derivative | Binder,
    guesses: Guesses,
) -> list[_Tie]:
    r"""With `x = r \cos a` and `y = r \sin a`, a partial derivative in `x` holds `y`, not `a`."""
    if not isinstance(node, Derivative) or letter in (equation.left, equation.right):
        return []
    for second in linked:
        shared = free_symbols(second).intersection(others)
        if letter in free_symbols(second) and len(shared) == 1:
            if node.partial == guesses.takes(Guess.HELD):
                return []
            linked.remove(second)
            return [_Tie(second, *shared)]
    return []


def _along(node: Derivative | Binder, ties: list[_Tie]) -> Term:
    while ties and (value := _solved(ties[0])) is not None:
        values: dict[Term, Term] = {ties[0].letter: value}
        node = replace(node, body=write_out(node.body, values))
        ties = [_Tie(_written(tie.equation, values), tie.letter) for tie in ties[1:]]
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


def _written(equation: Relation, values: dict[Term, Term]) -> Relation:
    return Relation("=", write_out(equation.left, values), write_out(equation.right, values))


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
