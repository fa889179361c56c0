"""Turning networks and decision diagrams into gates, which are all that a fault tree has."""

from collections.abc import Callable
from typing import NamedTuple

from ..._base.errors import LimitError
from ..._base.limits import checkpoint
from ..._diagram.diagram import Diagram
from ..._model.builder import Builder
from ..._model.formula import FALSE, TRUE, Block, Formula, Op
from ..sizes import MAX_NODES_AS_GATES


class Compiler(NamedTuple):
    """What the later layers know about blocks."""

    network_formula: Callable[[Block], Formula]
    is_monotone: Callable[[Diagram], bool]


def only_gates(formula: Formula, compiler: Compiler) -> Formula:
    """Return an equivalent formula with no blocks, and no gates that its top does not reach."""
    builder = Builder()
    places = tuple(range(formula.n))
    top = _include(builder, formula, list(map(builder.component, places)), compiler)
    return builder.model(top, places).formula


def _include(builder: Builder, formula: Formula, inputs: list[int], compiler: Compiler) -> int:
    image = [FALSE, *inputs[: formula.n]]
    for gate in formula.gates:
        args = [image[arg >> 1] ^ (arg & 1) for arg in gate.args]
        if gate.block is None:
            image.append(builder.add(gate._replace(args=tuple(args))))
        elif isinstance(gate.block, Diagram):
            image.append(_pivots(builder, gate.block, args, compiler))
        else:
            image.append(_include(builder, compiler.network_formula(gate.block), args, compiler))
    return image[formula.top >> 1] ^ (formula.top & 1)


def _pivots(builder: Builder, diagram: Diagram, args: list[int], compiler: Compiler) -> int:
    """Write each node as a pivotal decomposition, without negation if the diagram is monotone."""
    if diagram.size > MAX_NODES_AS_GATES:
        raise LimitError(
            f"as a fault tree this needs a gate for each of {diagram.size:,} diagram nodes, past "
            f"the limit of {MAX_NODES_AS_GATES:,}; save it as .json"
        )

    def both(first: int, second: int) -> int:
        return second and (first if second == TRUE else builder.gate(Op.AND, (first, second)))

    monotone = compiler.is_monotone(diagram)
    image = [FALSE, TRUE]
    low, high = diagram.low.tolist(), diagram.high.tolist()
    for test, first, end in diagram.layers():
        for node in range(first, end):
            checkpoint()
            working, failed = both(args[test], image[high[node]]), image[low[node]]
            failed = failed if monotone else both(args[test] ^ 1, failed)
            image.append(
                builder.gate(Op.OR, (working, failed)) if working and failed else working or failed
            )
    return image[diagram.root]
