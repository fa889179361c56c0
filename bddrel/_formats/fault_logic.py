"""What the readers of fault trees share."""

from collections.abc import Sequence

from .._model.builder import Builder
from .._model.formula import Gate, Op, dual_gate


def add_fault_gate(
    builder: Builder,
    op: Op,
    args: Sequence[int],
    k: int = 0,
    name: str | None = None,
    label: str | None = None,
) -> int:
    """Add a gate of a fault tree. Its arguments and its result are true when there is no fault."""
    gate, negated = dual_gate(Gate(op, (), min(k, len(args) + 1), None, name, label), args)
    return builder.add(gate) ^ negated


def cycle_text(names: Sequence[object]) -> str:
    """Return `a -> b -> a` for the cycle through `names`, with the middle of a long one cut."""
    shown = list(map(repr, [*names, names[0]]))
    if len(shown) > 12:
        shown[8:-2] = [f"({len(shown) - 10:,} more)"]
    return " -> ".join(shown)
