"""From a model to an Open-PSA file of one fault tree."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property

from ..._base.errors import ModelError
from ..._base.limits import checkpoint
from ..._base.names import Name, brief_list, natural_order
from ..._distributions.laws import Law
from ..._model.common_cause import CauseLaw, Group
from ..._model.data import event_laws
from ..._model.expansion import expanded
from ..._model.formula import FALSE, TRUE, Formula, Gate, Op, dual_formula, variable
from ..._model.leaves import Input, Member
from ..._model.model import Model
from ..._model.network import Network
from .data_writer import DataWriter
from .gate_writer import GateWriter
from .lowering import Compiler, only_gates
from .markup import Identifiers, annotation_lines, element_lines, is_portable
from .notes import NAME_NOTE, ORDER_NOTE


def open_psa_text(
    model: Model, compiler: Compiler, first: Callable[[DataWriter], list[str]] = lambda _: []
) -> tuple[str, list[str]]:
    """Return the file's text, and what it does not keep. `first` gives lines to begin it with."""
    writer = _Writer(model, compiler)
    return writer.text(first), writer.losses


class _Writer:
    def __init__(self, model: Model, compiler: Compiler) -> None:
        self._model, self._compiler = model, compiler
        self.losses: list[str] = []
        members = (member for group in model.groups for member in group.members)
        self._identifiers = Identifiers([*model.components, *members, *model.houses])
        self._data = DataWriter()
        self._laws = event_laws(model)
        self._references: dict[Input, str] = {}  # to each input that the file has
        self._in_groups: set[Name] = set()

    def text(self, first: Callable[[DataWriter], list[str]]) -> str:
        model, opening = self._model, first(self._data)
        groups, events = self._group_lines(), [*self._event_lines(), *self._house_lines()]
        name = "top" if model.name is None else model.name
        ordered = model.components == natural_order(model.components)
        gates = self._gate_writer()
        tree = gates.gate_lines(name, {} if ordered else {ORDER_NOTE: model.components})
        data = [*events, *gates.house_lines(), *self._data.parameter_lines]
        if model.excluded != FALSE:
            self.losses.append("substitutions become gates")
        if self._data.rounded:
            self.losses.append("exact fractions are rounded")
        if self._data.has_histogram:
            self.losses.append(
                "a histogram follows the specification, which SCRAM reads with another mean"
            )
        if model.aliases or any(isinstance(gate.block, Network) for gate in model.formula.gates):
            self.losses.append("the network becomes gates, without its graph")
        inside = [
            *opening,
            *element_lines("define-fault-tree", f'name="{Identifiers().fresh(name)}"', tree),
            *groups,
            *element_lines("model-data", "", data),
        ]
        lines = element_lines("opsa-mef", "", inside)
        return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', *lines, ""])

    def _gate_writer(self) -> GateWriter:
        model = self._model
        kept = [leaf for leaf in model.leaves if leaf in self._references]
        formula, _ = expanded(
            model.logic, model.places, model.leaves, model.groups, model.excluded, kept=kept
        )
        inputs = enumerate((*model.components, *kept), 1)
        references = {node: self._references[x] for node, x in inputs if x in self._references}
        formula = _reaching_all(only_gates(formula, self._compiler), references)
        return GateWriter(dual_formula(formula), references, self._identifiers)

    def _group_lines(self) -> list[str]:
        identifiers, lines, ungrouped = Identifiers(), [], []
        for group in self._model.groups:
            name = group.name or "CCF"  # which its events are named after
            total = self._total_if_whole(group)
            if total is None or identifiers.fresh(name) != name:
                ungrouped.append(group.members)
                continue
            self._references |= {Member(m): f'<basic-event name="{m}"/>' for m in group.members}
            self._in_groups.update(group.members, group.events)
            try:
                lines += self._data.group_lines(group, name, total)
            except ModelError as error:
                raise ModelError(f"{group.title}: {error}; save it as .json") from None
        if ungrouped:
            self.losses.append(
                f"the common causes of {brief_list(ungrouped)} become plain events, not a group"
            )
        return lines

    def _total_if_whole(self, group: Group) -> Law | None:
        """Return the members' one total, if a group's definition has room for all there is to say.

        It has none for labels, for other identifiers, or for an event that is fixed or used alone.
        """
        model = self._model
        present = {name for name in (*group.members, *group.events) if name in model.places}
        leaves = [x for x in model.leaves if isinstance(x, Member) and x.name in group.causes]
        reached = {event for x in leaves for event in (x.name, *group.causes[x.name])}
        laws = [self._laws.get(name) for name in present]
        totals = {id(law.total): law.total for law in laws if isinstance(law, CauseLaw)}
        is_whole = (
            len(totals) == 1
            and all(isinstance(law, CauseLaw) for law in laws)
            and all(map(is_portable, group.members))
            and not any(leaf.fixed for leaf in leaves)
            and present == reached
            and not any(n in model.labels or model.places[n] + 1 in self._used for n in present)
        )
        return totals.popitem()[1] if is_whole else None

    @cached_property
    def _used(self) -> set[int]:
        return _used_nodes(self._model.logic)

    def _event_lines(self) -> list[str]:
        lines = []
        for name in self._model.components:
            checkpoint()
            if name in self._in_groups:
                continue
            try:
                law = [self._data.law(self._laws[name])] if name in self._laws else []
            except ModelError as error:
                raise ModelError(f"component {name!r}: {error}; save it as .json") from None
            lines += self._defined("basic-event", name, name, self._model.labels.get(name), law)
        return lines

    def _house_lines(self) -> list[str]:
        lines = []
        for name, house in self._model.houses.items():
            value = [f'<constant value="{str(house.occurs).lower()}"/>']
            lines += self._defined("house-event", house, name, house.label, value)
        return lines

    def _defined(
        self, kind: str, event: Input, name: Name, label: str | None, body: list[str]
    ) -> list[str]:
        portable = is_portable(name)
        identifier = str(name) if portable else self._identifiers.fresh(name)
        self._references[event] = f'<{kind} name="{identifier}"/>'
        inside = [*annotation_lines(label, {} if portable else {NAME_NOTE: name}), *body]
        return element_lines(f"define-{kind}", f'name="{identifier}"', inside)


def _used_nodes(formula: Formula) -> set[int]:
    return {formula.top >> 1, *(arg >> 1 for gate in formula.gates for arg in gate.args)}


def _reaching_all(formula: Formula, nodes: Iterable[int]) -> Formula:
    """Hang unused inputs below a gate that never fails, since a tree has only what it uses."""
    used = _used_nodes(formula)
    unused = [2 * node for node in nodes if node not in used]
    if not unused:
        return formula
    idle = variable(formula.n + len(formula.gates))
    gates = Gate(Op.OR, (TRUE, *unused), name="irrelevant"), Gate(Op.AND, (formula.top, idle))
    return replace(formula, gates=(*formula.gates, *gates), top=idle + 2)
