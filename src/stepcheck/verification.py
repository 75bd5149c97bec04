"""`verify`: one claim, as a user states it, to one record."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from typing import Any

from stepcheck import workers
from stepcheck.claims import Claim, Judgement, Verdict
from stepcheck.latex import to_latex
from stepcheck.posing import NORMAL_LETTERS, Posed, Unreadable, plain, pose
from stepcheck.records import Finding, Record
from stepcheck.terms import PI, Call, Term, call, children, rewrite

_LEIBNIZ = re.compile(r"\\frac\{\s*d(\s*[A-Za-z]\s*)\}\{\s*d(\s*[A-Za-z]\s*)\}")


def verify(claim: Any, assume: Iterable[Any] = (), timeout: float = 3) -> Record:
    r"""Judge a claim, given as LaTeX or as a SymPy relation, within `timeout` seconds.

    Each assumption is a condition (`x > 0`, `n \in \mathbb{Z}`), a definition (`f(x) = x^2`), or
    names the normal distribution (`N = normal_cdf`, `\varphi = normal_pdf`). A formula that cannot
    be read gives the verdict `unread`, never an exception.
    """
    if not isinstance(timeout, Real):
        raise TypeError(f"timeout must be a number of seconds, not {timeout!r}")
    assumptions: list[str | Term] = []
    try:
        claim, assumptions = plain(claim, assume)
    except Unreadable as error:
        judgement = Judgement(Verdict.UNREAD, str(error))
    else:
        judgement = workers.decide_by(_stages, claim, assumptions, timeout=timeout)
    return Record(
        source="claim",
        id="claim",
        claim=_text(claim),
        verdict=judgement.verdict,
        method=judgement.method,
        finding=_finding(judgement),
        counterexample=judgement.counterexample,
        values=judgement.values,
        holds_if=judgement.holds_if,
        failed=not judgement.verdict.accepted,
        assumptions=tuple(map(_text, assumptions)),
    )


def _text(formula: object) -> str:
    return to_latex(formula) if isinstance(formula, Term) else str(formula)


def _finding(judgement: Judgement) -> Finding | None:
    if judgement.verdict is not Verdict.REFUTED:
        return None
    return Finding.ASSUMPTION if judgement.holds_if else Finding.ERRATUM


def _stages(claim: str | Term, assumptions: list[str | Term]) -> Iterator[Judgement]:
    """The judge's stages, but no refutation stands if the same ink can be read as a true claim."""
    # Only the workers need these loaded.
    from stepcheck.evaluate import screen
    from stepcheck.judge import judge, stages

    try:
        posed = pose(claim, assumptions)
        usual = posed.usual()
    except Unreadable as error:
        yield Judgement(Verdict.UNREAD, str(error))
        return
    unrivalled = False
    for judgement in stages(usual):
        if judgement.verdict is Verdict.REFUTED and not unrivalled:
            for other, hint in _rivals(posed, usual, assumptions):
                if screen(other) and judge(other, deep=False).verdict is not Verdict.REFUTED:
                    yield Judgement(Verdict.UNDECIDED, f"needs context: {hint}")
                    return
            unrivalled = True
        if "i" in (judgement.counterexample or ()):
            judgement = replace(judgement, method=f"{judgement.method}; i is a real variable")
        yield judgement


def _rivals(
    posed: Posed, usual: Claim, assumptions: list[str | Term]
) -> Iterator[tuple[Claim, str]]:
    for other in posed.others():
        yield other, f"it fails as usually read, but holds if read as ${to_latex(other.statement)}$"
    if (
        "cot" in posed.text
        and (continuous := rewrite(usual.statement, _continuous_arccot)) != usual.statement
    ):
        hint = r"it fails if arccot is odd, but holds if arccot takes values from 0 to $\pi$"
        yield replace(usual, statement=continuous), hint
    if posed.statement is not None:
        return
    if (steady := replace(posed, steady=True).usual()) != usual:
        yield steady, "it fails if a letter varies with its subscript, but holds if it is constant"
    notation, compact = posed.notation, "".join(posed.text.replace(r"\left", "").split())
    letters = [
        letter
        for letter in NORMAL_LETTERS
        if letter not in {*notation.known, *posed.definitions} and _is_called(letter, compact)
    ]
    with suppress(Unreadable):
        if letters:
            declarations = [f"{letter} = {NORMAL_LETTERS[letter]}" for letter in letters]
            listed = " and ".join(f'"{declaration}"' for declaration in declarations)
            hint = f"it holds for the normal distribution; if that is meant, assume {listed}"
            yield pose(posed.text, [*assumptions, *declarations]).usual(), hint
    if (quotient := _LEIBNIZ.sub(r"\\frac{{d}\1}{{d}\2}", posed.text)) != posed.text:
        with suppress(Unreadable):
            hint = "it fails as a derivative, but holds if d is a factor"
            yield pose(quotient, assumptions).usual(), hint
    for letter in notation.functions:
        with suppress(Unreadable):
            if len(letter) == 1 and letter not in "fgh":
                rest = {
                    name: inputs for name, inputs in notation.functions.items() if name != letter
                }
                product = replace(posed, notation=replace(notation, functions=rest)).usual()
                yield product, f"it fails if {letter} is a function, but holds if it is a factor"


def _continuous_arccot(node: Term) -> Term:
    is_arccot = isinstance(node, Call) and node.name == "acot"
    return PI / 2 - call("atan", *children(node)) if is_arccot else node


def _is_called(letter: str, text: str) -> bool:
    """Whether the letter stands before a bracket, other than as the end of a command."""
    for before in text.replace("'", "").split(letter + "(")[:-1]:
        command = before.rpartition("\\")[2]
        if letter[0] == "\\" or "\\" not in before or not (command + letter).isalpha():
            return True
    return False
