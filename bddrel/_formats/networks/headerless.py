"""An edge list with no header that is known: the first two cells of a line are an edge's ends."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ..._base.errors import ModelError
from ..._base.provenance import warn
from ..law_columns import DATA
from ..tables.finding import fill, find_table, name_columns
from ..tables.rows import Table
from ..tables.sheets import Line, Sheet, TextSheet
from .edge_list import EDGES, END_COLUMNS

_ADD_A_HEADER = "begin the file with a header, such as from,to,p"
_ATTRIBUTES = re.compile(r"(?m)[ \t,;]\{([^{}\n]*)\}[ \t]*$")  # as NetworkX writes them
_ATTRIBUTE = re.compile(r"""'([^']*)': *('[^']*'|"[^"]*"|[^,]*)""")
_REMARK = re.compile(r"(?m)^[ \t]*(?:[#%]|sep=).*|[ \t]#[ \t].*")


def bare_edges(sheet: Sheet) -> Table:
    """Return the edges of a sheet whose header, if it has one, does not name the ends."""
    if table := _under_other_words(sheet):
        return table
    attributes: dict[int, dict[str, str]] = {}
    if isinstance(sheet, TextSheet):
        for number, text in enumerate(sheet.text.split("\n"), 1):
            if found := _ATTRIBUTES.search(text):
                attributes[number] = {k: v.strip("'\"") for k, v in _ATTRIBUTE.findall(found[1])}
        sheet = replace(sheet, text=_REMARK.sub("", _ATTRIBUTES.sub("", sheet.text)))
    lines = _split(sheet)
    _check_first_line(sheet, lines)
    if longer := next((line for line, cells in lines if any(cells[2:])), None):
        warn(
            f"{sheet.place(longer)}: with no header, all but the first two columns were left out; "
            f"if they are data, {_ADD_A_HEADER}"
        )
    keys = list(dict.fromkeys(key for own in attributes.values() for key in own))
    table = Table(sheet, EDGES, 0, [*END_COLUMNS, *keys])
    name_columns(table)
    rows = (
        (n, [*cells[:2], *(attributes.get(n, {}).get(k, "") for k in keys)]) for n, cells in lines
    )
    fill(table, rows, "")
    return table


def _under_other_words(sheet: Sheet) -> Table | None:
    """Return the table of a header such as `von, nach, p`, which names only its data."""

    def first_two(header: Sequence[str], known: object) -> dict[int, str]:
        filled = [place for place, cell in enumerate(header) if cell]
        meanings = [EDGES.meaning(header[place])[0] for place in filled]
        unknown = [place for place, key in zip(filled, meanings, strict=True) if key is None]
        fits = unknown == filled[:2] and {*meanings} & {*DATA}
        return dict(zip(unknown, END_COLUMNS, strict=True)) if fits else {}

    if table := find_table(sheet, replace(EDGES, guess=first_two)):
        if len(table.columns) == 2:
            return None
        ends = " and ".join(repr(table.heading(end)) for end in END_COLUMNS)
        warn(f"{sheet.place(table.header_line)}: {ends} are taken for the ends of each edge")
    return table


def _split(sheet: Sheet) -> list[Line]:
    """Return the lines, split by the first delimiter that gives each of them two ends."""
    stops = [1]
    for delimiter in sorted(sheet.delimiters, key="\t;|, ".find):
        lines = list(sheet.rows(delimiter))
        # Spaces cannot tell `New York Boston` from an edge with a third column.
        wrong = (
            line
            for line, cells in lines
            if not all([*cells, ""][:2])
            or (delimiter == " " and re.search(r"[^\d\s.eE+-]|[,;|]", "".join(cells[2:])))
            or (delimiter == " " and re.search("[,;|]", "".join(cells[:2])))
            or (delimiter == "," and " " in cells[0] and "".join(cells[1:]).isdigit())
        )
        if (stop := next(wrong, None)) is None and lines:
            return list(sheet.rows(delimiter, True))
        stops.append(stop or 1)
    raise ModelError(
        f"{sheet.place(max(stops))}: found no header row, and this is not a pair of nodes; "
        f"{_ADD_A_HEADER}"
    )


def _check_first_line(sheet: Sheet, lines: list[Line]) -> None:
    """The first line might be a header in other words, or give the numbers of nodes and edges."""
    (line, first), *others = lines
    meanings = {EDGES.meaning(cell)[0] for cell in first[:50]}
    lacking = END_COLUMNS.keys() - meanings
    if len(lacking) == 1 and meanings & {*DATA} and max(map(len, first[:2])) > 3:  # not `a, q`
        raise ModelError(f"{sheet.place(line)}: the header has no column {lacking.pop()!r}")
    nodes = {node for _, cells in others for node in cells[:2]}
    if len(others) > 1 and nodes.isdisjoint(first[:2]):
        raise ModelError(
            f"{sheet.place(line)}: no other edge meets {first[0]!r} or {first[1]!r}, so this may "
            f"be a header or an edge; {_ADD_A_HEADER}"
        )
    if len(others) > 1 and first[:2] == [str(len(nodes)), str(len(others))]:
        warn(f"{sheet.place(line)}: read as an edge; if it counts the nodes and edges, delete it")
