"""Renumbering a formula by its shape alone, so that little depends on how it was typed.

Colour refinement hashes each node with what lies below and above it. Only nodes that it cannot tell
apart, such as identical trains, keep the order that they came in.
"""

from .._base.limits import checkpoint
from .._model.formula import Formula, Gate, image_of, mapped, variable

_ROUNDS = 3


def canonical(formula: Formula) -> tuple[Formula, list[int]]:
    """Return the renumbered formula, and the old index of each of its variables."""
    colours, first = _colours(formula), formula.n + 1
    image = [0] * len(colours)
    variables: list[int] = []
    gates: list[Gate] = []
    by_colour = [
        gate.args if gate.block else sorted(gate.args, key=lambda a: colours[a >> 1] + (a & 1))
        for gate in formula.gates
    ]
    pending = [formula.top >> 1]
    while pending:
        node = pending.pop()
        if node < 0:
            gate, args = formula.gates[-node - first], mapped(by_colour[-node - first], image)
            image[-node] = variable(formula.n + len(gates))
            gates.append(Gate(gate.op, args, gate.k, gate.block))
        elif node >= first and not image[node]:
            pending += -node, *[arg >> 1 for arg in reversed(by_colour[node - first])]
        elif node and not image[node]:
            image[node] = variable(len(variables))
            variables.append(node - 1)
    return Formula(formula.n, tuple(gates), image_of(formula.top, image)), variables


def _colours(formula: Formula) -> list[int]:
    # Python's hash of a tuple of integers is the same in every run.
    colours = [0] * (1 + formula.n + len(formula.gates))
    numbered = list(enumerate(formula.gates, formula.n + 1))
    for _ in range(_ROUNDS):
        checkpoint()
        for node, gate in numbered:
            below = sum([colours[a >> 1] * (1 + 2 * (a & 1)) + (a & 1) for a in gate.args])
            colours[node] = hash((colours[node], below, gate.k, len(gate.args), int(gate.op)))
        above = [0] * len(colours)
        for node, gate in reversed(numbered):
            colour = colours[node] = hash((colours[node], above[node]))
            for arg in gate.args:
                above[arg >> 1] += colour >> (arg & 1)
        for node in range(1, formula.n + 1):
            colours[node] = hash((colours[node], above[node]))
    return colours
