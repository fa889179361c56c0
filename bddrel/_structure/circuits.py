"""The two-terminal network, if there is one, whose links are the inputs of a small function.

The minimal paths are laid down one at a time, each as a walk from the source to the sink. A layout
is given up as soon as it opens a route that is no minimal path.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from .._base.limits import checkpoint
from .._bdd.diagram import Diagram

MAX_LINKS = 10
SOURCE, SINK = 0, 1

_Arcs: TypeAlias = frozenset[tuple[int, int, int]]  # each a link, its tail and its head


class Link(NamedTuple):
    """A link between numbered junctions. If `one_way`, it leads only from `tail` to `head`."""

    tail: int
    head: int
    one_way: bool


def circuit_of(function: Diagram, order: list[int], one_way: bool) -> list[Link] | None:
    """Return a link for each input of a flat monotone diagram, or None if no network has it.

    No two inputs may be in series or in parallel. Inputs early in `order` are put near the source.
    Links are `one_way` only where that is allowed, and needed.
    """
    if (n := len(order)) > MAX_LINKS:
        return None
    states = np.arange(1 << n)
    bits = (states >> np.arange(n)[:, None] & 1).astype(bool)
    works = function.evaluate(bits)
    minimal = works & ~(bits & works[states ^ (1 << np.arange(n)[:, None])]).any(axis=0)
    paths = np.flatnonzero(minimal)
    # Every path has exactly one of the links at the source, and one of those at the sink.
    if (np.bitwise_count(states[:, None] & paths) == 1).all(axis=1).sum() < 2:
        return None
    search = _Search(set(paths.tolist()), order)
    for directed in (False, True) if one_way else (False,):
        if (arcs := next(search.completions(frozenset(), directed), None)) is not None:
            return search.links(arcs)
    return None


class _Search:
    def __init__(self, paths: set[int], order: list[int]) -> None:
        self._paths, self._order = paths, order  # a path has one bit for each link
        # With no series pair, three links meet at each junction but the terminals, which have two.
        self._most_junctions = 2 + (2 * len(order) - 4) // 3

    def completions(self, arcs: _Arcs, directed: bool) -> Iterator[_Arcs]:
        """Yield each way of adding to `arcs` so that their routes are exactly the paths."""
        checkpoint()
        arcs = arcs if directed else arcs | {(link, head, tail) for link, tail, head in arcs}
        routes = set(_routes(arcs))
        if not routes <= self._paths:
            return
        if routes == self._paths:
            yield arcs
            return
        ends = {link: (tail, head) for link, tail, head in arcs}
        placed = sum(1 << link for link in ends)
        path = min(self._paths - routes, key=lambda path: ((path & ~placed).bit_count(), path))
        junctions = len({SOURCE, SINK}.union(*ends.values()))
        for walk in self._walks(path, (SOURCE,), ends, junctions):
            yield from self.completions(arcs | walk, directed)

    def links(self, arcs: _Arcs) -> list[Link]:
        """Return the links, with each two-way unless that would open a new route."""
        links = {}
        for link, tail, head in sorted(arcs):
            widened = arcs | {(link, head, tail)}
            harmless = set(_routes(widened)) == self._paths
            links[link] = Link(tail, head, not harmless)
            arcs = widened if harmless else arcs
        return list(links.values())

    def _walks(
        self, left: int, seen: tuple[int, ...], ends: Mapping[int, tuple[int, int]], junctions: int
    ) -> Iterator[_Arcs]:
        """Yield each way from the last junction `seen` to the sink, over the links `left`."""
        here = seen[-1]
        if here == SINK or not left:
            yield from [frozenset()] * (here == SINK and not left)
            return
        for link in (link for link in self._order if left >> link & 1):
            for head in range(min(junctions + 1, self._most_junctions)):
                if head not in seen and {*ends.get(link, (here, head))} == {here, head}:
                    known = max(junctions, head + 1)
                    for rest in self._walks(left ^ 1 << link, (*seen, head), ends, known):
                        yield rest | {(link, here, head)}


def _routes(arcs: _Arcs) -> Iterator[int]:
    """Yield the links of each way from the source to the sink that meets no junction twice."""
    pending = [(SOURCE, 1 << SOURCE, 0)]
    while pending:
        here, seen, used = pending.pop()
        if here == SINK:
            yield used
            continue
        for link, tail, head in arcs:
            if tail == here and not seen >> head & 1:
                pending.append((head, seen | 1 << head, used | 1 << link))
