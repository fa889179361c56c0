"""House events, members and their groups, to and from JSON."""

from collections.abc import Iterable
from typing import Any

from ..._base.names import Name, natural_key
from ..._model.common_cause import Group, group_of_members
from ..._model.expansion import open_events
from ..._model.leaves import House, Leaf, Member
from ..._model.model import Model
from .laws import LawReader, LawWriter
from .values import Value


def leaf_to_json(leaf: Leaf) -> dict[str, Any]:
    """Return the fields of a house event or a member."""
    if isinstance(leaf, House):
        return {"house_event": leaf.name, "occurs": leaf.occurs, "label": leaf.label}
    return {"member": leaf.name, "fixed": _states_to_json(leaf.fixed)}


def leaf_from_json(value: Value) -> Leaf:
    """Return a house event or a member."""
    if name := value.get("house_event"):
        value.only("house_event", "occurs", "label")
        return House(name.text(), value["occurs"].truth(), value.optional_text("label"))
    value.only("member", "fixed")
    fixed = {event.name(): state.integer(0, 2) for event, state in _pairs(value, "fixed")}
    return Member(value["member"].name(), frozenset(fixed.items()))


def group_to_json(group: Group, laws: LawWriter) -> dict[str, Any]:
    """Return the fields of a common-cause group."""
    given = [(name, laws.law(law)) for name, law in group.given]
    return laws.group(group) | {"given": given or None, "fixed": _states_to_json(group.fixed)}


def group_from_json(value: Value, laws: LawReader) -> Group:
    """Return a common-cause group."""
    group = laws.group(value.without("given", "fixed"))
    given = {}
    for event, law in _pairs(value, "given"):
        if (name := event.name()) not in group.events and name not in group.members:
            raise event.error(f"{name!r} is no event of the {group.title}")
        given[name] = laws.law(law, f"event {name!r}")
    if given and group.total is not None:
        raise value.error('give "total" or "given", not both')
    fixed = {
        event.name(): None if state.raw is None else state.integer(0, 2)
        for event, state in _pairs(value, "fixed")
    }
    return (group.with_given(given) if given else group).with_fixed(fixed)


def check_members(model: Model, root: Value) -> None:
    """Refuse a member without its group or its events."""
    owners = group_of_members(model.groups)
    for leaf, value in zip(model.leaves, root.listed("inputs"), strict=True):
        if isinstance(leaf, Member):
            if (group := owners.get(leaf.name)) is None:
                raise value.error(f"{leaf.name!r} is in no common-cause group")
            if strays := dict(leaf.fixed).keys() - {leaf.name, *group.causes[leaf.name]}:
                raise value.error(f"{strays.pop()!r} is no event of {leaf.name!r}")
            for event in open_events(leaf, group):
                if event not in model.places:
                    raise value.error(f"its event {event!r} is neither a component nor fixed")


def _states_to_json(states: Iterable[tuple[Name, int | None]]) -> list[Any] | None:
    return sorted(states, key=lambda pair: natural_key(pair[0])) or None


def _pairs(value: Value, key: str) -> Iterable[Iterable[Value]]:
    return (pair.items(2) for pair in value.listed(key))
