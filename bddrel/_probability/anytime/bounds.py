"""Bounds on reliability that tighten until they are close enough, or the time runs out."""

from __future__ import annotations

import contextlib
import gc
import math
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from ..._base.errors import LimitError
from ..._base.kernels import Array
from ..._base.limits import budget, seconds_left
from ..._base.options import current_options
from ..._bdd.diagram import Diagram
from ..._bdd.probability import node_probabilities
from ..._compiler import orders
from ..._compiler.compiler import compile_formula
from ..._compiler.program import program_of
from ..._model.formula import TRUE, Formula, Gate, Op
from ..._model.network import Network
from ..reduced_tree import ReducedTree, rounding_error
from ..structure_function import StructureFunction
from .closing import Best, Brackets
from .estimates import frechet_bounds

Interval: TypeAlias = tuple[float, float]

_RACE_SHARE = 0.25  # of the time, for the race that a probability would run
_ROUNDING_WITHOUT_DIAGRAM = 1e-8  # sums there can have millions of terms


def anytime_bounds(structure: StructureFunction, p: Array, q: Array) -> tuple[Interval, Interval]:
    """Return bounds on the reliability and on the unreliability, as tight as the limits allow."""
    best = Best(rounding_error(structure.formula))
    with budget(), contextlib.suppress(LimitError):
        if not _from_the_race(structure, p, q, best):
            gc.collect()  # a failed compilation may have left its tables behind
            if not _network_bounds(structure.formula, p, q, best):
                _formula_bounds(structure.easy_modules.reduced(p, q), best)
    return (best.lower[1], best.upper[1]), (best.lower[0], best.upper[0])


def _from_the_race(structure: StructureFunction, p: Array, q: Array, best: Best) -> bool:
    share = _RACE_SHARE * seconds_left()
    if structure.would_fail_within(share):
        return False
    try:
        with budget(None if math.isinf(share) else share):
            answer = structure.answer(p, q)
    except LimitError:
        return False
    if answer.limits is not None:
        best.lower, best.upper = answer.limits.tolist()
    else:
        slack = _ROUNDING_WITHOUT_DIAGRAM if answer.route in ("elimination", "pivoting") else 0.0
        exact = np.array(answer.outcomes)
        best.between(exact * (1 - slack), exact * (1 + slack))
    return True


def _outcomes(diagram: Diagram, p: Array, q: Array) -> Array:
    values: Array = node_probabilities(diagram, p, q)[diagram.root]
    return values


def _network_bounds(formula: Formula, p: Array, q: Array, best: Best) -> bool:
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
    anyway = np.minimum(if_failed, if_working)  # so that no term of a bound pulls the wrong way
    true = np.append([0.0, 1.0], np.column_stack([p, q]))
    args = np.array(gate.args, np.int64)
    for works, fails in network_bounds(gate.block, true[args], true[args ^ 1]):
        ends = (
            anyway + fails[end] * (if_failed - anyway) + works[end] * (if_working - anyway)
            for end in (0, 1)
        )
        best.between(*ends)
        if best.width <= current_options().allowed_error:
            break
    return True


def _formula_bounds(tree: ReducedTree, best: Best) -> None:
    program = program_of(tree.formula, orders.lightest_first(tree.formula))
    best.between(*frechet_bounds(program.rows, np.column_stack([tree.q, tree.p])[program.tests]))
    brackets, tolerance = Brackets(tree, best), current_options().allowed_error
    while best.width > tolerance and not brackets.at_rounding:
        brackets.improve(tolerance)
