"""Carry out derivatives, with the letters that vary under them written out.

A letter that is defined by a formula varies with that formula, so a premise on its derivative is a
first-order condition at one point. A letter that is differentiated, but not defined, is a function.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from stepcheck.differentiate import differentiate, resolve_derivatives
from stepcheck.infer import indexed_functions
from stepcheck.infer.inversion import roots
from stepcheck.infer.problem import (
    Fact,
    InferenceProblem,
    OutOfReach,
    PremiseReading,
    PremiseUse,
    Uses,
    definition,
    gap,
    is_plain,
)
from stepcheck.infer.special_slopes import (
    by_function_values,
    of_products,
    with_named_bodies,
)
from stepcheck.meaning.atoms import contains, linear_in, write_out
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.member_slopes import with_member_slopes
from stepcheck.prove.algebra import normalise
from stepcheck.terms import (
    ONE,
    ZERO,
    Apply,
    Derivative,
    Relation,
    Symbol,
    Term,
    by_name,
    free_symbols,
    is_equation,
    map_children,
    rational_value,
    subterms,
)


class _Formula(NamedTuple):
    place: int
    name: Symbol
    body: Term
    uses: Uses


def differentiated(problem: InferenceProblem, reading: PremiseReading) -> InferenceProblem:
    problem = by_function_values(problem)
    holders = (statement for statement in problem.statements if not is_plain(statement))
    slopes = [node for each in holders for node in subterms(each) if isinstance(node, Derivative)]
    if not slopes:
        return problem.rewritten(lambda s: s if is_plain(s) else resolve_derivatives(s))
    if named := with_named_bodies(problem, slopes):
        return differentiated(named, reading)
    variables = {node.variable for node in slopes}
    names = {_innermost(node) for node in slopes if _innermost(node) != node.variable}
    formulas = [
        _Formula(place, *found, fact.uses)
        for place, fact in enumerate(problem.facts)
        if (found := definition(fact)) and (found[0] not in variables or found[0] in names)
    ]
    defined = {f.name for f in formulas if free_symbols(f.body)}
    own: dict[Symbol, dict[Symbol, None]] = {}
    for node in slopes:
        name = _innermost(node)
        if isinstance(name, Symbol) and name in names - defined and name != node.variable:
            if name in variables:
                raise OutOfReach(f"${name.name}$ is both a function and a variable")
            own.setdefault(name, {})[node.variable] = None
    for node in () if own else slopes:
        for name in _simultaneous(node, formulas, problem):
            own.setdefault(name, {})[node.variable] = None
    if own:
        functions: dict[Term, Term] = {
            name: Apply(name.name, tuple(each), (0,) * len(each)) for name, each in own.items()
        }
        signatures = {name.name: tuple(each) for name, each in own.items()}
        problem = replace(problem, own={**problem.own, **signatures})
        return differentiated(problem.rewritten(lambda s: write_out(s, functions)), reading)
    taker = _Taker(problem, reading, formulas, variables)
    facts = []
    for place, fact in enumerate(problem.facts):
        statement, uses = taker.carried_out(fact.statement, place)
        taker.note(place, Fact(statement, fact.uses | uses))
        is_local = _is_first_order_condition(fact.statement, defined)
        throughout = _differential_equation(fact.statement, formulas, problem.conclusion)
        for variable in throughout:
            known, more = {f.name: f for f in formulas if f.place != place}, set(uses)
            statement = _written_out(statement, variable, known, more, always=False)
            uses = frozenset(more)
        facts.append(Fact(statement, fact.uses and fact.uses | uses, throughout, is_local))
    conclusion, uses = taker.carried_out(problem.conclusion, len(facts))
    facts += map(Fact, taker.ranges)
    return replace(problem, conclusion=conclusion, facts=tuple(facts), uses=problem.uses | uses)


def _simultaneous(
    node: Derivative, formulas: list[_Formula], problem: InferenceProblem
) -> list[Symbol]:
    """The letters that vary together, if what is differentiated feeds back into its own formula.

    With `Y = C + G` and `C = c Y`, both are functions of `G`, and neither can be written out.
    """
    name, by = _innermost(node), node.variable
    bodies = {f.name: free_symbols(f.body) for f in reversed(formulas) if f.name != by}
    if not isinstance(name, Symbol) or name not in bodies:
        return []

    def reached(start: Symbol) -> frozenset[Symbol]:
        found = bodies.get(start, frozenset())
        while not (more := found.union(*(bodies.get(x, ()) for x in found))) <= found:
            found = more
        return found

    inside = reached(name)
    moving = {x for x in (name, *inside) if by in reached(x)}
    if any(x in reached(x) for x in moving):
        return by_name(moving)
    if node.partial or Relation("=", node, ZERO) in problem.statements[1:]:
        return []
    for law in problem.statements[1:]:
        letters = free_symbols(law)
        is_own = (found := definition(Fact(law))) and bodies.get(found[0]) == free_symbols(found[1])
        if (
            is_equation(law)
            and is_plain(law)
            and not is_own
            and letters & moving
            and by not in letters
        ):
            if len(shared := letters & inside - moving) > 1:
                raise OutOfReach(f"what is held fixed as ${by.name}$ varies is not given")
            if shared:
                return by_name(moving | shared)
    return []


class _Taker:
    def __init__(
        self,
        problem: InferenceProblem,
        reading: PremiseReading,
        formulas: list[_Formula],
        variables: set[Symbol],
    ) -> None:
        self.problem, self.reading = problem, reading
        self.formulas, self.variables = formulas, variables
        self.changed: dict[Symbol, _Formula] = {}  # variables that are given in terms of others
        self.ranges: list[Term] = []  # that each member differentiated by is among those summed

    def carried_out(self, statement: Term, place: int) -> tuple[Term, Uses]:
        used: set[PremiseUse] = set()

        def visit(node: Term) -> Term:
            if is_plain(node):
                return node
            node = map_children(node, visit)
            return self._slope(node, place, used) if isinstance(node, Derivative) else node

        return resolve_derivatives(visit(statement)), frozenset(used)

    def note(self, place: int, fact: Fact) -> None:
        """A later derivative sees a definition with its own derivatives carried out."""
        if found := definition(fact):
            new = _Formula(place, *found, fact.uses)
            self.formulas = [new if old.place == place else old for old in self.formulas]
            if found[0] in self.variables and is_plain(found[1]):
                self.changed.setdefault(found[0], new)

    def _slope(self, node: Derivative, place: int, used: set[PremiseUse]) -> Term:
        variable, reading = node.variable, self.reading
        known: dict[Symbol, _Formula] = {}
        is_nested = reading.nested_definitions or not node.partial
        for each in sorted(self.formulas, key=lambda f: variable not in free_symbols(f.body)):
            is_seen = is_nested and (each.place < place or reading.late_definitions)
            if (
                each.place != place
                and each.name != variable
                and (is_seen or each.name == node.body)
            ):
                known.setdefault(each.name, each)
        if node.partial and isinstance(node.body, Symbol) and (own := known.get(node.body)):
            # `y = x` names a point of a function of both.
            both = free_symbols(own.body) if variable in free_symbols(own.body) else ()
            known = {n: f for n, f in known.items() if f.body != variable or n not in both}
        sources: set[PremiseUse] = set()
        body = _written_out(node.body, variable, known, sources, always=True)
        if not node.partial or variable not in free_symbols(body):
            others = {name: each for name, each in self.changed.items() if name != variable}
            body = _written_out(body, variable, others, sources, always=False)
        body, tangent = self._along_constraint(body, node, place, sources)
        if sources:
            used |= {*sources, PremiseUse("", f"differentiating by ${variable.name}$")}
        if tangent := tangent or of_products(body, node):
            return tangent
        try:
            slope, ranges = with_member_slopes(replace(node, body=body))
        except Meaningless as obstacle:
            raise OutOfReach(str(obstacle)) from None
        self.ranges += ranges
        return resolve_derivatives(slope, under_integrals=True)

    def _along_constraint(
        self, body: Term, node: Derivative, place: int, used: set[PremiseUse]
    ) -> tuple[Term, Term | None]:
        """Under a total derivative, a letter varies if an equation ties it to the variable.

        Where it cannot be solved for, the derivative itself comes second.
        """
        variable = node.variable
        is_absent = variable not in free_symbols(body) and not indexed_functions.has_member(
            body, variable
        )
        is_total = (is_absent or not node.partial) != self.reading.other_constraints
        for at, fact in enumerate(self.problem.facts):
            statement = fact.statement
            if at == place or not is_equation(statement) or not is_plain(statement):
                continue
            if variable not in free_symbols(statement) or used >= fact.uses > frozenset():
                continue
            is_formula = variable in free_symbols(statement.right) and statement.right != variable
            if is_formula and contains(body, statement.right):
                continue  # it was written out before
            shared = by_name(free_symbols(statement) & free_symbols(body) - self.variables)
            found = roots(gap(statement), shared[0]) if len(shared) == 1 else None
            is_own = statement.left == variable and not is_absent and at > place
            if found and not found.values[1:] and is_total and not is_own:
                body, is_absent = write_out(body, {shared[0]: found.values[0]}), False
                used |= fact.uses
            elif is_absent and len(shared) == 1 and (order := rational_value(node.order)):
                # The letter moves along the tangent of the constraint.
                slopes = [differentiate(gap(statement), each) for each in (variable, shared[0])]
                used |= fact.uses
                rate, slope = -slopes[0] / slopes[1], body
                for _ in range(int(order)):
                    slope = differentiate(slope, variable) + differentiate(slope, shared[0]) * rate
                return body, slope
            elif is_absent and (shared or statement.left == variable) and free_symbols(body):
                raise OutOfReach(f"what is held fixed as ${variable.name}$ varies is not given")
        return body, None


def _is_first_order_condition(statement: Term, defined: set[Symbol]) -> bool:
    """`dE/dt = 0` is a conservation law instead."""
    match statement:
        case Relation("=", Derivative(body, variable), right):
            return body in defined and right == ZERO and variable.name not in ("t", r"\tau")
    return False


def _differential_equation(
    statement: Term, formulas: list[_Formula], conclusion: Term
) -> tuple[Symbol, ...]:
    """The variables of an equation of motion, or of higher order, that an ansatz is put into."""
    slopes = {node for node in subterms(statement) if isinstance(node, Derivative)}
    bodies, variables = {*map(_innermost, slopes)}, {node.variable for node in slopes}
    names = {f.name for f in formulas if bodies <= {f.name, f.body} and free_symbols(f.body)}
    if not slopes or not is_equation(statement) or len(names) != 1:
        return ()
    is_higher = any(node.order != ONE or isinstance(node.body, Derivative) for node in slopes)
    bare = write_out(statement, dict.fromkeys(slopes, ZERO))
    relates_two = len(slopes) + len(names & free_symbols(bare)) > 1
    is_law = relates_two and (is_higher or Symbol("t") in variables)
    moving = {f.name for f in formulas if not variables.isdisjoint(free_symbols(f.body))}
    is_wanted = not (variables | moving).isdisjoint(free_symbols(conclusion))
    return tuple(by_name(variables)) if is_law and not is_wanted else ()


def _innermost(node: Term) -> Term:
    return _innermost(node.body) if isinstance(node, Derivative) else node


def _written_out(
    body: Term,
    variable: Symbol,
    known: Mapping[Symbol, _Formula],
    used: set[PremiseUse],
    always: bool,
) -> Term:
    """With `always`, a body that is one defined letter is written out even if it does not vary."""
    for name in by_name(free_symbols(body) & known.keys()):
        others, inner = {n: f for n, f in known.items() if n != name}, set(known[name].uses)
        value = _written_out(known[name].body, variable, others, inner, always=False)
        varies = variable in free_symbols(value) or indexed_functions.has_member(value, variable)
        if varies or (always and name == body):
            longer = write_out(body, {name: value})
            if name == body or not _cancels(body, longer, name):
                body = longer
                used |= inner
    return body


def _cancels(before: Term, after: Term, name: Symbol) -> bool:
    """A constraint such as `m = p x` would cancel its own term of a Lagrangian."""
    lost = free_symbols(before) - {name} - free_symbols(normalise(after))
    pairs = (linear_in(before, letter) for letter in lost)
    return any(pair and normalise(pair[0]) != ZERO for pair in pairs)
