"""A formula as small tables over two-valued indices, whose product is summed."""

import heapq
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..._base.kernels import Array
from ..._base.limits import checkpoint
from ..._model.formula import FALSE, TRUE, Formula, Op, image_of, mapped

_MAX_NEIGHBOURS = 64  # an order this wide is past what any search could mend
_MAX_FACTORS = 6_000


class Factor(NamedTuple):
    """A table with an axis for each index. An event's is None until its p and q are given."""

    indices: tuple[int, ...]
    table: Array | None


def factors_of(formula: Formula) -> tuple[list[Factor], int] | None:
    """Return the factors of a formula in normal form and the literal of its top, unless too wide.

    Index i is node i, and further indices hold partial results of gates with many arguments.
    """
    if not formula.gates:
        return None
    numbered = list(enumerate(formula.gates, formula.n + 1))
    if formula.n + sum(len(g.args) * max(1, 2 * g.k) for g in formula.gates) > 2 * _MAX_FACTORS:
        return None
    order = min_fill_order((node, arg >> 1) for node, gate in numbered for arg in gate.args)
    if order is None:
        return None
    rank = {node: place for place, node in enumerate(order)}
    factors = [Factor((node,), None) for node in range(1, formula.n + 1)]

    def join(a: int, b: int, exclusive: bool = False) -> int:
        if not exclusive and (a in (TRUE, b) or b == FALSE):
            return b
        if not exclusive and (b == TRUE or a == FALSE or a == b ^ 1):
            return FALSE if a == b ^ 1 else a
        table = np.zeros((2, 2, 2))
        for x, y in np.ndindex(2, 2):
            first, second = x ^ (a & 1), y ^ (b & 1)
            table[x, y, first ^ second if exclusive else first & second] = 1
        factors.append(Factor((a >> 1, b >> 1, len(factors) + 1), table))
        return 2 * len(factors)

    image = list(range(0, 2 * formula.n + 2, 2))
    for gate in formula.gates:
        checkpoint()
        args = [*mapped(sorted(gate.args, key=lambda a: rank[a >> 1]), image)]
        if gate.op is Op.ATLEAST:
            reached = [TRUE] + [FALSE] * gate.k
            for seen, arg in enumerate(args, 1):
                for j in range(min(gate.k, seen), max(0, gate.k - 1 - len(args) + seen), -1):
                    reached[j] = join(reached[j] ^ 1, join(arg, reached[j - 1]) ^ 1) ^ 1
            image.append(reached[-1])
            continue
        result = args[0]
        for arg in args[1:]:
            result = join(result, arg, gate.op is Op.XOR)
        image.append(result)
    top = image_of(formula.top, image)
    regular = top > TRUE and all(
        0 not in f.indices and len(set(f.indices)) == len(f.indices) for f in factors
    )
    return (factors, top) if regular else None


def min_fill_order(scopes: Iterable[Sequence[int]]) -> list[int] | None:
    """Order indices so that summing each out links few that were apart; None if too wide."""
    neighbours: dict[int, set[int]] = {}
    for scope in scopes:
        for index in scope:
            neighbours.setdefault(index, set()).update(other for other in scope if other != index)

    def fill(index: int) -> int:
        around = neighbours[index]
        if len(around) > _MAX_NEIGHBOURS:
            return len(around) ** 2
        return sum([len(around - neighbours[other]) - 1 for other in around])

    scores = {index: fill(index) for index in neighbours}
    queue = sorted((score, index) for index, score in scores.items())
    order = []
    while queue:
        checkpoint()
        score, index = heapq.heappop(queue)
        if scores.get(index) != score:
            continue
        del scores[index]
        order.append(index)
        around = neighbours.pop(index)
        if len(around) > _MAX_NEIGHBOURS:
            return None
        for other in around:
            neighbours[other] |= around
            neighbours[other] -= {other, index}
        for other in around:
            scores[other] = fill(other)
            heapq.heappush(queue, (scores[other], other))
    return order
