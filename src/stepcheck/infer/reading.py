"""From premises as stated to a problem: what each one is quantified over, and what varies.

A letter that is defined by a formula varies with that formula, so under a derivative, a sum or an
expectation it is written out. A derivative of a defined letter is then a first-order condition.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from stepcheck import terms
from stepcheck.differentiate import differentiate, resolve_derivatives
from stepcheck.infer import sequences
from stepcheck.infer.problem import (
    Fact,
    Premise,
    Problem,
    Use,
    Uses,
    by_name,
    is_equation,
    node_types,
)
from stepcheck.meaning.atoms import applications, write_out
from stepcheck.meaning.context import Context
from stepcheck.prove.algebra import normalise
from stepcheck.terms import (
    ZERO,
    Apply,
    Derivative,
    Logic,
    Symbol,
    Term,
    children,
    conjuncts,
    free_symbols,
    map_children,
    rewrite,
    subterms,
)

_PLAIN = frozenset(
    (
        *(terms.Number, Symbol, terms.Constant, terms.Add, terms.Negate, terms.Multiply),
        *(terms.Divide, terms.Power, terms.Call, terms.Relation, terms.Member, Logic, terms.Cases),
    )
)


@dataclass(frozen=True)
class Reading:
    """The choices that the premises leave open. The defaults are the usual ones."""

    late_definitions: bool = False  # a derivative also sees the definitions that come after it
    nested_definitions: bool = True  # and those of the letters within the one that it acts on
    constant_names: bool = False  # `E = f(t)` says that f is constant, and does not just name it


RIVALS: Mapping[Reading, str] = {
    Reading(late_definitions=True): "a letter that is defined later varies under the derivative",
    Reading(nested_definitions=False): "the other defined letters are fixed under the derivative",
    Reading(constant_names=True): "a letter that is set equal to a function is a constant",
}


def is_plain(statement: Term) -> bool:
    """Whether it holds only letters, numbers and known functions."""
    return node_types(statement) <= _PLAIN


def posed(
    conclusion: Term, premises: Sequence[Premise], context: Context, reading: Reading | None = None
) -> Problem:
    reading = reading or Reading()
    facts = [
        Fact(part, frozenset((Use(premise.label),)))
        for premise in premises
        for part in conjuncts(_with_choices(premise.statement))
    ]
    facts += [Fact(part) for each in context.assumptions for part in conjuncts(_with_choices(each))]
    problem = Problem(_with_choices(conclusion), tuple(facts))
    if all(map(is_plain, problem.statements)):
        return problem
    problem = _differentiated(problem, reading)
    problem = _with_own_arguments(sequences.as_functions(problem, context), context)
    return _quantified(_with_dependent_letters(problem, reading), reading)


def definition(fact: Fact) -> tuple[Symbol, Term] | None:
    statement = fact.statement
    if is_equation(statement) and isinstance(name := statement.left, Symbol):
        return None if name in free_symbols(statement.right) else (name, statement.right)
    return None


def _with_choices(statement: Term) -> Term:
    """A statement with `\\pm` says that it holds with one of the signs."""
    if terms.PlusMinus not in node_types(statement):
        return statement
    if isinstance(statement, Logic) and statement.connective != "and":
        return map_children(statement, _with_choices)
    upper = rewrite(statement, lambda n: n.operand if isinstance(n, terms.PlusMinus) else n)
    lower = rewrite(statement, lambda n: -n.operand if isinstance(n, terms.PlusMinus) else n)
    return Logic("or", (upper, lower))


def _differentiated(problem: Problem, reading: Reading) -> Problem:
    """Carry out the derivatives, with the defined letters under them written out."""
    slopes = [n for s in problem.statements for n in subterms(s) if isinstance(n, Derivative)]
    if not slopes:
        return problem.rewritten(resolve_derivatives)
    variables = {node.variable for node in slopes}
    defining = [
        (at, *found, fact.uses)
        for at, fact in enumerate(problem.facts)
        if (found := definition(fact)) and found[0] not in variables
    ]
    implicit: dict[Symbol, dict[Symbol, None]] = {}
    for node in slopes:
        if isinstance(name := _innermost(node), Symbol) and name not in variables:
            moving = variables | {name for _, name, _, _ in defining}
            if not any(
                name == d[1] and (free_symbols(d[2]) & moving or not is_plain(d[2]))
                for d in defining
            ):
                implicit.setdefault(name, {})[node.variable] = None
    if implicit:
        functions: dict[Term, Term] = {
            name: Apply(name.name, tuple(own), (0,) * len(own)) for name, own in implicit.items()
        }
        problem = problem.rewritten(lambda statement: write_out(statement, functions))
        return _differentiated(problem, reading)

    def carried_out(statement: Term, place: int) -> tuple[Term, Uses]:
        used: set[Use] = set()

        def visit(node: Term) -> Term:
            if not isinstance(node, Derivative):
                return map_children(node, visit)
            known = {
                name: (body, uses)
                for at, name, body, uses in reversed(defining)
                if at != place
                and (
                    name == node.body
                    or (reading.nested_definitions and (at < place or reading.late_definitions))
                )
            }
            body = _written_out(visit(node.body), node.variable, known, used)
            used.add(Use("", f"differentiating by ${node.variable.name}$"))
            by_member = sequences.member_derivative(body, node.variable)
            slope = replace(node, body=body) if by_member is None else by_member
            return resolve_derivatives(slope, under_integrals=True)

        return resolve_derivatives(visit(statement)), frozenset(used if used - _moves(used) else ())

    facts = []
    for place, fact in enumerate(problem.facts):
        statement, uses = carried_out(fact.statement, place)
        facts.append(Fact(statement, fact.uses and fact.uses | uses))
    conclusion, uses = carried_out(problem.conclusion, len(facts))
    return replace(problem, conclusion=conclusion, facts=tuple(facts), uses=problem.uses | uses)


def _moves(uses: set[Use]) -> set[Use]:
    return {use for use in uses if not use.label}


def _innermost(node: Term) -> Term:
    return _innermost(node.body) if isinstance(node, Derivative) else node


def _written_out(
    body: Term, variable: Symbol, known: Mapping[Symbol, tuple[Term, Uses]], used: set[Use]
) -> Term:
    for name in by_name(free_symbols(body) & known.keys()):
        others, inner = {n: d for n, d in known.items() if n != name}, set(known[name][1])
        value = _written_out(known[name][0], variable, others, inner)
        if variable not in free_symbols(value) and not sequences.has_member(value, variable):
            continue
        longer = write_out(body, {name: value})
        # A constraint such as `m = p x` would cancel its own term of a Lagrangian.
        if name == body or not any(_lost(body, longer, name)):
            body = longer
            used |= inner
    return body


def _lost(before: Term, after: Term, name: Symbol) -> Iterator[bool]:
    for letter in free_symbols(before) - {name} - free_symbols(normalise(after)):
        yield normalise(differentiate(before, letter)) != ZERO


def _with_own_arguments(problem: Problem, context: Context) -> Problem:
    """An undeclared function has the arguments that it is first seen with, if they are letters."""
    own = {**{name: own for name, own in context.notation.functions.items() if own}, **problem.own}
    for statement in (*problem.statements[1:], problem.conclusion):
        for node in applications(statement):
            letters = tuple(a for a in node.arguments if isinstance(a, Symbol))
            if letters == node.arguments:
                own.setdefault(node.name, letters)
    used = {node.name for statement in problem.statements for node in applications(statement)}
    return replace(problem, own={name: own[name] for name in own if name in used})


def _with_dependent_letters(problem: Problem, reading: Reading) -> Problem:
    """Write out a defined letter that varies with an argument, or stands within an opaque part.

    Where it is an argument itself, its definition is a change of variables.
    """
    variables = {variable for own in problem.own.values() for variable in own}
    for at in range(len(problem.facts)):
        fact = problem.facts[at]
        if not (found := definition(fact)):
            continue
        name, body = found
        beside = {each for own in problem.own.values() if name in own for each in own}
        others = free_symbols(body) & (variables - beside)
        if name in variables and (applications(body) or not others):
            continue
        if reading.constant_names and applications(body):
            continue
        enclosed = any(name in _enclosed(statement) for statement in problem.statements)
        if not enclosed and variables.isdisjoint(free_symbols(body)):
            continue
        uses = fact.uses
        if name in variables:
            uses = fact.moved(body, "as a change of variables").uses
        problem = _put_letter(problem, at, uses, others)
    return problem


def _put_letter(problem: Problem, at: int, uses: Uses, old: frozenset[Symbol]) -> Problem:
    name, body = children(problem.facts[at].statement)
    assert isinstance(name, Symbol)

    def put(term: Term) -> Term:
        if name not in free_symbols(term) or isinstance(term, terms.Differential):
            return term
        if isinstance(term, terms.Binder | Derivative):
            return write_out(term, {name: body})
        return body if term == name else map_children(term, put)

    changed = problem.rewritten(put, uses)
    facts = list(changed.facts)
    for place, fact in enumerate(problem.facts):
        # A premise in the new variables alone holds for all their values, and stays as it is.
        own = _variables(fact.statement, problem.own)
        if place == at or (name in own and old.isdisjoint(own)):
            facts[place] = fact
        elif not fact.uses and not own and facts[place] != fact:
            facts.append(fact)
    return replace(changed, facts=tuple(facts))


def _enclosed(term: Term) -> frozenset[Symbol]:
    if is_plain(term) or isinstance(term, terms.Differential):
        return frozenset()
    if type(term) not in _PLAIN:
        return free_symbols(term)
    return frozenset().union(*map(_enclosed, children(term)))


def _variables(statement: Term, own: Mapping[str, tuple[Symbol, ...]]) -> tuple[Symbol, ...]:
    """The own arguments of its functions, as far as they stand among the arguments."""
    uses = applications(statement)
    arguments = {variable for node in uses for variable in own.get(node.name, ())}
    present = frozenset().union(*map(free_symbols, uses)) & free_symbols(statement)
    return tuple(by_name(arguments & present))


def _quantified(problem: Problem, reading: Reading) -> Problem:
    closed = {
        statement.left.name
        for statement in problem.statements[1:]
        if is_equation(statement)
        and isinstance(statement.left, Apply)
        and statement.left.arguments == problem.own.get(statement.left.name)
        and not any(statement.left.orders)
        and not applications(statement.right)
    }
    facts = []
    for fact in problem.facts:
        statement = fact.statement
        is_name = definition(fact) and not reading.constant_names
        # Nobody defines a function by a formula in order to say that it is constant.
        is_stationary = (
            is_equation(statement)
            and statement.right == ZERO
            and isinstance(slope := statement.left, Apply)
            and slope.name in closed
            and sum(slope.orders) == 1
            and not sequences.is_sequence(slope.name)
        )
        at_a_point = is_name or is_stationary
        facts.append(
            replace(fact, variables=() if at_a_point else _variables(statement, problem.own))
        )
    return replace(problem, facts=tuple(facts))
