"""The textbook's methods. They exist to check the diagrams, so they share no code with them."""

from .methods import METHODS, textbook_outcomes, textbook_probability

__all__ = ["METHODS", "textbook_outcomes", "textbook_probability"]
