"""What every report is made of: chapters of titled parts, for a terminal or a page to lay out."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from .._base.figures import count_text, number_text

TABLE_DIGITS = 4
_ROUNDING_ERROR = 1e-14  # a ratio this near to 1 may well be 1


class Grid(NamedTuple):
    """Rows of cells. `align` has a "<" or ">" for each column, and a cell may have many lines.

    If `linked`, each row's first cell leads to the chapter of that row's number.
    """

    header: Sequence[str] | None
    align: str
    rows: Sequence[Sequence[str]]
    linked: bool = False


class Figure(NamedTuple):
    """A chart or a diagram, which a terminal leaves out."""

    svg: str
    caption: str
    style: str = "plot"


class Part(NamedTuple):
    """One section of a report: paragraphs, tables and figures under a title."""

    style: str
    title: str
    blocks: Sequence[str | Grid | Figure]


class Chapter(NamedTuple):
    """All that is said of one subject, such as one system."""

    style: str
    title: str
    introduction: Sequence[str]
    parts: Sequence[Part]


Column = tuple[str, str, Sequence[str]]  # its title, its alignment and its cells


def from_columns(columns: Sequence[Column], linked: bool = False) -> Grid:
    """Return the grid of these columns, but for those with nothing in them."""
    kept = [column for column in columns if any(column[2])] or columns[:1]
    titles, aligns, cells = zip(*kept, strict=True)
    return Grid(titles, "".join(aligns), list(zip(*cells, strict=True)), linked)


def out_of(shown: int, total: int) -> str:
    """Return what a title needs if a table leaves rows out."""
    return f" ({shown:,} of {count_text(total)})" if shown < total else ""


def percent(part: Any, whole: Any = 1) -> str:
    """Return a share, which reads 0% or 100% only if it is that."""
    if not whole or part != part:
        return ""
    share = Decimal(part) / Decimal(whole)
    if 0 < share < Decimal("0.001"):
        return "<0.1%"
    return ">99.9%" if Decimal("0.999") < share < 1 - _ROUNDING_ERROR else f"{share + 0:.1%}"


def measure_value(value: float) -> str:
    """Return an importance measure or a ratio for a table."""
    text = number_text(value, TABLE_DIGITS)
    return ">0.9999" if text == "1" and value < 1 - _ROUNDING_ERROR else text
