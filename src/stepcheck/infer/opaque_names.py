"""Name each function value, and each part that cannot be evaluated, as a plain unknown.

Sums, integrals and expectations are first split by linearity. The names are independent numbers,
which the parts need not be: what follows for them follows, but what fails may not fail.
"""

from collections.abc import Iterator
from dataclasses import replace

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.evaluate import screen
from stepcheck.infer.indexed_functions import as_members
from stepcheck.infer.linearity import linear_parts
from stepcheck.infer.problem import Fact, InferenceProblem, definition, is_plain, node_types
from stepcheck.infer.prolongation import canonical
from stepcheck.infer.randomness import Randomness
from stepcheck.infer.region import Conditions
from stepcheck.infer.variable_ranges import VariableRanges
from stepcheck.latex import to_latex
from stepcheck.prove.calculus import closed_form
from stepcheck.terms import (
    ONE,
    Apply,
    Declared,
    Expectation,
    Integral,
    Member,
    Relation,
    Sum,
    Symbol,
    Term,
    by_name,
    compare,
    free_symbols,
    map_children,
    mentions_infinity,
    product,
    remembered,
    substitute,
    subterms,
    total,
)

_OPERATORS = (terms.Binder, terms.Derivative, terms.Extremum)
_UNKNOWN = frozenset((Apply, Expectation, terms.Differential, terms.Dots))


def is_opaque(node: Term) -> bool:
    """A closed form under an operator has a value, and the judge can find it."""
    if isinstance(node, Expectation | terms.Dots | terms.Differential):
        return True
    if not isinstance(node, _OPERATORS):
        return False
    is_noisy = isinstance(node, Integral) and "_" in node.variable.name
    return is_noisy or terms.is_antiderivative(node) or not _UNKNOWN.isdisjoint(node_types(node))


def opaque_parts(problem: InferenceProblem) -> list[Term]:
    others = (statement for statement in problem.statements if not is_plain(statement))
    return [node for statement in others for node in subterms(statement) if is_opaque(node)]


def with_closed_forms(problem: InferenceProblem, *, everywhere: bool = False) -> InferenceProblem:
    """Work out the integrals and sums of known functions that premises would be solved through.

    A closed form is used only if the numbers bear it out.
    """
    if not any(map(terms.operators, problem.statements)):
        return problem
    bounds = tuple(VariableRanges(problem).bounds)
    values: dict[Term, Term] = {}
    statements = [fact.statement for fact in problem.facts if everywhere or not definition(fact)]
    for statement in (*statements, *([problem.conclusion] if everywhere else [])):
        for node in terms.operators(statement):
            if node not in values and not is_opaque(node):
                value = closed_form(node, bounds)
                is_sure = value and screen(Claim(compare(node, "=", value), bounds))
                values[node] = value if value and is_sure else node

    def put(term: Term) -> Term:
        return values.get(term, term) if isinstance(term, _OPERATORS) else map_children(term, put)

    return problem.rewritten(put)


class Names:
    """The names given so far. With `closed`, operators on closed forms are named too."""

    def __init__(self, *, closed: bool = False) -> None:
        self.random = Randomness()
        self.closed = closed
        self.values: dict[Term, Symbol] = {}
        self.parts: dict[Term, Symbol] = {}
        self.needs: dict[Term, None] = {}

    def named(self, term: Term) -> Term:
        if is_plain(term):
            return term
        if isinstance(term, Apply):
            value = replace(term, arguments=tuple(map(canonical, term.arguments)), span=None)
            return self._name(self.values, value)
        if is_opaque(term):
            return self._linear(term)
        if isinstance(term, _OPERATORS):
            return (_worked_out(term)[0] or self._linear(term)) if self.closed else term
        return map_children(term, self.named)

    def _name(self, table: dict[Term, Symbol], key: Term, shown: Term | None = None) -> Symbol:
        if key not in table:
            name = to_latex(substitute(as_members(shown or key), {}))
            while Symbol(name) in (*self.values.values(), *self.parts.values()):
                name += r"\,"
            table[key] = Symbol(name)
        return table[key]

    def _linear(self, node: Term) -> Term:
        if isinstance(node, terms.Dots):
            return self._name(self.parts, Symbol(f"#{len(self.parts)}"), node)
        if isinstance(node, Expectation):
            parts = linear_parts(node.body, lambda part: self.random.varies(part, node))
            return total(product((self.named(c), self._mean(node, body))) for c, body in parts)
        if not isinstance(node, Sum | Integral) or (
            isinstance(node, Integral) and "_" in node.variable.name
        ):
            return self._name(self.parts, _alike(node), node)
        variable = node.variable
        parts = linear_parts(node.body, lambda part: variable in free_symbols(part))
        return total(
            product((self.named(c), self._accumulated(replace(node, body=body))))
            for c, body in parts
        )

    def _mean(self, node: Expectation, body: Term) -> Term:
        return ONE if body == ONE else self._name(self.parts, replace(node, body=body))

    def _accumulated(self, node: Sum | Integral) -> Term:
        """As the difference of an antiderivative, so that ranges add up."""
        body, variable, lower, upper = node.body, node.variable, node.lower, node.upper
        if lower is None or upper is None:
            return self._name(self.parts, node)
        is_finite = not mentions_infinity(lower + upper)
        if isinstance(node, Sum):
            lower = lower - 1
            if is_finite:
                ends = (Member(end, "integers") for end in (node.lower, upper) if free_symbols(end))
                self.needs |= dict.fromkeys((*ends, compare(upper, ">=", lower)))
        if body == ONE and is_finite:
            return self.named(upper - lower)
        if not is_opaque(node):
            return (_worked_out(node)[0] or self._name(self.parts, node)) if self.closed else node
        if is_finite and isinstance(node, Integral) and (primitive := _primitive(body, variable)):
            above, below = (substitute(primitive, {variable: end}) for end in (upper, lower))
            return self.named(above - below)
        bound = Symbol("#" * (1 + sum(isinstance(part, Sum | Integral) for part in subterms(body))))
        shape = replace(node, body=canonical(substitute(body, {variable: bound})), variable=bound)

        def up_to(end: Term) -> Term:
            end = end if mentions_infinity(end) else canonical(end)
            key = replace(shape, lower=terms.ZERO, upper=end)
            if end == terms.ZERO:
                return end
            start = ONE if isinstance(node, Sum) else terms.ZERO
            return self._name(self.parts, key, replace(node, lower=start, upper=end))

        return up_to(upper) - up_to(lower)


def with_names(problem: InferenceProblem, names: Names) -> InferenceProblem:
    """What cannot be said of numbers is left out, and then nothing can be refuted."""
    usable = [fact for fact in problem.facts if _is_about_numbers(fact.statement)]
    facts = [replace(fact, statement=names.named(fact.statement)) for fact in usable]
    conclusion = names.named(problem.conclusion)
    doubt = problem.doubt
    left_out = (fact.statement for fact in problem.facts if fact not in usable)
    if any(not isinstance(each, Declared) or each.parameters for each in left_out):
        doubt = "a premise is no equation or inequality between numbers"
    if names.parts:
        doubt = f"${next(iter(names.parts.values())).name}$ is taken as an unknown"
    facts += map(Fact, (*names.needs, *_signs(names, problem)))
    return replace(problem, conclusion=conclusion, facts=tuple(facts), doubt=doubt)


def _signs(names: Names, problem: InferenceProblem) -> Iterator[Term]:
    """A product or a mean has the sign that its body has throughout."""
    signed = [part for part in names.parts if isinstance(part, terms.Product | Expectation)]
    for part in () if names.closed else signed:
        # A bound on a letter of the body is meant of every outcome, but not of every index.
        running = {part.variable} if isinstance(part, terms.Product) else set()
        known = Conditions(
            b for b in VariableRanges(problem).bounds if running.isdisjoint(free_symbols(b))
        )
        if -1 not in (signs := known.signs(part.body)):
            yield compare(names.parts[part], ">=" if 0 in signs else ">", 0)


@remembered
def _worked_out(term: Term) -> tuple[Term | None]:
    """The value for positive letters, which is where a numeric test looks."""
    return (closed_form(term, [compare(x, ">", 0) for x in by_name(free_symbols(term))]),)


def _is_about_numbers(statement: Term) -> bool:
    if isinstance(statement, Relation):
        return statement.operator not in ("sim", "approx")
    return not isinstance(statement, Declared)


def _alike(node: Term) -> Term:
    """One form for operators that differ in their variable's name, or by plain algebra."""
    if not isinstance(node, terms.Limit | terms.Product | terms.Extremum):
        return node
    bound = Symbol("#" * (1 + sum(isinstance(part, _OPERATORS) for part in subterms(node.body))))
    if isinstance(node, terms.Extremum) and node.condition:
        node = replace(node, condition=substitute(node.condition, {node.variable: bound}))
    return replace(
        node, body=canonical(substitute(node.body, {node.variable: bound})), variable=bound
    )


def _primitive(body: Term, variable: Symbol) -> Term | None:
    if not isinstance(body, Apply):
        return None
    slots = [at for at, part in enumerate(body.arguments) if variable in free_symbols(part)]
    if len(slots) != 1 or body.arguments[slots[0]] != variable or not body.orders[slots[0]]:
        return None
    return replace(body, orders=tuple(n - (at == slots[0]) for at, n in enumerate(body.orders)))
