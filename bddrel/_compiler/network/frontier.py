"""The states of a sweep, carried from level to level."""

import numpy as np

from ..._base.kernels import Array
from ..._base.limits import checkpoint, reserve
from . import states
from .plan import Plan

_FIELDS_AT_ONCE = 1 << 19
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


class Frontier:
    """The distinct `states` that the levels so far can lead to, short of success or failure."""

    def __init__(self, plan: Plan) -> None:
        self.states: Array = np.zeros((1, 1), np.int64)
        self._plan = plan
        self._bits = plan.field_bits()
        self._per_word = states.WORD_BITS // self._bits
        self._fields = plan.slots
        self._work = len(plan.literals)

    def advance(self, level: int) -> Array:
        """Cross a level, and return where each state goes if its literal is false and if true.

        0 is failure, 1 is success, and 2 + i is the new state i.
        """
        plan = self._plan
        steps = plan.steps[plan.starts[level] : plan.starts[level + 1]]
        if plan.directed:
            self._fields += int(np.count_nonzero(steps[:, 0] == states.MARK))
        words, count = -(-self._fields // self._per_word), 2 * len(self.states)
        self._work += count
        index = RowIndex(count, words)
        numbers, fields = np.empty(count, np.int32), np.empty(self._fields, np.int64)
        batch = 1 + _FIELDS_AT_ONCE // (self._fields + len(steps))
        children = np.empty((min(count, 2 * batch), words), np.int64)
        kernel = states.advance_directed if plan.directed else states.advance_undirected
        head = (_STEPS_PER_ROW * self._work, *([plan.slots] if plan.directed else []))
        for first in range(0, len(self.states), batch):
            checkpoint()
            parents, outcomes = (
                self.states[first : first + batch],
                numbers[2 * first :][: 2 * batch],
            )
            kernel(*head, parents, steps, self._bits, fields, children, outcomes)
            index.number(self._work, children, outcomes)
        self.states = index.rows
        self._drop_spare_fields()
        return numbers.reshape(-1, 2)

    def _drop_spare_fields(self) -> None:
        while self._fields > self._plan.slots:
            word, place = divmod(self._fields - 1, self._per_word)
            if self.states[:, word].max(initial=0) >> place * self._bits:
                return
            self._fields -= 1
