"""GML, read here since NetworkX refuses the repeated edges and labels of many published files."""

from __future__ import annotations

import html
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from ..._base.errors import ModelError
from ..._base.limits import checkpoint
from ..._base.names import brief_list
from ..._base.provenance import warn
from ..._model.graphs import Edge
from ..text import could_be_thousands, parse_number
from .listing import Listing, warn_of_yed

_TOKEN = re.compile(r'#.*|"[^"]*"?|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[A-Za-z_]\w*")
_INTEGER = re.compile(r"[+-]?[0-9]{1,100}")
_REFERENCE = re.compile(r"&(?:[A-Za-z0-9]{1,10}|#[0-9]{1,7}|#x[0-9A-Fa-f]{1,6});")


@dataclass(eq=False, slots=True)
class _Record:
    """A bracketed list. A key may have several values."""

    source: str
    line: int
    values: dict[str, list[Any]] = field(default_factory=dict)
    records: dict[str, list[_Record]] = field(default_factory=dict)

    def place(self) -> str:
        return f"{self.source}, line {self.line}"

    def one(self, key: str) -> Any:
        values = self.values.get(key, [None])
        if len(values) > 1 or key in self.records:
            raise ModelError(f"{self.place()}: {key} must be one number or string")
        return values[0]

    def flag(self, key: str) -> bool:
        if (value := self.one(key)) not in (None, 0, 1):
            raise ModelError(f"{self.place()}: {key} is {value!r}, not 0 or 1")
        return bool(value)

    def parts(self, key: str) -> list[_Record]:
        if key in self.values:
            raise ModelError(f"{self.place()}: each {key} must be a list in brackets")
        return self.records.get(key, [])

    def attributes(self) -> dict[str, Any]:
        """Return the values, with those of a repeated key as a tuple, as NetworkX writes one."""
        own = {key: v[0] if len(v) == 1 else tuple(v) for key, v in self.values.items()}
        return own | {"p": self.one("p"), "q": self.one("q")}


def read_gml(text: str, source: str, directed: bool | None) -> Listing:
    """Read a GML file. Nodes are named by their labels if those tell them apart, else by id."""
    whole = _parsed(text, source)
    graphs = whole.parts("graph")
    if not graphs:
        raise ModelError(f"{source}: the file has no graph [ ... ]")
    if len(graphs) > 1:
        raise ModelError(f"{graphs[1].place()}: a second graph; put each in a file of its own")
    graph, listing = graphs[0], Listing()
    nodes = graph.parts("node")
    labels = [node.one("label") for node in nodes]
    if None in labels or len(set(labels)) < len(labels):
        if any(labels):
            repeated = [label for label, n in Counter(labels).items() if n > 1 and label]
            cause = (
                f"the label {brief_list(repeated)} is repeated"
                if repeated
                else "a label is missing"
            )
            warn(f"{source}: {cause}, so nodes go by their ids")
        labels = [None] * len(nodes)
    for node, label in zip(nodes, labels, strict=True):
        attributes = node.attributes()
        for graphics in node.records.get("graphics", ()):
            attributes |= {k: v[0] for k, v in graphics.values.items() if k in ("x", "y")}
        listing.add_node(node.one("id"), attributes, node.place, label)
    if directed is None:
        directed = graph.flag("directed")
        if directed and "yFiles" in whole.values.get("Creator", ()):
            warn_of_yed(source)
    for edge in graph.parts("edge"):
        ends = edge.one("source"), edge.one("target")
        listing.add_edge(Edge(*ends, edge.one("key"), edge.attributes(), directed), edge.place)
    listing.multigraph = graph.flag("multigraph")
    return listing


def _parsed(text: str, source: str) -> _Record:
    open_records = [_Record(source, 1)]
    tokens = _tokens(text)
    for line, key in tokens:
        record = open_records[-1]
        if key == "]" and len(open_records) > 1:
            open_records.pop()
            continue
        if not _KEY.fullmatch(key):
            raise ModelError(f"{source}, line {line}: expected a key, found {key[:40]!r}")
        word = next(tokens, (line, "]"))[1]
        if word == "[":
            open_records.append(_Record(source, line))
            record.records.setdefault(key, []).append(open_records[-1])
        elif word == "]":
            raise ModelError(f"{source}, line {line}: {key} has no value")
        elif word.count('"') == 1:
            raise ModelError(f"{source}, line {line}: a quote is never closed")
        else:
            record.values.setdefault(key, []).append(_value(word))
    if len(open_records) > 1:
        raise ModelError(f"{open_records[-1].place()}: a bracket is never closed")
    return open_records[0]


def _tokens(text: str) -> Iterator[tuple[int, str]]:
    line, counted = 1, 0
    for token in _TOKEN.finditer(text):
        checkpoint()
        line += text.count("\n", counted, token.start())
        counted = token.start()
        if not token[0].startswith("#"):
            yield line, token[0]


def _value(word: str) -> str | int | Decimal:
    if word.startswith('"'):
        return _REFERENCE.sub(lambda reference: html.unescape(reference[0]), word[1:-1])
    if _INTEGER.fullmatch(word):
        return int(word)
    if (number := parse_number(word)) is None or ("," in word and could_be_thousands(word)):
        return word
    return number
