"""Which rules may act on complex numbers.

The rules that only substitute, differentiate and solve linear equations work alike on real and
complex values, as long as no formula has a conjugate, a modulus or a real part. The judge then
decides their claims with the declarations in force. Any other step with a complex number is left
to inference, or is undecided.
"""

from collections.abc import Sequence

from stepcheck.evaluate.errors import UncheckedSort
from stepcheck.functions import FUNCTIONS
from stepcheck.latex import to_latex
from stepcheck.latex.complex_marks import COMPLEX_OPERATIONS
from stepcheck.latex.complex_names import unmarked
from stepcheck.meaning.spellings import Named
from stepcheck.prove.sorts import ComplexLetters
from stepcheck.scripts.rule import Rule
from stepcheck.terms import Call, Declared, E, Operation, Power, Relation, Term, children, subterms


def admitted(declared: Sequence[Declared], rules: Sequence[Rule]) -> tuple[Declared, ...]:
    """The declarations that these rules can carry among their assumptions."""
    if not all(rule.is_algebraic for rule in rules):
        return ()
    return tuple(fact for fact in declared if fact.sort in ("complex", "imaginary unit"))


def require_holomorphic(term: Term, assumptions: Sequence[Term]) -> None:
    """Raises `UncheckedSort` for a formula on which substitution could go wrong."""
    letters = ComplexLetters(assumptions)
    for node in subterms(term) if letters.units or letters.stems else ():
        if isinstance(node, Call):
            is_real = not FUNCTIONS[node.name].is_analytic and letters.occur_in(node)
        elif isinstance(node, Relation):  # equal exponentials need not have equal exponents
            powers = all(isinstance(side, Power) and side.base == E for side in children(node))
            is_real = powers and letters.occur_in(node)
        else:
            marked = isinstance(node, Named) and unmarked(node.name) is not None
            is_real = marked or (isinstance(node, Operation) and node.name in COMPLEX_OPERATIONS)
        if is_real:
            raise UncheckedSort(f"no rule acts on ${to_latex(node)}$ among complex numbers")
