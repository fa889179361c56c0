"""The one place where house events, common causes and substitutions become plain gates."""

from collections.abc import Iterable, Mapping, Sequence

from .._base.limits import checkpoint
from .._base.names import Name
from .common_cause import Group, group_of_members
from .formula import FALSE, TRUE, Formula, Gate, Op, image_of, mapped, variable
from .leaves import House, Leaf, Member


def expanded(
    logic: Formula,
    places: Mapping[Name, int],
    leaves: Sequence[Leaf],
    groups: Iterable[Group],
    excluded: int,
    roots: Iterable[int] = (),
    kept: Sequence[Leaf] = (),
) -> tuple[Formula, list[int]]:
    """Return `logic`, whose inputs are components and then `leaves`, over the components alone.

    With it comes the new literal of each of `roots`. None of them fails where `excluded` is true.
    The `kept` leaves stay inputs, after the components, for a format that has them too.
    """
    components = logic.n - len(leaves)
    n = components + len(kept)
    inputs = {leaf: variable(place) for place, leaf in enumerate(kept, components)}
    owners = group_of_members(groups)
    gates: list[Gate] = []

    def added(gate: Gate) -> int:
        checkpoint()
        gates.append(gate)
        return 2 * (n + len(gates))

    image = [FALSE, *map(variable, range(components))]
    for leaf in leaves:
        if leaf in inputs:
            image.append(inputs[leaf])
            continue
        if isinstance(leaf, House):
            image.append(FALSE if leaf.occurs else TRUE)
            continue
        args = [variable(places[event]) for event in open_events(leaf, owners[leaf.name])]
        if any(state == 0 for _, state in leaf.fixed):
            args.append(FALSE)
        image.append(args[0] if len(args) == 1 else added(Gate(Op.AND, tuple(args))))
    for gate in logic.gates:
        image.append(added(Gate(gate.op, mapped(gate.args, image), *gate[2:])))
    tops = list(mapped((*roots, logic.top), image))
    if excluded != FALSE:
        tops = [added(Gate(Op.OR, (top, image_of(excluded, image)))) for top in tops]
    return Formula(n, tuple(gates), tops[-1]), tops[:-1]


def open_events(member: Member, group: Group) -> list[Name]:
    """Return the components that can fail a member."""
    fixed = dict(member.fixed)
    return [event for event in (member.name, *group.causes[member.name]) if event not in fixed]
