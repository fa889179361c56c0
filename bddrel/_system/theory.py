"""The methods of `System` for verdicts with evidence, reductions, formulas and bounds."""

from .core import Core


class Theory(Core):
    """The methods of `System` for verdicts with evidence, reductions, formulas and bounds."""
