"""Renumbering a formula by its shape alone, so that little depends on how it was typed.

Colour refinement hashes each node with what lies below and above it. Only nodes that it cannot tell
apart, such as identical trains, keep the order that they came in.
"""

from .._base.limits import checkpoint
from .._model.formula import Formula, Gate, gate_from, image_of, mapped, variable

_ROUNDS = 3


def canonical(formula: Formula) -> tuple[Formula, list[int]]:
    """Return the renumbered formula, and the old index of each of its variables."""
    colours, first = _colours(formula), formula.n + 1
    image = [0] * len(colours)
    variables: list[int] = []
    gates: list[Gate] = []
    colour_of = [colour + sign for colour in colours for sign in (0, 1)].__getitem__
    by_colour = [
        gate.args if gate.block else sorted(gate.args, key=colour_of) for gate in formula.gates
    ]
    pending = [formula.top >> 1]
    while pending:
        node = pending.pop()
        if node < 0:
            gate, args = formula.gates[-node - first], mapped(by_colour[-node - first], image)
            image[-node] = variable(formula.n + len(gates))
            gates.append(gate_from((gate.op, args, gate.k, gate.block, None, None)))
        elif node >= first and not image[node]:
            pending += -node, *[arg >> 1 for arg in reversed(by_colour[node - first])]
        elif node and not image[node]:
            image[node] = variable(len(variables))
            variables.append(node - 1)
    return Formula(formula.n, tuple(gates), image_of(formula.top, image)), variables


def _colours(formula: Formula) -> list[int]:
    # Python's hash of a tuple of integers is the same in every run.
    colours = [0] * (1 + formula.n + len(formula.gates))
    numbered = enumerate(formula.gates, formula.n + 1)
    shapes = [(node, g.args, (g.k, len(g.args), int(g.op))) for node, g in numbered]
    for _ in range(_ROUNDS):
        checkpoint()
        for node, args, (k, count, op) in shapes:
            below = 0
            for arg in args:
                below += 3 * colours[arg >> 1] + 1 if arg & 1 else colours[arg >> 1]
            colours[node] = hash((colours[node], below, k, count, op))
        above = [0] * len(colours)
        for node, args, _ in reversed(shapes):
            colour = colours[node] = hash((colours[node], above[node]))
            for arg in args:
                above[arg >> 1] += colour >> (arg & 1)
        variables = slice(1, formula.n + 1)
        colours[variables] = map(hash, zip(colours[variables], above[variables], strict=True))
    return colours
