"""Opening a formula from its top, as far as a picture has room for."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from .._cut_sets.family import minimal_sets
from .._model.builder import Builder
from .._model.formula import FALSE, Formula, Op, image_of, mapped, single_gate
from .._model.model import Model
from .._probability.structure_function import StructureFunction

_FEWEST_SHOWN, _MOST_SHOWN = 4, 10  # arguments of one gate, once something has to be folded
_MAX_BLOCK_INPUTS, _MAX_BLOCK_SETS = 24, 24


@dataclass(eq=False)
class Branch:
    """One place in the tree that is drawn."""

    literal: int
    depth: int = 0
    children: list[Branch] = field(default_factory=list)
    left_out: int = 0  # arguments after those in `children`
    folded: bool = False
    repeated: bool = False  # opened elsewhere in the picture

    @property
    def abridged(self) -> bool:
        """Whether something here is not shown."""
        return self.folded or self.left_out > 0


def unfolded(
    top: int,
    arguments: Callable[[int], Sequence[int]],
    limit: int,
    depth: int | None,
    once: Callable[[int], bool] = lambda literal: False,
) -> list[Branch]:
    """Return the branches, parents first, of a tree with at most `limit` ends.

    A literal for which `once` holds is opened only where it first appears.
    """
    for widest in (limit, _MOST_SHOWN):
        branches, opened, ends = [Branch(top)], set(), 1
        for branch in branches:
            branch.repeated = branch.literal in opened and once(branch.literal)
            if branch.repeated or not (args := arguments(branch.literal)):
                continue
            room = min(widest, limit - ends + 1)
            too_deep = branch.depth >= (limit if depth is None else depth)
            if too_deep or (branch.depth and room < min(len(args), _FEWEST_SHOWN)):
                branch.folded = True
                continue
            shown = args if len(args) <= room else args[: room - 1]
            branch.children = [Branch(arg, branch.depth + 1) for arg in shown]
            branch.left_out = len(args) - len(shown)
            branches += branch.children
            opened.add(branch.literal)
            ends += min(len(args), room) - 1
        if ends < limit - _FEWEST_SHOWN or not any(branch.abridged for branch in branches):
            break
    return branches


def components_under(formula: Formula, literal: int) -> list[int]:
    """Return the indices of the components that a literal reaches."""
    seen, pending = {literal >> 1}, [literal]
    while pending:
        gate = formula.gate_of(pending.pop())
        for arg in gate.args if gate else ():
            if arg >> 1 not in seen:
                seen.add(arg >> 1)
                pending.append(arg)
    return sorted(node - 1 for node in seen if 0 < node <= formula.n)


def blocks_as_sets(formula: Formula, kind: str) -> Formula:
    """Write each small monotone block, which has no gates to draw, by its "paths" or "cuts".

    The gate that replaces a block keeps it in its `block` field, as a mark.
    """
    builder = Builder()
    image = [FALSE, *map(builder.component, range(formula.n))]
    outer, inner = (Op.OR, Op.AND) if kind == "paths" else (Op.AND, Op.OR)
    for gate in formula.gates:
        args = [*mapped(gate.args, image)]
        if gate.block is not None and len(args) <= _MAX_BLOCK_INPUTS:
            alone = single_gate(Op.BLOCK, len(args), block=gate.block)
            structure = StructureFunction(alone)
            model = Model(tuple(range(alone.n)), alone)
            family = minimal_sets(model, structure, kind)
            if structure.monotone and family.count() <= _MAX_BLOCK_SETS:
                sets = sorted(
                    (sorted(args[model.index(i)] for i in s) for s in family), key=by_size
                )
                args = [s[0] if len(s) == 1 else builder.gate(inner, s) for s in sets]
                gate = gate._replace(op=outer)
        image.append(builder.add(gate._replace(args=tuple(args))))
    top = image_of(formula.top, image)
    return builder.model(top, tuple(range(formula.n))).formula


def by_size(members: list[int]) -> tuple[int, list[int]]:
    """Sort key for sets: the smallest first, then in the order of the components."""
    return len(members), members
