"""Building the diagram of one module."""

import numpy as np

from .._diagram import machine
from .._diagram.diagram import Diagram
from .._diagram.workspace import Workspace
from .._model.formula import Formula, Op


def build_module(formula: Formula) -> tuple[Diagram, str]:
    """Return the flat diagram of a formula in normal form, and the engine that built it."""
    order, seen, pending = [], set(), [formula.top >> 1]
    while pending:
        node = pending.pop()
        if node not in seen:
            seen.add(node)
            if (gate := formula.gate_of(2 * node)) is None:
                order.append(node - 1)
            else:
                args = [a >> 1 for a in gate.args]
                pending += args if gate.block else args[::-1]
    order.reverse()
    program: list[tuple[int, int, int, int]] = []

    def emit(op: int, x: int, y: int, level: int = 0) -> int:
        program.append((op, x, y, level))
        return len(program) + 1

    def choose(test: int, low: int, high: int) -> int:
        return emit(
            machine.OR, emit(machine.AND, at[test], high), emit(machine.AND, at[test ^ 1], low)
        )

    at = {0: 0, 1: 1}
    for level, index in enumerate(order):
        at[2 * index + 2] = emit(machine.NODE, 0, 1, level)
        at[2 * index + 3] = emit(machine.NODE, 1, 0, level)
    for node, gate in enumerate(formula.gates, formula.n + 1):
        if isinstance(gate.block, Diagram):
            image = [0, 1]
            for test, first, end in gate.block.layers():
                for low, high in zip(
                    gate.block.low[first:end], gate.block.high[first:end], strict=True
                ):
                    image.append(choose(gate.args[test], image[low], image[high]))
            result = image[-1]
        elif gate.op is Op.ATLEAST:
            row = [1] + [0] * gate.k
            for arg in reversed(gate.args):
                row = [1] + [choose(arg, row[j + 1], row[j]) for j in range(gate.k)]
            result = row[-1]
        else:
            result = 1 if gate.op is Op.AND else 0
            for arg in reversed(gate.args):
                result = emit(machine.AND if gate.op is Op.AND else machine.XOR, result, at[arg])
        at[2 * node], at[2 * node + 1] = result, emit(machine.XOR, result, 1)
    space = Workspace(len(order))
    root = space.run(np.array(program))[at[formula.top]]
    return space.extract(root, formula.n, np.array(order)), "arrays"
