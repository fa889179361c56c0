"""A table with one edge a row."""

from functools import partial

from ..._model.graphs import Edge, Graph
from ..tables import PROBABILITY_HEADINGS, Row, Table, read_table
from ..text import FilePath
from .listing import Listing

_COLUMNS = {
    "source": (
        *("from", "u", "a", "src", "start", "tail", "origin"),
        *("node1", "node a", "from node", "source node", "start node"),
    ),
    "target": (
        *("to", "v", "b", "dst", "end", "head", "destination", "dest"),
        *("node2", "node b", "to node", "target node", "end node"),
    ),
    "name": ("component", "edge name", "link name"),
    **PROBABILITY_HEADINGS,
    "directed": ("one way",),
    "direction": (),
    "two way": ("bidirectional", "undirected"),
    "type": (),
}
_REMARKS = ("edge", "link", "weight", "length", "distance", "cost")
_ANSWERS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
_IS_ONE_WAY = {
    **dict.fromkeys(("directed", "oneway", "forward"), True),
    **dict.fromkeys(("undirected", "twoway", "both", "bidirectional", "mutual"), False),
}


def read_edge_list(path: FilePath, directed: bool) -> Graph:
    """Read a table of edges. Every name in it is a string."""
    table = read_table(path, _COLUMNS, ("source", "target"))
    if not table.rows:
        raise table.error("there are no edges below the header")
    _check_header(table)
    table.warn_of_other_columns(_REMARKS)
    listing = Listing()
    for row in table.rows:
        place = partial(_place, row)
        tail, head = ends = row.text("source"), row.text("target")
        for node in ends:
            if node and node not in listing.names:
                listing.add_node(node, {}, place)
        attributes = {"name": row.text("name"), "p": row.number("p"), "q": row.number("q")}
        one_way = _is_one_way(row, directed)
        listing.add_edge(Edge(tail or None, head or None, None, attributes, one_way), place)
    return listing.graph()


def _check_header(table: Table) -> None:
    """Refuse a row such as `a,b` as the header if it may as well be an edge."""
    if len(table.columns) > 2:
        return
    ends = [table.header[table.columns[end]] for end in ("source", "target")]
    nodes = {row.text(end) for row in table.rows for end in ("source", "target")}
    usual = [end.casefold() for end in ends] in (["source", "target"], ["from", "to"])
    if nodes.intersection(ends) and (table.repeats or not usual):
        raise table.error(
            f"{ends[0]!r} and {ends[1]!r} may be the header or an edge; "
            "begin the file with a header, such as from,to, whose words are not nodes"
        )


def _place(row: Row) -> str:
    return f"{row.table.source}, line {row.line}"


def _is_one_way(row: Row, default: bool) -> bool:
    said = set()
    for column in ("directed", "two way", "direction", "type"):
        word = row.text(column).casefold().replace("-", "").replace(" ", "")
        if word in _IS_ONE_WAY:
            said.add(_IS_ONE_WAY[word])
        elif word and column == "direction":
            raise row.error(f"direction is {row.text(column)!r}; write one-way or two-way")
        elif word and column != "type":  # a type may also be any remark, such as "fibre"
            if word not in _ANSWERS:
                raise row.error(f"{column} is {row.text(column)!r}; write yes or no")
            said.add(_ANSWERS[word] == (column == "directed"))
    if len(said) > 1:
        raise row.error("this edge is called both one-way and two-way")
    return said.pop() if said else default
