"""Changes to the definitions of one model."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.errors import ModelError
from .._base.names import Name, natural_order, suggestion
from .builder import Builder
from .common_cause import Group, group_of_members
from .expansion import open_events
from .formula import FALSE, TRUE, Gate, Op, dual_formula, image_of, rewired, variable
from .leaves import House, Input, Member, truth_of
from .model import Model


def with_inputs(
    model: Model, components: tuple[Name, ...], meanings: Sequence[Input | bool]
) -> Model:
    """Return `model` over other components, with a new meaning, or a state, for each input."""
    leaves = tuple(dict.fromkeys(x for x in meanings if isinstance(x, House | Member)))
    literals = {x: variable(place) for place, x in enumerate((*components, *leaves))}
    inputs = [int(x) if isinstance(x, bool) else literals[x] for x in meanings]
    logic = rewired(model.logic, len(literals), inputs)
    excluded = model.excluded and model.excluded + 2 * (logic.n - model.logic.n)
    return replace(model.with_structure(components, logic, leaves), excluded=excluded)


def conditioned(model: Model, states: Mapping[int, int], known: bool = True) -> Model:
    """Return `model` without some components, by index, which are fixed at 0 or 1.

    A common event that is `known` stays fixed for a member that a later combination brings in.
    One that is only left out, as irrelevant, comes back for it.
    """
    fixed = {model.components[place]: state for place, state in states.items()}
    owners = group_of_members(model.groups)
    meanings: list[Input | bool] = [
        bool(fixed[name]) if name in fixed else name for name in model.components
    ]
    for leaf in model.leaves:
        if isinstance(leaf, Member):
            events = open_events(leaf, owners[leaf.name])
            leaf = Member(leaf.name, leaf.fixed | {(e, fixed[e]) for e in events if e in fixed})
        meanings.append(leaf)
    if known:
        model = replace(model, groups=tuple(group.with_fixed(fixed) for group in model.groups))
    return with_inputs(model, tuple(n for n in model.components if n not in fixed), meanings)


def with_gates_fixed(model: Model, states: Mapping[str, int]) -> Model:
    """Return `model` with some gates held at 0 or 1. What is under them stays, to no effect."""
    builder = Builder()
    image = [FALSE, *map(builder.component, model.inputs)]
    pending = dict(states)

    def held(literal: int, name: str, label: str | None) -> int:
        op, state = (Op.OR, TRUE) if pending.pop(name) else (Op.AND, FALSE)
        return builder.add(Gate(op, (state, literal), 0, None, name, label))

    for gate in model.logic.gates:
        copy = gate._replace(args=tuple(image_of(arg, image) for arg in gate.args))
        if gate.name is not None and gate.name in pending:
            inner = builder.add(copy._replace(name=None, label=None))
            image.append(held(inner, gate.name, gate.label))
        else:
            image.append(builder.add(copy))
    top = image_of(model.logic.top, image)
    if model.name is not None and model.name in pending:
        top = held(top, model.name, None)
    bare = builder.model(top, model.components, image_of(model.excluded, image))
    return replace(model, logic=bare.logic, leaves=bare.leaves, excluded=bare.excluded)


def checked_houses(values: Any, known: Collection[str]) -> dict[str, bool]:
    """Check a user's mapping from house events to whether they occur."""
    if not hasattr(values, "items"):
        raise ModelError(f"expected a mapping from house event to True or False, not {values!r}")
    checked: dict[str, bool] = {}
    for name, value in values.items():
        if name not in known:
            raise ModelError(f"there is no house event {name!r}{suggestion(name, known)}")
        if name in checked:
            raise ModelError(f"house event {name!r} is given twice")
        checked[name] = truth_of(value, name)
    return checked


def with_houses(model: Model, occurs: Mapping[str, bool]) -> Model:
    """Return `model` with new values for those of its house events that `occurs` names."""
    leaves = tuple(
        replace(leaf, occurs=occurs.get(leaf.name, leaf.occurs))
        if isinstance(leaf, House)
        else leaf
        for leaf in model.leaves
    )
    return replace(model, leaves=leaves)


def in_order(model: Model, components: tuple[Name, ...]) -> Model:
    """Return `model` with its components in another order."""
    return with_inputs(model, components, model.inputs)


def negated(model: Model) -> Model:
    """Return the model that works when `model` has failed."""
    model = model.with_one_top()
    return replace(model, logic=replace(model.logic, top=model.logic.top ^ 1), name=None)


def dual(model: Model) -> Model:
    """Return the dual of the logic. Common causes go on failing their members."""
    model = model.with_one_top()
    _require_members(model)
    logic, leaves = dual_formula(model.logic), list(model.leaves)
    if not leaves:
        return replace(model, logic=logic)
    # What is fixed is a constant, and the dual of a constant is its opposite.
    inputs = list(map(variable, range(logic.n)))
    for place, leaf in enumerate(model.leaves):
        if isinstance(leaf, House):
            inputs[len(model.components) + place] ^= 1
        else:
            fixed = ((event, state ^ (event == leaf.name)) for event, state in leaf.fixed)
            leaves[place] = Member(leaf.name, frozenset(fixed))
    return replace(model, logic=rewired(logic, logic.n, inputs), leaves=tuple(leaves))


def _require_members(model: Model) -> None:
    """Refuse a logic over a group's events, which no longer shows the structure of its members."""
    if not model.groups:
        return
    used = {arg >> 1 for gate in model.logic.gates for arg in gate.args} | {model.logic.top >> 1}
    for group in model.groups:
        if any(model.places.get(member, -2) + 1 in used for member in group.members):
            raise ModelError(
                f"the {group.title} is written out in this system, so it has no dual",
                "take the dual before the path or cut representation",
            )


def with_groups(model: Model, groups: Iterable[Group]) -> Model:
    """Return `model` with more common-cause groups.

    Members need not be components, and a group with no member among them is left out. A group's
    `total`, if it has one, becomes the law of its members.
    """
    groups = [group for group in groups if any(m in model.places for m in group.members)]
    if not groups:
        return model
    owners = group_of_members([*model.groups, *groups])
    taken = {*model.places, *owners, *model.gates, *model.houses}
    laws, causes = dict(model.laws), dict[Name, list[Name]]()
    for group in groups:
        if clashes := [name for name in group.events if name in taken]:
            raise ModelError(f"{group.title}: the name of its event {clashes[0]!r} is taken")
        for member in filter(model.places.__contains__, group.members):
            causes[member] = group.causes[member]
            if group.total is not None:
                laws[member] = group.total
    components = (*model.components, *dict.fromkeys(c for found in causes.values() for c in found))
    if model.components == natural_order(model.components):
        components = natural_order(components)
    meanings = [*(Member(n) if n in causes else n for n in model.components), *model.leaves]
    grouped = with_inputs(replace(model, laws=laws), components, meanings)
    settled = (
        group.with_totals([laws.get(m) for m in group.members if m in causes], ())
        for group in groups
    )
    return replace(grouped, groups=(*grouped.groups, *settled))


def with_states(model: Model, states: Any) -> Model:
    """Return `model` with the components and gates that a user's mapping names at 0 or 1."""
    if not hasattr(states, "items"):
        raise ModelError(f"condition needs a mapping from component to 0 or 1, not {states!r}")
    components: dict[int, int] = {}
    gates: dict[str, int] = {}
    for name, state in states.items():
        is_gate = isinstance(name, str) and name in model.gates
        place = -1 if is_gate else model.index(name, model.gates)
        title = f"gate {name!r}" if is_gate else f"component {model.components[place]!r}"
        if np.ndim(state) or not any(x is True or x is np.True_ for x in (state == 0, state == 1)):
            raise ModelError(f"the state of {title} must be 0 or 1, not {state!r}")
        if name in gates or place in components:
            raise ModelError(f"{title} is given twice")
        if is_gate:
            gates[name] = int(state == 1)
        else:
            components[place] = int(state == 1)
    return conditioned(with_gates_fixed(model, gates) if gates else model, components)


class GateCutter:
    """Cuts out the model of any gate, at a cost that follows the gate's own size."""

    def __init__(self, model: Model) -> None:
        self._model, self._builder = model, Builder()
        self._image = self._builder.images(model.logic, map(self._builder.component, model.inputs))
        self._owners = group_of_members(model.groups)

    def model(self, name: str) -> Model:
        """Return the model of a named gate, over the components under it, in the same order."""
        return replace(self.under(self._model.gates[name]), name=name)

    def under(self, literal: int) -> Model:
        """Return the same for any literal of the logic."""
        whole = self._model
        top, excluded = (image_of(x, self._image) for x in (literal, whole.excluded))
        used: set[Name] = set()
        for found in self._builder.inputs_under(top, excluded):
            if isinstance(found, Member):
                used.update(open_events(found, self._owners[found.name]))
            elif not isinstance(found, House):
                used.add(found)
        bare = self._builder.model(top, tuple(sorted(used, key=whole.index)), excluded)
        part = whole.with_structure(bare.components, bare.logic, bare.leaves)
        return replace(part, name=None, excluded=bare.excluded)
