"""The states of a sweep, carried from level to level."""

from collections.abc import Sequence

import numpy as np

from ..._base.kernels import Array
from ..._base.limits import checkpoint, reserve
from . import states
from .partitions import advance_undirected
from .plan import Plan

_FIELDS_AT_ONCE = 1 << 19
_TILE = 512  # states, which stay in the nearest cache through all steps
_STEPS_PER_ROW = 3  # what a row costs plain Python, in the units by which a kernel picks its form


class RowIndex:
    """Numbers rows of words from 2 up, so that equal rows get equal numbers."""

    def __init__(self, most: int, words: int) -> None:
        size = 1 << (most + most // 2).bit_length()
        reserve(4 * size + 8 * words * most, "its sweep")
        self._table = np.zeros(size, np.int32)
        self._rows = np.empty((most, words), np.int64)
        self._count = 0

    @property
    def rows(self) -> Array:
        """The distinct rows, in the order of their numbers."""
        return self._rows[: self._count]

    def number(self, work: int, rows: Array, numbers: Array) -> None:
        """Put its row's number in place of each `OPEN` in `numbers`, in a job of `work` rows."""
        arrays = (rows, numbers, self._table, self._rows)
        self._count = states.number_rows(_STEPS_PER_ROW * work, *arrays, self._count)


class Scratch:
    """Arrays that are used again and again, since fresh memory costs more than a sweep's work."""

    def __init__(self) -> None:
        self._held: dict[str, Array] = {}

    def get(self, name: str, size: int, dtype: type = np.int64) -> Array:
        """Return an array of any content. The next call with this name overwrites it."""
        if name not in self._held or len(self._held[name]) < size:
            self._held.pop(name, None)
            self._held[name] = np.empty(size + size // 2, dtype)
        return self._held[name][:size]


class Crossing:
    """Takes states across the levels of a plan, one level after another."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._bits = plan.field_bits()
        self._per_word = states.WORD_BITS // self._bits
        self._fields = plan.slots
        self._steps = plan.steps[:0]

    @property
    def words(self) -> int:
        """The size of a state beyond this level."""
        return -(-self._fields // self._per_word)

    @property
    def batch(self) -> int:
        """How many states cross in a moment."""
        return 1 + _FIELDS_AT_ONCE // (self._fields + len(self._steps))

    def enter(self, level: int, parents: Sequence[Array]) -> None:
        """Make ready for a level, given all the states that have reached it."""
        plan = self._plan
        self._steps = plan.steps[plan.starts[level] : plan.starts[level + 1]]
        while self._fields > plan.slots:
            word, place = divmod(self._fields - 1, self._per_word)
            if any(rows[:, word].max(initial=0) >> place * self._bits for rows in parents):
                break
            self._fields -= 1
        if plan.directed:
            self._fields += int(np.count_nonzero(self._steps[:, 0] == states.MARK))

    def children(self, work: float, parents: Array, outcomes: Array, scratch: Scratch) -> Array:
        """Return the rows that a false literal leads to, then a true one; write `outcomes` too."""
        columns = scratch.get("children", self.words * len(outcomes)).reshape(self.words, -1)
        work, given = _STEPS_PER_ROW * work, (parents, self._steps, self._bits)
        if self._plan.directed:
            fields = scratch.get("fields", self._fields)
            states.advance_directed(work, self._plan.slots, *given, fields, columns.T, outcomes)
        else:
            notes = scratch.get("notes", 3 * _TILE).reshape(3, _TILE)
            advance_undirected(work, *given, notes, columns, outcomes)
        return columns.T


class Frontier:
    """The distinct `states` that the levels so far can lead to, short of success or failure."""

    def __init__(self, plan: Plan) -> None:
        self.states: Array = np.zeros((1, 1), np.int64)
        self._crossing, self._scratch = Crossing(plan), Scratch()
        self._work = len(plan.literals)

    def advance(self, level: int) -> Array:
        """Cross a level, and return where each state goes if its literal is false and if true.

        0 is failure, 1 is success, and 2 + i is the new state i.
        """
        crossing, count = self._crossing, 2 * len(self.states)
        crossing.enter(level, [self.states])
        self._work += count
        index, numbers = RowIndex(count, crossing.words), np.empty((count // 2, 2), np.int32)
        for first in range(0, len(self.states), batch := crossing.batch):
            checkpoint()
            parents = self.states[first:][:batch]
            outcomes = np.empty(2 * len(parents), np.int32)
            children = crossing.children(self._work, parents, outcomes, self._scratch)
            index.number(self._work, children, outcomes)
            numbers[first:][:batch] = outcomes.reshape(2, -1).T
        self.states = index.rows
        return numbers
