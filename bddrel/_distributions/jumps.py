"""Finding the instants at which an expression of time jumps or changes its formula.

An integral must be split there: a short outage between two of its points would go unseen.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._base.errors import LimitError
from .._base.kernels import Array
from .._base.limits import checkpoint
from . import curves
from .evaluation import Evaluator
from .expressions import Expression, ordered

MOST_JUMPS = 1_000_000
_HIDDEN_MASS, _MOST_LANDMARKS = 1e-10, 20_000
_FIRST_LOOK = 4096  # evenly spread times, for a condition that comes and goes


def _test_stage(*x: Any) -> Any:
    period, first, duration = (x[3], x[4], x[6]) if len(x) == 11 else (x[-3], x[-2], 0.0)
    periods, phase = np.divmod(x[-1] - first, period)
    return np.where(x[-1] < first, -1.0, 2 * periods + (phase >= duration))


# For each operation with several formulas: a number that tells which of them holds.
_BRANCHES: dict[str, Callable[..., Any]] = {
    **dict.fromkeys(("lt", "geq", "eq", "df"), np.less),
    **dict.fromkeys(("gt", "leq"), np.greater),
    "abs": np.signbit,
    "floor": np.floor,
    "ceil": np.ceil,
    "mod": np.floor_divide,
    "min": lambda *x: np.argmin(np.broadcast_arrays(*x), axis=0),
    "max": lambda *x: np.argmax(np.broadcast_arrays(*x), axis=0),
    "Weibull": lambda scale, shape, shift, t: t > shift,
    "periodic-test": _test_stage,
}


def expression_jumps(expression: Expression, start: float, end: float) -> Array:
    """Return the times between `start` and `end` at which any part changes its formula."""
    found: Array = np.empty(0)
    for node in ordered([expression]):
        if node.timed and node.op in _BRANCHES:
            # Inner parts come first, so an outer one is looked at on both sides of their jumps.
            sides = np.outer(found, [1 - 4 * curves.ROUNDING, 1 + 4 * curves.ROUNDING])
            times = np.union1d(np.linspace(start, end, _FIRST_LOOK), sides.clip(start, end))
            found = np.union1d(found, _changes(partial(_branch, node), times))
    return found


def _branch(node: Expression, t: Array) -> Array:
    evaluator = Evaluator(t)
    with np.errstate(all="ignore"):
        branch = _BRANCHES[node.op](*map(evaluator.number_or_nan, node.args))
    result: Array = np.nan_to_num(np.broadcast_to(branch, t.shape).astype(float), nan=-0.5)
    return result


def _changes(branch: Callable[[Array], Array], times: Array) -> Array:
    """Halve each span whose ends differ, until it is an instant."""
    values, end = branch(times), float(times[-1])
    spans = np.array([times[:-1], times[1:], values[:-1], values[1:]])
    for _ in range(64):
        checkpoint()
        lower, upper, before, after = spans = spans[:, spans[2] != spans[3]]
        check_jump_count(len(lower), end)
        middle = (lower + upper) / 2
        if np.all((middle == lower) | (middle == upper)):
            break
        between = branch(middle)
        spans = np.hstack([[lower, middle, before, between], [middle, upper, between, after]])
    result: Array = spans[0, spans[2] != spans[3]]
    return result


def around_hidden_mass(
    times: Array, cdf: Callable[[Array], Array], pdf: Callable[[Array], Array]
) -> Array:
    """Halve each span between positive `times`, until samples of the density show all its mass."""
    points, weights = np.polynomial.legendre.leggauss(10)
    lower, upper = times[:-1], times[1:]
    for _ in range(64):
        checkpoint()
        if not len(lower) or len(times) > _MOST_LANDMARKS:
            break
        half = np.log1p((upper - lower) / lower)[:, None] / 2
        t = lower[:, None] * np.exp(half * (1 + points))
        hidden = np.abs((pdf(t) * t * half) @ weights - (cdf(upper) - cdf(lower))) > _HIDDEN_MASS
        lower, upper = lower[hidden], upper[hidden]
        times = np.append(times, middle := np.sqrt(lower) * np.sqrt(upper))
        lower, upper = np.append(lower, middle), np.append(middle, upper)
    return times


def check_jump_count(count: float, end: float) -> None:
    """Refuse a span of time with too many tests to follow one by one."""
    if count > MOST_JUMPS:
        raise LimitError(
            f"there are more than {MOST_JUMPS:,} tests or other jumps up to the time {end:g}",
            "check that times and intervals are in one unit, or take a shorter time",
        )


def delays_between(shortest: float, longest: float) -> Array:
    """Return the powers of four that span a range, so that laws of like scale share them."""
    low, high = (math.log(max(x, 1e-300), 4) for x in (shortest, longest))
    result: Array = 4.0 ** np.arange(math.floor(low), math.ceil(high) + 1)
    return result
