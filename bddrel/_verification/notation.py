"""The two ways of writing a derivation: plain text and LaTeX."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Sequence

from .._base.names import Name

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_LATEX = {
    **{sign: f"\\{sign}" for sign in "_%&#${} "},
    **{sign: f"\\text{{{sign}}}" for sign in "-'\"`:/"},
    "\\": r"\backslash{}",
    "~": r"{\sim}",
    "^": r"{\wedge}",
}


class Notation(ABC):
    """How names, formulas and sentences are spelt."""

    coproduct: str
    minus: str
    coefficients: str  # a template: the chance that at least {k} of {n} events with {parts} happen

    @abstractmethod
    def name(self, name: Name) -> str:
        """Return a component's name."""

    @abstractmethod
    def chance(self, name: Name) -> str:
        """Return the symbol for a component's reliability."""

    @abstractmethod
    def indexed(self, letter: str, number: int) -> str:
        """Return a letter with a subscript."""

    @abstractmethod
    def product(self, factors: Sequence[str]) -> str:
        """Return factors side by side."""

    @abstractmethod
    def number(self, figure: str) -> str:
        """Return a printed number."""

    @abstractmethod
    def words(self, text: str) -> str:
        """Return our own words, as they stand between formulas."""

    def sentence(self, template: str, *formulas: str) -> str:
        """Return words with a formula in place of each ``{}``."""
        pairs = itertools.zip_longest(template.split("{}"), formulas, fillvalue="")
        return "".join((self.words(text) if text else "") + formula for text, formula in pairs)

    def listing(self, items: Sequence[str]) -> str:
        """Return "a, b and c"."""
        if len(items) == 1:
            return items[0]
        return self.sentence("{} and {}", self.words(", ").join(items[:-1]), items[-1])


class Text(Notation):
    """Plain text, for a terminal."""

    coproduct, minus = " ∐ ", " − "
    coefficients = (
        "the sum of the coefficients of y^{k} to y^{n} in Π (1 − r + r y), for r = {parts}"
    )

    def name(self, name: Name) -> str:
        return name if isinstance(name, str) and name.isidentifier() else repr(name)

    def chance(self, name: Name) -> str:
        if isinstance(name, int) and name >= 0:
            return self.indexed("p", name)
        return f"p_{name}" if self.name(name) == name else f"p[{name!r}]"

    def indexed(self, letter: str, number: int) -> str:
        return letter + str(number).translate(_SUBSCRIPTS)

    def product(self, factors: Sequence[str]) -> str:
        text = factors[0]
        for factor in factors[1:]:
            closes = text[-1] == ")" if factor[0] == "(" else "₀" <= text[-1] <= "₉"
            text += factor if closes else f" {factor}"
        return text

    def number(self, figure: str) -> str:
        return figure

    def words(self, text: str) -> str:
        return text


class Latex(Notation):
    """Mathematics that both LaTeX, with amsmath, and MathJax can set."""

    coproduct, minus = r" \amalg ", " - "
    coefficients = r"\sum_{{j={k}}}^{{{n}}} [y^j] \prod_r (1 - r + r y) \text{{, for }} r = {parts}"

    def name(self, name: Name) -> str:
        if isinstance(name, int):
            return str(name)
        text = name if isinstance(name, str) and name.isprintable() else repr(name)
        spelt = (_LATEX.get(c, c) if c.isascii() else f"\\text{{{c}}}" for c in text)
        return f"\\mathrm{{{''.join(spelt)}}}"

    def chance(self, name: Name) -> str:
        return f"p_{{{self.name(name)}}}"

    def indexed(self, letter: str, number: int) -> str:
        return f"{letter}_{{{number}}}"

    def product(self, factors: Sequence[str]) -> str:
        return " ".join(factors)

    def number(self, figure: str) -> str:
        mantissa, _, exponent = figure.partition("e")
        return f"{mantissa} \\times 10^{{{int(exponent)}}}" if exponent else figure

    def words(self, text: str) -> str:
        return f"\\text{{{text}}}"
