"""The methods of `System` for pictures and notebook display."""

from .core import Core


class Pictures(Core):
    """The methods of `System` for pictures and notebook display."""
