"""A module's formula, under a variable order, as a straight run of ANDs and ORs.

Negations are pushed down to the variables. Every engine runs the same program.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.collector import without_collection
from .._base.kernels import Array
from .._base.limits import checkpoint, reserve
from .._bdd.diagram import Diagram
from .._bdd.operations import AND, NODE, OR
from .._model.formula import Formula, Gate, Op

_LONGEST_CHAIN = 8


class Program(NamedTuple):
    """Rows of (operation, x, y, level), as for `Workspace.run`. The last gives the result.

    A NODE row is a variable or its negation. `tests` holds the variable at each level, bottom up.
    """

    rows: Array
    tests: Array


@without_collection
def program_of(formula: Formula, order: Sequence[int]) -> Program:
    """Return the program for a formula in normal form, with `order` from the top down."""
    writer = _ProgramWriter(formula)
    for level, index in enumerate(reversed(order)):
        for negated in (0, 1):
            literal = 2 * index + 2 + negated
            writer.height[index + 1] = level
            if writer.needed[literal]:
                writer.register[literal] = writer.emit(NODE, negated, 1 - negated, level)
    for node, gate in enumerate(formula.gates, formula.n + 1):
        if not node & 63:
            checkpoint()
        writer.height[node] = max([writer.height[arg >> 1] for arg in gate.args])
        for negated in (0, 1):
            if writer.needed[2 * node + negated]:
                writer.register[2 * node + negated] = writer.gate(gate, negated)
    writer.emit(AND, writer.register[formula.top], 1)
    return Program(writer.rows(), np.array(order[::-1], np.int32))


class _ProgramWriter:
    def __init__(self, formula: Formula) -> None:
        nodes = 1 + formula.n + len(formula.gates)
        self.height = [0] * nodes
        self.register = [0, 1] * nodes
        self.needed = bytearray(2 * nodes)
        self.needed[formula.top] = 1
        both_ways = Op.XOR, Op.BLOCK
        for node in range(nodes - 1, formula.n, -1):
            gate = formula.gates[node - formula.n - 1]
            for negated in (0, 1):
                if self.needed[2 * node + negated]:
                    for arg in gate.args:
                        self.needed[arg ^ negated] = 1
                    for arg in gate.args if gate.op in both_ways else ():
                        self.needed[arg ^ negated ^ 1] = 1
        self._chunks: list[Array] = []
        self._loose: list[int] = []
        self._next = 2

    def emit(self, op: int, x: int, y: int, level: int = 0) -> int:
        self._loose += (op, x, y, level)
        self._next += 1
        return self._next - 1

    def rows(self) -> Array:
        return np.concatenate([*self._chunks, np.array(self._loose, np.int32).reshape(-1, 4)])

    def gate(self, gate: Gate, negated: int) -> int:
        if isinstance(gate.block, Diagram):
            return self._block(gate.block, gate.args, negated)
        # Working from the bottom up lets each step add on top of what is already built.
        args = sorted(gate.args, key=lambda arg: self.height[arg >> 1])
        if gate.op is Op.XOR:
            return self._parity(args, negated)
        inputs = [self.register[arg ^ negated] for arg in args]
        if gate.op is Op.ATLEAST:
            return self._at_least(len(args) - gate.k + 1 if negated else gate.k, inputs)
        op = OR if negated else AND
        while len(inputs) > _LONGEST_CHAIN:
            pairs = zip(inputs[::2], inputs[1::2], strict=False)
            inputs = [self.emit(op, x, y) for x, y in pairs] + inputs[len(inputs) & ~1 :]
        result = inputs[0]
        for other in inputs[1:]:
            result = self.emit(op, result, other)
        return result

    def _at_least(self, k: int, inputs: list[int]) -> int:
        reserve(300 * k * (len(inputs) - k + 1), f"a vote of {k:,} out of {len(inputs):,}")
        reached = [1] + [0] * k
        for seen, one in enumerate(inputs, 1):
            checkpoint()
            for j in range(min(k, seen), max(0, k - 1 - len(inputs) + seen), -1):
                reached[j] = self.emit(OR, reached[j], self.emit(AND, one, reached[j - 1]))
        return reached[k]

    def _parity(self, args: list[int], negated: int) -> int:
        wanted, opposite = negated, 1 - negated
        for arg in args:
            true, false = self.register[arg], self.register[arg ^ 1]
            wanted, opposite = (
                self.emit(OR, self.emit(AND, true, y), self.emit(AND, false, x))
                for x, y in ((wanted, opposite), (opposite, wanted))
            )
        return wanted

    def _block(self, block: Diagram, args: tuple[int, ...], negated: int) -> int:
        """Write each node as (test and high) or (not test and low)."""
        count = block.size - 2
        reserve(200 * count, f"combining a diagram of {count:,} nodes")
        self._chunks, self._loose = [self.rows()], []
        result = np.append([negated, 1 - negated], self._next + 2 + 3 * np.arange(count))
        rows = np.zeros((count, 3, 4), np.int32)
        rows[:, :, 0] = AND, AND, OR
        for state, children in enumerate((block.low, block.high)):
            tests = np.array([self.register[arg ^ 1 ^ state] for arg in args])
            rows[:, state, 1], rows[:, state, 2] = tests[block.level[2:]], result[children[2:]]
            rows[:, 2, 1 + state] = result[2:] - 2 + state
        self._chunks.append(rows.reshape(-1, 4))
        self._next += 3 * count
        return self._next - 1
