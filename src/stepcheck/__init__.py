"""Check a mathematical derivation one step at a time.

These names, `stepcheck.rules` and `stepcheck.numerics` are the public interface.
"""

# Nothing is imported here: under `python -m stepcheck` the current folder, which may hold a
# stranger's paper and a `typing.py`, is on the path until `__main__` takes it off.
TYPE_CHECKING = False

if TYPE_CHECKING:
    from stepcheck.claims import Verdict
    from stepcheck.records import Finding, Record, Report
    from stepcheck.repairs import repair
    from stepcheck.scripts.errors import ScriptError
    from stepcheck.scripts.loading import load
    from stepcheck.scripts.script import Derivation
    from stepcheck.scripts.step import Step
    from stepcheck.verification import verify

__all__ = [
    "Derivation",
    "Finding",
    "Record",
    "Report",
    "ScriptError",
    "Step",
    "Verdict",
    "load",
    "repair",
    "verify",
]

# Each name is imported on first use, so that `stepcheck --help` and pytest start at once.
_HOMES = {
    "Derivation": "scripts.script",
    "Finding": "records",
    "Record": "records",
    "Report": "records",
    "ScriptError": "scripts.errors",
    "Step": "scripts.step",
    "Verdict": "claims",
    "load": "scripts.loading",
    "repair": "repairs",
    "verify": "verification",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        from importlib import import_module

        if name not in _HOMES:
            raise AttributeError(f"module 'stepcheck' has no attribute '{name}'")
        import_module("stepcheck.report")  # gives records their display in Jupyter
        return getattr(import_module(f"stepcheck.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
