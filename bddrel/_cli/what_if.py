"""`--what-if`: from changes by name to each top as it would be with all of them."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from .._base.errors import ModelError, naming
from .._base.names import Name
from .._report.results import Change, Variant
from .._system.system import System
from .inputs import named

_STATES = {"failed": 0, "working": 1}
_TRUTHS = {"true": True, "false": False}
_TAKES = {
    "component": "failed, working or a probability of having failed",
    "gate": "failed or working",
    "house event": "true or false",
}


def variants(
    systems: Mapping[str, System], asked: Sequence[tuple[str, str | Decimal]]
) -> dict[str, Variant]:
    """Return each top with those of the changes that name something in it."""
    known = {name for system in systems.values() for name in _kinds(system)}
    values: dict[Name, str | Decimal] = {}
    for word, value in asked:
        name = named(word, known, "--what-if", "component, gate or house event")
        if values.setdefault(name, value) != value:
            raise ModelError(f"--what-if is given twice for {word!r}; the changes hold together")
    with naming("--what-if"):
        return {top: _variant(system, values) for top, system in systems.items()}


def _kinds(system: System) -> dict[Name, str]:
    model = system._model
    kinds: dict[Name, str] = dict.fromkeys(model.places, "component")
    kinds.update(dict.fromkeys(model.gates, "gate"))
    kinds.update(dict.fromkeys(model.houses, "house event"))
    return kinds


def _variant(system: System, values: Mapping[Name, str | Decimal]) -> Variant:
    kinds, model = _kinds(system), system._model
    changes: list[Change] = []
    q: dict[Name, Decimal] = {}
    houses: dict[Any, bool] = {}
    states: dict[Name, int] = {}
    for name, value in values.items():
        if (kind := kinds.get(name)) is None:
            continue
        if kind == "component" and isinstance(value, Decimal):
            q[name] = value
        elif kind == "house event" and value in _TRUTHS:
            houses[name] = _TRUTHS[str(value)]
        elif kind != "house event" and value in _STATES:
            states[name] = _STATES[str(value)]
        else:
            raise ModelError(f"{name!r} is a {kind}, which takes {_TAKES[kind]}")
        own = model.components[model.places[name]] if kind == "component" else name
        if any(change.name == own for change in changes):
            raise ModelError(f"component {own!r} is given twice")
        changes.append(Change(own, kind, value))
    changed = system.with_data(q=q) if q else system
    changed = changed.with_house_events(houses) if houses else changed
    return Variant(changed.condition(states) if states else changed, changes)
