"""Which parts under an expectation are random, and which may be taken out of it."""

from dataclasses import dataclass

from stepcheck import terms
from stepcheck.infer.indexed_functions import is_sequence
from stepcheck.infer.problem import InferenceProblem, node_types
from stepcheck.infer.prolongation import offset
from stepcheck.meaning.spellings import as_member, spelling_of
from stepcheck.terms import Apply, Declared, Expectation, Relation, Symbol, Term, free_symbols


@dataclass(frozen=True)
class Randomness:
    declared: frozenset[Symbol] | None = None  # with no declaration, any letter may be random
    outside: frozenset[Symbol] = frozenset()  # those that stand beside an expectation

    def varies(self, part: Term, mean: Expectation) -> bool:
        """Given the present, only later members of a sequence are random. Among dated letters, an
        undated one that also stands outside is a parameter.
        """
        if isinstance(part, Apply) and not is_sequence(part.name):
            return not all(_is_known(argument, mean) for argument in part.arguments)
        if not isinstance(part, Symbol | Apply):
            bound = isinstance(part, terms.Binder | Expectation) and bool(free_symbols(part))
            return bound or any(self.varies(child, mean) for child in terms.children(part))
        if _is_known(part, mean):
            return False
        if not isinstance(part, Symbol):
            return True
        if self.declared is not None:
            return part in self.declared
        is_dated = any(map(_date, terms.subterms(mean.body)))
        return not is_dated or bool(_date(part)) or part not in self.outside


def randomness(problem: InferenceProblem) -> Randomness:
    holders = (each for each in problem.statements if Expectation in node_types(each))
    return Randomness(random_letters(problem), frozenset().union(*map(_outside, holders)))


def _date(node: Term) -> Term | None:
    """The index of `c_{t+1}` or `S_T`."""
    if isinstance(node, Apply):
        return node.arguments[-1] if is_sequence(node.name) else None
    member = as_member(node) if isinstance(node, Symbol) else None
    letters = free_symbols(member.indices[-1]) if member else frozenset()
    return (
        member.indices[-1] if member and {x.name for x in letters} & {"t", "T", "s", "n"} else None
    )


def _is_known(node: Term, mean: Expectation) -> bool:
    label = mean.given or mean.measure
    if not label or (date := _date(node)) is None:
        return False
    base, shift = offset(date)
    return shift <= 0 and base in (Symbol(label), Symbol(spelling_of(label).subscript))


def random_letters(problem: InferenceProblem) -> frozenset[Symbol] | None:
    found = [
        statement.subject if isinstance(statement, Declared) else statement.left
        for statement in problem.statements[1:]
        if (isinstance(statement, Declared) and statement.sort in ("random", "brownian"))
        or (isinstance(statement, Relation) and statement.operator == "sim")
    ]
    stems = {getattr(each, "name", "").partition("_")[0] for each in found}
    # What an equation ties to a random letter may be random as well.
    letters = {x for x in problem.symbols if x.name.partition("_")[0] in stems}
    for statement in problem.statements[1:] * 2:
        if isinstance(statement, Relation) and statement.operator == "=":
            bare = _outside(statement)
            if statement.left in bare and not letters.isdisjoint(bare - {statement.left}):
                letters |= free_symbols(statement.left)
            elif not letters.isdisjoint(bare):
                letters |= bare
    return frozenset(letters) if found else None


def _outside(term: Term) -> frozenset[Symbol]:
    if isinstance(term, Expectation):
        return frozenset()
    if Expectation not in node_types(term):
        return free_symbols(term)
    return frozenset().union(*map(_outside, terms.children(term)))
