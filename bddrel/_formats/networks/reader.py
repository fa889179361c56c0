"""From a network's file to its model."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from ..._base.errors import ModelError, prefixed
from ..._base.names import brief_list, suggestion
from ..._base.provenance import note, warn
from ..._model.graphs import Graph, network_model
from ..._model.model import Model
from ..._model.network import Network
from ..data_table import with_data_sheets
from ..look_alikes import warn_of_look_alikes
from ..tables.finding import no_header
from ..tables.sheets import Sheet
from .attributes import with_attribute_laws
from .edge_list import DoubtfulHeaderError, find_edges, read_edge_list
from .gml import read_gml
from .graphml import read_graphml
from .headerless import bare_edges
from .listing import Listing
from .node_link import read_node_link

_READERS = {"graphml": read_graphml, "gml": read_gml, "node-link": read_node_link}


def read_graph(
    kind: str, text: str, source: str, directed: bool | None = None, **options: Any
) -> Model:
    """Return the model of a file of one of the graph formats.

    `directed` overrules what the file says of its graph, but not what it says of one edge.
    """
    listing = _READERS[kind](text, source, directed)
    graph = with_attribute_laws(listing.graph(), source)
    if directed is None and (one_way := sum(edge.directed for edge in graph.edges)):
        note(f"{source}: {one_way:,} of {len(graph.edges):,} edges are one-way, as the file says")
    return _model(listing, graph, source, **options)


def read_edges(
    sheets: Sequence[Sheet], source: str, sure: bool, directed: bool | None = None, **options: Any
) -> Model:
    """Return the model of an edge list. It needs no header if the user is `sure` that it is one."""
    try:
        table = find_edges(sheets)
    except DoubtfulHeaderError:
        if not sure:
            raise
        table = None
    visible = [sheet for sheet in sheets if not sheet.hidden]
    if table is None and not (sure and len(visible) == 1):
        raise no_header(
            sheets,
            source,
            "an edge list needs the columns from and to, and a fault tree name, type, and inputs "
            "or parent; for edges with no header, give the terminals or the format 'network'",
        )
    table = table or bare_edges(visible[0])
    listing = read_edge_list(table, bool(directed))
    graph = listing.graph()
    if directed is not None and all(edge.directed != directed for edge in graph.edges):
        warn(f"{source}: each row says whether its edge is one-way, and that overrules the option")
    model = _model(listing, graph, source, **options)
    others = [sheet for sheet in sheets if sheet.source != table.sheet.source]
    return with_data_sheets(model, others, {str(node) for node in listing.names})


def _model(
    listing: Listing,
    graph: Graph,
    source: str,
    terminals: Iterable[Hashable] | None = None,
    failing: str = "edges",
    terminals_fail: bool = False,
) -> Model:
    warn_of_look_alikes(graph.nodes, source, "nodes")
    try:
        model = network_model(graph, _matched(terminals, graph, listing), failing, terminals_fail)
    except ModelError as error:
        raise (
            error if str(error).startswith(f"{source}, ") else prefixed(error, f"{source}: ")
        ) from None
    network = model.formula.gates[-1].block
    assert isinstance(network, Network)
    if len(set(network.terminals)) == 1 and len(graph.nodes) > 1:
        warn(f"{source}: there is only one terminal, so no edge matters")
    if not network.evaluate(np.ones((network.n, 1), bool))[0]:
        hint = " along its one-way edges, from the first to the others" * network.directed
        warn(f"{source}: the network never works, since no path joins its terminals{hint}")
    return model


def _matched(terminals: Any, graph: Graph, listing: Listing) -> Any:
    """Return `terminals` as nodes. One may be given by a node's text, label or id."""
    if isinstance(terminals, str | bytes) or not (isinstance(terminals, Iterable) and graph.nodes):
        return terminals
    by_text: dict[str, list[Hashable]] = {}
    for node in graph.nodes:
        by_text.setdefault(_text(node), []).append(node)
    matched = []
    for given in terminals:
        alike, labelled = by_text.get(_text(given), []), listing.other_names.get(str(given), [])
        if not alike and len(labelled) > 1:
            raise ModelError(
                f"terminal {given!r} is the label of several nodes",
                f"give one of their ids: {brief_list(labelled)}",
            )
        if not alike and not labelled:
            hint = suggestion(given, [*graph.nodes, *listing.other_names])
            raise ModelError(f"terminal {given!r} is not a node of the graph{hint}")
        for other in labelled:
            if alike and other not in alike and graph.nodes[other].get("label") == str(given):
                warn(f"terminal {given!r} is taken as an id, but is also the label of {other!r}")
        matched.append(given if len(alike) > 1 else (alike or labelled)[0])
    return set(matched) if isinstance(terminals, set | frozenset) else matched


def _text(node: object) -> str:
    return str(node).replace(", ", ",")
