"""Unavailability over a span of time: its mean, its peak, its curve and who causes it."""

import math
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import Advice, ModelError
from .._base.kernels import Array
from .._base.names import Name
from .._bdd.probability import probability
from .._distributions.curves import ROUNDING
from .._model.data import as_times, complete_laws, evaluated
from .._model.model import Model
from .._probability.structure_function import StructureFunction
from .sensitivity import birnbaum
from .timeline import Timeline, picked

_CELLS_AT_ONCE = 1 << 20
_ZOOMS, _ZOOM_POINTS, _RIVALS = 8, 17, 16
_LEAST_POINTS = 400


class Peak(NamedTuple):
    """The highest unavailability, and the first time at which it is reached."""

    time: float
    unavailability: float


class Curve(NamedTuple):
    """Points to join by straight lines. At a test there are two: just before and just after."""

    times: Array
    unavailability: Array


class Unavailability:
    """The unreliability of any system, monotone or not, as a function of time."""

    def __init__(self, model: Model, structure: StructureFunction) -> None:
        self._structure, self._timeline = structure, Timeline(complete_laws(model))

    @property
    def tested(self) -> bool:
        """Whether any component has periodic tests."""
        return any(law.tested for law in self._timeline.laws.values())

    def mean(self, t: Any) -> Any:
        """Return the mean from 0 to each time."""
        laws = self._timeline.laws
        times = as_times(t, laws)
        if not any(law.timed for law in laws.values()):
            given = evaluated(laws, times)
            return given.shaped(self._structure.probability(*given, 0))
        evaluated(laws, np.zeros(times.shape))  # which checks that times and batches broadcast
        ends, places = np.unique(times, return_inverse=True)
        batch = self._timeline.batch

        def measure(timeline: Timeline, t: Array) -> Array:
            return self._values(timeline, t.reshape(-1, *(1 for _ in batch)))

        means = np.minimum(self._timeline.means(measure, ends), 1.0)
        return picked(means, places.reshape(times.shape), batch)

    def shares(self, end: float) -> dict[Name, float]:
        """Return the part of the mean that would go if each component never failed.

        This is criticality importance, with both of its terms averaged. Where it takes several
        failures to fail the system, the shares add up to more than 1.
        """
        self._refuse_batch()

        def measure(timeline: Timeline, t: Array) -> Array:
            p, q = timeline.at(t)
            diagram = self._structure.diagram
            return np.column_stack([birnbaum(diagram, p, q) * q, probability(diagram, p, q, 0)])

        *parts, whole = self._timeline.means(measure, np.array([end], float))[0].tolist()
        shares = (part / whole if whole else math.nan for part in parts)
        return dict(zip(self._timeline.laws, shares, strict=True))

    def peak(self, end: float) -> Peak:
        """Return the highest point up to `end`: the best of a fine grid, searched more closely."""
        times, values = self._sampled(end, 8)
        padded = np.pad(values, 1, constant_values=-1.0)
        tops = np.flatnonzero((values >= padded[:-2]) & (values >= padded[2:]))
        tops = tops[np.argsort(-values[tops], kind="stable")[:_RIVALS]]
        lower, upper = times[np.maximum(tops - 1, 0)], times[np.minimum(tops + 1, len(times) - 1)]
        for _ in range(_ZOOMS):
            grid = np.linspace(lower, upper, _ZOOM_POINTS, axis=1)
            found = self._values(self._timeline, grid)
            best = grid[np.arange(len(grid)), found.argmax(axis=1)]
            step = (upper - lower) / (_ZOOM_POINTS - 1)
            lower, upper = np.maximum(best - step, lower), np.minimum(best + step, upper)
        if found.max() > values.max() * (1 + 1e-9):
            times, values = best, found.max(axis=1)
        first = times[values >= values.max() * (1 - 1e-11)].min()
        return Peak(float(first), float(values.max()))

    def curve(self, end: float, most: int = 4000) -> Curve:
        """Return at most about `most` points. Thinning keeps each stretch's lowest and highest."""
        times, values = self._sampled(end, 4)
        if len(times) > most:
            stretches = np.array_split(np.arange(len(times)), most // 2)
            kept = [s[pick(values[s])] for s in stretches for pick in (np.argmin, np.argmax)]
            rows = np.unique([0, *kept, len(times) - 1])
            times, values = times[rows], values[rows]
        return Curve(times, values)

    def _sampled(self, end: float, per_piece: int) -> Curve:
        self._refuse_batch()
        if math.isinf(end):
            raise ModelError(
                "a curve over time needs an end",
                Advice("give a finite time t", "give a finite --time"),
            )
        jumps, edges = self._timeline.breaks(0.0, end)
        marks = self._timeline.landmarks()
        edges = np.union1d(edges, [0.0, *marks[marks < end], end])
        between = np.linspace(edges[:-1], edges[1:], per_piece, endpoint=False)
        after = np.minimum(jumps * (1 + 4 * ROUNDING), end)
        evenly = np.linspace(0.0, end, _LEAST_POINTS + 1)
        times = np.unique(np.concatenate([between.ravel(), after, evenly]))
        step = max(64, _CELLS_AT_ONCE // max(len(self._timeline.laws), 1))
        parts = (times[first : first + step] for first in range(0, len(times), step))
        return Curve(times, np.concatenate([self._values(self._timeline, t) for t in parts]))

    def _values(self, timeline: Timeline, t: Array) -> Array:
        return self._structure.probability(*timeline.at(t), 0)

    def _refuse_batch(self) -> None:
        if self._timeline.batch:
            raise ModelError("this needs one probability for each component, not a batch")
