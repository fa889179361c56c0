"""A network as a block: it works when the first terminal reaches all the others."""

from collections import Counter, deque
from dataclasses import dataclass

import numpy as np

from .._base.errors import ModelError
from .._base.kernels import Array
from .._base.limits import checkpoint
from .._base.names import Name


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A graph whose edges and nodes fail by numbered inputs.

    `edges` and `terminals` hold indices into `nodes`. `edge_inputs` and `node_inputs` give the
    input by which each edge and node fails, or None if it never does. Edges may share an input,
    but a node's input is its own. `positions` holds an (x, y) for every node, for drawing.
    """

    nodes: tuple[Name, ...]
    edges: tuple[tuple[int, int], ...]
    directed: bool
    terminals: tuple[int, ...]
    edge_inputs: tuple[int | None, ...]
    node_inputs: tuple[int | None, ...]
    positions: tuple[tuple[float, float], ...] | None = None

    def __post_init__(self) -> None:
        count = len(self.nodes)
        placed = count if self.positions is None else len(self.positions)
        if len(self.edge_inputs) != len(self.edges) or {len(self.node_inputs), placed} != {count}:
            raise ModelError("a network needs one entry for each of its edges and nodes")
        if not self.terminals:
            raise ModelError("a network needs at least one terminal")
        ends = [node for edge in self.edges for node in edge]
        if not all(0 <= node < count for node in (*self.terminals, *ends)):
            raise ModelError("an edge or a terminal of the network is not among its nodes")
        uses = Counter(i for i in (*self.edge_inputs, *self.node_inputs) if i is not None)
        if min(uses, default=0) < 0 or any(uses[i] > 1 for i in self.node_inputs if i is not None):
            raise ModelError("a network's inputs count from 0, and no node may share its input")

    def __repr__(self) -> str:
        return f"<Network of {len(self.nodes):,} nodes and {len(self.edges):,} edges>"

    @property
    def n(self) -> int:
        """The number of inputs."""
        inputs = (*self.edge_inputs, *self.node_inputs)
        return 1 + max((i for i in inputs if i is not None), default=-1)

    def evaluate(self, states: Array) -> Array:
        """Return whether the network works for each column of `states`, shaped (inputs, count)."""
        # Each integer holds one bit for each column, so one search serves all of them.
        count = states.shape[1]
        rows = np.packbits(states.astype(bool), axis=1, bitorder="little")
        working: dict[int | None, int] = {
            place: int.from_bytes(row.tobytes(), "little") for place, row in enumerate(rows)
        }
        working[None] = connected = (1 << count) - 1
        reached = self._reached(working)
        for terminal in self.terminals:
            connected &= reached[terminal]
        packed = np.frombuffer(connected.to_bytes(rows.shape[1], "little"), np.uint8)
        return np.unpackbits(packed, count=count, bitorder="little").astype(bool)

    def _reached(self, working: dict[int | None, int]) -> list[int]:
        """Return, for each node, the columns in which the first terminal reaches it."""
        alive = [working[place] for place in self.node_inputs]
        exits: list[list[tuple[int, int]]] = [[] for _ in self.nodes]
        for (tail, head), place in zip(self.edges, self.edge_inputs, strict=True):
            exits[tail].append((head, working[place]))
            if not self.directed:
                exits[head].append((tail, working[place]))
        source = self.terminals[0]
        reached = [0] * len(self.nodes)
        reached[source] = alive[source]
        queue, queued = deque([source]), {source}
        while queue:
            checkpoint()
            tail = queue.popleft()
            queued.remove(tail)
            for head, usable in exits[tail]:
                widened = reached[head] | reached[tail] & usable & alive[head]
                if widened != reached[head]:
                    reached[head] = widened
                    if head not in queued:
                        queued.add(head)
                        queue.append(head)
        return reached
