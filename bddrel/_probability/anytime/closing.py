"""A function below the true one and a function above it, brought together until they are close."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..._base.errors import OutOfMemoryError
from ..._base.kernels import Array
from ..._base.limits import report
from ..._base.parallel import side_by_side
from ..._compiler.program import Program
from ..reduced_tree import ReducedTree
from .blame import states_in_gap
from .refinement import Allowance, Side, first_thresholds, programs
from .truncation import Cutting

_TRIAL_WORK = 150_000  # that each order gets before the best is favoured
_LEAD = 8  # times as much work as each of the others
_WITHIN_REACH = 1e4  # times the tolerance
_PROGRESS = "the unreliability is between {:.6g} and {:.6g}"
_UNDERFLOW = 1e-290  # a smaller figure may have lost terms


class Best:
    """The best bounds so far on [P(fails), P(works)], widened by a relative `rounding`."""

    def __init__(self, rounding: float) -> None:
        self.lower, self.upper = [0.0, 0.0], [1.0, 1.0]
        self.rounding = rounding

    def between(self, lower: Sequence[float] | Array, upper: Sequence[float] | Array) -> None:
        """Take in more bounds."""
        for outcome in (0, 1):
            least, most = float(lower[outcome]), float(upper[outcome])
            self.lower[outcome] = max(self.lower[outcome], least * (1 - self.rounding))
            self.upper[outcome] = min(self.upper[outcome], most * (1 + self.rounding))

    @property
    def rarer(self) -> int:
        """The outcome whose digits count."""
        return int(self.upper[1] < self.upper[0])

    @property
    def width(self) -> float:
        """The distance between the bounds, relative to the least that either outcome can be."""
        return relative_width(self.lower, self.upper)

    def midpoints(self) -> tuple[float, float]:
        """Return the middle of the rarer outcome's bounds, and its complement for the other."""
        middle = (self.lower[self.rarer] + self.upper[self.rarer]) / 2
        return (1 - middle, middle) if self.rarer else (middle, 1 - middle)


def relative_width(lower: Sequence[float], upper: Sequence[float]) -> float:
    """Return the distance between bounds on two outcomes, relative to the smaller lower one."""
    rarer = int(upper[1] < upper[0])
    gap, least = upper[rarer] - lower[rarer], min(lower)
    return 0.0 if gap <= 0 else gap / least if least > _UNDERFLOW else math.inf


class Bracket:
    """Both sides of one program."""

    def __init__(self, program: Program, p: Array, q: Array) -> None:
        self._weights = np.column_stack([q, p])[program.tests]
        thresholds = first_thresholds(program.rows, self._weights)
        self.sides = [Side(program, Cutting(self._weights, side, thresholds)) for side in (0, 1)]
        self._random = np.array([1], np.int64)
        self.lower, self.upper = [0.0, 0.0], [1.0, 1.0]
        self.least_gap = math.inf
        self.exact: Side | None = None

    @property
    def work(self) -> int:
        """All that both sides have done."""
        return self.sides[0].work + self.sides[1].work

    def improve(self) -> None:
        """Make one more pass."""
        below, above = self.sides
        if self.work:
            self._tighten()
        if all(side.stale and not side.is_cheap for side in self.sides):
            side_by_side(lambda: bool(below.rerun()), above.rerun)  # type: ignore[func-returns-value]
        below.rerun()
        above.rerun()
        self.exact = next((side for side in self.sides if not side.run.cuts), None)
        low, high = ((self.exact or side).run.outcomes for side in self.sides)
        self.lower, self.upper = [high[0], low[1]], [low[0], high[1]]
        self.least_gap = min(
            self.least_gap, low[0] - high[0] if low[0] < high[1] else high[1] - low[1]
        )

    def _tighten(self) -> None:
        below, above = self.sides
        states = states_in_gap(self._weights, below.run, above.run, self._random)
        counts = np.array([side.blame(states) for side in self.sides])
        if not counts.any():  # the gap is lost in rounding, so every row that cuts may be to blame
            counts = np.array([side.run.pairs > 0 for side in self.sides])
        for side, own in zip(self.sides, counts / counts.sum(), strict=True):
            side.tighten(own, below.pairs + above.pairs)


class Brackets:
    """Several orders in competition, for one vector of probabilities."""

    def __init__(self, tree: ReducedTree, best: Best, progress: str = _PROGRESS) -> None:
        self.best, self._tree, self._progress = best, tree, progress
        self._untried = programs(*tree)
        self._field: list[Bracket] = []
        self.exhausted = False  # whether no more can be gained

    def improve(self, tolerance: float, allowance: Allowance | None = None) -> Bracket:
        """Make one more pass, with the order whose turn it is, and return that."""
        bracket = self._next()
        before = bracket.work
        try:
            bracket.improve()
        except OutOfMemoryError:
            self._field.remove(bracket)
            if not self._field:
                raise
        else:
            self.best.between(bracket.lower, bracket.upper)
            self.exhausted = bracket.exact is not None
            least, most = self.best.lower[0], self.best.upper[0]
            report(self._progress.format(least, most))
            if allowance is not None:
                near = self.best.width <= _WITHIN_REACH * tolerance
                allowance.charge(bracket.work - before, near or bracket.sides[0].is_cheap)
            return bracket
        return self.improve(tolerance, allowance)

    def _next(self) -> Bracket:
        if all(b.work > _TRIAL_WORK for b in self._field) and (new := next(self._untried, None)):
            self._field.append(Bracket(new, self._tree.p, self._tree.q))
        if self._field[-1].work <= _TRIAL_WORK:
            return self._field[-1]
        leader = min(self._field, key=lambda bracket: bracket.least_gap)
        return min(self._field, key=lambda b: b.work * (1 if b is leader else _LEAD))

    @property
    def at_rounding(self) -> bool:
        """Whether rounding is most of what is left between the bounds."""
        return self.exhausted or self.best.width <= 2.5 * self.best.rounding


class ClosingBounds:
    """The bounds as a rival to the diagram. They take a batch one vector at a time."""

    def __init__(self, tree: ReducedTree, tolerance: float, rounding: float) -> None:
        self._tree, self._tolerance, self._rounding = tree, tolerance, rounding
        self._rows = list(np.ndindex(tree.p.shape[:-1]))[::-1]
        self._brackets: Brackets | None = None
        self._allowance = Allowance()
        self.outcomes = np.empty((2, *tree.p.shape[:-1]))
        self.limits = np.empty((2, *self.outcomes.shape))  # lower, then upper
        self.proved_error = 0.0
        self.exhausted = False

    def take_turn(self, steps: float) -> bool:
        """Work for a share of `steps`, and return whether every vector has its answer."""
        self._allowance.grant(steps)
        while self._rows and self._allowance and not self.exhausted:
            row, (formula, p, q) = self._rows[-1], self._tree
            if self._brackets is None:
                self._brackets = Brackets(
                    ReducedTree(formula, p[row], q[row]), Best(self._rounding)
                )
            bracket, best = (
                self._brackets.improve(self._tolerance, self._allowance),
                self._brackets.best,
            )
            if bracket.exact:
                self.outcomes[:, *row] = bracket.lower
            elif best.width <= self._tolerance:
                self.outcomes[:, *row] = best.midpoints()
                self.proved_error = max(self.proved_error, best.width / 2)
            else:
                self.exhausted = self._brackets.at_rounding
                continue
            self.limits[:, :, *row] = best.lower, best.upper
            self._brackets = None
            self._rows.pop()
        return not self._rows

    def settle(self, width: float) -> bool:
        """Take the last vector's bounds as they stand, and return true, if within `width`."""
        if len(self._rows) != 1 or self._brackets is None or self._brackets.best.width > width:
            return False
        row, best = self._rows.pop(), self._brackets.best
        self.outcomes[:, *row], self.limits[:, :, *row] = best.midpoints(), (best.lower, best.upper)
        self.proved_error = max(self.proved_error, best.width / 2)
        return True
