"""A fault tree as a table, with one row for each gate and event."""

import re
from collections.abc import Sequence, Set
from dataclasses import dataclass, field, replace
from typing import Any

from .._base.errors import ModelError, naming
from .._base.limits import checkpoint
from .._base.names import Name, brief_list, natural_key, suggestion
from .._base.provenance import warn
from .._distributions.laws import Law
from .._model.builder import Builder
from .._model.common_cause import Group
from .._model.editing import with_groups
from .._model.formula import Op
from .._model.leaves import House
from .._model.model import Model
from .contents import Contents
from .data_table import DATA_TABLE, FOR_COMPONENT, choose_names
from .fault_logic import add_fault_gate, in_order_of_use
from .law_columns import (
    KINDS,
    LABEL_FALLBACKS,
    LAW_COLUMNS,
    filled_columns,
    read_law,
    warn_of_a_small_p,
)
from .look_alikes import warn_of_look_alikes
from .tables.finding import find_tables, mention_other_sheets
from .tables.headings import Layout, plain
from .tables.rows import Row, Table
from .tables.sheets import Sheet
from .words import QUOTED, bare_name, unquoted

_COLUMNS = {
    "name": (),
    "type": ("kind", "node type", "event type"),
    "logic": ("gate type", "operator"),
    "inputs": (
        "input",
        "children",
        "child",
        "arguments",
        "args",
        *(f"input {i}" for i in range(1, 100)),
    ),
    "parent": ("parents", "parent gate", "parent id", "parent name", "input to", "feeds"),
    "k": ("vote", "min"),
    "state": ("occurs", "house state"),
    "component order": (),
    "ccf group": ("common cause group", "common cause"),
    "ccf beta": ("beta factor", "β factor"),
    **LAW_COLUMNS,
}
_FOR_NAME = ("id", "tag", "gate", "gate name", "gate/event", "component", *FOR_COMPONENT)


def _is_tree(known: Set[str]) -> bool:
    return "name" in known and bool(known & {"type", "logic"} and known & {"inputs", "parent"})


TREE = Layout(
    _COLUMNS,
    _is_tree,
    {**KINDS, "ccf beta": "share"},
    {
        **dict.fromkeys(_FOR_NAME, "name"),
        **LABEL_FALLBACKS,
        **dict.fromkeys(("beta", "β"), "ccf beta"),
        **dict.fromkeys(("probability", "prob"), "q"),  # in a fault tree, that of the event
    },
    spills="inputs",
)
_GATES = {"and": Op.AND, "or": Op.OR, "xor": Op.XOR, "nand": Op.AND, "nor": Op.OR, "not": Op.OR}
_GATES["inhibit"] = Op.AND  # of an input and its condition
_NEGATED = ("nand", "nor", "not")
_BY_COLUMN_K = ("atleast", "vote", "voting", "k/n", "koon", "kofn", "moon")
_EVENTS = ("", "basic", "be", "undeveloped", "component", "leaf", "conditioning", "conditional")
_VOTE = re.compile(r"(?:atleast|vote|vot)?([0-9]{1,9})(?:(/|oo|of|outof)([0-9]{1,9}))?")
_UNNAMED_GROUP = re.compile(r"CCF(?: [0-9]+)?")
_PIECE = re.compile(rf"\s*+(?:(?P<quoted>{QUOTED})|(?P<bare>[^,;|\n]+))")


@dataclass(eq=False)
class _Node:
    row: Row
    kind: str  # a plain word; "" for a basic event
    label: str | None
    law: Law | None = None
    inputs: list[Name] = field(default_factory=list)
    children: list[Name] = field(default_factory=list)  # those that name it as their parent

    @property
    def is_gate(self) -> bool:
        return self.kind not in ("", "house")


def read_tree(sheets: Sequence[Sheet], tables: list[Table], source: str) -> Contents:
    """Read the `tables` of a tree, with the data in any other sheets of their workbook."""
    reader = _Reader(source)
    for table in tables:
        _join_types(table)
    rows = [row for table in tables for row in table.rows]
    if not rows:
        raise tables[0].error("the table has no rows")
    mentioned = {word for row in rows for word in _mentioned(row)}
    for table in tables:
        choose_names(table, "name", mentioned)
    rows = [
        row
        for row in rows
        if row.text("type")
        or row.text("parent")
        or row.text("name") in mentioned
        or not row.is_total("name")
    ]
    for row in rows:
        reader.define(row)
    for row in rows:
        reader.link(row)
    others = [sheet for sheet in sheets if all(sheet is not table.sheet for table in tables)]
    data = find_tables(others, DATA_TABLE)
    for table in data:
        choose_names(table, "component", set(map(str, reader.nodes)))
        for row in table.rows:
            reader.add_data(row)
    for table in (*tables, *data):
        warn_of_a_small_p(table)
        table.finish(("level", "page", "type", *map(plain, _FOR_NAME)))
    mention_other_sheets(others, data, set(map(str, reader.nodes)))
    return reader.contents()


def _join_types(table: Table) -> None:
    """Make one column of `type` and `logic`, where the first may just say that a row is a gate."""
    if "logic" not in table.columns:
        return
    place = table.columns.setdefault("type", table.columns["logic"])
    for row in table.rows:
        if row.has_value("logic") and plain(row.text("logic")) != plain(row.text("type")):
            if _kind(row.text("type")) not in ("", "top", "intermediate"):
                raise row.error(f"this row is both {row.text('type')!r} and {row.text('logic')!r}")
            row.cells += [""] * (place + 1 - len(row.cells))
            row.cells[place] = row.text("logic")


def _kind(text: str) -> str:
    return re.sub("gate|event", "", plain(text))


def _mentioned(row: Row) -> list[str]:
    texts = [row.text("inputs"), row.text("parent")]
    return [piece[0].strip() for text in texts for piece in _PIECE.finditer(text)]


def _name(text: str) -> Name:
    return unquoted(text) if re.fullmatch(QUOTED, text) else bare_name(str(text))


class _Reader:
    def __init__(self, source: str) -> None:
        self._source = source
        self.nodes: dict[Name, _Node] = {}
        self._order: dict[Name, int] = {}

    def define(self, row: Row) -> None:
        checkpoint()
        if not row.text("name"):
            if row.is_lone and not any(map(row.text, ("type", "inputs", "parent"))):
                return warn(f"{row.place()}: {''.join(row.cells)!r:.60} was left out")
            raise row.error("this row has no name", "name")
        name, kind = _name(row.text("name")), _kind(row.text("type"))
        if not kind and plain(row.text("type")) == "gate":
            raise row.error(f"gate {name!r} needs a type such as and, or or 2/3", "type")
        kind = "" if kind in _EVENTS else kind
        node = self.nodes.setdefault(name, _Node(row, kind, row.label()))
        # In a list of parents, an event that several gates share may have a row under each.
        if node.row is not row and (not row.text("parent") or kind not in ("", node.kind)):
            raise row.error(f"{name!r} is defined twice; also in {node.row.place()}", "name")
        if row.has_value("component order"):
            self._order[name] = _whole_number(row, "component order")
        for column, fits in (("state", node.kind == "house"), ("k", node.is_gate)):
            if not fits and row.has_value(column):
                owner = "house event" if column == "state" else "gate"
                heading = row.table.heading(column)
                row.warn_once(column, f"{heading!r} of {name!r} was left out: it is no {owner}")
        for column in filter(row.has_value, ("k", "ccf group", "ccf beta")):
            if row.text(column) != node.row.text(column):
                raise row.error(f"give the {column} of {name!r} in its first row", column)
        if node.kind != "house":
            self._keep_law(name, node, row)
        elif node.row is not row and any(map(row.has_value, ("state", "p", "q"))):
            raise row.error(f"give the state of {name!r} only in its first row")
        return None

    def add_data(self, row: Row) -> None:
        checkpoint()
        name = _name(row.text("component"))
        if (node := self.nodes.get(name)) is None or node.kind == "house":
            row.warn_once("unknown", f"{name!r} is no basic event of the tree, and was left out")
        else:
            node.label = node.label or row.label()
            self._keep_law(name, node, row)

    def _keep_law(self, name: Name, node: _Node, row: Row) -> None:
        if not (filled := filled_columns(row)):
            return
        if node.is_gate:
            row.warn_once("gate", f"{filled[0]} of gate {name!r} was left out: its inputs decide")
            return
        law = read_law(row, f"event {name!r}", filled)
        if node.law not in (None, law):
            raise row.error(f"event {name!r} has other data in {node.row.place()}")
        node.law = law

    def link(self, row: Row) -> None:
        checkpoint()
        if not row.text("name"):
            return
        name, table = _name(row.text("name")), row.table
        places = [table.columns["inputs"], *table.spilled] if "inputs" in table.columns else []
        inputs = [other for place in places for other in self._listed(row, place)]
        node = self.nodes[name]
        if inputs and not node.is_gate:
            raise row.error(f"{name!r} has inputs, so it needs a type such as and or or", "type")
        if inputs and node.inputs not in ([], inputs):
            raise row.error(f"gate {name!r} has other inputs in {node.row.place()}", "inputs")
        node.inputs = inputs or node.inputs
        for parent in self._listed(row, table.columns.get("parent", len(row.cells))):
            if not self.nodes[parent].is_gate:
                raise row.error(f"the parent {parent!r} of {name!r} is not a gate", "parent")
            self.nodes[parent].children.append(name)

    def _listed(self, row: Row, place: int) -> list[Name]:
        """Return the names in a cell. Spaces separate them only where that is all they can do."""
        text = row.cell(place)
        if text and _name(text) in self.nodes:
            return [_name(text)]
        if text.casefold() in ("-", "–", "—", "none", "n/a"):
            return []
        names: list[Name] = []
        for piece in _PIECE.finditer(text):
            name = _name(piece[0].strip())
            words = (
                []
                if piece["quoted"]
                else [_name(w) for w in re.findall(rf"{QUOTED}|\S+", piece[0])]
            )
            if name in self.nodes:
                names.append(name)
            elif words and all(word in self.nodes for word in words):
                names += words
            else:
                if any(word in self.nodes for word in words):
                    name = next(word for word in words if word not in self.nodes)
                where = row.table.sheet.place(row.line, place)
                raise ModelError(f"{where}: {name!r} has no row{suggestion(name, self.nodes)}")
        return names

    def contents(self) -> Contents:
        uses = {name: _inputs(name, node) for name, node in self.nodes.items() if node.is_gate}
        if not uses:
            raise ModelError(f"{self._source}: no row is a gate")
        builder, literals = Builder(), dict[Name, int]()
        for name, node in self.nodes.items():
            if node.kind == "house":
                literals[name] = builder.component(
                    House(str(name), _occurs(name, node.row), node.label)
                )
            elif not node.is_gate:
                literals[name] = builder.component(name)
        for name in in_order_of_use(uses, lambda name, text: self.nodes[name].row.error(text)):
            node, args = self.nodes[name], [literals[other] for other in uses[name]]
            literals[name] = _gate(builder, name, node, args)
        used = set[Name]().union(*uses.values())
        wanted = {*used, *uses, *self._order}
        if unused := [name for name in self.nodes if name not in wanted]:
            warn(f"{self._source}: no gate uses {brief_list(unused)}")
        for name, node in self.nodes.items():
            if node.kind and isinstance(name, int) and str(name) in self.nodes:
                raise node.row.error(f"{name} is also defined in quotes", "name")
        gates, groups = {str(name): name for name in uses}, _groups(self.nodes, self._source)
        tops = [str(name) for name in uses if name not in used]

        def model(top: str) -> Model:
            bare = builder.model(literals[gates[top]])
            if self._order and tops == [top]:
                listed = [name for name in self._order if not self.nodes[name].kind]
                names = sorted({*bare.components, *listed}, key=self._place_in_order)
                bare = builder.model(literals[gates[top]], tuple(names))
            nodes = [(name, self.nodes[name]) for name in bare.components]
            laws = {name: node.law for name, node in nodes if node.law}
            labels = {name: node.label for name, node in nodes if node.label}
            with naming(self._source):
                return with_groups(replace(bare, laws=laws, labels=labels, name=top), groups)

        return Contents(tops, gates, model)

    def _place_in_order(self, name: Name) -> tuple[Any, ...]:
        return name not in self._order, self._order.get(name, 0), natural_key(name)


def _groups(nodes: dict[Name, _Node], source: str) -> list[Group]:
    """Return the common-cause groups. `CCF`, perhaps with a number, is a group with no name."""
    members: dict[str, list[Name]] = {}
    for name, node in nodes.items():
        row = node.row
        if row.has_value("ccf group") and not node.kind:
            members.setdefault(str(row.text("ccf group")), []).append(name)
        elif row.has_value("ccf group") or (row.has_value("ccf beta") and row.exact("ccf beta")):
            raise row.error("a beta needs a ccf group, whose members are basic events")
    warn_of_look_alikes(members, source, "common-cause groups")
    groups = []
    for title, names in members.items():
        rows = [nodes[name].row for name in names]
        betas = {row.exact("ccf beta") for row in rows if row.has_value("ccf beta")}
        if len(betas) != 1:
            raise rows[0].error(f"the group {title!r} needs one ccf beta, but has {len(betas)}")
        own = None if _UNNAMED_GROUP.fullmatch(title) else title
        with naming(rows[0].place()):
            groups.append(Group(tuple(names), "beta", (float(betas.pop()),), own))
    return groups


def _inputs(name: Name, node: _Node) -> list[Name]:
    """Return a gate's inputs, from its own row or from those of its children."""
    if node.inputs and (extra := {*node.children} - {*node.inputs}):
        problem = f"{brief_list(extra)} has the parent {name!r}, but is not among its inputs"
        raise node.row.error(problem, "inputs")
    inputs = node.inputs or list(dict.fromkeys(node.children))
    if not inputs:
        raise node.row.error(f"gate {name!r} has no inputs, or {node.kind!r} is no known type")
    if len({*inputs}) < len(inputs) and node.kind not in ("and", "or"):
        warn(f"{node.row.place()}: gate {name!r} lists an input twice, so it counts twice")
    return inputs


def _gate(builder: Builder, name: Name, node: _Node, args: list[int]) -> int:
    row, kind = node.row, node.kind
    if kind == "not" and len(args) > 1:
        raise row.error(f"gate {name!r} is not, but has {len(args)} inputs", "inputs")
    op, k = (_GATES[kind], 0) if kind in _GATES else (Op.ATLEAST, _vote(name, node, len(args)))
    if row.has_value("k") and _whole_number(row, "k") != (k or (len(args) if op is Op.AND else 1)):
        raise row.error(f"k does not fit the type {row.text('type')!r} of gate {name!r}", "k")
    if kind in _NEGATED:
        inner = args[0] if kind == "not" else add_fault_gate(builder, op, args)
        op, args = Op.OR, [inner ^ 1]
    return add_fault_gate(builder, op, args, k, str(name), node.label)


def _vote(name: Name, node: _Node, n: int) -> int:
    row, written = node.row, node.row.text("type")
    if node.kind in _BY_COLUMN_K and row.has_value("k"):
        k = _whole_number(row, "k")
    elif (vote := _VOTE.fullmatch(node.kind)) and not re.search(
        r"^[0-9]+$|[0-9][.-][0-9]", written
    ):
        k = int(vote[1])
        if int(vote[3] or n) != n:
            raise row.error(f"gate {name!r} is {written}, but has {n} inputs", "type")
        if vote[2] == "oo" and 2 * k != n + 1 and 0 < k <= n:
            warn(
                f"{row.place('type')}: gate {name!r} is read as failing once {k} of its {n} inputs "
                f"fail; if {written} means that {k} must work, as in IEC 61508, write "
                f"{n - k + 1}/{n}, and otherwise {k}/{n}"
            )
    else:
        known = "and, or, not, xor, a vote such as 2/3, basic or house"
        raise row.error(f"{name!r} has the type {written!r}, not {known}", "type")
    if not 0 < k <= n:
        raise row.error(f"gate {name!r} needs {k} of {n} inputs, so it is a constant", "type")
    return k


def _whole_number(row: Row, column: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}(?:[.,]0)?", text := row.text(column)):
        raise row.error(f"{column} is {text!r:.60}, not a whole number", column)
    return int(re.split("[.,]", text)[0])


def _occurs(name: Name, row: Row) -> bool:
    """Return the state of a house event, from `state` or else from a q or p of 0 or 1."""
    said = {row.answer("state")} if row.has_value("state") else set()
    for column in filled_columns(row):
        if column in ("p", "q") and row.text(column).isalpha():
            said.add(row.answer(column) == (column == "q"))
        elif column in ("p", "q") and row.exact(column) in (0, 1):
            said.add(bool(row.exact(column)) == (column == "q"))
        else:
            raise row.error(f"house event {name!r} takes only a q of 0 or 1", column)
    if len(said) > 1:
        raise row.error(f"house event {name!r} is said both to occur and not to")
    if not said:
        warn(f"{row.place()}: house event {name!r} has no state, so it is taken not to occur")
    return True in said
