r"""Back ends for claims about other things than real numbers.

A claim is of another sort if a `Declared` name bears on it or it holds an `Operation`. The
evaluator declines it, and `judge.stages` and `screen` then hand it to the first row of `BACK_ENDS`
that names one of its sorts or operations. A back end is a module, imported only then, with

    def examine(claim: Claim, inquiry: Inquiry) -> Iterator[Evidence]

It yields ever better evidence, and the judge turns each piece into a judgement that can stand if
the work is stopped there. It may lower the claim to a sort that comes later in the table, or to
real numbers. `Inquiry.ask` has the judge decide a side question. The repair search uses `screen`.

To add an operation, name it in its back end's row, and read and print it in a file of `latex/`.
latex/matrices.py shows the hooks: one on the tokens, and one each for a factor, a mark after a
factor, a product and the printer. Its grammar is on only in formulas that need it.
"""

from collections.abc import Iterator
from importlib import import_module
from typing import NamedTuple

from stepcheck import evaluate
from stepcheck.claims import Claim, Judgement, Reason
from stepcheck.evaluate.sorts import foreign_parts
from stepcheck.latex.complex_marks import COMPLEX_OPERATIONS
from stepcheck.latex.matrices_printing import OPERATIONS as MATRIX_OPERATIONS
from stepcheck.sorts.evidence import (
    Agreement,
    Counterexample,
    Evidence,
    Inquiry,
    Lowered,
    Misfit,
    Obstacle,
)
from stepcheck.terms import Declared, Sort

__all__ = ["examine", "screen"]


class BackEnd(NamedTuple):
    module: str
    sorts: tuple[Sort, ...]
    operations: tuple[str, ...]


_OF_CHANCE = ("occurs", "density", "relative entropy", "multiple")
BACK_ENDS: tuple[BackEnd, ...] = (
    BackEnd("probability", ("random", "event", "brownian"), _OF_CHANCE),
    BackEnd("matrices", ("matrix", "field"), MATRIX_OPERATIONS),
    BackEnd("complex", ("complex", "imaginary unit"), COMPLEX_OPERATIONS),
)


def examine(claim: Claim, inquiry: Inquiry) -> Iterator[Evidence]:
    """Nothing, if the claim is about real numbers or its sort has no back end."""
    parts = foreign_parts(claim)
    found = {part.sort if isinstance(part, Declared) else part.name for part in parts}
    for module, sorts, operations in BACK_ENDS:
        if not found.isdisjoint((*sorts, *operations)):
            yield from import_module(f"{__name__}.{module}").examine(claim, inquiry)
            return


def screen(claim: Claim) -> bool | None:
    """`evaluate.screen` for any sort: False if it fails for certain, True if it seems to hold."""
    if (real := evaluate.screen(claim)) is not None:
        return real
    for piece in examine(claim, Inquiry(_unasked, deep=False, glance=True)):
        if isinstance(piece, Lowered):
            answers = {screen(part) for part in piece.claims}
            if False in answers:
                return False if piece.necessary else None
            return None if None in answers else True
        if isinstance(piece, Counterexample | Misfit):
            return False
        if isinstance(piece, Agreement):
            return True
        if isinstance(piece, Obstacle):
            break
    return None


def _unasked(_: Claim) -> Judgement:
    return Judgement.undecided(Reason.LIMIT, "a glance asks no side questions")
