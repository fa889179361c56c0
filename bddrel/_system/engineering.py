"""The methods of `System` for lifetimes, common causes, signatures and uncertainty."""

from .core import Core


class Engineering(Core):
    """The methods of `System` for lifetimes, common causes, signatures and uncertainty."""
