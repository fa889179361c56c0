"""A lower bound on reliability, from narrow corridors that lead to the terminals.

Put the terminals in a row, the source first. The network works if each is reached from an earlier
one within its own corridor. Those events are increasing, so by Harris's inequality they all happen
at least as often as if they were independent.
"""

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ..._base.limits import checkpoint
from ..._compiler.network.part import Link, Part
from ..._compiler.network.reduction import Reduction
from ..._model.formula import TRUE
from .outcome_bounds import (
    UNKNOWN,
    Chances,
    OutcomeBounds,
    in_series,
    required_part,
    tightest,
    with_gates,
)
from .pruning import CAP_GROWTH, FIRST_CAP, plan_for_cap, pruned_sweep

_LEAST_CHANCE = 1e-300


def corridor_bounds(core: Part, chances: Chances) -> Iterator[tuple[OutcomeBounds, bool]]:
    """Yield bounds, never called exact, from corridors that widen until there is no more room."""
    corridors, n = _Corridors(core, chances), max(chances) // 2
    known = dict.fromkeys(corridors.targets, UNKNOWN)
    table = np.array(list(known.values()))
    finished: set[int] = set()
    for stage in itertools.count():
        if len(finished) == len(known):
            return
        for place, target in enumerate(known):
            if target in finished:
                continue
            part, is_whole = corridors.leading_to(target, stage)
            enclosure, is_final = _swept(Reduction(part, n), chances, FIRST_CAP * CAP_GROWTH**stage)
            if is_whole and is_final:
                finished.add(target)
            table[place] = known[target] = tightest(known[target], _pessimistic(enclosure))
            yield _pessimistic(in_series(table)), False


def _pessimistic(enclosure: OutcomeBounds) -> OutcomeBounds:
    return OutcomeBounds((enclosure.reliability[0], 1.0), (0.0, enclosure.unreliability[1]))


def _swept(reduction: Reduction, chances: Chances, cap: int) -> tuple[OutcomeBounds, bool]:
    """Return the bounds on a corridor, and whether a larger cap would be of no use."""
    chances = with_gates(chances, reduction)
    parts, is_final = [required_part(reduction, chances)], True
    for core in reduction.cores:
        plan = plan_for_cap(core, cap)
        enclosure, is_exact = pruned_sweep(plan, chances, cap)
        parts.append(enclosure)
        is_final &= is_exact or not plan.fits_in_states
    return in_series(np.array(parts)).widened(2 * len(reduction.gates)), is_final


class _Corridors:
    """The likeliest path to each node, and the parts of a core that lie along those paths."""

    def __init__(self, core: Part, chances: Chances) -> None:
        self._core, self._source = core, core.terminals[0]
        self._links: defaultdict[int, list[Link]] = defaultdict(list)
        for link in core.links:
            self._links[link.tail].append(link)
            self._links[link.head].append(link)
        self._previous = self._likeliest_paths(chances)
        terminals = set(core.terminals)
        row = [node for node in self._previous if node in terminals]
        self._rank = {terminal: place for place, terminal in enumerate(row)}
        self.targets = row[1:]

    def leading_to(self, target: int, stage: int) -> tuple[Part, bool]:
        """Return a corridor, with the earlier terminals as one, and whether it can grow no more."""

        def is_earlier(node: int) -> bool:
            return self._rank.get(node, math.inf) < self._rank[target]

        path = [target]
        while not is_earlier(path[-1]):
            path.append(self._previous[path[-1]])
        inside, queue = set(path), path.copy()
        most = (stage + 2) * len(path) + stage**2
        for node in queue:
            checkpoint()
            for link in self._links[node]:
                if len(queue) < most and (other := link.tail + link.head - node) not in inside:
                    inside.add(other)
                    queue += [] if is_earlier(other) else [other]
        links = set()
        for link in (link for node in queue for link in self._links[node]):
            if all(end in inside or is_earlier(end) for end in link[:2]):
                tail, head = (self._source if is_earlier(end) else end for end in link[:2])
                links.add(link._replace(tail=tail, head=head))
        kept = sorted(link for link in links if link.tail != link.head)
        return self._core.with_links(kept, [self._source, target]), len(queue) < most

    def _likeliest_paths(self, chances: Chances) -> dict[int, int]:
        """Return the node before each node, the easiest to reach first."""
        previous: dict[int, int] = {}
        heap = [(0.0, 0, self._source, self._source)]
        while heap:
            checkpoint()
            length, hops, node, before = heapq.heappop(heap)
            if node in previous:
                continue
            previous[node] = before
            for link in self._links[node]:
                for tail, head in link.arcs():
                    if tail == node and head not in previous:
                        chance = chances[link.literal][0]
                        chance *= chances[self._core.failing.get(head, TRUE)][0]
                        further = length - math.log(max(chance, _LEAST_CHANCE))
                        heapq.heappush(heap, (further, hops + 1, head, node))
        return previous
