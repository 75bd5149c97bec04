"""What can go wrong in a script."""

from stepcheck.meaning.errors import Meaningless


class ScriptError(ValueError):
    """A statement of a script that cannot be recorded."""


class RuleError(Meaningless):
    """A rule that does not apply to what it was given. Its step is undecided."""
