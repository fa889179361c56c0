"""Turning networks, decision diagrams and weighted votes into gates that any tool reads alike."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import compress, pairwise
from typing import NamedTuple

from ..._base.errors import LimitError
from ..._base.limits import checkpoint
from ..._bdd.diagram import Diagram
from ..._model.builder import Builder
from ..._model.formula import FALSE, TRUE, Block, Formula, Gate, Op, image_of, mapped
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
    for gate, repeats in zip(formula.gates, _repeats(formula), strict=True):
        args = [*mapped(gate.args, image)]
        if gate.op is Op.ATLEAST and 1 < gate.k < len(args) and any(repeats):
            image.append(_vote_with_repeats(builder, gate, args, repeats))
        elif gate.block is None:
            image.append(builder.add(gate._replace(args=tuple(args))))
        elif isinstance(gate.block, Diagram):
            image.append(_pivots(builder, gate.block, args, compiler))
        else:
            image.append(_include(builder, compiler.network_formula(gate.block), args, compiler))
        if gate.block is not None and gate.name is not None:
            image[-1] = builder.add(Gate(Op.AND, (image[-1],), 0, None, gate.name, gate.label))
    return image_of(formula.top, image)


def _repeats(formula: Formula) -> Iterator[list[bool]]:
    """Yield for each gate which arguments are plainly the same event as another of them."""
    same = list(range(0, 2 * formula.n + 2, 2))
    known: dict[object, int] = {}
    for gate in formula.gates:
        args = [*mapped(gate.args, same)]
        uses = Counter(arg >> 1 for arg in args)
        yield [uses[arg >> 1] > 1 for arg in args]
        k = {Op.AND: len(args), Op.OR: 1}.get(gate.op, gate.k)
        if len(set(args)) == 1 and 0 < k <= len(args):
            same.append(args[0])
        else:
            key = (gate.op, gate.k, gate.block, tuple(sorted(args)))
            same.append(known.setdefault(key, 2 * len(same)))


def _vote_with_repeats(builder: Builder, gate: Gate, args: list[int], repeats: list[bool]) -> int:
    """Count the repeated arguments one by one, since tools refuse or miscount them in a vote."""
    others = [arg for arg, repeated in zip(args, repeats, strict=True) if not repeated]
    counts = range(gate.k - sum(repeats), gate.k + 1)
    reached = [
        builder.gate(Op.ATLEAST, others, k) if 0 < k <= len(others) else int(k <= 0) for k in counts
    ]
    for arg in compress(args, repeats):
        reached = [
            _either(builder, _both(builder, arg, one_less), enough)
            for one_less, enough in pairwise(reached)
        ]
    return builder.add(gate._replace(op=Op.AND, args=tuple(reached), k=0))


def _both(builder: Builder, first: int, second: int) -> int:
    if second <= TRUE:
        return first if second == TRUE else FALSE
    return builder.gate(Op.AND, (first, second))


def _either(builder: Builder, first: int, second: int) -> int:
    if TRUE in (first, second):
        return TRUE
    return builder.gate(Op.OR, (first, second)) if first and second else first or second


def _pivots(builder: Builder, diagram: Diagram, args: list[int], compiler: Compiler) -> int:
    """Write each node as a pivotal decomposition, without negation if the diagram is monotone."""
    if diagram.size > MAX_NODES_AS_GATES:
        raise LimitError(
            f"as a fault tree this needs a gate for each of {diagram.size:,} diagram nodes, past "
            f"the limit of {MAX_NODES_AS_GATES:,}; save it as .json"
        )
    monotone = compiler.is_monotone(diagram)
    image = [FALSE, TRUE]
    low, high = diagram.low.tolist(), diagram.high.tolist()
    for test, first, end in diagram.layers():
        for node in range(first, end):
            checkpoint()
            working, failed = _both(builder, args[test], image[high[node]]), image[low[node]]
            failed = failed if monotone else _both(builder, args[test] ^ 1, failed)
            image.append(_either(builder, working, failed))
    return image[diagram.root]
