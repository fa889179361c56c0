"""How a system fails over time: its mean life, hazard and failure frequency, and the causes."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from .._base.errors import LimitError, ModelError
from .._base.kernels import Array
from .._base.names import brief_list
from .._bdd.probability import probability
from .._distributions.curves import ROUNDING
from .._distributions.laws import Fixed
from .._importance.measures import ratio
from .._model.data import Probabilities, as_times, complete_laws, event_laws
from .._model.model import Model
from .._probability.structure_function import StructureFunction
from .._structure.signatures import require_one_failure
from .far_tail import TailLostError, hazard_in_the_tail, last_hazard
from .integration import EARLIEST, WORST_TOLERANCE, integral, not_converged
from .onset import frequency_at_onset, onset_of
from .sensitivity import birnbaum
from .timeline import Timeline, picked

_NEAR_UNDERFLOW = 1e-200
_CELLS_AT_ONCE = 1 << 20
_FOREVER = np.array([math.inf])


class LifeMeasures:
    """A monotone system with lifetimes. `what` is the analysis, as its errors name it."""

    def __init__(self, model: Model, structure: StructureFunction, what: str) -> None:
        known = event_laws(model)
        if model.components and not any(law.timed for law in known.values()):
            derived = {name for group in model.groups for name in group.events}
            names = brief_list([n for n in model.components if n not in derived] or derived)
            raise ModelError(f"{what} needs lifetimes, but there is none for component {names}")
        laws = complete_laws(model)
        structure.require_monotone(what)
        self._model, self._structure, self._what = model, structure, what
        self._diagram = structure.diagram
        relevant, perfect = set(self._diagram.relevant.tolist()), Fixed(1.0, 0.0)
        self._laws = {
            name: law if place in relevant else perfect
            for place, (name, law) in enumerate(laws.items())
        }
        self._timeline = Timeline(self._laws)
        self._repaired = [name for name, law in self._laws.items() if law.timed and law.repaired]

    def mttf(self) -> float:
        """Return the integral of the reliability over all time."""
        self._refuse_repair()
        self._refuse_batch()
        self._require_densities()
        edges = self._timeline.landmarks()
        if self._reliability(_FOREVER)[0] > 0:
            if self._model.groups:
                raise ModelError(
                    f"{self._model.groups[0].title}: its events take fractions of a probability "
                    "and may never occur, so mttf has no meaning; model the common cause as a "
                    "component in series, with a rate of its own"
                )
            return math.inf
        n = len(self._laws)
        mean = float(integral(lambda t: self._reliability(t)[:, None], edges, 0, math.inf, n)[0])
        if mean < 1e10 * EARLIEST * self._reliability(np.zeros(1))[0]:
            raise LimitError("the mean life is too short for floats", "take a smaller unit of time")
        return mean

    def failure_frequency(self, t: Any) -> Any:
        """Return the expected number of system failures per unit of time."""
        times = as_times(t, self._laws)
        given = self._timeline.at(times)
        return given.shaped(self._frequency(times, given))

    def mean_failure_frequency(self, t: Any) -> Any:
        """Return the expected number of system failures up to each time, divided by it."""
        times = as_times(t, self._laws)
        start = self._timeline.at(np.zeros(times.shape))
        if not self._repaired and np.all(times > 0):  # it fails only once
            self._require_densities()
            before, after = probability(self._diagram, *start, 0), self._unreliability(times)
            if np.all(after - before >= 1e-4 * after):
                return start.shaped(np.asarray((after - before) / times))
        ends, places = np.unique(times, return_inverse=True)
        batch = self._timeline.batch

        def frequency(timeline: Timeline, t: Array) -> Any:
            return self._causes(timeline, t.reshape(-1, *(1 for _ in batch))).sum(axis=-1)

        means = self._timeline.means(frequency, ends).reshape(len(ends), math.prod(batch))
        # A density as steep as that of Weibull(0.01, 1) has mass before any integral begins.
        at_once = [self._unreliability(np.array(time)).ravel() for time in (0.0, EARLIEST)]
        means += np.maximum(at_once[1] - at_once[0], 0) / np.maximum(ends, EARLIEST)[:, None]
        if len(ends) and ends[0] == 0:
            means[0] = np.ravel(self.failure_frequency(0))
        if any(law.drops for law in self._laws.values()):
            for row in np.flatnonzero(ends):
                means[row] += self._failures_at_tests(float(ends[row])) / ends[row]
        return picked(means, places.reshape(times.shape), batch)

    def _failures_at_tests(self, end: float) -> Array:
        """Return the expected system failures at the instants when tests begin, up to `end`.

        What is restored at such an instant is back before anything is taken out.
        """
        dropping = Timeline({name: law for name, law in self._laws.items() if law.drops})
        jumps, batch = dropping.breaks(0.0, end * (1 + 2 * ROUNDING))[0], self._timeline.batch
        drops = np.array([law.drops for law in self._laws.values()])
        total, step = np.zeros(batch), max(1, _CELLS_AT_ONCE // (len(drops) * math.prod(batch)))
        for first in range(0, len(jumps), step):
            t = jumps[first : first + step].reshape(-1, *(1 for _ in batch))
            before, after = (self._timeline.at(t * (1 + side * ROUNDING)) for side in (-4, 4))
            fell = drops & (after.q > before.q)
            p, q = np.where(fell, before.p, after.p), np.where(fell, before.q, after.q)
            rise = probability(self._diagram, *after, 0) - probability(self._diagram, p, q, 0)
            total += np.maximum(rise, 0).sum(axis=0)
        return total.ravel()

    def hazard(self, t: Any) -> Any:
        """Return the failure rate of a system that still works."""
        self._refuse_repair()
        times = as_times(t, self._laws)
        endless = np.isinf(times)
        last = self._last_hazard() if endless.any() else 0.0
        result = np.where(endless, last, self._hazard(np.where(endless, 0.0, times)))
        return result.item() if result.ndim == 0 else result

    def _last_hazard(self) -> Array:
        """Return the limit of the hazard, from the limits of the components' failure rates."""
        start = self._timeline.at(np.array(0.0))
        rates = _columns(self._timeline.each(lambda law: law.tail(_FOREVER[0])[1]), start)
        if np.isnan(rates).any():
            return self._settled_hazard()
        result = np.empty(start.p.shape[:-1])
        for row in np.ndindex(result.shape):
            result[row] = last_hazard(self._diagram, np.sign(start.p[row]), rates[row])
        return result

    def _settled_hazard(self) -> Array:
        """The same where SciPy has no limit to give, if the hazard is alike at two late times."""
        last = min(float(self._timeline.landmarks()[-1]), 1e290)
        for late in (1e9 * last, 1e3 * last):  # SciPy's tails keep their digits only so far
            with suppress(TailLostError):
                earlier, later = (self._hazard(np.array(time)) for time in (late, 9 * late))
                if np.allclose(earlier, later, rtol=1e-9, atol=0, equal_nan=True):
                    return later
        raise ModelError(
            "the hazard does not settle as far as SciPy's tails reach", "give a finite time t"
        )

    def _hazard(self, times: Array) -> Array:
        given = self._timeline.at(times)
        reliability = probability(self._diagram, *given, 1)
        result = ratio(self._frequency(times, given), reliability)
        if (faint := reliability < _NEAR_UNDERFLOW).any():
            tails = self._timeline.each(lambda law: law.tail(times))
            log_p, rates = (_columns([tail[k] for tail in tails], given) for k in range(2))
            rates = np.where(self._timeline.at(np.zeros(times.shape)).p > 0, rates, 0.0)
            rows = zip(log_p[faint], given.q[faint], rates[faint], strict=True)
            result[faint] = [hazard_in_the_tail(self._diagram, *row) for row in rows]
        return result

    def barlow_proschan(self, t: Any) -> Array:
        """Return each component's share of the system failures up to `t`, as (*t.shape, n)."""
        require_one_failure(self._structure, self._what)
        times = as_times(math.inf if t is None else t, self._laws)
        self._refuse_batch()
        if names := [name for name, law in self._laws.items() if law.drops]:
            raise ModelError(
                f"{self._what} cannot share out the failures that the tests of component "
                f"{brief_list(names)} cause at an instant"
            )
        timeline, n = self._timeline, len(self._laws)
        ends, places = np.unique(times, return_inverse=True)
        shares, caused, start = np.empty((len(ends), n)), self._caused_at_start(), 0.0
        repaired = bool(self._repaired)
        for row, end in enumerate(ends.tolist()):
            if repaired and math.isinf(end) and (steady := timeline.long_run(self._causes)).any():
                caused = steady
            elif math.isinf(end) and any(law.tested for law in self._laws.values()):
                raise ModelError(
                    "the system fails for good in the end, so its tests have no long run",
                    "give a finite time t",
                )
            elif end > 0:
                caused = caused + timeline.integral(self._causes, start, end)
            if not repaired:  # then the causes must add up to the unreliability
                expected = self._unreliability(np.array(end))
                if not abs(caused.sum() - expected) <= WORST_TOLERANCE * expected + _NEAR_UNDERFLOW:
                    raise not_converged()
            shares[row], start = ratio(caused, caused.sum()), end
        return shares[places.ravel()].reshape(*times.shape, n)

    def _reliability(self, t: Array) -> Array:
        return probability(self._diagram, *self._timeline.at(t), 1)

    def _unreliability(self, t: Array) -> Array:
        return probability(self._diagram, *self._timeline.at(t), 0)

    def _require_densities(self) -> None:
        """Refuse an arbitrary expression of time, whose q might fall again."""
        self._timeline.each(lambda law: law.intensity(np.array(0.0)))

    def _refuse_batch(self) -> None:
        if self._timeline.batch:
            raise ModelError(f"{self._what} needs one probability for each component, not a batch")

    def _refuse_repair(self) -> None:
        if names := self._repaired:
            raise ModelError(
                f"{self._what} would be wrong, since component {brief_list(names)} is repaired; "
                "use failure_frequency, or reliability for the availability"
            )

    def _flows(self, timeline: Timeline, t: Array, given: Probabilities) -> Array:
        """Return the rate at which each component fails while it is critical."""
        intensities = _columns(timeline.each(lambda law: law.intensity(t)), given)
        with np.errstate(invalid="ignore"):
            return birnbaum(self._diagram, *given) * intensities

    def _frequency(self, t: Array, given: Probabilities) -> Array:
        """Return the sum of the flows, or its limit where one is infinity times 0."""
        flows = self._flows(self._timeline, t, given)
        result, laws = np.asarray(flows.sum(axis=-1)), list(self._laws.values())
        for row in map(tuple, np.argwhere(np.isnan(result))):
            time, steep = float(np.broadcast_to(t, result.shape)[row]), np.isnan(flows[row])
            result[row] = flows[row][~steep].sum()
            if result[row] < math.inf:
                onsets = {i: onset_of(laws[i], time) for i in np.flatnonzero(steep).tolist()}
                result[row] += frequency_at_onset(self._diagram, given.p[row], given.q[row], onsets)
        return result

    def _causes(self, timeline: Timeline, t: Array) -> Array:
        """The same as an integrand, without the single instants at which a density is infinite."""
        return np.nan_to_num(self._flows(timeline, t, timeline.at(t)), nan=0.0, posinf=0.0)

    def _caused_at_start(self) -> Array:
        """Share out the failures at time 0, as if the components failed then in a random order."""
        p, q = self._timeline.at(np.array(0.0))
        if not q.any():
            return np.zeros(len(q))

        def causes(part: Array) -> Array:
            return birnbaum(self._diagram, p + np.outer(1 - part, q), np.outer(part, q)) * q

        return integral(causes, np.array([1e-6, 1e-4, 1e-2, 0.5]), 0, 1, len(q))


def _columns(values: list[Any], given: Probabilities) -> Array:
    """Return one value or array for each component, in the shape of the probabilities."""
    table = np.empty(given.p.shape)
    for place, value in enumerate(values):
        table[..., place] = value
    return table
