"""Node-link JSON, as NetworkX and D3 write it."""

from collections.abc import Hashable, Iterator
from functools import partial
from typing import Any

from ..._base.errors import ModelError
from ..._model.graphs import Edge
from ..own.values import name_from_json, parse_json
from .listing import Listing, Place


def read_node_link(text: str, source: str, directed: bool | None) -> Listing:
    """Read a JSON object with `nodes`, and `edges` or `links`. A list in a name is a tuple."""
    data = parse_json(text, source)
    lists = [key for key in ("edges", "links") if isinstance(data, dict) and key in data]
    if len(lists) != 1:
        raise ModelError(f'{source}: a network needs "nodes", and one of "edges" and "links"')
    for key in ("directed", "multigraph"):
        if data.get(key, False) not in (False, True):
            raise ModelError(f'{source}: "{key}" must be true or false')
    if directed is None:
        directed = bool(data.get("directed"))
    multigraph, listing = data.get("multigraph"), Listing()
    for position, (node, place) in enumerate(_objects(data, "nodes", source)):
        listing.add_node(_name(node.get("id", position), place), node, place)
    for link, place in _objects(data, lists[0], source):
        tail, head, name = (_name(link.get(key), place) for key in ("source", "target", "name"))
        edge_key = _name(link.get("key"), place) if multigraph in (None, True) else None
        edge = Edge(tail, head, edge_key, link | {"name": name}, directed)
        if listing.add_edge(edge, place) and multigraph not in (None, True):
            raise ModelError(f'{place()}: edge {(tail, head)!r} repeats, but "multigraph" is false')
    listing.multigraph = bool(multigraph)
    return listing


def _objects(data: dict[str, Any], key: str, source: str) -> Iterator[tuple[dict[str, Any], Place]]:
    if not isinstance(data.get(key), list):
        raise ModelError(f'{source}: "{key}" must be a list')
    for position, item in enumerate(data[key]):
        place = partial("{}, {}[{}]".format, source, key, position)
        if not isinstance(item, dict):
            raise ModelError(f"{place()}: expected an object")
        yield item, place


def _name(value: Any, place: Place) -> Hashable:
    if isinstance(value, float):
        return str(value)
    try:
        return None if value is None else name_from_json(value)
    except ModelError:
        problem = "an id or name must be a string, a number, or a list of strings and integers"
        raise ModelError(f"{place()}: {problem}") from None
