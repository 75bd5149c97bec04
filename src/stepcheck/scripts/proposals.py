"""Ask SymPy for a solution, a limit or an integral. Whoever asks has the answer confirmed."""

from collections.abc import Callable, Sequence
from typing import Any

from stepcheck import terms
from stepcheck.differentiate import resolve_derivatives
from stepcheck.meaning.atoms import applications, atoms, contains, write_out
from stepcheck.prove.sorts import ComplexLetters
from stepcheck.scripts.errors import RuleError
from stepcheck.terms import Symbol, Term, all_of, fresh_symbol


def through_sympy(
    function: Callable[..., Any], inputs: Sequence[Term], assumptions: tuple[Term, ...]
) -> Any:
    """`function(sympy, *inputs)`, with each SymPy object in its answer turned back into a tree."""
    import sympy

    from stepcheck.symbolic import ConversionError, from_sympy, to_sympy, with_unit

    def back(answer: Any) -> Any:
        if isinstance(answer, dict):
            return {back(key): back(value) for key, value in answer.items()}
        if isinstance(answer, list | tuple):
            return [back(item) for item in answer]
        tree = from_sympy(sympy.Integer(answer) if isinstance(answer, int) else answer)
        return with_unit(write_out(tree, originals), assumptions)

    try:
        # SymPy reorders the arguments of a function value, which must come back as it was.
        values = applications(terms.Add(tuple(inputs)))
        originals: dict[Term, Term] = {from_sympy(to_sympy(v, assumptions)): v for v in values}
        converted = [to_sympy(resolve_derivatives(term), assumptions) for term in inputs]
        return back(function(sympy, *converted))
    except RuleError:
        raise
    except (ConversionError, NotImplementedError, ValueError, TypeError) as error:
        raise RuleError(f"SymPy could not do this: {str(error).strip() or 'no method'}") from None


def solutions(
    zeros: Sequence[Term], unknowns: Sequence[Term], assumptions: tuple[Term, ...]
) -> list[dict[Term, Term]]:
    """The real solutions that give a value to every unknown. An unknown may be any atom."""
    whole = terms.Add((*zeros, *unknowns))
    masks: dict[Term, Term] = {}
    for atom in dict.fromkeys((*unknowns, *atoms(whole))):
        hides = any(atom != unknown and contains(atom, unknown) for unknown in unknowns)
        if atom in unknowns or not (isinstance(atom, Symbol) or hides):
            masks[atom] = fresh_symbol(Symbol(f"\\omega_{{{len(masks)}}}"), whole)
    count, is_complex = len(zeros), ComplexLetters(assumptions).occur_in(whole)

    def solve(sympy: Any, *given: Any) -> Any:
        equations, symbols = given[:count], given[count:]
        if all(e.is_polynomial(*symbols) for e in equations) and (
            line := _linear(sympy, equations, symbols)
        ):
            return line
        if is_complex and not _is_linear(sympy, equations, symbols):
            raise RuleError("among complex numbers, solve takes linear equations only")
        found = sympy.solve(equations, symbols, dict=True, check=False, simplify=False)
        unwanted = sympy.zoo, sympy.nan, *[sympy.I] * (not is_complex)
        return [one for one in found if not any(v.has(*unwanted) for v in one.values())]

    if is_complex:
        assumptions += tuple(terms.Declared(mask, "complex") for mask in masks.values())
    inputs = [write_out(term, masks) for term in (*zeros, *unknowns)]
    unmasks = {mask: atom for atom, mask in masks.items()}
    return [
        {unmasks[mask]: write_out(value, unmasks) for mask, value in found.items()}
        for found in through_sympy(solve, inputs, assumptions)
        if len(found) == len(unknowns)
    ]


def _is_linear(sympy: Any, equations: Sequence[Any], symbols: Sequence[Any]) -> bool:
    return all(not sympy.diff(e, s).has(*symbols) for e in equations for s in symbols)


def _linear(sympy: Any, equations: Sequence[Any], symbols: Sequence[Any]) -> list[dict[Any, Any]]:
    """One linear equation needs no search for a method."""
    if len(equations) != 1 or len(symbols) != 1:
        return []
    slope = equations[0].diff(symbols[0])
    if slope.has(symbols[0]) or sympy.expand(slope) == 0:
        return []
    return [{symbols[0]: -equations[0].subs(symbols[0], 0) / slope}]


def coefficients(
    zero: Term, symbols: Sequence[Symbol], assumptions: tuple[Term, ...]
) -> list[Term]:
    """What must vanish for a polynomial in these symbols to vanish for all their values."""

    def split(sympy: Any, whole: Any, *variables: Any) -> Any:
        factors = sympy.Mul.make_args(sympy.factor(sympy.numer(sympy.together(whole))))
        # A common exponential, as an ansatz leaves, is never 0.
        kept = sympy.Mul(*(factor for factor in factors if not isinstance(factor, sympy.exp)))
        if not kept.is_polynomial(*variables):
            raise RuleError("the equation is not a polynomial in these symbols")
        return sympy.Poly(kept, *variables).coeffs()

    return through_sympy(split, [zero, *symbols], assumptions) if symbols else [zero]


def equations_from(solution: dict[Term, Term], order: Sequence[Term]) -> Term:
    return all_of(terms.compare(unknown, "=", solution[unknown]) for unknown in order)


def determinant(rows: list[list[Term]]) -> Term:
    if len(rows) == 1:
        return rows[0][0]
    minors = (
        terms.product((entry, determinant([row[:at] + row[at + 1 :] for row in rows[1:]])))
        for at, entry in enumerate(rows[0])
    )
    return terms.total(-minor if at % 2 else minor for at, minor in enumerate(minors))
