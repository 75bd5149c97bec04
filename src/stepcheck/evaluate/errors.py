"""Why a claim cannot be put to the numbers."""


class NeedsContext(Exception):
    """The claim means nothing definite by itself; the text says why."""


class UncheckedSort(NeedsContext):
    """The claim is about a sort that has no back end; the text says which name has it."""
