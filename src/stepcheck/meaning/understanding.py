"""From a tree and its context to the claim that the judge is asked. All three ways in come here.

The steps are: give each member of a sequence one spelling; write the definitions out, and let
whatever an equation ties to an operator's variable vary; then make unknown functions and sequences
of the letters that are written as such.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from stepcheck.claims import Claim
from stepcheck.latex import to_latex
from stepcheck.latex.name_parts import spelling_of
from stepcheck.latex.usual_letters import RUNNING
from stepcheck.meaning.assumed import with_definitions
from stepcheck.meaning.conjugates import with_conjugates
from stepcheck.meaning.constraints import Constraints, is_constraint
from stepcheck.meaning.context import Context
from stepcheck.meaning.conventions import as_exponential, with_boundary_terms
from stepcheck.meaning.coordinates import in_new_variables
from stepcheck.meaning.definitions import Definition, definition_in
from stepcheck.meaning.dependence import with_functions
from stepcheck.meaning.differentials import as_slopes, has_differentials, with_total_differentials
from stepcheck.meaning.expansion import Expansion
from stepcheck.meaning.guesses import Guess, Guesses
from stepcheck.meaning.increments import with_named_increments
from stepcheck.meaning.matrices import with_entries
from stepcheck.meaning.member_slopes import with_member_slopes
from stepcheck.meaning.names import operator_variables, unknowns
from stepcheck.meaning.sequences import unrolled, with_one_spelling, with_paths, with_sequences
from stepcheck.terms import (
    ZERO,
    Apply,
    Declared,
    Derivative,
    Differential,
    Divide,
    Evaluated,
    Indexed,
    Member,
    Relation,
    Symbol,
    Term,
    conjuncts,
    free_symbols,
    map_children,
    operators,
    remembered,
    rewrite,
    subterms,
)

_GROWTH = 60  # nodes that writing out may add before the reading is too long to show


@dataclass(frozen=True)
class Understanding:
    """`context` has the claim's assumptions, and the arguments of each function that was found.

    `guesses` are the points that the formula left open, and that made a difference.
    """

    printed: Term
    claim: Claim
    premises: tuple[Term, ...]
    context: Context
    guesses: tuple[Guess, ...] = ()

    @property
    def read_as(self) -> str:
        return reading_of(self.printed, self.claim.statement)

    @property
    def vanishing(self) -> list[Derivative]:
        return vanishing_derivatives(self.claim.statement)


def reading_of(printed: Term, meant: Term) -> str:
    """The claim in unambiguous LaTeX: with everything written out, unless that buries it."""
    if meant is printed:
        return to_latex(meant)
    sizes = [sum(1 for _ in subterms(term)) for term in (printed, meant)]
    return to_latex(meant if sizes[1] <= 2 * sizes[0] + _GROWTH else printed)


def vanishing_derivatives(statement: Term) -> list[Derivative]:
    """Those that are 0 only because every letter in them is taken for a constant."""
    return [
        node
        for node in (subterms(statement) if operators(statement) else ())
        if isinstance(node, Derivative) and unknowns(node.body)
        if node.variable not in free_symbols(node.body)
    ]


def understand(
    statement: Term,
    context: Context,
    premises: Sequence[Term] = (),
    *,
    unusual: frozenset[Guess] = frozenset(),
    variable: Symbol | None = None,
) -> Understanding:
    """Raises `Meaningless`. `variable` is what a prime differentiates by, if that is known.

    The `premises` get the same spellings as the statement, but are not put into it.
    """
    stated = [statement, *premises]
    if context.declared("complex", "imaginary unit"):
        stated, context = with_conjugates(stated, context)
    facts = [part for fact in context.assumptions for part in conjuncts(fact)]
    if Declared in map(type, facts):
        stated, facts = with_entries(stated, facts)
    if "e" in context.notation.plain:
        stated, facts = ([rewrite(p, as_exponential) for p in parts] for parts in (stated, facts))
    parts = [*stated, *facts]
    tied = any(map(operators, parts)) and any(getattr(p, "operator", "") == "=" for p in parts[1:])
    if not (context.definitions or tied) and all(map(_is_plain, parts)):
        return Understanding(statement, Claim(stated[0], tuple(facts)), tuple(stated[1:]), context)
    guesses, count = Guesses(unusual), len(stated)
    parts = unrolled(with_one_spelling(with_named_increments([*stated, *facts])))
    facts = as_slopes(parts[count:], parts[:count], context.brownian)
    parts = [*map(with_boundary_terms, parts[:count]), *facts]
    parts = in_new_variables(parts, {*context.definitions, *context.notation.plain})
    stated, facts = parts[:count], parts[count:]
    stated, facts, shown = with_definitions(stated, facts, context, guesses, variable)
    defined = _defined_letters(stated)
    derive = Expansion(defined, guesses, variable, context.notation, derived_only=True)
    stated = [_before_functions(derive(part), defined, context) for part in stated]
    # Which premises a derivative sees is for inference to say, but an integral sees them all.
    tying = [each for each in stated[1:] if is_constraint(each) and not _is_explicit(each, defined)]
    # A formula for a function holds for all its arguments, and ties no letters together.
    tying = [each for each in tying if not isinstance(each.left, Apply)]
    stated = list(map(Constraints(tying, guesses, derivatives=False).along, stated))
    parts = unrolled(with_one_spelling([*stated, *facts]))
    for at in range(count):
        parts[at], ranges = with_member_slopes(parts[at])
        parts += ranges
    parts = with_sequences(with_paths(parts, count, guesses), context.sequences)
    plain = context.notation.plain | {definition.key for definition in defined}
    parts = with_functions(parts, replace(context.notation, plain=plain), guesses)
    # A letter that was written out is no equation between the functions in its value.
    parts[count:] = (fact for fact in parts[count:] if not _defines(fact, shown, parts[:count]))
    if not premises and not context.brownian and any(map(has_differentials, parts)):
        parts = with_total_differentials(parts, guesses)
    if _is_congruence(parts[0]) and guesses.takes(Guess.INTEGERS):
        parts += (Member(each, "integers") for each in sorted(free_symbols(parts[0]), key=str))
    claim = Claim(parts[0], tuple(dict.fromkeys(parts[count:])))
    found = _with_signatures(replace(context, assumptions=claim.assumptions, definitions={}), parts)
    return Understanding(statement, claim, tuple(parts[1:count]), found, tuple(guesses.met))


@remembered
def _is_plain(term: Term) -> bool:
    """Whether it holds nothing but unrelated letters, with at most a number for a subscript.

    An operator is plain if it shows its variable in its body.
    """
    for node in subterms(term):
        if isinstance(node, Apply | Indexed | Differential) or _is_congruence(node):
            return False
        if isinstance(node, Derivative | Evaluated) and node.variable not in free_symbols(
            node.body
        ):
            return False
        if isinstance(node, Evaluated) and len(free_symbols(node.body)) > 1:
            return False
        if isinstance(node, Symbol):
            own = spelling_of(node.name)
            if (
                own.primes
                or own.dots
                or own.label
                or not (own.subscript or "0").isdigit()
                or " " in own.stem
            ):
                return False
    return True


def _defines(fact: Term, letters: Sequence[Term], stated: Sequence[Term]) -> bool:
    if not isinstance(fact, Relation) or fact.left not in letters:
        return False
    calls = any(isinstance(node, Apply) for node in subterms(fact.right))
    return calls and not any(fact.left in free_symbols(part) for part in stated)


def _is_congruence(statement: Term) -> bool:
    return isinstance(statement, Member) and isinstance(statement.element, Divide)


def _defined_letters(stated: Sequence[Term]) -> list[Definition]:
    """The letters that premises define. A derivative of one is that of its formula."""
    variables = operator_variables(stated)
    found = (definition_in(premise, variables, {}) for premise in stated[1:])
    spelled = ((each, spelling_of(each.key)) for each in found if each and not each.parameters)
    return [each for each, name in spelled if not (name.primes or name.dots)]


def _is_explicit(equation: Relation, defined: Sequence[Definition]) -> bool:
    return any({each.name, each.value} == {equation.left, equation.right} for each in defined)


def _before_functions(term: Term, defined: Sequence[Definition], context: Context) -> Term:
    """A derivative by the value of a function needs the formula that it acts on at once."""
    if not defined or not operators(term):
        return term
    if isinstance(term, Derivative):
        name = spelling_of(term.variable.name)
        if name.dots or name.primes or context.notation.functions.get(name.name):
            return Expansion(defined, notation=context.notation)(term)
    return map_children(term, lambda child: _before_functions(child, defined, context))


def _with_signatures(context: Context, parts: Sequence[Term]) -> Context:
    """An undeclared function or sequence calls its own the first variables that it takes.

    The `a` of `f(a) = 0` is a point: no usual variable, and nowhere else in its formula.
    """
    functions, sequences = dict(context.notation.functions), dict(context.sequences)
    for part in (*parts[1:], parts[0]):
        calls = [node for node in subterms(part) if isinstance(node, Apply | Indexed)]
        outside = rewrite(part, lambda node: ZERO if isinstance(node, Apply | Indexed) else node)
        variables = RUNNING | {each.name for each in free_symbols(outside)}
        for node in calls:
            table = functions if isinstance(node, Apply) else sequences
            own = Definition(node, node).parameters
            varied = isinstance(node, Apply) and any(node.orders) and len(calls) > 1
            if (
                own
                and not table.get(node.name)
                and (varied or all(p.name in variables for p in own))
            ):
                table[node.name] = own
    notation = replace(context.notation, functions=functions)
    return replace(context, notation=notation, sequences=sequences)
