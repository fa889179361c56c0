"""The kernels that add up the chances of equal states.

One large hash table would miss the cache at every state. So states are first sorted into buckets
by their hash, and each bucket then gets a small table of its own.

Rows of words are laid end to end. Indices are unsigned, so that none is tested for being negative.
"""

from typing import Any

import numpy as np

from ..._base.kernels import Array, Kernel, inlined
from ..._compiler.network.states import OPEN

_FOR_BUCKETS, _FOR_TABLES = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xD6E8FEB86659FD93)
_ZERO, _ONE, _HALF = np.uint64(0), np.uint64(1), np.uint64(32)


@inlined
def _stirred(code: Any, word: Any, multiplier: Any) -> Any:
    return (code ^ (code >> _HALF) ^ np.uint64(word)) * multiplier


@inlined
def _scaled(code: Any, size: int) -> Any:
    """Return a number below `size` from the high bits of a hash, which are the good ones."""
    return (code >> _HALF) * np.uint64(size) >> _HALF


@inlined
def _spread(
    words: Any,
    children: Array,
    groups: Array,
    parents: Array,
    chances: Array,
    starts: Array,
    rows: Array,
    weights: Array,
) -> None:
    buckets = len(starts) - 1 - OPEN
    for child in range(len(groups) if buckets > 1 else 0):
        code = _ZERO
        for word in range(words):
            code = _stirred(code, children[child, word], _FOR_BUCKETS)
        groups[child] += np.int32(_scaled(code, buckets)) * (groups[child] == OPEN)
    for group in groups:
        starts[np.uint32(group)] += 1
    for place in range(1, len(starts)):
        starts[place] += starts[place - 1]
    for works in range(2):
        chance = chances[works]
        for parent in range(len(parents)):
            own = np.uint64(works * len(parents) + parent)
            group = np.uint32(groups[own])
            row = np.uint64(starts[group] - 1)
            starts[group], weights[row] = row, parents[parent] * chance
            for word in range(words):
                rows[row * words + word] = children[own, word]


@Kernel
def spread(
    children: Array,
    outcomes: Array,
    parents: Array,
    chances: Array,
    starts: Array,
    rows: Array,
    weights: Array,
) -> None:
    """Sort children into `rows`, with their `weights`: failures, successes, then each bucket.

    `parents` are their parents' weights. `starts` holds the first row to write, and then zeros;
    it gets the start of each group and the end of the last. `outcomes` are overwritten.
    """
    if children.shape[1] == 1:  # as a constant, the number of words unrolls the loops
        _spread(_ONE, children, outcomes, parents, chances, starts, rows, weights)
    else:
        words = np.uint64(children.shape[1])
        _spread(words, children, outcomes, parents, chances, starts, rows, weights)


@inlined
def _differ(words: Any, rows: Array, row: Any, others: Array, other: Any) -> bool:
    for word in range(words):  # noqa: SIM110 - a kernel has no generators
        if rows[row * words + word] != others[other * words + word]:
            return True
    return False


@inlined
def _merge(
    words: Any,
    rows: Array,
    weights: Array,
    spans: Array,
    table: Array,
    distinct: Array,
    sums: Array,
    terms: Array,
) -> int:
    mask, count, most_terms = np.uint64(len(table) - 1), _ZERO, 1
    for span in spans:
        for row in range(np.uint64(span[0]), np.uint64(span[1])):
            code = _ZERO
            for word in range(words):
                code = _stirred(code, rows[row * words + word], _FOR_TABLES)
            slot = _scaled(code, len(table))
            while table[slot] and _differ(words, rows, row, distinct, table[slot] - _ONE):
                slot = (slot + _ONE) & mask
            if table[slot]:
                found = table[slot] - _ONE
                sums[found] += weights[row]
                terms[found] += 1
            else:
                for word in range(words):
                    distinct[count * words + word] = rows[row * words + word]
                sums[count], terms[count] = weights[row], 1
                count += _ONE
                table[slot] = count
    for known in terms[:count]:
        most_terms = max(most_terms, known)
    terms[0] = most_terms
    return int(count)


@Kernel
def merge(
    rows: Array,
    weights: Array,
    spans: Array,
    table: Array,
    distinct: Array,
    sums: Array,
    terms: Array,
) -> int:
    """Write the `distinct` rows within the `spans`, with the `sums` of their weights.

    Returns how many rows are distinct, and leaves the length of the longest sum in `terms[0]`.
    """
    for slot in range(len(table)):
        table[slot] = 0
    if len(rows) == len(weights):
        return _merge(_ONE, rows, weights, spans, table, distinct, sums, terms)
    words = np.uint64(len(rows) // len(weights))
    return _merge(words, rows, weights, spans, table, distinct, sums, terms)


@Kernel
def drop_unlikely(rows: Array, weights: Array, threshold: float, dropped: Array) -> int:
    """Move the rows that weigh more than `threshold` to the front, and return how many they are.

    The weight of the others is added to `dropped[0]`.
    """
    count, lost = 0, 0.0
    for row in range(len(weights)):
        weight = weights[row]
        for word in range(rows.shape[1]):
            rows[count, word] = rows[row, word]
        weights[count] = weight
        count += weight > threshold
        lost += weight * (weight <= threshold)
    dropped[0] += lost
    return count
