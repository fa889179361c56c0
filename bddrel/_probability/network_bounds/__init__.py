"""Proved bounds for a network that is too wide to solve, tighter the longer they run.

Each core has two searches, which share the time: a sweep of its likeliest states, which ends
with the exact value, and sweeps of narrow corridors, which soon give a good upper bound on failure.
"""

import heapq
import time
from collections.abc import Iterator

import numpy as np

from ..._base.kernels import Array
from ..._compiler.network.part import Part
from ..._compiler.network.reduction import Reduction
from ..._model.network import Network
from .corridors import corridor_bounds
from .outcome_bounds import (
    OutcomeBounds,
    given_chances,
    in_series,
    required_part,
    tightest,
    with_gates,
)
from .pruning import isolation_bounds, pruned_bounds


def network_bounds(network: Network, p: Array, q: Array) -> Iterator[OutcomeBounds]:
    """Yield ever tighter bounds, given each input's p and q. The first come in linear time.

    A `LimitError` may end the search at any time, and the last bounds then still hold. Without
    one, it ends at the exact value, widened by a bound on its rounding errors.
    """
    reduction = Reduction(Part.of(network), len(p))
    chances = with_gates(given_chances(p, q), reduction)
    steps = len(p) + 2 * len(reduction.gates)
    known = [isolation_bounds(core, chances) for core in reduction.cores]
    table = np.array([*known, required_part(reduction, chances)])
    searches = [
        (0.0, place, kind, search(core, chances))
        for place, core in enumerate(reduction.cores)
        for kind, search in enumerate((pruned_bounds, corridor_bounds))
    ]
    best = in_series(table).widened(steps)
    yield best
    solved: set[int] = set()
    while searches:
        spent, place, kind, search = heapq.heappop(searches)
        started = time.perf_counter()
        if place in solved or (found := next(search, None)) is None:
            continue
        heapq.heappush(searches, (spent + time.perf_counter() - started, place, kind, search))
        enclosure, is_exact = found
        if is_exact:
            solved.add(place)
        table[place] = known[place] = tightest(known[place], enclosure)
        if (tighter := tightest(best, in_series(table).widened(steps))) != best:
            yield (best := tighter)
