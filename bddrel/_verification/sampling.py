"""A Monte Carlo estimate, which needs nothing but the formula."""

from typing import Any, NamedTuple

import numpy as np

from .._base.errors import ModelError
from .._base.kernels import Array
from .._base.limits import checkpoint, report
from .._model.formula import Formula
from .._model.simulate import simulate

# The chance that the interval misses the true value. It is tiny, so that a miss means a fault.
RISK = 1e-6

_MOST_SAMPLES, _FEWEST_SAMPLES = 100_000, 1000
_INPUT_READS = 1 << 27
_CELLS_AT_ONCE = 1 << 21


class Estimate(NamedTuple):
    """How often a system failed in simulation, and the Clopper–Pearson interval that follows."""

    samples: int
    failures: int
    unreliability: tuple[float, float]

    @property
    def lower(self) -> float:
        """The lower end of the interval for the reliability."""
        return 1 - self.unreliability[1]

    @property
    def upper(self) -> float:
        """Its upper end."""
        return 1 - self.unreliability[0]


Estimate.__module__ = "bddrel.results"


def estimate(formula: Formula, q: Array, samples: int | None, seed: Any) -> Estimate:
    """Simulate the system; by default, as often as takes a moment."""
    from scipy.special import betaincinv

    if samples is None:
        reads = 1 + formula.n + sum(len(gate.args) for gate in formula.gates)
        samples = max(_FEWEST_SAMPLES, min(_MOST_SAMPLES, _INPUT_READS // reads))
    elif not hasattr(samples, "__index__") or samples < 1:
        raise ModelError(f"samples must be a positive whole number, not {samples!r}")
    try:
        generator = np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise ModelError(f"seed must be a whole number, 0 or more, not {seed!r}") from None
    failures, step, chances = 0, max(256, _CELLS_AT_ONCE // (1 + formula.n)), q.astype(float)
    for first in range(0, samples, step):
        checkpoint()
        report(f"simulated {first:,} of {samples:,} states")
        states = generator.random((min(step, samples - first), formula.n)) >= chances
        failures += int(np.count_nonzero(~simulate(formula, states)))
    successes = samples - failures
    least = betaincinv(failures, successes + 1, RISK / 2) if failures else 0
    most = betaincinv(failures + 1, successes, 1 - RISK / 2) if successes else 1
    return Estimate(samples, failures, (float(least), float(most)))
