"""A beam search for an order with a narrow frontier."""

import numpy as np

from ..._base.kernels import Array, Kernel
from ..._base.limits import checkpoint
from .layout import GROWTH, MOST_SURCHARGE, TAKEN, TOUCHED, UNTOUCHED, WIDEST, Layout

_LOOKAHEAD = 8.0  # the steps for which a partial order is expected to keep its width
_PARENT, _VERTEX = 0, 1  # the rows of `moves`
_WIDTH, _SURCHARGE, _COST, _RANK = 0, 1, 2, 3  # the rows of `scores`


def beam_order(layout: Layout, beam: int) -> list[int]:
    """Return the best order found by extending only the `beam` best partial orders."""
    n = len(layout.widths)
    starts = np.cumsum([0, *map(len, layout.neighbours)], dtype=np.int64)
    neighbours = np.array([other for near in layout.neighbours for other in near], np.int64)
    graph = (starts, neighbours, np.array(layout.widths), np.array(layout.surcharges))
    vertex_codes = np.random.default_rng(0).integers(1 << 62, size=n)
    moves, scores = np.empty((2, beam * n), np.int64), np.empty((4, beam * n))
    status, codes = np.zeros((1, n), np.uint8), np.zeros(1, np.int64)
    last, last_scores = np.full(1, -1, np.int64), np.zeros((4, 1))
    last_scores[_SURCHARGE] = -min(0.0, *layout.surcharges)
    seen, history = np.empty(n, np.int64), []
    for _ in range(n):
        checkpoint()
        count = _extend.compiled(*graph, status, last, last_scores, seen, moves, scores)
        rank = scores[_RANK, :count]
        best = np.argsort(rank, kind="stable")[: 3 * beam]
        codes = codes[moves[_PARENT, best]] ^ vertex_codes[moves[_VERTEX, best]]
        # Partial orders of the same vertices have the same future, so the cheapest is enough.
        kept = np.sort(np.unique(codes, return_index=True)[1])[:beam]
        codes, best = codes[kept], best[kept]
        parents, last = moves.take(best, axis=1)
        status, last_scores = status[parents], scores.take(best, axis=1)
        history.append((parents, last))
    order, place = [], 0
    for parents, vertices in reversed(history):
        order.append(int(vertices[place]))
        place = parents[place]
    return order[::-1]


@Kernel
def _extend(
    starts: Array,
    neighbours: Array,
    widths: Array,
    surcharges: Array,
    status: Array,
    last: Array,
    last_scores: Array,
    seen: Array,
    moves: Array,
    scores: Array,
) -> int:
    """Take each partial order's `last` vertex, write the moves open to it, and count them."""
    count = 0
    for vertex in range(len(seen)):
        seen[vertex] = -1
    for row in range(len(status)):
        own, first = status[row], count
        if last[row] >= 0:
            own[last[row]] = TAKEN
            for place in range(starts[last[row]], starts[last[row] + 1]):
                own[neighbours[place]] = max(own[neighbours[place]], TOUCHED)
        for vertex in range(len(own)):
            if own[vertex] == TOUCHED or last[row] < 0:
                moves[_VERTEX, count] = vertex
                count += 1
        frontier_end, move = count, first
        while move < count:
            vertex = moves[_VERTEX, move]
            growth = -widths[vertex] if own[vertex] == TOUCHED else 0.0
            surcharge = 0.0 if own[vertex] == TOUCHED else surcharges[vertex]
            for place in range(starts[vertex], starts[vertex + 1]):
                other = neighbours[place]
                if own[other] == UNTOUCHED:
                    growth += widths[other]
                    surcharge += surcharges[other]
                    if move < frontier_end and last[row] >= 0 and seen[other] != row:
                        seen[other] = row
                        moves[_VERTEX, count] = other
                        count += 1
            scores[_WIDTH, move] = last_scores[_WIDTH, row] + growth
            scores[_SURCHARGE, move] = last_scores[_SURCHARGE, row] + surcharge
            move += 1
        # A move that does not widen the frontier can never be regretted, so it has no rivals.
        best = first
        for move in range(first, count):
            if scores[_WIDTH, move] < scores[_WIDTH, best]:
                best = move
        if scores[_WIDTH, best] <= last_scores[_WIDTH, row]:
            moves[_VERTEX, first] = moves[_VERTEX, best]
            scores[_WIDTH, first] = scores[_WIDTH, best]
            scores[_SURCHARGE, first] = scores[_SURCHARGE, best]
            count = first + 1
        for move in range(first, count):
            width = scores[_WIDTH, move] + min(scores[_SURCHARGE, move], MOST_SURCHARGE)
            cost = GROWTH ** min(WIDEST, width)
            moves[_PARENT, move] = row
            scores[_COST, move] = last_scores[_COST, row] + cost
            scores[_RANK, move] = scores[_COST, move] + _LOOKAHEAD * cost
    return count
