"""A table with one edge a row."""

import re
from collections.abc import Sequence, Set
from typing import Any

from ..._base.errors import ModelError
from ..._base.provenance import warn
from ..._model.graphs import Edge
from ..law_columns import (
    DATA,
    KINDS,
    LABEL_FALLBACKS,
    LAW_COLUMNS,
    NoSuchLawError,
    filled_columns,
    read_law,
)
from ..tables.finding import find_tables
from ..tables.headings import Layout
from ..tables.rows import Row, Table
from ..tables.sheets import Sheet
from .attributes import probability_first
from .listing import Listing

END_COLUMNS = {
    "source": (
        *("from", "u", "a", "src", "start", "tail", "origin"),
        *("node1", "node a", "from node", "source node", "start node"),
    ),
    "target": (
        *("to", "v", "b", "dst", "end", "head", "destination", "dest"),
        *("node2", "node b", "to node", "target node", "end node"),
    ),
}
_COLUMNS = {
    **END_COLUMNS,
    "name": ("component", "edge name", "link name"),
    **LAW_COLUMNS,
    "directed": ("one way",),
    "direction": (),
    "two way": ("bidirectional", "undirected"),
    "type": (),
}
# Two headings that differ in just such a pair of words are the ends of an edge.
_DIRECTIONS = (
    "from-to source-target source-destination src-dst src-dest start-end origin-destination "
    "sending-receiving upstream-downstream"
)
_SIDES = "a-b a-z 1-2 0-1 i-j u-v f-t left-right"
_NODE = (
    "node|vertex|site|bus|station|substation|city|end|endpoint|router|switch|host|device|location|"
)
_NODE += "point|junction|terminal|pop|id|name"
_REMARKS = ("edge", "link", "weight", "length", "distance", "cost", "edgeid", "linkid")
_IS_ONE_WAY = {
    **dict.fromkeys(("directed", "oneway", "forward", "unidirectional", "simplex"), True),
    **dict.fromkeys(("undirected", "twoway", "both", "bidirectional", "mutual", "duplex"), False),
}


def _paired_ends(header: Sequence[str], known: Set[str]) -> dict[int, str]:
    """Find the ends of an edge under headings such as `from_bus, to_bus` or `Site A, Site B`."""
    places: dict[tuple[str, ...], dict[str, int]] = {}
    for place, cell in enumerate(header[:50]):
        if EDGES.meaning(cell)[0] in DATA:
            continue
        words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+|\d+", cell[:60])
        words = [word.casefold() for word in words]
        for at, word in enumerate(words):
            places.setdefault((*words[:at], "", *words[at + 1 :]), {})[word] = place
        if len(words) == 1 and (joined := re.fullmatch(rf"(\w+?)({_NODE})", words[0])):
            places.setdefault(("", joined[2]), {})[joined[1]] = place
    found = []
    for rest, sides in places.items():
        of_nodes = all(re.fullmatch(f"|{_NODE}", word) for word in rest)
        # Without a heading of data, a row such as `n1, n2` is more likely an edge.
        sure = (of_nodes and len(rest) > 1) or known & {*DATA}
        for pair in (_DIRECTIONS + f" {_SIDES}" * bool(sure)).split():
            tail, head = pair.split("-")
            if tail in sides and head in sides and (len(sides) == 2 or pair not in _SIDES):
                found.append((not of_nodes, sides[tail], sides[head]))
    return dict(zip(min(found)[1:], END_COLUMNS, strict=True)) if found else {}


EDGES = Layout(
    _COLUMNS,
    lambda known: known >= END_COLUMNS.keys(),
    KINDS,
    LABEL_FALLBACKS,
    guess=_paired_ends,
    doubtful=("rate",),
)


class DoubtfulHeaderError(ModelError):
    """What looks like the header may as well be an edge."""


def find_edges(sheets: Sequence[Sheet]) -> Table | None:
    """Return the one table of edges, if there is one under a header."""
    tables = find_tables(sheets, EDGES)
    if len(tables) > 1:
        raise ModelError(
            f"{tables[1].sheet.source}: a second list of edges, after that of "
            f"{tables[0].sheet.source}; join the two, or hide the sheet that is not meant"
        )
    for table in tables:
        _check_header(table)
        return table
    return None


def read_edge_list(table: Table, directed: bool) -> Listing:
    """Read a table of edges. Every name in it is a string."""
    if not table.rows:
        raise table.error("there are no edges below the header")
    listing = Listing()
    for row in table.rows:
        tail, head = ends = str(row.text("source")), str(row.text("target"))
        if not head and row.is_total("source"):
            continue
        if row.is_lone and " " in (text := "".join(row.cells)) and text not in listing.names:
            warn(f"{row.place()}: {text!r:.60} is no edge, and was left out")
            continue
        if re.match(r"#\s*[^\d\s]", tail):
            row.warn_once("#", f"{tail!r:.60} is read as a node; to leave the edge out, delete it")
        for node in ends:
            if node and node not in listing.names:
                listing.add_node(node, {}, row.place)
        name = str(row.text("name")) if row.text("name") not in ("-", "–", "—") else None
        attributes = {"name": name, "label": row.label(), **_data(row, f"edge {ends!r}")}
        one_way = _is_one_way(row, directed)
        listing.add_edge(Edge(tail or None, head or None, None, attributes, one_way), row.place)
    table.finish(_REMARKS)
    return listing


def _data(row: Row, owner: str) -> dict[str, Any]:
    filled = probability_first(row, filled_columns(row))
    if not filled or filled[0] in ("p", "q"):
        row.check_units(filled)
        for side in filled:
            row.probability(side, owner)  # for an error that names the cell
        return {side: row.exact(side) for side in filled}
    try:
        return {"lifetime": read_law(row, owner, filled)}
    except NoSuchLawError:
        row.warn_once("no law", f"{owner} has only {' and '.join(filled)}, which was left out")
        return {}


def _check_header(table: Table) -> None:
    """Refuse a row such as `a,b` as the header if it may as well be an edge."""
    if len(table.columns) > 2:
        return
    ends = [table.heading(end) for end in END_COLUMNS]
    nodes = {row.text(end) for row in table.rows for end in END_COLUMNS}
    usual = [end.casefold() for end in ends] in (["source", "target"], ["from", "to"])
    if nodes.intersection(ends) and (table.repeats or not usual):
        kind = ModelError if usual else DoubtfulHeaderError
        raise kind(
            f"{table.sheet.place(table.header_line)}: {ends[0]!r} and {ends[1]!r} may be the "
            "header or an edge; begin the file with a header, such as from,to, whose words are "
            "not nodes"
        )


def _is_one_way(row: Row, default: bool) -> bool:
    said = set()
    for column in ("directed", "two way", "direction", "type"):
        word = row.text(column).casefold().replace("-", "").replace(" ", "")
        if word in _IS_ONE_WAY:
            said.add(_IS_ONE_WAY[word])
        elif word and column == "direction":
            raise row.error(f"direction is {row.text(column)!r}; write one-way or two-way", column)
        elif word and column != "type":  # a type may also be any remark, such as "fibre"
            said.add(row.answer(column) == (column == "directed"))
    if len(said) > 1:
        raise row.error("this edge is called both one-way and two-way")
    return said.pop() if said else default
