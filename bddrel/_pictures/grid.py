"""A small network on a grid: each junction is an upright bar, and each link lies in one row.

A link between two junctions of one column stands upright, as the middle of a bridge does.
"""

import functools
import itertools
import math
import random
from collections.abc import Sequence
from typing import NamedTuple

from .._base.limits import checkpoint
from .._structure.circuits import SINK, SOURCE, Link

_TRIES_PER_PAIR = 60
_CROSSING_COST, _COLUMN_COST, _ROW_COST = 30, 5, 2


class Grid(NamedTuple):
    """The column of each junction, and the row of each link."""

    links: Sequence[Link]
    columns: list[int]
    rows: list[int]

    def span(self, link: int) -> list[int]:
        """Return the columns at which a link starts and ends, left first."""
        return sorted(self.columns[end] for end in self.links[link][:2])

    def bars(self) -> list[tuple[int, int]]:
        """Return the first and last row in which a link meets each junction."""
        rows: list[list[int]] = [[] for _ in self.columns]
        for link, row in zip(self.links, self.rows, strict=True):
            rows[link.tail].append(row)
            rows[link.head].append(row)
        return [(min(met), max(met)) for met in rows]

    def crossings(self) -> list[tuple[int, int]]:
        """Return each link that passes over a bar, with the column where it does."""
        bars = list(zip(self.columns, self.bars(), strict=True))
        return [
            (link, column)
            for link, row in enumerate(self.rows)
            for left, right in [self.span(link)]
            for column, (first, last) in bars
            if left < column < right and first < row < last
        ]


@functools.lru_cache(maxsize=64)
def on_grid(links: tuple[Link, ...], preferred: tuple[int, ...]) -> Grid:
    """Return a compact layout with few crossings, and the first `preferred` link towards the top.

    It is found by seeded annealing, from a layout that is always possible.
    """
    junctions = 1 + max(max(link[:2]) for link in links)
    columns = [0, junctions, *range(1, junctions - 1)]
    order, chance = list(range(len(links))), random.Random(0)
    best = _stacked(links, columns, order)
    assert best is not None  # since every junction has a column to itself
    cost = least = _cost(best)
    tries = _TRIES_PER_PAIR * len(links) ** 2
    for step in range(tries):
        checkpoint()
        new_columns, new_order = columns.copy(), order.copy()
        while chance.random() < 0.3:
            new_columns[chance.randrange(2, junctions)] = chance.randrange(1, junctions)
        new_order.insert(chance.randrange(len(order)), new_order.pop(chance.randrange(len(order))))
        if (grid := _stacked(links, new_columns, new_order)) is not None:
            new_cost, heat = _cost(grid), 12 * (1 - step / tries)
            if new_cost <= cost or chance.random() < math.exp((cost - new_cost) / heat):
                columns, order, cost = new_columns, new_order, new_cost
            if new_cost < least:
                best, least = grid, new_cost
    if 2 * best.rows[preferred[0]] > max(best.rows):
        return best._replace(rows=[max(best.rows) - row for row in best.rows])
    return best


def _stacked(links: Sequence[Link], places: list[int], order: list[int]) -> Grid | None:
    """Put each link, in order, in the first row that is free; or fail, if two bars would touch."""
    ranks = sorted(set(places))
    grid = Grid(links, [ranks.index(place) for place in places], [0] * len(links))
    # A slot is a column, or the gap after one. Each has its last row in use, and whose that is.
    slots: list[tuple[int, int | None]] = [(-1, None)] * (2 * len(ranks))
    for link in order:
        left, right = grid.span(link)
        owners = {2 * grid.columns[end]: end for end in links[link][:2] if left < right}
        taken = range(2 * left, 2 * right + 1)
        grid.rows[link] = row = max(
            slots[slot][0] + (slots[slot][1] != owners.get(slot, -1)) for slot in taken
        )
        for slot in taken:
            slots[slot] = row, owners.get(slot)
    bars = grid.bars()
    for a, b in itertools.combinations(range(len(places)), 2):
        if places[a] == places[b]:
            (_, upper_end), (lower_start, _) = sorted((bars[a], bars[b]))
            if upper_end > lower_start:
                return None
    return grid


def _cost(grid: Grid) -> int:
    spans = map(grid.span, range(len(grid.links)))
    wire = sum(right - left for left, right in spans) + sum(b - a for a, b in grid.bars())
    size = _COLUMN_COST * (grid.columns[SINK] - grid.columns[SOURCE]) + _ROW_COST * max(grid.rows)
    return _CROSSING_COST * len(grid.crossings()) + size + wire
