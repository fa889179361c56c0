"""A scratch table of nodes, for operations on finished diagrams that the engines lack."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import LimitError
from .._base.kernels import PYTHON_STEPS, Array
from .._base.limits import checkpoint, reserve
from . import operations
from .diagram import Diagram, tidy

_SLICE = 1 << 20
_BYTES_PER_NODE = 16 + 8 + 8
_CHEAP_NODES = 1 << 21
_STEPS_PER_NODE = 32
_LARGE_CACHE, _STEPS_PER_ENTRY = 1 << 20, 16  # such a cache grows only if it is much used
_FULLEST = 0.8  # of the hash table
_MAX_NODES = 1 << 30


class Workspace:
    """Shared nodes over a fixed run of levels. Equal functions are equal node numbers."""

    def __init__(self, levels: int, expected_nodes: int = 0) -> None:
        self._stack = np.zeros((levels + 3, 5), np.int32)
        self._state = np.array([2, 0, 0, 0], np.int64)
        self._steps = 0
        self._nodes = np.array([[-1, 0, 0, 0], [-1, 1, 1, 0]], np.int32)
        self._table, self._cache = np.zeros(0, np.int32), np.zeros((1, 4), np.int32)
        self._resize(expected_nodes + 2 * len(self._stack) + 64)

    @staticmethod
    def holding(diagram: Diagram) -> Workspace:
        """Return a workspace that starts with the nodes of `diagram`, under the same numbers."""
        space = Workspace(len(diagram.tests), diagram.size)
        space._nodes[: diagram.size, :3] = np.column_stack(
            [diagram.level, diagram.low, diagram.high]
        )
        space._state[operations.COUNT] = space._steps = diagram.size
        space._index()
        return space

    @property
    def nodes(self) -> Array:
        """The rows (level, low, high), children before parents. Valid until the next operation."""
        return self._nodes[: self._state[operations.COUNT], :3]

    def run(self, program: Array, inputs: ArrayLike = (0, 1)) -> Array:
        """Run rows of (operation, x, y, level), and return the registers.

        The registers are `inputs` followed by the result of each instruction.
        """
        registers = self.start(program, inputs)
        self._steps += len(program)
        while not self.resume(_SLICE if self._steps > PYTHON_STEPS else self._steps + 64):
            pass
        return registers

    def start(self, program: Array, inputs: ArrayLike = (0, 1)) -> Array:
        """Load a program for `resume`, and return the registers that it will fill."""
        self._program = np.ascontiguousarray(program, np.int32)
        self._registers = np.append(inputs, np.zeros(len(program), np.int32)).astype(np.int32)
        self._state[operations.NEXT] = self._state[operations.DEPTH] = 0
        return self._registers

    def resume(self, steps: int) -> bool:
        """Run the loaded program for up to `steps` more steps, and return whether it is done."""
        self._state[operations.STEPS] = steps
        while True:
            checkpoint()
            tables = (self._nodes, self._table, self._cache, self._stack, self._state)
            status = operations.run_program(
                self._steps + steps, self._program, self._registers, *tables
            )
            if status != operations.FULL:
                self._steps += steps - int(self._state[operations.STEPS])
                if status == operations.PAUSED and self._steps > _STEPS_PER_NODE * len(self._nodes):
                    self._resize(2 * len(self._nodes))  # the cache is too small for this work
                return bool(status == operations.DONE)
            self._resize(len(self._nodes) * (4 if len(self._nodes) < _CHEAP_NODES else 2))

    @property
    def position(self) -> int:
        """How many instructions of the loaded program are done."""
        return int(self._state[operations.NEXT])

    def apply(self, op: int, x: ArrayLike, y: ArrayLike, level: ArrayLike = 0) -> Array:
        """Apply one operation to each pair of nodes from `x` and `y`, which broadcast."""
        x, y, level = (a.ravel() for a in np.broadcast_arrays(x, y, level))
        places = np.arange(len(x))
        program = np.column_stack([np.full(len(x), op), places, places + len(x), level])
        return self.run(program, np.concatenate([x, y]))[2 * len(x) :]

    def add(self, level: Array, low: Array, high: Array, op: int = operations.NODE) -> Array:
        """Add nodes, reducing them, and return the number that each has here.

        The first two are the terminals, and children come before parents.
        """
        program = np.empty((len(level) - 2, 4), np.int32)
        program[:, 0], program[:, 1], program[:, 2], program[:, 3] = (
            op,
            low[2:],
            high[2:],
            level[2:],
        )
        return self.run(program)

    def fold(self, op: int, node_op: int, level: Array, kept: Array, other: Array) -> Array:
        """Map each node to `node_op(level, image[kept], op(image[other], image[kept]))`.

        Terminals map to themselves. Minimal sets and their upward closure both have this shape.
        """
        register = np.append([0, 1], np.arange(3, 2 * len(level) - 2, 2)).astype(np.int32)
        program = np.empty((len(level) - 2, 2, 4), np.int32)
        program[:, :, 0] = op, node_op
        program[:, 0, 1] = register[other[2:]]
        program[:, 0, 2] = program[:, 1, 1] = register[kept[2:]]
        program[:, 1, 2] = register[2:] - 1
        program[:, :, 3] = level[2:, None]
        image: Array = self.run(program.reshape(-1, 4))[register]
        return image

    def extract(self, root: int, n: int, tests: Array) -> Diagram:
        """Copy out what `root` reaches, as a diagram whose levels test `tests`."""
        level, low, high = self.nodes[: max(root, 1) + 1].T
        return tidy(n, level, low, high, tests, int(root))

    def _resize(self, wanted: int) -> None:
        capacity = 1 << (wanted - 1).bit_length()
        if capacity > _MAX_NODES:
            raise LimitError(f"a diagram passed {_MAX_NODES:,} nodes; try bounds instead")
        reserve(capacity * _BYTES_PER_NODE, f"a table of {capacity:,} diagram nodes")
        old = self._nodes[: len(self.nodes)]
        self._nodes = np.zeros((capacity, 4), np.int32)
        self._nodes[: len(old)] = old
        # Most nodes are found through a child, so the table may have room for all that can come.
        if np.count_nonzero(self._table) + capacity - len(old) > _FULLEST * len(self._table):
            self._table = np.zeros(2 * capacity, np.int32)
            self._index()
        if len(self._cache) < _LARGE_CACHE or self._steps > _STEPS_PER_ENTRY * len(self._cache):
            # An entry's slot in a larger cache is its old slot plus a multiple of the old length.
            self._cache = np.tile(self._cache, (capacity // 2 // len(self._cache), 1))

    def _index(self) -> None:
        count = len(self.nodes)
        for first in range(2, count, _SLICE):
            checkpoint()
            operations.index_nodes(
                count, self._nodes, self._table, first, min(count, first + _SLICE)
            )


def reduced(n: int, level: Array, low: Array, high: Array, tests: Array, root: int) -> Diagram:
    """Make a flat diagram from nodes that may repeat or be redundant.

    The first two nodes are the terminals, children come before parents, and levels rise towards
    the root.
    """
    space = Workspace(len(tests), len(level))
    return space.extract(space.add(level, low, high)[root], n, tests)
