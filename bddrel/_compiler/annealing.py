"""Variable orders found by simulated annealing on an estimate of the diagram's width.

Cut an order at any place. What the variables above tell the formula below fits in one bit for each
finished gate or variable that an unfinished gate uses, and equally in one bit for each unfinished
gate with a finished argument. Either count bounds the logarithm of the diagram's width there.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from .._base.kernels import Array, Kernel, inlined, uniform
from .._base.limits import checkpoint
from .._model.formula import Formula

# Which count to lower: the waiting gates, the values that they wait with, or the lesser one.
MEASURES = OPEN_GATES, LESSER, LIVE_VALUES = 0, 1, 2

MAX_CELLS = 1 << 24  # of the table that says which variables lie under which gate
_GROWTH_PER_BIT = 0.3  # measured: real widths grow much more slowly than the bound's log 2
_TEMPERATURE = 0.03
_ARGUMENTS_PER_SLICE = 1 << 20


class Annealer:
    """Improves orders for one formula."""

    def __init__(self, formula: Formula) -> None:
        n, gates = formula.n, formula.gates
        self._starts = np.cumsum([0, *(len(gate.args) for gate in gates)]).astype(np.uint32)
        self._args = np.array([(a >> 1) - 1 for gate in gates for a in gate.args], np.uint32)
        self._under = np.eye(n + len(gates), n, dtype=np.bool_)
        _fill_supports.compiled(self._starts, self._args, self._under)
        self._widths = np.exp(np.minimum(_GROWTH_PER_BIT * np.arange(n + len(gates) + 1), 600))

    def improve(
        self, order: Sequence[int], measure: int, moves: int, seed: int, abandon: Callable[[], bool]
    ) -> list[int]:
        """Return the order after `moves` tries at changing it."""
        orders = np.array([order, order], np.uint32)
        scratch = np.zeros((2, len(self._under)), np.uint32)
        changes = np.zeros((2, len(order)), np.int32)
        graph = (self._starts, self._args, self._under, self._widths)
        state = np.array([1 + seed], np.int64)
        step = max(1, _ARGUMENTS_PER_SLICE // len(self._args))
        for first in range(0, moves, step):
            checkpoint()
            if abandon():
                break
            span = first, min(first + step, moves), moves
            _anneal.compiled(*graph, measure, orders, scratch, changes, state, *span)
        improved: list[int] = orders[0].tolist()
        return improved


@Kernel
def _fill_supports(starts: Array, args: Array, under: Array) -> None:
    n = under.shape[1]
    for gate in range(len(starts) - 1):
        for place in range(starts[gate], starts[gate + 1]):
            for index in range(n):
                under[n + gate, index] |= under[args[place], index]


@inlined
def _log_size(
    starts: Array,
    args: Array,
    widths: Array,
    measure: int,
    order: Array,
    scratch: Array,
    changes: Array,
) -> float:
    """Return the logarithm of the estimated size of the diagram under `order`."""
    n = len(order)
    finished, last_use = scratch[0], scratch[1]
    for place in range(n):
        finished[order[place]] = last_use[order[place]] = place
        changes[0, place] = changes[1, place] = 0
    for gate in range(len(starts) - 1):
        first = last = finished[args[starts[gate]]]
        for place in range(starts[gate] + 1, starts[gate + 1]):
            first, last = min(first, finished[args[place]]), max(last, finished[args[place]])
        finished[n + gate] = last_use[n + gate] = last
        changes[0, first] += 1
        changes[0, last] -= 1
        if measure != OPEN_GATES:
            for place in range(starts[gate], starts[gate + 1]):
                last_use[args[place]] = max(last_use[args[place]], last)
    if measure != OPEN_GATES:
        for node in range(len(finished)):
            changes[1, finished[node]] += 1
            changes[1, last_use[node]] -= 1
    gates, values, total = 0, 0, 0.0
    for place in range(n):
        gates += changes[0, place]
        values += changes[1, place]
        lesser = min(gates, values)
        total += widths[gates if measure == OPEN_GATES else lesser if measure == LESSER else values]
    return math.log(total)


@inlined
def _gather(order: Array, members: Array, target: int, only_later: bool, new: Array) -> None:
    """Bring the variables under one gate together at `target`."""
    count = 0
    for place in range(target):
        if only_later or not members[order[place]]:
            new[count] = order[place]
            count += 1
    for place in range(target if only_later else 0, len(order)):
        if members[order[place]]:
            new[count] = order[place]
            count += 1
    for place in range(target, len(order)):
        if not members[order[place]]:
            new[count] = order[place]
            count += 1


@Kernel
def _anneal(
    starts: Array,
    args: Array,
    under: Array,
    widths: Array,
    measure: int,
    orders: Array,
    scratch: Array,
    changes: Array,
    state: Array,
    first_move: int,
    end_move: int,
    moves: int,
) -> None:
    order, new, n = orders[0], orders[1], orders.shape[1]
    cost = math.inf
    for move in range(first_move - 1, end_move):
        kind = uniform(state)
        for place in range(n):
            new[place] = order[place]
        if move < first_move:
            pass  # only measures the order that the slice starts from
        elif kind < 0.5:
            node, target = int(uniform(state) * len(under)), int(uniform(state) * (n + 1))
            if kind < 0.3:  # next to the last variable of a sibling
                gate = int(uniform(state) * (len(starts) - 1))
                first, count = int(starts[gate]), int(starts[gate + 1] - starts[gate])
                node = int(args[first + int(uniform(state) * count)])
                sibling, target = args[first + int(uniform(state) * count)], n - 1
                if sibling == node:
                    continue
                while not under[sibling, order[target]]:
                    target -= 1
                target += int(2 * uniform(state))
            _gather(order, under[node], target, uniform(state) < 0.5, new)
        else:  # swap two neighbouring runs, or reverse them
            left, right = int((n / 2) ** uniform(state)), int((n / 2) ** uniform(state))
            length = left + right
            first = int(uniform(state) * (n - length + 1))
            for place in range(length):
                swapped = place + left if place < right else place - right
                new[first + place] = order[first + (swapped if kind < 0.9 else length - 1 - place)]
        new_cost = _log_size(starts, args, widths, measure, new, scratch, changes)
        if new_cost <= cost - _TEMPERATURE * (1 - move / moves) * math.log(uniform(state)):
            cost = new_cost
            for place in range(n):
                order[place] = new[place]
