"""What the readers of fault trees share."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

from .._base.errors import ModelError
from .._model.builder import Builder
from .._model.formula import Gate, Op, dual_gate

_T = TypeVar("_T", bound=Hashable)
_DUALS = {Op.AND: Op.OR, Op.OR: Op.AND}


def add_fault_gate(
    builder: Builder,
    op: Op,
    args: Sequence[int],
    k: int = 0,
    name: str | None = None,
    label: str | None = None,
) -> int:
    """Add a gate of a fault tree. Its arguments and its result are true when there is no fault."""
    if op in _DUALS:  # nearly all gates, so worth making just once
        return builder.add(Gate(_DUALS[op], tuple(args), 0, None, name, label))
    gate, negated = dual_gate(Gate(op, (), min(k, len(args) + 1), None, name, label), args)
    return builder.add(gate) ^ negated


def in_order_of_use(
    uses: Mapping[_T, Iterable[_T]], error: Callable[[_T, str], ModelError]
) -> list[_T]:
    """Return the keys of `uses`, each after the keys that it uses, or raise `error` for a cycle."""
    finished: dict[_T, bool] = {}
    order = []
    for start, used in uses.items():
        if start in finished:
            continue
        finished[start] = False
        path = [(start, iter(used))]
        while path:
            for item in path[-1][1]:
                if item not in uses or (state := finished.get(item)):
                    continue
                if state is not None:
                    cycle = [step for step, _ in path]
                    raise error(item, _cycle_text(cycle[cycle.index(item) :]))
                finished[item] = False
                path.append((item, iter(uses[item])))
                break
            else:
                order.append(path.pop()[0])
                finished[order[-1]] = True
    return order


def _cycle_text(cycle: Sequence[object]) -> str:
    names = [name if name.isprintable() else repr(name) for name in map(str, [*cycle, cycle[0]])]
    if len(names) > 12:
        names[8:-2] = [f"({len(names) - 10:,} more)"]
    return f"the definitions form a cycle: {' -> '.join(names)}"
