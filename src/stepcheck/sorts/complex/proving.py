"""Exact arguments for an equation between complex terms."""

from contextlib import suppress

from stepcheck.claims import Claim
from stepcheck.prove import quick_proof
from stepcheck.sorts.complex.closed_forms import ClosedForms
from stepcheck.sorts.complex.field import FormTooLarge, Refine
from stepcheck.sorts.complex.normal_form import ComplexNormalForm
from stepcheck.sorts.complex.parts import Splitter, Unsplit
from stepcheck.sorts.complex.problem import ComplexProblem, gaps_of
from stepcheck.terms import Relation, Term, conjuncts, product

_MOST_REFINEMENTS = 16
_BY_FIELD = "field identities with i^2 = -1"


def proof(problem: ComplexProblem, deep: bool = True) -> str | None:
    """The name of an argument, found within a fixed amount of work.

    Without `deep`, the field identities alone are tried.
    """
    splitter = Splitter(problem)
    arguments = []
    for link in conjuncts(problem.statement):
        if (argument := _of_link(link, splitter, deep)) is None:
            return None
        arguments.append(argument)
    return "; ".join(dict.fromkeys(arguments)).replace("i^2", f"{problem.unit}^2")


def _of_link(link: Term, splitter: Splitter, deep: bool) -> str | None:
    if (gaps := gaps_of(link)) and vanishes(product(gaps), splitter):
        return _BY_FIELD
    if gaps and deep:
        forms = ClosedForms(splitter, lambda term: vanishes(term, splitter))
        closed = forms.of(product(gaps))
        if forms.used and vanishes(closed, splitter):
            return f"{' and '.join(forms.used)}, then {_BY_FIELD}"
    with suppress(Unsplit):
        if deep and (argument := quick_proof(Claim(splitter.statement(link), (*splitter.facts,)))):
            return f"{argument}, by real and imaginary parts"
    return None


def vanishes(term: Term, splitter: Splitter) -> bool:
    """Whether its normal form is 0, if need be with the equations among the assumptions."""
    relations = [fact for fact in splitter.problem.facts if isinstance(fact, Relation)]
    zeros = [each.left - each.right for each in relations if each.operator == "="]
    divisors = product(each.left - each.right for each in relations if each.operator == "!=")
    scales: dict[int, int] = {}
    for _ in range(_MOST_REFINEMENTS):
        try:
            form = ComplexNormalForm(splitter, scales)
            if form.of(term).top.is_zero() or not zeros:
                return bool(form.of(term).top.is_zero())
            known = [form.of(zero, mirrored) for zero in zeros for mirrored in (False, True)]
            cleared = form.of(term)._replace(top=form.of(term).top * form.of(divisors).top)
            return form.field.vanishes(cleared, known)
        except Refine as finer:
            scales[finer.place] = scales.get(finer.place, 1) * finer.degree
        except (FormTooLarge, RecursionError):
            break
    return False
