"""Uncertainty in the unreliability, by Latin hypercube sampling in chunks of bounded size."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._base.errors import LimitError, ModelError
from .._base.kernels import Array
from .._base.limits import report, reserve
from .._base.names import Name
from .._base.options import current_options
from .._base.parallel import on_all_cores
from .._base.remote import distribute
from .._bdd.diagram import Diagram
from .._bdd.probability import probability
from .._distributions.evaluation import Evaluator
from .._distributions.laws import Fixed, Law, fixed
from .._distributions.lifetimes import is_distribution, mend_pickling, quantile
from .._model import data
from .._model.model import Model
from .hypercube import Hypercube
from .structure_function import StructureFunction

Measure: TypeAlias = Callable[[Array, Array, Evaluator], Array]  # from p and q, by sample

MAX_SAMPLES = 1_000_000_000
_CELLS_PER_CHUNK = 1 << 20
_FEWEST_ROWS, _MOST_ROWS = 128, 5120
_CHUNKS_AT_ONCE = 4


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Samples of a system's unreliability.

    Attributes
    ----------
    samples : numpy.ndarray
    seed : int
        Gives these samples again, even if none was chosen.
    clipped : int
        How many drawn probabilities were moved into [0, 1].

    Examples
    --------
    >>> import bddrel as br
    >>> from scipy import stats
    >>> result = br.component("a").uncertainty({"a": stats.uniform(0, 0.2)}, seed=1)
    >>> round(result.mean, 4), round(result.quantile(0.95), 3)
    (0.1, 0.19)
    """

    samples: Array = field(repr=False)
    seed: int
    clipped: int = 0
    _what: str = "unreliability"

    @property
    def mean(self) -> float:
        """The mean of the samples."""
        return float(self.samples.mean())

    @property
    def std(self) -> float:
        """The standard deviation of the samples; NaN if there is only one."""
        if len(self.samples) == 1:
            return math.nan
        scale = self.samples.max() or 1.0  # the squares of tiny probabilities would underflow
        return float(scale * (self.samples / scale).std(ddof=1))

    @property
    def standard_error(self) -> float:
        """The mean's standard error as for independent samples, which errs on the high side."""
        return self.std / math.sqrt(len(self.samples))

    def quantile(self, x: Any) -> Any:
        """Return the unreliability below which a fraction `x` of the samples lie, for each `x`.

        Raises
        ------
        ModelError
            If `x` is outside [0, 1].

        See Also
        --------
        bddrel.plot.uncertainty
        """
        levels = np.asarray(fixed(x, "q", "the quantile").q, float)
        values = np.quantile(self.samples, levels)
        return values if levels.ndim else float(values)

    def __repr__(self) -> str:
        low, high = self.quantile([0.05, 0.95])
        clipped = f", {self.clipped:,} draws clipped" if self.clipped else ""
        return (
            f"<Uncertainty: mean {self._what} {self.mean:.4g} ± {self.standard_error:.2g}, "
            f"90% in [{low:.4g}, {high:.4g}], {len(self.samples):,} samples{clipped}>"
        )


Uncertainty.__module__ = "bddrel.results"


def uncertainty(
    model: Model, structure: StructureFunction, q: Any, samples: Any, seed: Any, t: Any, clip: bool
) -> Uncertainty:
    """Sample the unreliability, with the distributions `q` laid over the model's data."""
    laws = data.complete_laws(data.laid_over(model, laws_to_draw(model, q)))
    samples, seed, t = checked_sampling(laws, samples, seed, t)  # before the wait for the diagram
    return sampled(partial(_unreliability, structure.diagram), laws, samples, seed, t, clip)


def _unreliability(diagram: Diagram, p: Array, q: Array, _: Evaluator) -> Array:
    return probability(diagram, p, q, 0)


def checked_sampling(
    laws: Mapping[Name, Law], samples: Any, seed: Any, t: Any
) -> tuple[int, int, Array | None]:
    """Return the number of samples, the seed and the time, or raise an error that names one."""
    if isinstance(samples, float) and samples.is_integer():  # such as 1e5
        samples = int(samples)
    if isinstance(samples, bool) or not isinstance(samples, numbers.Integral) or samples < 1:
        raise ModelError(f"samples must be a whole number, 1 or more, not {samples!r}")
    if int(samples) > MAX_SAMPLES:
        raise LimitError(f"uncertainty takes at most {MAX_SAMPLES:,} samples; ask for fewer")
    time = None if t is None else data.as_times(t, laws)
    batch = any(isinstance(x, Fixed) and np.ndim(x.q) for x in laws.values())
    if batch or (time is not None and time.ndim):
        raise ModelError("uncertainty needs one time and one value for each component, not a batch")
    return int(samples), _as_seed(seed), time


def sampled(
    measure: Measure,
    laws: Mapping[Name, Law],
    samples: Any,
    seed: Any,
    t: Any,
    clip: bool,
    what: str = "unreliability",
) -> Uncertainty:
    """Sample `measure`, which must pickle, over the probabilities that `laws` draw."""
    samples, seed, time = checked_sampling(laws, samples, seed, t)
    if time is None and (timed := {name: law for name, law in laws.items() if law.timed}):
        data.evaluated(timed, None)  # a warning about the default time would be lost in a worker
    reserve(8 * samples, "the samples")
    rows = min(max(_CELLS_PER_CHUNK // max(len(laws), 1), _FEWEST_ROWS), _MOST_ROWS)
    plan = _Plan(measure, laws, time, bool(clip), seed, samples, -(-samples // rows))
    values, done, clipped = np.empty(samples), 0, 0
    for part, moved in _chunk_results(plan):
        values[done : done + len(part)] = part
        done, clipped = done + len(part), clipped + moved
        report(f"{done:,} of {samples:,} samples")
    values.flags.writeable = False
    return Uncertainty(values, seed, clipped, what)


def _chunk_results(plan: _Plan) -> Iterator[tuple[Array, int]]:
    """Yield each chunk's result in order: from the executor, or else from this machine's cores."""
    if current_options().executor is not None or plan.chunks == 1:
        yield from distribute(_run_chunk, ((plan, chunk) for chunk in range(plan.chunks)))
        return
    results = {}

    def run(chunk: int) -> None:
        results[chunk] = _run_chunk((plan, chunk))

    for first in range(0, plan.chunks, _CHUNKS_AT_ONCE):
        chunks = range(first, min(first + _CHUNKS_AT_ONCE, plan.chunks))
        on_all_cores(run, chunks)
        yield from map(results.pop, chunks)


def _as_seed(seed: Any) -> int:
    sources = np.random.Generator | np.random.SeedSequence | np.random.RandomState
    if seed is None or isinstance(seed, sources):
        return int(np.random.default_rng(seed).integers(1 << 53))
    if not isinstance(seed, numbers.Integral) or seed < 0:
        raise ModelError(f"seed must be a whole number, 0 or more, not {seed!r}")
    return int(seed)


def laws_to_draw(model: Model, q: Any) -> Law | dict[Name, Law]:
    """Return the distributions `q` as one law for all components, or else as laws by name."""
    if q is None:
        return {}
    if is_distribution(q):
        return _law(q, "every component")
    if not hasattr(q := data.named_in_order(model, q, "q"), "items"):
        raise ModelError(f"q must be a SciPy distribution, or map names to them, not {q!r}")
    given = {model.components[place]: value for place, value in model.by_index(q).items()}
    return {name: _law(x, f"component {name!r}") for name, x in given.items()}


def _law(value: object, owner: str) -> Law:
    if is_distribution(value):
        return _Drawn(value)
    if isinstance(value, numbers.Number):
        return fixed(value, "q", owner)
    raise ModelError(
        f"q of {owner} must be a number or a SciPy distribution with its parameters, not {value!r}"
    )


@dataclass(frozen=True, eq=False)
class _Drawn(Law):
    """A probability of failure that follows a SciPy distribution. Only sampling ever sees one."""

    distribution: Any

    def at(self, t: Array | None) -> tuple[Any, Any]:
        raise ModelError("its probability is a distribution, which must be sampled")

    def under(self, evaluator: Evaluator) -> tuple[Any, Any]:
        if evaluator.draw is None:
            return self.at(evaluator.t)
        # A column of levels shows up parameters that are arrays, where a row could match them.
        q = np.asarray(quantile(self.distribution, evaluator.draw()[:, None]), float)
        if q.shape[1:] != (1,):
            raise ModelError("the distribution's parameters must be single numbers")
        return evaluator.in_range(1 - q[:, 0], q[:, 0])

    @property
    def uncertain(self) -> bool:
        return True

    def __getstate__(self) -> object:
        mend_pickling()
        return vars(self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, _Drawn):
            return NotImplemented
        levels = np.linspace(0.01, 0.99, 15)[:, None]
        return np.array_equal(*(quantile(law.distribution, levels) for law in (self, other)))

    def __hash__(self) -> int:
        return hash(_Drawn)


class _Plan(NamedTuple):
    """All that a worker needs for any chunk."""

    measure: Measure
    laws: Mapping[Name, Law]
    t: Array | None
    clip: bool
    seed: int
    samples: int
    chunks: int


def _run_chunk(job: tuple[_Plan, int]) -> tuple[Array, int]:
    """Return one chunk's unreliabilities, and how many of its draws were clipped."""
    plan, chunk = job
    hypercube = Hypercube(plan.seed, plan.samples, plan.chunks, chunk)
    evaluator = Evaluator(plan.t, hypercube.draw, plan.clip)
    p, q = (np.asarray(x, float) for x in data.evaluated(plan.laws, plan.t, evaluator))
    return np.broadcast_to(plan.measure(p, q, evaluator), hypercube.rows), evaluator.clipped
