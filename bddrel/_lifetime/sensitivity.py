"""Birnbaum's measure at many times at once."""

import numpy as np

from .._base.kernels import Array
from .._base.limits import checkpoint
from .._bdd.conditionals import conditionals
from .._bdd.diagram import Diagram

_SMALL_DIAGRAM = 2000  # nodes, up to which a call for each row costs more than its sweep
_FEW_ROWS = 16
_CELLS_AT_ONCE = 1 << 19
_CANCELLATION = 1e-4


def birnbaum(diagram: Diagram, p: Array, q: Array) -> Array:
    """Return each component's derivative, in the shape (..., n) of `p` and `q`."""
    shape, count = p.shape, int(np.prod(p.shape[:-1]))
    p, q = p.reshape(count, diagram.n), q.reshape(count, diagram.n)
    result, doubtful = np.zeros(p.shape), np.ones(count, bool)
    if diagram.size <= _SMALL_DIAGRAM and count >= _FEW_ROWS:
        step = _CELLS_AT_ONCE // diagram.size
        for first in range(0, count, step):
            checkpoint()
            rows = slice(first, first + step)
            doubtful[rows] = _sweep_rows(diagram, p[rows], q[rows], result[rows])
    for row in np.flatnonzero(doubtful):
        result[row] = conditionals(diagram, p[row], q[row]).birnbaum
    return result.reshape(shape)


def _sweep_rows(diagram: Diagram, p: Array, q: Array, result: Array) -> Array:
    """Fill `result` level by level, and return the rows in which a difference lost its digits."""
    values = np.empty((diagram.size, 2, len(p)))
    values[:2] = np.eye(2)[:, :, None]
    levels = []
    for test, first, end in diagram.layers():
        fails, works = (q[:, test], p[:, test]) if test >= 0 else values[-test]
        low, high = diagram.low[first:end], diagram.high[first:end]
        values[first:end] = works * values[high] + fails * values[low]
        levels.append((test, slice(first, end), low, high, fails, works))
    # The derivative of the system's reliability by each node's.
    weight, doubtful = np.zeros((diagram.size, len(p))), np.zeros(len(p), bool)
    weight[diagram.root] = 1
    for test, nodes, low, high, fails, works in reversed(levels):
        gain, size = values[high] - values[low], values[high] + values[low]
        difference = np.where(size[:, 0] < size[:, 1], -gain[:, 0], gain[:, 1])
        slope = (weight[nodes] * difference).sum(axis=0)
        operands = (np.abs(weight[nodes]) * size.min(axis=1)).sum(axis=0)
        doubtful |= np.abs(slope) < _CANCELLATION * operands
        np.add.at(weight, low, weight[nodes] * fails)
        np.add.at(weight, high, weight[nodes] * works)
        if test >= 0:
            result[:, test] = slope
        else:
            weight[-test] += slope
    return doubtful
