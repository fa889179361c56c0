"""Finding the rows whose cuts make a truncated run wrong, by following states on which it is."""

import numpy as np

from ..._base.kernels import Array, Kernel, inlined, uniform
from ..._bdd.operations import AND, NODE
from .truncation import Truncated

SAMPLES = 240
_LANES = 60  # states that go through the program together, as the bits of one integer


def states_in_gap(weights: Array, below: Truncated, above: Truncated, random: Array) -> Array:
    """Draw states, as [sample, level], on which `above` is true and `below` is not."""
    states = np.zeros((SAMPLES, len(weights)), np.int8)
    runs = (part for run in (below, above) for part in (run.nodes, run.values, run.root))
    _draw_from_gap(states.size, weights, *runs, random, states)
    return states


def heavy_failures(weights: Array, run: Truncated, least: float, random: Array) -> Array:
    """Draw states that weigh at least `least`, and on which a run of heaviest paths is false."""
    states = np.ones((SAMPLES, len(weights)), np.int8)
    _draw_heavy(states.size, weights, run.nodes, run.values, run.root, least, random, states)
    return states


def blamed_rows(rows: Array, run: Truncated, states: Array, random: Array) -> Array:
    """Return, for each row, on how many of `states` the run's result is wrong because of it."""
    counts, truth = np.zeros(len(rows), np.int64), np.zeros(len(rows) + 2, np.int64)
    steps = len(rows) * (1 + len(states) // _LANES) + states.size
    _blame(steps, rows, run.nodes, run.registers, states, truth, random, counts)
    return counts


@inlined
def _child(nodes: Array, node: int, level: int, branch: int) -> int:
    return int(nodes[node, 1 + branch]) if nodes[node, 0] == level else node


@inlined
def _gap(below: Array, a: int, above: Array, b: int) -> float:
    """Return P(b) - P(a), from the outcome whose figures are the smaller."""
    gap = below[a, 0] - above[b, 0] if below[a, 0] < above[b, 1] else above[b, 1] - below[a, 1]
    return float(max(gap, 0.0))


@Kernel
def _draw_from_gap(
    weights: Array,
    nodes_below: Array,
    below: Array,
    root_below: int,
    nodes_above: Array,
    above: Array,
    root_above: int,
    random: Array,
    states: Array,
) -> None:
    """One function implies the other on every branch, so each gap is a plain difference."""
    for sample in range(len(states)):
        a, b = root_below, root_above
        for level in range(len(weights) - 1, -1, -1):
            a0, a1 = _child(nodes_below, a, level, 0), _child(nodes_below, a, level, 1)
            b0, b1 = _child(nodes_above, b, level, 0), _child(nodes_above, b, level, 1)
            low, high = weights[level, 0], weights[level, 1]
            if a0 != a or b0 != b:
                low, high = low * _gap(below, a0, above, b0), high * _gap(below, a1, above, b1)
            if uniform(random) * (low + high) < low:
                a, b = a0, b0
            else:
                a, b, states[sample, level] = a1, b1, 1


@Kernel
def _draw_heavy(
    weights: Array,
    nodes: Array,
    values: Array,
    root: int,
    least: float,
    random: Array,
    states: Array,
) -> None:
    for sample in range(len(states)):
        node, weight = root, 1.0
        while node > 1:
            level, low, high = nodes[node, 0], int(nodes[node, 1]), int(nodes[node, 2])
            failed = weight * weights[level, 0] * values[low, 0]
            working = weight * values[high, 0]
            either = sample > 0 and min(failed, working) > least
            if uniform(random) < sample / (2 * len(states)) if either else failed > working:
                node, weight, states[sample, level] = low, weight * weights[level, 0], 0
            else:
                node = high


@inlined
def _value(nodes: Array, node: int, states: Array, sample: int) -> int:
    while node > 1:
        node = int(nodes[node, 1 + states[sample, nodes[node, 0]]])
    return node


@Kernel
def _blame(
    rows: Array,
    nodes: Array,
    registers: Array,
    states: Array,
    truth: Array,
    random: Array,
    counts: Array,
) -> None:
    """Walk down through wrong operands, to a row that is wrong although they would not make it."""
    for first in range(0, len(states), _LANES):
        lanes = min(_LANES, len(states) - first)
        truth[1] = -1
        for row in range(len(rows)):
            op, x, y = rows[row, 0], truth[rows[row, 1]], truth[rows[row, 2]]
            if op == NODE:
                works = 0
                for lane in range(lanes):
                    works |= int(states[first + lane, rows[row, 3]]) << lane
                truth[row + 2] = (works & y) | (~works & x)
            else:
                truth[row + 2] = x & y if op == AND else x | y
        for lane in range(lanes):
            here, sample = len(rows) + 1, first + lane
            right = truth[here] >> lane & 1
            if _value(nodes, int(registers[here]), states, sample) == right:
                continue
            while True:
                op, left, other = rows[here - 2, 0], int(rows[here - 2, 1]), int(rows[here - 2, 2])
                a = _value(nodes, int(registers[left]), states, sample)
                b = _value(nodes, int(registers[other]), states, sample)
                if (a & b if op == AND else a | b) == right:
                    break
                left_wrong = a != truth[left] >> lane & 1
                other_wrong = b != truth[other] >> lane & 1
                here = left if left_wrong and (not other_wrong or uniform(random) < 0.5) else other
            counts[here - 2] += 1
