"""From Open-PSA files to the models of their gates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from ..._base.errors import ModelError
from ..._base.limits import checkpoint
from ..._base.names import Name
from ..._distributions.laws import Law
from ..._model.builder import Builder
from ..._model.editing import in_order, with_groups
from ..._model.model import Model
from ..contents import Contents
from ..xml_tree import Document
from .constants import constant_law
from .definitions import Definition, Definitions
from .gates import Gates
from .notes import NAME_NOTE, ORDER_NOTE, noted, own_names

if TYPE_CHECKING:
    from ..._model.common_cause import Group
    from .stochastic import Stochastic


def read_open_psa(documents: Sequence[Document]) -> Contents:
    """Read the files that together make one model."""
    definitions = Definitions(documents)
    names: dict[Definition, Name] = {e: e.name for e in definitions.of_kind["basic-event"]}
    if any(document.mentions(NAME_NOTE) for document in documents):
        names = own_names(definitions.of_kind["basic-event"])
        others = [*definitions.of_kind["gate"], *definitions.of_kind["house-event"]]
        for gate, name in own_names(others).items():
            gate.name = str(name)
    builder = Builder()
    gates = Gates(definitions, builder, {e: builder.component(name) for e, name in names.items()})
    data = _Data(definitions, names)
    if not gates.tops:
        raise ModelError(f"{', '.join(d.source for d in documents)}: no gate is defined")
    by_name = {gate.name: gate for gate in definitions.of_kind["gate"]}

    def model(top: str) -> Model:
        gate = by_name[top]
        whole = data.with_data(replace(builder.model(gates.literals[gate]), name=top), gate)
        return _in_order(whole, noted(gate, ORDER_NOTE))

    return Contents([gate.name for gate in gates.tops], by_name, model)


class _Data:
    """The laws, labels and common-cause groups of all basic events."""

    def __init__(self, definitions: Definitions, names: Mapping[Definition, Name]) -> None:
        self._definitions = definitions
        self._laws: dict[Name, Law] = {}
        self._labels = {name: label for event, name in names.items() if (label := event.label)}
        self._groups: dict[Name, Group] = {}
        for event, name in names.items():
            checkpoint()
            if (body := event.body()) is not None:
                plain = body.tag in ("float", "int")
                self._laws[name] = (constant_law if plain else self._stochastic.law)(event, body)
        for definition in definitions.of_kind["CCF-group"]:
            group = self._stochastic.group(definition, names)
            for member in group.members:
                if (other := self._groups.setdefault(member, group)) is not group:
                    raise definition.error(f"{member!r} is already in the {other.title}")

    @cached_property
    def _stochastic(self) -> Stochastic:
        from .stochastic import Stochastic

        return Stochastic(self._definitions)

    def with_data(self, bare: Model, top: Definition) -> Model:
        names = bare.components
        model = replace(
            bare,
            laws={name: self._laws[name] for name in names if name in self._laws},
            labels={name: self._labels[name] for name in names if name in self._labels},
        )
        if not self._groups:
            return model
        groups = {group.name: group for name in names if (group := self._groups.get(name))}
        try:
            return with_groups(model, groups.values())
        except ModelError as error:
            raise top.error(str(error)) from None


def _in_order(model: Model, order: Name | None) -> Model:
    """Return the model with its components in a noted order, unless they have changed since."""
    if not isinstance(order, tuple) or len(order) != len(model.components):
        return model
    return in_order(model, order) if set(order) == set(model.components) else model
