"""XInclude, for local files under the model's folder."""

import os
import re
from collections.abc import Iterator
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from .._base.errors import LimitError
from .._base.provenance import warn
from .sizes import MAX_CONTAINER_NESTING, MAX_FILE_BYTES, MAX_INCLUDES
from .text import FilePath, read_text, shown
from .xml_tree import Document

_ROOTS = ("opsa-mef", "open-psa")
_STEP = r"""//?(?:[\w-]+|\*)(?:\[(?:[1-9][0-9]{0,8}|@[\w-]+=(?:'[^']*'|"[^"]*"))\])?"""
_POINTER = re.compile(
    rf"xpointer\((?P<path>(?:{_STEP}){{1,8}})\)|element\((?P<steps>(?:/[1-9][0-9]{{0,8}})+)\)"
)


def resolve_includes(document: Document, path: FilePath) -> set[str]:
    """Put each included file in the place of its element, and return their real paths."""
    resolver = _Resolver(os.path.realpath(os.path.dirname(path)))
    resolver.resolve(document, os.fspath(path), (os.path.realpath(path),))
    return resolver.included


class _Resolver:
    def __init__(self, folder: str) -> None:
        self._folder, self._count, self._letters = folder, 0, 0
        self.included: set[str] = set()

    def resolve(self, document: Document, path: str, chain: tuple[str, ...]) -> None:
        if not document.mentions("include"):
            return
        document.remember_places()
        pending = [document.root]
        while pending:
            parent, children = pending.pop(), list[Element]()
            for element in (parent, *parent):
                if "xml:base" in element.attrib and "include" in map(_local, element.iter()):
                    raise document.error(element, "xml:base is not supported; put it in each href")
            for child in parent:
                if _local(child) == "include":
                    children += self._content(document, child, path, chain)
                else:
                    children.append(child)
                    pending.append(child)
            parent[:] = children
            for name in [name for name in parent.attrib if name.startswith("xmlns:")]:
                del parent.attrib[name]

    def _content(
        self, document: Document, element: Element, path: str, chain: tuple[str, ...]
    ) -> Iterator[Element]:
        target = self._target(document, element, path)
        real = os.path.realpath(target)
        if real in chain:
            raise document.error(element, f"{shown(target)} is included within itself")
        if not os.path.isfile(real):
            fallbacks = [child for child in element if _local(child) == "fallback"]
            if not fallbacks:
                raise document.error(element, f"<{element.tag}>: there is no file {shown(target)}")
            warn(f"{document.place(element)}: no file {shown(target)}, so its fallback is used")
            yield from fallbacks[0]
            return
        self._count, self._letters = self._count + 1, self._letters + os.path.getsize(real)
        if (
            self._count > MAX_INCLUDES
            or self._letters > MAX_FILE_BYTES
            or len(chain) > MAX_CONTAINER_NESTING
        ):
            raise LimitError(
                f"{document.place(element)}: includes are limited to {MAX_INCLUDES:,} files, "
                f"{MAX_FILE_BYTES >> 20} MiB and a depth of {MAX_CONTAINER_NESTING}",
                "give the files side by side instead",
            )
        inner = Document(read_text(target), shown(target))
        self.resolve(inner, target, (*chain, real))
        self.included.add(real)
        document.adopt(inner)
        for chosen in _pointed_at(document, element, inner.root):
            yield from chosen if chosen.tag in _ROOTS else [chosen]

    def _target(self, document: Document, element: Element, path: str) -> str:
        href = unquote(element.get("href") or element.get("file") or "").replace("\\", "/")
        if not href or not href.isprintable() or element.get("parse", "xml") != "xml":
            raise document.error(element, f"<{element.tag}> needs the href of an XML file")
        target = os.path.join(os.path.dirname(path), href)
        inside = os.path.join(self._folder, "")
        # A share's path is refused unseen: on Windows, even resolving one would call its host.
        if re.match(r"//|[A-Za-z][\w+.-]+:", href) or not os.path.realpath(target).startswith(
            inside
        ):
            raise document.error(
                element,
                f"{href!r} is not a local file under the model's folder, so it cannot be included; "
                "move it there, or remove this element and give the files side by side",
            )
        return target


def _pointed_at(document: Document, element: Element, root: Element) -> list[Element]:
    if (pointer := element.get("xpointer")) is None:
        return [root]
    if not (parts := _POINTER.fullmatch(pointer.strip())):
        problem = f"the xpointer {pointer!r:.80} is not a plain path, such as xpointer(/opsa-mef/*)"
        raise document.error(element, problem)
    holder = Element("holder")
    holder.append(root)
    found = holder.findall(f".{parts['path']}") if parts["path"] else [holder]
    for step in map(int, re.findall("[0-9]+", parts["steps"] or "")):
        found = [child for parent in found for child in parent[step - 1 : step]]
    if not found:
        raise document.error(element, f"the xpointer {pointer!r:.80} finds nothing")
    return found


def _local(element: Element) -> str:
    return element.tag.rpartition(":")[2]
