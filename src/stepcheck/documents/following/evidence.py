"""The features of an equation that one edit would make follow from its premises."""

import math
from collections.abc import Sequence

from stepcheck.documents import alarms
from stepcheck.documents.alarms.measures import one_sided
from stepcheck.documents.context import Study
from stepcheck.documents.following.candidates import Candidate
from stepcheck.documents.following.equations import Equation
from stepcheck.documents.following.question import Line, Mending, Question
from stepcheck.documents.following.unwritten import Unwritten
from stepcheck.meaning.names import has_operator, is_name, unknowns
from stepcheck.repairs import Slip
from stepcheck.repairs.ito import restores_ito_term
from stepcheck.terms import ZERO, Relation

_FRESH = 12  # formulas
_ONE_TOKEN = (Slip.SIGN, Slip.NUMBER, Slip.EXPONENT, Slip.SYMBOL)
# What the lines after it and the judge could yet add.
BEST_CASE = {"later line needs the fix": 1}


def of_mending(
    study: Study,
    equation: Equation,
    question: Question,
    used: Sequence[Candidate],
    mending: Mending,
) -> alarms.Evidence:
    statement, fix = equation.statement, mending.fix
    printed = question.conclusion.read() or Relation("=", *equation.terms)
    mended = Line(fix.text, question.conclusion.notations).read() or printed
    before, after = unknowns(printed), unknowns(mended)
    known = frozenset().union(*(unknowns(term) for each in used for term in each.equation.terms))
    unmatched = (before ^ after) - known
    if not used:
        unmatched = one_sided(printed) - one_sided(mended)
    here, uncited = statement.situation, [each for each in used if not each.cited]
    lettered = before != after or fix.kind is Slip.SYMBOL
    is_next_row = any(_is_next_row(each.equation, equation) for each in used)
    since = min((equation.position - each.equation.position for each in used), default=0)
    is_named = is_name(printed.left) and not equation.first and len(uncited) == len(used)
    replaced = "".join(question.conclusion.text[slice(*span)] for span, _ in fix.changes)
    sides = equation.first, equation.last
    found = alarms.of_line(study, statement, sides, printed, question.context.assumptions)
    found |= alarms.of_edit(study, statement, printed, mended, fix, mending.work, unmatched)
    found |= {"deriving words": 1, "supposing words": 0} if equation.is_implied else {}
    found |= {"inserts letters": 0, "inserts much": 0} if restores_ito_term(fix) else {}
    return found | {
        "has premises": bool(used),
        "next row": is_next_row,
        # A new model differs from the last by a term or a factor, and a pair stands together.
        "miscopies a premise": bool(used)
        and not (mending.work or is_next_row)
        and fix.kind in _ONE_TOKEN
        and fix.cost <= 2,
        "further premises": max(len(used) - 1, 0),
        "premise is cited": any(each.cited for each in used),
        "nearest premise": math.log2(min((each.distance for each in used), default=1)),
        "farthest premise": math.log2(max((each.distance for each in uncited), default=1)),
        # A name may have been given to another model since.
        "formulas since the premise": math.log2(max(since / _FRESH, 1)) if is_named else 0,
        "moves past an operator": fix.kind is Slip.REACH and has_operator(printed),
        "premise out of scope": not all(here.sees(e.equation.statement.situation) for e in uncited),
        "premise in another part": any(
            here.is_apart_from(each.equation.statement.situation) for each in uncited
        ),
        "unwritten premise": any(isinstance(each.equation, Unwritten) for each in used),
        "later line needs the fix": question.only_algebra,
        "only a later line": question.only_algebra,
        "mended by a zero": lettered and any(_sets_to_zero(each.equation) for each in used),
        # A premise may give the letter just that value.
        "letter for a number": bool(used and after - before) and replaced.strip().isdigit(),
        "gains a letter": bool(used and after - before),
        "loses a letter": mending.loses_letter,
        "nothing left free": not (mending.varies or is_next_row),
        "edit under an operator": mending.sampled,
        "names a side": any(map(is_name, equation.terms)),
        "operator": not used and has_operator(printed),
        "constant side": not used and not all(map(unknowns, equation.terms)),
        "solving words": not used and found.features.get("solving words", 0),
    }


def _sets_to_zero(premise: Equation) -> bool:
    """With a letter that is 0, many a line becomes `0 = 0`."""
    return ZERO in premise.terms and any(map(is_name, premise.terms))


def _is_next_row(premise: Equation, line: Equation) -> bool:
    """Whether no word stands between them."""
    between = line.statement.situation.before.rpartition("$")[2]
    return premise.position + 1 == line.position and not any(map(str.isalpha, between))
