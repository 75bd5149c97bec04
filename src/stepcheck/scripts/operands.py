"""What a script hands to a rule: LaTeX, a SymPy object, a number or an earlier step."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from stepcheck.latex import to_latex
from stepcheck.scripts.errors import ScriptError
from stepcheck.terms import Term, as_term

_LONGEST_MENTION = 60
_MOST_FORMULAS, _MOST_STEPS = 4, 10
_CITATION = re.compile("⟦(.*?)⟧", re.DOTALL)

Formula: TypeAlias = Any  # str, int, Fraction, a SymPy object or a Step


@dataclass(frozen=True)
class CitedStep:
    """An earlier step as a rule sees it. With no statement, it could not be read or derived."""

    step: str
    statement: Term | None
    assumptions: tuple[Term, ...]
    mention: str = ""


class Citable(ABC):
    """A step, whose statement is worked out only when a rule needs it."""

    @property
    @abstractmethod
    def _key(self) -> str: ...

    @abstractmethod
    def _premise(self) -> CitedStep: ...


Operand: TypeAlias = str | Term | CitedStep


def operand_of(formula: Formula) -> Operand:
    if isinstance(formula, str):
        return checked_text(formula)
    if isinstance(formula, Term | CitedStep):
        return formula
    if isinstance(formula, Citable):
        return formula._premise()
    if isinstance(formula, int | float | Fraction):
        return as_term(Fraction(str(formula)))
    from stepcheck.symbolic import ConversionError, from_sympy

    try:
        return from_sympy(formula)
    except ConversionError as error:
        raise ScriptError(f"expected LaTeX, SymPy or a step: {error}") from None


def checked_text(latex: str) -> str:
    """Outside a raw string Python eats the start of `\\frac`, `\\tau` or `\\beta`."""
    if re.search(r"[\a\b\f\v]|[\t\r][a-z]", latex):
        raise ScriptError(f'{latex!r} has lost a backslash: write it as a raw string, r"..."')
    return latex


def listed(formulas: Formula) -> tuple[Formula, ...]:
    """One formula or several, as a tuple."""
    if formulas is None:
        return ()
    return tuple(formulas) if isinstance(formulas, list | tuple) else (formulas,)


def mention(formula: Formula) -> str:
    """A formula in the reason beside a step. A step has no number yet, so its key stands in."""
    if isinstance(formula, Citable):
        return f"⟦{formula._key}⟧"
    operand = operand_of(formula)
    latex = to_latex(operand) if isinstance(operand, Term) else str(operand)
    return f"${latex}$" if len(latex) <= _LONGEST_MENTION else "the stated formula"


def with_citations(text: str, name: Callable[[str], str | None]) -> str:
    return _CITATION.sub(lambda found: name(found[1]) or found[0], text)


def mentions(formulas: Formula) -> str:
    names = list(dict.fromkeys(map(mention, listed(formulas))))
    if not names:
        raise ScriptError("the rule is missing a formula")
    most = _MOST_STEPS if all(map(_CITATION.fullmatch, names)) else _MOST_FORMULAS
    if len(names) > most:
        names[most - 1 :] = [f"{len(names) - most + 1} more"]
    return f"{', '.join(names[:-1])} and {names[-1]}" if names[1:] else names[0]
