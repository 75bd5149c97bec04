"""Solve an equation for an unknown that it holds linearly, to use it as a substitution."""

from collections.abc import Iterator
from dataclasses import dataclass

from stepcheck.meaning.atoms import applications, atoms, contains, is_atom, linear_in
from stepcheck.prove.algebra import signs
from stepcheck.terms import ONE, Binder, E, Power, Relation, Symbol, Term, compare


@dataclass(frozen=True)
class Pivot:
    """The equation is `coefficient * (atom - value) = 0`."""

    atom: Term
    value: Term
    coefficient: Term
    certain: bool  # the coefficient is known not to vanish


def _is_unknown(term: Term) -> bool:
    """An integral or a limit of known functions has a value of its own, and cannot be given one."""
    return is_atom(term) and (not isinstance(term, Binder) or bool(applications(term)))


def explicit(equation: Relation) -> Pivot | None:
    if _is_unknown(equation.left) and not contains(equation.right, equation.left):
        return Pivot(equation.left, equation.right, ONE, True)
    return None


def pivots(equation: Relation, assumptions: tuple[Term, ...]) -> Iterator[Pivot]:
    """The left side if it stands alone, then function values, then symbols; the safest first."""
    if pivot := explicit(equation):
        yield pivot
    sides = [side for side in (equation.left, equation.right) if isinstance(side, Power)]
    if len(sides) == 2 and sides[0].base == sides[1].base == E:
        equation = compare(sides[0].exponent, "=", sides[1].exponent)
    difference = equation.left - equation.right
    doubtful = []
    unknowns = dict.fromkeys(filter(_is_unknown, atoms(difference)))
    for atom in sorted(unknowns, key=lambda unknown: isinstance(unknown, Symbol)):
        if (pivot and atom == pivot.atom) or (pair := linear_in(difference, atom)) is None:
            continue
        slope, rest = pair
        possible = signs(slope, assumptions)
        found = Pivot(atom, -rest / slope, slope, 0 not in possible)
        if found.certain:
            yield found
        elif possible != {0}:
            doubtful.append(found)
    yield from doubtful
