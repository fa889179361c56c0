"""The sets of a zero-suppressed diagram whose weights have at least a given product."""

from typing import Any

import numpy as np

from .._base.kernels import Array, Kernel
from .._base.limits import checkpoint
from . import operations
from .diagram import Diagram
from .transform import flatten
from .workspace import Workspace


def sets_above(family: Diagram, weights: Array, least: Any) -> Diagram:
    """Return the sets whose members' weights, none above 1, multiply to `least` or more.

    No set of the family may contain another. The sets are never listed: a branch is followed only
    while some of its sets pass and some do not, and branches that need the same are one.
    """
    lightest, heaviest = _extremes(family, weights)[family.root]
    if least <= lightest or not family.root:
        return family
    if least > heaviest:
        return Diagram.constant(family.n, 0)
    family = flatten(family, as_sets=True)
    extremes = _extremes(family, weights)
    # By level: each node with what its sets still need, and the number of that pair.
    waiting: list[dict[tuple[int, Any], int]] = [{} for _ in family.tests]
    count = family.size

    def visit(node: int, needed: Any) -> int:
        nonlocal count
        if not node or needed > extremes.item(node, 1):
            return 0
        if needed <= extremes.item(node, 0):
            return node
        number: int = waiting[family.level.item(node)].setdefault((node, needed), count)
        count += number == count
        return number

    root, made = visit(family.root, least), []
    while waiting:
        pairs, level = waiting.pop(), len(waiting)
        weight = weights.item(family.tests[level])
        for (node, needed), number in pairs.items():
            checkpoint()
            within = visit(family.high.item(node), needed / weight) if weight else 0
            made.append((number, level, visit(family.low.item(node), needed), within))
    rows = np.array(made[::-1], np.int32).reshape(-1, 4)
    place = np.arange(count, dtype=np.int32)
    place[rows[:, 0]] = family.size + np.arange(len(rows))
    space = Workspace(len(family.tests), count)
    old = family.level, family.low, family.high
    new = rows[:, 1], place[rows[:, 2]], place[rows[:, 3]]
    levels, low, high = map(np.append, old, new)
    image = space.add(levels, low, high, operations.SET_NODE)
    return space.extract(image[place[root]], family.n, family.tests)


def _extremes(family: Diagram, weights: Array) -> Array:
    """Return the product of each node's lightest set (column 0) and heaviest (column 1)."""
    extremes = np.ones((family.size, 2), weights.dtype)
    arrays = family.level, family.low, family.high, family.tests
    _find_extremes(family.size, *arrays, np.array(weights), extremes)
    return extremes


@Kernel
def _find_extremes(
    level: Array, low: Array, high: Array, tests: Array, weights: Array, extremes: Array
) -> None:
    for node in range(2, len(level)):
        test = tests[level[node]]
        for end in range(2):
            weight = weights[test] if test >= 0 else extremes[-test, end]
            extremes[node, end] = weight * extremes[high[node], end]
        if low[node]:
            extremes[node, 0] = min(extremes[node, 0], extremes[low[node], 0])
            extremes[node, 1] = max(extremes[node, 1], extremes[low[node], 1])
