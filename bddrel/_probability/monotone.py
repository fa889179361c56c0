"""Whether a diagram's function never decreases."""

import numpy as np

from .._bdd import operations
from .._bdd.diagram import Diagram
from .._bdd.workspace import Workspace
from .._model.formula import Formula, Op


def falling_node(diagram: Diagram) -> int | None:
    """Return the lowest node whose low child does not imply its high child, if there is one.

    Modules work when all their components do, so the function is monotone exactly if there is none.
    """
    space = Workspace.holding(diagram)
    first = 2
    while first < diagram.size:
        nodes = slice(first, 2 * first + 1024)
        implied = space.apply(operations.IMPLIES, diagram.low[nodes], diagram.high[nodes])
        if not implied.all():
            return first + int(np.argmin(implied))
        first = nodes.stop
    return None


def has_no_negation(formula: Formula) -> bool:
    """Return whether the formula is monotone on its face, which needs no diagram."""
    rises, falls = 1, 2  # the ways in which a node may move when a component is repaired
    moves = [0, 0] + [rises, falls] * formula.n
    for gate in formula.gates:
        move = 0
        for arg in gate.args:
            move |= moves[arg]
        if move and (gate.op is Op.XOR or isinstance(gate.block, Diagram)):
            move = rises | falls
        moves += move, (move & rises) << 1 | move >> 1
    return not moves[formula.top] & falls
