"""The minimal sets up to some order, by the quickest way: the whole diagram may not be needed."""

import itertools
import math

import numpy as np

from .._base.errors import LimitError
from .._base.limits import budget, checkpoint, report, seconds_left
from .._bdd.diagram import Diagram
from .._model.formula import Formula, Gate, Op, dual_formula, variable
from .._model.network import Network
from .._model.simulate import simulate
from .._probability.structure_function import StructureFunction

# Low orders of a formula this large are worth finding without its whole diagram.
_LARGE_FORMULA = 2_000
_LOW_ORDER = 6
_HIGHEST_ORDER = 4  # at which a network too wide to compile is tried with every few failures
_MOST_CELLS = 1e10  # states times components
_CELLS_AT_ONCE = 1 << 23


def sets_up_to(structure: StructureFunction, kind: str, largest: int) -> Diagram:
    """Return a family that is right at least for the "cuts" or "paths" of up to that order."""
    formula = structure.formula
    if truncation_pays(structure, largest):
        from .truncated import low_order_cuts

        return low_order_cuts(formula if kind == "cuts" else dual_formula(formula), largest)
    if kind == "paths":
        return structure.paths()
    if structure.if_compiled or not _can_try_all(formula, largest):
        return structure.cuts()
    if not structure.would_fail_within(0):
        try:
            with budget(seconds_left() / 2):
                return structure.cuts()
        except LimitError:
            checkpoint()
    gates = [Gate(Op.OR, tuple(map(variable, cut))) for cut in _tried_cuts(formula, largest)]
    top = Gate(Op.AND, tuple(variable(formula.n + place) for place in range(len(gates))))
    return StructureFunction(
        Formula(formula.n, (*gates, top), variable(formula.n + len(gates)))
    ).cuts()


def truncation_pays(structure: StructureFunction, largest: int) -> bool:
    """Return whether the sets up to this order are best found without the whole diagram."""
    formula = structure.formula
    if structure.if_compiled or largest > _LOW_ORDER or any(g.block for g in formula.gates):
        return False
    return structure.is_hard or formula.size > _LARGE_FORMULA


def _can_try_all(formula: Formula, largest: int) -> bool:
    return (
        largest <= min(_HIGHEST_ORDER, formula.n // 2)
        and math.comb(formula.n, largest) * formula.n <= _MOST_CELLS
        and any(isinstance(gate.block, Network) for gate in formula.gates)
    )


def _tried_cuts(formula: Formula, largest: int) -> list[tuple[int, ...]]:
    found: dict[tuple[int, ...], None] = {}
    for order in range(largest + 1):
        candidates = itertools.combinations(range(formula.n), order)
        while batch := list(itertools.islice(candidates, 1 + _CELLS_AT_ONCE // (1 + formula.n))):
            checkpoint()
            report(f"trying every {order} failures: {len(found):,} minimal cuts so far")
            states = np.ones((formula.n, len(batch)), bool)
            states[np.array(batch, np.int64).T, np.arange(len(batch))] = False
            for cut in itertools.compress(batch, ~simulate(formula, states.T)):
                smaller = (itertools.combinations(cut, size) for size in range(order))
                if found.keys().isdisjoint(itertools.chain.from_iterable(smaller)):
                    found[cut] = None
    return list(found)
