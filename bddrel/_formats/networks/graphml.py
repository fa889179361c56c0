"""GraphML, with key defaults and with edges of both kinds in one graph."""

import re
from collections.abc import Hashable
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element

from ..._model.graphs import Edge
from ..text import parse_number
from ..xml_tree import Document
from .attributes import is_probability
from .listing import Listing, warn_of_yed

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")
_EDGE_DEFAULTS = {"directed": True, "undirected": False}
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


def read_graphml(text: str, source: str, directed: bool | None) -> Listing:
    """Read the one graph of a GraphML file. Nodes are named by their ids, as strings."""
    document = Document(text, source)
    graph = _only_graph(document)
    if directed is None:
        directed = _choice(document, graph, "edgedefault", _EDGE_DEFAULTS, False)
        if directed and any(map(document.mentions, ("yworks.com", "yfiles.type", "by yEd"))):
            warn_of_yed(source)
    keys, listing = _Keys(document), Listing()
    for node in _children(graph, "node"):
        listing.add_node(node.get("id"), keys.attributes(node), partial(document.place, node))
    for element in _children(graph, "edge"):
        one_way = _choice(document, element, "directed", _BOOLEANS, directed)
        ends = element.get("source"), element.get("target")
        edge = Edge(
            *ends, _integer_if_one(element.get("id") or None), keys.attributes(element), one_way
        )
        listing.add_edge(edge, partial(document.place, element))
    return listing


def _only_graph(document: Document) -> Element:
    root = document.root
    if _tag(root) != "graphml":
        raise document.error(root, f"expected <graphml>, found <{root.tag}>")
    graphs = _children(root, "graph")
    if not graphs:
        raise document.error(root, "the file has no <graph>")
    if len(graphs) > 1:
        raise document.error(graphs[1], "a second <graph>; put each network in a file of its own")
    for child in graphs[0]:
        if _tag(child) not in ("node", "edge", "data", "desc"):
            raise document.error(child, f"<{child.tag}> is not supported in a graph")
        if _children(child, "graph"):
            raise document.error(child, "nested graphs are not supported; flatten the groups")
    return graphs[0]


class _Keys:
    """The declared attributes."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._keys = {key.get("id"): key for key in _children(document.root, "key")}
        self._defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
        for key in self._keys.values():
            for default in _children(key, "default"):
                for kind, defaults in self._defaults.items():
                    if key.get("for", "all") in (kind, "all"):
                        defaults.update([_attribute(key, default)])

    def attributes(self, element: Element) -> dict[str, Any]:
        own: dict[str, Any] = {}
        for data in _children(element, "data"):
            if (key := self._keys.get(data.get("key"))) is None:
                raise self._document.error(data, f"no <key> declares {data.get('key')!r}")
            if len(data):
                own = _drawn(data) | own
                continue
            name, value = _attribute(key, data)
            if name in ("p", "q") and own.get(name, value) != value:
                raise self._document.error(data, f"{name} is given twice")
            own[name] = value
        defaults = self._defaults[_tag(element)]
        if any(is_probability(name) and value != "" for name, value in own.items()):
            defaults = {name: x for name, x in defaults.items() if not is_probability(name)}
        return defaults | own


def _drawn(data: Element) -> dict[str, Any]:
    """Return the label and position that yEd keeps among an element's graphics."""
    found: dict[str, Any] = {}
    for element in data.iter():
        if _tag(element) in ("NodeLabel", "EdgeLabel") and (text := (element.text or "").strip()):
            found.setdefault("label", text)
        elif _tag(element) == "Geometry":
            x, y = (parse_number(element.get(axis, "")) for axis in "xy")
            found |= {"x": x, "y": None if y is None else -float(y)}  # yEd's y points down
    return found


def _attribute(key: Element, holder: Element) -> tuple[str, Any]:
    name, text = key.get("attr.name") or key.get("id", ""), holder.text or ""
    if name in ("x", "y"):
        return name, parse_number(text)
    if key.get("attr.type") in ("int", "integer", "long"):
        return name, _integer_if_one(text.strip())
    return name, text.strip()


def _integer_if_one(text: str | None) -> Hashable:
    return int(text) if text and _INTEGER.fullmatch(text) else text


def _choice(
    document: Document, element: Element, name: str, meanings: dict[str, bool], default: bool
) -> bool:
    if (word := element.get(name)) is None:
        return default
    if (meaning := meanings.get(word.strip().lower())) is None:
        raise document.error(element, f"{name} is {word!r}, not one of {', '.join(meanings)}")
    return meaning


def _tag(element: Element) -> str:
    return element.tag.rpartition(":")[2]


def _children(element: Element, tag: str) -> list[Element]:
    return [child for child in element if _tag(child) == tag]
