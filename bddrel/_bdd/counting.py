"""Exact counts of the sets in a zero-suppressed diagram."""

import numpy as np

from .._base.kernels import Array, Kernel
from .._base.limits import checkpoint, reserve
from .diagram import Diagram

_EXACT_IN_FLOATS = 2.0**53
_TABLE_CELLS = 1 << 28


def set_sum(family: Diagram, weights: Array) -> Array:
    """Return, for each node, the sum over its sets of the product of their members' weights."""
    values = np.zeros(family.size, weights.dtype)
    values[1] = 1
    step = 4096 if weights.dtype.hasobject else 1 << 24
    arrays = (family.level, family.low, family.high, family.tests, np.array(weights), values)
    for first in range(2, family.size, step):
        checkpoint()
        with np.errstate(over="ignore", invalid="ignore"):
            _sum_products(family.size, *arrays, first, min(first + step, family.size))
    return values


@Kernel
def _sum_products(
    level: Array,
    low: Array,
    high: Array,
    tests: Array,
    weights: Array,
    values: Array,
    first: int,
    end: int,
) -> None:
    for node in range(first, end):
        test = tests[level[node]]
        weight = weights[test] if test >= 0 else values[-test]
        values[node] = values[low[node]] + weight * values[high[node]]


def count(family: Diagram) -> int:
    """Return the number of sets."""
    total = set_sum(family, np.ones(family.n))[family.root]
    if total >= _EXACT_IN_FLOATS:
        total = set_sum(family, np.ones(family.n, object))[family.root]
    return int(total)


def order_range(family: Diagram) -> Array:
    """Return the size of each node's smallest set (column 0) and largest (column 1)."""
    sizes = np.zeros((family.size, 2), np.int64)
    sizes[0] = family.n + 1, -1
    _order_range(family.size, family.level, family.low, family.high, family.tests, sizes)
    return sizes


@Kernel
def _order_range(level: Array, low: Array, high: Array, tests: Array, sizes: Array) -> None:
    for node in range(2, len(level)):
        test = tests[level[node]]
        fewest, most = (1, 1) if test >= 0 else (sizes[-test, 0], sizes[-test, 1])
        sizes[node, 0] = min(sizes[low[node], 0], sizes[high[node], 0] + fewest)
        sizes[node, 1] = max(sizes[low[node], 1], sizes[high[node], 1] + most)


def count_by_order(family: Diagram, largest: int) -> dict[int, int]:
    """Return the number of sets of each size up to `largest`, leaving out sizes with none."""
    if family.root <= 1:
        return {0: 1} if family.root and largest >= 0 else {}
    sizes = order_range(family)
    np.minimum(sizes[:, 1], largest, out=sizes[:, 1])
    widths = np.maximum(sizes[:, 1] - sizes[:, 0] + 1, 0)
    cells = int(widths.sum())
    if cells > _TABLE_CELLS or count(family) >= 2**63:
        return _count_in_big_integers(family, sizes[:, 0].tolist(), largest)
    reserve(8 * cells, "counting sets by order")
    offsets = np.append(0, np.cumsum(widths))
    table = np.zeros(cells, np.int64)
    table[: widths[1]] = 1
    arrays = (family.level, family.low, family.high, family.tests, sizes, offsets, table)
    for first in range(2, family.size, 1 << 16):
        checkpoint()
        _convolve(cells, *arrays, first, min(first + (1 << 16), family.size))
    counts = enumerate(table[offsets[family.root] :].tolist(), int(sizes[family.root, 0]))
    return {order: number for order, number in counts if number}


@Kernel
def _convolve(
    level: Array,
    low: Array,
    high: Array,
    tests: Array,
    sizes: Array,
    offsets: Array,
    table: Array,
    first: int,
    end: int,
) -> None:
    for node in range(first, end):
        here, most = offsets[node] - sizes[node, 0], sizes[node, 1]
        without, within, test = low[node], high[node], tests[level[node]]
        for order in range(sizes[without, 0], sizes[without, 1] + 1):
            table[here + order] = table[offsets[without] + order - sizes[without, 0]]
        fewest, largest = (1, 1) if test >= 0 else (sizes[-test, 0], sizes[-test, 1])
        for taken in range(fewest, largest + 1):
            ways = 1 if test >= 0 else table[offsets[-test] + taken - fewest]
            for order in range(sizes[within, 0], min(sizes[within, 1], most - taken) + 1):
                rest = table[offsets[within] + order - sizes[within, 0]]
                table[here + taken + order] += ways * rest


def _count_in_big_integers(family: Diagram, fewest: list[int], largest: int) -> dict[int, int]:
    """Pack each node's counts into one integer, so that convolving them is one multiplication."""
    width = count(family).bit_length() // 8 + 1
    low, high = family.low.tolist(), family.high.tolist()
    uses = np.bincount(np.append(family.low, family.high), minlength=family.size).tolist()
    packed = [0, 1] + [0] * (family.size - 2)
    for test, first, end in family.layers():
        factor, taken = (1, 1) if test >= 0 else (packed[-test], fewest[-test])
        for node in range(first, end):
            checkpoint()
            value = factor * packed[high[node]]
            value <<= 8 * width * (taken + fewest[high[node]] - fewest[node])
            if low[node]:
                value += packed[low[node]] << 8 * width * (fewest[low[node]] - fewest[node])
            packed[node] = value
            for child in (low[node], high[node]):
                uses[child] -= 1
                if not uses[child]:
                    packed[child] = 0
        if test < 0:
            packed[-test] = 0
    digits = packed[family.root].to_bytes(packed[family.root].bit_length() // 8 + 1, "little")
    counts = (int.from_bytes(digits[i : i + width], "little") for i in range(0, len(digits), width))
    by_order = enumerate(counts, fewest[family.root])
    return {order: number for order, number in by_order if number and order <= largest}
