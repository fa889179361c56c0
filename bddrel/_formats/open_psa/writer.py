"""From a model to an Open-PSA file of one fault tree."""

from dataclasses import replace

from ..._base.errors import ModelError
from ..._base.limits import checkpoint
from ..._base.names import Name, brief_list, natural_order
from ..._model.data import event_laws
from ..._model.formula import TRUE, Formula, Gate, Op, dual_formula, variable
from ..._model.model import Model
from ..._model.network import Network
from .data_writer import Causes, DataWriter
from .gate_writer import GateWriter
from .lowering import Compiler, only_gates
from .markup import Identifiers, annotation_lines, element_lines, is_portable
from .notes import NAME_NOTE, ORDER_NOTE


def open_psa_text(model: Model, compiler: Compiler) -> tuple[str, list[str]]:
    """Return the file's text, and what it does not keep."""
    writer = _Writer(model, _reaching_all(only_gates(model.formula, compiler)))
    return writer.text(), writer.losses


class _Writer:
    def __init__(self, model: Model, formula: Formula) -> None:
        self._model, self._formula = model, formula
        self.losses: list[str] = []
        members = (member for group in model.groups for member in group.members)
        self._identifiers = Identifiers([*model.components, *members])
        self._data = DataWriter()
        self._events: dict[int, str] = {}  # the identifier of each node that is a basic event
        self._in_groups: set[Name] = set()

    def text(self) -> str:
        model = self._model
        groups, events = self._group_lines(), self._event_lines()
        name = "top" if model.name is None else model.name
        ordered = model.components == natural_order(model.components)
        gates = GateWriter(dual_formula(self._formula), self._events, self._identifiers)
        tree = gates.gate_lines(name, {} if ordered else {ORDER_NOTE: model.components})
        data = [*events, *gates.house_lines(), *self._data.parameter_lines]
        if self._data.rounded:
            self.losses.append("exact fractions are rounded")
        if self._data.has_histogram:
            self.losses.append(
                "a histogram follows the specification, which SCRAM reads with another mean"
            )
        if model.aliases or any(isinstance(gate.block, Network) for gate in model.formula.gates):
            self.losses.append("the network becomes gates, without its graph")
        inside = [
            *element_lines("define-fault-tree", f'name="{Identifiers().fresh(name)}"', tree),
            *groups,
            *element_lines("model-data", "", data),
        ]
        lines = element_lines("opsa-mef", "", inside)
        return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', *lines, ""])

    def _group_lines(self) -> list[str]:
        if not self._model.groups:
            return []
        causes, identifiers = Causes(self._model, self._formula), Identifiers()
        lines, written_out = [], []
        for group in self._model.groups:
            name = group.name or "CCF"  # which its events are named after
            found = causes.member_gates(group)
            if found is None or identifiers.fresh(name) != name:
                written_out.append(group.members)
                continue
            self._events.update({node: str(member) for node, member in found[0].items()})
            self._in_groups.update(group.members, group.events)
            try:
                lines += self._data.group_lines(group, name, found[1])
            except ModelError as error:
                raise ModelError(f"{group.title}: {error}; save it as .json") from None
        if written_out:
            self.losses.append(
                f"the common causes of {brief_list(written_out)} become plain events, not a group"
            )
        return lines

    def _event_lines(self) -> list[str]:
        laws, lines = event_laws(self._model), []
        for node, name in enumerate(self._model.components, 1):
            checkpoint()
            if name in self._in_groups:
                continue
            portable = is_portable(name)
            self._events[node] = str(name) if portable else self._identifiers.fresh(name)
            label = self._model.labels.get(name)
            inside = annotation_lines(label, {} if portable else {NAME_NOTE: name})
            try:
                inside += [self._data.law(laws[name])] if name in laws else []
            except ModelError as error:
                raise ModelError(f"component {name!r}: {error}; save it as .json") from None
            lines += element_lines("define-basic-event", f'name="{self._events[node]}"', inside)
        return lines


def _reaching_all(formula: Formula) -> Formula:
    """Hang unused components below a gate that never fails, since a tree has only what it uses."""
    used = {formula.top >> 1, *(arg >> 1 for gate in formula.gates for arg in gate.args)}
    unused = [variable(place) for place in range(formula.n) if place + 1 not in used]
    if not unused:
        return formula
    idle = variable(formula.n + len(formula.gates))
    gates = Gate(Op.OR, (TRUE, *unused), name="irrelevant"), Gate(Op.AND, (formula.top, idle))
    return replace(formula, gates=(*formula.gates, *gates), top=idle + 2)
