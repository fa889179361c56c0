"""Variable orders read off a formula's shape. Each lists the variables from the top down."""

import heapq
from collections.abc import Sequence

from .._base.limits import checkpoint
from .._bdd.diagram import Diagram
from .._model.formula import Formula
from .normal_form import use_counts

_THIN = 4  # shared nodes


def deepest_first(formula: Formula) -> list[int]:
    """Walk depth first, into the deepest argument first."""
    return _depth_first(formula, [(-depth, -leaves) for depth, leaves in _shapes(formula)])


def heaviest_first(formula: Formula) -> list[int]:
    """Walk depth first, into the argument with the most leaves first."""
    return _depth_first(formula, [(-leaves, -depth) for depth, leaves in _shapes(formula)])


def lightest_first(formula: Formula) -> list[int]:
    """Walk depth first, into the argument with the fewest leaves first."""
    return _depth_first(formula, [(leaves, depth) for depth, leaves in _shapes(formula)])


def shallowest_first(formula: Formula) -> list[int]:
    """Walk breadth first, so that the variables nearest the top come first."""
    queue = [formula.top >> 1]
    seen = set(queue)
    for node in queue:
        for arg in formula.gates[node - formula.n - 1].args if node > formula.n else ():
            if arg >> 1 not in seen:
                seen.add(arg >> 1)
                queue.append(arg >> 1)
    return [node - 1 for node in queue if 0 < node <= formula.n]


def thin_order(formula: Formula) -> list[int]:
    """Walk depth first as written, or return nothing if that leaves many shared nodes open.

    A node is open from its first use to its last. Each at most doubles the diagram's width.
    """
    unmet, n = use_counts(formula), formula.n
    order, opened, pending = [], set[int](), [formula.top]
    while pending:
        node = pending.pop() >> 1
        unmet[node] -= 1
        if node in opened:
            if not unmet[node]:
                opened.remove(node)
            continue
        if unmet[node] > 0:
            opened.add(node)
        if node <= n:
            order.append(node - 1)
        elif (gate := formula.gates[node - n - 1]).block is None:
            pending += gate.args[::-1]
        else:
            return []
        if len(opened) > _THIN:
            return []
    return order


def _shapes(formula: Formula) -> list[tuple[float, float]]:
    """Return each node's depth, and its number of leaves if it were written out as a tree."""
    depths, leaves = [0.0] * (formula.n + 1), [1.0] * (formula.n + 1)
    for gate in formula.gates:
        depths.append(1 + max([depths[arg >> 1] for arg in gate.args]))
        leaves.append(sum([leaves[arg >> 1] for arg in gate.args]))
    return list(zip(depths, leaves, strict=True))


def _depth_first(formula: Formula, keys: Sequence[tuple[float, float]]) -> list[int]:
    checkpoint()
    # A block is small only in its own order, so the largest one goes first and keeps it.
    blocks = [
        (g.block.size, node)
        for node, g in enumerate(formula.gates, formula.n + 1)
        if isinstance(g.block, Diagram)
    ]
    pending = [formula.top >> 1, *(node for _, node in sorted(blocks))]
    order, seen = [], bytearray(len(keys))
    while pending:
        node = pending.pop()
        if seen[node]:
            continue
        seen[node] = 1
        if node <= formula.n:
            order += [node - 1] if node else []
            continue
        gate = formula.gates[node - formula.n - 1]
        args = [arg >> 1 for arg in gate.args]
        pending += args if gate.block else sorted(args, key=keys.__getitem__)[::-1]
    return order


def nearest_first(formula: Formula) -> list[int]:
    """Spread from one end of the formula through its small gates, which suits long thin models."""
    neighbours: list[list[int]] = [[] for _ in range(1 + formula.n + len(formula.gates))]
    for node, gate in enumerate(formula.gates, formula.n + 1):
        for arg in gate.args:
            neighbours[node].append(arg >> 1)
            neighbours[arg >> 1].append(node)
    order = [0]
    for _ in range(2):  # the second walk starts where the first ended, at an edge of the graph
        checkpoint()
        queue, seen, order = [(0, order[-1] + 1)], {order[-1] + 1}, []
        while queue:
            distance, node = heapq.heappop(queue)
            if node <= formula.n:
                order.append(node - 1)
            for other in neighbours[node]:
                if other not in seen:
                    seen.add(other)
                    heapq.heappush(queue, (distance + len(neighbours[other]) ** 2, other))
    return order
