"""The one exception that front ends show as a plain message."""


class SyxdeckError(Exception):
    """A failure whose text tells the user what happened and what to do."""
