"""The formulas of the built-in laws, over arrays that broadcast.

Each returns (p, q), and neither is found by subtracting the other from 1.
"""

from typing import Any

import numpy as np

from .._base.kernels import Array

Pair = tuple[Any, Any]

# Two times that are this close, relatively, are one instant. A spreadsheet keeps 15 digits.
ROUNDING = 1e-14


def decay(exposure: Any) -> Pair:
    """Return exp(-exposure) and its complement."""
    return np.exp(-exposure), -np.expm1(-exposure)


def exposure(rate: Any, t: Any) -> Any:
    """Return rate * t, which is 0 if either is, even where the other is infinite."""
    return np.where(t == 0, 0.0, rate) * np.where(rate == 0, 0.0, t)


def exponential(rate: Any, t: Any) -> Pair:
    """A constant failure rate."""
    return decay(exposure(rate, t))


def weibull(scale: Any, shape: Any, shift: Any, t: Any) -> Pair:
    """A Weibull lifetime that starts at `shift`."""
    return decay((np.maximum(t - shift, 0.0) / scale) ** shape)


def repairable(initial: Any, rate: Any, repair_rate: Any, t: Any) -> Pair:
    """Constant failure and repair rates, for a component failed at first with chance `initial`."""
    both = rate + repair_rate
    memory, settled = exponential(both, t)
    both = np.where(both == 0, 1.0, both)
    restored = np.where(np.isinf(repair_rate), 1.0, repair_rate / both)
    return (
        (1 - initial) * memory + restored * settled,
        initial * memory + rate / both * settled,
    )


def periodic_test(*args: Any) -> Pair:
    """A component whose failures only tests reveal, in the forms with 4, 5 and 11 arguments."""
    if len(args) == 11:
        return _tested(*args)[:2]
    if len(args) == 5:
        rate, repair_rate, period, first, t = args
        return _tested(rate, 0.0, repair_rate, period, first, 0.0, 0.0, 1.0, 1.0, 0.0, t)[:2]
    rate, period, first, t = args
    untested, _, phase = _place_in_cycle(period, first, t)
    # At the instant of a test, the value is that from just before it.
    return exponential(rate, np.where(untested, t, np.where(phase == 0, period, phase)))


def long_test_intensity(*args: Any) -> Any:
    """The failures per unit of time of the form with 11 arguments, but for those at an instant."""
    p, _, under_test = _tested(*args)
    return args[0] * np.maximum(p - under_test, 0.0) + args[1] * under_test


def _place_in_cycle(period: Any, first: Any, t: Any) -> tuple[Any, Any, Any]:
    """Return whether no test has passed, the whole periods since the first, and the time left."""
    periods, phase = np.divmod(np.maximum(t - first, 0.0), period)
    late, early = phase <= ROUNDING * t, period - phase <= ROUNDING * t
    periods, phase = periods + (early & ~late), np.where(early | late, 0.0, phase)
    return (periods == 0) & (phase == 0), periods, phase


def _tested(
    rate: Any,
    test_rate: Any,
    repair_rate: Any,
    period: Any,
    first: Any,
    test_damage: Any,
    duration: Any,
    available: Any,
    coverage: Any,
    bad_restart: Any,
    t: Any,
) -> tuple[Any, Any, Any]:
    """Follow a Markov chain over the states working, failed unnoticed, and in repair.

    Return p, q, and the part of p that is under test.
    """

    def waiting(span: Any) -> Array:
        return _matrix((*exponential(rate, span), 0.0), (0.0, 1.0, 0.0), repairing(span))

    def testing(span: Any, in_service: Any) -> Array:
        survives, fails = exponential(test_rate, span)
        survives, fails = (1 - test_damage) * survives, test_damage + (1 - test_damage) * fails
        missed = (1 - coverage) * fails + (1 - in_service) * survives
        working = (in_service * survives, missed, coverage * fails)
        return _matrix(working, (0.0, 1 - coverage, coverage), repairing(span))

    def repairing(span: Any) -> tuple[Any, Any, Any]:
        unfinished, finished = exponential(repair_rate, span)
        working, failed_again = _after_repair(exposure(rate, span), exposure(repair_rate, span))
        failed = bad_restart * finished + (1 - bad_restart) * failed_again
        return (1 - bad_restart) * working, failed, unfinished

    untested, periods, phase = _place_in_cycle(period, first, t)
    phase = np.where(np.abs(phase - duration) <= ROUNDING * t, duration, phase)
    state = waiting(first)[..., :1, :]
    cycle = testing(duration, 1.0) @ waiting(period - duration)
    periods = np.where(np.isfinite(periods), periods, 0.0)
    while np.any(periods > 0):
        periods, odd = np.divmod(periods, 2)
        state = np.where(odd[..., None, None] == 1, state @ cycle, state)
        cycle = cycle @ cycle
        cycle /= cycle.sum(axis=-1, keepdims=True)  # squaring would compound the rounding
    in_service = np.where((phase > duration) | (available != 0), 1.0, 0.0)
    test = testing(np.minimum(phase, duration), in_service)
    under_test = np.where(untested | (phase > duration), 0.0, state[..., 0, 0] * test[..., 0, 0])
    state = state @ test
    state = (state @ waiting(np.maximum(phase - duration, 0.0)))[..., 0, :]
    p, q = exponential(rate, t)
    return (
        np.where(untested, p, state[..., 0]),
        np.where(untested, q, np.minimum(state[..., 1] + state[..., 2], 1.0)),
        under_test,
    )


def _after_repair(failure: Any, repair: Any) -> Pair:
    """Return the chances that a repair has ended and held, and has ended and failed again.

    The arguments are rates times the time. Neither result cancels, however close or small they are.
    """
    from scipy.special import exprel, gammainc

    least, gap = np.minimum(failure, repair), np.abs(failure - repair)
    shortfall = -np.expm1(-gap) - gammainc(2, gap) / np.where(gap == 0, 1.0, gap)
    return (
        np.exp(-least) * np.where(np.isinf(repair), 1.0, repair * exprel(-gap)),
        gammainc(2, least) + least * np.exp(-least) * shortfall,
    )


def _matrix(*rows: tuple[Any, Any, Any]) -> Array:
    cells = np.stack(np.broadcast_arrays(*(cell for row in rows for cell in row)), axis=-1)
    return cells.reshape(*cells.shape[:-1], 3, 3)
