"""A text that stands for a value, and is the same in every process."""

import hashlib
from functools import partial
from types import FunctionType, MethodType
from typing import Any

from stepcheck.cache.plain import own_name, shape_of

_LONGEST = 400  # characters of one part, beyond which its hash stands for it


def fingerprint(value: object) -> str:
    """A Merkle hash: a part that occurs many times is gone through once, and sets are sorted."""
    seen: dict[int, tuple[str, object]] = {}  # holds each value, so that its id is not reused

    def text_of(value: Any) -> str:
        kind: Any = type(value)
        if value is None or kind is str or kind is bool or kind is float:
            return ascii(value)
        if kind is int:
            return hex(value)  # Python refuses to print long integers in decimal
        if known := seen.get(id(value)):
            return known[0]
        if kind is FunctionType:
            name, parts = own_name(value), []
        elif kind is MethodType:
            name, parts = f"method {value.__name__}", [text_of(value.__self__)]
        elif kind is partial:
            name, parts = "partial", [*map(text_of, (value.func, value.args, value.keywords))]
        else:
            shape = shape_of(kind)
            name, parts = shape.name, [*map(text_of, shape.parts(value))]
            if kind is set or kind is frozenset:
                parts.sort()
        text = f"{name}({','.join(parts)})"
        if len(text) > _LONGEST:
            text = "#" + hashlib.sha256(text.encode()).hexdigest()
        seen[id(value)] = text, value
        return text

    return text_of(value)
