"""The public interface is kept for ever: `interface.txt` may grow, but no line may leave it."""

import dataclasses
import enum
import inspect
from pathlib import Path

import stepcheck
import stepcheck.numerics
import stepcheck.rules


def parameters(name, function):
    yield name
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        by_place = parameter.kind is parameter.POSITIONAL_OR_KEYWORD
        if parameter.name != "self":
            yield f"{name}({parameter.name})" + (f" at {place}" if by_place else "")


def members(name, thing):
    if not inspect.isclass(thing):
        yield from parameters(name, thing)
    elif issubclass(thing, enum.Enum):
        yield from (f"{name}.{member.name} = {member.value}" for member in thing)
    elif dataclasses.is_dataclass(thing):
        yield from (f"{name}.{field.name}" for field in dataclasses.fields(thing))
    else:
        made_by_users = thing.__name__ in ("Derivation", "Contract")
        yield from parameters(name, thing) if made_by_users else [name]
        own = [base for base in thing.__mro__[::-1] if base.__module__.startswith("stepcheck")]
        for attribute, value in {k: v for base in own for k, v in vars(base).items()}.items():
            if attribute[0] != "_":
                full = f"{name}.{attribute}"
                yield from parameters(full, value) if inspect.isfunction(value) else [full]


def interface():
    modules = stepcheck, stepcheck.rules, stepcheck.numerics
    named = ((f"{m.__name__}.{name}", getattr(m, name)) for m in modules for name in m.__all__)
    return [line for name, thing in named for line in members(name, thing)]


def test_the_interface_is_the_one_on_record():
    assert interface() == (Path(__file__).parent / "interface.txt").read_text().splitlines()
