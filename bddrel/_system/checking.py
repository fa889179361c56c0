"""The methods of `System` for cross-checks and worked derivations."""

from .core import Core


class Checking(Core):
    """The methods of `System` for cross-checks and worked derivations."""
