"""The diagram of k-out-of-n over independent inputs, written down directly."""

import numpy as np

from .._base.limits import checkpoint, reserve
from .diagram import Diagram


def vote_diagram(k: int, n: int) -> Diagram:
    """Return the diagram that is true when at least k of n components work, for 1 <= k <= n."""
    size = 2 + k * (n - k + 1)
    reserve(12 * size, f"the diagram of {k:,}-out-of-{n:,}")
    level, low, high = np.empty((3, size), np.int32)
    level[:2], low[:2], high[:2] = -1, (0, 1), (0, 1)
    needing = np.zeros(k + 1, np.int32)  # the node at which j of the inputs below must work
    needing[0] = 1
    first = 2
    for height in range(n):
        checkpoint()
        fewest, most = max(1, k - (n - 1 - height)), min(k, height + 1)
        end = first + most - fewest + 1
        level[first:end] = height
        low[first:end], high[first:end] = needing[fewest : most + 1], needing[fewest - 1 : most]
        needing[fewest : most + 1] = np.arange(first, end)
        first = end
    return Diagram(n, level, low, high, np.arange(n, dtype=np.int32)[::-1].copy(), size - 1)
