"""Integrals over time, of functions whose features may lie many orders of magnitude apart.

The variable is the logarithm of time. SciPy's Gauss-Legendre rule is applied to all panels in one
batch, and those that disagree with the sum of their halves are split.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np
from scipy.integrate import fixed_quad

from .._base.errors import LimitError
from .._base.kernels import Array
from .._base.limits import checkpoint, reserve

Integrand: TypeAlias = Callable[[Array], Array]  # from m times to values, (m, k)

EARLIEST, _LATEST = 1e-300, 1e300
_FAINTEST = 1e-290  # of an integrand that still has all its digits
_TAIL_STRIDE = 16.0
_POINTS = 10
_WIDEST = 4.0  # of a panel among the landmarks, in the logarithm of time
_TOLERANCE = 1e-11
WORST_TOLERANCE = 1e-6  # where the integrand is too rough or noisy for the other
_MOST_ROUNDS, _MOST_SPLITS = 60, 500


def panel_edges(landmarks: Iterable[Array]) -> Array:
    """Return times, from the earliest to the last landmark, that no law changes much between."""
    marks: list[tuple[float, float]] = []
    for times in landmarks:
        times = np.unique(times[(times > EARLIEST) & (times < _LATEST)])
        gaps = np.diff(np.log(times), prepend=-np.inf, append=np.inf)
        marks += zip(times.tolist(), np.minimum(gaps[:-1], gaps[1:]).tolist(), strict=True)
    edges = [min(marks)[0] if marks else 1.0]
    for time, gap in sorted(marks):
        # Many laws of like scale share their edges, while a steep one keeps its own.
        if (width := math.log(time) - math.log(edges[-1])) > min(gap / 2, _WIDEST):
            edges += np.geomspace(edges[-1], time, math.ceil(width / _WIDEST) + 1)[1:].tolist()
    return np.array(edges)


def integral(function: Integrand, edges: Array, start: float, end: float, width: int) -> Array:
    """Integrate each column to its own relative accuracy. One time takes `width` cells."""
    step = max(64, (1 << 20) // max(width, 1))

    def in_log_time(t: Array) -> Array:
        parts = [function(t[first : first + step]) for first in range(0, len(t), step)]
        values: Array = np.concatenate(parts) * t[:, None]
        return values

    top = max(float(edges[-1]), start) if math.isinf(end) else end
    earlier = min(edges[0], top) * np.exp(-(2.0 ** np.arange(1, 10)))
    later = np.geomspace(edges[-1], top, 8) if top > edges[-1] else edges
    # The fixed edges keep the ratio of a panel's ends within the range of a float.
    inner = np.concatenate([earlier, edges, later, [1e-200, 1e-100]])
    start = max(start, min(EARLIEST, top))
    inner = inner[(inner > start) & (inner < top)]
    total = _refined(in_log_time, np.unique([start, *inner, top]), 0.0)
    return _with_tail(in_log_time, top, total) if math.isinf(end) else total


def _with_tail(function: Integrand, time: float, total: Array) -> Array:
    """Go on in ever longer strides, for as long as floats can hold the times and the values."""
    stride = 1.0
    while time < _LATEST:
        if np.all(function(np.array([time]))[0] <= 1e-4 * _TOLERANCE * total):
            return total
        later = min(time * math.exp(stride), _LATEST)
        probes = np.geomspace(time, later, math.ceil(stride) + 1)
        largest = function(probes).max(axis=1) / probes
        # Values that vanish from so low down have underflowed, rather than ended.
        if len(lost := np.flatnonzero(largest < _FAINTEST)) and largest[lost[0] - 1] < 1e-100:
            later = float(probes[max(lost[0] - 1, 0)])
            total = total + _refined(function, np.unique([time, later]), total)
            return total + _beyond_floats(function, later, total)
        total = total + _refined(function, np.array([time, later]), total)
        time, stride = later, min(2 * stride, 64.0)
    return total + _beyond_floats(function, _LATEST, total)


def _beyond_floats(function: Integrand, time: float, total: Array) -> Array:
    """Return the integral from `time` on, if that is negligible or the integrand is a power."""
    values = function(time * np.exp(-_TAIL_STRIDE * np.array([2, 1, 0])))
    with np.errstate(all="ignore"):
        before, decay = np.log(values[:-1] / values[1:]) / _TAIL_STRIDE
        rest = np.where(values[-1] == 0, 0.0, np.where(decay > 1e-9, values[-1] / decay, np.inf))
        bend = (decay - before) / _TAIL_STRIDE
        doubt = np.where(rest > 0, rest * np.minimum(np.abs(bend) / decay**2, 1.0), 0.0)
    if not np.all(np.where(np.isinf(rest), bend < 1e-13, doubt <= 1e-9 * (total + rest))):
        raise LimitError(
            f"part of the integral lies past the time {time:.0e}, where floats cannot follow it",
            "check the lifetimes, whose tails are very long",
        )
    return rest


def _refined(function: Integrand, edges: Array, elsewhere: Any) -> Array:
    """Integrate over the panels between `edges`, given the part of the total found `elsewhere`."""
    if len(edges) < 2:
        return np.zeros(function(edges).shape[1])
    lower, upper = edges[:-1], edges[1:]
    whole = _gauss(function, lower, upper)
    settled, splits = np.zeros(whole.shape[1]), 0
    for _ in range(_MOST_ROUNDS):
        checkpoint()
        reserve(8 * _POINTS * whole.nbytes, "the integration")
        middle = np.sqrt(lower) * np.sqrt(upper)
        lower, upper = np.concatenate([lower, middle]), np.concatenate([middle, upper])
        halves = _gauss(function, lower, upper)
        better = halves[: len(whole)] + halves[len(whole) :]
        total, error = settled + better.sum(axis=0), np.abs(better - whole)
        scale = np.abs(settled) + np.abs(better).sum(axis=0) + elsewhere + EARLIEST
        rough = ~(error <= _TOLERANCE * scale).all(axis=1)
        splits += int(rough.sum())
        if not rough.any() or splits > _MOST_SPLITS + 4 * len(edges):
            break
        settled += better[~rough].sum(axis=0)
        lower, upper, whole = (x[np.tile(rough, 2)] for x in (lower, upper, halves))
    if not np.all(error.sum(axis=0) <= WORST_TOLERANCE * scale):
        raise not_converged()
    return total  # type: ignore[no-any-return]


def _gauss(function: Integrand, lower: Array, upper: Array) -> Array:
    """Return the integral over each panel, as [panel, column]."""
    widths = np.log1p((upper - lower) / lower)

    def on_unit_interval(x: Array) -> Array:
        times = lower[:, None] * np.exp(widths[:, None] * x)
        return function(times.ravel()).reshape(*times.shape, -1).swapaxes(1, 2)

    result: Array = fixed_quad(on_unit_interval, 0, 1, n=_POINTS)[0] * widths[:, None]
    return result


def not_converged() -> LimitError:
    """Return the error for an integral that cannot be trusted."""
    return LimitError(
        "the integral over time did not reach six digits; a lifetime distribution is too steep "
        "or too inexact, so try a smoother one"
    )
