"""Tables of component data: a row gives a probability, or the parameters of a lifetime."""

import os
from collections.abc import Collection, Container, Iterator, Sequence, Set
from dataclasses import replace
from typing import Any

from .._base.errors import ModelError, naming
from .._base.limits import checkpoint, limited
from .._base.names import Name, brief_list, suggestion
from .._base.provenance import merged, recording, warn
from .._distributions.laws import Law
from .._model.data import event_laws, with_laws
from .._model.model import Model
from .law_columns import (
    CHOICES,
    DATA,
    KINDS,
    LABEL_FALLBACKS,
    LAW_COLUMNS,
    UNLISTED_LAWS,
    filled_columns,
    matches_listed_q,
    read_law,
    warn_of_a_small_p,
)
from .tables.finding import (
    fill,
    find_tables,
    mention_other_sheets,
    name_columns,
    no_header,
    read_sheets,
)
from .tables.headings import Layout, plain, word_and_unit
from .tables.rows import Row, Table
from .tables.sheets import Sheet, frame_sheet
from .text import as_typed, shown

FOR_COMPONENT = (
    *("component name", "basic event", "event", "event name", "name", "component id", "event id"),
    *("edge", "link", "item", "part", "tag", "tag no", "tag number", "equipment", "device"),
    *("element", "asset", "id", "node", "index"),
)


def _has_data(known: Set[str]) -> bool:
    return ("component" in known or known >= {"from", "to"}) and not known.isdisjoint(DATA)


def _unheaded_names(header: Sequence[str], known: Set[str]) -> dict[int, str]:
    """pandas writes the names under an empty heading."""
    return {} if header[0] or "component" in known else {0: "component"}


_COLUMNS = {"component": (), "from": (), "to": ("target",), **LAW_COLUMNS}
_FALLBACKS = {**dict.fromkeys(FOR_COMPONENT, "component"), **LABEL_FALLBACKS, "source": "from"}
DATA_TABLE = Layout(_COLUMNS, _has_data, KINDS, _FALLBACKS, guess=_unheaded_names)
_NAMES_ALONE = replace(DATA_TABLE, enough=lambda known: "component" in known, guess=None)
_NO_DATA = f"no column holds data; p is for working and q for failed: give {CHOICES}"


def apply_table(model: Model, table: Any) -> Model:
    """Return `model` with the data of a file or a DataFrame laid over its own."""
    return apply_table_to_all([model], table)[0]


@limited
def apply_table_to_all(models: Sequence[Model], table: Any) -> list[Model]:
    """Lay one table over several models. Each row must name a component of at least one."""
    with recording() as entries:
        models = _applied(models, table)
    return [replace(model, provenance=merged(model.provenance, entries)) for model in models]


def _applied(models: Sequence[Model], table: Any) -> list[Model]:
    if isinstance(table, str | bytes | os.PathLike):
        source, sheets = shown(os.fsdecode(table)), read_sheets(os.fsdecode(table))
        tables = find_tables(sheets, DATA_TABLE)
    elif hasattr(table, "itertuples"):
        sheets = [frame_sheet(table)]
        source, tables = sheets[0].source, [_frame_table(sheets[0])]
    elif hasattr(table, "to_pandas"):
        return _applied(models, table.to_pandas())
    else:
        raise ModelError(
            f"a table must be a file's path or a DataFrame, not {type(table).__name__}"
        )
    if not tables:
        for found in find_tables(sheets, _NAMES_ALONE):
            raise found.error(_NO_DATA)
        raise no_header(sheets, source, f"it must name the column component, and {CHOICES}")
    if not any(found.rows for found in tables):
        raise tables[0].error("the table has no rows")
    return _Data(models).read(sheets, tables, source)


def with_data_sheets(model: Model, sheets: Sequence[Sheet], nodes: Collection[str]) -> Model:
    """Return a network with the data from the other sheets of its workbook."""
    if not sheets:
        return model
    data = _Data([model], nodes)
    return data.read(sheets, find_tables(sheets, DATA_TABLE), sheets[0].source, own=True)[0]


def _frame_table(sheet: Sheet) -> Table:
    table = Table(sheet, DATA_TABLE, 0, sheet.lines[0][1])
    name_columns(table)
    if table.columns.keys().isdisjoint(DATA):
        raise table.error(_NO_DATA)
    if table.columns.keys() >= {"from", "to"} and table.header[0] == "index":
        table.columns = {key: place for key, place in table.columns.items() if place}
    elif not _has_data(table.columns.keys()):
        table.columns["component"] = 0
    fill(table, iter(sheet.lines[1:]), "")
    return table


def choose_names(table: Table, key: str, names: Container[str]) -> bool:
    """Of columns such as `tag` and `name`, give `key` one that holds `names`, if any does."""

    def cells(place: int) -> list[str]:
        return ["".join(row.cells[place : place + 1]) for row in table.rows]

    if key not in table.columns:
        return False
    words = set(map(plain, FOR_COMPONENT))
    others = [
        place
        for place, heading in enumerate(table.header)
        if word_and_unit(heading)[0] in words and not all(map(str.isdigit, cells(place)))
    ]
    for place in (table.columns[key], *others):
        if any(cell in names for cell in cells(place)):
            if place != table.columns[key] and plain(table.heading(key)) == "name":
                table.columns.setdefault("label", table.columns[key])
            table.columns[key] = place
            return True
    return False


class _Data:
    """Gathers the laws and labels that rows give to the components of some models."""

    def __init__(self, models: Sequence[Model], nodes: Collection[str] = ()) -> None:
        self._models, self._nodes = models, nodes
        self._spellings: dict[str, set[Name]] = {}  # the components that each text could mean
        for model in models:
            for name, place in model.places.items():
                for text in _texts(name):
                    self._spellings.setdefault(text, set()).add(model.components[place])
        self._laws: dict[Name, Law] = {}
        self._labels: dict[Name, str] = {}
        self._rows: dict[Name, Row] = {}
        self._present: dict[Name, Law] | None = None

    def read(
        self, sheets: Sequence[Sheet], tables: list[Table], source: str, own: bool = False
    ) -> list[Model]:
        for table in tables:
            found = choose_names(table, "component", self._spellings)
            if not found and table.columns.keys() >= {"from", "to"}:
                table.columns.pop("component", None)
            for row in table.rows:
                checkpoint()
                self._read_row(row)
            warn_of_a_small_p(table)
            table.finish(tuple(map(plain, FOR_COMPONENT)))
        mention_other_sheets(sheets, tables, {*self._spellings, *self._nodes})
        for name, law in self._laws.items() if own else ():
            if self._models[0].laws.get(name, law) != law:
                raise self._rows[name].error(f"{name!r} has other data in the list of edges")
        with naming(source):
            return list(map(self._laid_over, self._models))

    def _laid_over(self, model: Model) -> Model:
        laws = {name: law for name, law in self._laws.items() if name in model.places}
        for group in model.groups:  # rows that only repeat the members' data set no new total
            if group.is_unchanged_by(laws, model.laws):
                for member in group.members:
                    laws.pop(member, None)
        labels = {name: label for name, label in self._labels.items() if name in model.places}
        return replace(with_laws(model, laws), labels={**model.labels, **labels})

    def _read_row(self, row: Row) -> None:
        text = row.text("component")
        if not text and row.text("from") and row.text("to"):
            text = f"({row.text('from')}, {row.text('to')})"
        filled = filled_columns(row)
        if text not in self._spellings and row.is_total("component"):
            return
        if text not in self._spellings and row.is_lone and not filled:
            warn(f"{row.place()}: {''.join(row.cells)!r:.60} is no component, and was left out")
        elif text not in self._spellings and text in self._nodes:
            problem = (
                f'node {text!r} has data, but never fails; see failing="both" (--failing both)'
            )
            row.warn_once("node", problem)
        elif text in self._spellings or filled or not self._is_gate(text):
            name = self._component(row, text)
            if (first := self._rows.setdefault(name, row)) is not row:
                where = first.place().removeprefix(f"{row.table.sheet.source}, ")
                raise row.error(f"component {name!r} was already given on {where}")
            if label := row.label():
                self._labels[name] = label
            if row.text("law").casefold() in UNLISTED_LAWS and {*filled} <= {"q"}:
                self._check_unchanged(row, name)
            else:
                self._laws[name] = read_law(row, f"component {name!r}", filled)

    def _is_gate(self, text: str) -> bool:
        return any(text in model.gates for model in self._models)

    def _component(self, row: Row, text: str) -> Name:
        if not text:
            raise row.error("this row names no component", "component")
        if text not in self._spellings:
            hint = suggestion(text, self._spellings)
            raise row.error(f"the system has no component {text!r}{hint}", "component")
        if len(names := self._spellings[text]) > 1:
            problem = f"{text!r} could be any of {brief_list(sorted(names, key=repr))}"
            raise row.error(problem, "component")
        return next(iter(names))

    def _check_unchanged(self, row: Row, name: Name) -> None:
        """A listing only names a law that has no columns, so the component must still have it."""
        if self._present is None:
            pairs = (pair for m in self._models for pair in {**event_laws(m), **m.laws}.items())
            self._present = dict(pairs)
        if plain(row.text("law")) == "commoncause" and name not in self._models[0].laws:
            return
        law = self._present.get(name)
        if law is None or (row.has_value("q") and not matches_listed_q(row, law, repr(name))):
            raise row.error(
                f"a table cannot hold the {row.text('law')} of component {name!r}, and the system "
                "does not have it; to use q, make the law 'fixed'"
            )


def _texts(name: Name) -> Iterator[str]:
    yield as_typed(str(name)).strip()
    if isinstance(name, tuple):
        parts = [as_typed(str(part)) for part in name]
        yield from (f"({', '.join(parts)})", f"({','.join(parts)})")
        yield from (dash.join(parts) for dash in ("-", " - ", "–", " – "))
