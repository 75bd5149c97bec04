"""What the real provers may still say where some letters are complex.

An identity between quotients of polynomials in letters and exponentials holds for complex values if
it does for all real ones. Signs, roots and logarithms do not carry over.
"""

from collections.abc import Iterable

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.functions import FUNCTIONS
from stepcheck.terms import Apply, Declared, Indexed, Symbol, Term, children, subterms

_ARITHMETIC = (terms.Number, terms.Constant, terms.Add, terms.Negate, terms.Multiply, terms.Divide)


class ComplexLetters:
    """Those that the assumptions declare. `facts` are the assumptions that speak of none."""

    def __init__(self, assumptions: Iterable[Term]) -> None:
        self.facts = tuple(assumptions)
        self.units: set[Term] = set()
        self.stems: set[str] = set()
        if Declared in map(type, self.facts):
            declared = [fact for fact in self.facts if isinstance(fact, Declared)]
            self.units = {fact.subject for fact in declared if fact.sort == "imaginary unit"}
            self.stems = {_stem(fact.subject) for fact in declared if fact.sort == "complex"}
        if self.units or self.stems:
            self.facts = tuple(fact for fact in self.facts if not self.occur_in(fact))

    def occur_in(self, term: Term) -> bool:
        if not (self.units or self.stems):
            return False
        return any(node in self.units or _stem(node) in self.stems for node in subterms(term))

    def is_single_valued(self, term: Term) -> bool:
        """Whether it is a meromorphic function of them."""
        if not self.occur_in(term) or isinstance(term, Symbol):
            return True
        match term:
            case terms.Power(base, exponent):
                times = terms.rational_value(exponent)
                is_plain = base == terms.E or (times is not None and times.denominator == 1)
            case terms.Call(name):
                is_plain = FUNCTIONS[name].cuts == ()
            case _:
                is_plain = isinstance(term, (*_ARITHMETIC, Apply))
        return is_plain and all(map(self.is_single_valued, children(term)))

    def real_factors(self, term: Term) -> list[Term] | None:
        """Those on which it hangs whether a product vanishes, or None if a complex one may."""
        if not self.occur_in(term):
            return [term]
        match term:
            case terms.Multiply() | terms.Negate():
                found = [self.real_factors(part) for part in children(term)]
                return None if None in found else [each for part in found for each in part or ()]
            case terms.Divide(top, _):
                return self.real_factors(top)
            case terms.Power(base, _):
                return self.real_factors(base)
        return [] if term in self.units or getattr(term, "name", "") == "exp" else None


def for_real_letters(claim: Claim) -> Claim | None:
    """A real claim from which this one follows, if there is one of the same form."""
    unreal, statement = ComplexLetters(claim.assumptions), claim.statement
    if not unreal.occur_in(statement):
        return claim if unreal.facts is claim.assumptions else Claim(statement, unreal.facts)
    is_equation = isinstance(statement, terms.Relation) and statement.operator == "="
    carries_over = is_equation and all(map(unreal.is_single_valued, children(statement)))
    return Claim(statement, unreal.facts) if carries_over else None


def _stem(node: Term) -> str:
    is_name = isinstance(node, Symbol | Apply | Indexed)
    return getattr(node, "name", "").partition("_")[0].rstrip("'") if is_name else "?"
