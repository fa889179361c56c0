"""Carrying out a plan: products of tables, as batched matrix multiplications."""

import itertools
from typing import NamedTuple

import numpy as np

from ..._base.kernels import Array
from ..._base.limits import checkpoint, report, reserve
from ..._base.remote import distribute
from .plan import Plan

_PIVOTS_ACROSS_JOBS = 3


class _Table(NamedTuple):
    indices: list[int]
    values: Array


def contract(plan: Plan, p: Array, q: Array) -> Array:
    """Return P(false) and P(true) of the planned formula, for one vector of probabilities."""
    outer = itertools.product((0, 1), repeat=min(_PIVOTS_ACROSS_JOBS, len(plan.pivots)))
    jobs = [(plan, np.column_stack([q, p]), states) for states in outer]
    total = np.zeros(2)
    for done, part in enumerate(distribute(_sum_over_other_pivots, jobs)):
        report(f"summing out events and gates: {done + 1} of {len(jobs)} parts done")
        total += part
    return total[::-1] if plan.top & 1 else total


def _sum_over_other_pivots(job: tuple[Plan, Array, tuple[int, ...]]) -> Array:
    plan, chances, fixed = job
    order = [len(plan.children) - 1]
    for node in order:
        order += plan.children[node] if node >= len(plan.factors) else ()
    # The last pivot changes fastest. A table is reused until one that it depends on changes.
    place = {index: place for place, index in enumerate(plan.pivots) if place >= len(fixed)}
    latest = [-1] * len(plan.children)
    for node in reversed(order):
        if node < len(plan.factors):
            latest[node] = max(place.get(index, -1) for index in plan.factors[node].indices)
        else:
            latest[node] = max(latest[child] for child in plan.children[node])
    tables: dict[int, _Table] = {}
    total = np.zeros(2)
    for others in itertools.product((0, 1), repeat=len(place)):
        states = dict(zip(plan.pivots, fixed + others, strict=True))
        changed = max((len(fixed) + i for i, state in enumerate(others) if state), default=-1)
        pending = [order[0]]
        while pending:
            node = pending.pop()
            if node < 0:
                left, right = (
                    tables[child] if latest[child] < latest[~node] else tables.pop(child)
                    for child in plan.children[~node]
                )
                tables[~node] = _product(left, right, plan.kept[~node])
                del left, right
            elif node in tables and latest[node] < changed:
                continue
            elif node < len(plan.factors):
                tables[node] = _leaf(plan, node, chances, states)
            else:
                pending += ~node, *plan.children[node]
        total += tables.pop(order[0]).values
    return total


def _leaf(plan: Plan, node: int, chances: Array, states: dict[int, int]) -> _Table:
    indices, table = plan.factors[node]
    values = chances[node] if table is None else table
    values = values[tuple(states.get(index, slice(None)) for index in indices)]
    free = [index for index in indices if index not in states]
    unused = tuple(axis for axis, index in enumerate(free) if index not in plan.kept[node])
    return _Table([i for i in free if i in plan.kept[node]], np.asarray(values.sum(axis=unused)))


def _product(left: _Table, right: _Table, kept: frozenset[int]) -> _Table:
    """Multiply two tables, and sum out the indices that are not kept."""
    checkpoint()
    reserve(8 * (left.values.size + right.values.size + 2 ** len(kept)), "summing out events")
    if left.values.size < right.values.size:
        left, right = right, left
    shared = [index for index in left.indices if index in right.indices]
    batch, summed = ([i for i in shared if (i in kept) == keep] for keep in (True, False))
    rows, columns = ([i for i in table.indices if i not in shared] for table in (left, right))
    values = _grouped(right, batch, columns, summed) @ _grouped(left, batch, summed, rows)
    return _Table(batch + columns + rows, values.reshape((2,) * len(kept)))


def _grouped(table: _Table, *groups: list[int]) -> Array:
    axes = [table.indices.index(index) for group in groups for index in group]
    return table.values.transpose(axes).reshape([2 ** len(group) for group in groups])
