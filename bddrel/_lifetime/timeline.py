"""A model's laws along the time axis: their values, their tests, and means between those."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from .._base.errors import Advice, ModelError, naming
from .._base.kernels import Array
from .._base.limits import checkpoint, report
from .._base.names import Name
from .._distributions.curves import ROUNDING
from .._distributions.jumps import MOST_JUMPS, check_jump_count
from .._distributions.laws import Cycle, Law
from .._model.data import Probabilities, evaluated
from .integration import integral, panel_edges

_PANELS_AT_ONCE = 2048
_FOREVER = np.array(math.inf)

# From laws and an array of times to values, with the times on the first axis.
Measure: TypeAlias = Callable[["Timeline", Array], Array]


class Timeline:
    """The law of each component, in order."""

    def __init__(self, laws: Mapping[Name, Law]) -> None:
        self.laws = laws

    def at(self, t: Array) -> Probabilities:
        """Return the probabilities at the times `t`, as floats."""
        return Probabilities(*(np.asarray(x, float) for x in evaluated(self.laws, t)))

    def each(self, ask: Callable[[Law], Any]) -> list[Any]:
        """Return an answer for each component, asking each distinct law once."""
        answers = {}
        for name, law in self.laws.items():
            if id(law) not in answers:
                checkpoint()
                with naming(f"component {name!r}"), np.errstate(all="ignore"):
                    answers[id(law)] = ask(law)
        return [answers[id(law)] for law in self.laws.values()]

    @property
    def batch(self) -> tuple[int, ...]:
        """The shape of the fixed probabilities, where those are arrays."""
        return self.at(np.array(0.0)).p.shape[:-1]

    def landmarks(self) -> Array:
        """Return times that no law changes much between, except at its tests."""
        landmarks = self.each(lambda law: law.landmarks())
        return panel_edges({id(times): times for times in landmarks}.values())

    def breaks(self, start: float, end: float) -> tuple[Array, Array]:
        """Return the jumps from `start` to `end`, and those times with the quick changes after."""
        schedules: dict[bytes, tuple[Array, set[float]]] = {}

        def collect(law: Law) -> None:
            if len(times := law.jumps(start, end)):
                delays = schedules.setdefault(times.tobytes(), (times, set()))[1]
                delays.update(law.delays(end).tolist())

        self.each(collect)
        jumps = edges = np.empty(0)
        for times, delays in schedules.values():
            jumps = _distinct(np.append(jumps, times))
            check_jump_count(len(jumps), end)
            gaps = np.diff(times, append=math.inf)
            edges = np.concatenate([edges, *(times[gaps > delay] + delay for delay in delays)])
        jumps, edges = jumps[(jumps > 0) & (jumps >= start)], np.union1d(jumps, edges)
        return np.minimum(jumps, end), edges[(edges > start) & (edges < end)]

    def integral(self, measure: Measure, start: float, end: float, per: float = 1.0) -> Array:
        """Integrate a measure divided by `per`, piece by piece between tests, and flatten it."""
        edges = self.landmarks()
        if math.isfinite(end):
            edges = np.union1d(edges, self.breaks(start, end)[1])
        inside = edges[(edges > start) & (edges < end)]
        stops = [*inside[_PANELS_AT_ONCE::_PANELS_AT_ONCE].tolist(), end]
        width, total = len(self.laws) * math.prod(self.batch), np.zeros(())

        def columns(t: Array) -> Array:
            return measure(self, t).reshape(len(t), -1) / min(per, 1.0)

        for stop in stops:
            report(f"integrating over time, at {start:g} of {end:g}")
            first, last = np.searchsorted(edges, [start, stop])
            near = edges[max(first - 1, 0) : last + 1]
            total, start = total + integral(columns, near, start, stop, width), stop
        return total / max(per, 1.0)  # each division comes where it cannot underflow

    def means(self, measure: Measure, ends: Array) -> Array:
        """Return a measure's mean from 0 to each of the increasing `ends`, as [end, value]."""
        rows, mean, start = [], np.zeros(()), 0.0
        for end in ends.tolist():
            if end < 1e-280:  # too short to integrate over, and to matter
                rows.append(measure(self, np.array([end])).ravel())
            elif math.isinf(end):
                rows.append(self.long_run(measure))
            else:
                mean = mean * (start / end) + self.integral(measure, start, end, per=end)
                rows.append(mean)
                start = end
        return np.array(rows)

    def long_run(self, measure: Measure) -> Array:
        """Return the limit of a measure's mean: its steady state, or its mean over a late cycle."""
        cycles = self.each(lambda law: law.cycle())
        if not any(cycles):
            return measure(self, _FOREVER[None]).ravel()
        start, period = _common_cycle([cycle for cycle in cycles if cycle])
        settled = self.each(lambda law: law if law.cycle() else _Settled(law))
        late = Timeline(dict(zip(self.laws, settled, strict=True)))
        return late.integral(measure, start, start + period, per=period)


class _Settled(Law):
    """The steady state of a law, at all times."""

    def __init__(self, law: Law) -> None:
        self._law, self._pair = law, law.at(_FOREVER)

    def at(self, t: Array | None) -> tuple[Any, Any]:
        return self._pair

    def intensity(self, t: Array) -> Any:
        return self._law.intensity(_FOREVER)


def _distinct(times: Array) -> Array:
    """Sort times, and merge those that differ only by rounding."""
    times = np.sort(times)
    return times[np.diff(times, prepend=-math.inf) > ROUNDING * times]


def _common_cycle(cycles: list[Cycle]) -> Cycle:
    shortest = min(cycle.period for cycle in cycles)
    count = 1
    for period in {cycle.period for cycle in cycles}:
        ratio = Fraction(period / shortest).limit_denominator(10_000)
        count = math.lcm(count, ratio.numerator)
        if count > MOST_JUMPS or not math.isclose(ratio, period / shortest, rel_tol=1e-13):
            raise ModelError(
                "the test intervals have no common cycle that is short enough for a long-run mean",
                Advice("give a finite time t", "give a finite --time"),
            )
    return Cycle(max(cycle.start for cycle in cycles), count * shortest)


def picked(means: Array, places: Array, batch: tuple[int, ...]) -> Any:
    """Return the rows `places` of [end, flattened batch], broadcast as times and batches are."""
    members = np.arange(math.prod(batch)).reshape(batch)
    result = means.reshape(-1, members.size)[places, members]
    return result.item() if result.ndim == 0 else result
