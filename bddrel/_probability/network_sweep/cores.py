"""The chances of one core: exact, or from sweeps that drop ever less, if those are far quicker."""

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
_BOUNDS_COST = 4  # for each state, beside an exact sweep, whose states fit one word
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
    most, enough = (_USUAL_WORK, LOOSEST_ERROR) if is_impatient() else (math.inf, 0.0)
    search, share = _Search(plan, chances, tolerance, enough), _BOUNDS_SHARE * plan.rough_states
    if plan.rough_states > _BOUNDS_JOIN_AT and search.closes(min(share, most / _BOUNDS_COST)):
        return search.best
    try:
        if (exact := swept(plan, chances, 0.0, most)) is None:
            raise gave_up()
        return Estimate.of(exact)
    except (OutOfMemoryError, GaveUpError) as error:
        failure: LimitError = plan.too_wide(error.with_traceback(None))
    if search.closes(most / _BOUNDS_COST) or search.best.error <= enough:
        return search.best
    raise failure


class _Search:
    """Sweeps under falling thresholds. What one drops may have ended in either outcome.

    They aim for `tolerance`, and are worth going on with if they can reach that or `enough`.
    """

    def __init__(self, plan: Plan, chances: Chances, tolerance: float, enough: float) -> None:
        self.best = Estimate(0.5, 0.5, math.inf, 0.0)
        self._plan, self._chances = plan, chances
        self._tolerance, self._enough = tolerance, max(tolerance, enough)
        self._threshold, self._step = _FIRST_THRESHOLD, _LARGEST_STEP
        self._last: Swept | None = None
        self._spent = 0
        self._too_little = 0.0 if tolerance else math.inf  # work that is known not to suffice

    def closes(self, most_work: float) -> bool:
        """Go on until the bounds are close enough, or `most_work` would be passed in all."""
        try:
            while most_work > self._too_little:
                found = swept(self._plan, self._chances, self._threshold, most_work - self._spent)
                if found is None:
                    self._too_little = most_work
                    break
                self.best = Estimate.of(found)
                if 2 * self.best.error <= self._tolerance:
                    return True
                self._learn_from(found)
        except OutOfMemoryError:
            self._too_little = math.inf
        return False

    def _learn_from(self, found: Swept) -> None:
        """Choose the next threshold. Raise an error if the last one needed would not fit."""
        last, self._last = self._last, found
        self._spent += found.work
        self._too_little = self._spent + found.work
        if 2 * found.rounding >= self._tolerance:
            self._too_little = math.inf
        if last and found.work > last.work and found.dropped < last.dropped:
            growth, gain = math.log(found.work / last.work), math.log(last.dropped / found.dropped)
            gap = found.dropped / (min(found.works, found.fails) + found.dropped)
            # How many more steps like the last one would narrow the gap to each goal.
            fewest, steps = (math.log(gap / end) / gain for end in (self._enough, self._tolerance))
            if self._spent > _FAIR_TRIAL:
                needed = found.most_bytes * math.exp(min(fewest * growth, 100))
                reserve(needed / _BENEFIT_OF_DOUBT, "its sweep")
            steps = min(1.2 * steps, math.log(_GROWTH) / growth, 10)
            self._step = min(max(self._step**steps, _LEAST_STEP), _LARGEST_STEP)
        self._threshold /= self._step
