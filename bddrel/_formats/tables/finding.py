"""Finding the tables in a file: the header, the delimiter, the units and the rows."""

import itertools
import re
from collections.abc import Container, Iterable, Iterator, Sequence

from ..._base.errors import ModelError
from ..._base.provenance import note, warn
from ..foreign import is_workbook
from ..text import FilePath, as_typed, could_be_thousands, decoded, parse_number, read_bytes, shown
from ..units import KNOWN, find_unit, split_quantity
from .headings import PERCENT, Layout, plain, unit_in_word
from .rows import Row, Table, is_no_unit, squeezed, unfit
from .sheets import Line, Number, Sheet, TextSheet, Unreadable

_MOST_ROWS_ABOVE_HEADER = 100
_RULE = re.compile(r"[-–—=]+|```\w*")  # a line of dashes, or the fence around pasted text
_UNIT_HEADING = re.compile(r"(.*?)(?:units?|uom)")


def read_sheets(path: FilePath) -> list[Sheet]:
    """Return the sheets of a workbook, or a text file as one sheet."""
    data, source = read_bytes(path), shown(path)
    if is_workbook(data):
        from .workbook import read_workbook

        return read_workbook(data, source)
    return [TextSheet(source, text=as_typed(decoded(data, source)))]


def find_tables(sheets: Iterable[Sheet], layout: Layout) -> list[Table]:
    """Return the table of each visible sheet that has a header of this layout."""
    found = {sheet: find_table(sheet, layout) for sheet in sheets if not sheet.hidden}
    tables = [table for table in found.values() if table]
    for sheet in (sheet for sheet, table in found.items() if tables and not table):
        top = itertools.islice(sheet.rows(), _MOST_ROWS_ABOVE_HEADER)
        legend = [cell for _, cells in top if sum(map(bool, cells)) <= 2 for cell in cells if cell]
        for table in tables:
            table.asides += [("in another sheet", text) for text in legend]
    return tables


def holds(sheets: Iterable[Sheet], layout: Layout) -> bool:
    """Return whether any sheet has a header of this layout."""
    return any(find_header(sheet, layout) for sheet in sheets)


def mention_other_sheets(
    sheets: Sequence[Sheet], used: Iterable[Table], names: Container[str]
) -> None:
    """State which sheets were left out, with a warning if one has values for any of `names`."""
    read = [table.sheet for table in used]
    for sheet in sheets:
        if sheet not in read:
            rows = [cells for _, cells in sheet.rows() if sum(map(bool, cells)) > 1]
            words = (x.strip() for cells in rows for c in cells for x in (c, *re.split("[,;]", c)))
            matters = any(
                (x in names and not x.isdigit()) or plain(x).startswith("missiontime")
                for x in words
            ) or (len(rows) > 1 and all(cells[0] in names for cells in rows[1:]))
            cause = "it is hidden" if sheet.hidden else "it has no header that is needed here"
            (warn if matters else note)(f"{sheet.source}: left out, since {cause}")


def no_header(sheets: Sequence[Sheet], source: str, needs: str) -> ModelError:
    """Return the error for a file in which no table was found."""
    hidden = " in any sheet that is not hidden" if any(sheet.hidden for sheet in sheets) else ""
    return ModelError(f"{source}: found no header row{hidden}; {needs}")


def find_header(sheet: Sheet, layout: Layout) -> tuple[int, str, list[str]] | None:
    """Return the line, delimiter and cells of the row that names the most columns."""
    found: list[tuple[int, int, str, list[str]]] = []
    for delimiter in sheet.delimiters:
        if found and delimiter == " ":
            break
        top = list(itertools.islice(sheet.rows(delimiter), _MOST_ROWS_ABOVE_HEADER))
        for place, (line, cells) in enumerate(top):
            if not any(cells[1:]) or _is_data(cells):
                continue
            known = set(layout.keys(cells).values())
            if layout.enough(known) and (delimiter != " " or _is_even(top[place:])):
                found.append((-len(known), line, delimiter, cells))
    return min(found)[1:] if found else None


def _is_data(cells: list[str]) -> bool:
    """Whether a row has a fractional number, so that names such as A and B are no headings."""
    return any(not cell.isdigit() and parse_number(cell) is not None for cell in cells)


def _is_even(lines: list[Line]) -> bool:
    """Whether all rows are as long as the first, so that spaces can be what separates cells."""
    first, *others = ([cell for cell in cells if cell] for _, cells in lines)
    lengths = {len(cells) for cells in others if not cells[0].startswith("#")}
    return lengths == {len(first)}


def find_table(sheet: Sheet, layout: Layout) -> Table | None:
    """Return a sheet's table, or None if no row is a header of this layout."""
    if (found := find_header(sheet, layout)) is None:
        return None
    line, delimiter, header = found
    rows = (row for row in sheet.rows(delimiter, True) if row[0] > line)
    table = Table(sheet, layout, line, header)
    name_columns(table)
    fill(table, rows, delimiter)
    for _, cells in itertools.takewhile(lambda row: row[0] < line, sheet.rows(delimiter)):
        table.asides += [("above the header", text) for text in (*cells, " ".join(cells)) if text]
    table.asides += [("in a cell's comment", text) for text in sheet.comments]
    table.asides.append(("in the sheet's name", sheet.source.partition(", sheet ")[2].strip("'")))
    return table


def name_columns(table: Table) -> None:
    """Find the columns and their units in the table's header."""
    header, layout = table.header, table.layout
    for place, key in layout.keys(header).items():
        unit = layout.meaning(header[place])[1]
        if key in layout.doubtful and unit and not find_unit(unit):
            continue
        if key not in table.columns:
            table.columns[key] = place
            _set_unit(table, key, unit)
            if (named := unit_in_word(header[place])) and find_unit(named) != find_unit(unit):
                raise table.error(f"{key} is said to be in {named!r} and in {unit!r}", place)
        elif key == layout.spills:
            table.spilled.append(place)
        elif key != "label":
            raise table.error(
                f"{table.heading(key)!r} and {header[place]!r} both give {key}", place
            )
    numeric = {place: key for key, place in table.columns.items() if key in layout.kinds}
    stems = {
        i: m[1] for i, cell in enumerate(header) if (m := _UNIT_HEADING.fullmatch(plain(cell)))
    }
    for place, stem in stems.items():
        if stem in ("", "time"):
            table.unit_columns[place] = numeric.get(place - 1) if len(stems) > 1 else None
        elif (named := layout.meaning(stem)[0]) in numeric.values():
            table.unit_columns[place] = named


def _set_unit(table: Table, key: str, text: str) -> None:
    kind = table.layout.kinds.get(key)
    if kind is None or (is_no_unit(text) and not (kind in KNOWN and "demand" in text.lower())):
        return
    unit = find_unit(text)
    if squeezed(text) in PERCENT or (unit and unit.kind == kind):
        table.units[key] = text
    elif not (unit and unit.factor == 1):
        raise table.error(unfit(text, key, table.layout.kinds), table.columns[key])
    else:
        place = table.sheet.place(table.header_line, table.columns[key])
        warn(f"{place}: {unfit(text, key, table.layout.kinds)}, so the unit was left out")


def fill(table: Table, lines: Iterator[Line], delimiter: str) -> None:
    """Give a table its rows, and see how they write their numbers."""
    header = table.header
    width = max(place for place, cell in enumerate(header) if cell) + 1
    open_ended = width - 1 in (table.columns.get(table.layout.spills or ""), *table.spilled)
    widest = width
    for line, cells in lines:
        if cells == header:
            table.repeats.append(line)
            continue
        if (cells[0].startswith("#") and not any(cells[1:])) or _RULE.fullmatch("".join(cells)):
            table.asides.append(("in a comment", cells[0]))
            continue
        if not table.rows and _took_units(table, cells):
            continue
        row = Row(table, line, cells)
        if open_ended:
            widest = max(widest, len(cells))
        elif delimiter and any(cells[width:]):
            hint = "; put a cell that holds a comma, such as a decimal comma, in quotes"
            raise row.error(
                f"this row has more cells than the header's {width}{hint * (delimiter == ',')}"
            )
        table.rows.append(row)
    table.spilled += range(width, widest)
    typed = (c for row in table.rows for c in row.cells if type(c) not in (Number, Unreadable))
    numbers = [word for word, _ in map(split_quantity, typed) if parse_number(word) is not None]
    table.split_numbers = delimiter == "," and all(map(str.isdigit, numbers))
    sure = "".join(cell for cell in numbers if not could_be_thousands(cell))
    commas = delimiter == ";" or any("," in cell for cell in numbers)
    table.decimal_points = not commas or "." in sure
    table.thousands_commas = delimiter in ",\t" and "." in sure and "," not in sure


def _took_units(table: Table, cells: list[str]) -> bool:
    """Take the units from a second row of the header, if this is one."""
    pairs = zip(cells, table.header, strict=False)
    texts = [cell.strip("()[]") if cell != heading else "" for cell, heading in pairs]
    stated = {key: texts[place] for key, place in table.columns.items() if place < len(texts)}
    units = {key: text for key, text in stated.items() if text not in ("", "-")}
    if not units or not all(
        key in table.layout.kinds
        and parse_number(text) is None
        and (find_unit(text) or is_no_unit(text) or squeezed(text) in PERCENT)
        for key, text in units.items()
    ):
        return False
    for key, text in units.items():
        if key in table.units and find_unit(text) != find_unit(table.units[key]):
            raise table.error(f"{key} is said to be in {table.units[key]!r} and in {text!r}")
        _set_unit(table, key, text)
    return True
