"""The page on which a derivation is written: sentences, equations, products and their values."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from fractions import Fraction
from typing import Any, TypeAlias

from ..._base.figures import number_text, probability_text
from ..._base.limits import checkpoint
from ..._base.names import Name
from ..._model.data import Probabilities
from ..._model.symbols import as_expression, as_typed
from .notation import Notation

Lines: TypeAlias = list[tuple[int, str]]  # each with its depth of indentation

# A product of states, as sorted literals: 2i for "component i works", 2i + 1 for "has failed".
Monomial: TypeAlias = tuple[int, ...]
Term: TypeAlias = tuple[int, str]  # a coefficient, and what it multiplies

_COLUMNS = 84
_DIGITS = 8
_LONGEST_FRACTION = 10**9
_WORKING_DIGITS = 400  # alternating sums cancel, and must still give any float in full


def figure(say: Notation, value: Any, complement: Any = None) -> str:
    """Return a value as it is printed. A probability comes with its `complement`."""
    if hasattr(value, "as_expr"):
        return say.expression(as_expression(value))
    if isinstance(value, Fraction) and value.denominator <= _LONGEST_FRACTION:
        return say.signs(str(value).replace("-", "−"))
    if isinstance(value, Decimal):
        value, complement = float(value), None if complement is None else float(complement)
    if complement is None or not 0 <= value <= 1 or complement < 0:
        return say.signs("−") * bool(value < 0) + say.number(number_text(abs(value), _DIGITS))
    return say.number(probability_text(value, complement, _DIGITS))


class Chances:
    """The probability of each literal: exact, or in decimals so long that no sum loses digits."""

    def __init__(self, given: Probabilities) -> None:
        pairs = zip(given.p.tolist(), given.q.tolist(), strict=True)
        self.of_literal = [x for pair in pairs for x in (pair if given.exact else _decimals(*pair))]

    def product(self, monomial: Monomial) -> Any:
        """Return the probability that every literal holds."""
        checkpoint()
        return math.prod([self.of_literal[literal] for literal in monomial])

    def total(self, terms: Iterable[tuple[Monomial, int]]) -> Any:
        """Return the expected value of a sum of products with coefficients."""
        return sum(coefficient * self.product(monomial) for monomial, coefficient in terms)


@contextmanager
def long_decimals() -> Iterator[None]:
    """Give the arithmetic of `Chances` its precision."""
    with localcontext(Context(_WORKING_DIGITS, Emin=MIN_EMIN, Emax=MAX_EMAX)):
        yield


def _decimals(p: float, q: float) -> list[Decimal]:
    return [Decimal(side.numerator) / side.denominator for side in as_typed(p, q)]


class Sheet:
    """Collects the lines of one derivation, in one notation."""

    def __init__(self, say: Notation, components: Sequence[Name]) -> None:
        self.say, self.components = say, components
        self.lines: Lines = []

    def tell(self, template: str, *formulas: str, depth: int = 0) -> None:
        """Add a sentence, with a formula in place of each ``{}``."""
        self.lines.append((depth, self.say.sentence(template, *formulas)))

    def equation(self, left: str, *sides: str | list[Term] | None, sign: str = "=") -> None:
        """Add "left = side = side", on one line if it fits. A side that is None is left out."""
        rows: list[list[str]] = []
        spelt = ([x] if isinstance(x, str) else self._pieces(x) for x in sides if x is not None)
        for (first, *rest), _ in itertools.groupby(spelt):
            rows.append([f"{self.say.signs('=' if rows else sign)} {first}", *rest])
        whole = " ".join([left, *(piece for row in rows for piece in row)])
        if self.say.width(whole) <= _COLUMNS:
            self.lines.append((1, whole))
            return
        rows[0][0] = f"{left} {rows[0][0]}"
        for number, (first, *rest) in enumerate(rows):
            self.lines.append((2 if number else 1, first))
            for piece in rest:
                depth, line = self.lines[-1]
                if self.say.width(f"{line} {piece}") > _COLUMNS:
                    self.lines.append((3, piece))
                else:
                    self.lines[-1] = depth, f"{line} {piece}"

    def product(self, monomial: Monomial, letters: str, squared: Iterable[int] = ()) -> str:
        """Return a product, in one of two `letters` for working and the other for failed."""
        twice = set(squared)
        factors = [
            self.say.symbol(letters[literal & 1], self.components[literal >> 1])
            + self.say.signs("²") * (literal in twice)
            for literal in monomial
        ]
        return self.say.product(factors) if factors else "1"

    def terms(self, terms: Iterable[tuple[Monomial, int]], letters: str) -> list[Term]:
        """Return a sum of products with coefficients, as a side of an equation."""
        return [(coefficient, self.product(monomial, letters)) for monomial, coefficient in terms]

    def names(self, literals: Iterable[int]) -> list[str]:
        """Return the names of the components in a product."""
        return [self.say.name(self.components[literal >> 1]) for literal in literals]

    def members(self, monomial: Monomial) -> str:
        """Return the same as a set."""
        return self.say.signs("{") + ", ".join(self.names(monomial)) + self.say.signs("}")

    def number(self, value: Any) -> str | None:
        """Return a value, if there is one."""
        return None if value is None else figure(self.say, value)

    def probability(self, value: Any) -> str | None:
        """Return a value, if there is one, with enough digits to show its distance from 1."""
        return None if value is None else figure(self.say, value, 1 - value)

    def _pieces(self, terms: list[Term]) -> list[str]:
        pieces: list[str] = []
        for coefficient, text in terms:
            if (size := abs(coefficient)) != 1:
                text = str(size) if text == "1" else f"{size}{text}"
            sign = self.say.signs("−" if coefficient < 0 else "+")
            pieces.append(f"{sign} {text}" if pieces else sign * (coefficient < 0) + text)
        return pieces or ["0"]
