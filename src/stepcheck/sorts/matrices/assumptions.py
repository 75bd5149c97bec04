"""Sort an assumption by how it is met: as a definition, by a structure, or by a search."""

from stepcheck import terms
from stepcheck.sorts.matrices.expressions import (
    DERIVATIVES,
    MIRRORED,
    Expression,
    Formula,
    MatrixRelation,
    Op,
    links_of,
    parts_of,
)
from stepcheck.sorts.matrices.problem import MatrixProblem
from stepcheck.terms import Apply, Term


def assume(problem: MatrixProblem, fact: Term, formula: Formula) -> None:
    is_equation = isinstance(formula, MatrixRelation) and formula.operator == "="
    if is_equation and formula not in problem.built_in and _define(problem, links_of(formula)[0]):
        return
    parts = list(parts_of(formula))
    summed = {part.detail for part in parts if part.op in (Op.SERIES, Op.REPEATED)}
    indices = (index for part in parts if part.op is Op.LETTER for index in part.arguments)
    if formula not in problem.built_in and any(problem.letters_in(i) - summed for i in indices):
        problem.doubt = "what is assumed of a sequence was used for one member only"
    is_plain = not any(isinstance(node, Apply | terms.Operation) for node in terms.subterms(fact))
    is_plain &= all(each.name in problem.letters for each in terms.free_symbols(fact))
    if is_plain and all(problem.is_number(p) and p.op is not Op.SIZE for p in parts):
        problem.real_facts.append(fact)
    problem.facts.append(formula)


def _define(problem: MatrixProblem, link: MatrixRelation) -> bool:
    """Under a derivative, only a letter on the left varies with its formula."""
    moves = any(part.op in DERIVATIVES for part in parts_of(problem.statement))
    for side, value in ((link.left, link.right), (link.right, link.left))[: 2 - moves]:
        if side.op is Op.INVERSE:
            side, value = side.arguments[0], Expression(Op.INVERSE, (value,), side.rows, side.rows)
        if side.op is not Op.LETTER or side.arguments or side.detail in problem.definitions:
            continue
        letter = problem.letters[side.detail]
        others = [problem.letters[name] for name in problem.letters_in(value)]
        # A symmetric letter may be defined by symmetric ones. Else one of the others is solved for.
        inherits = letter.structure <= MIRRORED and all(
            problem.is_number(each) or each.structure for each in others
        )
        is_free = not (letter.integer or letter.moves) and (not letter.structure or inherits)
        if is_free and side.detail not in problem.letters_in(value):
            problem.definitions[side.detail], letter.structure = value, set()
            problem.built_in = [f for f in problem.built_in if side.detail not in _letters_of(f)]
            return True
    return False


def _letters_of(formula: Formula) -> set[str]:
    return {part.detail for part in parts_of(formula) if part.op is Op.LETTER}
