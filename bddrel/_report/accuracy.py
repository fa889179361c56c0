"""Saying what is exact, and what is proved to how many digits."""

import math

from .._base.figures import counted, number_text
from .parts import TABLE_DIGITS, measure_value

_DIGITS = 6


def accuracy_text(error: float, brief: bool = False) -> str:
    """Return a clause that says how far figures with this relative error can be trusted."""
    if not error:
        return "exact"
    within = f"a relative error of at most {number_text(error, 2, 'up')}"
    if not (digits := _proved_digits(error)):
        return f"proved to {within}"
    return f"proved to {counted(digits, 'digit')}" + f" ({within})" * (not brief)


def accuracy_notes(what: str, error: float) -> list[str]:
    """Return a sentence on figures that came from bounds, or none if they are exact."""
    return [f"Not exact: {what} {accuracy_text(error)}."] if error else []


def digits_to_show(error: float) -> int:
    """Return the usual number of digits, or fewer if the rest would be noise."""
    return max(2, min(_DIGITS, _proved_digits(error))) if error else _DIGITS


def enclosed_text(value: float, lower: float, upper: float) -> str:
    """Return a measure if its digits in a table are proved, and otherwise its interval."""
    if lower == upper or upper - lower <= 10.0**-TABLE_DIGITS * abs(value) < math.inf:
        return measure_value(value)
    if upper == math.inf and lower > 0:
        return f"{number_text(lower, 2, 'down')} or more"
    return f"{number_text(lower, TABLE_DIGITS, 'down')} to {number_text(upper, TABLE_DIGITS, 'up')}"


def _proved_digits(error: float) -> int:
    return max(0, math.floor(-math.log10(error)))
