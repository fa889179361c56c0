"""The likely minimal cuts, exactly, without the whole diagram.

A truncated run that errs towards failure fails whenever the system does. So every true minimal cut
contains one of the run's, which is at least as probable. If all of the run's likely cuts do fail
the system, they are therefore its likely cuts. Those that do not show which rows must cut less.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import OutOfMemoryError
from .._base.kernels import Array
from .._base.limits import checkpoint, report
from .._bdd import counting, listing
from .._bdd.cut_off import sets_above
from .._bdd.diagram import Diagram
from .._bdd.minimal import cut_family, family_of
from .._compiler.program import Program
from .._compiler.simplify import simplified
from .._model.formula import Formula, dual_formula
from .._model.simulate import simulate
from .._probability.anytime.blame import SAMPLES, heavy_failures
from .._probability.anytime.refinement import Allowance, Side, first_thresholds, programs
from .._probability.anytime.truncation import Cutting
from .._probability.structure_function import StructureFunction

MAX_CHECKED = 2_000_000  # sets; a larger family waits for the whole diagram
_MARGIN = 4  # states this much lighter than the last cut wanted are put right beforehand
_LARGEST_BATCH = 1000
_PAIRS_PER_SET = 200  # what listing and checking one costs


class Wanted(NamedTuple):
    """The `first` few most probable sets, or else all as probable as `least`, up to some order."""

    weights: Array
    largest: int
    first: int | None = None
    least: Any = 0


def likely_sets(structure: StructureFunction, kind: str, wanted: Wanted) -> Diagram | None:
    """Return "cuts" or "paths" that are right as far as wanted; None if the diagram comes first."""
    if any(gate.block for gate in structure.formula.gates):
        return None
    return structure.compilation.race(LikelyCuts(structure.formula, kind, wanted))


class LikelyCuts:
    """Searches under several orders, as a rival to the diagram."""

    def __init__(self, formula: Formula, kind: str, wanted: Wanted) -> None:
        self._formula, self._kind, self._wanted = formula, kind, wanted
        self._searches: list[_Search] | None = None
        self._allowance = Allowance()
        self.exhausted = False

    def take_turn(self, steps: int) -> Diagram | None:
        """Work for a share of `steps`, and return the family if it is found."""
        if self._searches is None:
            formula = self._formula if self._kind == "cuts" else dual_formula(self._formula)
            formula, q = simplified(formula), self._wanted.weights.astype(float)
            self._searches = [
                _Search(formula, program, self._wanted) for program in programs(formula, 1 - q, q)
            ]
        self._allowance.grant(steps)
        while self._searches and self._allowance:
            search = min(self._searches, key=lambda search: search.work)
            before = search.work
            try:
                if (family := search.improve()) is not None:
                    return family
            except OutOfMemoryError:
                search.hopeless = True
            if search.hopeless:
                self._searches.remove(search)
            self._allowance.charge(search.work - before, promising=True)
        self.exhausted = not self._searches
        return None


class _Search:
    def __init__(self, formula: Formula, program: Program, wanted: Wanted) -> None:
        self._formula, self._n = formula, formula.n
        self._wanted, self._tests = wanted, program.tests
        q = wanted.weights.astype(float)[program.tests]
        self._weights = np.column_stack([q, np.ones(len(q))])
        thresholds = first_thresholds(program.rows, np.column_stack([q, 1 - q]))
        self._side = Side(program, Cutting(self._weights, 0, thresholds, heaviest=True))
        self._random = np.array([1], np.int64)
        self._floor = float(wanted.least) or math.inf  # states this heavy are put right first
        self._listing_work = 0
        self.hopeless = False

    @property
    def work(self) -> int:
        return self._side.work + self._listing_work

    def improve(self) -> Diagram | None:
        """Make one pass, and return its family if that is right as far as wanted."""
        side = self._side
        side.rerun()
        heaviest = side.run.outcomes[0]
        report(f"finding likely sets: none is more probable than {heaviest:.3g}")
        floor = min(self._floor, heaviest) / _MARGIN
        counts = side.blame(heavy_failures(self._weights, side.run, floor, self._random))
        if counts.sum() < SAMPLES // 16 or heaviest < self._wanted.least:
            family, blamed = self._checked(cut_family(side.diagram(self._n), monotone=False))
            if blamed is None:
                return None if self.hopeless else family
            counts += blamed
        side.tighten(counts / counts.sum(), side.pairs)
        return None

    def _checked(self, family: Diagram) -> tuple[Diagram, Array | None]:
        """Return the family, and the blame for those of the wanted sets that are no cuts."""
        weights, largest, count, least = self._wanted
        self._listing_work += self._side.pairs
        ranked = listing.sets_by_weight(family, weights, largest)
        if count is not None:
            return self._first_true(ranked, count)
        # Most passes fail on their heaviest sets, and are spared the cost of the filter.
        first = itertools.islice(ranked, SAMPLES // 8)
        blamed = self._blame(itertools.takewhile(lambda s: weights[s].prod() >= least, first))
        if blamed is None:
            family = sets_above(family, weights, least)
            blamed = self._blame(
                itertools.islice(listing.sets_by_order(family, largest), MAX_CHECKED)
            )
            if blamed is None:
                self.hopeless = sum(counting.count_by_order(family, largest).values()) > MAX_CHECKED
        return family, blamed

    def _first_true(self, ranked: Iterator[list[int]], count: int) -> tuple[Diagram, Array | None]:
        """Return the first `count` true cuts, and blame unless no false one can hide a likelier.

        What a false cut hides has another member, so the search may go on past it for a while.
        """
        true: list[list[int]] = []
        false: list[list[int]] = []
        hidden, patience = -math.inf, SAMPLES + self._side.pairs // _PAIRS_PER_SET
        logs = listing.logarithms(self._wanted.weights)
        for members, is_cut in self._tried(ranked, count):
            weight = logs[members].sum()
            if len(true) == count or len(false) > patience or weight < hidden:
                break
            (true if is_cut else false).append(members)
            if not is_cut and len(false) == 1:
                hidden, self._floor = weight + logs.max(), math.exp(weight)
        is_right = len(true) == count or not false
        return family_of(self._n, true), None if is_right else self._blame(iter(false))

    def _tried(self, sets: Iterator[list[int]], size: int) -> Iterator[tuple[list[int], bool]]:
        """Yield each set, and whether it fails the system. The first batch has about `size`."""
        while batch := list(itertools.islice(sets, min(size + 1, _LARGEST_BATCH))):
            yield from zip(batch, ~simulate(self._formula, self._states(batch)), strict=True)
            size = max(2 * size, SAMPLES)

    def _states(self, batch: list[list[int]]) -> Array:
        checkpoint()
        self._listing_work += _PAIRS_PER_SET * len(batch)
        states = np.ones((len(batch), self._n), np.int8)
        for state, members in zip(states, batch, strict=True):
            state[members] = 0
        return states

    def _blame(self, sets: Iterator[list[int]]) -> Array | None:
        while batch := list(itertools.islice(sets, SAMPLES)):
            if (counts := self._side.blame(self._states(batch).take(self._tests, axis=1))).any():
                return counts
        return None
