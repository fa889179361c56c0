"""The two ways of writing a derivation: plain text and LaTeX."""

import itertools
import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from ..._base.names import Name, bare_tuple

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_LATEX = {
    **{sign: f"\\{sign}" for sign in "_%&#${} "},
    **{sign: f"\\text{{{sign}}}" for sign in "-'\"`:/"},
    "\\": r"\backslash{}",
    "~": r"{\sim}",
    "^": r"{\wedge}",
}
_LATEX_SIGNS = str.maketrans(
    {
        "φ": r"\varphi",
        "δ": r"\delta",
        "ᴰ": "^D",
        "²": "^2",
        "−": "-",
        "≤": r"\le",
        "≥": r"\ge",
        "∩": r"\cap",
        "∪": r"\cup",
        "…": r"\dots",
        "{": r"\{",
        "}": r"\}",
    }
)
_UNSEEN = re.compile(r"\\(?:text|mathrm)|(?<=\\[a-z])[a-z]+|[\\{}_^]")


class Notation(ABC):
    """How names, formulas and sentences are spelt."""

    coproduct: str
    minus: str
    coefficients: str  # a template: the chance that at least {k} of {n} events with {parts} happen

    @abstractmethod
    def name(self, name: Name) -> str:
        """Return a component's name."""

    @abstractmethod
    def symbol(self, letter: str, name: Name) -> str:
        """Return a letter, such as p or x, that belongs to a component."""

    @abstractmethod
    def signs(self, text: str) -> str:
        """Return a formula of our own, in which no user's name occurs."""

    @abstractmethod
    def expression(self, value: Any) -> str:
        """Return a SymPy expression."""

    @abstractmethod
    def width(self, text: str) -> int:
        """Return about how many characters a reader sees."""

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
        is_word = isinstance(name, str) and name.isidentifier()
        return str(name) if is_word else bare_tuple(name) or repr(name)

    def symbol(self, letter: str, name: Name) -> str:
        if isinstance(name, int) and name >= 0:
            return self.indexed(letter, name)
        if bare := bare_tuple(name):
            return f"{letter}[{bare[1:-1]}]"
        return f"{letter}_{name}" if self.name(name) == name else f"{letter}[{name!r}]"

    def signs(self, text: str) -> str:
        return text

    def expression(self, value: Any) -> str:
        return str(value)

    def width(self, text: str) -> int:
        return len(text)

    def indexed(self, letter: str, number: int) -> str:
        return letter + str(number).translate(_SUBSCRIPTS)

    def product(self, factors: Sequence[str]) -> str:
        text = factors[0]
        for factor in factors[1:]:
            last = text.removesuffix("²")[-1]
            closes = last == ")" if factor[0] == "(" else "₀" <= last <= "₉"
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
        is_text = isinstance(name, str) and name.isprintable()
        text = str(name) if is_text else bare_tuple(name) or repr(name)
        spelt = (_LATEX.get(c, c) if c.isascii() else f"\\text{{{c}}}" for c in text)
        return f"\\mathrm{{{''.join(spelt)}}}"

    def symbol(self, letter: str, name: Name) -> str:
        return f"{letter}_{{{self.name(name)}}}"

    def signs(self, text: str) -> str:
        return text.translate(_LATEX_SIGNS)

    def expression(self, value: Any) -> str:
        import sympy

        return str(sympy.latex(value))

    def width(self, text: str) -> int:
        return len(_UNSEEN.sub("", text))

    def indexed(self, letter: str, number: int) -> str:
        return f"{letter}_{{{number}}}"

    def product(self, factors: Sequence[str]) -> str:
        return " ".join(factors)

    def number(self, figure: str) -> str:
        mantissa, _, exponent = figure.partition("e")
        return f"{mantissa} \\times 10^{{{int(exponent)}}}" if exponent else figure

    def words(self, text: str) -> str:
        return f"\\text{{{text}}}"
