"""Minimal cuts from a diagram that keeps only the branches which can hold them."""

import numpy as np

from .._base.kernels import Array
from .._bdd.diagram import Diagram, tidy
from .._bdd.minimal import cut_family
from .._bdd.operations import AND, NODE
from .._compiler.orders import lightest_first
from .._compiler.program import Program, program_of
from .._compiler.simplify import simplified
from .._model.formula import Formula
from .._probability.anytime.estimates import independent_rows
from .._probability.anytime.truncation import Cutting, truncated

_FAILURE = 2.0**-48  # small, yet its powers up to the 21st are still floats


def low_order_cuts(formula: Formula, largest: int) -> Diagram:
    """Return a family that has exactly the minimal cuts of up to `largest` members.

    Its larger sets mean nothing. With each failure weighted by a tiny constant, the branches that
    at most `largest` failures reach are all kept, so the diagram is right on all those states.
    """
    formula = simplified(formula)
    program = program_of(formula, lightest_first(formula))
    weights = np.tile([_FAILURE, 1.0], (len(program.tests), 1))
    thresholds = _FAILURE ** _failures_that_matter(program, largest) / 2
    found = truncated(
        program.rows, Cutting(weights, 1, thresholds, by_reach=True), 64 * len(program.rows)
    )
    assert found is not None
    level, low, high = found.nodes[:, :3].T
    diagram = tidy(formula.n, level, low, high, program.tests, found.root)
    return cut_family(diagram, monotone=False)


def _failures_that_matter(program: Program, largest: int) -> Array:
    """Return, for each row, up to how many failures of its own variables it must be right.

    Where an OR's operands are independent, each can leave the other the failures that it needs.
    """
    rows, independent = program.rows.tolist(), independent_rows(program.rows, len(program.tests))
    fewest = [0, largest + 1]  # a lower bound on the failures that make a register false
    for (op, x, y, _), apart in zip(rows, independent, strict=True):
        both = fewest[x] + fewest[y] if apart else max(fewest[x], fewest[y])
        fewest.append(1 - x if op == NODE else min(fewest[x], fewest[y]) if op == AND else both)
    allowed = [-1] * (len(fewest) - 1) + [largest]
    for place in range(len(rows) - 1, -1, -1):
        op, x, y, _ = rows[place]
        for one, other in ((x, y), (y, x)):
            needed = fewest[other] if op != AND and independent[place] else 0
            allowed[one] = max(allowed[one], allowed[place + 2] - needed)
    return np.array(allowed[2:])
