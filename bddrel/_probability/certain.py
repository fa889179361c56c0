"""Events of probability 0 or 1, which a probability may fold away, though importance may not."""

import numpy as np

from .._base.kernels import Array
from .._model.formula import FALSE, TRUE, variable


def certain_states(p: Array, q: Array) -> list[int]:
    """Return each component's literal, or a constant if it is sure to work or to fail."""
    batch = tuple(range(p.ndim - 1))
    works, fails = (np.all(side == 0, axis=batch).tolist() for side in (q, p))
    return [
        TRUE if w else FALSE if f else variable(i)
        for i, (w, f) in enumerate(zip(works, fails, strict=True))
    ]
