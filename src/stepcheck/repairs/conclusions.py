"""Edits after which a conclusion may follow from its premises. This runs in a worker.

With the premises solved and put in, a conclusion is an identity, which the usual search can mend.
That looks at one solution of the premises, so each proposal must still be shown to follow.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from stepcheck import infer
from stepcheck.claims import Claim, Judgement
from stepcheck.infer import reading
from stepcheck.infer.elimination import Branch, branches
from stepcheck.infer.grounding import grounded, prepared
from stepcheck.infer.known_functions import matched
from stepcheck.infer.linear_equations import general_solutions
from stepcheck.infer.problem import is_plain
from stepcheck.latex.tokens import tokenize
from stepcheck.meaning.posing import Posed
from stepcheck.meaning.understanding import Understanding, understand
from stepcheck.repairs.best_first import propose
from stepcheck.repairs.differences import applied
from stepcheck.repairs.fixes import Fix, Proposal, Replacement, Request, Slip
from stepcheck.terms import (
    Add,
    Relation,
    Term,
    by_name,
    compare,
    free_symbols,
    is_equation,
    symbols_of,
)

_LOST_ROOT = 1.2  # a little dearer than a wrong sign


def propose_conclusions(posed: Posed, seconds: float) -> list[Proposal]:
    usual = posed.understood()
    model = infer.Model(usual.context, _premises(usual))

    solution = _closed_form(usual)

    def meant(tree: Term) -> Term:
        return understand(tree, posed.context, posed.premises).claim.statement

    def to_claims(tree: Term) -> list[Claim]:
        if solution is None:
            return model.claims(meant(tree))
        branch, left, printed = *solution, posed.statement
        if not is_equation(tree) or not is_equation(printed) or tree.left != printed.left:
            return []
        return [branch.claim(compare(left, "=", tree.right))]

    def says_something(proposal: Proposal) -> bool:
        edited = replace(posed, stated=proposal.fix.text).statement
        return model.among(()).test(meant(edited)) is not infer.Outcome.HOLDS

    letters = tuple(by_name(symbols_of(posed.premises)))
    request = Request(posed.text, posed.notation, to_claims, None, letters, 3, math.inf, 1, seconds)
    found: list[Proposal] = []
    with suppress(infer.OutOfReach):
        found = [*filter(says_something, propose(request)[1])]
    return [*found[:1], *_with_both_signs(posed), *found[1:]]


def following(posed: Posed) -> Iterator[Judgement]:
    usual = posed.understood()
    return infer.stages(usual.claim.statement, _premises(usual), usual.context, deep=False)


def _closed_form(usual: Understanding) -> tuple[Branch, Term] | None:
    """The value of the left side, if the premises are linear equations that can be integrated."""
    goal = usual.claim.statement
    if not is_equation(goal) or is_plain(goal.left) or not is_plain(goal.right):
        return None
    with suppress(infer.OutOfReach):
        stated = prepared(reading.posed(goal, _premises(usual), usual.context), usual.context)
        solved = general_solutions(matched(stated))
        if solved and is_equation(same := solved.conclusion) and is_plain(same):
            branch = next(branches(grounded(solved).facts, free_symbols(goal)), None)
            if branch and not branch.equations and same.right == goal.right:
                return branch, same.left
    return None


def _premises(usual: Understanding) -> list[infer.Premise]:
    return [infer.Premise(f"({at})", each) for at, each in enumerate(usual.premises, 1)]


def _with_both_signs(posed: Posed) -> Iterator[Proposal]:
    """A lost root: `\\pm` in the place of a sign on the right side, or before all of it."""
    text, tree = posed.text, posed.statement
    if not isinstance(tree, Relation) or tree.operator != "=" or not tree.right.span:
        return
    start = tree.right.span[0]
    spans = [
        (token.start, token.end)
        for token in tokenize(text)
        if token.text in ("+", "-") and token.start >= start
        if token.start == start or text[token.end :].lstrip().startswith(r"\sqrt")
    ]
    if not isinstance(tree.right, Add) and text[start] not in "+-":
        spans.append((start, start))
    for span in spans:
        change = Replacement(span, r"\pm" if text[span[1]].isspace() else r"\pm ")
        fix = Fix(applied(text, [change]), (change,), Slip.SIGN, _LOST_ROOT)
        yield Proposal(fix, (), frozenset((1,)), likely=False)
