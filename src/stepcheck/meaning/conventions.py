"""Habits of writing: angles in degrees, constants of integration, boundary terms."""

from dataclasses import replace

from stepcheck.functions import named
from stepcheck.meaning.errors import Meaningless
from stepcheck.terms import (
    ONE,
    PI,
    Call,
    Derivative,
    E,
    Evaluated,
    Integral,
    Multiply,
    Negate,
    Number,
    Power,
    Relation,
    Symbol,
    Term,
    free_symbols,
    is_antiderivative,
    operators,
    rewrite,
    subterms,
)

_CIRCULAR = named(lambda row: row.period)


def in_degrees(term: Term, least: int = 0) -> Term:
    def change(node: Term) -> Term:
        match node:
            case Call(name, (Number() as angle,)) if (
                name in _CIRCULAR and abs(angle.value) >= least
            ):
                return Call(name, (angle * PI / 180,))
        return node

    return rewrite(term, change)


def up_to_constant(link: Relation, variable: Symbol) -> Relation:
    """Antiderivatives are equal if their slopes are."""
    if variable not in free_symbols(link):
        raise Meaningless(f"neither side depends on {variable.name}")
    for node in subterms(link):
        if is_antiderivative(node) and getattr(node, "variable", None) != variable:
            raise Meaningless("the antiderivatives have different variables")
    left, right = (Derivative(side, variable, ONE) for side in (link.left, link.right))
    return Relation("=", left, right)


def with_boundary_terms(statement: Term) -> Term:
    r"""Beside `\int_a^b u v' dx`, the bracket `[uv]_a^b` runs over `x`, though it shows none."""
    integrals = [node for node in operators(statement) if isinstance(node, Integral)]

    def change(node: Term) -> Term:
        if not isinstance(node, Evaluated) or node.lower is None:
            return node
        alike = [each for each in integrals if (each.lower, each.upper) == (node.lower, node.upper)]
        variables = {each.variable for each in alike}
        under = any(node.variable in free_symbols(each.body) for each in alike)
        if len(variables) == 1 and under and variables.isdisjoint(free_symbols(node.body)):
            return replace(node, variable=variables.pop())
        return node

    return rewrite(statement, change) if integrals else statement


def as_exponential(node: Term) -> Term:
    """Beside a variable `e`, `e^{-t}` and `e^{at}` are still exponentials."""
    match node:
        case Power(Symbol("e"), Negate() | Multiply() as exponent) if node.span and free_symbols(
            exponent
        ):
            return replace(node, base=E)
    return node
