"""What one pass over a program tells without any diagram."""

import numpy as np

from ..._base.kernels import Array
from ..._base.limits import checkpoint
from ..._bdd.operations import AND, NODE

_MAX_SUPPORT_BITS = 1 << 30


def independent_rows(rows: Array, levels: int) -> list[bool]:
    """Return, for each row, whether its operands are known to share no variable."""
    if len(rows) * levels > _MAX_SUPPORT_BITS:
        return [False] * len(rows)
    support, independent = [0, 0], []
    for op, x, y, level in rows.tolist():
        independent.append(not support[x] & support[y])
        support.append(1 << level if op == NODE else support[x] | support[y])
    return independent


def frechet_bounds(rows: Array, weights: Array) -> tuple[list[float], list[float]]:
    """Return lower and upper bounds on [P(false), P(true)] of a program's result.

    Operands that share no variable are independent. Of others nothing is assumed.
    """
    lower, upper = [[1.0, 0.0], [0.0, 1.0]], [[1.0, 0.0], [0.0, 1.0]]
    independent = independent_rows(rows, len(weights))
    for place, (op, x, y, level) in enumerate(rows.tolist()):
        checkpoint()
        if op == NODE:
            exact = weights[level].tolist()[:: -1 if x else 1]
            lower.append(exact)
            upper.append(exact)
            continue
        # `either` is the outcome that one operand can force; `both` needs the two.
        either, both = (0, 1) if op == AND else (1, 0)
        least, most = [0.0, 0.0], [0.0, 0.0]
        if not independent[place]:
            most[either] = min(1.0, upper[x][either] + upper[y][either])
            most[both] = min(upper[x][both], upper[y][both])
            least[either] = max(lower[x][either], lower[y][either])
            least[both] = max(0.0, 1 - most[either] - 2e-16 * len(rows))
        else:
            for bound, known in ((least, lower), (most, upper)):
                first, second = known[x][either], known[y][either]
                bound[either] = first + second * (1 - first)
                bound[both] = known[x][both] * known[y][both]
        lower.append(least)
        upper.append(most)
    return lower[-1], upper[-1]


def sensitivities(rows: Array, weights: Array) -> Array:
    """Estimate how much an error in each row moves the result, as if all were independent."""
    listed = rows.tolist()
    values = [(1.0, 0.0), (0.0, 1.0)]
    for op, x, y, level in listed:
        checkpoint()
        (x0, x1), (y0, y1) = values[x], values[y]
        if op == NODE:
            values.append((weights[level, x], weights[level, y]))
        else:
            values.append((x0 + x1 * y0, x1 * y1) if op == AND else (x0 * y0, x1 + x0 * y1))
    effect = [0.0] * (len(values) - 1) + [1.0]
    for register in range(len(values) - 1, 1, -1):
        op, x, y, _ = listed[register - 2]
        own = effect[register] = min(1.0, effect[register])
        effect[x] += own * values[y][op == AND]
        effect[y] += own * values[x][op == AND]
    return np.array(effect[2:])
