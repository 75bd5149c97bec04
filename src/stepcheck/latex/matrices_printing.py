"""How the operations on matrices are written."""

from collections.abc import Callable

from stepcheck.terms import ZERO, Operation, Relation, Term, children

Show = Callable[[Term], str]

_MARKS = {"transpose": r"\top", "adjoint": r"\dagger", "pseudoinverse": "+"}
_FORMS = {
    "trace": r"\operatorname{{tr}}({0})",
    "determinant": r"\det({0})",
    "vectorisation": r"\operatorname{{vec}}({0})",
    "adjugate": r"\operatorname{{adj}}({0})",
    "rank": r"\operatorname{{rank}}({0})",
    "frobenius": r"\left\|{0}\right\|_{{F}}",
    "inner": r"\langle {0}, {1} \rangle",
    "commutator": "[{0}, {1}]",
    "gradient": r"\nabla({0})",
    "laplacian": r"\nabla^{{2}}({0})",
    "divergence": r"\nabla \cdot ({0})",
    "curl": r"\nabla \times ({0})",
    "advection": r"(({0}) \cdot \nabla)({1})",
    "definiteness": r"\lambda_{{\min}}({0})",
}
_INFIX = {"kronecker": r"\otimes", "hadamard": r"\odot", "dot": r"\cdot", "cross": r"\times"}
OPERATIONS = (
    *_MARKS,
    *_FORMS,
    *_INFIX,
    "matrix",
    "row",
    "entry",
    "basis",
    "partial",
    "norm",
    "diagonal",
)
_OPEN = (*_MARKS, "entry", "gradient", "laplacian", "divergence", "curl", "advection")


def written(term: Operation, show: Show, base: Show) -> str | None:
    """None for an operation of another sort. `base` brackets a term that a mark is put on."""
    name, arguments = term.name, term.arguments
    if name in _FORMS:
        return _FORMS[name].format(*map(show, arguments))
    if name in _MARKS:
        return f"{base(arguments[0])}^{{{_MARKS[name]}}}"
    if name in _INFIX:
        return f"({base(arguments[0])} {_INFIX[name]} {base(arguments[1])})"
    if name == "entry":
        return f"({show(arguments[0])})_{{{','.join(map(show, arguments[1:]))}}}"
    if name == "basis":
        return f"e_{{{show(arguments[0])}}}"
    if name == "partial":
        entry = f"{show(arguments[1])}_{{{','.join(map(show, arguments[2:]))}}}"
        return rf"\frac{{\partial}}{{\partial {entry}}}({show(arguments[0])})"
    if name == "norm":
        label = "".join(f"_{{{show(order)}}}" for order in arguments[1:])
        return rf"\left\|{show(arguments[0])}\right\|{label}"
    if name == "diagonal":
        return rf"\operatorname{{diag}}({', '.join(map(show, arguments))})"
    if name == "matrix":
        rows = (" & ".join(map(show, children(row))) for row in arguments)
        return r"\begin{pmatrix} " + r" \\ ".join(rows) + r" \end{pmatrix}"
    return None


def is_closed(term: Term) -> bool:
    """Whether a mark can follow the operation with no bracket round it."""
    if not isinstance(term, Operation) or term.name in _OPEN:
        return False
    return term.name in (*_FORMS, *_INFIX, "norm", "diagonal", "matrix")


def written_order(link: Relation, show: Show) -> str | None:
    match link:
        case Relation(">" | ">=" as sign, Operation("definiteness", (gap,)), right) if (
            right == ZERO
        ):
            return show(gap) + (r" \succ 0" if sign == ">" else r" \succeq 0")
    return None
