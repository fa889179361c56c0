"""Chapters as plain text."""

import itertools
import textwrap
from collections.abc import Iterable, Iterator

from .._base.display import padded, text_width
from .parts import Chapter, Figure, Grid, Part

_INDENT = "  "
_GAP = "  "
_NARROWEST_COLUMN = 32
_WIDEST_COLUMN = 60


def plain_text(chapters: Iterable[Chapter], width: int) -> str:
    """Return the chapters wrapped to `width`, without their figures."""
    chunks = []
    for chapter in chapters:
        lines = [chapter.title, "=" * min(text_width(chapter.title), width)]
        for sentence in chapter.introduction:
            lines += _wrapped(sentence, width)
        for part in chapter.parts:
            if part.style != "picture":
                lines += [""] * (len(lines) > 2) + [*_part(part, width)]
        chunks.append("\n".join(lines))
    return "\n\n\n".join(chunks)


def _part(part: Part, width: int) -> Iterator[str]:
    indent = _INDENT if part.title else ""
    if part.title:
        yield part.title
    inner = width - len(indent)
    hanging = _INDENT if part.style in ("warnings", "notes") else ""
    for block in part.blocks:
        if not isinstance(block, Figure):
            lines = (
                _wrapped(block, inner, hanging) if isinstance(block, str) else _grid(block, inner)
            )
            yield from (indent + line for line in lines)


def _grid(grid: Grid, width: int) -> Iterator[str]:
    """Lay out a table. Its last column wraps to fit, and the others only if they are very wide."""
    rows = [grid.header, *grid.rows] if grid.header else grid.rows
    leading = [[_cell(cell, _WIDEST_COLUMN) for cell in row[:-1]] for row in rows]
    widths = [
        max(text_width(line) for cell in column for line in cell)
        for column in zip(*leading, strict=True)
    ]
    room = max(width - sum(widths) - len(_GAP) * len(widths), _NARROWEST_COLUMN)
    last = [_cell(row[-1], room) for row in rows]
    widths.append(max((text_width(line) for cell in last for line in cell), default=0))
    for cells, end in zip(leading, last, strict=True):
        for line in itertools.zip_longest(*cells, end, fillvalue=""):
            yield _GAP.join(map(padded, line, widths, grid.align)).rstrip()


def _cell(text: str, width: int) -> list[str]:
    if len(text) <= width and "\n" not in text:
        return [text]
    return [line for row in text.split("\n") for line in _wrapped(row, width, _INDENT)]


def _wrapped(text: str, width: int, indent: str = "") -> list[str]:
    lines = textwrap.wrap(
        text, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
    return lines or [""]
