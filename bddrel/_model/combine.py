"""Models made from models: joined by a gate, with a part substituted, or with states fixed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from .._base.collector import without_collection
from .._base.errors import ModelError
from .._base.limits import checkpoint
from .._base.names import Name, natural_order
from .._distributions.laws import Law
from .builder import Builder
from .formula import Op, rewired, variable
from .model import Model

if TYPE_CHECKING:
    from .common_cause import Group


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Combination:
    """A gate over other models, not yet written out, so that `a & b` costs the same at any size."""

    op: Op
    parts: tuple[Model | Combination, ...]
    k: int = 0
    negated: bool = False


class _Merger:
    """Gathers models into one builder, with their components and data."""

    def __init__(self) -> None:
        self.builder = Builder()
        self._components: set[Name] = set()
        self._laws: dict[Name, Law] = {}
        self._labels: dict[Name, str] = {}
        self._aliases: dict[Name, Name] = {}
        self._groups: dict[Group, Group] = {}
        self._group_of: dict[Name, Group] = {}

    def literal(self, model: Model, name: Name) -> int:
        """Take in one component of `model`, with its data."""
        merged = self._aliases.get(name, name)
        self._components.add(merged)
        if name in model.labels:
            self._labels.setdefault(merged, model.labels[name])
        law = model.laws.get(name)
        if (
            law is not None
            and (known := self._laws.setdefault(merged, law)) is not law
            and known != law
        ):
            raise ModelError(f"the parts give different data for component {merged!r}")
        group = self._group_of.get(merged)
        if group is None or group in model.groups:
            return self.builder.component(merged)
        # This part knows nothing of the group, but the common causes fail its member all the same.
        from .common_cause import member_literal

        self._components.update(group.causes[merged])
        return member_literal(self.builder, merged, group.causes[merged])

    def survey(self, models: Iterable[Model]) -> None:
        """Learn every part's common-cause groups, and the two names of each undirected edge."""
        for model in models:
            for alias, name in model.aliases.items():
                if name not in self._aliases:
                    self._aliases.setdefault(alias, name)
            for group in model.groups:
                self._learn(group.remembering(model.laws))
        if self._groups:
            from .common_cause import group_of_members

            self._group_of = group_of_members(self._groups)
            if renamed := [name for name in self._group_of if name in self._aliases]:
                raise ModelError(
                    f"the parts name edge {renamed[0]!r} both ways; add its common cause afterwards"
                )

    def _learn(self, group: Group) -> None:
        known = self._groups.setdefault(group, group).total
        if known is None:
            self._groups[group] = group
        elif group.total is not None and group.total != known:
            raise ModelError(f"the parts give different data for the {group.title}")

    def include(self, model: Model) -> int:
        """Take in a whole model, and return the literal of its top."""
        inputs = [self.literal(model, name) for name in model.components]
        return self.builder.include(model.formula, inputs)

    def model(self, top: int) -> Model:
        """Return the merged model."""
        bare = self.builder.model(top, natural_order(self._components))
        aliases = {key: name for key, name in self._aliases.items() if name in self._components}
        groups = tuple(self._groups.values())
        for group in groups:
            if any(name in self._laws for name in group.events):
                raise ModelError(
                    f"one part has the {group.title}, and another values for its events"
                )
            for member in self._components.intersection(group.members):
                if group.total is not None:
                    self._laws.setdefault(member, group.total)
        return replace(bare, laws=self._laws, labels=self._labels, aliases=aliases, groups=groups)


@without_collection
def combined(combination: Combination) -> Model:
    """Return the one model that a combination stands for."""
    order: dict[Model | Combination, None] = {}
    pending: list[tuple[Model | Combination, bool]] = [(combination, False)]
    while pending:
        checkpoint()
        part, ready = pending.pop()
        if ready or isinstance(part, Model):
            order[part] = None
        elif part not in order:
            pending.append((part, True))
            pending += [(inner, False) for inner in reversed(part.parts)]
    merger = _Merger()
    merger.survey(part for part in order if isinstance(part, Model))
    literals: dict[Model | Combination, int] = {}
    for part in order:
        if isinstance(part, Model):
            literals[part] = merger.include(part)
        elif part.negated:
            literals[part] = literals[part.parts[0]] ^ 1
        else:
            literals[part] = merger.builder.gate(
                part.op, map(literals.__getitem__, part.parts), part.k
            )
    return merger.model(literals[combination])


def substituted(model: Model, parts: Mapping[int, Model]) -> Model:
    """Return `model` with some components, by index, replaced by other models all at once."""
    replaced = {model.components[place] for place in parts}
    for group in model.groups:
        if members := [member for member in group.members if member in replaced]:
            raise ModelError(
                f"{members[0]!r} is in the {group.title}; substitute before adding the group"
            )
    merger = _Merger()
    merger.survey([model, *parts.values()])
    inputs = [
        merger.include(parts[place]) if place in parts else merger.literal(model, name)
        for place, name in enumerate(model.components)
    ]
    return replace(merger.model(merger.builder.include(model.formula, inputs)), name=model.name)


def conditioned(model: Model, states: Mapping[int, int]) -> Model:
    """Return `model` without some components, by index, which are fixed at 0 or 1."""
    kept: list[Name] = []
    inputs = []
    for place, name in enumerate(model.components):
        if place in states:
            inputs.append(states[place])
        else:
            inputs.append(variable(len(kept)))
            kept.append(name)
    return model.with_structure(tuple(kept), rewired(model.formula, len(kept), inputs))
