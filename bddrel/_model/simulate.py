"""Evaluating a formula on states directly, with no diagram."""

import numpy as np

from .._base.kernels import Array
from .._base.limits import checkpoint
from .formula import Formula, Op

_CELLS_AT_ONCE = 1 << 25


def simulate(formula: Formula, states: Array) -> Array:
    """Return whether the system works for each row of `states`, shaped (count, n)."""
    result = np.empty(len(states), bool)
    step = max(1, _CELLS_AT_ONCE // (1 + formula.n + len(formula.gates)))
    for first in range(0, len(states), step):
        result[first : first + step] = _simulate_columns(formula, states[first : first + step].T)
    return result


def _simulate_columns(formula: Formula, states: Array) -> Array:
    values = np.empty((1 + formula.n + len(formula.gates), 2, states.shape[1]), bool)
    values[0, 0], values[1 : formula.n + 1, 0] = False, states
    values[: formula.n + 1, 1] = ~values[: formula.n + 1, 0]
    by_literal = values.reshape(2 * len(values), states.shape[1])
    for node, gate in enumerate(formula.gates, formula.n + 1):
        checkpoint()
        inputs = by_literal[list(gate.args)]
        if gate.block is not None:
            values[node, 0] = gate.block.evaluate(inputs)
        elif gate.op is Op.AND:
            values[node, 0] = inputs.all(axis=0)
        elif gate.op is Op.OR:
            values[node, 0] = inputs.any(axis=0)
        elif gate.op is Op.XOR:
            values[node, 0] = inputs.sum(axis=0) % 2
        else:
            values[node, 0] = inputs.sum(axis=0) >= gate.k
        values[node, 1] = ~values[node, 0]
    result: Array = by_literal[formula.top]
    return result
