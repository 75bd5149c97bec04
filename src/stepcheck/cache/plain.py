"""Which values count as plain data, and the parts that each is made of."""

import dataclasses
from collections.abc import Callable, Iterable, Sequence
from enum import Enum
from fractions import Fraction
from functools import cache, cached_property
from importlib import import_module
from itertools import chain
from types import MappingProxyType
from typing import Any, NamedTuple

_PACKAGE = "stepcheck"


class NotPlain(ValueError):
    """The value is not plain data."""


class Shape(NamedTuple):
    """How to take the values of one class apart, and to put one together again."""

    name: str
    parts: Callable[[Any], Iterable[Any]]
    build: Callable[[Sequence[Any]], Any]


def _flattened(mapping: Any) -> Iterable[Any]:
    return chain.from_iterable(mapping.items())


def _paired(parts: Sequence[Any]) -> dict[Any, Any]:
    return dict(zip(parts[::2], parts[1::2], strict=True))


_BUILT_IN: dict[type, Shape] = {
    tuple: Shape("tuple", iter, tuple),
    list: Shape("list", iter, list),
    set: Shape("set", iter, set),
    frozenset: Shape("frozenset", iter, frozenset),
    dict: Shape("dict", _flattened, _paired),
    MappingProxyType: Shape("mapping", _flattened, lambda parts: MappingProxyType(_paired(parts))),
    Fraction: Shape("fraction", Fraction.as_integer_ratio, lambda parts: Fraction(*parts)),
    complex: Shape("complex", lambda z: (z.real, z.imag), lambda parts: complex(*parts)),
}


def own_name(thing: Any) -> str:
    """The full name of a top-level class or function of the package."""
    if thing.__module__.partition(".")[0] != _PACKAGE or not thing.__qualname__.isidentifier():
        raise NotPlain(thing.__qualname__)
    return f"{thing.__module__}:{thing.__qualname__}"


@cache
def shape_of(kind: Any) -> Shape:
    """Beside the containers: the package's enums, named tuples, dataclasses and exceptions."""
    if kind in _BUILT_IN:
        return _BUILT_IN[kind]
    name = own_name(kind)
    if issubclass(kind, Enum):
        return Shape(name, lambda member: (member.name,), lambda parts: kind[parts[0]])
    if issubclass(kind, tuple) and hasattr(kind, "_fields"):
        return Shape(name, iter, lambda parts: kind(*parts))
    if issubclass(kind, Exception):
        return Shape(name, _exception_parts, lambda parts: _exception(kind, *parts))
    if dataclasses.is_dataclass(kind):
        return _dataclass_shape(name, kind)
    raise NotPlain(name)


@cache
def shape_named(name: str) -> Shape:
    for shape in _BUILT_IN.values():
        if shape.name == name:
            return shape
    module, _, attribute = name.partition(":")
    if not module.startswith(_PACKAGE + "."):
        raise NotPlain(name)
    kind = vars(import_module(module)).get(attribute)
    if not isinstance(kind, type) or own_name(kind) != name:
        raise NotPlain(name)
    return shape_of(kind)


def _dataclass_shape(name: str, kind: Any) -> Shape:
    """Every field counts, also one that equality ignores, such as a span."""
    fields = [field.name for field in dataclasses.fields(kind)]
    derived = {key for key in dir(kind) if isinstance(getattr(kind, key, None), cached_property)}
    known = {*fields, *derived}
    # Whatever else a frozen one holds is a memo, unless `__post_init__` has put it there.
    fixed = kind.__dataclass_params__.frozen and not hasattr(kind, "__post_init__")

    def parts(value: Any) -> list[Any]:
        if not fixed and not known.issuperset(getattr(value, "__dict__", ())):
            raise NotPlain(f"{name} has state beside its fields")
        return [getattr(value, field) for field in fields]

    def build(values: Sequence[Any]) -> Any:
        value = object.__new__(kind)  # no code of the class runs
        for field, part in zip(fields, values, strict=True):
            object.__setattr__(value, field, part)
        return value

    return Shape(name, parts, build)


def _exception_parts(error: Exception) -> tuple[Any, ...]:
    return error.args, {key: part for key, part in vars(error).items() if key != "__notes__"}


def _exception(kind: Any, arguments: tuple[Any, ...], attributes: dict[str, Any]) -> Any:
    error = kind.__new__(kind, *arguments)
    vars(error).update(attributes)
    return error
