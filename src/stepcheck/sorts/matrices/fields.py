r"""What a bare `\nabla` differentiates by, and which letters are fields.

The position is the coordinates x, y and z, or else the one vector that a declared dimension or the
claim's letters suggest. Each field becomes an unknown function of it.
"""

from collections.abc import Sequence
from dataclasses import replace

from stepcheck import terms
from stepcheck.sorts.matrices.building import Builder
from stepcheck.sorts.matrices.expressions import Convention, Unsupported
from stepcheck.sorts.matrices.guessing import Named
from stepcheck.terms import ONE, Apply, Declared, Derivative, Operation, Symbol, Term, as_term

_NABLAS = ("gradient", "laplacian", "divergence", "curl", "advection")
_DELTA = Symbol(r"\Delta")
_AXES = tuple(map(Symbol, "xyz"))
_POSITIONS = tuple(
    font % letter
    for letter in "xr"
    for font in ("%s", r"\mathbf{%s}", r"\boldsymbol{%s}", r"\vec{%s}")
)
_USUAL_FIELDS = (*"fghuvp", r"\phi", r"\varphi", r"\psi", r"\rho", r"\Phi", r"\Psi")


def with_positions(
    build: Builder, declarations: Sequence[Declared], statements: Sequence[Term]
) -> tuple[list[Declared], list[Term]]:
    if any(each.sort == "field" for each in declarations):
        statements = [terms.rewrite(each, _with_usual_signs) for each in statements]
    nodes = [node for each in statements for node in terms.subterms(each)]
    nablas = [node for node in nodes if isinstance(node, Operation) and node.name in _NABLAS]
    if not nablas:
        return list(declarations), list(statements)
    declared = {each.subject.name: each for each in declarations if isinstance(each.subject, Named)}
    fields = {name for name, each in declared.items() if each.sort == "field"}
    inside = [node for nabla in nablas for node in terms.subterms(nabla.arguments[-1])]
    names = {node.name for node in inside if isinstance(node, Named)}
    vectors = [name for name in _POSITIONS if name in names - fields]
    vectors = [name for name in vectors if name in declared or "{" in name]
    if vectors[1:] or (not vectors and "r" in names):
        raise Unsupported(r"what $\nabla$ differentiates by is not given")
    dimensions = {declared[name].parameters[0] for name in fields}
    if len(dimensions) > 1:
        raise Unsupported("the fields are on spaces of different dimensions")
    dimension = next(iter(dimensions), as_term(3))
    added: list[Declared] = []
    if vectors:
        position = (Symbol(vectors[0]),)
        if fields:
            added.append(Declared(position[0], "matrix", (dimension, ONE)))
    elif dimension in map(as_term, (1, 2, 3)):
        count = int(terms.rational_value(dimension) or 3)
        if not fields and names & {"x", "y"} and _AXES[2] not in nodes:
            count = 2 if any(map(_is_pair, nodes)) else count
        position = _AXES[:count]  # type: ignore[assignment]
        added += (Declared(axis, "matrix", (ONE, ONE)) for axis in position)
    else:
        position = (Symbol("x"),)
        added.append(Declared(position[0], "matrix", (dimension, ONE)))
    alone = {
        nabla.arguments[-1].name: nabla.name
        for nabla in nablas
        if isinstance(nabla.arguments[-1], Named)
    }
    usual = {name for name in names - {*declared} if name in _USUAL_FIELDS or "{" in name}
    fields |= {*alone, *usual} - {each.name for each in position}
    for name in sorted(fields - {*declared}):
        is_vector = alone.get(name) in ("divergence", "curl") or name.startswith(
            ("\\m", "\\b", "\\vec")
        )
        added.append(Declared(Symbol(name), "matrix", (dimension if is_vector else ONE, ONE)))
    for name in sorted(alone.keys() & declared.keys() & fields):
        if declared[name].sort == "matrix" and declared[name].parameters:
            raise Unsupported(f"${name}$ is declared as a vector, but used as a field")

    def placed(node: Term) -> Term:
        if isinstance(node, Symbol | Apply) and node.name in fields:
            return _as_function(node, position)
        if isinstance(node, Operation) and node.name in _NABLAS:
            return _spelled_out(build, node, position)
        return node

    return [*declarations, *added], [terms.rewrite(each, placed) for each in statements]


def _with_usual_signs(node: Term) -> Term:
    r"""Beside a field, `\Delta` is the Laplacian, and `\nabla f(Ax)` the gradient at `Ax`."""
    match node:
        case terms.Multiply(factors) if _DELTA in factors[:-1]:
            at = factors.index(_DELTA)
            laplacian = Operation("laplacian", (factors[at + 1],))
            return terms.product((*factors[:at], laplacian, *factors[at + 2 :]))
        case Operation("gradient", (Apply(name, (point,), (0,)),)) if not isinstance(point, Symbol):
            return Apply(name, (point,), (1,))
    return node


def _is_pair(node: Term) -> bool:
    return (
        isinstance(node, Operation) and node.name in ("matrix", "row") and len(node.arguments) == 2
    )


def _as_function(node: Symbol | Apply, position: Sequence[Symbol]) -> Term:
    """`F` and `F(t)` depend on the position too."""
    orders = dict(zip(node.arguments, node.orders, strict=True)) if isinstance(node, Apply) else {}
    if not all(isinstance(each, Symbol) for each in orders):
        return node
    arguments = (*position, *(each for each in orders if each not in position))
    return Apply(node.name, arguments, tuple(orders.get(each, 0) for each in arguments))


def _spelled_out(build: Builder, node: Operation, position: Sequence[Symbol]) -> Term:
    body = node.arguments[-1]
    jacobian = Operation("jacobian", (body, *position))
    gradient = Operation("transpose", (jacobian,))
    match node.name:
        case "gradient":
            return jacobian if build.takes(Convention.JACOBIAN) else gradient
        case "advection":
            return jacobian * node.arguments[0]
        case "laplacian" if build.takes(Convention.HESSIAN):
            return Operation("jacobian", (gradient, *position))
        case "laplacian" if position[1:]:
            return terms.Add(tuple(Derivative(body, axis, as_term(2), True) for axis in position))
        case "laplacian":
            return Operation("divergence", (gradient, *position))
    return replace(node, arguments=(body, *position))
