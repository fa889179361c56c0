"""The most frequent minimal cuts of a risk."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from .._base.limits import checkpoint
from .._base.names import Name
from .._bdd import listing
from .addends import Weighted


class RankedCut(NamedTuple):
    """A minimal cut of a sequence, and how often all its members have failed at the start."""

    initiating_event: str
    sequence: str
    cut: frozenset[Name]
    frequency: Any


RankedCut.__module__ = "bddrel.results"


def most_frequent(parts: Iterable[Weighted], k: int) -> list[RankedCut]:
    """Return the best `k` cuts of all sequences."""
    sequences = itertools.groupby(parts, lambda x: (id(x.tree), x.addend.term.sequence))
    ranked = [_best_first(list(terms)) for _, terms in sequences]
    return list(itertools.islice(heapq.merge(*ranked, key=lambda cut: -cut.frequency), k))


def _best_first(parts: Sequence[Weighted]) -> Iterator[RankedCut]:
    """Yield the cuts of one sequence. A cut of several terms has the sum of their weights."""
    tree, sequence = parts[0].tree, parts[0].addend.term.sequence
    q = parts[0].whole.q.tolist()
    streams = [_cuts(part) for part in parts]
    indices = [{place: i for i, place in enumerate(x.addend.places.tolist())} for x in parts]
    families = [part.addend.structure.cuts() for part in parts]
    waiting: list[tuple[Any, list[int]]] = []
    seen: set[frozenset[int]] = set()
    is_open = True
    while is_open:
        checkpoint()
        # No cut that is still to come can beat the sum of those at the heads of all streams.
        bound: Any = 0
        is_open = False
        for part, stream in zip(parts, streams, strict=True):
            if (cut := next(stream, None)) is None:
                continue
            is_open = True
            chance = math.prod(q[place] for place in cut)
            bound += part.weight * chance
            if cut not in seen:
                seen.add(cut)
                weight = sum(
                    other.weight
                    for other, index, family in zip(parts, indices, families, strict=True)
                    if cut <= index.keys() and listing.holds(family, {index[x] for x in cut})
                )
                heapq.heappush(waiting, (-weight * chance, sorted(cut)))
        while waiting and -waiting[0][0] >= bound:
            frequency, members = heapq.heappop(waiting)
            names = frozenset(tree.model.components[place] for place in members)
            yield RankedCut(tree.name, sequence, names, 0 - frequency)


def _cuts(part: Weighted) -> Iterator[frozenset[int]]:
    weights, places = part.given.q, part.addend.places.tolist()
    for cut in listing.sets_by_weight(part.addend.structure.cuts(), weights, len(places)):
        yield frozenset(places[index] for index in cut)
