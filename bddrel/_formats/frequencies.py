"""Tables of the frequencies of initiating events."""

import math
from typing import NamedTuple

from .._base.provenance import note
from .tables.finding import find_tables, mention_other_sheets, no_header, read_sheets
from .tables.headings import Layout
from .tables.rows import Row, squeezed
from .text import FilePath, narrowed, shown
from .units import Unit, find_unit, split_quantity

_LAYOUT = Layout(
    {"initiating event": ("initiator", "ie"), "frequency": ("freq", "frequencies")},
    lambda known: len(known) == 2,
    {"frequency": "rate"},
    {
        **dict.fromkeys(("event", "name", "event tree", "tree", "id"), "initiating event"),
        **dict.fromkeys(("mean frequency", "rate", "value", "mean"), "frequency"),
    },
)


class Frequency(NamedTuple):
    """A frequency, and where it stands."""

    value: float
    place: str


def read_frequencies(path: FilePath) -> tuple[dict[str, Frequency], str]:
    """Return each initiating event's frequency, and the unit that all share, if one is stated.

    Nothing is converted, since results are wanted in the same unit.
    """
    sheets = read_sheets(path)
    tables = find_tables(sheets, _LAYOUT)
    if not tables:
        raise no_header(sheets, shown(path), "it must name initiating_event and frequency")
    found: dict[str, Frequency] = {}
    units: list[str] = []
    for table in tables:
        for row in table.rows:
            if row.is_total("initiating event"):
                continue
            if not (name := row.text("initiating event")):
                raise row.error("this row names no initiating event", "initiating event")
            if name in found:
                raise row.error(f"{name!r} was already given, at {found[name].place}")
            number, own = split_quantity(narrowed(row.text("frequency")))
            if not 0 <= (value := float(row.exact("frequency", number))) < math.inf:
                raise row.error("a frequency must be finite, and 0 or more", "frequency")
            found[name] = Frequency(value, row.place())
            units = [*dict.fromkeys([*units, *_units(row, own)])]
            if len(units) > 1:
                both = " and ".join(unit or "without a unit" for unit in units)
                raise row.error(f"frequencies are {both}; give all in one unit")
        table.finish()
    if not found:
        raise tables[0].error("the table has no rows")
    mention_other_sheets(sheets, tables, found)
    if units[0]:
        note(f"{shown(path)}: frequencies are {units[0]}, and so are the results")
    return found, units[0]


def _units(row: Row, own: Unit | None) -> list[str]:
    table = row.table
    texts = [table.units.get("frequency", ""), *map(row.cell, table.unit_columns)]
    texts += [own.name] if own else []
    names = []
    for text in filter(squeezed, texts):
        if (unit := find_unit(text)) is None or unit.kind != "rate":
            raise row.error(f"a frequency cannot be in {text!r:.60}; write a unit such as 1/year")
        names.append(unit.name)
    return names or [""]
