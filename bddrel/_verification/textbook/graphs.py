"""Networks as terms, with series and parallel links merged whenever one is made.

A network is a set of arcs, each usable when its literal is true; a two-way link is two arcs with
one literal. It works when the source reaches every target.
"""

from collections.abc import Iterable
from typing import NamedTuple

from ..._base.limits import checkpoint
from ..._model.formula import FALSE, TRUE
from .terms import Kind, Term, Terms


class Shape(NamedTuple):
    """The arcs of a network, in the order in which to pivot on them, and its terminals."""

    arcs: tuple[tuple[int, int], ...]
    source: int
    targets: frozenset[int]


def network(terms: Terms, shape: Shape, usable: Iterable[int]) -> int:
    """Return the literal of a network whose arcs are usable when the literals `usable` are true."""
    graph = _Graph(terms, shape.source, shape.targets)
    for (tail, head), literal in zip(shape.arcs, usable, strict=True):
        graph.link(tail, head, literal)
    return graph.reduced()


def network_branches(terms: Terms, literal: int) -> tuple[int, int, int]:
    """Return a network as its first uncertain link, and what it is with and without that."""
    _, args, shape = terms[literal]
    test = next(arg for arg in args if arg != TRUE)
    high, low = (
        network(terms, shape, [state if arg == test else arg for arg in args]) ^ (literal & 1)
        for state in (TRUE, FALSE)
    )
    return test, high, low


class _Graph:
    """A network while it is being reduced."""

    def __init__(self, terms: Terms, source: int, targets: frozenset[int]) -> None:
        self._terms, self._source, self._targets = terms, source, set(targets - {source})
        self._out: dict[int, dict[int, int]] = {vertex: {} for vertex in (source, *targets)}
        self._into: dict[int, dict[int, int]] = {vertex: {} for vertex in self._out}
        self._needed: list[int] = []  # links that were found to be in series with all the rest

    def link(self, tail: int, head: int, literal: int) -> None:
        """Add an arc, in parallel with any that is there."""
        if tail == head or literal == FALSE or head == self._source:
            return
        for vertex in (tail, head):
            if vertex not in self._out:
                self._out[vertex], self._into[vertex] = {}, {}
        if head in self._out[tail]:
            literal = self._terms.any_of([literal, self._out[tail][head]])
        self._out[tail][head] = self._into[head][tail] = literal

    def reduced(self) -> int:
        """Apply every reduction, and return the literal of what is left."""
        reached, pending = {self._source}, [self._source]
        while pending:
            new = self._out[pending.pop()].keys() - reached
            reached |= new
            pending += new
        if not self._targets <= reached:
            return FALSE
        for vertex in self._out.keys() - reached:
            self._remove(vertex)
        pending = sorted(self._out, reverse=True)
        while pending and self._targets:
            checkpoint()
            vertex = pending.pop()
            if vertex in self._out:
                neighbours = self._out[vertex].keys() | self._into[vertex].keys()
                if self._reduce_at(vertex, neighbours):
                    pending += (*neighbours, vertex, self._source)
        if self._targets:
            arcs = sorted(((u, v) for u in self._out for v in self._out[u]), key=sorted)
            usable = tuple([self._out[u][v] for u, v in arcs])
            if all(literal == TRUE for literal in usable):
                return FALSE  # the source would have absorbed every target that it reaches
            shape = Shape(tuple(arcs), self._source, frozenset(self._targets))
            self._needed.append(self._terms.add(Term(Kind.GRAPH, usable, shape)))
        return self._terms.all_of(self._needed)

    def _reduce_at(self, vertex: int, neighbours: set[int]) -> bool:
        out, into, is_source = self._out[vertex], self._into[vertex], vertex == self._source
        for head, literal in out.items():
            if literal == TRUE and (is_source or into.get(head) == TRUE):
                self._merge(vertex, head)
                return True
        if is_source or vertex in self._targets:
            only = out if is_source else into
            if len(only) != 1:
                return False
            [(other, literal)] = only.items()
            self._needed.append(literal)
            self._merge(vertex, other)
            return True
        if len(neighbours) > 2 and out and into:
            return False
        self._remove(vertex)
        for tail, first in into.items():
            for head, second in out.items():
                if tail != head:
                    self.link(tail, head, self._terms.all_of([first, second]))
        return True

    def _merge(self, first: int, second: int) -> None:
        """Join two vertices under the later number, so that equal networks look the same."""
        gone, kept = sorted((first, second))
        if gone in self._targets:
            self._targets.remove(gone)
            self._targets.add(kept)
        if gone == self._source:
            self._source = kept
            for tail in self._into[kept]:
                del self._out[tail][kept]
            self._into[kept] = {}
        self._targets.discard(self._source)
        out, into = self._out[gone], self._into[gone]
        self._remove(gone)
        for head, literal in out.items():
            self.link(kept, head, literal)
        for tail, literal in into.items():
            self.link(tail, kept, literal)

    def _remove(self, vertex: int) -> None:
        for head in self._out.pop(vertex):
            del self._into[head][vertex]
        for tail in self._into.pop(vertex):
            del self._out[tail][vertex]
