"""Standard output for results; standard error for progress, warnings and errors."""

import codecs
import contextlib
import errno
import io
import os
import shutil
import sys
import time
import warnings
from collections.abc import Iterable, Iterator
from typing import TextIO

from .._base import provenance
from .._base.display import printable
from .._base.errors import BddrelError

_CHUNK = 1 << 14
_FLUSH_SECONDS = 0.2
_LOG_SECONDS = 3.0  # between lines of progress, when they cannot overwrite each other
_WIDTHS = 60, 120

_progress_shown = 0  # the length of the line that is to be wiped


class ReaderLeftError(Exception):
    """Whoever was reading standard output has closed it, as `head` does."""


def width() -> int:
    """Return the width to which reports wrap."""
    if not _is_terminal(sys.stdout):
        return _WIDTHS[1]
    return max(_WIDTHS[0], min(_WIDTHS[1], shutil.get_terminal_size().columns - 1))


def can_show(text: str) -> bool:
    """Return whether the encoding of standard output has every letter of `text`."""
    return _encodable(sys.stdout, text) == text


def show(text: str) -> None:
    """Print a result. If no one is reading any more, the exit status still tells it."""
    with contextlib.suppress(ReaderLeftError):
        _write_result(text + "\n")


def stream(pieces: Iterable[str]) -> None:
    """Print text as it comes, and all that came if a limit or an error stops it."""
    held: list[str] = []
    size, due = 0, 0.0
    try:
        for piece in pieces:
            held.append(piece)
            size += len(piece)
            if size > _CHUNK or time.monotonic() > due:
                text, held, size = "".join(held), [], 0
                _write_result(text)
                due = time.monotonic() + _FLUSH_SECONDS
    finally:
        _write_result("".join(held))


def complain(message: str) -> None:
    """Print one line on standard error."""
    _wipe_progress()
    _write_aside(f"bddrel: {printable(message)}\n")


@contextlib.contextmanager
def redirected_as_utf8() -> Iterator[None]:
    """Write UTF-8 to a file or a pipe, where Windows would take a code page that lacks letters.

    ASCII is no system's default, so it was asked for, and stays.
    """
    out = sys.stdout
    if (
        not isinstance(out, io.TextIOWrapper)
        or out.isatty()
        or codecs.lookup(before := out.encoding).name in ("ascii", "utf-8", "utf-8-sig")
    ):
        yield
        return
    errors = out.errors
    out.reconfigure(encoding="utf-8")
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            out.reconfigure(encoding=before, errors=errors)


@contextlib.contextmanager
def one_line_warnings() -> Iterator[None]:
    """Print each warning once, as one line, and record those of other libraries too."""
    seen = set()

    def show_warning(message: Warning | str, *_: object, **__: object) -> None:
        if (text := " ".join(str(message).split())) not in seen:
            seen.add(text)
            provenance.record(provenance.Entry("warning", text))
            complain(f"warning: {text}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = show_warning
        try:
            yield
        finally:
            _wipe_progress()


class Progress:
    """Shows progress: on one line in a terminal, and now and then in a log."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._due = self._start

    def __call__(self, message: str) -> None:
        global _progress_shown
        now = time.monotonic()
        line = f"[{now - self._start:.0f} s] {printable(message)}"
        if _is_terminal(sys.stderr):
            _wipe_progress()
            line = line.encode("ascii", "replace").decode()[
                : shutil.get_terminal_size().columns - 1
            ]
            _write_aside(line)
            _progress_shown = len(line)
        elif now >= self._due:
            self._due = now + _LOG_SECONDS
            complain(line)


def _wipe_progress() -> None:
    global _progress_shown
    if _progress_shown:
        _write_aside(f"\r{' ' * _progress_shown}\r")
        _progress_shown = 0


def _is_terminal(file: TextIO | None) -> bool:
    return file is not None and file.isatty()


def _write_result(text: str) -> None:
    _wipe_progress()
    try:
        _write(sys.stdout, text)
    except OSError as error:
        if error.errno in (errno.EPIPE, errno.EINVAL):  # the second is a closed pipe on Windows
            raise ReaderLeftError from None
        raise BddrelError(f"cannot write the results: {error.strerror or error}") from None


def _write_aside(text: str) -> None:
    with contextlib.suppress(OSError):
        _write(sys.stderr, text)


def _encodable(file: TextIO | None, text: str) -> str:
    """Return `text` with escapes for the letters that the file's encoding lacks."""
    encoding = getattr(file, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _write(file: TextIO | None, text: str) -> None:
    if file is None or not text:
        return
    try:
        file.write(_encodable(file, text))
        file.flush()
    except OSError:
        # Python flushes once more as it exits, and would print that failure too.
        with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), file.fileno())
        raise
