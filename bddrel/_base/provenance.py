"""Where a model came from: the files that were read, and what was said while reading them.

Readers call `read`, `note` and `warn`. Whoever is `recording` keeps all that for a report.
"""

import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Literal, NamedTuple, TypeAlias

_OWN_FOLDER = os.path.dirname(os.path.dirname(__file__)) + os.sep


class Entry(NamedTuple):
    """An input with its SHA-256, a note such as a conversion of units, or a warning."""

    kind: Literal["file", "formula", "note", "warning"]
    text: str
    sha256: str = ""


Provenance: TypeAlias = tuple[Entry, ...]

_records: ContextVar[tuple[list[Entry], ...]] = ContextVar("bddrel_records", default=())
_silent: ContextVar[bool] = ContextVar("bddrel_silent", default=False)


@contextmanager
def recording() -> Iterator[list[Entry]]:
    """Collect the entries of a block. Those of an inner block go to the outer ones too."""
    entries: list[Entry] = []
    token = _records.set((*_records.get(), entries))
    try:
        yield entries
    finally:
        _records.reset(token)


@contextmanager
def held_back() -> Iterator[list[Entry]]:
    """Collect the entries of a block for `repeat`. Until then, no one else learns of them."""
    entries: list[Entry] = []
    outer, silent = _records.set((entries,)), _silent.set(True)
    try:
        yield entries
    finally:
        _records.reset(outer)
        _silent.reset(silent)


def repeat(entries: Iterable[Entry]) -> None:
    """Record entries that were held back, and raise their warnings."""
    for entry in entries:
        if entry.kind == "warning":
            warn(entry.text)
        else:
            record(entry)


def recorded() -> Provenance:
    """Return what the innermost `recording` has so far."""
    return merged(*_records.get()[-1:])


def merged(*parts: Iterable[Entry]) -> Provenance:
    """Return the entries of all parts in order, each once."""
    return tuple(dict.fromkeys(entry for part in parts for entry in part))


def read(name: str, content: bytes, kind: Literal["file", "formula"] = "file") -> None:
    """Record an input, with the checksum of the very bytes that were read."""
    if _records.get():
        import hashlib

        record(Entry(kind, name, hashlib.sha256(content).hexdigest()))


def note(message: str) -> None:
    """Record how input was understood, where that is no cause for a warning."""
    record(Entry("note", message))


def warn(message: str) -> None:
    """Record a warning, and raise it at the user's own call."""
    record(Entry("warning", " ".join(message.split())))
    if _silent.get():
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_OWN_FOLDER):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def record(entry: Entry) -> None:
    """Give an entry to all who are recording."""
    for entries in _records.get():
        entries.append(entry)
