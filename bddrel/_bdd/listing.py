"""Walking a zero-suppressed diagram: its sets in order of size or weight, and filters on it."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np

from .._base.kernels import Array, Kernel
from .._base.limits import checkpoint
from . import operations
from .counting import order_range
from .diagram import Diagram
from .workspace import Workspace

# Linked lists, so that the branches of a search share what they have in common.
_Chain: TypeAlias = "tuple[Any, _Chain] | None"


def _members(chain: _Chain) -> list[int]:
    members = []
    while chain is not None:
        member, chain = chain
        members.append(member)
    return members


def sets_by_order(family: Diagram, largest: int) -> Iterator[list[int]]:
    """Yield each set of at most `largest` members, as component indices, smallest first."""
    sizes = order_range(family)
    fewest, most = sizes.T.tolist()
    low, high = family.low.tolist(), family.high.tolist()
    tests = [0, 0, *family.tests[family.level[2:]].tolist()]
    # Bit j says that the node has a set of fewest + j members.
    orders = [0, 1]
    for node in range(2, family.size):
        if not node & 4095:
            checkpoint()
        test, within = tests[node], 0
        for taken in [1] if test >= 0 else _bits(orders[-test], fewest[-test]):
            within |= orders[high[node]] << taken + fewest[high[node]] - fewest[node]
        without = orders[low[node]] << fewest[low[node]] - fewest[node] if low[node] else 0
        orders.append(
            (within | without) & (2 << max(0, min(largest, most[node]) - fewest[node])) - 1
        )

    def has(node: int, order: int) -> bool:
        return order >= fewest[node] and bool(orders[node] >> order - fewest[node] & 1)

    for order in _bits(orders[family.root], fewest[family.root]):
        if order > largest:
            return
        pending: list[tuple[int, int, _Chain, _Chain]] = [(family.root, order, None, None)]
        while pending:
            node, wanted, later, chosen = pending.pop()
            while node == 1 and later is not None:
                (node, wanted), later = later
            if node == 1:
                yield _members(chosen)
                continue
            if has(low[node], wanted):
                pending.append((low[node], wanted, later, chosen))
            if (test := tests[node]) >= 0:
                if has(high[node], wanted - 1):
                    pending.append((high[node], wanted - 1, later, (test, chosen)))
                continue
            for taken in _bits(orders[-test], fewest[-test]):
                if has(high[node], wanted - taken):
                    pending.append((-test, taken, ((high[node], wanted - taken), later), chosen))


def _bits(mask: int, offset: int) -> Iterator[int]:
    while mask:
        yield offset + (mask & -mask).bit_length() - 1
        mask &= mask - 1


def lightest_costs(family: Diagram, costs: Array) -> Array:
    """Return, for each node, the least total cost of one of its sets."""
    best = np.zeros(family.size)
    best[0] = np.inf
    _least_costs(family.size, family.level, family.low, family.high, family.tests, costs, best)
    return best


@Kernel
def _least_costs(
    level: Array, low: Array, high: Array, tests: Array, costs: Array, best: Array
) -> None:
    for node in range(2, len(level)):
        test = tests[level[node]]
        cost = costs[test] if test >= 0 else best[-test]
        best[node] = min(best[low[node]], cost + best[high[node]])


def logarithms(weights: Array) -> Array:
    """Return the logarithms of probabilities, even of fractions that a float takes for 0 or 1."""
    if weights.dtype.hasobject:
        return np.array([*map(_logarithm, weights.tolist())], np.float64)
    with np.errstate(divide="ignore"):
        return np.log(np.array(weights, np.float64))


def _logarithm(weight: Any) -> float:
    if weight > 0.5:
        return math.log1p(weight - 1)
    if weight > 1e-300:
        return math.log(weight)
    numerator, denominator = weight.as_integer_ratio()
    return math.log(numerator) - math.log(denominator) if numerator else -math.inf


def sets_by_weight(family: Diagram, weights: Array, largest: int) -> Iterator[list[int]]:
    """Yield each set of at most `largest` members, in falling order of its weights' product."""
    if not family.root or largest < 0:
        return
    # Logarithms do not underflow; a zero weight costs more than any set without one.
    costs = -logarithms(weights)
    costs = np.minimum(costs, costs[costs < np.inf].max(initial=746.0) * (family.n + 1))
    least = _least_cost_function(family, costs, largest)
    low, high, tests, level = family.low, family.high, family.tests, family.level
    ticket = itertools.count(0, -1)  # among equals, the newest and deepest goes first
    heap: list[tuple[float, int, int, int, Any, _Chain]] = []
    if least(family.root, None, largest) < np.inf:
        heap.append((0.0, next(ticket), largest, family.root, None, None))
    while heap:
        checkpoint()
        excess, _, room, node, later, chosen = heapq.heappop(heap)
        while node == 1 and later is not None:
            node, later, _ = later
        if node == 1:
            yield _members(chosen)
            continue
        test, after = int(tests[level[node]]), int(high[node])
        steps = [(0.0, room, int(low[node]), later, chosen)]
        if test >= 0:
            steps.append((float(costs[test]), room - 1, after, later, (test, chosen)))
        else:
            steps.append((0.0, room, -test, (after, later, least(after, later, None)), chosen))
        totals = [cost + least(node, later, room) for cost, room, node, later, _ in steps]
        # The cheaper step keeps its parent's key exactly, so that rounding cannot turn a dive
        # through many equal sets into a search of them all.
        for total, step in zip(totals, steps, strict=True):
            if total < np.inf:
                heapq.heappush(heap, (excess + (total - min(totals)), next(ticket), *step[1:]))


def _least_cost_function(
    family: Diagram, costs: Array, largest: int
) -> Callable[[int, Any, int | None], Any]:
    """Return `least(node, later, room)`: the cheapest way to finish a set with `room` members.

    `later` is a chain of (node, chain, summary) still to visit; `room` None asks for a summary.
    """
    if largest >= order_range(family)[family.root, 1]:
        best = lightest_costs(family, costs)
        return lambda node, later, room: float(best[node]) + (later[2] if later else 0.0)

    # With a cap on the order, keep the least cost for each number of members allowed.
    table = np.full((family.size, largest + 1), np.inf)
    table[1] = 0
    for test, first, end in family.layers():
        checkpoint()
        own = table[-test] if test < 0 else np.array([np.inf, costs[test]])
        within = _cheapest_split(own, table[family.high[first:end]])
        table[first:end] = np.minimum(table[family.low[first:end]], within)

    def least(node: int, later: Any, room: int | None) -> Any:
        row = _cheapest_split(later[2], table[node]) if later else table[node]
        return row if room is None else float(row[room]) if room >= 0 else np.inf

    return least


def _cheapest_split(first: Array, second: Array) -> Array:
    result = np.full_like(second, np.inf)
    width = second.shape[-1]
    for taken, cost in enumerate(first[:width]):
        np.minimum(
            result[..., taken:], cost + second[..., : width - taken], out=result[..., taken:]
        )
    return result


def _route(family: Diagram) -> tuple[dict[int, int], Callable[[int], int]]:
    """Return the level of each test, and a function from a level to its module's root."""
    tops = family.level[family.module_roots]
    levels = {test: level for level, test in enumerate(family.tests.tolist())}
    return levels, lambda level: int(family.module_roots[np.searchsorted(tops, level)])


def holds(family: Diagram, members: set[int]) -> bool:
    """Return whether the set of component indices is in the family."""
    levels, root_of = _route(family)
    if not members <= levels.keys():
        return False
    taken: dict[int, set[int]] = {family.root: set()}
    for member in members:
        level = levels[member]
        while (root := root_of(level)) not in taken:
            taken[root] = {level}
            level = levels[-root]
        taken[root].add(level)
    for node, wanted in taken.items():
        while node > 1:
            level = int(family.level[node])
            node = int(family.high[node] if level in wanted else family.low[node])
            wanted.discard(level)
        if node == 0 or wanted:
            return False
    return True


def containing(family: Diagram, component: int) -> Diagram:
    """Return the sets that have `component` as a member."""
    levels, root_of = _route(family)
    if component not in levels:
        return Diagram.constant(family.n, 0)
    low, high = family.low.copy(), family.high.copy()
    level = levels[component]
    while True:
        # In each module on the way up, every set must take the level that leads to the component.
        root, first, end = root_of(level), family.starts[level], family.starts[level + 1]
        low[first:end] = 0
        for children in (low[end : root + 1], high[end : root + 1]):
            children[children < first] = 0
        if root == family.root:
            break
        level = levels[-root]
    space = Workspace(len(family.tests), family.size)
    image = space.add(family.level, low, high, operations.SET_NODE)
    return space.extract(image[family.root], family.n, family.renumbered_tests(image))
