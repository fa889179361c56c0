"""The probability of a formula whose wide networks are swept without keeping their diagrams."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ..._base.kernels import Array
from ..._base.limits import Once
from ..._base.options import current_options
from ..._base.proofs import compounded
from ..._bdd.diagram import Diagram
from ..._bdd.probability import probability
from ..._compiler.compiler import compile_formula
from ..._compiler.network import network_plans
from ..._model.formula import TRUE, Formula, Gate, Op
from ..._model.network import Network
from ..reduced_tree import rounding_error

_WIDE = 1000  # states in an average level; with fewer, a diagram takes no longer


class WideNetworks:
    """The `gates` that are wide networks with components of their own, and the rest of a formula.

    In that rest, one of each network's components stands for the network.
    """

    def __init__(self, formula: Formula) -> None:
        uses = Counter(arg >> 1 for gate in formula.gates for arg in gate.args)
        uses[formula.top >> 1] += 1
        gates = list(formula.gates)
        self.gates: list[Gate] = []
        for place, gate in enumerate(formula.gates):
            own = [arg >> 1 for arg in gate.args if arg > TRUE] if gate.block else []
            if (
                own
                and all(node <= formula.n and uses[node] == 1 for node in own)
                and _is_wide(gate)
            ):
                self.gates.append(gate)
                gates[place] = Gate(Op.AND, (2 * max(own),))
        self._rest = replace(formula, gates=tuple(gates))
        self._diagram = Once[Diagram]()
        self._rounding = rounding_error(formula)

    def solve(self, p: Array, q: Array) -> tuple[Array, float, Array]:
        """Return P(fails) and P(works), their proved error, and their lower and upper bounds."""
        shape, n = p.shape, self._rest.n
        p, q = p.reshape(-1, n).copy(), q.reshape(-1, n).copy()
        errors = np.array([self._fill_in(*row) for row in zip(p, q, strict=True)])
        diagram = self._diagram.get(lambda: compile_formula(self._rest).diagram)
        given = p.reshape(shape), q.reshape(shape)
        outcomes = np.array([probability(diagram, *given, outcome) for outcome in (0, 1)])
        error, rounding = errors.max(axis=0).tolist()
        slack = compounded([error, rounding, self._rounding])
        upper = outcomes / (1 - slack) if slack < 1 else np.ones_like(outcomes)
        limits = np.minimum([outcomes / (1 + slack), upper], 1)
        return outcomes, error and slack, limits

    def _fill_in(self, p: Array, q: Array) -> tuple[float, float]:
        """Give each network's chances to its stand-in. Return the relative error and rounding.

        A result is a sum of products of those chances, so their errors can at most compound.
        """
        from ..network_bounds.outcome_bounds import all_of, given_chances, with_gates
        from .cores import Estimate, core_estimate

        true = np.append([0.0, 1.0], np.column_stack([p, q]))
        planned = [network_plans(gate.block) for gate in self.gates]
        tolerance = current_options().allowed_error / sum(len(plans) for _, plans in planned)
        estimates: list[Estimate] = []
        for gate, (reduction, plans) in zip(self.gates, planned, strict=True):
            args = np.array(gate.args, np.int64)
            chances = with_gates(given_chances(true[args], true[args ^ 1]), reduction)
            cores = [core_estimate(plan, chances, tolerance) for plan in plans]
            parts = [chances[literal] for literal in reduction.required]
            stand_in = (max(gate.args) >> 1) - 1
            p[stand_in], q[stand_in] = all_of([*parts, *(core[:2] for core in cores)])
            estimates += cores
        return compounded(e.error for e in estimates), compounded(e.rounding for e in estimates)


def _is_wide(gate: Gate) -> bool:
    if not isinstance(gate.block, Network):
        return False
    plans = network_plans(gate.block)[1]
    return sum(plan.rough_states - _WIDE * len(plan.literals) for plan in plans) > 0
