"""The compiler's form of a network, or of a piece of one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ..._base.names import natural_key
from ..._model.formula import TRUE, variable
from ..._model.network import Network


class Link(NamedTuple):
    """A connection that is there when `literal` is true."""

    tail: int
    head: int
    two_way: bool
    literal: int

    def arcs(self) -> Iterator[tuple[int, int]]:
        """Yield the ends, in each direction that the link may be used."""
        yield self.tail, self.head
        if self.two_way:
            yield self.head, self.tail


class Part(NamedTuple):
    """Links by which the first terminal must reach the others, and the nodes that can fail."""

    links: list[Link]
    terminals: list[int]
    failing: dict[int, int]  # from a node to its literal

    @staticmethod
    def of(network: Network) -> Part:
        """Return a whole network, numbered by its nodes' names so that no listing order shows."""
        by_name = sorted(range(len(network.nodes)), key=lambda i: natural_key(network.nodes[i]))
        rank = {node: place for place, node in enumerate(by_name)}
        links = []
        for (tail, head), place in zip(network.edges, network.edge_inputs, strict=True):
            tail, head = rank[tail], rank[head]
            if tail > head and not network.directed:
                tail, head = head, tail
            if tail != head:
                literal = TRUE if place is None else variable(place)
                links.append(Link(tail, head, not network.directed, literal))
        terminals = list(dict.fromkeys(rank[node] for node in network.terminals))
        failing = {rank[i]: variable(x) for i, x in enumerate(network.node_inputs) if x is not None}
        return Part(sorted(links), terminals if network.directed else sorted(terminals), failing)

    @property
    def directed(self) -> bool:
        """Whether direction matters. It does not out of the source, or into a lone target."""
        source, *targets = self.terminals
        return any(
            not link.two_way and link.tail != source and [link.head] != targets
            for link in self.links
        )

    def with_links(self, links: list[Link], terminals: list[int]) -> Part:
        """Return the part made of other links between some of these nodes."""
        ends = (end for link in links for end in link[:2])
        return Part(
            links, terminals, {end: self.failing[end] for end in ends if end in self.failing}
        )

    def uses(self) -> Counter[int]:
        """Return how many links depend on each literal."""
        return Counter(link.literal for link in self.links if link.literal != TRUE)
