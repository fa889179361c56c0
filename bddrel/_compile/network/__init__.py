"""From a network to gates and diagrams: reduce it, order what is left, and sweep that."""

from weakref import WeakKeyDictionary

from ..._base.limits import Once
from ..._model.formula import Block, Formula, Gate, Op
from ..._model.network import Network
from .order import best_plan
from .part import Part
from .reduction import Reduction
from .sweep import core_diagram

_formulas: WeakKeyDictionary[Network, Once[Formula]] = WeakKeyDictionary()


def network_formula(network: Block) -> Formula:
    """Return an equivalent formula over the network's inputs, of ANDs, ORs and flat diagrams.

    No input or gate is used twice, so every gate is a module.
    """
    assert isinstance(network, Network)
    return _formulas.setdefault(network, Once()).get(lambda: _formula(network))


def _formula(network: Network) -> Formula:
    reduction = Reduction(Part.of(network), network.n)
    gates, required = list(reduction.gates), list(reduction.required)
    for plan in map(best_plan, reduction.cores):
        gates.append(Gate(Op.BLOCK, plan.literals, block=core_diagram(plan)))
        required.append(2 * (reduction.n + len(gates)))
    gates.append(Gate(Op.AND, tuple(required)))
    return Formula(reduction.n, tuple(gates), 2 * (reduction.n + len(gates)))
