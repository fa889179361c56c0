"""The one way to read a table, as people and spreadsheets save them."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from .._base.errors import ModelError
from .._base.limits import checkpoint
from .._base.names import brief_list
from .._distributions.laws import Fixed, fixed
from .text import (
    FilePath,
    as_typed,
    could_be_thousands,
    hundredth,
    parse_number,
    read_text,
    shown,
    warn,
)

PROBABILITY_HEADINGS = {
    "p": ("reliability", "availability", "success probability", "probability of working"),
    "q": (
        *("unreliability", "unavailability", "failure probability", "probability of failure"),
        *("failure prob", "pfd"),
    ),
}

_DELIMITERS = ",;\t|"
_MOST_ROWS_ABOVE_HEADER = 100
_HEADING = re.compile(r"(.*?)(?:[(\[]([^()\[\]]*)[)\]]|(%))?", re.DOTALL)
_PERCENT = ("%", "percent", "in%")
_PLAIN_UNITS = ("", "-", "0-1", "h", "hr", "hours", "1/h", "/h", "1/hr", "/hr", "h-1", "perhour")
_UNIT_HEADINGS = ("unit", "units")
_REMARKS = ("label", "description", "comment", "comments", "note", "notes", "source", "id")
_BLANKS = ("", "-", "–", "—", "n/a")


@dataclass(eq=False)
class Table:
    """The rows below a header. Columns go by the keys that were asked for."""

    source: str
    header_line: int
    columns: dict[str, int] = field(default_factory=dict)  # the known ones that are present
    header: list[str] = field(default_factory=list)  # as written
    repeats: list[int] = field(default_factory=list)  # later lines that are the header again
    rows: list[Row] = field(default_factory=list)
    percentages: set[str] = field(default_factory=set)  # columns headed like `p (%)`
    decimal_points: bool = True  # false where a point may separate thousands
    split_numbers: bool = False  # whether a delimiter may really be a decimal comma

    def warn_of_other_columns(self, remarks: Collection[str] = ()) -> None:
        """Name the columns that were left out, unless they plainly do not change the answer."""
        harmless = {"", *_REMARKS, *_UNIT_HEADINGS, *remarks}
        if ignored := [
            cell
            for place, cell in enumerate(self.header)
            if place not in self.columns.values() and _heading(cell)[0] not in harmless
        ]:
            warn(f"{self.source}: column {brief_list(ignored)} is not data, and was left out")

    def error(self, problem: str) -> ModelError:
        """Return an error that names the header's line."""
        return ModelError(f"{self.source}, line {self.header_line}: {problem}")


@dataclass(eq=False, slots=True)
class Row:
    """One row that is not blank."""

    table: Table
    line: int
    cells: list[str]

    def text(self, column: str) -> str:
        """Return a cell without stray spaces; empty if it, or its column, is absent."""
        place = self.table.columns.get(column, len(self.cells))
        return self.cells[place] if place < len(self.cells) else ""

    def has_value(self, column: str) -> bool:
        """Return whether a cell for a number holds more than a dash or the like."""
        return self.text(column).casefold() not in _BLANKS

    def number(self, column: str) -> Decimal | None:
        """Return a cell's exact value, or None if it is empty."""
        word = self.text(column)
        if could_be_thousands(word) and ("," in word or not self.table.decimal_points):
            whole, decimal = re.sub("[.,]", "", word), word + "0"
            raise self.error(f"{column} {word!r} is ambiguous; write {whole} or {decimal}")
        return self._value(column)

    def probability(self, column: str, side: str, owner: str) -> Fixed | None:
        """Return a cell as the `side` ("p" or "q") of `owner`, or None if it is empty."""
        value = self._value(column)
        try:
            return None if value is None else fixed(value, side, owner)
        except ModelError as error:
            raise self.error(str(error)) from None

    def error(self, problem: str) -> ModelError:
        """Return an error that names this row's line."""
        return ModelError(f"{self.table.source}, line {self.line}: {problem}")

    def _value(self, column: str) -> Decimal | None:
        if not self.has_value(column):
            return None
        word, after = self.text(column), self.table.columns[column] + 1
        if word == "0" and self.table.split_numbers and self._is_fraction(after):
            raise self.error(
                f"{column} may be 0 or 0,{self.cells[after]}; "
                "write it with a decimal point, or put a number with a decimal comma in quotes"
            )
        if (value := parse_number(word)) is None:
            raise self.error(f"{column} is {word!r}, which is not a number")
        return hundredth(value) if column in self.table.percentages and "%" not in word else value

    def _is_fraction(self, place: int) -> bool:
        """Whether a cell looks more like the digits after a decimal comma than like a value."""
        digits = "".join(self.cells[place : place + 1])
        stray = place not in self.table.columns.values() or digits.startswith("0")
        return digits.isdigit() and bool(digits.strip("0")) and stray


def read_table(
    path: FilePath,
    columns: Mapping[str, Collection[str]],
    required: Collection[str],
    fallbacks: Mapping[str, str] | None = None,
) -> Table:
    """Read a table whose header names the `required` columns, and one more if that is only one.

    `columns` maps each column's key to the other headings that it may have. Case, spaces,
    hyphens and underscores in a heading do not count. `fallbacks` maps vaguer headings, best
    first, to the key that they stand for if no other column does.
    """
    text, source = as_typed(read_text(path)), shown(path)
    keys = {_plain(word): key for key, others in columns.items() for word in (key, *others)}
    vague = {_plain(word): key for word, key in (fallbacks or {}).items()}
    found = []
    for delimiter in _DELIMITERS:
        top = itertools.islice(_rows(text, delimiter, source, False), _MOST_ROWS_ABOVE_HEADER)
        for line, cells in top:
            words = [_heading(cell)[0] for cell in cells]
            known = {keys.get(word) or vague.get(word) for word in words} - {None}
            if known.issuperset(required) and sum(map(bool, cells)) > 1 and not _is_data(cells):
                found.append((-len(known), line, delimiter, cells))
    if not found:
        optional = ", ".join(key for key in columns if key not in required)
        raise ModelError(
            f"{source}: found no header row; it must name the columns {', '.join(required)}"
            + (f", and may name {optional}" if optional else "")
        )
    _, line, delimiter, header = min(found)
    table = Table(source, line, header=header)
    _name_columns(table, keys, vague)
    _fill(table, _rows(text, delimiter, source, True, line), delimiter)
    _check_units(table)
    return table


def _is_data(cells: list[str]) -> bool:
    """Whether a row has a fractional number, so that names such as A and B are no headings."""
    return any(not cell.isdigit() and parse_number(cell) is not None for cell in cells)


def _plain(word: str) -> str:
    return re.sub(r"[\s_#:-]", "", word).casefold()


def _heading(cell: str) -> tuple[str, str]:
    """Split a heading such as `Rate (1/h)` into its word and its unit."""
    parts = _HEADING.fullmatch(cell[:200])
    assert parts is not None
    return _plain(parts[1]), "".join((parts[2] or parts[3] or "").split()).casefold()


def _rows(
    text: str, delimiter: str, source: str, strict: bool, after: int = 0
) -> Iterator[tuple[int, list[str]]]:
    """Yield the first line and the cells of each row that is not blank, past the line `after`."""
    # With a last line end, a quote that is never closed leaves its cell ending in one.
    reader = csv.reader(io.StringIO(text + "\n"), delimiter=delimiter, skipinitialspace=True)
    line, last = 1, text.count("\n")
    try:
        for cells in reader:
            checkpoint()
            if strict and reader.line_num > last and cells and cells[-1].endswith("\n"):
                raise csv.Error("a quote is never closed")
            cells = [cell.strip() for cell in cells]
            if line > after and any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise ModelError(f"{source}, line {line}: {error}") from None


def _name_columns(table: Table, keys: Mapping[str, str], vague: Mapping[str, str]) -> None:
    header = table.header
    words = [_heading(cell)[0] for cell in header]
    keys = {word: keys[word] for word in words if word in keys}
    for word, meaning in vague.items():
        if word in words and meaning not in keys.values():
            keys[word] = meaning
    for place, cell in enumerate(header):
        word, unit = _heading(cell)
        if (key := keys.get(word)) is None:
            continue
        if key in table.columns:
            raise table.error(f"{header[table.columns[key]]!r} and {cell!r} both give {key}")
        table.columns[key] = place
        if unit in _PERCENT:
            table.percentages.add(key)
        elif unit not in _PLAIN_UNITS:
            raise table.error(f"the unit in {cell!r} is not converted; leave it out of the header")


def _check_units(table: Table) -> None:
    for place, heading in enumerate(table.header):
        for row in table.rows if _plain(heading) in _UNIT_HEADINGS else ():
            unit = "".join(row.cells[place : place + 1])
            if "".join(unit.split()).casefold() not in _PLAIN_UNITS:
                raise row.error(f"the unit {unit!r} is not converted; leave its column out")


def _fill(table: Table, rows: Iterator[tuple[int, list[str]]], delimiter: str) -> None:
    header = table.header
    width = max(place for place, cell in enumerate(header) if cell) + 1
    for line, cells in rows:
        if cells == header:
            table.repeats.append(line)
            continue
        if cells[0].startswith("#") and not any(cells[1:]):
            continue
        row = Row(table, line, cells)
        if any(cells[width:]):
            hint = "; put a number with a decimal comma in quotes" if delimiter == "," else ""
            raise row.error(f"this row has more cells than the header's {width}{hint}")
        table.rows.append(row)
    numbers = [cell for row in table.rows for cell in row.cells if parse_number(cell) is not None]
    table.split_numbers = delimiter == "," and all(map(str.isdigit, numbers))
    commas = delimiter == ";" or any("," in cell for cell in numbers)
    table.decimal_points = not commas or any(
        "." in cell and not could_be_thousands(cell) for cell in numbers
    )
