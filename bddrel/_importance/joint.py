"""Joint importance: the mixed second derivative of the reliability function."""

import decimal
from typing import Any

import numpy as np

from .._base.kernels import Array
from .._bdd.diagram import Diagram
from .._bdd.probability import node_probabilities
from .._model.data import Probabilities
from .figures import as_decimals

_DIGITS_KEPT = 12
# At the last precision, what rounding leaves of a true zero is too small for a float.
_PRECISIONS = (60, 350)


def joint_importance(diagram: Diagram, given: Probabilities, i: int, j: int) -> Array:
    """Return ∂²h/∂pᵢ∂pⱼ for each vector, using more digits where its four terms cancel."""
    result = np.zeros(given.p.shape[:-1], given.p.dtype)
    if i != j and np.isin([i, j], diagram.relevant).all():
        for row in np.ndindex(result.shape):
            result[row] = _for_one_vector(diagram, given.p[row], given.q[row], i, j)
    return result


def _for_one_vector(diagram: Diagram, p: Array, q: Array, i: int, j: int) -> Any:
    value, size = _second_difference(diagram, p, q, i, j)
    if p.dtype.hasobject or abs(value) >= size * 10.0 ** (_DIGITS_KEPT - 15):
        return value
    for digits in _PRECISIONS:
        with decimal.localcontext(decimal.Context(prec=digits)):
            value, size = _second_difference(diagram, *as_decimals(p, q), i, j)
            if abs(value) * 10 ** (digits - 2 * _DIGITS_KEPT) >= size:
                break
    return float(value) or 0.0


def _second_difference(diagram: Diagram, p: Array, q: Array, i: int, j: int) -> tuple[Any, Any]:
    """Return the difference, from the side whose terms are smaller, and the size of those."""
    p, q, corners = p.copy(), q.copy(), []
    for first, second in ((1, 1), (0, 0), (1, 0), (0, 1)):
        p[i], q[i], p[j], q[j] = first, 1 - first, second, 1 - second
        corners.append(node_probabilities(diagram, p, q)[diagram.root].copy())
    alike, unlike = corners[0] + corners[1], corners[2] + corners[3]
    fails, works = alike + unlike
    return (unlike[0] - alike[0], fails) if fails < works else (alike[1] - unlike[1], works)
