"""Questions about the facts of a step: their order, and whether they say more than was meant."""

from collections.abc import Sequence

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.meaning.atoms import applications, contains, differentiated_names
from stepcheck.prove import quick_proof
from stepcheck.prove.algebra import normalise
from stepcheck.scripts.errors import MissingLink
from stepcheck.scripts.pivots import explicit
from stepcheck.scripts.statements import equations_of
from stepcheck.terms import (
    Derivative,
    Relation,
    Symbol,
    Term,
    compare,
    free_symbols,
    is_equation,
    subterms,
)


def in_order_of_use(facts: Sequence[Term], statement: Term | None) -> list[Term]:
    """What a derivative or an integral acts on is put in before anything is said of its value."""
    nodes = subterms(statement) if statement else ()
    variables = {node.variable for node in nodes if isinstance(node, Derivative)}
    bodies = differentiated_names(statement) if statement else set()

    def rank(fact: Term) -> int:
        first = equations_of(fact)[0]
        if not is_equation(first):
            return 1
        if first.left in bodies:
            return 0
        if applications(first):
            return 2 if terms.operators(first) and not explicit(first) else 1
        names_a_point = first.left in variables or first.right in variables or not explicit(first)
        return 2 if variables and names_a_point else 1

    return sorted(facts, key=rank)


def slopes_holding_fixed(statement: Term, name: Symbol, value: Term) -> list[Derivative]:
    """The partial derivatives in which `name` stands beside a variable that its value holds."""
    return [
        node
        for node in subterms(statement)
        if isinstance(node, Derivative)
        and node.partial
        and node.variable != name
        and contains(value, node.variable)
        and {name, node.variable} <= free_symbols(node.body)
    ]


def require_no_tie(statement: Term, name: Symbol, value: Term) -> None:
    """A letter cannot be taken for constant under an operator whose variable its value holds."""
    held = slopes_holding_fixed(statement, name, value)
    for node in subterms(statement):
        if isinstance(node, Derivative | terms.Binder) and node not in held:
            acts_on_it = node.variable != name and contains(node.body, name)
            if acts_on_it and contains(value, node.variable):
                raise MissingLink(
                    f"a fact ties ${name.name}$ to ${node.variable.name}$: "
                    f"write it with ${name.name}$ alone on the left"
                )


def forced_value(equation: Relation, assumptions: tuple[Term, ...]) -> Relation | None:
    """The equation in one letter alone that this one comes to, if there is one."""
    if applications(equation) or terms.operators(equation):
        return None
    zero = normalise(equation.left - equation.right, assumptions)
    symbols = sorted(free_symbols(zero), key=str)
    for symbol in symbols:
        vanishes = compare(symbol, "=", 0)
        if terms.substitute(zero, {symbol: terms.ZERO}) != zero and quick_proof(
            Claim(vanishes, (*assumptions, compare(zero, "=", 0)))
        ):
            return vanishes
    return compare(zero, "=", 0) if len(symbols) == 1 else None


def says_the_same(one: Term, other: Term) -> bool:
    turned = is_equation(one) and compare(one.right, "=", one.left) == other
    return one == other or turned
