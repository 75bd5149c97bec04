r"""Which letters are functions, and of what.

Whoever writes `dy/dx`, `\dot y` or `y(0)` means `y` to vary. All spellings of such a letter become
values and derivatives of one unknown function. One function may be the argument of another, which
gives the chain rule.
"""

from collections.abc import Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from stepcheck.latex import Notation
from stepcheck.latex.name_parts import spelling_of
from stepcheck.latex.usual_letters import VARIABLES
from stepcheck.meaning.atoms import raise_order, write_out
from stepcheck.meaning.constraints import is_constraint
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.guesses import Guess, Guesses
from stepcheck.meaning.marks import derivative_marks
from stepcheck.meaning.spellings import EVERY_INDEX, TIME, Named, Slopes, derived_from
from stepcheck.meaning.uses import Uses
from stepcheck.terms import (
    ONE,
    Apply,
    Binder,
    Declared,
    Derivative,
    Divide,
    Indexed,
    Multiply,
    Relation,
    Symbol,
    Term,
    children,
    free_symbols,
    is_antiderivative,
    map_children,
    rewrite,
    subterms,
)


def with_functions(
    parts: Sequence[Term], notation: Notation, guesses: Guesses, *, declared_only: bool = False
) -> list[Term]:
    """A statement and what is assumed beside it. A letter in `notation.plain` stays as it is."""
    if motions := [p for p in parts if isinstance(p, Declared) and p.sort == "brownian"]:
        # `W = brownian` names a whole path, and is no use of `W` without its argument.
        rest = [part for part in parts if part not in motions]
        found = iter(with_functions(rest, notation, guesses, declared_only=declared_only))
        return [part if part in motions else next(found) for part in parts]
    if declared_only:
        names = {n.name for part in parts for n in subterms(part) if isinstance(n, Named)}
        own = {name for name, arguments in notation.functions.items() if arguments}
        others = (n for n in names if own.isdisjoint((n, *dict(derived_from(n)))))
        notation = replace(notation, plain=notation.plain.union(others))
    parts = parts if declared_only else _with_rates(parts)
    uses = Uses(parts, notation, guesses)
    if inverted := uses.inverses():
        parts = [rewrite(part, lambda node: _by_inverse(node, inverted)) for part in parts]
        uses = Uses(parts, notation, guesses)
    marks = derivative_marks(uses)
    arguments = _arguments(uses, marks)
    if (cofactors := _cofactors(uses, arguments)) and guesses.takes(Guess.COFACTOR):
        arguments |= cofactors
    graph = {name: [each.name for each in own] for name, own in arguments.items()}
    try:
        order = [name for name in TopologicalSorter(graph).static_order() if name in arguments]
    except CycleError:
        raise Meaningless("which letters are independent is not given") from None
    parts = [rewrite(p, lambda node: _along_path(node, arguments, marks, guesses)) for p in parts]
    for name in reversed(order):
        slopes = {node: mark[1] for node, mark in marks.items() if mark[0] == name}
        parts = [_as_function(part, name, arguments, slopes) for part in parts]
    return parts


def _arguments(uses: Uses, marks: dict[Named, tuple[str, Slopes]]) -> dict[str, tuple[Symbol, ...]]:
    """The arguments of each function that is somewhere written without them."""
    bare = {n.name for n in (*uses.names, *uses.variables) if isinstance(n, Symbol)}
    bases = [base for base, _ in marks.values()]
    found: dict[str, tuple[Symbol, ...]] = {}
    waiting = [*uses.slopes, *bases, *(name for name in uses.calls if name in bare)]
    for name in waiting:
        if name in found:
            continue
        marked = [by for base, slopes in marks.values() if base == name for by in slopes]
        found[name] = uses.called_with(name) or _implied(uses, name, marked, {*waiting})
        waiting += [each.name for each in found[name] if each.name in uses.calls]
    return {name: _direct(uses, name, found) for name in found}


def _cofactors(uses: Uses, found: dict[str, tuple[Symbol, ...]]) -> dict[str, tuple[Symbol, ...]]:
    """The `v` of `d(uv)/dx = u'v`, which is as likely a function as a constant."""
    taken = {*found, *uses.notation.plain, *(each.name for each in uses.variables)}
    taken |= {each.name for own in found.values() for each in own}
    usual = {"u", "v", "f", "y", *("g" if "f" in found else ())} - taken
    bodies = (node.body for node in uses.operators if isinstance(node, Derivative))
    products = (n for body in bodies for n in subterms(body) if isinstance(n, Multiply | Divide))
    names = [{each.name for each in free_symbols(product)} for product in products]
    # One coordinate seldom moves alone.
    moving = sorted(name for name in "xyz" if found.get(name) == (TIME,))
    places = (*(node.body for node in uses.operators), *filter(is_constraint, uses.parts[1:]))
    beside = {s.name for part in places for s in free_symbols(part)} if moving else set()
    return dict.fromkeys(sorted(beside & {*"xyz"} - taken), (TIME,)) | {
        letter: found[min(own & found.keys())]
        for own in names
        for letter in sorted(own & usual)
        if own & found.keys()
    }


def _implied(
    uses: Uses, name: str, marked: Sequence[Symbol | None], dependent: set[str]
) -> tuple[Symbol, ...]:
    own = tuple(dict.fromkeys((*uses.slopes.get(name, ()), *filter(None, marked))))
    if None in marked and TIME in marked:
        raise Meaningless(f"${name}$ has a prime and a dot, and its arguments are not given")
    if not own and marked:
        options = (*uses.variables, *map(Symbol, VARIABLES))
        own = (next(each for each in options if each.name not in dependent),)
    shown = {argument for call in uses.calls.get(name, ()) for argument in call.arguments}
    crossed = any(uses.slopes.get(name, {}).values()) and shown & {*uses.variables} - {*own}
    composed = any(free_symbols(each) and not isinstance(each, Symbol) for each in shown)
    unclear = crossed or (composed and name not in uses.slopes)
    if (
        not own
        or unclear
        or any(len(call.arguments) != len(own) for call in uses.calls.get(name, ()))
    ):
        raise Meaningless(f"${name}$ stands with arguments and without, and its own are not given")
    return own


def _direct(uses: Uses, name: str, found: dict[str, tuple[Symbol, ...]]) -> tuple[Symbol, ...]:
    """In `dy/dx = dy/du du/dx`, `y` depends on `x` only through `u`."""
    own = found[name]
    if uses.called_with(name):
        return own
    return tuple(
        variable
        for variable in own
        if not any(variable in found.get(other.name, ()) for other in own)
        or _is_explicit(uses, name, variable, own)
    )


def _is_explicit(uses: Uses, name: str, variable: Symbol, own: tuple[Symbol, ...]) -> bool:
    """A partial derivative by `t`, beside an argument whose derivative by `t` is total."""
    partial = any(
        isinstance(node, Derivative) and node.partial and node.variable == variable
        for node in uses.operators
        if node.body == Symbol(name)
    )
    return partial and not any(uses.slopes.get(other.name, {}).get(variable) for other in own)


def _with_rates(parts: Sequence[Term]) -> Sequence[Term]:
    r"""Where `\dot x` and `\dot y` are given, `dy/dx` is their quotient."""
    given = {fact.left for fact in parts[1:] if isinstance(fact, Relation)}

    def rate(letter: Term) -> Term | None:
        name = spelling_of(letter.name) if isinstance(letter, Symbol) else None
        dotted = name and Symbol(replace(name, dots=1).name)
        return dotted if dotted in given and dotted != letter else None

    def change(node: Term) -> Term:
        if isinstance(node, Derivative) and node.order == ONE and not node.partial:
            above, below = rate(node.body), rate(node.variable)
            if above and below:
                return above / below
        return map_children(node, change) if not isinstance(node, Derivative) else node

    return [change(parts[0]), *parts[1:]] if given else parts


def _along_path(
    node: Term,
    arguments: dict[str, tuple[Symbol, ...]],
    marks: dict[Named, tuple[str, Slopes]],
    guesses: Guesses,
) -> Term:
    """A total derivative by `x(t)` of its own velocity is a quotient of derivatives by `t`."""
    if not isinstance(node, Derivative) or node.partial or node.order != ONE:
        return node
    own, letter = arguments.get(node.variable.name, ()), node.variable
    rates = [mark for mark, (base, _) in marks.items() if base == letter.name]
    if len(own) != 1 or {*rates, Derivative(letter, own[0], ONE)}.isdisjoint(subterms(node.body)):
        return node
    if guesses.takes(Guess.HELD):
        return node
    return Derivative(node.body, own[0], ONE) / Derivative(letter, own[0], ONE)


def _by_inverse(node: Term, inverted: set[tuple[str, Symbol]]) -> Term:
    if not isinstance(node, Derivative) or not isinstance(node.body, Symbol):
        return node
    if (node.body.name, node.variable) not in inverted:
        return node
    letter, variable = Symbol(node.body.name), Symbol(node.variable.name)
    slope, order = Derivative(variable, letter, ONE), getattr(node.order, "value", 0)
    if order not in (1, 2):
        raise Meaningless("which letters are independent is not given")
    return 1 / slope if order == 1 else -replace(slope, order=node.order) / slope**3


def _as_function(
    term: Term, name: str, arguments: dict[str, tuple[Symbol, ...]], marks: dict[Named, Slopes]
) -> Term:
    own = arguments[name]
    values: dict[Term, Term] = {}
    for node in subterms(term):
        if isinstance(node, Symbol | Indexed) and (node.name == name or node in marks):
            values[node] = _value(node, name, own, marks.get(node, ()))
        elif is_antiderivative(node) and children(node)[1] == Symbol(name):
            raise Meaningless(f"${name}$ is both a function and a variable of integration")

    def called(node: Term) -> Term:
        if isinstance(node, Apply) and node in marks:
            return _value(node, name, own, marks[node])
        if isinstance(node, Derivative | Binder) and node.variable in values:
            # An operator may run over a function's value, as in Lagrange's equations.
            return replace(node, body=write_out(node.body, {values[node.variable]: node.variable}))
        return raised(node)

    def raised(node: Term) -> Term:
        if not isinstance(node, Derivative):
            return node
        others = (arguments.get(each.name, ()) for each in free_symbols(node.body))
        is_total = not node.partial and any(node.variable in each for each in others)
        return node if is_total else raise_order(node) or node

    return rewrite(write_out(rewrite(term, called), values), raised)


def _value(node: Named, name: str, own: tuple[Symbol, ...], slopes: Slopes) -> Term:
    if None in slopes and len(own) != 1:
        raise Meaningless(f"what the prime on ${name}$ differentiates by is not given")
    slopes = tuple(variable or own[0] for variable in slopes)
    orders = tuple(slopes.count(variable) for variable in own)
    outer = [variable for variable in slopes if variable and variable not in own]
    if isinstance(node, Apply):
        if len(node.arguments) != len(own) or (outer and own[1:]):
            raise Meaningless(f"the arguments of ${node.name}$ are not those of ${name}$")
        orders = (len(slopes),) if outer else orders
        return replace(node, name=name, orders=tuple(map(int.__add__, orders, node.orders)))
    indices = node.indices if isinstance(node, Indexed) else ()
    name = replace(spelling_of(name), subscript=EVERY_INDEX).name if indices else name
    value: Term = Apply(name, (*indices, *own), (0,) * len(indices) + orders)
    for variable in outer:
        value = Derivative(value, variable, ONE)
    return value
