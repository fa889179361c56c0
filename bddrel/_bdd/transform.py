"""Diagrams made from diagrams: the dual, a restriction, and the flat form."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from .._base.kernels import Array, Kernel
from .._base.limits import checkpoint, reserve
from .diagram import Diagram, tidy
from .workspace import reduced


def complement(diagram: Diagram) -> Diagram:
    """Return the diagram of 1 - f."""
    if diagram.root <= 1:
        return Diagram.constant(diagram.n, 1 - diagram.root)
    first = 2 if diagram.is_flat else diagram.module_roots[-2] + 1
    low, high = diagram.low.copy(), diagram.high.copy()
    for children in (low[first:], high[first:]):
        children ^= children <= 1
    return replace(diagram, low=low, high=high)


def oriented(diagram: Diagram) -> Diagram:
    """Return the same function, with each module turned to work when all its components work."""
    if diagram.is_flat:
        return diagram
    low, high = diagram.low.copy(), diagram.high.copy()
    turned = np.zeros(diagram.size, np.bool_)
    _orient(diagram.size, diagram.level, low, high, diagram.tests, diagram.module_roots, turned)
    return replace(diagram, low=low, high=high)


@Kernel
def _orient(
    level: Array, low: Array, high: Array, tests: Array, roots: Array, turned: Array
) -> None:
    first = 2
    for root in roots:
        for node in range(first, root + 1):
            test = tests[level[node]]
            if test < 0 and turned[-test]:
                low[node], high[node] = high[node], low[node]
        end = root
        while end > 1:
            end = high[end]
        if end == 0 and root != roots[-1]:
            turned[root] = True
            for node in range(first, root + 1):
                if low[node] <= 1:
                    low[node] ^= 1
                if high[node] <= 1:
                    high[node] ^= 1
        first = root + 1


def dual(diagram: Diagram) -> Diagram:
    """Return the diagram of 1 - f(1 - x)."""
    if diagram.root <= 1:
        return Diagram.constant(diagram.n, 1 - diagram.root)
    low, high = diagram.high.copy(), diagram.low.copy()
    for children in (low[2:], high[2:]):
        children ^= children <= 1
    return oriented(replace(diagram, low=low, high=high))


def restrict(diagram: Diagram, states: Mapping[int, int]) -> Diagram:
    """Return the flat diagram with some components, by index, fixed at 0 or 1."""
    flat = flatten(diagram)
    low, high = flat.low.copy(), flat.high.copy()
    for test, first, end in flat.layers():
        if test in states:
            low[first:end] = high[first:end] = (high if states[test] else low)[first:end]
    return reduced(flat.n, flat.level, low, high, flat.tests, flat.root)


def flatten(diagram: Diagram, as_sets: bool = False) -> Diagram:
    """Return the same function, or family of minimal sets, with each module written out."""
    if diagram.is_flat:
        return diagram
    roots = diagram.module_roots.tolist()
    first_node = dict(zip(roots, [2, *(root + 1 for root in roots)], strict=False))
    sizes: dict[int, int] = {}
    size = 0
    for test, first, end in diagram.layers():
        size += (end - first) * (1 if test >= 0 else sizes[-test])
        if end - 1 in first_node:
            sizes[end - 1], size = size, 0
    size = sizes[diagram.root] + 2
    reserve(60 * size, f"the diagram without modules, {size:,} nodes,")

    tests, order = diagram.tests.tolist(), []
    levels_to_place = list(range(diagram.level[first_node[diagram.root]], len(tests)))
    while levels_to_place:
        level = levels_to_place.pop()
        if tests[level] >= 0:
            order.append(level)
        else:
            root = -tests[level]
            levels_to_place += range(diagram.level[first_node[root]], diagram.level[root] + 1)
    order.reverse()
    flat_level = np.zeros(len(tests), np.int32)
    flat_level[order] = np.arange(len(order))
    checkpoint()

    firsts = np.zeros(diagram.size, np.int32)
    firsts[roots] = list(first_node.values())
    nodes = np.zeros((3, size), np.int32)
    scratch = np.zeros(diagram.size, np.int32), np.zeros((len(roots), 4), np.int32)
    arrays = (diagram.level, diagram.low, diagram.high, diagram.tests)
    # A module of sets is left without taking any only by the low edges from its root.
    exits = np.full(diagram.size, not as_sets)
    for node in roots if as_sets else ():
        last = node
        while diagram.low[last]:
            last = diagram.low[last]
        exits[last] = True
    _write_out(size, *arrays, firsts, exits, flat_level, nodes, *scratch)
    if as_sets:
        return tidy(diagram.n, nodes[0], nodes[1], nodes[2], diagram.tests[order], size - 1)
    return reduced(diagram.n, nodes[0], nodes[1], nodes[2], diagram.tests[order], size - 1)


@Kernel
def _write_out(
    level: Array,
    low: Array,
    high: Array,
    tests: Array,
    firsts: Array,
    exits: Array,
    flat_level: Array,
    nodes: Array,
    image: Array,
    stack: Array,
) -> None:
    """Copy a module once for each node that tests it, with that node's children as terminals."""
    root = len(level) - 1
    node, if_failed, if_working = int(firsts[root]), 0, 1
    count, depth = 2, 0
    while True:
        image[0], image[1] = if_failed if exits[node] else 0, if_working
        test = tests[level[node]]
        if test < 0:
            stack[depth, 0], stack[depth, 1] = node, root
            stack[depth, 2], stack[depth, 3] = if_failed, if_working
            depth += 1
            if_failed, if_working = int(image[low[node]]), int(image[high[node]])
            root = int(-test)
            node = int(firsts[root])
            continue
        nodes[0, count] = flat_level[level[node]]
        nodes[1, count], nodes[2, count] = image[low[node]], image[high[node]]
        image[node] = count
        while node == root:
            if depth == 0:
                return
            depth -= 1
            node, root = int(stack[depth, 0]), int(stack[depth, 1])
            if_failed, if_working = int(stack[depth, 2]), int(stack[depth, 3])
            image[node] = count
        count += 1
        node += 1
