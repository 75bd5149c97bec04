r"""Which letters are functions, and of what.

Whoever writes `dy/dx`, `\dot y` or `y(0)` means `y` to vary. All spellings of such a letter become
values and derivatives of one unknown function. One function may be the argument of another, which
gives the chain rule.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from stepcheck.latex import Notation
from stepcheck.meaning.atoms import raise_order, write_out
from stepcheck.meaning.constraints import holds_constant
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.guesses import Guess, Guesses
from stepcheck.meaning.names import unknowns
from stepcheck.meaning.spellings import (
    DEPENDENT,
    EVERY_INDEX,
    TIME,
    Named,
    Slopes,
    derived_from,
    is_by_subscript,
    spelling_of,
)
from stepcheck.terms import (
    ONE,
    Apply,
    Binder,
    Derivative,
    Evaluated,
    Indexed,
    Product,
    Relation,
    Sum,
    Symbol,
    Term,
    children,
    free_symbols,
    is_antiderivative,
    rewrite,
    subterms,
)

_USUAL_VARIABLES = tuple(map(Symbol, ("x", "t", "s")))


def with_functions(
    parts: Sequence[Term], notation: Notation, guesses: Guesses, *, declared_only: bool = False
) -> list[Term]:
    """A statement and what is assumed beside it. A letter in `notation.plain` stays as it is."""
    if declared_only:
        names = {n.name for part in parts for n in subterms(part) if isinstance(n, Named)}
        own = {name for name, arguments in notation.functions.items() if arguments}
        others = (n for n in names if own.isdisjoint((n, *dict(derived_from(n)))))
        notation = replace(notation, plain=notation.plain.union(others))
    uses = _Uses(parts, notation, guesses)
    if inverted := uses.inverses():
        parts = [rewrite(part, lambda node: _by_inverse(node, inverted)) for part in parts]
        uses = _Uses(parts, notation, guesses)
    marks = uses.derivative_marks()
    arguments = uses.arguments(marks)
    graph = {name: [each.name for each in own] for name, own in arguments.items()}
    try:
        order = [name for name in TopologicalSorter(graph).static_order() if name in arguments]
    except CycleError:
        raise Meaningless("which letters are independent is not given") from None
    parts = list(parts)
    for name in reversed(order):
        slopes = {node: mark[1] for node, mark in marks.items() if mark[0] == name}
        parts = [_as_function(part, name, arguments[name], slopes) for part in parts]
    return parts


class _Uses:
    def __init__(self, parts: Sequence[Term], notation: Notation, guesses: Guesses) -> None:
        self.parts, self.notation, self.guesses = parts, notation, guesses
        nodes = [node for part in parts for node in subterms(part)]
        self.operators = [
            node
            for node in nodes
            if isinstance(node, Derivative | Binder) and not isinstance(node, Sum | Product)
        ]
        self.variables = list(dict.fromkeys(node.variable for node in self.operators))
        free = frozenset[Symbol]().union(*map(free_symbols, parts))
        named = (node for node in nodes if isinstance(node, Named))
        self.names = list(dict.fromkeys(n for n in named if type(n) is not Symbol or n in free))
        self.calls: dict[str, list[Apply]] = defaultdict(list)
        self.calls.update((name, []) for name, own in notation.functions.items() if own)
        for node in self.names:
            if isinstance(node, Apply) and node.name not in notation.plain:
                self.calls[replace(spelling_of(node.name), dots=0).name].append(node)
        # For each letter that stands alone under a derivative: by what, and whether partially.
        self.slopes: dict[str, dict[Symbol, bool]] = defaultdict(dict)
        for slope in self.operators:
            if isinstance(slope, Derivative) and (name := self._differentiated(slope)):
                self.slopes[name].setdefault(slope.variable, slope.partial)
        self._note_held_letters()

    def _differentiated(self, node: Derivative) -> str | None:
        r"""`dy/dx` and `d\ln y/dx` make y a function, but `\frac{d}{dx}(c)` is 0."""
        variables = {inner.variable for inner in subterms(node) if isinstance(inner, Derivative)}
        body = node.body
        while isinstance(body, Derivative):
            body = body.body
        letters = [body] if isinstance(body, Named) else list(free_symbols(body))
        if len(letters) != 1 or not isinstance(letter := letters[0], Symbol | Indexed):
            return None
        if letter in variables or letter.name in self.notation.plain:
            return None
        above, below = body.span, node.variable.span
        in_numerator = above < below if above and below else letter is body
        if not in_numerator and not self.guesses.takes(Guess.DEPENDENT):
            return None
        return replace(spelling_of(letter.name), dots=0).name

    def _note_held_letters(self) -> None:
        r"""`(\partial P/\partial T)_V` takes `P` as a function of `T` and `V`."""
        held: dict[str, frozenset[Symbol]] = {}
        for node in self.operators:
            if not isinstance(node, Evaluated) or not holds_constant(node):
                continue
            inner = [each for each in subterms(node) if isinstance(each, Derivative | Evaluated)]
            letters = frozenset(each.variable for each in inner)
            for name in filter(
                None, (self._differentiated(d) for d in inner if type(d) is Derivative)
            ):
                if held.setdefault(name, letters) != letters:
                    raise Meaningless(f"${name}$ is taken as a function of two sets of variables")
                self.slopes[name].setdefault(node.variable, True)
            if unknowns(node.body) - {each.name for each in letters} - {
                *self.slopes,
                *self.calls,
            } and (node.variable not in free_symbols(node.body)):
                raise Meaningless(f"what varies at constant ${node.variable.name}$ is not given")

    def inverses(self) -> set[tuple[str, Symbol]]:
        """Of `dy/dx` and `dx/dy`, the one that is to be written as a reciprocal."""
        found: set[tuple[str, Symbol]] = set()
        for name, own in self.slopes.items():
            for variable, partial in own.items():
                back = self.slopes.get(variable.name, {}).get(Symbol(name))
                if back is False and not partial and (variable.name, Symbol(name)) not in found:
                    found.add((name, variable))
        return found

    def derivative_marks(self) -> dict[Named, tuple[str, Slopes]]:
        """The spellings that are derivatives: of what, and by what."""
        marks: dict[Named, tuple[str, Slopes]] = {}
        waiting = [node for node in self.names if node.name not in self.notation.plain]
        for _ in range(2):  # one spelling that is a derivative makes the others of its letter so
            known = {*self.slopes, *self.calls, *(base for base, _ in marks.values())}
            for node in waiting:
                if mark := self._mark(node, known):
                    marks[node] = mark
        # Where one prime or dot is a derivative, so are those of the other letters that occur.
        kinds = {slopes[0] for _, slopes in marks.values()} | ({*self.variables} & {TIME})
        for node in waiting:
            for base, slopes in derived_from(node.name):
                plain = not is_by_subscript(node.name, base) and not derived_from(base)
                occurs = TIME in slopes or (
                    Symbol(base) in self.names and not self._is_second_point(node, base)
                )
                if (
                    plain
                    and occurs
                    and slopes[0] in kinds
                    and Guess.LABELS not in self.guesses.unusual
                ):
                    marks.setdefault(node, (base, slopes))
        return marks

    def _mark(self, node: Named, known: set[str]) -> tuple[str, Slopes] | None:
        options = derived_from(node.name)
        if options and is_by_subscript(node.name, options[-1][0]):
            *rest, (base, slopes) = options
            if self._is_subscript_derivative(node, base, slopes, known):
                return base, slopes
            options = tuple(rest)
        if not options:
            return None
        base, slopes = options[-1]
        if base in known and (None not in slopes or not self._is_second_point(node, base)):
            return base, slopes
        if None in slopes and self._is_second_point(node, base):
            return None
        if self._follows_from_equation(node, base):
            return base, slopes
        if not any(_mentions(operator.body, base) for operator in self.operators):
            return None
        if TIME in slopes or spelling_of(base).stem in DEPENDENT:
            return None if self.guesses.takes(Guess.LABELS) else (base, slopes)
        return (base, slopes) if self.guesses.takes(Guess.DERIVATIVES) else None

    def _is_subscript_derivative(
        self, node: Named, base: str, slopes: Slopes, known: set[str]
    ) -> bool:
        """`u_x` of a function of several variables. With one, `v_t` is as likely a label."""
        own = {*self._called_with(base), *self.slopes.get(base, ())}
        if node in self.variables or not {*own, *self.variables}.issuperset(slopes):
            return False
        partial = len(own) > 1 or any(self.slopes.get(base, {}).values()) or len(slopes) > 1
        return (base in known and partial) or self.guesses.takes(Guess.DERIVATIVES)

    def _is_second_point(self, node: Named, base: str) -> bool:
        """`x'` is a variable of its own if it or `x` is one, as in `G(x, x')`."""
        places = {*self.variables, *(a for n in self.names for a in children(n))}
        dependent = base in self.slopes or base in self.calls
        slopes = [each for each in self.operators if isinstance(each, Derivative)]
        total = {each.variable for each in slopes if not each.partial}
        if base in DEPENDENT and total - {node, Symbol(base)} and node not in total:
            return False  # the `y'` of the Euler-Lagrange equation
        return node in places or (Symbol(base) in places and not dependent)

    def _follows_from_equation(self, node: Named, base: str) -> bool:
        """Whether an equation about the letter may give this derivative, which none mentions."""
        facts = self.parts[1:]
        equations = (f for f in facts if isinstance(f, Relation) and f.operator == "=")
        mentioned = any(node in subterms(fact) for fact in facts)
        return not mentioned and any(_mentions(equation, base) for equation in equations)

    def _called_with(self, name: str) -> tuple[Symbol, ...]:
        """The arguments that a function is declared with, or else shown with."""
        if own := self.notation.functions.get(name):
            return own
        shown = [
            tuple(Symbol(each.name) for each in call.arguments if isinstance(each, Symbol | Apply))
            for call in self.calls.get(name, ())
            if all(isinstance(each, Symbol | Apply) for each in call.arguments)
        ]
        wanted = {*self.slopes.get(name, ())} or {*self.variables}
        fitting = [own for own in shown if wanted & {*own} and len(own) == len({*own})]
        distinct = list(dict.fromkeys(fitting or ([] if name in self.slopes else shown)))
        return distinct[0] if distinct and (fitting or not distinct[1:]) else ()

    def arguments(self, marks: dict[Named, tuple[str, Slopes]]) -> dict[str, tuple[Symbol, ...]]:
        """The arguments of each function that is somewhere written without them."""
        bare = {n.name for n in (*self.names, *self.variables) if isinstance(n, Symbol)}
        bases = [base for base, _ in marks.values()]
        found: dict[str, tuple[Symbol, ...]] = {}
        waiting = [*self.slopes, *bases, *(name for name in self.calls if name in bare)]
        for name in waiting:
            if name in found:
                continue
            marked = [by for base, slopes in marks.values() if base == name for by in slopes]
            found[name] = self._called_with(name) or self._implied(name, marked, {*waiting})
            waiting += [each.name for each in found[name] if each.name in self.calls]
        return {name: self._direct(name, found) for name in found}

    def _implied(
        self, name: str, marked: Sequence[Symbol | None], dependent: set[str]
    ) -> tuple[Symbol, ...]:
        own = tuple(dict.fromkeys((*self.slopes.get(name, ()), *filter(None, marked))))
        if not own and marked:
            options = (*self.variables, *_USUAL_VARIABLES)
            own = (next(each for each in options if each.name not in dependent),)
        if not own or any(len(call.arguments) != len(own) for call in self.calls.get(name, ())):
            raise Meaningless(
                f"${name}$ stands with arguments and without, and its own are not given"
            )
        return own

    def _direct(self, name: str, found: dict[str, tuple[Symbol, ...]]) -> tuple[Symbol, ...]:
        """In `dy/dx = dy/du du/dx`, `y` depends on `x` only through `u`."""
        own = found[name]
        if self._called_with(name):
            return own
        return tuple(
            variable
            for variable in own
            if not any(variable in found.get(other.name, ()) for other in own)
            or self._is_explicit(name, variable, own)
        )

    def _is_explicit(self, name: str, variable: Symbol, own: tuple[Symbol, ...]) -> bool:
        """A partial derivative by `t`, beside an argument whose derivative by `t` is total."""
        partial = any(
            isinstance(node, Derivative) and node.partial and node.variable == variable
            for node in self.operators
            if node.body == Symbol(name)
        )
        return partial and not any(self.slopes.get(other.name, {}).get(variable) for other in own)


def _mentions(term: Term, base: str) -> bool:
    names = {node.name for node in subterms(term) if isinstance(node, Named)}
    marked = (b for name in names for b, _ in derived_from(name) if not is_by_subscript(name, b))
    return base in names or base in marked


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
    term: Term, name: str, own: tuple[Symbol, ...], marks: dict[Named, Slopes]
) -> Term:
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
        return (raise_order(node) if isinstance(node, Derivative) else None) or node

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
