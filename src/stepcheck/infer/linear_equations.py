"""Solve the linear differential equations and recurrences among the premises in closed form."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import chain

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.infer.indexed_functions import is_sequence
from stepcheck.infer.inversion import degree
from stepcheck.infer.known_functions import with_formula, with_formulas
from stepcheck.infer.operator_laws import without_operators
from stepcheck.infer.problem import Fact, InferenceProblem, gap, is_plain, node_types
from stepcheck.infer.prolongation import offset
from stepcheck.infer.region import domain
from stepcheck.infer.variable_ranges import VariableRanges
from stepcheck.meaning.atoms import applications, linear_in, write_out
from stepcheck.prove.algebra import normalise
from stepcheck.prove.calculus import closed_form
from stepcheck.terms import (
    ONE,
    ZERO,
    Apply,
    Symbol,
    Term,
    by_name,
    call,
    compare,
    free_symbols,
    fresh_symbol,
    is_equation,
    product,
    substitute,
    symbols_of,
    total,
)

_MOST_INTEGRATIONS = 8


def general_solutions(problem: InferenceProblem) -> InferenceProblem | None:
    """An equivalent problem in which linear equations have given way to constants of integration.

    An equation of the first order in some derivative is solved by an integrating factor, and one
    of the second order with constant coefficients by its characteristic roots.
    """
    solved = None
    needs = [Fact(need) for need in domain(problem.conclusion) if is_plain(need)]
    variables = {x for fact in problem.facts for x in fact.variables}
    problem = problem.with_facts(
        f for f in needs if variables.isdisjoint(free_symbols(f.statement))
    )
    for _ in range(_MOST_INTEGRATIONS):
        steps = (
            (law, new)
            for law in problem.facts
            for new in chain(_integrated(law, problem), _summed(law, problem))
        )
        if (step := next(steps, None)) is None:
            break
        law, statement = step
        integrated = law.moved(statement, "integrated")
        made = by_name(free_symbols(statement) - problem.symbols)
        problem = replace(problem.without(law), constants=(*problem.constants, *made))
        head, body = terms.children(statement)
        if isinstance(head, Apply) and is_sequence(head.name):
            solved = problem = with_formula(problem, head, body, integrated.uses)
        else:
            solved = problem = with_formulas(problem.with_facts((integrated,)))
    return solved and without_operators(solved)


def _integrated(law: Fact, problem: InferenceProblem) -> Iterator[Term]:
    if len(law.variables) != 1 or not is_equation(law.statement):
        return
    (variable,) = law.variables
    uses = sorted(applications(law.statement), key=lambda use: use.orders)
    if len({(use.name, use.arguments) for use in uses}) != 1 or is_sequence(uses[0].name):
        return
    order = uses[-1].orders[0]
    if uses[0].arguments != (variable,) or not order or uses[0].orders[0] < order - 2:
        return
    zero, ranges = gap(law.statement), VariableRanges(problem)
    if ranges.has_gap(variable):
        return
    span = max(1, order - uses[0].orders[0])
    values = [replace(uses[0], orders=(order - span + n,)) for n in range(span + 1)]
    pairs = [linear_in(zero, value) for value in values]
    slopes = [pair[0] for pair in pairs if pair and not applications(pair[0])]
    if len(slopes) < len(values) or not ranges.known.show(compare(slopes[-1], "!=", 0)):
        return
    rest = write_out(zero, dict.fromkeys(values, ZERO))
    forcing, *rates = (normalise(-each / slopes[-1]) for each in (rest, *slopes[:-1]))
    # The constants would differ on the two sides of a singular point.
    singular = (
        n for each in (forcing, *rates) for n in domain(each) if variable in free_symbols(n)
    )
    if not all(map(is_plain, (forcing, *rates))) or not all(map(ranges.known.show, singular)):
        return
    solver = _first_order if span == 1 else _second_order
    if (found := solver(rates, forcing, variable, ranges)) is None:
        return
    derivatives = [_combined(*found, problem)]
    while len(derivatives) < len(values):
        derivatives.append(differentiate(derivatives[-1], variable))
    residual = compare(write_out(zero, dict(zip(values, derivatives, strict=True))), "=", 0)
    if all(map(ranges.known.show, domain(derivatives[0]))) and ranges.known.prove(residual):
        yield compare(values[0], "=", derivatives[0])


def _first_order(
    rates: list[Term], forcing: Term, variable: Symbol, ranges: VariableRanges
) -> tuple[Term, list[Term]] | None:
    if (growth := _primitive(rates[0], variable, ranges)) is None:
        return None
    factor = ONE if growth == ZERO else call("exp", growth)
    if variable not in free_symbols(forcing + rates[0]) and growth != ZERO:
        return (ZERO if forcing == ZERO else -forcing / rates[0]), [factor]
    forced = _primitive(normalise(forcing / factor, ranges.bounds), variable, ranges)
    return (product((factor, forced)), [factor]) if forced else None


def _second_order(
    rates: list[Term], forcing: Term, variable: Symbol, ranges: VariableRanges
) -> tuple[Term, list[Term]] | None:
    if any(variable in free_symbols(rate) for rate in rates):
        return _equidimensional(rates, forcing, variable, ranges)
    middle = normalise(rates[1] / 2)
    square = normalise(middle**2 + rates[0])
    signs, decay = ranges.known.signs(square), call("exp", middle * variable)
    if signs == {0}:
        basis = [decay, variable * decay]
    elif signs in ({1}, {-1}):
        (sign,) = signs
        angle = normalise(call("sqrt", sign * square), ranges.bounds) * variable
        waves = (call("exp", angle), call("exp", -angle))
        waves = waves if sign > 0 else (call("cos", angle), call("sin", angle))
        basis = [wave if middle == ZERO else decay * wave for wave in waves]
    else:
        return None
    # For a polynomial forcing, the series in the derivative that inverts the operator ends.
    particular: Term = ZERO
    if (count := degree(forcing, variable)) is None:
        return _varied_constants(basis, forcing, variable, ranges)
    for _ in range(count + 1 if forcing != ZERO else 0):
        slope = differentiate(particular, variable)
        bend = differentiate(slope, variable)
        particular = normalise((bend - rates[1] * slope - forcing) / rates[0])
    return particular, basis


def _varied_constants(
    basis: list[Term], forcing: Term, variable: Symbol, ranges: VariableRanges
) -> tuple[Term, list[Term]] | None:
    one, other = basis
    wronskian = one * differentiate(other, variable) - other * differentiate(one, variable)
    shares = (normalise(each * forcing / wronskian, ranges.bounds) for each in basis)
    first, second = (_primitive(share, variable, ranges) for share in shares)
    return (other * first - one * second, basis) if first and second else None


def _equidimensional(
    rates: list[Term], forcing: Term, variable: Symbol, ranges: VariableRanges
) -> tuple[Term, list[Term]] | None:
    """Euler's equation has constant coefficients in the logarithm of its variable."""
    scaled = (rates[0] * variable**2, rates[1] * variable + 1, forcing * variable**2)
    *steady, force = map(normalise, scaled)
    if variable in symbols_of((*steady, force)) or not ranges.known.show(compare(variable, ">", 0)):
        return None
    if (found := _second_order(steady, force, variable, ranges)) is None:
        return None
    back = {variable: call("ln", variable)}
    return substitute(found[0], back), [substitute(each, back) for each in found[1]]


def _primitive(term: Term, variable: Symbol, ranges: VariableRanges) -> Term | None:
    if variable not in free_symbols(term):
        return product((term, variable))
    running = fresh_symbol(variable, term)
    for start in (ZERO, ONE):
        integral = terms.Integral(substitute(term, {variable: running}), running, start, variable)
        value = closed_form(integral, (*ranges.bounds, compare(variable, ">", start)))
        if value and terms.Cases not in node_types(value) and not terms.mentions_infinity(value):
            return value
    return None


def _summed(law: Fact, problem: InferenceProblem) -> Iterator[Term]:
    """A recurrence of the first or second order with constant coefficients."""
    uses = applications(law.statement)
    if (
        len(law.variables) != 1
        or not is_equation(law.statement)
        or len({u.name for u in uses}) != 1
    ):
        return
    (index,), ranges = law.variables, VariableRanges(problem)
    places = [offset(use.arguments[0]) for use in uses]
    if not is_sequence(uses[0].name) or any(base != index for base, _ in places):
        return
    shifts = {
        shift - min(at for _, at in places): use
        for use, (_, shift) in zip(uses, places, strict=True)
    }
    zero, known = gap(law.statement), ranges.known
    pairs = [
        linear_in(zero, shifts[at]) if at in shifts else (ZERO, ZERO)
        for at in map(Fraction, range(3))
    ]
    rest = normalise(write_out(zero, dict.fromkeys(uses, ZERO)))
    c, b, a = (normalise(pair[0]) if pair else zero for pair in pairs)
    if max(shifts) not in (1, 2) or index in free_symbols(total((a, b, c, rest))):
        return
    # Only a recurrence that holds at all its members' indices gives them all by one formula.
    if ranges.has_gap(index) or not all(
        known.show(compare(x, "!=", 0)) for x in (c, b if a == ZERO else a)
    ):
        return
    if a == ZERO:
        ratios = [normalise(-c / b)]
    elif (square := normalise(b**2 - 4 * a * c)) == ZERO:
        ratios = [normalise(-b / (2 * a))] * 2
    elif known.show(compare(square, ">", 0)):
        is_balanced = normalise(a + b + c) == ZERO
        signed = (normalise((sign * call("sqrt", square) - b) / (2 * a)) for sign in (1, -1))
        ratios = [ONE, normalise(c / a)] if is_balanced else [*signed]
    else:
        return
    basis = [ONE if ratio == ONE else ratio**index for ratio in ratios]
    if ratios[1:] and ratios[0] == ratios[1]:
        basis[1] = index * basis[1]
    power = ratios.count(ONE)
    weight = normalise((a + b + c, 2 * a + b, 2 * a)[power])
    if rest != ZERO and not known.show(compare(weight, "!=", 0)):
        return
    formula = _combined(ZERO if rest == ZERO else -rest * index**power / weight, basis, problem)
    members: dict[Term, Term] = {
        use: substitute(formula, {index: use.arguments[0]}) for use in uses
    }
    is_covered = all(
        any(
            ranges.admit({index: use.arguments[0] - at}, free_symbols(use) <= free_symbols(each))
            for _, at in places
        )
        for each in problem.statements
        for use in applications(each)
        if use.name == uses[0].name
    )
    if is_covered and known.prove(compare(write_out(zero, members), "=", 0)):
        yield compare(replace(uses[0], arguments=(index,)), "=", formula)


def _combined(particular: Term, basis: list[Term], problem: InferenceProblem) -> Term:
    taken, parts = [*problem.statements, *problem.formulas], [particular]
    for solution in basis:
        count = sum(x.name.startswith("C_") for x in symbols_of(taken)) + 1
        taken.append(fresh_symbol(Symbol(f"C_{{{count}}}"), *taken))
        parts.append(product((taken[-1], solution)))
    return total(parts)
