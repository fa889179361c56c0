"""The report for a terminal."""

import textwrap
from collections.abc import Iterator, Sequence

from .._base.display import padded, text_width
from .outline import Part, Table, heading, introduction, parts, summary
from .results import Result

_INDENT = "  "
_GAP = "  "
_NARROWEST_COLUMN = 32


def text_report(results: Sequence[Result], listed: int, width: int) -> str:
    """Return the report, wrapped to `width`. A summary of several systems comes last."""
    chunks = []
    for result in results:
        lines = _titled(heading(result), width)
        for sentence in introduction(result):
            lines += _wrapped(sentence, width)
        for part in parts(result, listed):
            lines += ["", *_part(part, width)]
        chunks.append("\n".join(lines))
    if len(results) > 1:
        chunks.append("\n".join([*_titled("Summary", width), *_table(summary(results), width)]))
    return "\n\n\n".join(chunks)


def _titled(title: str, width: int) -> list[str]:
    return [title, "=" * min(text_width(title), width)]


def _part(part: Part, width: int) -> Iterator[str]:
    yield part.title
    inner = width - len(_INDENT)
    for block in part.blocks:
        for line in _wrapped(block, inner) if isinstance(block, str) else _table(block, inner):
            yield _INDENT + line


def _table(table: Table, width: int) -> Iterator[str]:
    """Lay out a table. Only its last column wraps."""
    rows = [table.header, *table.rows] if table.header else table.rows
    widths = [max(map(text_width, column)) for column in zip(*rows, strict=True)]
    start = sum(widths[:-1]) + len(_GAP) * (len(widths) - 1)
    for row in rows:
        cells = [*map(padded, row, widths, table.align)]
        lines = cells[-1:]
        if table.align[-1] == "<":
            room = max(width - start, _NARROWEST_COLUMN)
            lines = [line for text in row[-1].split("\n") for line in _wrapped(text, room, _INDENT)]
        yield _GAP.join([*cells[:-1], lines[0]]).rstrip()
        for line in lines[1:]:
            yield " " * start + line


def _wrapped(text: str, width: int, indent: str = "") -> list[str]:
    lines = textwrap.wrap(
        text, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
    return lines or [""]
