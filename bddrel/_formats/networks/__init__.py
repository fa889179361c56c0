"""Reading networks: edge lists, GraphML, GML and node-link JSON."""

import os
from collections.abc import Collection, Hashable, Iterable
from typing import Any

from ..._base.errors import ModelError
from ..._model.graphs import Graph, network_model
from ..._model.model import Model
from ..text import FilePath, read_text, shown
from .edge_list import read_edge_list
from .gml import read_gml
from .graphml import read_graphml
from .node_link import read_node_link

_READERS = {
    ".graphml": read_graphml,
    ".xml": read_graphml,
    ".gml": read_gml,
    ".json": read_node_link,
}


def read_network(
    path: FilePath,
    terminals: Iterable[Hashable] | None = None,
    failing: str = "edges",
    terminals_fail: bool = False,
    directed: bool | None = None,
) -> Model:
    """Return the model of a network file, whose extension tells its format.

    A terminal may be given as the text of a node, or as the number that a node's text spells.
    `directed` overrules what the file says of its graph, but not what it says of one edge.
    """
    source = shown(path)
    reader = _READERS.get(os.path.splitext(path)[1].lower())
    if reader is None:
        graph = read_edge_list(path, bool(directed))
    else:
        graph = reader(read_text(path), source, directed)
    try:
        return network_model(graph, _matched(terminals, graph), failing, terminals_fail)
    except ModelError as error:
        if str(error).startswith(f"{source}, "):
            raise
        raise ModelError(f"{source}: {error}") from None


def _matched(terminals: Any, graph: Graph) -> Any:
    """Return `terminals`, with each that is no node replaced by the one node written like it."""
    if isinstance(terminals, str | bytes) or not isinstance(terminals, Iterable):
        return terminals
    by_text: dict[str, list[Hashable]] = {}
    for node in graph.nodes:
        by_text.setdefault(_text(node), []).append(node)
    matched = [_match(given, by_text.get(_text(given), ())) for given in terminals]
    return set(matched) if isinstance(terminals, set | frozenset) else matched


def _match(terminal: Hashable, alike: Collection[Hashable]) -> Hashable:
    return next(iter(alike)) if len(alike) == 1 else terminal


def _text(node: object) -> str:
    return str(node).replace(", ", ",")
