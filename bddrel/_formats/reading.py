"""Telling which format a file has, and handing it to that format's reader."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from .._base.errors import Advice, ModelError
from .._model.model import Model
from .contents import Contents
from .foreign import is_workbook, refuse_foreign, refuse_foreign_json
from .look_alikes import checked_for_look_alikes
from .text import FilePath, as_typed, decoded, read_bytes, read_text, shown

if TYPE_CHECKING:
    from .tables.sheets import Sheet
    from .xml_tree import Document

_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm")
_BARE_EDGES = (".edges", ".edgelist")
_EXTENSIONS = {
    "open-psa": (".xml", ".opsa", ".mef"),
    "galileo": (".dft",),
    "json": (".json",),
    "formula": (".formula", ".expr"),
    "paths": (".paths",),
    "cuts": (".cuts",),
    "network": (*_TABLES, *_BARE_EDGES, ".graphml", ".gml"),
    "tree-table": (),  # told from an edge list by its header
}
_FORMAT_OF = {ending: name for name, endings in _EXTENSIONS.items() for ending in endings}
_SIGNS = {
    "open-psa": r"\A\s*<",
    "json": r'\A\s*\{\s*"[^"\n]*"\s*:',
    "galileo": r"(?im)^[ \t]*toplevel\b[^;&|]{1,999};",
}
_GRAPH_SIGNS = {
    "graphml": r"\s*(?:<[?!][^>]*+>\s*)*+<(?:\w+:)?graphml\b",
    "node-link": _SIGNS["json"],
    "gml": r"\s*(?:(?:#|Creator|Version)[^\n]*+\s*)*+graph\s*\[",
}
_GRAPH_EXTENSIONS = {".graphml": "graphml", ".xml": "graphml", ".gml": "gml", ".json": "node-link"}
_FORMULA_SIGN = (
    r"(?i)[&|*^~!(+∐⨿⊔∧∨¬·⋅×⊕]|\b(?:and|or|not|xor)\b|\A\s*([\"'][^\n,]*[\"']|[\w.-]+)\s*\Z"
)


class NotANetworkError(ModelError):
    """A keyword for networks was given with a file of another kind."""


def format_by_extension(path: FilePath) -> str | None:
    """Return the format that a file's name stands for, if any."""
    return _FORMAT_OF.get(_extension(path))


def _extension(path: FilePath) -> str:
    return os.path.splitext(path)[1].lower()


def _format_by_name(path: FilePath) -> str | None:
    """The same for reading, where an editor may have added `.txt` to a name such as `a.cuts`."""
    stem, extension = os.path.splitext(path)
    hidden = format_by_extension(stem) if extension.lower() == ".txt" else None
    return hidden if hidden in ("paths", "cuts") else format_by_extension(path)


def read_files(
    paths: Sequence[FilePath], chosen: str | None, network: Mapping[str, Any]
) -> list[Contents]:
    """Read files in the `chosen` format, or each in its own. All Open-PSA files make one model.

    `network` holds the keywords for network files that the user gave.
    """
    if chosen is not None and chosen not in tuple(_EXTENSIONS):
        raise ModelError(f"format must be one of {', '.join(_EXTENSIONS)}, not {chosen!r}")
    contents, texts = [], []
    for path in paths:
        if isinstance(found := (file := _File(path, chosen, network)).read(), str):
            texts.append((path, found))
        else:
            contents.append(found if file.is_own else _checked(found, shown(path)))
    if texts:
        from .open_psa.notes import NAME_NOTE
        from .open_psa.reader import read_open_psa

        documents = _documents(texts)
        source = ", ".join(document.source for document in documents)
        whole, is_own = read_open_psa(documents), all(NAME_NOTE in text for _, text in texts)
        contents.insert(0, whole if is_own else _checked(whole, source))
    return contents


def xml_documents(paths: Sequence[FilePath]) -> list[Document]:
    """Return the parsed files of one Open-PSA model, with what they include."""
    return _documents([(path, read_text(path)) for path in paths])


def _documents(texts: Sequence[tuple[FilePath, str]]) -> list[Document]:
    from .xml_tree import Document

    documents, included = [], set[str]()
    for path, text in texts:
        refuse_foreign(text, shown(path))
        documents.append((path, document := Document(text, shown(path))))
        if document.mentions("include"):
            from .includes import resolve_includes

            included |= resolve_includes(document, path)
    # A pattern such as *.xml names the included files too.
    return [document for path, document in documents if os.path.realpath(path) not in included]


def _checked(contents: Contents, source: str) -> Contents:
    return contents._replace(model=lambda top: checked_for_look_alikes(contents.model(top), source))


class _File:
    """One file, read once, since it may be a pipe."""

    def __init__(self, path: FilePath, chosen: str | None, network: Mapping[str, Any]) -> None:
        self._path, self._source = path, shown(path)
        self._chosen, self._network = chosen, network
        self.is_own = False  # saved from a system, so that no name in it is a slip of the hand

    def read(self) -> Contents | str:
        """Return the file's contents, or its text if it is part of an Open-PSA model."""
        data, source = read_bytes(self._path), self._source
        if is_workbook(data) and self._chosen in (None, "network", "tree-table"):
            from .tables.workbook import read_workbook

            return self._table(read_workbook(data, source))
        text = decoded(data, source)
        kind = self._chosen or _format_by_name(self._path)
        if self._chosen in (None, "network"):
            refuse_foreign(text, source)
            if (graph := self._graph_format(text, kind)) is not None:
                return self._graph(graph, text)
        kind = kind or self._format_by_content(text)
        if kind in ("network", "tree-table"):
            return self._table([self._sheet(text)])
        if kind == "json":
            return self._json(text)
        self._refuse_keywords()
        if kind == "open-psa":
            return text
        if kind == "galileo":
            from .galileo import read_galileo

            return read_galileo(as_typed(text), source)
        return self._only(_logic(as_typed(text), source, kind))

    def _graph_format(self, text: str, kind: str | None) -> str | None:
        found = next((name for name, sign in _GRAPH_SIGNS.items() if re.match(sign, text)), None)
        if kind == "network":
            return found or _GRAPH_EXTENSIONS.get(_extension(self._path))
        first = re.search(r"<\w+", text) if kind == "open-psa" else None
        if first and first[0] == "<graphml":
            return "graphml"
        return found if kind is None and found != "node-link" else None

    def _format_by_content(self, text: str) -> str:
        from .set_lists import declared_kind

        if declared := declared_kind(text):
            return declared[0]
        for kind, sign in _SIGNS.items():
            if re.search(sign, text):
                return kind
        if self._network or self._has_header(text):
            return "network"
        code = re.sub("#.*", "", text)
        if len(re.findall(r"\w+", code)) > 1 and not re.search(_FORMULA_SIGN, code):
            raise ModelError(
                f"{self._source}: this is no formula, and does not say whether it lists path sets "
                "or cut sets; begin it with a line 'paths' or 'cuts', or end its name with .paths "
                "or .cuts; if it lists edges, give the terminals or the format 'network'"
            )
        return "formula"

    def _has_header(self, text: str) -> bool:
        """Whether a row is surely a table's header. `a,b` might be a set, and `a|b` a formula."""
        if not re.search(r"(?i)from|source|type", text[:10_000]):
            return False
        from .networks.edge_list import EDGES
        from .tables.finding import find_header
        from .tree_table import TREE

        found = (find_header(self._sheet(text), layout) for layout in (TREE, EDGES))
        return any(
            header
            and header[1] not in "| "
            and re.search("(?i)from|source|type", str(header[2]))
            and not re.search("[&|]", "".join(header[2]))
            for header in found
        )

    def _sheet(self, text: str) -> Sheet:
        from .tables.sheets import TextSheet

        return TextSheet(self._source, text=as_typed(text))

    def _table(self, sheets: Sequence[Sheet]) -> Contents:
        from .data_table import DATA_TABLE
        from .networks.edge_list import EDGES
        from .networks.reader import read_edges
        from .tables.finding import find_tables, holds, no_header
        from .tree_table import TREE, read_tree

        if self._chosen != "network" and (tables := find_tables(sheets, TREE)):
            self._refuse_keywords()
            return read_tree(sheets, tables, self._source)
        if self._chosen == "tree-table":
            needs = "a fault tree needs the columns name, type, and inputs or parent"
            raise no_header(sheets, self._source, needs)
        sure = bool(self._chosen or self._network) or _extension(self._path) in _BARE_EDGES
        if not (sure or holds(sheets, EDGES)) and holds(sheets, DATA_TABLE):
            raise ModelError(
                f"{self._source}: this table has data, but no header for edges (from, to) or gates "
                "(name, type, inputs)",
                Advice("give it to with_data(table=...)", "give it with --data, after a model"),
            )
        return self._only(read_edges(sheets, self._source, sure, **self._network))

    def _graph(self, kind: str, text: str) -> Contents:
        from .networks.reader import read_graph

        return self._only(read_graph(kind, text, self._source, **self._network))

    def _json(self, text: str) -> Contents:
        from .own.document import read_own
        from .own.values import parse_json

        document = parse_json(text, self._source)
        refuse_foreign_json(document, self._source)
        if isinstance(document, dict) and "nodes" in document and "format" not in document:
            return self._graph("node-link", text)
        self._refuse_keywords()
        self.is_own = True
        return self._only(read_own(document, self._source))

    def _refuse_keywords(self) -> None:
        if self._network:
            given = " and ".join(self._network)
            raise NotANetworkError(f"{self._source}: {given} can be given only for a network file")

    def _only(self, model: Model) -> Contents:
        """Return the contents of a file of one system, which by default has the file's name."""
        stem = os.path.splitext(os.path.basename(self._path))[0]
        return Contents.of_model(model, stem)


def _logic(text: str, source: str, kind: str) -> Model:
    from .formula_text import parse_formula
    from .set_lists import read_sets

    return parse_formula(text, source) if kind == "formula" else read_sets(text, source, kind)
