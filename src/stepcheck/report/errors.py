"""The one error that writing a report raises."""


class ReportError(Exception):
    """The message names the cause, and what to do instead."""
