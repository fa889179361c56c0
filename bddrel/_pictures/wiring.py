"""The wires of a network on its grid, around parts of given sizes."""

import itertools
from collections.abc import Sequence

from .._structure.circuits import SINK, SOURCE
from .canvas import Canvas, Point
from .grid import Grid

LEAD = 14  # the wire on each side of a part
GAP = 14  # between parts in parallel

_HOP, _ARROW = 6, 6


class Wiring:
    """A network in pixels. Like any part, it is entered and left at half its height.

    `sizes` include each part's leads. A part that is a `plain` box can be wired from above and
    below, and any other is reached by its sides.
    """

    def __init__(self, grid: Grid, sizes: Sequence[Point], plain: Sequence[bool]) -> None:
        self._grid, self._sizes, self._plain = grid, sizes, plain
        # Even slots are the columns, and odd ones the gaps between them.
        widths = [0.0, *(2.0 * LEAD, 2.0 * _HOP) * (grid.columns[SINK] - 1), 2.0 * LEAD, 0.0]
        heights = [0.0] * (max(grid.rows) + 1)
        self._slots = [0] * len(sizes)
        for link in sorted(range(len(sizes)), key=lambda link: len(self._reach(link))):
            self._slots[link] = slot = max(self._reach(link), key=widths.__getitem__)
            width, height = sizes[link]
            if slot % 2:
                width += 2 * _ARROW
            elif plain[link]:
                width, height = width - 2 * LEAD, height + 2 * _ARROW
            else:
                width, height = width + 4 * _ARROW, height + 2 * GAP
            widths[slot] = max(widths[slot], width)
            heights[grid.rows[link]] = max(heights[grid.rows[link]], height)
        self._xs, self._ys = _middles(widths, 0, LEAD), _middles(heights, GAP, 0)
        self.size = sum(widths) + 2 * LEAD, sum(heights) + GAP * (len(heights) - 1)

    def draw(self, canvas: Canvas, x: float, y: float) -> list[tuple[float, float, bool]]:
        """Draw the wires from (x, y). Return each part's entry, and whether it needs its leads."""
        grid = self._grid
        xs = [x + offset for offset in self._xs]
        ys = [y - self.size[1] / 2 + offset for offset in self._ys]
        canvas.wire((x, y), (xs[0], y))
        canvas.wire((xs[-1], y), (x + self.size[0], y))
        taps = [[y] * (junction in (SOURCE, SINK)) for junction in range(len(grid.columns))]
        bars, entries = grid.bars(), []
        for link, (tail, head, one_way) in enumerate(grid.links):
            middle, level = xs[self._slots[link]], ys[grid.rows[link]]
            half = self._sizes[link][0] / 2
            upright = grid.columns[tail] == grid.columns[head]
            if upright:
                forward = bars[tail] < bars[head]
                upper, lower = self._upright(canvas, link, middle, level, one_way, forward)
                taps[tail].append(upper if forward else lower)
                taps[head].append(lower if forward else upper)
            else:
                forward = grid.columns[tail] < grid.columns[head]
                left, right = (xs[2 * column] for column in grid.span(link))
                hops = [xs[2 * column] for other, column in grid.crossings() if other == link]
                _level_wire(canvas, left, middle - half, level, hops)
                _level_wire(canvas, middle + half, right, level, hops)
                taps[tail].append(level)
                taps[head].append(level)
            sideways = not (upright and self._plain[link])
            if one_way and sideways:
                sign = 1 if forward else -1
                _arrow(canvas, (middle + sign * half, level), (sign, 0))
            entries.append((middle - half, level, sideways))
        for column, levels in zip(grid.columns, taps, strict=True):
            canvas.wire((xs[2 * column], min(levels)), (xs[2 * column], max(levels)))
        return entries

    def _reach(self, link: int) -> range:
        """Return the slots in which a link's part could stand."""
        left, right = self._grid.span(link)
        return range(2 * left + (left < right), 2 * right + 1, 2)

    def _upright(
        self, canvas: Canvas, link: int, x: float, y: float, one_way: bool, down: bool
    ) -> tuple[float, float]:
        """Wire a part from above and below, and return where the two wires end."""
        width, height = self._sizes[link]
        reach = height / 2 + (GAP - 2 if self._plain[link] else GAP)
        for sign in (-1, 1):
            end = y + sign * reach
            if self._plain[link]:
                canvas.wire((x, y + sign * height / 2), (x, end))
            else:
                side = x + sign * (width / 2 + _ARROW)
                canvas.wire((x + sign * width / 2, y), (side, y), (side, end), (x, end))
        if one_way and self._plain[link]:
            sign = 1 if down else -1
            _arrow(canvas, (x, y + sign * reach), (0, sign))
        return y - reach, y + reach


def _middles(lengths: list[float], gap: float, start: float) -> list[float]:
    starts = itertools.accumulate((length + gap for length in lengths), initial=start)
    return [first + length / 2 for first, length in zip(starts, lengths, strict=False)]


def _level_wire(canvas: Canvas, left: float, right: float, y: float, hops: list[float]) -> None:
    for x in sorted(x for x in hops if left < x < right):
        canvas.wire((left, y), (x - _HOP, y))
        left, top = x + _HOP, y - 1.4 * _HOP
        canvas.outline((x - _HOP, y), [[(x - _HOP, top), (left, top), (left, y)]])
    canvas.wire((left, y), (right, y))


def _arrow(canvas: Canvas, tip: Point, direction: Point) -> None:
    (x, y), (dx, dy) = tip, (_ARROW * step for step in direction)
    canvas.wire((x - 1.3 * dx - dy, y - 1.3 * dy - dx), tip, (x - 1.3 * dx + dy, y - 1.3 * dy + dx))
