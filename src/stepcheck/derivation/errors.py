"""What can go wrong in a script."""


class ScriptError(ValueError):
    """A statement of a script that cannot be recorded."""


class RuleError(ValueError):
    """A rule that does not apply to what it was given. Its step is undecided."""
