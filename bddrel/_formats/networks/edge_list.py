"""A table with one edge a row."""

from functools import partial

from ..._model.graphs import Edge, Graph
from ..tables import Row, read_table
from ..text import FilePath
from .listing import Listing

_COLUMNS = {
    "source": ("from", "u", "a", "src", "start", "tail", "node1", "node a", "from node"),
    "target": ("to", "v", "b", "dst", "end", "head", "node2", "node b", "to node"),
    "name": ("component",),
    "p": ("reliability", "availability"),
    "q": ("unreliability", "unavailability", "failure probability"),
    "directed": ("one way",),
}
_ANSWERS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


def read_edge_list(path: FilePath, directed: bool) -> Graph:
    """Read a table of edges. Every name in it is a string."""
    table = read_table(path, _COLUMNS, ("source", "target"))
    if not table.rows:
        raise table.error("there are no edges below the header")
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


def _place(row: Row) -> str:
    return f"{row.table.source}, line {row.line}"


def _is_one_way(row: Row, default: bool) -> bool:
    word = row.text("directed")
    if word and word.casefold() not in _ANSWERS:
        raise row.error(f"directed is {word!r}; write yes or no")
    return _ANSWERS.get(word.casefold(), default)
