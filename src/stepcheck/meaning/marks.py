r"""Which primes, dots and subscripts mark a derivative, and which are part of a name."""

from stepcheck.latex.name_parts import spelling_of
from stepcheck.latex.usual_letters import DEPENDENT
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.guesses import Guess
from stepcheck.meaning.spellings import TIME, Named, Slopes, derived_from, is_by_subscript
from stepcheck.meaning.uses import Uses
from stepcheck.terms import (
    Derivative,
    Relation,
    Symbol,
    Term,
    children,
    free_symbols,
    subterms,
)


def derivative_marks(uses: Uses) -> dict[Named, tuple[str, Slopes]]:
    """The spellings that are derivatives: of what, and by what."""
    marks: dict[Named, tuple[str, Slopes]] = {}
    waiting = [node for node in uses.names if node.name not in uses.notation.plain]
    for _ in range(2):  # one spelling that is a derivative makes the others of its letter so
        known = {*uses.slopes, *uses.calls, *(base for base, _ in marks.values())}
        for node in waiting:
            if mark := _mark(uses, node, known):
                marks[node] = mark
    # Where one prime or dot is a derivative, so are those of the other letters that occur.
    kinds = {slopes[0] for _, slopes in marks.values()} | ({*uses.variables} & {TIME})
    for node in waiting:
        for base, slopes in derived_from(node.name):
            plain = not is_by_subscript(node.name, base) and not derived_from(base)
            occurs = TIME in slopes or (
                Symbol(base) in uses.names and not _is_second_point(uses, node, base)
            )
            if plain and occurs and slopes[0] in kinds and Guess.LABELS not in uses.guesses.unusual:
                marks.setdefault(node, (base, slopes))
    return marks


def _mark(uses: Uses, node: Named, known: set[str]) -> tuple[str, Slopes] | None:
    options = derived_from(node.name)
    if options and is_by_subscript(node.name, options[-1][0]):
        *rest, (base, slopes) = options
        if _is_subscript_derivative(uses, node, base, slopes, known):
            return base, slopes
        options = tuple(rest)
    if not options:
        return None
    base, slopes = options[-1]
    if base in known and (None not in slopes or not _is_second_point(uses, node, base)):
        return base, slopes
    if None in slopes and _is_second_point(uses, node, base):
        return None
    if _follows_from_equation(uses, node, base):
        return base, slopes
    if not any(_mentions(operator.body, base) for operator in uses.operators):
        return None
    if TIME in slopes or spelling_of(base).stem in DEPENDENT:
        return None if uses.guesses.takes(Guess.LABELS) else (base, slopes)
    return (base, slopes) if uses.guesses.takes(Guess.DERIVATIVES) else None


def _is_subscript_derivative(
    uses: Uses, node: Named, base: str, slopes: Slopes, known: set[str]
) -> bool:
    """`u_x` of a function of several variables. With one, `v_t` is as likely a label."""
    own = {*uses.called_with(base), *uses.slopes.get(base, ())}
    if base in uses.calls and not own and slopes[1:] and {*uses.names}.issuperset(slopes):
        raise Meaningless(
            f"${node.name}$ may be a derivative, but the arguments of ${base}$ are not named"
        )
    if node in uses.variables or not {*own, *uses.variables}.issuperset(slopes):
        return False
    if Symbol(base) in uses.variables and base not in known:
        return False  # beside `V(S,t)`, `S_t` is a value of its argument
    partial = len(own) > 1 or any(uses.slopes.get(base, {}).values()) or len(slopes) > 1
    under = (op for op in uses.operators if isinstance(op, Derivative) and op.partial)
    if any(op.variable in slopes and Symbol(base) in free_symbols(op.body) for op in under):
        return base in known or not uses.guesses.takes(Guess.LABELS)
    return (base in known and partial) or uses.guesses.takes(Guess.DERIVATIVES)


def _is_second_point(uses: Uses, node: Named, base: str) -> bool:
    """`x'` is a variable of its own if it or `x` is one, as in `G(x, x')`."""
    places = {*uses.variables, *(a for n in uses.names for a in children(n))}
    dependent = base in uses.slopes or base in uses.calls
    slopes = [each for each in uses.operators if isinstance(each, Derivative)]
    total = {each.variable for each in slopes if not each.partial}
    if base in DEPENDENT and uses.has_second_derivative(base):
        return False
    if base in DEPENDENT and total - {node, Symbol(base)} and node not in total:
        return False  # the `y'` of the Euler-Lagrange equation
    return node in places or (Symbol(base) in places and not dependent)


def _follows_from_equation(uses: Uses, node: Named, base: str) -> bool:
    """Whether an equation about the letter may give this derivative, which none mentions."""
    facts = uses.parts[1:]
    equations = (f for f in facts if isinstance(f, Relation) and f.operator == "=")
    mentioned = any(node in subterms(fact) for fact in facts)
    return not mentioned and any(_mentions(equation, base) for equation in equations)


def _mentions(term: Term, base: str) -> bool:
    names = {node.name for node in subterms(term) if isinstance(node, Named)}
    marked = (b for name in names for b, _ in derived_from(name) if not is_by_subscript(name, b))
    return base in names or base in marked
