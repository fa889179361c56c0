"""Bounds on reliability that tighten until the time runs out."""

from __future__ import annotations

import contextlib
import gc
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from ..._base.errors import LimitError, OutOfMemoryError
from ..._base.kernels import Array
from ..._base.limits import budget, report, seconds_left
from ..._base.parallel import side_by_side
from ..._bdd.diagram import Diagram
from ..._bdd.probability import node_probabilities
from ..._compiler import orders
from ..._compiler.compiler import compile_formula
from ..._compiler.program import Program, program_of
from ..._model.formula import TRUE, Formula, Gate, Op
from ..._model.network import Network
from ..reduced_tree import ReducedTree, reduced_tree
from ..structure_function import StructureFunction
from .estimates import frechet_bounds, sensitivities
from .truncation import Cutting, truncated

Interval: TypeAlias = tuple[float, float]

_EXACT_SHARE = 0.25  # of the time, for a try at the exact answer
_TIGHTENING = 16  # how much the threshold falls from one pass to the next
_ROUNDING_WITHOUT_DIAGRAM = 1e-8  # sums there can have millions of terms
_ORDERS = (orders.lightest_first, orders.deepest_first, orders.nearest_first)
_NODES_BEFORE_CHOOSING = 300_000


class _Best:
    """The best bounds so far on [P(fails), P(works)]."""

    def __init__(self, formula: Formula) -> None:
        self.lower, self.upper = [0.0, 0.0], [1.0, 1.0]
        # Every figure is a sum of products of non-negative terms, rounded a few times a level.
        self._rounding = 1e-15 * (1 + formula.n + len(formula.gates))

    def at_least(self, outcome: int, value: float) -> None:
        self.lower[outcome] = max(self.lower[outcome], float(value) * (1 - self._rounding))

    def at_most(self, outcome: int, value: float) -> None:
        self.upper[outcome] = min(self.upper[outcome], float(value) * (1 + self._rounding))

    def between(self, lower: Sequence[float] | Array, upper: Sequence[float] | Array) -> None:
        for outcome in (0, 1):
            self.at_least(outcome, lower[outcome])
            self.at_most(outcome, upper[outcome])


def anytime_bounds(structure: StructureFunction, p: Array, q: Array) -> tuple[Interval, Interval]:
    """Return bounds on the reliability and on the unreliability, as tight as the limits allow."""
    best = _Best(structure.formula)
    with budget(), contextlib.suppress(LimitError):
        gc.collect()  # a failed compilation may have left its tables behind
        if not _exactly(structure, p, q, best):
            gc.collect()
            if not _network_bounds(structure.formula, p, q, best):
                _formula_bounds(reduced_tree(structure.formula, p, q), best)
    return (best.lower[1], best.upper[1]), (best.lower[0], best.upper[0])


def _exactly(structure: StructureFunction, p: Array, q: Array, best: _Best) -> bool:
    share = _EXACT_SHARE * seconds_left()
    if structure.if_compiled is None and structure.would_fail_within(share):
        return False
    try:
        with budget(None if math.isinf(share) else share):
            exact = np.array([structure.probability(p, q, outcome) for outcome in (0, 1)])
    except LimitError:
        return False
    slack = 0.0 if structure.if_compiled else _ROUNDING_WITHOUT_DIAGRAM
    best.between(exact * (1 - slack), exact * (1 + slack))
    return True


def _outcomes(diagram: Diagram, p: Array, q: Array) -> Array:
    values: Array = node_probabilities(diagram, p, q)[diagram.root]
    return values


def _network_bounds(formula: Formula, p: Array, q: Array, best: _Best) -> bool:
    """Bound the largest network, if it shares no component, and solve what is around it."""
    networks = [gate for gate in formula.gates if isinstance(gate.block, Network)]
    if not networks:
        return False
    gate = max(networks, key=lambda gate: len(gate.args))
    own = [arg >> 1 for arg in gate.args if arg > TRUE]
    elsewhere = {arg >> 1 for other in formula.gates if other is not gate for arg in other.args}
    if max(own, default=0) > formula.n or len(set(own) - elsewhere) < len(own):
        return False
    from ..network_bounds import network_bounds

    def given(constant: Op) -> Array:
        gates = tuple(Gate(constant, ()) if other is gate else other for other in formula.gates)
        return _outcomes(compile_formula(replace(formula, gates=gates)).diagram, p, q)

    assert isinstance(gate.block, Network)
    if_failed, if_working = given(Op.OR), given(Op.AND)
    true = np.append([0.0, 1.0], np.column_stack([p, q]))
    args = np.array(gate.args, np.int64)
    for works, fails in network_bounds(gate.block, true[args], true[args ^ 1]):
        ends = [fails[1 - end] * if_failed + works[end] * if_working for end in (0, 1)]
        best.between(np.minimum(*ends), np.maximum(*ends))
    return True


def _formula_bounds(tree: ReducedTree, best: _Best) -> None:
    if not tree.formula.gates:
        best.between(*[_outcomes(compile_formula(tree.formula).diagram, tree.p, tree.q)] * 2)
        return
    runs = [_Passes(tree, program_of(tree.formula, order(tree.formula)), best) for order in _ORDERS]
    best.between(*frechet_bounds(runs[0].rows, runs[0].weights))
    for passes in runs:
        passes.tighten(_NODES_BEFORE_CHOOSING)
        if passes.exact:
            return
    min(runs, key=lambda passes: passes.gap).tighten(math.inf)


class _Passes:
    """Truncated runs of one program, from below and from above, with ever lower thresholds."""

    def __init__(self, tree: ReducedTree, program: Program, best: _Best) -> None:
        self.rows, self._best = program.rows, best
        self.weights = np.column_stack([tree.q, tree.p])[program.tests]
        self.exact = False
        # Dependence makes the estimate too low, so it counts for less than in full.
        self._scale = np.maximum(sensitivities(self.rows, self.weights), 1e-100) ** -0.75
        self._passes, self._nodes = [0, 0], [0, 0]
        self._values = [np.array([1.0, 0.0]), np.array([0.0, 1.0])]

    @property
    def gap(self) -> float:
        """The distance between the latest bounds, on the side of the rarer outcome."""
        below, above = self._values
        return float(below[0] - above[0] if below[0] < above[1] else above[1] - below[1])

    def tighten(self, most_nodes: float) -> None:
        """Run passes on both sides, one on each core, until they are exact or this large."""

        def from_below() -> bool:
            self._tighten_side(0, most_nodes, lambda: False)
            return self.exact

        side_by_side(from_below, lambda abandon: self._tighten_side(1, most_nodes, abandon))

    def _tighten_side(self, side: int, most_nodes: float, abandon: Callable[[], bool]) -> None:
        best = self._best
        with contextlib.suppress(OutOfMemoryError):  # the other side may still gain
            while not self.exact and self._nodes[side] < most_nodes:
                done = self._passes[side]
                thresholds = self._scale * float(_TIGHTENING) ** -(done + 1)
                cutting = Cutting(self.weights, side, thresholds, 4 << min(done, 30))
                expected = max(len(self.rows), 3 * self._nodes[side])
                found = truncated(self.rows, cutting, expected, lambda: self.exact or abandon())
                if found is None:
                    return
                values = self._values[side] = found.values[found.registers[-1]].copy()
                best.at_most(side, values[side])
                best.at_least(1 - side, values[1 - side])
                if not found.cuts:
                    best.between(values, values)
                    self.exact = True
                self._passes[side], self._nodes[side] = done + 1, len(found.nodes)
                del found
                report(f"the unreliability is between {best.lower[0]:.6g} and {best.upper[0]:.6g}")
