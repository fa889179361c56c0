"""A whole report on systems, for a terminal or as a file that stands alone."""

import os
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime

from .._base.errors import ModelError
from .._base.extras import require
from .._base.files import write_atomically
from . import basis, outline, planning
from .parts import Chapter
from .results import Origin, Result
from .text import plain_text

# For each kind of file: the sections that it adds, and how many sets and components it lists.
KINDS = {
    "html": (("inputs", "curve", "diagram"), planning.PAGE_ROWS),
    "xlsx": (("inputs",), planning.WORKBOOK_ROWS),
    "json": (("inputs",), planning.TERMINAL_ROWS),
    "txt": (("inputs",), planning.TERMINAL_ROWS),
}

_TITLE = "Reliability report"
_FILE_WIDTH = 100


def kind_of(path: str | os.PathLike[str]) -> str:
    """Return the kind of report that a file's name stands for, once sure that it can be made."""
    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"expected the path of a file, not {type(path).__name__}")
    ending = os.path.splitext(path)[1].lower()[1:]
    kind = "html" if ending == "htm" else ending
    if kind not in KINDS:
        raise ModelError(f"{os.fspath(path)}: a report is saved as .html, .xlsx, .json or .txt")
    if kind == "xlsx":
        require("openpyxl", "excel")
    return kind


def now() -> str:
    """Return the date and time for a report."""
    return datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC")


def terminal_text(
    results: Sequence[Result], origin: Origin, listed: int, width: int, inputs: bool = False
) -> str:
    """Return the report for a terminal, where a summary comes last and so stays in view."""
    chapters = [
        *basis.input_chapters(origin, results if inputs else ()),
        *outline.chapters(results, listed),
        *outline.summaries(results),
    ]
    return plain_text(chapters, width)


def write_report(
    path: str | os.PathLike[str], kind: str, results: Sequence[Result], origin: Origin, listed: int
) -> None:
    """Write a report that stands alone, as one of `KINDS`."""
    if kind == "xlsx":
        from .._formats.sheet_writer import write_workbook
        from .workbook import result_sheets

        write_workbook(path, result_sheets(results, origin))
    elif kind == "json":
        from .json_text import json_report

        write_atomically(path, json_report(results, origin, listed, inputs=True) + "\n")
    elif kind == "html":
        from .page import web_page

        several = len({result.name for result in results}) > 1
        subject = basis.sources(origin)[0].text if several else results[0].name
        write_atomically(path, web_page(subject, [*_chapters(results, origin, listed)]))
    else:
        write_atomically(path, plain_text(_chapters(results, origin, listed), _FILE_WIDTH) + "\n")


def _chapters(results: Sequence[Result], origin: Origin, listed: int) -> Iterator[Chapter]:
    yield basis.cover(_TITLE, origin, results)
    yield from outline.summaries(results)
    yield from outline.chapters(results, listed)
    yield from basis.input_chapters(origin, results)
