"""From premises as stated to a problem: what each one is quantified over, and what varies.

A letter that is defined by a formula varies with that formula, so it is written out where a
function's argument, a sum or an expectation is involved.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from stepcheck import terms
from stepcheck.infer import indexed_functions
from stepcheck.infer.problem import (
    PLAIN,
    Fact,
    InferenceProblem,
    Premise,
    PremiseReading,
    PremiseUse,
    Uses,
    definition,
    gap,
    is_plain,
    node_types,
)
from stepcheck.infer.special_slopes import with_subscript_slopes
from stepcheck.infer.varying_letters import differentiated
from stepcheck.meaning.atoms import applications, linear_in, write_out
from stepcheck.meaning.context import Context
from stepcheck.meaning.spellings import spelling_of
from stepcheck.terms import (
    ZERO,
    Derivative,
    Indexed,
    Logic,
    Symbol,
    Term,
    by_name,
    children,
    conjuncts,
    free_symbols,
    is_equation,
    map_children,
    rewrite,
    symbols_of,
)

RIVALS: Mapping[PremiseReading, str] = {
    PremiseReading(
        late_definitions=True
    ): "a letter that is defined later varies under the derivative",
    PremiseReading(
        nested_definitions=False
    ): "the other defined letters are fixed under the derivative",
    PremiseReading(
        other_constraints=True
    ): "the derivative is partial and not total, or the reverse",
    PremiseReading(
        stationary_points=False
    ): "the derivative vanishes everywhere, not just at one point",
    PremiseReading(constant_names=True): "a letter that is set equal to a function is a constant",
}


def posed(
    conclusion: Term,
    premises: Sequence[Premise],
    context: Context,
    reading: PremiseReading | None = None,
) -> InferenceProblem:
    reading = reading or PremiseReading()
    facts = [
        Fact(part, frozenset((PremiseUse(premise.label),)))
        for premise in premises
        for part in conjuncts(_with_choices(premise.statement))
    ]
    facts += [Fact(part) for each in context.assumptions for part in conjuncts(_with_choices(each))]
    problem = InferenceProblem(_with_choices(conclusion), tuple(facts))
    if any(is_equation(fact.statement) and fact.statement.right == ZERO for fact in facts):
        problem = with_subscript_slopes(problem)
    problem = replace(problem, doubt=_loose_derivative(problem))
    if all(map(is_plain, problem.statements)):
        return problem
    problem = differentiated(problem.with_facts(_counts(problem)), reading)
    problem = _with_own_arguments(indexed_functions.as_functions(problem, context), context)
    problem = replace(problem, doubt=problem.doubt or _doubtful_call(problem))
    return _quantified(_with_dependent_letters(problem, reading), reading)


def _loose_derivative(problem: InferenceProblem) -> str:
    """A dotted or primed letter beside the plain one is no number of its own."""
    others = (statement for statement in problem.statements if not is_plain(statement))
    nodes = [node for statement in others for node in terms.subterms(statement)]
    members = {node.name for node in nodes if isinstance(node, Indexed)}
    letters = {letter.name for letter in problem.symbols}
    has_slopes = any(isinstance(node, terms.Apply) and any(node.orders) for node in nodes)
    for name in sorted(x for x in letters | members if "dot{" in x or "'" in x):
        spelling = spelling_of(name)
        bare = replace(spelling, dots=0, primes=0)
        if (spelling.dots and bare.family in members) or (has_slopes and bare.name in letters):
            return f"${name}$ may be a derivative"
    return ""


def _doubtful_call(problem: InferenceProblem) -> str:
    """With `x` a function of `t`, `x(1 - x)` is more likely a product than a value of it."""
    for use in (use for statement in problem.statements for use in applications(statement)):
        if len(use.arguments) == 1 and isinstance(inner := use.arguments[0], terms.Add):
            own = problem.own.get(use.name)
            if any(other.arguments == own for other in applications(inner)):
                return f"${use.name}$ before a bracket may be a factor"
    return ""


def _counts(problem: InferenceProblem) -> Iterator[Fact]:
    """A letter that counts terms is whole and, if nothing bounds it, leaves its sum some."""
    bounds = (
        s for s in problem.statements[1:] if isinstance(s, terms.Relation) and s.operator[0] in "<>"
    )
    bounded, free = symbols_of(bounds), problem.symbols
    for node in dict.fromkeys(n for each in problem.statements for n in terms.operators(each)):
        if isinstance(node, terms.Sum | terms.Product) and free_symbols(node.upper) & free:
            yield Fact(terms.Member(node.upper, "integers"))
            if not free_symbols(node.upper) <= bounded and not terms.mentions_infinity(node.lower):
                yield Fact(terms.compare(node.upper, ">=", node.lower))


def _with_choices(statement: Term) -> Term:
    """A statement with `\\pm` says that it holds with one of the signs."""
    if terms.PlusMinus not in node_types(statement):
        return statement
    if isinstance(statement, Logic) and statement.connective != "and":
        return map_children(statement, _with_choices)
    upper = rewrite(statement, lambda n: n.operand if isinstance(n, terms.PlusMinus) else n)
    lower = rewrite(statement, lambda n: -n.operand if isinstance(n, terms.PlusMinus) else n)
    return Logic("or", (upper, lower))


def _with_own_arguments(problem: InferenceProblem, context: Context) -> InferenceProblem:
    own = {name: own for name, own in context.notation.functions.items() if own} | {**problem.own}
    used = {node.name for statement in problem.statements for node in applications(statement)}
    return replace(problem, own={name: own[name] for name in own if name in used})


def _with_dependent_letters(problem: InferenceProblem, reading: PremiseReading) -> InferenceProblem:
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


def _put_letter(
    problem: InferenceProblem, at: int, uses: Uses, old: frozenset[Symbol]
) -> InferenceProblem:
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
    if type(term) not in PLAIN:
        return free_symbols(term)
    return frozenset().union(*map(_enclosed, children(term)))


def _variables(statement: Term, own: Mapping[str, tuple[Symbol, ...]]) -> tuple[Symbol, ...]:
    """The own arguments of its functions, as far as they stand among the arguments."""
    uses = applications(statement)
    arguments = {variable for node in uses for variable in own.get(node.name, ())}
    present = frozenset().union(*map(free_symbols, uses)) & free_symbols(statement)
    return tuple(by_name(arguments & present))


def _quantified(problem: InferenceProblem, reading: PremiseReading) -> InferenceProblem:
    closed = {
        uses[0].name
        for statement in problem.statements[1:]
        if is_equation(statement)
        and len(uses := applications(statement)) == 1
        and uses[0].arguments == problem.own.get(uses[0].name)
        and not any(uses[0].orders)
    }
    named = (f.statement for f in problem.facts if definition(f) or is_plain(f.statement))
    wanted = symbols_of((problem.conclusion, *filter(is_equation, named)))
    facts = []
    for fact in problem.facts:
        statement = fact.statement
        variables, found = _variables(statement, problem.own) or fact.variables, definition(fact)
        is_name = found and found[0] not in variables and not reading.constant_names
        matters = reading.stationary_points and not wanted.isdisjoint(variables)
        at_a_point = is_name or (matters and _is_stationary(statement, closed))
        if fact.local:
            indices = {
                x
                for name, own in problem.own.items()
                if indexed_functions.is_sequence(name)
                for x in own
            }
            variables = tuple(each for each in variables if each in indices)
        if reading.local_slopes and is_equation(statement):
            uses = applications(statement)
            at_a_point = at_a_point or all(u.name in closed and sum(u.orders) == 1 for u in uses)
        facts.append(replace(fact, variables=() if at_a_point else variables))
    return replace(problem, facts=tuple(facts))


def _is_stationary(statement: Term, closed: set[str]) -> bool:
    """Whether it says that the slope of a function with a formula is 0."""
    uses = applications(statement)
    slopes = [use for use in uses if any(use.orders)]
    if not is_equation(statement) or len(slopes) != 1 or sum(slopes[0].orders) != 1:
        return False
    pair = linear_in(gap(statement), slopes[0])
    return pair is not None and pair[1] == ZERO and {use.name for use in uses} <= closed
