"""Printing numbers: no figure rounds to a certainty that is not there, and no integer is too long.

Floats, integers, fractions and decimals are all accepted.
"""

import math
import numbers
from decimal import (
    MAX_EMAX,
    MIN_EMIN,
    ROUND_CEILING,
    ROUND_FLOOR,
    ROUND_HALF_EVEN,
    Context,
    Decimal,
)
from typing import Any, Literal, TypeAlias

Rounding: TypeAlias = Literal["nearest", "down", "up"]

_MODES = {"nearest": ROUND_HALF_EVEN, "down": ROUND_FLOOR, "up": ROUND_CEILING}
_OPPOSITE: dict[Rounding, Rounding] = {"nearest": "nearest", "down": "up", "up": "down"}
_MOST_NINES = 24
_LONGEST_COUNT = 30


def number_text(value: Any, digits: int = 6, rounding: Rounding = "nearest") -> str:
    """Return `value` to `digits` significant digits; "undefined" for NaN, and "inf"."""
    if not isinstance(value, numbers.Rational | Decimal) and not math.isfinite(value):
        return "undefined" if math.isnan(value) else str(float(value))
    number = _rounded(value, digits, rounding)
    if not number:
        return "0"
    if -4 <= number.adjusted() < digits:
        return f"{number:f}"
    mantissa, _, exponent = f"{number:e}".partition("e")
    return f"{mantissa}e{int(exponent):+03d}"


def probability_text(
    value: Any, complement: Any = None, digits: int = 6, rounding: Rounding = "nearest"
) -> str:
    """Return a probability, which reads "0" or "1" only if it is exactly that.

    Near 1 the figure grows until it shows `digits` significant digits of its distance from 1.
    Pass that distance as `complement` if it is known, since a float near 1 has lost it.

    >>> probability_text(0.846), probability_text(0.9999999999999)
    ('0.846', '0.9999999999999')
    >>> probability_text(1.0, 2e-18), probability_text(1.0, 1e-40)
    ('0.999999999999999998', '1 - 1e-40')
    """
    if value != value or not 0.9 < value < 2:
        return number_text(value, digits, rounding)
    if complement is None:
        complement = 1 - (value if isinstance(value, numbers.Rational) else _decimal(value))
    distance = _rounded(complement, digits, _OPPOSITE[rounding])
    if distance <= 0:
        return number_text(value, digits, rounding) if distance else "1"
    if distance.adjusted() < -_MOST_NINES:
        return f"1 - {number_text(distance, digits)}"
    return f"{Context(prec=_MOST_NINES + digits).subtract(1, distance):f}"


def integer_text(value: int) -> str:
    """Return every digit of an integer, even past the length at which `str` refuses."""
    return f"{Decimal(int(value)):f}"


def count_text(value: int) -> str:
    """Return a count for people: grouped in thousands, or "about 1.2e+40" if it is very long."""
    return f"{value:,}" if abs(value) < 10**_LONGEST_COUNT else f"about {number_text(value)}"


def counted(count: int, noun: str) -> str:
    """Return "1 cut set" or "1,200 cut sets"."""
    return f"{count_text(count)} {noun}{'' if count == 1 else 's'}"


def _decimal(value: Any) -> Decimal:
    # A float's shortest form is what its user typed: 0.1, and not 0.1000000000000000055.
    return value if isinstance(value, Decimal) else Decimal(repr(float(value)))


def _rounded(value: Any, digits: int, rounding: Rounding) -> Decimal:
    context = Context(digits, _MODES[rounding], MIN_EMIN, MAX_EMAX)
    if isinstance(value, numbers.Rational):
        return context.normalize(context.divide(int(value.numerator), int(value.denominator)))
    return context.normalize(_decimal(value))
