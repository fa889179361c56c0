"""What is known about one component: a fixed probability, or a law that depends on time."""

from __future__ import annotations

import numbers
from abc import ABC, abstractmethod
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base.errors import ModelError
from .._base.kernels import Array

if TYPE_CHECKING:
    from .evaluation import Evaluator


class Cycle(NamedTuple):
    """From `start` on, a law repeats itself every `period`."""

    start: float
    period: float


class Law(ABC):
    """A component's probabilities of working and of having failed.

    Its errors do not know the component, so callers wrap them with `naming`.
    """

    @abstractmethod
    def at(self, t: Array | None) -> tuple[Any, Any]:
        """Return (p, q) at the time or times `t`, each with full relative accuracy."""

    def under(self, evaluator: Evaluator) -> tuple[Any, Any]:
        """Return (p, q), sharing parameters and random draws with the other laws of a model."""
        return self.at(evaluator.t)

    @property
    def timed(self) -> bool:
        """Whether the probabilities depend on the time."""
        return False

    @property
    def repaired(self) -> bool:
        """Whether the component is repaired, so that p is an availability."""
        return False

    @property
    def tested(self) -> bool:
        """Whether the component has periodic tests."""
        return False

    @property
    def drops(self) -> bool:
        """Whether a test can fail it at an instant, which `intensity` leaves out."""
        return False

    @property
    def uncertain(self) -> bool:
        """Whether the law has random deviates."""
        return False

    def intensity(self, t: Array) -> Any:
        """Return the expected failures per unit of time: the density, if there is no repair."""
        return 0.0

    def tail(self, t: Array) -> tuple[Any, Any]:
        """Return log p and the failure rate given that it works, even where p underflows."""
        p = np.float64(self.at(t)[0])
        return np.log(p), np.where(p > 0, self.intensity(t) / p, 0.0)

    def landmarks(self) -> Array:
        """Return increasing times between which the law changes smoothly, to guide integration."""
        return np.empty(0)

    def jumps(self, start: float, end: float) -> Array:
        """Return the increasing times, such as tests, at which the law jumps or turns sharply.

        They cover `start` to `end`, and may begin earlier.
        """
        return np.empty(0)

    def delays(self, end: float) -> Array:
        """Return the landmarks that follow each jump, as the times since it."""
        return np.empty(0)

    def cycle(self) -> Cycle | None:
        """Return how the law repeats itself for ever, if it does."""
        return None


@dataclass(frozen=True, slots=True, eq=False)
class Fixed(Law):
    """Probabilities that do not change with time: floats, exact numbers or arrays."""

    p: Any
    q: Any
    cases: Any = None  # the index of the Series that the arrays came from

    def at(self, t: Array | None) -> tuple[Any, Any]:
        return self.p, self.q

    def __setstate__(self, state: list[Any]) -> None:
        Fixed.__init__(self, *state)  # an earlier release saved no `cases`

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Fixed):
            return NotImplemented
        if not (self.cases is None or other.cases is None or self.cases.equals(other.cases)):
            return False
        return bool(np.array_equal(self.p, other.p) and np.array_equal(self.q, other.q))

    def __hash__(self) -> int:
        return hash(np.shape(self.q) or self.q)


def fixed(value: object, side: str, owner: str) -> Fixed:
    """Check `value`, given as `side` ("p" or "q") for `owner`, and pair it with its complement."""
    if type(value) is float and 0 <= value <= 1:  # as nearly all are
        given, complement, cases = value, 1 - value, None
    else:
        given, complement = probability_and_complement(value, what := f"{side} of {owner}")
        cases = _cases_of(value, what) if isinstance(given, np.ndarray) else None
    return Fixed(given, complement, cases) if side == "p" else Fixed(complement, given, cases)


def _cases_of(value: Any, what: str) -> Any:
    """Return the index of a Series, or that of the Series in a list."""
    rows = value if isinstance(value, list | tuple) else [value]
    if not any(hasattr(kind, "reindex") for kind in set(map(type, rows))):
        return None
    first, *others = series = [row for row in rows if hasattr(row, "reindex")]
    if any(row.ndim > 1 for row in series):
        raise ModelError(f"{what} must be a number, an array or a Series")
    if not all(row.index.equals(first.index) for row in others):
        raise ModelError(f"the rows of {what} have different indexes", "align them first")
    return first.index


def probability_and_complement(value: object, what: str) -> tuple[Any, Any]:
    """Return `value` and 1 - `value`. Integers and fractions stay exact; the rest become floats."""
    if isinstance(value, np.ndarray | list | tuple) or (
        hasattr(value, "__array__") and not isinstance(value, np.generic)
    ):
        return _array_and_complement(value, what)
    number = as_number(value, what)
    if number != number:
        raise ModelError(f"{what} is NaN, not a probability")
    if not 0 <= number <= 1:
        raise ModelError(f"{what} is {number}, outside [0, 1]")
    if isinstance(number, Decimal):
        # Subtracting before rounding keeps the digits of 1 - 0.999999999999.
        return float(number), float(Context(prec=40).subtract(1, number))
    if isinstance(value, np.longdouble):
        return number, float(1 - value)
    return number, 1 - number


def as_number(value: Any, what: str) -> Any:
    """Return a number of any type as a float, int, Fraction or Decimal."""
    if isinstance(value, float):
        return float(value)
    if isinstance(value, np.timedelta64):  # which passes for an integer, in a unit of its own
        raise ModelError(f"{what} must be a plain number, not {value!r}")
    if isinstance(value, numbers.Integral | np.bool_):
        return int(value)
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Decimal):
        return float("nan") if value.is_nan() else value
    if not isinstance(value, str | bytes | complex | np.complexfloating):
        try:
            return float(value)
        except (TypeError, ValueError):
            pass
    raise ModelError(f"{what} must be a number, not {value!r}")


def _array_and_complement(value: object, what: str) -> tuple[Any, Any]:
    try:
        array = np.asarray(value)
    except ValueError:
        raise ModelError(f"{what} has rows of different lengths") from None
    if np.ma.is_masked(value):
        raise ModelError(f"{what} has masked entries")
    if array.dtype.kind not in "biuf" or array.ndim == 0:
        pairs = [probability_and_complement(item, what) for item in array.ravel().tolist()]
        if array.ndim == 0:
            return pairs[0]
        both: Array = np.array(pairs, exact_or_float(given for given, _ in pairs))
        both = both.reshape(*array.shape, 2)
        return both[..., 0], both[..., 1]
    given = array.astype(np.int64 if array.dtype.kind == "b" else array.dtype, copy=False)
    if given.size and not (given.min() >= 0 and given.max() <= 1):
        probability_and_complement(given[~((given >= 0) & (given <= 1))][0], what)
    if given.dtype == np.longdouble:
        return given.astype(np.float64), (1 - given).astype(np.float64)
    given = given.astype(np.float64)
    return given, 1 - given


def exact_or_float(values: Any) -> type:
    """Return the dtype for these numbers or arrays: object if they are fractions, else float."""
    any_fraction = False
    for value in values:
        if isinstance(value, Fraction) or (isinstance(value, np.ndarray) and value.dtype.hasobject):
            any_fraction = True
        elif not isinstance(value, int):
            return np.float64
    return object if any_fraction else np.float64
