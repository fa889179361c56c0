"""A whole model: named components, their formula and their data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

from .._base.errors import ModelError
from .._base.names import Name, as_name, suggestion
from .._distributions.laws import Law
from .formula import Formula

if TYPE_CHECKING:
    from .common_cause import Group


@dataclass(frozen=True, eq=False)
class Model:
    """Everything that a system was described with. Never changed once made.

    The formula has the events of its common-cause `groups` written out. `laws` holds what the user
    gave: the total for a member of a group, and nothing for a common event. For the law of each
    component as the formula sees it, use `data.event_laws`.
    """

    components: tuple[Name, ...]
    formula: Formula
    laws: Mapping[Name, Law] = field(default_factory=dict)
    labels: Mapping[Name, str] = field(default_factory=dict)
    aliases: Mapping[Name, Name] = field(default_factory=dict)  # such as (v, u) for edge (u, v)
    name: str | None = None
    groups: tuple[Group, ...] = ()

    @cached_property
    def places(self) -> dict[Name, int]:
        """The index of each component, by its name or an alias."""
        places = {name: place for place, name in enumerate(self.components)}
        return {alias: places[name] for alias, name in self.aliases.items()} | places

    def index(self, name: object) -> int:
        """Return the index of a component, or raise an error that suggests the nearest name."""
        place = self.places.get(as_name(name))
        if place is None:
            hint = suggestion(name, self.components)
            raise ModelError(f"the system has no component {name!r}{hint}")
        return place

    def by_index(self, values: Mapping[Name, object]) -> dict[int, object]:
        """Key a user's mapping by component index, refusing two names for one component."""
        indexed: dict[int, object] = {}
        for name, value in values.items():
            place = self.index(name)
            if place in indexed:
                raise ModelError(f"component {self.components[place]!r} is given twice")
            indexed[place] = value
        return indexed

    def with_structure(self, components: tuple[Name, ...], formula: Formula) -> Model:
        """Return a model with another structure, and this one's data for the components kept."""
        kept = set(components)
        return Model(
            components,
            formula,
            {name: law for name, law in self.laws.items() if name in kept},
            {name: label for name, label in self.labels.items() if name in kept},
            {alias: name for alias, name in self.aliases.items() if name in kept},
            self.name,
            tuple(g.remembering(self.laws) for g in self.groups if g.touches(kept)),
        )

    def without_data(self) -> Model:
        """Return the structure alone, in which common events are components like any other."""
        return replace(self, laws={}, groups=())
