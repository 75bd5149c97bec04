"""Check the formulas of a user's document, with no set-up, or draft a script from them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from stepcheck.documents.checking import check
    from stepcheck.documents.drafting import draft

__all__ = ["check", "draft"]

_HOMES = {"check": "checking", "draft": "drafting"}


def __getattr__(name: str) -> Any:
    # Each worker imports this package, and has no use for the readers of files.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
