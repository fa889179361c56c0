"""Importance with proved intervals, from a function below the true one and a function above it.

They stay below and above with any component fixed, so they bound every conditional probability.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._base.errors import LimitError, OutOfMemoryError
from .._base.kernels import Array
from .._bdd.conditionals import conditionals
from .._bdd.diagram import Diagram
from .._probability.anytime.closing import Best, Bracket, Brackets
from .._probability.anytime.refinement import Allowance
from .._probability.monotone import has_no_negation
from .._probability.structure_function import StructureFunction
from .figures import MEASURES, figures, ratio, share

_LEAST_P = 0.02  # the bounds are steered as if every component worked at least this often
_SETTLE_AT = 60_000_000  # steps of the diagram, which is a few seconds
_LAST_GRANT = 120_000_000
_UNDERFLOW = 1e-290


class Proved(NamedTuple):
    """Estimates and limits, each shaped (measure, ..., n): `MEASURES`, then Fussell-Vesely."""

    values: Array
    lower: Array
    upper: Array

    @property
    def error(self) -> float:
        """The width of the widest interval of a criticality."""
        place = MEASURES.index("criticality")
        return float(np.max(self.upper[place] - self.lower[place], initial=0.0))


def proved_importance(
    structure: StructureFunction, p: Array, q: Array, tolerance: float, settle: bool
) -> Proved | None:
    """Return intervals as narrow as `tolerance`, or None if the diagram is built sooner.

    With `settle`, wider ones are returned after a fixed amount of work, or at a limit.
    """
    rival = _Rival(structure, p, q, tolerance, settle)
    try:
        return structure.compilation.race(rival)
    except LimitError:
        if settle and (found := rival.so_far()):
            return found
        raise


class _Rival:
    def __init__(
        self, structure: StructureFunction, p: Array, q: Array, tolerance: float, settle: bool
    ) -> None:
        self._shape, self._settle = p.shape, settle
        self._allowance = Allowance()
        self._searches = [
            _Search(structure, p[row], q[row], tolerance, settle)
            for row in np.ndindex(p.shape[:-1])
        ]
        self.exhausted = False

    def take_turn(self, steps: int) -> Proved | None:
        last = self._settle and steps >= _SETTLE_AT
        self._allowance.grant(_LAST_GRANT if last else steps, regardless=last)
        for search in self._searches:
            while not search.ended and self._allowance:
                search.improve(self._allowance)
        self.exhausted = any(search.ended and not search.is_close for search in self._searches)
        done = all(search.is_close for search in self._searches)
        return self.so_far() if done or last else None

    def so_far(self) -> Proved | None:
        found = [search.found for search in self._searches if search.found]
        if not found or len(found) < len(self._searches):
            return None
        parts = (np.stack(part, axis=1) for part in zip(*found, strict=True))
        return Proved(*(part.reshape(len(part), *self._shape) for part in parts))


class _Search:
    """The intervals for one vector of probabilities."""

    def __init__(
        self, structure: StructureFunction, p: Array, q: Array, tolerance: float, eager: bool
    ) -> None:
        self._structure, self._p, self._q, self._tolerance = structure, p, q, tolerance
        self._brackets: Brackets | None = None
        self._eager = eager  # whether intervals that are still too wide are worth having
        self._next_look = 1.0 if eager else min(1.0, tolerance)
        self.found: Proved | None = None
        self.ended = False

    @property
    def is_close(self) -> bool:
        return self.found is not None and self.found.error <= self._tolerance

    def improve(self, allowance: Allowance) -> None:
        try:
            self._improve(allowance)
        except OutOfMemoryError:
            self.ended = True
        if self.ended:
            self._brackets = None

    def _improve(self, allowance: Allowance) -> None:
        if self._brackets is None:
            easy = self._structure.easy_modules
            steering = np.maximum(self._p, _LEAST_P), np.minimum(self._q, 1 - _LEAST_P)
            self._brackets = Brackets(
                easy.reduced(*steering),
                Best(easy.rounding),
                "narrowing the intervals of importance",
            )
        bracket = self._brackets.improve(self._tolerance, allowance)
        least, most = bracket.lower[0], bracket.upper[0]
        gap = (most - least) / least if least > _UNDERFLOW else math.inf
        # The intervals are wider than the gap, by as much as 1 / _LEAST_P.
        self.ended = self._brackets.exhausted or most - least <= 1e-15 * most
        if gap <= self._next_look or (self.ended and math.isfinite(gap)):
            found = _intervals(self._structure, bracket, self._p, self._q)
            if math.isfinite(found.error) and not (self.found and self.found.error <= found.error):
                self.found = found
            hope = 0.5 if self._eager else min(0.5, self._tolerance / (found.error or 1))
            self._next_look = gap * max(hope, 0.01)
            self.ended |= self.is_close


def _intervals(structure: StructureFunction, bracket: Bracket, p: Array, q: Array) -> Proved:
    easy = structure.easy_modules
    sides = (bracket.exact or side for side in bracket.sides)
    diagrams = [easy.over_components(side.diagram(easy.rest.n)) for side in sides]
    most, least = (_conditionals(diagram, p, q) for diagram in diagrams)
    total, birnbaum, if_failed, if_working = (most + least) / 2
    # A conditional probability adds up as many terms as the diagram has edges.
    rounding = 2 * easy.rounding + 2.0**-52 * max(diagram.size for diagram in diagrams)
    least = np.where(least > _UNDERFLOW, least * (1 - rounding), 0.0)
    most = most * (1 + rounding) + _UNDERFLOW  # even past 1, to cover the rounding of what follows
    lower, upper = _limits(least, most, q, has_no_negation(structure.formula))
    estimates = np.concatenate(
        [figures(total, birnbaum, if_failed, if_working, q), (lower[-1:] + upper[-1:]) / 2]
    )
    return Proved(np.clip(estimates, lower, upper), lower, upper)


def _conditionals(diagram: Diagram, p: Array, q: Array) -> Array:
    found = conditionals(diagram, p, q)
    return np.array([np.full(len(p), found.unreliability), *found[1:]])


def _limits(least: Array, most: Array, q: Array, monotone: bool) -> tuple[Array, Array]:
    """Return the lower and the upper ends of each measure, from those of the conditionals."""
    total, _, if_failed, if_working = np.stack([least, most], axis=1)
    birnbaum = if_failed - if_working[::-1]
    if monotone:
        birnbaum = np.maximum(birnbaum, 0)
    criticality = share(birnbaum, q, np.where(birnbaum < 0, total, total[::-1]))
    other_way = 1 - ratio(if_working[::-1], total) + [[-1e-15], [1e-15]]  # for its own rounding
    criticality = np.array([np.fmax(criticality, other_way)[0], np.fmin(criticality, other_way)[1]])
    diagnostic = np.fmin(share(if_failed, q, total[::-1]), 1)
    # In a monotone system, a critical component that has failed is in a failed minimal cut, and
    # a failed cut fails the system.
    cut_failed = [criticality[0], diagnostic[1]] if monotone else [0 * q, ratio(q, total[0])]
    raw, rrw = ratio(if_failed, total[::-1]), ratio(total, if_working[::-1])
    ends = np.array([birnbaum, criticality, diagnostic, raw, rrw, birnbaum * q, cut_failed])
    unknown = np.isnan(ends)
    return np.where(unknown[:, 0], -np.inf, ends[:, 0]), np.where(unknown[:, 1], np.inf, ends[:, 1])
