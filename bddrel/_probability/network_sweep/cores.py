"""The chances of one core: exact, or from sweeps that drop ever less, if those are far quicker."""

import contextlib
import math
from typing import NamedTuple

from ..._base.errors import LimitError, OutOfMemoryError
from ..._base.limits import reserve
from ..._base.patience import LOOSEST_ERROR, GaveUpError, gave_up, is_impatient
from ..._compiler.network.plan import Plan
from ..network_bounds.outcome_bounds import Chances
from .flow import Swept, swept

# Work is counted in states, so the same network always gets the same digits.
_BOUNDS_JOIN_AT = 50_000_000  # about a second
_BOUNDS_SHARE = 0.05
_USUAL_WORK = 1_000_000_000
_FAIR_TRIAL = 20_000_000  # earlier sweeps say too little about how fast the bounds close
_BENEFIT_OF_DOUBT = 10
_FIRST_THRESHOLD = 1e-4
_GROWTH = 4  # of the work from one sweep to the next, as far as that can be foreseen
_LEAST_STEP, _LARGEST_STEP = 3.0, 100.0  # by which a threshold is divided


class Estimate(NamedTuple):
    """Both chances of a core, each within `error + rounding` of the truth, relative to that."""

    works: float
    fails: float
    error: float
    rounding: float

    @staticmethod
    def of(found: Swept) -> "Estimate":
        """Take the middle of the bounds on the less likely outcome."""
        if not found.dropped:
            return Estimate(found.works, found.fails, 0.0, found.rounding)
        least = min(found.works, found.fails)
        middle, error = least + found.dropped / 2, found.dropped / least / 2 if least else math.inf
        both = (middle, 1 - middle) if least == found.works else (1 - middle, middle)
        return Estimate(*both, error + found.rounding * (1 + error), 0.0)


def core_estimate(plan: Plan, chances: Chances, tolerance: float) -> Estimate:
    """Return a core's chances, exact or between bounds that are within `tolerance`."""
    search, most = _Search(plan, chances, tolerance), _USUAL_WORK if is_impatient() else math.inf
    if plan.rough_states > _BOUNDS_JOIN_AT and search.closes(
        min(most / 2, _BOUNDS_SHARE * plan.rough_states)
    ):
        return search.best
    try:
        if (exact := swept(plan, chances, 0.0, most)) is None:
            raise gave_up()
        return Estimate.of(exact)
    except (OutOfMemoryError, GaveUpError) as error:
        failure: LimitError = plan.too_wide(error.with_traceback(None))
    if search.closes(most / 2) or (is_impatient() and search.best.error <= LOOSEST_ERROR):
        return search.best
    raise failure


class _Search:
    """Sweeps under falling thresholds. What one drops may have ended in either outcome."""

    def __init__(self, plan: Plan, chances: Chances, tolerance: float) -> None:
        self.best = Estimate(0.5, 0.5, math.inf, 0.0)
        self._plan, self._chances, self._tolerance = plan, chances, tolerance
        self._threshold, self._step = _FIRST_THRESHOLD, _LARGEST_STEP
        self._last: Swept | None = None
        self._spent = 0
        self._hopeless = not tolerance

    def closes(self, most_work: float) -> bool:
        """Go on until the bounds are close enough, or `most_work` is spent in all."""
        with contextlib.suppress(OutOfMemoryError):
            while not self._hopeless:
                left = most_work - self._spent
                if self._last and self._last.work > left:
                    return False
                if (found := swept(self._plan, self._chances, self._threshold, left)) is None:
                    return False
                self.best = Estimate.of(found)
                if 2 * self.best.error <= self._tolerance:
                    return True
                self._learn_from(found)
        self._hopeless = True
        return False

    def _learn_from(self, found: Swept) -> None:
        """Choose the next threshold. Raise an error if the last one needed would not fit."""
        last, self._last = self._last, found
        self._spent += found.work
        self._hopeless = 2 * found.rounding >= self._tolerance
        if last and found.work > last.work:
            growth, gain = math.log(found.work / last.work), math.log(last.dropped / found.dropped)
            allowed = self._tolerance * (min(found.works, found.fails) + found.dropped)
            # How many more steps like the last one would close the bounds.
            steps = (math.log(found.dropped / allowed) / gain) if gain > 0 else math.inf
            if self._spent > _FAIR_TRIAL and not (is_impatient() and found.dropped < 0.5):
                needed = found.most_bytes * math.exp(min(steps * growth, 100))
                reserve(needed / _BENEFIT_OF_DOUBT, "its sweep")
            steps = min(1.2 * steps, math.log(_GROWTH) / growth, 10)
            self._step = min(max(self._step**steps, _LEAST_STEP), _LARGEST_STEP)
        self._threshold /= self._step
