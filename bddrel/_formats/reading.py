"""Telling which format a file has, and handing it to that format's reader."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

from .._base.errors import ModelError
from .._model.model import Model
from .contents import Contents
from .text import FilePath, as_typed, read_text, shown

_EXTENSIONS = {
    "open-psa": (".xml", ".opsa", ".mef"),
    "galileo": (".dft",),
    "json": (".json",),
    "formula": (".formula", ".expr"),
    "paths": (".paths",),
    "cuts": (".cuts",),
    "network": (".csv", ".tsv", ".graphml", ".gml"),
}
_FORMAT_OF = {ending: name for name, endings in _EXTENSIONS.items() for ending in endings}
_SIGNS = {
    "open-psa": r"\A\s*<",
    "json": r'\A\s*\{\s*"[^"\n]*"\s*:',
    "galileo": r"(?im)^[ \t]*toplevel\b[^;&|]{1,999};",
}


class NotANetworkError(ModelError):
    """A keyword for networks was given with a file of another kind."""


def format_by_extension(path: FilePath) -> str | None:
    """Return the format that a file's name stands for, if any."""
    return _FORMAT_OF.get(os.path.splitext(path)[1].lower())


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
    contents, documents = [], []
    for path in paths:
        source, kind = shown(path), chosen or _format_by_name(path)
        text = "" if kind == "network" else read_text(path)
        kind = kind or _format_by_content(text, source, bool(network))
        if kind == "network" or (chosen is None and _is_graphml(path, text)):
            contents.append(_only(_network(path, network), path))
            continue
        if kind == "json":
            contents.append(_only(_json(text, path, network), path))
            continue
        _refuse_keywords(source, network)
        if kind == "open-psa":
            from .xml_tree import Document

            documents.append(Document(text, source))
        elif kind == "galileo":
            from .galileo import read_galileo

            contents.append(read_galileo(as_typed(text), source))
        else:
            contents.append(_only(_logic(as_typed(text), source, kind), path))
    if documents:
        from .open_psa.reader import read_open_psa

        contents.insert(0, read_open_psa(documents))
    return contents


def _format_by_content(text: str, source: str, for_network: bool) -> str:
    from .set_lists import declared_kind

    if declared := declared_kind(text):
        return declared[0]
    for kind, sign in _SIGNS.items():
        if re.search(sign, text):
            return kind
    if for_network:
        return "network"
    code = re.sub("#.*", "", text)
    if len(re.findall(r"\w+", code)) > 1 and not re.search(
        r"(?i)[&|*^~!(+∐⨿⊔∧∨¬·⋅×⊕]|\b(?:and|or|not|xor)\b|\A\s*([\"'][^\n,]*[\"']|[\w.-]+)\s*\Z",
        code,
    ):
        raise ModelError(
            f"{source}: this is no formula, and does not say whether it lists path sets or cut "
            "sets; begin it with a line 'paths' or 'cuts', or end its name with .paths or .cuts"
        )
    return "formula"


def _is_graphml(path: FilePath, text: str) -> bool:
    first = re.search(r"<\w+", text)
    return bool(first and first[0] == "<graphml" and format_by_extension(path) == "open-psa")


def _logic(text: str, source: str, kind: str) -> Model:
    from .formula_text import parse_formula
    from .set_lists import read_sets

    return parse_formula(text, source) if kind == "formula" else read_sets(text, source, kind)


def _json(text: str, path: FilePath, network: Mapping[str, Any]) -> Model:
    from .own.document import read_own
    from .own.values import parse_json

    document = parse_json(text, shown(path))
    if isinstance(document, dict) and "nodes" in document and "format" not in document:
        return _network(path, network)
    _refuse_keywords(shown(path), network)
    return read_own(document, shown(path))


def _network(path: FilePath, keywords: Mapping[str, Any]) -> Model:
    from .networks import read_network

    return read_network(path, **keywords)


def _refuse_keywords(source: str, network: Mapping[str, Any]) -> None:
    if network:
        raise NotANetworkError(
            f"{source}: {' and '.join(network)} can be given only for a network file"
        )


def _only(model: Model, path: FilePath) -> Contents:
    """Return the contents of a file of one system, which goes by the file's name if it has none."""
    stem = os.path.splitext(os.path.basename(path))[0]
    names = [stem if model.name is None else model.name]
    return Contents(names, names, lambda _: model)
