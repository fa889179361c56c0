"""The one table of units. Times become hours, and rates become per hour."""

import re
import unicodedata
from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Literal, NamedTuple

from .._base.provenance import note
from .text import parse_number

KNOWN = {
    "time": "seconds, minutes, hours, days, weeks, months or years",
    "rate": "FIT, per hour, per day, per year, per million hours or the like",
}
IN_HOURS = "since the data were converted, a mission time with no unit is in hours"

_TIMES = {
    "second": (Fraction(1, 3600), "s sec secs"),
    "minute": (Fraction(1, 60), "min mins"),
    "hour": (Fraction(1), "h hr hrs"),
    "day": (Fraction(24), "d"),
    "week": (Fraction(168), "w wk wks"),
    "month": (Fraction(730), "mo mos mon mth mths"),
    "year": (Fraction(8760), "y yr yrs a annum ry"),
}
_TIME_OF = {
    word: time for time, (_, short) in _TIMES.items() for word in (time, f"{time}s", *short.split())
}
_NAMED_RATES = {"fit": 9, "fits": 9, "fpbh": 9, "fpmh": 6, "pmh": 6, "fph": 0}  # per 10^n hours
_MULTIPLES = {"": 0, "thousand": 3, "k": 3, "million": 6, "mio": 6, "billion": 9}
_RATE = re.compile(
    r"(?P<share>%|percent|(?:x?10\^?|1?e)-(?P<scale>[0-9]{1,2}))?(?:1|f|fail(?:ure)?s?|repairs?)?"
    r"(?:(?:/|per)(?P<span>.+)|(?P<inverted>[a-z]+)\^?-1)"
)
_SPAN = re.compile(rf"(?P<many>.*?)(?P<time>{'|'.join(_TIME_OF)})")
_POWER = re.compile(r"(?:10\^|1e\+?)([0-9]{1,2})|1((?:,?0){0,12})")
_QUANTITY = re.compile(r"([+−-]?[0-9.,]+(?:[eE][+−-]?[0-9]+)?)\s*(.*)", re.DOTALL)
_WIDE = Context(prec=60)
_LONG_TIMES = "(?:second|minute|day|week|month|year|yr)s?"
_MENTION = re.compile(
    rf"\bFITs?\b(?![-_]?[0-9])|(?i:\bfp[mb]h\b|(?:\bper\b|/) ?(?:\S+ ?)??(?:hours?|hrs?|h)\b"
    rf"|(?:\bper\b|/) ?(?:\S+ ?)??{_LONG_TIMES}\b|(?:\bin |[(\[]){_LONG_TIMES}\b|\b1/[ay]\b"
    rf"|\b{_LONG_TIMES}(?:\^?-1|⁻¹)"
    r"|(?<![\w.])(?:[x×] ?)?(?:10\^|10⁻|1e-|(?<=[(x×])e-)[-0-9⁰¹²³⁴-⁹]+\b)"
)


class Unit(NamedTuple):
    """A unit, and what one of it is in hours or per hour."""

    kind: Literal["time", "rate"]
    name: str
    factor: Fraction

    def convert(self, value: Decimal | float) -> float:
        """Return a value in hours, or per hour."""
        scaled = _WIDE.multiply(Decimal(value), self.factor.numerator)
        return float(_WIDE.divide(scaled, self.factor.denominator))

    def state(self, place: str, of_data: bool = True) -> None:
        """Have the report say that what stands at `place` was converted, if it was."""
        if self.factor != 1:
            base = "hours" if self.kind == "time" else "per hour"
            factor = self.factor
            how = f"× {factor}" if factor > 1 else f"÷ {float(1 / factor):,.12g}"
            note(f"{place}: converted from {self.name} to {base} ({how})")
            if of_data and re.search("day|week|month|year", self.name):
                note(IN_HOURS)


@lru_cache(maxsize=256)
def find_unit(text: str) -> Unit | None:
    """Return the unit that a text such as `FIT`, `1/yr`, `years-1` or `months` names.

    Examples
    --------
    >>> find_unit("failures per 10^6 h").convert(5), find_unit("Months").convert(6)
    (5e-06, 4380.0)
    """
    word = re.sub("(?<=0)(?=[⁰¹²³⁴-⁹])", "^", text[:60])  # before NFKC makes 10⁶ into 106
    word = "".join(unicodedata.normalize("NFKC", word).casefold().split()).rstrip(".")
    word = word.replace("−", "-").replace("×", "x").replace("**", "^")
    word = re.sub("(?:reactor-?|calendar-?)+(?=y)", "", word)
    if time := _TIME_OF.get(word):
        return Unit("time", f"{time}s", _TIMES[time][0])
    if word in _NAMED_RATES:
        return _rate("hour", _NAMED_RATES[word])
    if not (rate := _RATE.fullmatch(word)):
        return None
    if not (span := _SPAN.fullmatch(rate["span"] or rate["inverted"])):
        return None
    if (power := _MULTIPLES.get(span["many"])) is None:
        if not (digits := _POWER.fullmatch(span["many"])):
            return None
        power = int(digits[1]) if digits[1] else digits[2].count("0")
    if rate["share"]:
        power += int(rate["scale"] or 2)
    return _rate(_TIME_OF[span["time"]], power)


def _rate(time: str, power: int) -> Unit:
    name = f"per {10**power:,} {time}s" if power else f"per {time}"
    return Unit(
        "rate", "FIT" if (time, power) == ("hour", 9) else name, 1 / _TIMES[time][0] / 10**power
    )


def mentioned_unit(text: str) -> str | None:
    """Return the words of a remark that name a unit other than hours, or a power of ten.

    Examples
    --------
    >>> mentioned_unit("Rates (1/yr), from OREDA"), mentioned_unit("FIT-101, per hour")
    ('/yr', None)
    """
    if len(text) > 1 and (unit := find_unit(text.strip("()[]"))):
        return text if unit.factor != 1 else None
    for found in _MENTION.finditer(text[:500]):
        unit = find_unit(found[0])
        if unit.factor != 1 if unit else not re.match("(?i)per|/", found[0]):
            return found[0].lstrip("([")
    return None


def split_quantity(text: str) -> tuple[str, Unit | None]:
    """Split `6 months` into its number, as written, and its unit. Other text is returned whole.

    Examples
    --------
    >>> number, unit = split_quantity("1.5y")
    >>> number, unit.name, split_quantity("24")
    ('1.5', 'years', ('24', None))
    """
    parts = _QUANTITY.fullmatch(text.strip())
    if parts and parts[2] and parse_number(parts[1]) is not None and (unit := find_unit(parts[2])):
        return parts[1], unit
    return text, None
