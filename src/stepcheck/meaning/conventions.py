"""Habits of writing that change what a tree means: dependent letters, differentials, degrees."""

from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.names import derived_from, is_antiderivative
from stepcheck.terms import (
    ONE,
    PI,
    Apply,
    Binder,
    Call,
    Derivative,
    Differential,
    Number,
    Relation,
    Symbol,
    Term,
    free_symbols,
    map_children,
    rewrite,
    subterms,
    total,
)

_CIRCULAR = ("sin", "cos", "tan", "cot", "sec", "csc")


def in_degrees(term: Term) -> Term:
    def change(node: Term) -> Term:
        match node:
            case Call(name, (Number() as angle,)) if name in _CIRCULAR:
                return Call(name, (angle * PI / 180,))
        return node

    return rewrite(term, change)


def with_dependents(term: Term) -> Term:
    """A letter that is differentiated is a function, and its primes are derivatives."""
    derivatives = [node for node in subterms(term) if isinstance(node, Derivative)]
    if not derivatives:
        return term
    depends: dict[str, list[Symbol]] = {}
    for node in derivatives:
        body = node.body
        while isinstance(body, Derivative):
            body = body.body
        if isinstance(body, Symbol) and body != node.variable:
            known = depends.setdefault(body.name, [])
            known += [node.variable] if node.variable not in known else []
    if any(isinstance(node, Binder) and node.variable.name in depends for node in subterms(term)):
        raise Meaningless("a letter is both a function and a variable of integration")
    marks = {symbol: derived_from(symbol) for symbol in free_symbols(term)}
    only = derivatives[0].variable
    for stem, variables in (found[0] for found in marks.values() if found):
        if variables[0] is None:
            depends.setdefault(stem, [only])

    def change(node: Term) -> Term:
        if not isinstance(node, Symbol):
            return map_children(node, change)
        stem, variables = next(iter(marks.get(node, ())), ("", ()))
        name, order = (stem, len(variables)) if variables[:1] == (None,) else (node.name, 0)
        if name not in depends:
            return node
        arguments = depends[name]
        return Apply(name, tuple(arguments), (order, *[0] * (len(arguments) - 1)))

    return change(term)


def with_differentials(term: Term) -> Term:
    """The differential of a value is its slopes times the differentials of its letters."""

    def change(node: Term) -> Term:
        if not isinstance(node, Differential):
            return node
        letters = sorted(free_symbols(node.body), key=lambda symbol: symbol.name)
        if not letters:
            raise Meaningless("a number has no differential")
        return total(Derivative(node.body, x, ONE) * Symbol(f"d {x.name}") for x in letters)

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
