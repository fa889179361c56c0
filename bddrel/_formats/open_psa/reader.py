"""From Open-PSA files to the models of their gates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING
from xml.etree.ElementTree import Element

from ..._base.errors import Advice, ModelError
from ..._base.limits import checkpoint
from ..._base.names import Name, brief_list
from ..._base.provenance import warn
from ..._distributions.laws import Law
from ..._model.builder import Builder
from ..._model.editing import in_order, with_groups
from ..._model.model import Model
from ..contents import Contents
from ..look_alikes import warn_of_near_misses
from ..xml_tree import Document
from .constants import constant_law
from .definitions import EVENT_TREE_KINDS, Definition, Definitions
from .gates import Gates
from .meta import excluded_states, read_phases
from .notes import NAME_NOTE, ORDER_NOTE, noted, own_names

if TYPE_CHECKING:
    from ..._model.common_cause import Group
    from .stochastic import Stochastic


class FaultTrees:
    """All gates and data of the files that together make one model."""

    def __init__(self, documents: Sequence[Document]) -> None:
        self.source = ", ".join(document.source for document in documents)
        self.definitions = definitions = Definitions(documents)
        names: dict[Definition, Name] = {e: e.name for e in definitions.of_kind["basic-event"]}
        if any(document.mentions(NAME_NOTE) for document in documents):
            names = own_names(definitions.of_kind["basic-event"])
            others = [*definitions.of_kind["gate"], *definitions.of_kind["house-event"]]
            for gate, name in own_names(others).items():
                gate.name = str(name)
        self.builder = Builder()
        events = {event: self.builder.component(name) for event, name in names.items()}
        self.gates = Gates(definitions, self.builder, events)
        self.data = Data(definitions, names)
        self.excluded = excluded_states(definitions, self.gates, self.builder)
        self.phases = read_phases(definitions)

    def model(self, top: int, owner: Definition) -> Model:
        """Return the model of a literal, with its data, for the definition that asks for it."""
        whole = self.data.with_data(self.builder.model(top, excluded=self.excluded), owner)
        return _in_order(whole, noted(owner, ORDER_NOTE))


def read_open_psa(documents: Sequence[Document]) -> Contents:
    """Read the fault trees of the files that together make one model."""
    trees = FaultTrees(documents)
    meta = trees.definitions.meta
    left_out = next((meta[kind] for kind in EVENT_TREE_KINDS if meta[kind]), [])
    if not (tops := trees.gates.tops):
        advice = Advice("for its event trees, use load_event_trees", "use bddrel sequences")
        raise ModelError(f"{trees.source}: no gate is defined", advice if left_out else "")
    if left_out:
        kind = left_out[0].kind.replace("-", " ") + "s" * (len(left_out) > 1)
        warn(
            f"{left_out[0].document.source}: left out the {kind} "
            f"{brief_list(item.name for item in left_out)}; for event trees, use "
            "`bddrel sequences` or load_event_trees"
        )
    by_name = {gate.name: gate for gate in trees.definitions.of_kind["gate"]}

    def model(top: str) -> Model:
        return replace(trees.model(trees.gates.literals[by_name[top]], by_name[top]), name=top)

    return Contents([gate.name for gate in tops], by_name, model, trees.phases)


class Data:
    """The laws, labels and common-cause groups of all basic events."""

    def __init__(self, definitions: Definitions, names: Mapping[Definition, Name]) -> None:
        self._definitions = definitions
        self._laws: dict[Name, Law] = {}
        self._labels = {name: label for event, name in names.items() if (label := event.label)}
        self._groups: dict[Name, Group] = {}
        self._faults: dict[Name, ModelError] = {}  # which count only where the event is used
        for event, name in names.items():
            checkpoint()
            if (body := event.body()) is not None:
                self._read_law(event, name, body)
        for definition in definitions.of_kind["CCF-group"]:
            group = self.stochastic.group(definition, names)
            for member in group.members:
                if (other := self._groups.setdefault(member, group)) is not group:
                    raise definition.error(f"{member!r} is already in the {other.title}")

    def _read_law(self, event: Definition, name: Name, body: Element) -> None:
        plain = body.tag in ("float", "int")
        try:
            self._laws[name] = (constant_law if plain else self.stochastic.law)(event, body)
            if not plain and event.name not in self._frequencies:
                self.stochastic.check_probability(event, body)
        except ModelError as error:
            from .stochastic import StateTestError

            if not isinstance(error, StateTestError) and event.name not in self._frequencies:
                raise
            self._faults[name] = error

    @cached_property
    def _frequencies(self) -> set[str | None]:
        """The events that give an initiating event its frequency, which may pass 1."""
        roots = {definition.document.root for definition in self._definitions.meta["event-tree"]}
        roots |= {event.document.root for event in self._definitions.meta["initiating-event"]}
        return {
            x.get("name") for root in roots for x in root.iterfind(".//define-initiating-event/*")
        }

    @cached_property
    def stochastic(self) -> Stochastic:
        """The reader of expressions."""
        from .stochastic import Stochastic

        return Stochastic(self._definitions)

    def with_data(self, bare: Model, top: Definition) -> Model:
        """Return a model with the data of its components."""
        names = bare.components
        for name in filter(self._faults.__contains__, names):
            raise self._faults[name]
        model = replace(
            bare,
            laws={name: self._laws[name] for name in names if name in self._laws},
            labels={name: self._labels[name] for name in names if name in self._labels},
        )
        if not self._groups:
            return model
        warn_of_near_misses(self._groups, names, top.document.source, "events")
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
