"""Building one module: variable orders race under growing budgets, and the first to finish wins.

In each round the order that has got furthest runs on, on one core, while the other core makes new
orders and tries them on a smaller budget. Budgets count work, not time, so results repeat. If the
race is long, CUDD's sifting joins it from a worker process.
"""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import TypeAlias

from .._base.errors import OutOfMemoryError
from .._base.limits import report
from .._base.options import current_options
from .._base.parallel import side_by_side
from .._bdd.diagram import Diagram
from .._model.formula import Formula
from . import annealing, orders
from .attempts import ArrayAttempt, Attempt, WorkerAttempt
from .engines import cudd
from .program import program_of

_Abandon: TypeAlias = Callable[[], bool]

_SMALL_LEVELS, _SMALL_ROWS = 1_000, 4_000
_LONG = 20  # gates; with fewer, no order does much harm
_FIRST_BUDGET = 30_000
_LONG_ROWS = 100_000
_GROWTH = 3
_ANNEALING_EFFORT = 30  # arguments visited, for each step that a challenger may build
_ROUNDS_BEFORE_SIFTING = {"auto": 5, "dd": 2}
_FIXED_ORDERS = [orders.lightest_first, orders.nearest_first, orders.heaviest_first]


def build_module(formula: Formula, when_slow: Callable[[int], None] | None) -> tuple[Diagram, str]:
    """Return the flat diagram of a formula in normal form, and the engine that built it."""
    engine = current_options().engine
    is_long = len(formula.gates) >= _LONG
    order = (is_long and orders.thin_order(formula)) or orders.deepest_first(formula)
    if engine != "dd" and formula.n <= _SMALL_LEVELS and formula.size <= _SMALL_ROWS:
        from .engines.oxidd import run_small

        program = program_of(formula, order)
        outcome = run_small(program.rows, formula.n) if len(program.rows) <= _SMALL_ROWS else 0
        if not isinstance(outcome, int):
            return outcome.diagram(formula.n, program), "oxidd"
    winner = _Race(formula, engine, order, when_slow if engine == "auto" else None).run()
    assert winner.diagram is not None
    return winner.diagram, winner.engine


class _Entrant:
    """An attempt, with how far it had got at the end of each budget."""

    def __init__(self, attempt: Attempt) -> None:
        self.attempt = attempt
        self.first_budget = max(_FIRST_BUDGET, 8 * len(attempt.program.rows))
        self._positions: list[int] = []

    def climb(self, rung: int, abandon: _Abandon) -> bool:
        """Work up to the budget of `rung`, and return whether the diagram is built."""
        attempt, first = self.attempt, self.first_budget
        while len(self._positions) <= rung and attempt.diagram is None and not abandon():
            attempt.advance(first * _GROWTH ** len(self._positions), abandon)
            self._positions.append(attempt.position)
        return attempt.diagram is not None

    def is_ahead_of(self, other: _Entrant) -> bool:
        """Compare at the largest budget that both have had, and then at smaller ones."""
        common = min(len(self._positions), len(other._positions))
        return self._positions[:common][::-1] > other._positions[:common][::-1]


class _Race:
    def __init__(
        self,
        formula: Formula,
        engine: str,
        order: list[int],
        when_slow: Callable[[int], None] | None,
    ) -> None:
        self._formula, self._engine, self._when_slow = formula, engine, when_slow
        self._leader = self._entrant(order)
        self._runner_up: _Entrant | None = None
        self._round = self._rounds_led = 0
        self._annealer: annealing.Annealer | None = None
        self._annealed = dict.fromkeys(annealing.MEASURES, order)
        self._winner: Attempt | None = None

    def run(self) -> Attempt:
        """Return the attempt that finished."""
        # To write out a long program for a challenger takes longer than an easy build.
        is_long = len(self._leader.attempt.program.rows) > _LONG_ROWS
        if is_long and self._leader.climb(1, lambda: False):
            return self._leader.attempt
        unaided = _ROUNDS_BEFORE_SIFTING.get(self._engine, sys.maxsize)
        while self._winner is None and (self._round < unaided or not cudd.is_available()):
            self._play_round(lambda: False)
        return self._winner or self._run_beside_sifting()

    def _run_beside_sifting(self) -> Attempt:
        sifter = WorkerAttempt(self._formula, self._leader.attempt.order, "dd", sift=True)

        def race() -> bool:
            while self._winner is None and sifter.diagram is None:
                self._play_round(lambda: sifter.diagram is not None)
            return True

        side_by_side(race, lambda abandon: sifter.advance(sys.maxsize, abandon))
        return self._winner or sifter

    def _play_round(self, abandon: _Abandon) -> None:
        leader, rung = self._leader, self._round
        done = leader.attempt.position / len(leader.attempt.program.rows)
        report(f"building a diagram of {self._formula.n:,} variables: {done:.0%} of its steps done")
        field = [leader]

        def challenge(leader_won: _Abandon) -> None:
            def give_up() -> bool:
                return leader_won() or abandon()

            with contextlib.suppress(OutOfMemoryError):  # the leader may still fit
                for entrant in self._challengers(give_up):
                    field.append(entrant)
                    if entrant.climb(max(1, rung), give_up) or give_up():
                        return

        # The longer an order has led, the larger its share of the work.
        side_by_side(lambda: leader.climb(rung + min(2, self._rounds_led), abandon), challenge)
        self._winner = next((e.attempt for e in field if e.attempt.diagram is not None), None)
        self._leader = _take_best(field)
        self._runner_up = _take_best(field) if field else None
        self._rounds_led = self._rounds_led + 1 if self._leader is leader else 1
        self._round += 1
        if self._when_slow and not self._winner:
            self._when_slow(leader.first_budget * _GROWTH ** (self._round + 1))

    def _challengers(self, abandon: _Abandon) -> Iterator[_Entrant]:
        formula, rung = self._formula, self._round
        if formula.n * (formula.n + len(formula.gates)) > annealing.MAX_CELLS or any(
            gate.block for gate in formula.gates
        ):
            fixed = _FIXED_ORDERS if rung == 0 else []
        else:
            fixed = _FIXED_ORDERS[rung - 1 : rung] if rung else []
            self._annealer = self._annealer or annealing.Annealer(formula)
            moves = _FIRST_BUDGET * _GROWTH**rung * _ANNEALING_EFFORT // formula.size
            for measure in (annealing.MEASURES[0], annealing.MEASURES[1 + rung % 2]):
                order = self._annealer.improve(
                    self._annealed[measure], measure, moves, rung, abandon
                )
                self._annealed[measure] = order
                yield self._entrant(order)
        for make_order in fixed:
            yield self._entrant(make_order(formula))
        if self._runner_up is not None:
            yield self._runner_up

    def _entrant(self, order: list[int]) -> _Entrant:
        if self._engine == "auto":
            return _Entrant(ArrayAttempt(self._formula, order))
        return _Entrant(WorkerAttempt(self._formula, order, self._engine))


def _take_best(field: list[_Entrant]) -> _Entrant:
    best = field[0]
    for entrant in field[1:]:
        if entrant.is_ahead_of(best):
            best = entrant
    field.remove(best)
    return best
