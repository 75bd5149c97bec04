"""What a refuted claim may have left unsaid."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from stepcheck.latex import to_latex
from stepcheck.latex.complex_names import unmarked
from stepcheck.sorts.complex.complex_trials import ComplexSearch, ComplexTrial
from stepcheck.sorts.complex.formulas import imaginary_part, real_part
from stepcheck.sorts.complex.points import cuts_in
from stepcheck.sorts.complex.problem import ComplexProblem
from stepcheck.sorts.complex.samples import unknowns_in
from stepcheck.terms import (
    Symbol,
    Term,
    all_of,
    call,
    compare,
    conjuncts,
    free_symbols,
    is_equation,
)

_MOST_CONDITIONS, _MOST_COSTLY_CONDITIONS = 16, 4


def without_guesses(problem: ComplexProblem) -> tuple[ComplexProblem, str] | None:
    r"""The part of it that every reading shares, and what is in doubt. None if nothing is.

    A letter that is guessed to be complex is positive there, and `\bar w` equals an undeclared `w`.
    """
    pairs = ((each, Symbol(unmarked(each.name) or "")) for each in problem.letters)
    twins = [(marked, plain) for marked, plain in pairs if plain in problem.letters]
    sure = replace(
        problem, complex_names=problem.complex_names - problem.guessed, guessed=frozenset()
    )
    names = (*problem.letters, *unknowns_in(problem.statement))
    guessed = [each for each in names if problem.is_complex(each) and not sure.is_complex(each)]
    if not twins and not guessed:
        return None
    facts = [compare(marked, "=", plain) for marked, plain in twins]
    facts += (compare(each, ">", 0) for each in guessed if isinstance(each, Symbol))
    if guessed:
        return sure.assuming(*facts), f"it fails only if ${guessed[0].name}$ may be complex"
    marked, plain = (each.name for each in twins[0])
    why = rf'${marked}$ may be a conjugate; if so, assume "{plain} \in \mathbb{{C}}"'
    return sure.assuming(*facts), why


def mending_condition(search: ComplexSearch, failure: ComplexTrial) -> str | None:
    """A half plane, a disc or a sign that keeps an equation off a cut or a divergence."""
    problem = search.problem
    has_cut = bool(cuts_in(problem.statement, kinks=False))
    diverges = failure.sides is not None and any(side is None for side in failure.sides)
    if not problem.is_equation or not (has_cut or diverges or search.costly):
        return None
    excluding = (each for each in _conditions(problem) if not search.admits(failure.point, [each]))
    for condition in islice(
        excluding, _MOST_COSTLY_CONDITIONS if search.costly else _MOST_CONDITIONS
    ):
        narrowed = ComplexSearch(problem.assuming(*conjuncts(condition)))
        narrowed.glance()
        if not narrowed.failure and narrowed.held:
            narrowed.scrutinise()
            if not narrowed.failure and not narrowed.weakness():
                return to_latex(condition)
    return None


def _conditions(problem: ComplexProblem) -> Iterator[Term]:
    tied = frozenset[Symbol]().union(*map(free_symbols, filter(is_equation, problem.facts)))
    letters = [each for each in problem.letters if each in free_symbols(problem.statement) - tied]
    unreal = [each for each in letters if problem.is_complex(each)]
    positive = [compare(real_part(x) if x in unreal else x, ">", 0) for x in letters]
    yield from (compare(imaginary_part(each), "!=", 0) for each in unreal)
    yield from positive
    yield from (compare(call("abs", x), "<", 1) for x in letters if x not in problem.integers)
    yield from (compare(call("abs", each), ">", 1) for each in unreal)
    yield from (compare(imaginary_part(each), ">", 0) for each in unreal)
    if len(positive) > 1:
        yield all_of(positive)
