"""From a model to the rows of a fault tree's table."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from .._base.errors import ModelError
from .._base.limits import checkpoint
from .._base.names import Name, brief_list, natural_order
from .._distributions.laws import Law
from .._model.common_cause import CauseLaw, Group
from .._model.data import event_laws
from .._model.expansion import expanded
from .._model.formula import FALSE, TRUE, Formula, Gate, Op, dual_formula
from .._model.leaves import House, Leaf, Member
from .._model.model import Model
from .._model.network import Network
from .law_columns import DATA, law_cells
from .open_psa.lowering import Compiler, only_gates
from .sheet_writer import Header
from .text import as_typed
from .words import OPENING_QUOTES, bare_name

_LETTERS_IN_A_CELL = 30_000  # a longer list of inputs goes on in the next column
_TYPES = {Op.AND: "and", Op.OR: "or", Op.XOR: "xor"}
_OPTIONAL = (*DATA, "state", "ccf group", "ccf beta", "component order")


def tree_rows(model: Model, compiler: Compiler) -> tuple[list[Any], list[str]]:
    """Return the table's rows, from the top down, and what they do not keep."""
    writer = _Writer(model)
    records = writer.records(compiler)
    width = max(len(record.get("inputs", ())) for record in records)
    columns = ["label", *(key for key in _OPTIONAL if any(key in record for record in records))]
    rows: list[Any] = [Header(["name", "type", *["inputs"] * width, *columns])]
    for record in records:
        inputs = [*record.get("inputs", ()), *[None] * width][:width]
        rows.append([record["name"], record["type"], *inputs, *map(record.get, columns)])
    return rows, list(writer.losses)


class _Writer:
    def __init__(self, model: Model) -> None:
        self._model = model
        self.losses: dict[str, None] = {}
        self._groups = [group for group in model.groups if _fits_columns(group, model)]
        self._taken: set[str] = set()
        self._gates: list[dict[str, Any]] = []
        self._houses: list[dict[str, Any]] = []
        self._names: dict[int, str] = {}  # of each literal that has a row
        self._wanted = {str(name) for name in (*model.components, *model.gates, *model.houses)}
        self._count = 0

    def records(self, compiler: Compiler) -> list[dict[str, Any]]:
        model = self._model
        grouped = {member for group in self._groups for member in group.members}
        kept: list[Leaf] = [x for x in model.leaves if isinstance(x, House) or x.name in grouped]
        formula, _ = expanded(
            model.logic, model.places, model.leaves, model.groups, model.excluded, kept=kept
        )
        formula = dual_formula(only_gates(formula, compiler))
        events = self._events(formula)
        for node, leaf in enumerate(kept, len(model.components) + 1):
            if isinstance(leaf, Member):
                self._names[2 * node] = self._names[2 * model.places[leaf.name] + 2]
            else:
                self._names[2 * node] = self._house(self._own(leaf.name), leaf.occurs, leaf.label)
        for node, gate in enumerate(formula.gates, formula.n + 1):
            checkpoint()
            name = gate.name or (model.name or "top" if 2 * node == formula.top else None)
            self._names[2 * node] = self._gate(gate, name)
        top = formula.gate_of(formula.top)
        if top is None or formula.top & 1 or (top.name and model.name not in (None, top.name)):
            self._gate(Gate(Op.OR, (formula.top,)), model.name or "top")
        if ungrouped := [group.members for group in model.groups if group not in self._groups]:
            self.losses[f"the common causes of {brief_list(ungrouped)} become plain events"] = None
        if model.excluded != FALSE:
            self.losses["substitutions become gates"] = None
        if any(isinstance(gate.block, Network) for gate in model.logic.gates):
            self.losses["the network becomes gates, without its graph"] = None
        return [*reversed(self._gates), *events, *self._houses]

    def _events(self, formula: Formula) -> list[dict[str, Any]]:
        model, laws = self._model, event_laws(self._model)
        groups = {member: group for group in self._groups for member in group.members}
        common = {event for group in self._groups for event in group.events}
        used = {formula.top >> 1, *(arg >> 1 for gate in formula.gates for arg in gate.args)}
        ordered = model.components == natural_order(model.components)
        ordered &= not any(isinstance(name, tuple) for name in model.components)
        records: list[dict[str, Any]] = []
        for node, name in enumerate(model.components, 1):
            checkpoint()
            if name in common:
                continue
            self._names[2 * node] = text = self._own(name)
            records.append({"name": text, "type": "basic", "label": model.labels.get(name)})
            record = records[-1]
            if group := groups.get(name):
                beta = self._number(group.factors[0])
                record |= {
                    "ccf group": group.name or f"CCF {self._groups.index(group) + 1}",
                    "ccf beta": beta,
                }
            if (law := (model.laws if group else laws).get(name)) is not None:
                record |= self._cells(name, law)
            ordered &= node in used or name in groups
        if not ordered:  # which also keeps the components that no gate uses
            for place, record in enumerate(records, 1):
                record["component order"] = place
        return records

    def _cells(self, name: Name, law: Law) -> dict[str, Any]:
        if isinstance(law, CauseLaw) and not law.timed:
            listed = "fixed", {"q": law.at(None)[1]}
        elif (found := law_cells(law)) is not None:
            listed = found
        else:
            raise ModelError(f"a table has no columns for the law of {name!r}; save it as .json")
        if law.uncertain:
            self.losses["uncertain values become their means"] = None
        return {key: self._number(value) for key, value in listed[1].items()}

    def _number(self, value: Any) -> float:
        if getattr(value, "ndim", 0) or not hasattr(value, "__float__"):
            raise ModelError("a table's cell holds only one number; save it as .json")
        if float(value) != value:
            self.losses["exact fractions are rounded"] = None
        return float(value)

    def _gate(self, gate: Gate, name: str | None) -> str:
        args, n = gate.args, len(gate.args)
        k = {Op.AND: n, Op.ATLEAST: gate.k}.get(gate.op, 1)
        kind = _TYPES.get(gate.op, f"at least {k}")  # a spreadsheet would make 2/3 a date
        if not 0 < k <= n:
            kind, args = ("or", (TRUE, *args)) if k <= 0 else ("and", (FALSE, *args))
        elif n == 1 and args[0] & 1 and args[0] > TRUE:
            kind, args = "not", (args[0] ^ 1,)
        inputs = list(_in_cells(map(self._reference, args)))
        text = self._fresh(name)
        self._gates.append({"name": text, "type": kind, "inputs": inputs, "label": gate.label})
        return text

    def _reference(self, literal: int) -> str:
        if literal not in self._names:
            if literal <= TRUE:
                name = self._fresh("always" if literal else "never")
                self._names[literal] = self._house(name, bool(literal), None)
            else:
                self._names[literal] = self._gate(Gate(Op.OR, (literal,)), None)
        return self._names[literal]

    def _house(self, text: str, occurs: bool, label: str | None) -> str:
        self._houses.append({"name": text, "type": "house", "label": label, "state": occurs})
        return text

    def _own(self, name: Name) -> str:
        """Return the text of an event's name."""
        if isinstance(name, tuple) or (isinstance(name, int) and bare_name(str(name)) != name):
            self.losses[f"a name that is a {type(name).__name__} becomes text"] = None
            name = "-".join(map(str, name)) if isinstance(name, tuple) else str(name)
        if (text := _written(name)) in self._taken:
            raise ModelError(f"two events would both be named {text}; save it as .json")
        self._taken.add(text)
        return text

    def _fresh(self, name: str | None) -> str:
        """Return the text of a gate's name, or of a new one if it has none or that is taken."""
        while name is None or _written(name) in self._taken:
            self._count += 1
            name = None if (new := f"G{self._count}") in self._wanted else new
        return self._own(name)


def _fits_columns(group: Group, model: Model) -> bool:
    """Whether a group is of the beta model, with every member and event still in the logic."""
    members = {Member(name) for name in group.members}
    leaves = {x for x in model.leaves if isinstance(x, Member) and x.name in group.members}
    own = {2 * model.places.get(name, -2) + 2 for name in (*group.members, *group.events)}
    used = {model.logic.top & ~1, *(arg & ~1 for gate in model.logic.gates for arg in gate.args)}
    totals = [model.laws.get(name) for name in group.members]
    return (
        group.kind == "beta"
        and (group.name is None or sum(other.name == group.name for other in model.groups) == 1)
        and leaves == members
        and own.isdisjoint({-2, *used})
        and all(total == totals[0] for total in totals)
        and not any(event in model.laws for event in group.events)
        and not (group.given or group.fixed)
        and group.total in (None, totals[0])
    )


def _written(name: Name) -> str:
    """Return a name, in quotes where a reader would take it for something else."""
    text = str(name)
    if as_typed(text) != text or not text.isprintable():
        raise ModelError(f"a table cannot keep the name {name!r}; save it as .json")
    odd = not text or text != text.strip() or text[0] in OPENING_QUOTES or re.search("[,;|]", text)
    if odd or bare_name(text) != name:
        return '"' + re.sub(r'(["\\])', r"\\\1", text) + '"'
    return text


def _in_cells(names: Iterable[str]) -> Iterator[str]:
    cell: list[str] = []
    letters = 0
    for name in names:
        if cell and letters + len(name) > _LETTERS_IN_A_CELL:
            yield ", ".join(cell)
            cell, letters = [], 0
        cell.append(name)
        letters += len(name) + 2
    yield ", ".join(cell)
