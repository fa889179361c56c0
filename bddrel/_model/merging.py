"""Gathering several models into one, with their components, data, groups and names."""

from __future__ import annotations

from collections.abc import Collection, Container, Iterable, Sequence
from dataclasses import replace

from .._base.errors import ModelError
from .._base.names import Name, natural_order
from .._base.provenance import merged
from .._distributions.laws import Law
from .builder import Builder
from .common_cause import Group, group_of_members
from .expansion import open_events
from .formula import FALSE, Formula
from .leaves import House, Input, Member
from .model import Model
from .naming import NamingBuilder
from .network import Network


class Merger:
    """Takes in the components of all parts, and then builds their logic in one `builder`."""

    def __init__(self, models: Collection[Model]) -> None:
        self._models = models
        self.components: set[Name] = set()
        self.laws: dict[Name, Law] = {}
        self.labels: dict[Name, str] = {}
        self._aliases: dict[Name, Name] = {}
        self.groups: dict[Group, Group] = {}
        for model in models:
            for alias, name in model.aliases.items():
                if name not in self._aliases:
                    self._aliases.setdefault(alias, name)
            for group in model.groups:
                group = group.remembering(model.laws, model.places)
                self.groups[group] = self.groups.get(group, group).joined(group)
        self._group_of = group_of_members(self.groups.values())
        if renamed := [name for name in self._group_of if name in self._aliases]:
            raise ModelError(
                f"the parts name edge {renamed[0]!r} both ways; add its common cause afterwards"
            )

    def take(self, model: Model, without: Container[Name] = ()) -> None:
        """Take in the components of a part, with their data."""
        for name in model.components:
            if name not in without:
                self.take_one(name, model.laws.get(name), model.labels.get(name), model)

    def take_one(
        self,
        name: Name,
        law: Law | None = None,
        label: str | None = None,
        part: Model | None = None,
    ) -> None:
        """Take in one component, which may belong to a part."""
        if self._group_of and isinstance(meaning := self.meaning(name, part), Member):
            self.components.update(open_events(meaning, self._group_of[meaning.name]))
        self.components.add(own := self._aliases.get(name, name))
        if label is not None:
            self.labels.setdefault(own, label)
        if law and (known := self.laws.setdefault(own, law)) is not law and known != law:
            raise ModelError(f"the parts give different data for component {own!r}")

    def groups_depend_on_order(self) -> bool:
        """Return whether a member may fare differently if some parts are combined first."""
        for model in self._models:
            for group in model.groups:
                total = group.remembering(model.laws, model.places).total
                back = [m for m in group.members if m in self.components and m not in model.places]
                if group.fixed != self.groups[group].fixed or any(
                    total is None or self.laws.get(member, total) != total for member in back
                ):
                    return True
        return False

    def meaning(self, name: Name, model: Model | None = None) -> Input:
        """Return what a component of `model` is in the whole."""
        name = self._aliases.get(name, name)
        group = self._group_of.get(name)
        if group is None or (model is not None and group in model.groups):
            return name
        # This part knows nothing of the group, but the common causes fail its member all the same.
        return Member(name, group.fixed_causes(name))

    def inputs(self, model: Model) -> Sequence[Input]:
        """Return what each input of a part's logic is in the whole."""
        if not (self._aliases or self._group_of):
            return model.inputs
        return [*(self.meaning(name, model) for name in model.components), *model.leaves]

    def include(self, builder: Builder, model: Model) -> int:
        """Add the logic of a part, and return its top."""
        if isinstance(builder, NamingBuilder):
            builder.begin(model)
        return builder.include(
            model.with_one_top().logic, map(builder.component, self.inputs(model))
        )

    def builder(self, named: bool = False, strict: bool = False) -> Builder:
        """Return a builder for the logic, once all components have been taken in."""
        named = named or any(_has_names(model) for model in self._models)
        return NamingBuilder(self.components, strict) if named else Builder()

    def model(
        self, builder: Builder, top: int, order: Iterable[Name] = (), excluded: int = FALSE
    ) -> Model:
        """Return the whole. Its components are in `order`, if that has them all, or else sorted."""
        components = tuple(dict.fromkeys(self._aliases.get(name, name) for name in order))
        if self.components != set(components):
            components = natural_order(self.components)
        bare = builder.model(top, components, excluded)
        aliases = {key: name for key, name in self._aliases.items() if name in self.components}
        if aliases:
            _check_arcs(bare.logic, components, set(aliases.values()))
        for group in self.groups.values():
            if any(name in self.laws for name in group.events):
                raise ModelError(
                    f"one part has the {group.title}, and another values for its events"
                )
            for member in self.components.intersection(group.members):
                if member in dict(group.given):
                    if member in self.laws:
                        raise ModelError(f"the parts give different data for component {member!r}")
                elif group.total is not None:
                    self.laws.setdefault(member, group.total)
        return replace(
            bare,
            laws=self.laws,
            labels=self.labels,
            aliases=aliases,
            groups=tuple(g.remembering(self.laws, self.components) for g in self.groups.values()),
            provenance=merged(*(model.provenance for model in self._models)),
        )


def _has_names(model: Model) -> bool:
    return any(gate.name is not None for gate in model.logic.gates) or any(
        isinstance(leaf, House) for leaf in model.leaves
    )


def _check_arcs(logic: Formula, components: Sequence[Name], two_way: Collection[Name]) -> None:
    """Refuse two opposite one-way arcs that a two-way edge of their name has made one component."""
    arcs: dict[int, set[tuple[Name, Name]]] = {}
    for gate in logic.gates:
        if not (isinstance(network := gate.block, Network) and network.directed):
            continue
        uses: dict[int, set[tuple[Name, Name]]] = {}
        for (tail, head), place in zip(network.edges, network.edge_inputs, strict=True):
            if place is not None:
                uses.setdefault(place, set()).add((network.nodes[tail], network.nodes[head]))
        for place, ends in uses.items():
            if len(ends) == 1:
                arcs.setdefault((gate.args[place] >> 1) - 1, set()).update(ends)
    for place, ends in arcs.items():
        if 0 <= place < len(components) and (name := components[place]) in two_way:
            for arc in ends:
                if arc[::-1] in ends:
                    raise ModelError(
                        f"the one-way arcs {arc!r} and {arc[::-1]!r} are two "
                        f"components, but another part has the two-way edge {name!r}, which "
                        "goes by both names",
                        "give the arcs or the edge a name",
                    )
