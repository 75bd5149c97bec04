"""What can go wrong in a script."""

from stepcheck.meaning.errors import Meaningless


class ScriptError(ValueError):
    """A statement of a script that cannot be recorded."""


class RuleError(Meaningless):
    """A rule that does not apply to what it was given. Its step is undecided."""


class MissingLink(RuleError):
    """Two sets of variables may be related, and the step does not say how."""
