"""The law of a component whose failures stay hidden until a periodic test."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from .._base.errors import Advice, ModelError
from .._base.kernels import Array
from . import curves
from .jumps import check_jump_count, delays_between
from .laws import Cycle
from .lifetimes import Exponential, Lifetime


@dataclass(frozen=True)
class ProofTested(Lifetime):
    """A component whose failures stay hidden until a proof test. Its p(t) is an availability.

    At the instant of a test, the value is that from just before it.

    Parameters
    ----------
    rate : float
        Hidden failures per unit of time: the dangerous undetected rate of IEC 61508.
    interval : float
        The time between tests.
    first : float, optional
        The time of the first test; by default `interval`.
    coverage : float, default 1
        The share of the rate that tests find. The rest is never found.
    repair_rate : float, optional
        The rate of repair once a test has found a failure. Without it, repair is instant.

    Raises
    ------
    ModelError
        If a rate is negative, the interval is not positive, or `coverage` is outside [0, 1].

    See Also
    --------
    System.mean_unavailability, System.mean_failure_frequency

    Examples
    --------
    >>> import bddrel as br
    >>> valve = br.component("valve").with_data(lifetimes=br.ProofTested(1e-5, 4380))
    >>> valve.unreliability(t=[4380, 4381]).round(5)
    array([4.285e-02, 1.000e-05])
    >>> round(valve.mean_unavailability(8760), 6)
    0.021584
    """

    rate: float
    interval: float
    _: KW_ONLY
    first: float | None = None
    coverage: float = 1.0
    repair_rate: float | None = None

    def __post_init__(self) -> None:
        if self.first is None:
            object.__setattr__(self, "first", self.interval)
        self._check("interval")
        if self.repair_rate == math.inf:
            object.__setattr__(self, "repair_rate", None)
        if self.coverage > 1:
            raise ModelError(f"the coverage of ProofTested is {self.coverage:g}, outside [0, 1]")

    @property
    def test_arguments(self) -> tuple[float, ...]:
        """The arguments of Open-PSA's `periodic-test`, before the time, for what tests find."""
        repair = () if self.repair_rate is None else (self.repair_rate,)
        return (self.rate * self.coverage, *repair, self.interval, self._first)

    @property
    def missed_rate(self) -> float:
        """The rate of the failures that no test finds."""
        return self.rate * (1 - self.coverage)

    @property
    def _first(self) -> float:
        return self.first or 0.0

    def _curve(self, t: Array) -> curves.Pair:
        if not self.tested:
            return curves.exponential(self.rate, t)
        kept, lost = curves.exponential(self.missed_rate, t)
        if self.missed_rate:  # in the end a missed failure has come, and the tests do not matter
            t = np.where(np.isinf(t), 0.0, t)
        elif np.isinf(t).any():
            raise no_steady_state()
        p, q = curves.periodic_test(*self.test_arguments, t)
        return kept * p, np.minimum(lost + kept * q, 1.0)

    @property
    def repaired(self) -> bool:
        return self.rate * self.coverage > 0 and self.repair_rate != 0

    @property
    def tested(self) -> bool:
        return self.repaired

    def intensity(self, t: Array) -> Any:
        return self.rate * self.at(t)[0]

    def tail(self, t: Array) -> curves.Pair:
        return super().tail(t) if self.repaired else Exponential(self.rate).tail(t)

    def landmarks(self) -> Array:
        first_cycle = Exponential(self.rate).landmarks()
        if not self.tested:
            return first_cycle
        missed = Exponential(self.missed_rate).landmarks()
        return np.union1d(first_cycle[first_cycle < self._first], missed)

    def jumps(self, start: float, end: float) -> Array:
        if not self.tested:
            return np.empty(0)
        passed, last = (max(0.0, (t - self._first) / self.interval) for t in (start, end))
        check_jump_count(last - passed, end)
        times = self._first + self.interval * np.arange(math.floor(passed), math.floor(last) + 2.0)
        return times[times <= end * (1 + curves.ROUNDING)]

    def delays(self, end: float) -> Array:
        rates = (rate for rate in (self.rate, self.repair_rate or 0) if rate * self.interval > 4)
        return np.concatenate([[], *(delays_between(1 / rate, 40 / rate) for rate in rates)])

    def cycle(self) -> Cycle | None:
        if not self.tested or self.missed_rate:
            return None
        if self.repair_rate is None:
            return Cycle(self._first, self.interval)
        # Each cycle shrinks the start's effect by e^-2, or by the quicker of the two rates.
        fading = max(20 * self.interval, 40 / max(self.rate, self.repair_rate))
        return Cycle(self._first + fading, self.interval)


ProofTested.__module__ = "bddrel"  # not in the class, where it would hide KW_ONLY from dataclass


def no_steady_state() -> ModelError:
    """Return the error for a tested component at an infinite time."""
    return ModelError(
        "its tests go on for ever, so it has no steady state",
        Advice(
            "give a finite time t, or ask for mean_unavailability",
            "give a finite --time, and --mean",
        ),
    )
