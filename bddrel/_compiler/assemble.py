"""Joining the diagrams of modules into one array form."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from .._base.kernels import Array
from .._base.limits import reserve
from .._bdd.diagram import Diagram, tidy
from .._bdd.transform import complement, oriented


class Source(NamedTuple):
    """What a level can test, as in `Diagram.tests`, possibly negated."""

    test: int
    negated: bool = False


class Assembler:
    """Collects modules, inner ones first. Each `add` returns the test that refers to the module."""

    def __init__(self, n: int) -> None:
        self._n = n
        self._size = 2
        self._sources: list[Source] = []
        self._chunks: list[Array] = []
        self._loose = [-1, 0, 0, -1, 1, 1]  # rows of (level, low, high) not yet in a chunk

    def add_series(self, sources: Sequence[Source]) -> int:
        """Add the conjunction of independent sources."""
        below = 1
        for source in sources:
            self._loose += (len(self._sources), 0, below)
            self._sources.append(source)
            below = self._size
            self._size += 1
        return -below

    def add(self, diagram: Diagram, sources: Sequence[Source]) -> int:
        """Add a flat diagram whose component i stands for `sources[i]`."""
        reserve(48 * diagram.size, f"a diagram of {diagram.size:,} nodes")
        self._close_chunk()
        rows = np.empty((3, diagram.size - 2), np.int32)
        rows[0] = diagram.level[2:] + len(self._sources)
        for row, children in ((1, diagram.low[2:]), (2, diagram.high[2:])):
            rows[row] = np.where(children > 1, children + (self._size - 2), children)
        self._chunks.append(rows)
        self._sources += [sources[test] for test in diagram.tests.tolist()]
        self._size += diagram.size - 2
        return 1 - self._size

    def finish(self, top: Source) -> Diagram:
        """Return the diagram of `top`."""
        root = -self.add_series([top]) if top.test >= 0 else -top.test
        self._close_chunk()
        level, low, high = np.concatenate(self._chunks, axis=1)
        tests, negated = np.fromiter(chain.from_iterable(self._sources), np.int32).reshape(-1, 2).T
        swapped = np.flatnonzero(negated[level[2:]]) + 2
        low[swapped], high[swapped] = high[swapped], low[swapped]
        diagram = oriented(tidy(self._n, level, low, high, tests, root))
        return complement(diagram) if top.test < 0 and top.negated else diagram

    def _close_chunk(self) -> None:
        if self._loose:
            self._chunks.append(np.array(self._loose, np.int32).reshape(-1, 3).T)
            self._loose = []
