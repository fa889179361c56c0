"""The values of options: probabilities, counts, times and sizes."""

import math
import re
import sys
from argparse import ArgumentTypeError
from collections.abc import Callable
from decimal import Context, Decimal

from .._base.names import suggestion
from .._formats.text import could_be_thousands, parse_number
from .._formats.units import split_quantity

SECTIONS = (
    "probability",
    "coherence",
    "importance",
    "cuts",
    "paths",
    "gates",
    "inputs",
    "fussell-vesely",
)

_STATES = ("failed", "working", "true", "false")
_SIZE = re.compile(r"(.*?)\s*(?:([kmgt])i?)?b?", re.IGNORECASE | re.DOTALL)
_DURATION = re.compile(r"(.*?)\s*(s|m|min|h)?", re.DOTALL)
_SECONDS = {None: 1, "s": 1, "m": 60, "min": 60, "h": 3600}
_ASSIGNMENT = re.compile(r"\s*(.+?)\s*=([^=]+?)(?:,(?=[^=]+=)|$)")


class Hours(float):
    """A time that was given with a unit."""


def probabilities(text: str) -> list[tuple[str | None, Decimal]]:
    """Read `0.9` for every component, or `a=0.9,b=0.8` for those named."""
    if "=" not in text:
        return [(None, _probability(text))]
    found = [*_ASSIGNMENT.finditer(text)]
    if sum(len(match[0]) for match in found) < len(text):
        raise ArgumentTypeError(f"{text!r} is neither a probability nor NAME=VALUE,...")
    return [(match[1], _probability(match[2])) for match in found]


def change(text: str) -> tuple[str, str | Decimal]:
    """Read `NAME=VALUE`, where the value is a state in words, or a probability."""
    name, _, value = (part.strip() for part in text.rpartition("="))
    if name and value.lower() in _STATES:
        return name, value.lower()
    if not name or not any(map(str.isdigit, value)):
        raise ArgumentTypeError(
            f"{text!r} is not NAME=VALUE, with a value of {', '.join(_STATES)} or a probability"
        )
    return name, _probability(value)


def _probability(text: str) -> Decimal:
    """Read a decimal, a percentage or a fraction, keeping the digits of its complement."""
    top, slash, bottom = text.partition("/")
    value, divisor = parse_number(top), parse_number(bottom) if slash else Decimal(1)
    if value is None or not divisor:
        raise ArgumentTypeError(f"{text!r} is not a probability, such as 0.9, 1e-4, 99% or 2/3")
    exact = Context(prec=400 + len(text), traps=[])
    if not 0 <= (quotient := exact.divide(value, divisor)) <= 1:
        raise ArgumentTypeError(f"{text.strip()} is outside [0, 1]")
    if value and value != divisor and min(quotient, 1 - quotient) < sys.float_info.min:
        raise ArgumentTypeError(f"{text.strip()} is too near to 0 or 1 for floating point")
    return quotient


def cut_off(text: str) -> float:
    """Read the least probability of a set that is to be kept."""
    return float(_probability(text))


def tolerance(text: str) -> float:
    """Read a relative error."""
    if (value := parse_number(text)) is None or not 0 <= value < 1:
        raise ArgumentTypeError(f"{text!r} is not a relative error below 1, such as 1e-6 or 0")
    return float(value)


def whole_number(least: int) -> Callable[[str], int]:
    """Return a reader of whole numbers from `least` up."""

    def read(text: str) -> int:
        value = _number(text)
        if not (least <= value < 2**63 and value.is_integer()):
            raise ArgumentTypeError(f"{text!r} is not a whole number, {least} or more")
        return int(text) if text.isdecimal() else int(value)

    return read


def mission_time(text: str) -> float:
    """Read a time, in the unit of the model's rates. `inf` is the steady state."""
    if text.strip().lower() in ("inf", "infinity", "∞"):
        return math.inf
    parts = [part.strip() for part in text.split(",")]
    if len(parts) > 1 and all(parts):
        readings = [" ".join(f"--time {part}" for part in parts) + " for several times"]
        if len(parts) == 2:
            readings.append(f"--time {'.'.join(parts)} for a decimal comma")
        if re.fullmatch(r"[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?", text):
            readings.append(f"--time {''.join(parts)} for thousands")
        raise ArgumentTypeError(f"{text!r} is ambiguous: write {', or '.join(readings)}")
    number, unit = split_quantity(text)
    if not (value := _number(number)) >= 0 or (unit and unit.kind != "time"):
        raise ArgumentTypeError(f"{text!r} is not a time, such as 8760, 6months, 1y or inf")
    if unit:
        unit.state(f"--time {text}, for rates that are per hour", of_data=False)
        return Hours(unit.convert(Decimal(repr(value))))
    return value


def seconds(text: str) -> float:
    """Read a duration, such as `30`, `30s`, `5m` or `2h`."""
    number, unit = _parts(_DURATION, text)
    if not (value := _number(number)) > 0:
        raise ArgumentTypeError(f"{text!r} is not a positive number of seconds, such as 30 or 5m")
    return value * _SECONDS[unit]


def size(text: str) -> int:
    """Read a number of bytes, such as `500M` or `4GiB`. A kilobyte is 1,024 bytes."""
    number, unit = _parts(_SIZE, text)
    value = _number(number) * 1024 ** " kmgt".index((unit or " ").lower())
    if not 1 <= value < math.inf:
        raise ArgumentTypeError(f"{text!r} is not a size, such as 500M or 4G")
    return int(value)


def sections(text: str) -> list[str]:
    """Read the names of sections, with commas between them."""
    names = [name.strip().lower().replace("_", "-") for name in text.split(",") if name.strip()]
    for name in names or [text]:
        if name not in SECTIONS:
            hint = suggestion(name, SECTIONS)
            raise ArgumentTypeError(f"{name!r} is not one of {', '.join(SECTIONS)}{hint}")
    return names


def _parts(pattern: re.Pattern[str], text: str) -> tuple[str, str | None]:
    found = pattern.fullmatch(text)
    assert found is not None
    return found[1], found[2]


def _number(text: str) -> float:
    """Return a finite number, or NaN, which fails every test of range."""
    if "," in text and could_be_thousands(text):
        raise ArgumentTypeError(f"{text!r} is ambiguous: write it without the comma")
    number = None if "%" in text else parse_number(text)
    return float(number) if number is not None and math.isfinite(number) else math.nan
