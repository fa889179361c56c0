"""From a network to gates and diagrams: reduce it, order what is left, and sweep that."""

from collections import Counter
from weakref import WeakKeyDictionary

from ..._base.limits import Once
from ..._model.formula import Block, Formula, Gate, Op
from ..._model.network import Network
from .order import best_plan, common_plans
from .part import Part
from .plan import Plan
from .reduction import Reduction
from .sweep import core_diagram

_formulas: WeakKeyDictionary[Network, dict[bool, Once[Formula]]] = WeakKeyDictionary()
_plans: WeakKeyDictionary[Network, Once[tuple[Reduction, list[Plan]]]] = WeakKeyDictionary()


def network_formula(network: Block, overlaps: bool = False) -> Formula:
    """Return an equivalent formula over the network's inputs, of ANDs, ORs and flat diagrams.

    No input or gate is used twice, so every gate is a module. If the network `overlaps` another,
    its order ignores its terminals, since diagrams in different orders are ruinous to combine.
    """
    assert isinstance(network, Network)
    once = _formulas.setdefault(network, {}).setdefault(overlaps, Once())
    return once.get(lambda: _formula(network, overlaps))


def overlapping_networks(formula: Formula) -> set[Block]:
    """Return the networks that have most of their inputs in common with different networks."""
    gates = [gate for gate in formula.gates if isinstance(gate.block, Network)]
    inputs = {gate.block: {arg >> 1 for arg in gate.args} for gate in gates if gate.block}
    users = Counter(node for own in inputs.values() for node in own)
    return {
        network for network, own in inputs.items() if 2 * sum(users[i] > 1 for i in own) > len(own)
    }


def network_plans(network: Block | None) -> tuple[Reduction, list[Plan]]:
    """Return the reduction of a network that overlaps no other, and a plan for each core."""
    assert isinstance(network, Network)
    return _plans.setdefault(network, Once()).get(lambda: _planned(network, overlaps=False))


def _planned(network: Network, overlaps: bool) -> tuple[Reduction, list[Plan]]:
    whole = Part.of(network)
    reduction = Reduction(whole, network.n)
    cores = reduction.cores
    return reduction, common_plans(whole, cores) if overlaps else list(map(best_plan, cores))


def _formula(network: Network, overlaps: bool) -> Formula:
    reduction, plans = _planned(network, overlaps) if overlaps else network_plans(network)
    gates, required = list(reduction.gates), list(reduction.required)
    for plan in plans:
        gates.append(Gate(Op.BLOCK, plan.literals, block=core_diagram(plan)))
        required.append(2 * (reduction.n + len(gates)))
    gates.append(Gate(Op.AND, tuple(required)))
    return Formula(reduction.n, tuple(gates), 2 * (reduction.n + len(gates)))
