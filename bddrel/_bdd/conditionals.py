"""Every component's derivative and conditional probabilities, in one pass up and one down.

Each conditional probability is a sum of non-negative terms. A derivative is a sum of differences,
and where those would cancel they are expanded, pair by pair, until they do not.
"""

from typing import NamedTuple

import numpy as np

from .._base.kernels import PYTHON_STEPS, Array, Kernel, inlined, mix
from .._base.limits import checkpoint, reserve
from .diagram import Diagram
from .probability import node_probabilities

# A difference may be this much smaller than its operands, which leaves it 11 or 12 digits.
_CANCELLATION = 1e-4
_SLICE = 1 << 21


class Conditionals(NamedTuple):
    """For one vector of probabilities: the unreliability, and arrays by component."""

    unreliability: object
    birnbaum: Array  # Q(i failed) - Q(i works)
    if_failed: Array  # Q given that i has failed
    if_working: Array


def conditionals(diagram: Diagram, p: Array, q: Array) -> Conditionals:
    """Return the conditional unreliabilities and the derivative for every component."""
    values = node_probabilities(diagram, p, q)
    total = values[diagram.root, 0]
    birnbaum = np.zeros(diagram.n, p.dtype)
    given = np.full((diagram.n, 2), total, p.dtype)
    if diagram.root > 1:
        reserve(8 * diagram.size, "the importance sweep")
        weights = _level_weights(diagram, p, q, values)
        slopes, local = _within_modules(diagram, weights, values)
        users = np.full(len(slopes), -1, np.int32)
        _across_modules(len(slopes), diagram.level, diagram.tests, slopes, local, users)
        own = diagram.tests >= 0
        birnbaum[diagram.relevant], given[diagram.relevant] = slopes[own], local[own, :, 0]
    return Conditionals(total, birnbaum, given[:, 0], given[:, 1])


def _level_weights(diagram: Diagram, p: Array, q: Array, values: Array) -> Array:
    """Return the probability of each level's low branch (column 0) and high branch (column 1)."""
    weights: Array = values[np.maximum(-diagram.tests, 0)]
    weights[diagram.tests >= 0] = np.column_stack([q, p])[diagram.relevant]
    return weights


def _within_modules(diagram: Diagram, weights: Array, values: Array) -> tuple[Array, Array]:
    """Return each level's derivative, and P(outcome | state) as [level, state, outcome]."""
    levels, kind = len(diagram.tests), values.dtype
    reach = np.zeros(diagram.size, kind)
    reach[diagram.module_roots] = 1
    slopes, operands = np.zeros((2, levels), kind)
    local, passing = np.zeros((levels, 2, 2), kind), np.zeros((levels, 2), kind)
    tops = diagram.level[diagram.module_roots]
    floors = np.repeat(np.append(-1, tops[:-1]), np.diff(tops, prepend=-1))
    arrays = (diagram.level, diagram.low, diagram.high, diagram.starts, floors)
    outputs = (reach, slopes, operands, local, passing)
    step = 1 if kind.hasobject else max(1, levels * _SLICE // diagram.size)
    for end in range(levels, 0, -step):
        checkpoint()
        _push_down(diagram.size, *arrays, weights, values, *outputs, max(0, end - step), end)
    if not kind.hasobject:
        doubtful = np.abs(slopes) < _CANCELLATION * operands
        if doubtful.any():
            slopes[doubtful] = _careful_slopes(diagram, weights, values, reach, doubtful)[doubtful]
    return slopes, local


@inlined
def _difference(values: Array, a: int, b: int) -> tuple[float, float]:
    """Return P(a) - P(b) from the side with the smaller operands, and their size."""
    false, true = values[a, 0] + values[b, 0], values[a, 1] + values[b, 1]
    if false < true:
        return values[b, 0] - values[a, 0], false
    return values[a, 1] - values[b, 1], true


@Kernel
def _push_down(
    level: Array,
    low: Array,
    high: Array,
    starts: Array,
    floors: Array,
    weights: Array,
    values: Array,
    reach: Array,
    slopes: Array,
    operands: Array,
    local: Array,
    passing: Array,
    first_level: int,
    end_level: int,
) -> None:
    """Carry the probability of reaching each node down.

    `passing` is a Fenwick tree, by target level, of the probability on edges that skip levels:
    unlike a running total it never subtracts. Each module has its own, above its floor.
    """
    for here in range(end_level - 1, first_level - 1, -1):
        floor = int(floors[here])
        place = here - floor
        while place:
            for outcome in range(2):
                local[here, 0, outcome] += passing[floor + place, outcome]
                local[here, 1, outcome] += passing[floor + place, outcome]
            place &= place - 1
        for node in range(starts[here], starts[here + 1]):
            difference, size = _difference(values, high[node], low[node])
            slopes[here] += reach[node] * difference
            operands[here] += reach[node] * size
            for state in range(2):
                child = high[node] if state else low[node]
                local[here, state, 0] += reach[node] * values[child, 0]
                local[here, state, 1] += reach[node] * values[child, 1]
                flow = reach[node] * weights[here, state]
                reach[child] += flow
                place = max(int(level[child]), floor) - floor + 1
                while place < here - floor:
                    passing[floor + place, 0] += flow * values[child, 0]
                    passing[floor + place, 1] += flow * values[child, 1]
                    place += place & -place


@Kernel
def _across_modules(level: Array, tests: Array, slopes: Array, local: Array, users: Array) -> None:
    """Turn figures within a module into figures for the system, by the chain rule."""
    user = -1
    for here in range(len(tests) - 1, -1, -1):
        if users[here] >= 0:
            user = users[here]
        if user >= 0:
            slopes[here] *= slopes[user]
            for state in range(2):
                local[here, state, 0] = (
                    local[here, state, 0] * local[user, 0, 0]
                    + local[here, state, 1] * local[user, 1, 0]
                )
        if tests[here] < 0:
            users[level[-tests[here]]] = here


def _careful_slopes(
    diagram: Diagram, weights: Array, values: Array, reach: Array, doubtful: Array
) -> Array:
    nodes = np.flatnonzero(doubtful[diagram.level[2:]] & (reach[2:] > 0)) + 2
    slopes = np.zeros(len(doubtful))
    capacity = 1 << max(8, diagram.size.bit_length())
    reserve(16 * capacity, "the importance sweep")
    memo = np.zeros((capacity, 2), np.int32), np.zeros(capacity)
    stack = np.zeros((len(doubtful) + 2, 3), np.int32), np.zeros(len(doubtful) + 2)
    arrays = (diagram.level, diagram.low, diagram.high, weights, values, reach, nodes, slopes)
    state, work = np.zeros(2, np.int64), diagram.size
    while state[0] < len(nodes):
        checkpoint()
        steps = _SLICE if work > PYTHON_STEPS else work
        _expand_pairs(work, *arrays, *memo, *stack, state, steps)
        work += steps
    return slopes


@Kernel
def _expand_pairs(
    level: Array,
    low: Array,
    high: Array,
    weights: Array,
    values: Array,
    reach: Array,
    nodes: Array,
    slopes: Array,
    memo_keys: Array,
    memo: Array,
    stack: Array,
    partial: Array,
    state: Array,
    steps: int,
) -> None:
    """Add reach * (P(high) - P(low)) for each of `nodes`, pivoting where the two are too close."""
    depth = int(state[1])
    while state[0] < len(nodes):
        node = nodes[state[0]]
        if depth == 0:
            stack[0, 0], stack[0, 1], stack[0, 2] = high[node], low[node], 0
            depth = 1
        result = 0.0
        while depth:
            top = depth - 1
            a, b, phase = stack[top, 0], stack[top, 1], stack[top, 2]
            here = max(level[a], level[b])
            slot = mix(a, b, 0) & (len(memo) - 1)
            if phase == 0:
                if steps <= 0:
                    state[1] = depth
                    return
                steps -= 1
                result, size = _difference(values, a, b)
                if a == b or abs(result) >= _CANCELLATION * size:
                    depth = top
                    continue
                if memo_keys[slot, 0] == a and memo_keys[slot, 1] == b:
                    result, depth = memo[slot], top
                    continue
                stack[depth, 0] = low[a] if level[a] == here else a
                stack[depth, 1] = low[b] if level[b] == here else b
            elif phase == 1:
                partial[top] = weights[here, 0] * result
                stack[depth, 0] = high[a] if level[a] == here else a
                stack[depth, 1] = high[b] if level[b] == here else b
            else:
                result = partial[top] + weights[here, 1] * result
                memo_keys[slot, 0], memo_keys[slot, 1], memo[slot] = a, b, result
                depth = top
                continue
            stack[top, 2], stack[depth, 2] = phase + 1, 0
            depth += 1
        slopes[level[node]] += reach[node] * result
        state[0] += 1
