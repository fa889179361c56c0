"""Running a program with its improbable branches cut off, all towards one side.

Each AND or OR is applied breadth first, so the probability of reaching every pair of nodes is known
before the pair is expanded. Since a program has no negations, the result bounds the true function.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._base.kernels import Array, Kernel, inlined, mix
from ..._base.limits import checkpoint, reserve
from ..._bdd.operations import AND, COUNT, DONE, FULL, NEXT, NODE, PAUSED, at_once, find_or_add

# More places in the state, after the machine's first two.
_PAIRS, _VISITED, _BUILT, _LEVEL, _CUTS, _STEPS = 2, 3, 4, 5, 6, 7
# The columns of a pair. LINK is the next pair waiting at its level, and later the level itself.
_A, _B, _LINK, _LOW, _HIGH, _RESULT, _SLOT, _VISIT = range(8)
_SLICE = 1 << 19
_BYTES_PER_NODE = 16 + 16 + 8 + (32 + 8 + 8) // 4


class Cutting(NamedTuple):
    """Where to cut: at pairs whose reach times error is below their row's threshold."""

    weights: Array  # for each level, the probabilities of its low and high branches
    side: int  # 0 for a function that implies the true one, 1 for one that the true one implies
    thresholds: Array
    spared: int = 0  # a row is not cut before it has this many pairs
    by_reach: bool = False  # whether to cut by the reach alone, and always to a terminal
    heaviest: bool = False  # whether a set of paths weighs as its heaviest, not as their sum


class Truncated(NamedTuple):
    """Nodes as rows that begin (level, low, high), their P(false) and P(true), and more."""

    nodes: Array
    values: Array
    registers: Array
    cuts: int
    pairs: Array  # by row, how many it visited
    largest_cut: Array  # by row, the largest reach times error that it cut

    @property
    def root(self) -> int:
        """The node of the result."""
        return int(self.registers[-1])

    @property
    def outcomes(self) -> list[float]:
        """The result's P(false) and P(true)."""
        return self.values[self.root].tolist()  # type: ignore[no-any-return]


def truncated(
    rows: Array,
    cutting: Cutting,
    expected_nodes: int,
    abandon: Callable[[], bool] = lambda: False,
    most_pairs: float = math.inf,
) -> Truncated | None:
    """Run a program, or return None once `abandon()` is true or it has visited `most_pairs`."""
    capacity = 1 << max(8, expected_nodes.bit_length())
    while not abandon():
        reserve(capacity * _BYTES_PER_NODE, "tighter bounds")
        nodes, values = np.zeros((capacity, 4), np.int32), np.empty((capacity, 2))
        nodes[:2, :3], values[:2] = [[-1, 0, 0], [-1, 1, 1]], np.eye(2)
        store = nodes, values, np.zeros(2 * capacity, np.int32)
        pairs = np.zeros((capacity // 4, 8), np.int32), np.zeros(capacity // 4)
        queues = np.zeros(capacity // 2, np.int32), np.zeros(len(cutting.weights), np.int32)
        registers = np.append([0, 1], np.zeros(len(rows), np.int32)).astype(np.int32)
        state = np.array([2, 0, 0, 0, 0, 0, 0, 0], np.int64)
        notes = np.zeros(len(rows), np.int64), np.zeros(len(rows))
        status = PAUSED
        while status == PAUSED and not abandon():
            checkpoint()
            if state[_STEPS] > most_pairs:
                return None
            tables = *store, *pairs, *queues, *notes
            status = _run(4 * capacity, rows, registers, *cutting, *tables, state)
            del tables
        if status == DONE:
            return Truncated(nodes[: state[COUNT]], values, registers, int(state[_CUTS]), *notes)
        del nodes, values, store, pairs, queues
        capacity *= 4 if capacity < 1 << 22 else 2
    return None


@inlined
def _joined(first: float, second: float, heaviest: bool) -> float:
    return max(first, second) if heaviest else first + second


@inlined
def _stand_in(values: Array, op: int, side: int, a: int, b: int) -> tuple[int, float]:
    """Return a node for `a op b` that errs towards `side`, and a bound on the error."""
    decisive = 0 if op == AND else 1
    if (
        values[a, decisive] * values[b, 1 - decisive]
        < values[b, decisive] * values[a, 1 - decisive]
    ):
        a, b = b, a
    if side == decisive:
        return decisive, values[a, 1 - decisive]
    return a, min(values[b, decisive], values[a, 1 - decisive])


@inlined
def _enqueue(
    nodes: Array, pairs: Array, index: Array, waiting: Array, state: Array, a: int, b: int
) -> int:
    """Return the number of a pair, from 1, adding it to its level's queue if it is new."""
    if a > b:
        a, b = b, a
    slot = mix(a, b, 0) & (len(index) - 1)
    while index[slot]:
        if pairs[index[slot], _A] == a and pairs[index[slot], _B] == b:
            return int(index[slot])
        slot = (slot + 1) & (len(index) - 1)
    state[_PAIRS] += 1
    new, level = int(state[_PAIRS]), max(nodes[a, 0], nodes[b, 0])
    pairs[new, _A], pairs[new, _B], pairs[new, _SLOT], pairs[new, _LINK] = (
        a,
        b,
        slot,
        waiting[level],
    )
    waiting[level] = index[slot] = new
    return new


@Kernel
def _run(
    rows: Array,
    registers: Array,
    weights: Array,
    side: int,
    thresholds: Array,
    spared: int,
    by_reach: bool,
    heaviest: bool,
    nodes: Array,
    values: Array,
    table: Array,
    pairs: Array,
    reach: Array,
    index: Array,
    waiting: Array,
    visited: Array,
    largest_cut: Array,
    state: Array,
) -> int:
    for _ in range(_SLICE):
        here = state[NEXT]
        if here == len(rows):
            return DONE
        if state[COUNT] == len(nodes) or state[_PAIRS] + 3 > len(pairs):
            return FULL
        op, pair, level = int(rows[here, 0]), 0, int(rows[here, 3])
        if state[_VISITED] < state[_PAIRS]:  # on the way down: cut or expand the highest pair
            while not waiting[state[_LEVEL]]:
                state[_LEVEL] -= 1
            level = int(state[_LEVEL])
            pair = int(waiting[level])
            waiting[level] = pairs[pair, _LINK]
            state[_VISITED] += 1
            state[_STEPS] += 1
            visited[here] += 1
            pairs[state[_VISITED], _VISIT] = pair
            a, b, flow = int(pairs[pair, _A]), int(pairs[pair, _B]), reach[pair]
            reach[pair] = 0.0
            stand_in, error = (side, 1.0) if by_reach else _stand_in(values, op, side, a, b)
            if flow * error < thresholds[here] and state[_PAIRS] > spared:
                pairs[pair, _LOW] = pairs[pair, _HIGH] = stand_in
                state[_CUTS] += 1
                largest_cut[here] = max(largest_cut[here], flow * error)
                continue
            pairs[pair, _LINK] = level
            for branch in range(2):
                x = int(nodes[a, 1 + branch]) if nodes[a, 0] == level else a
                y = int(nodes[b, 1 + branch]) if nodes[b, 0] == level else b
                child = at_once(op, x, y)
                if child < 0:
                    child = -_enqueue(nodes, pairs, index, waiting, state, x, y)
                    reach[-child] = _joined(reach[-child], flow * weights[level, branch], heaviest)
                pairs[pair, _LOW + branch] = child
            continue
        if state[_PAIRS]:  # on the way up: the children of the lowest pair are ready
            pair = int(pairs[state[_PAIRS] - state[_BUILT], _VISIT])
            state[_BUILT] += 1
            index[pairs[pair, _SLOT]] = 0
            level, low, high = (
                int(pairs[pair, _LINK]),
                int(pairs[pair, _LOW]),
                int(pairs[pair, _HIGH]),
            )
            low = low if low >= 0 else int(pairs[-low, _RESULT])
            high = high if high >= 0 else int(pairs[-high, _RESULT])
        else:  # a new row
            low, high = int(registers[rows[here, 1]]), int(registers[rows[here, 2]])
            if op != NODE:
                if at_once(op, low, high) < 0:
                    reach[_enqueue(nodes, pairs, index, waiting, state, low, high)] = 1.0
                    state[_LEVEL] = max(nodes[low, 0], nodes[high, 0])
                    continue
                low = high = at_once(op, low, high)
        node = low
        if low != high:
            node = find_or_add(nodes, table, state, level, low, high)
            for outcome in range(2):
                values[node, outcome] = _joined(
                    weights[level, 0] * values[low, outcome],
                    weights[level, 1] * values[high, outcome],
                    heaviest,
                )
        pairs[pair, _RESULT] = node
        if state[_BUILT] == state[_PAIRS]:
            registers[here + 2] = node
            state[NEXT] += 1
            state[_PAIRS] = state[_VISITED] = state[_BUILT] = 0
    return PAUSED
