"""The probability sweep, for one vector of component probabilities or a batch of them."""

from weakref import WeakKeyDictionary

import numpy as np

from .._base.kernels import PYTHON_STEPS, Array, Kernel
from .._base.limits import checkpoint, reserve
from .._base.parallel import on_all_cores
from .diagram import Diagram

_LANES = 32  # vectors swept together, so that the inner loop fills the vector registers
_NODES_PER_JOB = 1 << 21
_EXACT_NODES_PER_SLICE = 256

_slots: WeakKeyDictionary[Diagram, tuple[Array, int]] = WeakKeyDictionary()


def node_probabilities(diagram: Diagram, p: Array, q: Array) -> Array:
    """Return each node's probability of being false (column 0) and true (column 1).

    Both are sums of non-negative terms, so each has full relative accuracy. `p` and `q` are
    vectors, of floats or of any objects that add and multiply.
    """
    reserve(16 * diagram.size, "the probability sweep")
    values = np.empty((diagram.size, 2), p.dtype)
    values[:2] = (1, 0), (0, 1)
    arrays = (diagram.level, diagram.low, diagram.high, diagram.tests, np.array(p), np.array(q))
    step = _EXACT_NODES_PER_SLICE if p.dtype.hasobject else 1 << 24
    for first in range(2, diagram.size, step):
        checkpoint()
        _sweep(diagram.size, *arrays, values, first, min(first + step, diagram.size))
    return values


def probability(diagram: Diagram, p: Array, q: Array, outcome: int) -> Array:
    """Return the probability that the system works (`outcome` 1) or fails (0).

    `p` and `q` are shaped (..., n), and the result is shaped (...).
    """
    shape = p.shape[:-1]
    result = np.empty(int(np.prod(shape)), p.dtype)
    p, q = p.reshape(len(result), diagram.n), q.reshape(len(result), diagram.n)
    if diagram.root <= 1:
        result[:] = int(diagram.root == outcome)
    elif len(result) < 4 or p.dtype.hasobject:
        for row in range(len(result)):
            result[row] = node_probabilities(diagram, p[row], q[row])[diagram.root, outcome]
    elif diagram.size * (_LANES + len(result) // 16) <= 16 * PYTHON_STEPS:
        result[:] = _sweep_with_numpy(diagram, p, q)[outcome]
    else:
        _sweep_batch(diagram, p, q, outcome, result)
    # Rounding can carry a sum a few units in the last place past 1.
    return (result if p.dtype.hasobject else np.minimum(result, 1.0)).reshape(shape)


@Kernel
def _sweep(
    level: Array,
    low: Array,
    high: Array,
    tests: Array,
    p: Array,
    q: Array,
    values: Array,
    first: int,
    end: int,
) -> None:
    for node in range(first, end):
        test = tests[level[node]]
        works = p[test] if test >= 0 else values[-test, 1]
        fails = q[test] if test >= 0 else values[-test, 0]
        values[node, 0] = works * values[high[node], 0] + fails * values[low[node], 0]
        values[node, 1] = works * values[high[node], 1] + fails * values[low[node], 1]


def _sweep_with_numpy(diagram: Diagram, p: Array, q: Array) -> Array:
    """Sweep a small batch level by level, which spares it the import of LLVM."""
    values = np.empty((diagram.size, 2, len(p)))
    values[:2] = np.eye(2)[:, :, None]
    for test, first, end in diagram.layers():
        fails, works = (q[:, test], p[:, test]) if test >= 0 else values[-test]
        high, low = values[diagram.high[first:end]], values[diagram.low[first:end]]
        values[first:end] = works * high + fails * low
    result: Array = values[diagram.root]
    return result


def _sweep_batch(diagram: Diagram, p: Array, q: Array, outcome: int, result: Array) -> None:
    plan, slot_count = slot_plan(diagram)
    reserve(2 * 8 * _LANES * (slot_count + 2 * len(diagram.tests)), "the batched sweep")
    inner = diagram.tests < 0
    columns = np.where(inner, 0, diagram.tests)
    # For each module: its first level, the end of its levels, and the level that tests it.
    roots = diagram.module_roots
    ends = diagram.level[roots] + 1
    user = np.append(np.flatnonzero(inner)[np.argsort(-diagram.tests[inner])], -1)
    spans = np.column_stack([np.append(0, ends[:-1]), ends, user]).astype(np.int32)
    rows_per_job = _LANES * max(1, min(_NODES_PER_JOB // diagram.size, -(-len(p) // (2 * _LANES))))

    def run(first: int) -> None:
        rows = slice(first, first + rows_per_job)
        scratch = _aligned(slot_count), _aligned(2 * len(diagram.tests))
        given = (np.require(x[rows], requirements=["C", "W"]) for x in (p, q))
        layout = (plan, diagram.starts, spans, columns)
        _sweep_lanes.compiled(*layout, *given, outcome, *scratch, result[rows])

    run(0)
    if len(p) > rows_per_job:
        on_all_cores(run, range(rows_per_job, len(p), rows_per_job))


def _aligned(rows: int) -> Array:
    """Return rows of lanes that start on a cache line."""
    raw = np.zeros(rows * _LANES + 8)
    skip = -raw.ctypes.data % 64 // 8
    return raw[skip : skip + rows * _LANES]


@Kernel
def _sweep_lanes(
    plan: Array,
    starts: Array,
    spans: Array,
    columns: Array,
    p: Array,
    q: Array,
    outcome: int,
    values: Array,
    weights: Array,
    result: Array,
) -> None:
    """Sweep each inner module for both outcomes, and the outermost only for the one wanted."""
    for first_row in range(0, len(p), _LANES):
        count = min(_LANES, len(p) - first_row)
        for lane in range(count):
            for level in range(len(columns)):
                weights[2 * level * _LANES + lane] = q[first_row + lane, columns[level]]
                weights[(2 * level + 1) * _LANES + lane] = p[first_row + lane, columns[level]]
        for module in range(len(spans)):
            user = spans[module, 2]
            for side in range(2):
                if user < 0 and side != outcome:
                    continue
                for lane in range(_LANES):
                    values[lane], values[_LANES + lane] = 1 - side, side
                for level in range(spans[module, 0], spans[module, 1]):
                    # Unsigned offsets spare the inner loop its checks for negative indices.
                    lanes = np.uint64(_LANES)
                    fails = np.uint64(2 * level) * lanes
                    works = fails + lanes
                    for node in range(starts[level], starts[level + 1]):
                        out = np.uint64(plan[node, 0]) * lanes
                        low = np.uint64(plan[node, 1]) * lanes
                        high = np.uint64(plan[node, 2]) * lanes
                        for i in range(lanes):
                            values[out + i] = (
                                weights[works + i] * values[high + i]
                                + weights[fails + i] * values[low + i]
                            )
                root = plan[starts[spans[module, 1]] - 1, 0] * _LANES
                for lane in range(count):
                    if user < 0:
                        result[first_row + lane] = values[root + lane]
                    else:
                        weights[(2 * user + side) * _LANES + lane] = values[root + lane]


def slot_plan(diagram: Diagram) -> tuple[Array, int]:
    """Give each node a slot that is reused after its last parent, so that a batch stays in cache.

    Returns rows of (own slot, low's slot, high's slot), and the number of slots.
    """
    if diagram not in _slots:
        plan = np.zeros((diagram.size, 3), np.int32)
        scratch = np.zeros((2, diagram.size), np.int32)
        count = _assign_slots(diagram.size, diagram.low, diagram.high, plan, *scratch)
        _slots[diagram] = plan, count
    return _slots[diagram]


@Kernel
def _assign_slots(low: Array, high: Array, plan: Array, last_parent: Array, free: Array) -> int:
    for node in range(2, len(low)):
        last_parent[low[node]] = last_parent[high[node]] = node
    plan[1, 0] = 1
    used, spare = 2, 0
    for node in range(2, len(low)):
        if spare:
            spare -= 1
            plan[node, 0] = free[spare]
        else:
            plan[node, 0] = used
            used += 1
        plan[node, 1], plan[node, 2] = plan[low[node], 0], plan[high[node], 0]
        for child in (low[node], high[node]):
            if child > 1 and last_parent[child] == node:
                free[spare] = plan[child, 0]
                spare += 1
        if not last_parent[node]:  # a module's root, which is copied out at once
            free[spare] = plan[node, 0]
            spare += 1
    return used
