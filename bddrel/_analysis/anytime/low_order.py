"""The minimal cuts up to some order, without the whole diagram."""

import numpy as np

from ..._compile.orders import lightest_first
from ..._compile.program import program_of
from ..._compile.simplify import simplified
from ..._diagram.diagram import Diagram, tidy
from ..._model.formula import Formula
from ..minimal import cut_family
from .truncation import Cutting, truncated

_FAILURE = 2.0**-48  # small, yet its 21st power is still a float


def low_order_cuts(formula: Formula, largest: int) -> Diagram:
    """Return a family that has exactly the minimal cuts of up to `largest` members.

    Its larger sets mean nothing. With each failure weighted by a tiny constant, the branches that
    at most `largest` failures reach are all kept, so the diagram is right on all those states.
    """
    formula = simplified(formula)
    program = program_of(formula, lightest_first(formula))
    weights = np.tile([_FAILURE, 1.0], (len(program.tests), 1))
    thresholds = np.full(len(program.rows), _FAILURE**largest / 2)
    found = truncated(program.rows, Cutting(weights, 1, thresholds, 0, 1.0), 64 * len(program.rows))
    assert found is not None
    level, low, high = found.nodes.T
    diagram = tidy(formula.n, level, low, high, program.tests, int(found.registers[-1]))
    return cut_family(diagram, monotone=False)
