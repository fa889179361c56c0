"""Truncated runs that improve pass by pass, each spending more only on the rows that are to blame.

An estimate cannot tell which cuts matter, since the rows depend on each other. So after each pass,
states on which it is wrong are traced to the rows that cut them, and only those rows cut less.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from ..._base.kernels import Array
from ..._bdd.diagram import Diagram, tidy
from ..._bdd.operations import NODE
from ..._compiler import orders
from ..._compiler.program import Program, program_of
from ..._model.formula import Formula
from .blame import blamed_rows
from .estimates import sensitivities
from .truncation import Cutting, Truncated, truncated

_SPARED = 16
_USUAL_FALL, _LARGEST_FALL = 8.0, 1e4  # of a threshold in one pass
_MOST_GROWTH = 4  # of the pairs from one pass to the next
_CHEAP_PAIRS = 1 << 17
_PAIRS_PER_PASS = 4_000  # what the Python around a pass costs, in pairs
_PAIRS_PER_STEP = 1 / 4  # bounds that look promising get about as much time as the diagram
_UNPROMISING_SHARE = 1 / 12


def programs(formula: Formula, p: Array, q: Array) -> Iterator[Program]:
    """Yield programs whose orders begin with the variables that matter most, by three guesses."""
    first = program_of(formula, orders.lightest_first(formula))
    yield first
    yield program_of(formula, orders.shallowest_first(formula))
    effects = sensitivities(first.rows, np.column_stack([q, p])[first.tests])
    leaves = first.rows[:, 0] == NODE
    by_level = np.bincount(first.rows[leaves, 3], effects[leaves], len(first.tests))
    yield program_of(
        formula, first.tests[::-1][np.argsort(-by_level[::-1], kind="stable")].tolist()
    )


def first_thresholds(rows: Array, weights: Array) -> Array:
    """Return coarse thresholds, the lower where a row seems to matter more."""
    # Dependence makes the estimate too low, so it counts for less than in full.
    thresholds: Array = np.maximum(sensitivities(rows, weights), 1e-100) ** -0.75 / 16
    return thresholds


class Side:
    """The runs of one program that err one way. `run` is the latest; `work` counts in pairs."""

    def __init__(self, program: Program, cutting: Cutting) -> None:
        self._program, self._cutting = program, cutting._replace(spared=_SPARED)
        self._random = np.array([1], np.int64)
        self._accepted = cutting.thresholds
        self.run: Truncated
        self.pairs = self.work = self._nodes = 0
        self.stale = True  # whether the thresholds have changed since `run`

    def rerun(self, abandon: Callable[[], bool] = lambda: False) -> None:
        """Run under the present thresholds, or nearer the last ones if the work would explode."""
        rows = self._program.rows
        most = _MOST_GROWTH * self.pairs + _CHEAP_PAIRS if self._nodes else math.inf
        while self.stale and not abandon():
            expected = max(4 * len(rows), 2 * self._nodes, 4 * self._widest())
            run = truncated(rows, self._cutting, expected, abandon, most)
            if run is None:
                if abandon():
                    return
                self.work += int(most)
                most *= 2
                halfway = np.sqrt(self._accepted) * np.sqrt(self._cutting.thresholds)
                self._cutting = self._cutting._replace(thresholds=halfway)
                continue
            self.run, self._accepted, self.stale = run, self._cutting.thresholds, False
            self.pairs, self._nodes = int(run.pairs.sum()), len(run.nodes)
            self.work += self.pairs + 2 * len(rows) + _PAIRS_PER_PASS

    def _widest(self) -> int:
        return int(self.run.pairs.max()) if self._nodes else 0

    def blame(self, states: Array) -> Array:
        """Return, for each row, on how many of `states` it makes the result wrong."""
        return blamed_rows(self._program.rows, self.run, states, self._random)

    def tighten(self, shares: Array, all_pairs: int) -> None:
        """Lower the thresholds of rows with a share of the blame, the more the cheaper they are."""
        costs = (self.run.pairs + _SPARED) / (all_pairs + _SPARED * len(shares))
        fall = np.clip(_USUAL_FALL * np.sqrt(shares / costs), 1, _LARGEST_FALL)
        lowered = np.minimum(self._accepted, self.run.largest_cut) / fall
        if (chosen := fall > 1).any():
            thresholds = np.where(chosen, lowered, self._accepted)
            self._cutting, self.stale = self._cutting._replace(thresholds=thresholds), True

    def diagram(self, n: int) -> Diagram:
        """Return the latest run's function of `n` variables."""
        level, low, high = self.run.nodes[:, :3].T
        return tidy(n, level, low, high, self._program.tests, self.run.root)

    @property
    def is_cheap(self) -> bool:
        """Whether a pass still costs so little that the next few may change everything."""
        return self.pairs < _CHEAP_PAIRS // 2 + 16 * len(self._program.rows)


class Allowance:
    """The work that truncated runs may do, in return for the steps that the diagram gets."""

    def __init__(self) -> None:
        self._left, self._regardless = 0.0, False

    def grant(self, steps: float, regardless: bool = False) -> None:
        """Add the share of one turn, to be spent `regardless` of how promising the work seems."""
        self._regardless = regardless
        self._left = (0 if regardless else self._left) + steps * _PAIRS_PER_STEP

    def charge(self, work: int, promising: bool) -> None:
        """Take off work that has been done. It counts for more if it seems to lead nowhere."""
        self._left -= work if promising or self._regardless else work / _UNPROMISING_SHARE

    def __bool__(self) -> bool:
        return self._left > 0
