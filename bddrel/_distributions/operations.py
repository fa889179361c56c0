"""What each operation of an expression computes, over numbers or arrays that broadcast."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from typing import Any

import numpy as np

from . import curves

_EXACT_BELOW = 1e9  # periods; past that, a rounding error cannot be told from a true remainder


def _whole_if_nearly(x: Any) -> Any:
    """Undo the rounding in a count of periods, such as 0.3 / 0.1."""
    nearest = np.rint(x)
    close = (np.abs(x - nearest) <= curves.ROUNDING * np.abs(x)) & (np.abs(x) < _EXACT_BELOW)
    return np.where(close, nearest, x)


def _remainder(x: Any, period: Any) -> Any:
    periods = _whole_if_nearly(x / period)
    whole = (periods == np.rint(periods)) & (periods != 0) & (np.abs(periods) < _EXACT_BELOW)
    return np.where(whole, 0.0, np.fmod(x, period))


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "pi": lambda: np.float64(np.pi),
    "neg": np.negative,
    "mod": _remainder,
    "pow": np.power,
    "add": lambda *x: reduce(np.add, x),
    "sub": lambda *x: reduce(np.subtract, x),
    "mul": lambda *x: reduce(np.multiply, x),
    "div": lambda *x: reduce(np.divide, x),
    "min": lambda *x: reduce(np.minimum, x),
    "max": lambda *x: reduce(np.maximum, x),
    "mean": lambda *x: reduce(np.add, x) / len(x),
    **{op: getattr(np, op) for op in ("abs", "acos", "asin", "atan", "cos", "cosh", "exp", "log")},
    **{op: getattr(np, op) for op in ("log10", "sin", "sinh", "tan", "tanh", "sqrt")},
    "ceil": lambda x: np.ceil(_whole_if_nearly(x)),
    "floor": lambda x: np.floor(_whole_if_nearly(x)),
    "not": np.logical_not,
    "and": lambda *x: reduce(np.logical_and, x, np.True_),
    "or": lambda *x: reduce(np.logical_or, x, np.False_),
    "eq": np.equal,
    "df": np.not_equal,
    "lt": np.less,
    "gt": np.greater,
    "leq": np.less_equal,
    "geq": np.greater_equal,
}
BUILT_INS: dict[str, Callable[..., curves.Pair]] = {
    "exponential": curves.exponential,
    "Weibull": curves.weibull,
    "GLM": curves.repairable,
    "periodic-test": curves.periodic_test,
}

_RANGES: dict[str, tuple[str, Callable[[Any], Any]]] = {
    "+": ("above 0", lambda x: x > 0),
    "0": ("0 or more", lambda x: x >= 0),
    "p": ("in [0, 1]", lambda x: (x >= 0) & (x <= 1)),
    "1": ("1 or more", lambda x: x >= 1),
    "c": ("between 0.5 and 1", lambda x: (x > 0.5) & (x < 1)),
    "*": ("finite", np.isfinite),
}
# Each argument's range, as a key of the table above, and its name.
_ARGUMENTS = {
    ("exponential", 2): "0 failure rate, 0 time",
    ("Weibull", 4): "+ scale, + shape, 0 time shift, 0 time",
    ("GLM", 4): "p probability on demand, 0 failure rate, 0 repair rate, 0 time",
    ("periodic-test", 4): "0 failure rate, + test interval, 0 first test time, 0 time",
    (
        "periodic-test",
        5,
    ): "0 failure rate, 0 repair rate, + test interval, 0 first test time, 0 time",
    ("periodic-test", 11): (
        "0 failure rate, 0 failure rate under test, 0 repair rate, + test interval, "
        "0 first test time, p probability of failure due to a test, 0 test duration, "
        "* availability under test, p test coverage, p probability of a bad restart, 0 time"
    ),
    ("normal-deviate", 2): "* mean, 0 standard deviation",
    ("lognormal-deviate", 2): "* mean of the logarithm, 0 standard deviation",
    ("lognormal-deviate", 3): "+ mean, 1 error factor, c confidence level",
    ("gamma-deviate", 2): "+ shape, + scale",
    ("beta-deviate", 2): "+ first shape, + second shape",
}


def requirements(op: str, x: Sequence[Any]) -> Iterator[tuple[Any, Any, str, str]]:
    """Yield where each condition on the arguments holds, the value, its name and the condition."""
    if described := _ARGUMENTS.get((op, len(x))):
        for value, argument in zip(x, described.split(", "), strict=True):
            words, holds = _RANGES[argument[0]]
            yield holds(value), value, argument[2:], words
    if op in ("div", "mod"):
        for divisor in x[1:]:
            yield divisor != 0, divisor, "divisor", "other than 0"
    elif op == "periodic-test" and len(x) == 11:
        yield x[6] <= x[3], x[6], "test duration", "within the test interval"
    elif op == "uniform-deviate":
        yield x[1] >= x[0], x[1], "upper bound", "no less than the lower bound"
    elif op == "histogram":
        for lower, upper in itertools.pairwise([x[0], *x[1::2]]):
            yield upper > lower, upper, "bound", "above the one before it"


def mean_of(op: str, x: Sequence[Any]) -> Any:
    """Return the mean of a deviate."""
    if op == "uniform-deviate":
        return (x[0] + x[1]) / 2
    if op == "gamma-deviate":
        return x[0] * x[1]
    if op == "beta-deviate":
        return x[0] / (x[0] + x[1])
    if op == "histogram":
        bins = zip(itertools.pairwise([x[0], *x[1::2]]), x[2::2], strict=True)
        return sum((upper - lower) * value for (lower, upper), value in bins) / (x[-2] - x[0])
    return np.exp(x[0] + x[1] ** 2 / 2) if op == "lognormal-deviate" and len(x) == 2 else x[0]


def quantile_of(op: str, x: Sequence[Any], level: Any) -> Any:
    """Return what a deviate draws for the uniform random numbers `level`."""
    from scipy import special

    if op == "uniform-deviate":
        return x[0] + (x[1] - x[0]) * level
    if op == "gamma-deviate":
        return x[1] * special.gammaincinv(x[0], level)
    if op == "beta-deviate":
        return special.betaincinv(x[0], x[1], level)
    if op == "histogram":
        point = x[0] + (x[-2] - x[0]) * level
        return np.select([point <= upper for upper in x[1::2]], x[2::2], x[-1])
    if op == "normal-deviate":
        return x[0] + x[1] * special.ndtri(level)
    centre, spread = x[:2]
    if len(x) == 3:
        spread = np.log(x[1]) / special.ndtri(x[2])
        centre = np.log(x[0]) - spread**2 / 2
    return np.exp(centre + spread * special.ndtri(level))
