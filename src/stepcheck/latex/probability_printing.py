"""How the operations and declarations of probability are written."""

from collections.abc import Callable

from stepcheck.latex.laws import LAWS
from stepcheck.terms import Declared, Operation, Term

_FORMS = {
    "occurs": "{0}",
    "entropy": "H({all})",
    "differential entropy": "h({all})",
    "jointly": "{all}",
    "given": r"{0} \mid {rest}",
    "relative entropy": r"D_{{\mathrm{{KL}}}}({0} \,\|\, {1})",
    "characteristic": r"\varphi_{{{0}}}({1})",
    "multiple": r"{1} \cdot \left({0}\right)",
}


def written(term: Operation | Declared, show: Callable[[Term], str]) -> str | None:
    """None for what belongs to another sort."""
    if isinstance(term, Declared):
        return _declaration(term, show) if term.sort == "random" else None
    parts = [show(argument) for argument in term.arguments]
    if term.name in _FORMS:
        return _FORMS[term.name].format(*parts, all=", ".join(parts), rest=", ".join(parts[1:]))
    if term.name in LAWS:
        return f"{_law_name(term.name)}({', '.join(parts)})"
    if term.name == "independent":
        return r" \perp ".join(parts)
    match term:
        case Operation("density", (Operation(name, parameters), _)) if name in LAWS:
            return f"{_law_name(name)}({parts[1]}; {', '.join(map(show, parameters))})"
        case Operation("density"):
            return f"f_{{{parts[0]}}}({parts[1]})"
    return None


def _law_name(operation: str) -> str:
    spelling = LAWS[operation].spellings.split()[0]
    return r"\mathcal{N}" if spelling == "Normal" else rf"\operatorname{{{spelling}}}"


def _declaration(term: Declared, show: Callable[[Term], str]) -> str:
    subject, parameters = term.subject, term.parameters
    if isinstance(subject, Operation) and subject.name == "independent":
        given = ", ".join(map(show, parameters))
        return show(subject) + (rf" \mid {given}" if given else "")
    marks = {each.name: each for each in parameters if isinstance(each, Operation)}
    for name in marks.keys() & LAWS.keys():
        sign = r"\overset{iid}{\sim}" if "iid" in marks else r"\sim"
        return f"{show(subject)} {sign} {show(marks[name])}"
    word = next((name for name in ("iid", "independent members") if name in marks), "random")
    return rf"{show(subject)} = \text{{{word.split()[0]}}}"
