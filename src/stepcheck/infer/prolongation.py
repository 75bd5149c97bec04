"""Turn premises about functions into equations at the places where the functions are used.

A premise is differentiated as often as the other statements call for (its prolongation), and taken
at each place that matches one of theirs. Every such instance is a consequence of the premise.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, islice
from typing import TypeAlias

from stepcheck.differentiate import differentiate
from stepcheck.infer.indexed_functions import is_sequence
from stepcheck.infer.inversion import roots
from stepcheck.infer.problem import Fact, InferenceProblem, OutOfReach, PremiseUse, gap
from stepcheck.infer.region import domain
from stepcheck.infer.variable_ranges import VariableRanges
from stepcheck.latex import to_latex
from stepcheck.meaning.atoms import applications
from stepcheck.prove.algebra import normalise
from stepcheck.prove.algebra.hypotheses import negation
from stepcheck.terms import (
    ZERO,
    Add,
    Apply,
    Multiply,
    Number,
    Symbol,
    Term,
    compare,
    free_symbols,
    is_equation,
    rational_value,
    remembered,
    rewrite,
    substitute,
    total,
)

Place: TypeAlias = Mapping[Symbol, Term]

_MOST_INSTANCES = 120


@remembered
def canonical(term: Term) -> Term:
    """One spelling for equal arguments. The normal form orders letters as it meets them."""
    if isinstance(term, Symbol | Number):
        return term
    letters = sorted(free_symbols(term), key=lambda letter: letter.name)
    value = normalise(total(letters) * 0 + term)
    value = rewrite(value, _sorted)
    return value if (number := rational_value(value)) is None else Number(number)


def _sorted(node: Term) -> Term:
    if isinstance(node, Add):
        return Add(tuple(sorted(node.terms, key=repr)))
    return Multiply(tuple(sorted(node.factors, key=repr))) if isinstance(node, Multiply) else node


def uses_in(statement: Term) -> list[Apply]:
    """The function values that stand under no operator that binds their arguments."""
    free = free_symbols(statement)
    return [use for use in applications(statement) if free_symbols(use) <= free]


def match(pattern: Apply, target: Apply, variables: Iterable[Symbol]) -> Place | None:
    """Values for the variables in the pattern's arguments that make them the target's."""
    if pattern.name != target.name or len(pattern.arguments) != len(target.arguments):
        return None
    unknown = {x: Symbol(f"#{x.name}") for x in variables if x in free_symbols(pattern)}
    if pattern.arguments == target.arguments:
        return {x: x for x in unknown}
    place: dict[Symbol, Term] = dict(unknown)
    for mine, wanted in zip(pattern.arguments, target.arguments, strict=True):
        value = substitute(mine, place)
        options = [
            (x, roots(value - wanted, x)) for x in unknown.values() if x in free_symbols(value)
        ]
        solvable = [(name, found) for name, found in options if found]
        if solvable:
            name, found = min(
                solvable, key=lambda pair: (not pair[1].linear, len(domain(pair[1].values[0])))
            )
            solved = {name: wanted if value == name else found.values[0]}
            place = {x: substitute(each, solved) for x, each in place.items()}
    back = {name: x for x, name in unknown.items()}
    place = {x: canonical(substitute(each, back)) for x, each in place.items()}
    there = (canonical(substitute(mine, place)) for mine in pattern.arguments)
    return place if [*there] == [*map(canonical, target.arguments)] else None


def instantiated(
    problem: InferenceProblem, reach: int = 0, *, surely: bool = True
) -> InferenceProblem:
    """With more `reach`, premises are differentiated further and taken at more places.

    Unless `surely`, a recurrence is also taken where it may not be meant, as a model needs.
    """
    laws = [fact for fact in problem.facts if fact.variables]
    if not laws:
        return problem
    ranges = VariableRanges(problem)
    ground = [fact for fact in problem.facts if not fact.variables]
    ground += _mean_values(problem, laws) if reach and surely else ()
    # A model of a recurrence needs no instance at a general index.
    general = [law for law in laws if surely or not any(map(ranges.is_whole, law.variables))]
    statements = (problem.conclusion, *(fact.statement for fact in (*ground, *general)))
    targets = list(dict.fromkeys(use for each in statements for use in uses_in(each)))
    highest = orders(targets)
    places: list[list[Place]] = [[{}] if law in general else [] for law in laws]
    windows = _windows(targets, reach)
    seen = {*map(_key, targets)}
    pending = [(use, 0) for use in targets]
    for target, depth in pending:
        for law, known in zip(laws, places, strict=True):
            for pattern in uses_in(law.statement):
                found = match(pattern, target, law.variables)
                place = {x: value for x, value in (found or {}).items() if value != x}
                if found is None or place in known:
                    continue
                if not _is_meant(law, place, ranges, surely):
                    continue
                uses = uses_in(substitute(law.statement, place))
                if not all(_is_within(use, windows) for use in uses):
                    continue
                # A function need have no value on the edge of its range, unless one is spoken of.
                own = (_key(use) for use in uses if use.name == target.name)
                if (
                    surely
                    and not seen.issuperset(own)
                    and not ranges.admit(place, False, edge=False)
                ):
                    continue
                known.append(place)
                if sum(map(len, places)) > _MOST_INSTANCES:
                    raise OutOfReach("the premises are needed at too many places")
                for use in uses:
                    goes_on = depth < reach or is_sequence(use.name) or _lies_between(use, targets)
                    if goes_on and _key(use) not in seen:
                        seen.add(_key(use))
                        pending.append((use, depth + 1))
    for law, known in zip(laws, places, strict=True):
        lacking = (
            highest.get(name, 0) - own for name, own in orders(uses_in(law.statement)).items()
        )
        for slope in prolonged(law, max(lacking, default=0) + reach, ranges):
            ground += [at_place(slope, place) for place in known]
    return replace(problem, facts=tuple(ground))


def _key(use: Apply) -> tuple[str, tuple[Term, ...]]:
    return use.name, tuple(map(canonical, use.arguments))


def _lies_between(use: Apply, targets: Iterable[Apply]) -> bool:
    """Whether it is a whole number of steps above one of the targets, and below another."""
    if len(use.arguments) != 1:
        return False
    base, shift = offset(use.arguments[0])
    places = (offset(other.arguments[0]) for other in targets if other.name == use.name)
    steps = [at - shift for other, at in places if other == base and (at - shift).denominator == 1]
    return min(steps, default=0) < 0 < max(steps, default=0)


def orders(uses: Iterable[Apply]) -> dict[str, int]:
    found: dict[str, int] = {}
    for use in uses:
        found[use.name] = max(found.get(use.name, 0), sum(use.orders))
    return found


def prolonged(law: Fact, order: int, ranges: VariableRanges) -> Iterator[Fact]:
    """The law and, if it is an equation, its derivatives up to this order."""
    yield law
    if not is_equation(law.statement):
        return
    smooth = [variable for variable in law.variables if not ranges.is_whole(variable)]
    slopes: dict[tuple[Symbol, ...], Term] = {(): gap(law.statement)}
    for count in range(1, order + 1):
        for path in combinations_with_replacement(smooth, count):
            slopes[path] = differentiate(slopes[path[:-1]], path[-1], under_integrals=True)
            yield law.moved(compare(slopes[path], "=", 0), "differentiated")


def at_place(law: Fact, place: Place) -> Fact:
    where = ", ".join(f"{x.name} = {to_latex(value)}" for x, value in place.items() if value != x)
    instance = law.moved(substitute(law.statement, place), where and f"at ${where}$")
    return replace(instance, variables=())


def offset(index: Term) -> tuple[Term, Fraction]:
    """`n + 2` as `n` and 2."""
    index = canonical(index)
    parts = index.terms if isinstance(index, Add) else (index,)
    numbers = [rational_value(part) for part in parts]
    rest = (part for part, number in zip(parts, numbers, strict=True) if number is None)
    return total(rest), sum(filter(None, numbers), Fraction(0))


def _mean_values(problem: InferenceProblem, laws: Iterable[Fact]) -> Iterator[Fact]:
    """The mean value theorem, for a function whose slope a premise bounds."""
    bounded = {
        use.name
        for law in laws
        for use in applications(law.statement)
        if use.orders == (1,) and not is_equation(law.statement)
    }
    values = [u for u in uses_in(problem.conclusion) if u.name in bounded and u.orders == (0,)]
    stated = (u for f in problem.facts if not f.variables for u in uses_in(f.statement))
    others = [use for use in stated if use.name in bounded and use.orders == (0,)]
    for count, (one, other) in enumerate(
        islice(combinations(dict.fromkeys(values + others), 2), 3)
    ):
        if one.name == other.name:
            (a,), (b,), between = one.arguments, other.arguments, Symbol(rf"\xi_{{{count + 1}}}'")
            slope = Apply(one.name, (between,), (1,))
            uses = frozenset((PremiseUse("", "by the mean value theorem"),))
            yield Fact(compare(one, "=", other + slope * (a - b)), uses)
            yield Fact(compare((between - a) * (between - b), "<=", 0))


def _is_meant(law: Fact, place: Place, ranges: VariableRanges, surely: bool) -> bool:
    is_recurrence = any(map(ranges.is_whole, place))
    if not ranges.admit(place, surely and is_recurrence, edge=is_equation(law.statement)):
        return False
    # Taking `f(x^2)` at `sqrt(y)` would pass for a premise that `y` is not negative.
    reached = (need for value in place.values() for need in domain(value))
    if surely and not all(map(ranges.where_defined.show, reached)):
        return False
    needs = domain(substitute(law.statement, place))
    return not any(ranges.known.show(negation(need)) for need in needs if not applications(need))


def _windows(uses: Iterable[Apply], reach: int) -> dict[Term, tuple[Fraction, Fraction]]:
    """For indices that differ by numbers alone, the least and the greatest that matter."""
    found: dict[Term, tuple[Fraction, Fraction]] = {}
    for use in uses:
        for base, shift in map(offset, use.arguments if is_sequence(use.name) else ()):
            low, high = found.get(base, (shift, shift))
            found[base] = min(low, shift - reach), max(high, shift + reach)
    if ZERO in found:
        found[ZERO] = min(found[ZERO][0], Fraction(0)), found[ZERO][1]
    return found


def _is_within(use: Apply, windows: Mapping[Term, tuple[Fraction, Fraction]]) -> bool:
    indices = map(offset, use.arguments if is_sequence(use.name) else ())
    return all(
        base in windows and windows[base][0] <= shift <= windows[base][1] for base, shift in indices
    )
