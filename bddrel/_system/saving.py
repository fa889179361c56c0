"""The methods of `System` for writing a system to a file."""

from .core import Core


class Saving(Core):
    """The methods of `System` for writing a system to a file."""
