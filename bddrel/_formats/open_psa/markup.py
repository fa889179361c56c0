"""Identifiers and markup that every Open-PSA tool accepts."""

import json
import re
import unicodedata
from collections.abc import Iterable, Mapping
from html import escape

from ..._base.names import Name

_PORTABLE = re.compile(r"[A-Za-z_][A-Za-z0-9_]*(?:-[A-Za-z0-9_]+)*")
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST = 60


def is_portable(name: object) -> bool:
    """Return whether a name can serve as an identifier as it is."""
    return isinstance(name, str) and _PORTABLE.fullmatch(name) is not None


class Identifiers:
    """One name space. The `reserved` identifiers are never made up."""

    def __init__(self, reserved: Iterable[Name] = ()) -> None:
        self._taken = set(reserved)
        self._counts: dict[str, int] = {}

    def fresh(self, wish: Name) -> str:
        """Return an unused identifier that is as like `wish` as it can be."""
        stem = str(wish)
        if not is_portable(wish):
            letters = unicodedata.normalize("NFKD", stem).encode("ascii", "ignore").decode()
            stem = "-".join(re.findall(r"\w+", letters[:_LONGEST]))
            stem = stem if is_portable(stem) else f"e{stem}"
        identifier = stem
        while identifier in self._taken:
            self._counts[stem] = self._counts.get(stem, 1) + 1
            identifier = f"{stem}-{self._counts[stem]}"
        self._taken.add(identifier)
        return identifier


def annotation_lines(label: str | None, notes: Mapping[str, object]) -> list[str]:
    """Return the `<label>` and `<attributes>` of a definition."""
    text = _NOT_IN_XML.sub(" ", label or "").strip()
    lines = [f"<label>{escape(text, quote=False)}</label>"] if text else []
    if notes:
        written = (
            f'  <attribute name="{key}" value="{escape(json.dumps(value))}"/>'
            for key, value in notes.items()
        )
        lines += ["<attributes>", *written, "</attributes>"]
    return lines


def element_lines(tag: str, attributes: str, inside: Iterable[str]) -> list[str]:
    """Return an element around indented lines."""
    opening = f"{tag} {attributes}".rstrip()
    lines = [f"  {line}" for line in inside]
    return [f"<{opening}>", *lines, f"</{tag}>"] if lines else [f"<{opening}/>"]
