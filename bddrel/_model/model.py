"""A whole model: its definitions by name, and the formula that they expand to."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from .._base.errors import ModelError
from .._base.names import Name, as_name, suggestion
from .._base.provenance import Provenance
from .._distributions.laws import Law
from .common_cause import Group
from .expansion import expanded
from .formula import FALSE, Formula, Gate, Op, variable
from .leaves import House, Input, Leaf


@dataclass(frozen=True, eq=False)
class Model:
    """Everything that a system was described with. Never changed once made.

    The inputs of `logic` are the `components` and then the `leaves`. Operations edit the logic, and
    analyses read `formula`, its expansion. Gates, house events and components share one name space.

    `laws` holds what the user gave: the total for a member of a group, and nothing for a common
    event. For the law of each component as the formula sees it, use `data.event_laws`.
    """

    components: tuple[Name, ...]
    logic: Formula
    laws: Mapping[Name, Law] = field(default_factory=dict)
    labels: Mapping[Name, str] = field(default_factory=dict)  # of components
    aliases: Mapping[Name, Name] = field(default_factory=dict)  # such as (v, u) for edge (u, v)
    name: str | None = None
    groups: tuple[Group, ...] = ()
    leaves: tuple[Leaf, ...] = ()
    excluded: int = FALSE  # a gate of the logic: true in the states that substitutions rule out
    provenance: Provenance = ()

    @cached_property
    def formula(self) -> Formula:
        """The structure function, over the components alone."""
        if not self.leaves and self.excluded == FALSE:
            return self.logic
        return expanded(self.logic, self.places, self.leaves, self.groups, self.excluded)[0]

    @property
    def inputs(self) -> tuple[Input, ...]:
        """What each input of the logic is."""
        return (*self.components, *self.leaves)

    @cached_property
    def gates(self) -> dict[str, int]:
        """The literal in the logic of each named gate, from the top down."""
        numbered = enumerate(self.logic.gates, self.logic.n)
        named = {g.name: variable(place) for place, g in numbered if g.name is not None}
        if self.name is not None and self.name not in named and self.name not in self.places:
            named[self.name] = self.logic.top
        return dict(reversed(named.items()))

    @property
    def houses(self) -> dict[str, House]:
        """The house events, by name."""
        return {leaf.name: leaf for leaf in self.leaves if isinstance(leaf, House)}

    @cached_property
    def defined(self) -> frozenset[str]:
        """The names of the gates and house events."""
        return frozenset((*self.gates, *self.houses))

    @cached_property
    def places(self) -> dict[Name, int]:
        """The index of each component, by its name or an alias."""
        places = {name: place for place, name in enumerate(self.components)}
        return {alias: places[name] for alias, name in self.aliases.items()} | places

    def index(self, name: object, others: Iterable[Name] = ()) -> int:
        """Return the index of a component, or suggest the nearest of their names and `others`."""
        place = self.places.get(as_name(name))
        if place is not None:
            return place
        if name in self.houses:
            raise ModelError(f"{name!r} is a house event, not a component", "use with_house_events")
        if name in self.gates:
            raise ModelError(f"{name!r} is a gate, not a component")
        hint = suggestion(name, (*self.components, *others))
        raise ModelError(f"the system has no component {name!r}{hint}")

    def by_index(self, values: Mapping[Name, object]) -> dict[int, object]:
        """Key a user's mapping by component index, refusing two names for one component."""
        indexed: dict[int, object] = {}
        for name, value in values.items():
            place = self.index(name)
            if place in indexed:
                raise ModelError(f"component {self.components[place]!r} is given twice")
            indexed[place] = value
        return indexed

    def has_structure_of(self, other: Model) -> bool:
        """Return whether the two are known to expand to one formula, as after a change of data."""
        return (
            self.logic is other.logic
            and (self.leaves, self.excluded) == (other.leaves, other.excluded)
            and (not self.leaves or self.components == other.components)
        )

    def with_structure(
        self, components: tuple[Name, ...], logic: Formula, leaves: tuple[Leaf, ...] = ()
    ) -> Model:
        """Return a model with another structure, and this one's data for the components kept."""
        kept = set(components)
        used = kept.union(leaf.name for leaf in leaves if not isinstance(leaf, House))
        groups = (g.remembering(self.laws, self.places) for g in self.groups if g.touches(used))
        return Model(
            components,
            logic,
            {name: self.laws[name] for name in components if name in self.laws},
            {name: self.labels[name] for name in components if name in self.labels},
            {alias: name for alias, name in self.aliases.items() if name in kept},
            self.name,
            tuple(group.remembering(self.laws, kept) for group in groups),
            leaves,
            provenance=self.provenance,
        )

    def with_one_top(self) -> Model:
        """Return the model with its substitutions as one more gate, to be part of another."""
        if self.excluded == FALSE:
            return self
        n, gates, top = self.logic.n, self.logic.gates, self.logic.top
        logic = Formula(n, (*gates, Gate(Op.OR, (top, self.excluded))), variable(n + len(gates)))
        return replace(self, logic=logic, excluded=FALSE, name=None)

    def without_data(self) -> Model:
        """Return the structure alone, in which common events are components like any other."""
        return replace(self, logic=self.formula, laws={}, groups=(), leaves=(), excluded=FALSE)
