"""A claim about a sample of any size, for a few small sizes."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress, islice, product

from stepcheck import terms
from stepcheck.sorts.probability.expansion import NoExpansion, tidy, truth, whole
from stepcheck.sorts.probability.model import RandomModel, split
from stepcheck.sorts.probability.problem import RandomProblem, with_bearing_facts
from stepcheck.terms import Symbol, Term

_SIZES = (2, 3, 4)
_MOST_INSTANCES = 4
_LONGEST_SUM = 12


def instances(problem: RandomProblem) -> Iterator[RandomProblem]:
    """The problem for a few small samples, with every sum over them written out."""
    model = problem.model
    nodes = [node for part in problem.parts for node in terms.subterms(part)]
    sums = [n for n in nodes if isinstance(n, terms.Sum | terms.Product) and model.members(n)]
    ends = [end for node in sums for end in (node.lower, node.upper)]
    ends += (
        n.condition
        for n in nodes
        if isinstance(n, terms.Extremum) and n.condition and model.members(n)
    )
    free = frozenset[Symbol]().union(*map(terms.free_symbols, problem.parts))
    counts = sorted(free & frozenset[Symbol]().union(*map(terms.free_symbols, ends)), key=repr)
    if any(map(model.entry, counts)):
        return
    indices = sorted(_indices(problem.statement, model) - {*counts}, key=repr)
    choices = product(*[_SIZES] * len(counts), *[(1, 2)] * len(indices))
    ranked = sorted(choices, key=lambda each: (max(each, default=0), -len({*each[len(counts) :]})))
    found = (
        _instance(problem, dict(zip((*counts, *indices), each, strict=True)), counts)
        for each in ranked
    )
    yield from islice(filter(None, found), _MOST_INSTANCES)


def _indices(term: Term, model: RandomModel) -> frozenset[Symbol]:
    letters = (terms.free_symbols(x) for x in model.members(term))
    return terms.free_symbols(term) & frozenset[Symbol]().union(*letters)


def _instance(
    problem: RandomProblem, sizes: dict[Symbol, int], counts: list[Symbol]
) -> RandomProblem | None:
    model = problem.model
    values: dict[Symbol, Term] = {letter: terms.as_term(size) for letter, size in sizes.items()}
    statement = _unrolled(terms.substitute(problem.statement, values), model)
    members = (split(x.name)[1] for x in model.mentioned(statement) if isinstance(x, Symbol))
    numbers = sorted({*(n for each in members for i in each if (n := whole(i)) is not None), 1})
    general = [(f, sorted(_indices(f, model) - {*counts}, key=repr)) for f in problem.facts]
    running = {i for _, own in general for i in own}
    facts: list[Term] = []
    for fact, own in general:
        if not own:
            if not (letters := terms.free_symbols(fact)) & running - sizes.keys():
                facts.append(_unrolled(terms.substitute(fact, values), model))
            elif not letters <= running | {*counts}:
                indexed = (
                    terms.substitute(fact, dict.fromkeys(running, terms.as_term(n)))
                    for n in numbers
                )
                facts += (terms.substitute(each, values) for each in indexed)
            continue
        # What is said of `X_i` is said of every member, and of `X_i` and `X_j`, of every two.
        for choice in product(numbers, repeat=len(own)):
            if len({*choice}) == len(choice):
                chosen = {**values, **dict(zip(own, map(terms.as_term, choice), strict=True))}
                facts.append(_unrolled(terms.substitute(fact, chosen), model))
    if any(truth(tidy(fact)) is False for fact in facts):
        return None
    kept = tuple(dict.fromkeys(fact for fact in facts if truth(tidy(fact)) is None))
    point = {letter.name: str(size) for letter, size in sizes.items()}
    return with_bearing_facts(replace(problem, statement=statement, facts=kept, point=point))


def _unrolled(term: Term, model: RandomModel) -> Term:
    if isinstance(term, terms.Extremum) and model.members(term):
        points = [{term.variable: terms.as_term(at)} for at in range(-1, _LONGEST_SUM)]
        answers = [truth(tidy(terms.substitute(term.condition or term, at))) for at in points]
        if term.kind not in ("max", "min") or None in answers or answers[0] or answers[-1]:
            raise NoExpansion("the range of an extreme value is not known")
        parts = (terms.substitute(term.body, at) for at in compress(points, answers))
        return terms.call(term.kind, *(_unrolled(part, model) for part in parts))
    if not isinstance(term, terms.Sum | terms.Product):
        return terms.map_children(term, lambda child: _unrolled(child, model))
    lower, upper = whole(tidy(term.lower)), whole(tidy(term.upper))
    if lower is None or upper is None or upper - lower > _LONGEST_SUM:
        if model.members(term):
            raise NoExpansion("a sum of random terms is too long to write out")
        return terms.map_children(term, lambda child: _unrolled(child, model))
    parts = (
        terms.substitute(term.body, {term.variable: terms.as_term(at)})
        for at in range(lower, upper + 1)
    )
    written = [_unrolled(part, model) for part in parts]
    return terms.total(written) if isinstance(term, terms.Sum) else terms.product(written)
