"""Rows of cells, from CSV, a workbook or a DataFrame, before anything is known of their meaning."""

import csv
import io
import numbers
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeAlias

from ..._base.errors import ModelError
from ..._base.limits import checkpoint
from ..sheet_writer import unguarded
from ..text import as_typed

Line: TypeAlias = tuple[int, list[str]]


class Number(str):
    """A cell that was stored as a number, so that its point is surely a decimal point."""

    shown_with = ""  # the text of its format, if that is no known unit


class Unreadable(str):
    """A cell with no usable value. Its text says why, for the error if the cell is needed."""


@dataclass(eq=False)
class Sheet:
    """The rows of a workbook's sheet that are not blank, each with its number."""

    source: str
    lines: Sequence[Line] = ()
    hidden: bool = False
    hidden_lines: Set[int] = frozenset()
    struck_lines: Set[int] = frozenset()  # those whose first filled cell is struck through
    comments: Sequence[str] = ()  # those of the whole workbook

    @property
    def delimiters(self) -> Sequence[str]:
        """The ways in which the rows might be split into cells."""
        return ("",)

    def rows(self, delimiter: str = "", strict: bool = False) -> Iterator[Line]:
        """Yield each row that is not blank. Unless `strict`, stop quietly at a malformed one."""
        return iter(self.lines)

    def place(self, line: int, column: int | None = None) -> str:
        """Return a row, or one of its cells, as a message names it."""
        if column is None:
            return f"{self.source}, row {line}"
        from openpyxl.utils import get_column_letter

        return f"{self.source}, cell {get_column_letter(column + 1)}{line}"


@dataclass(eq=False)
class TextSheet(Sheet):
    """Delimited text."""

    text: str = ""

    @property
    def delimiters(self) -> Sequence[str]:
        return ",;\t| "

    def rows(self, delimiter: str = "", strict: bool = False) -> Iterator[Line]:
        text = self.text.replace("\t", " ") if delimiter == " " else self.text
        # With a last line end, a quote that is never closed leaves its cell ending in one.
        reader = csv.reader(io.StringIO(text + "\n"), delimiter=delimiter, skipinitialspace=True)
        line, last = 1, text.count("\n")
        try:
            for cells in reader:
                checkpoint()
                if strict and reader.line_num > last and cells and cells[-1].endswith("\n"):
                    raise csv.Error("a quote is never closed")
                if any(cells := [unguarded(cell.strip()) for cell in cells]):
                    yield line, cells
                line = reader.line_num + 1
        except csv.Error as error:
            if strict:
                raise ModelError(f"{self.place(line)}: {error}") from None

    def place(self, line: int, column: int | None = None) -> str:
        return f"{self.source}, line {line}"


@dataclass(eq=False)
class FrameSheet(Sheet):
    """A DataFrame, whose header is line 0."""

    index: Sequence[object] = ()

    def place(self, line: int, column: int | None = None) -> str:
        return f"{self.source}, row {self.index[line - 1]!r}" if line else self.source


def frame_sheet(frame: Any) -> Sheet:
    """Return the cells of a pandas DataFrame, with its index as the first columns."""
    levels = frame.index.nlevels
    header = [name or "" for name in frame.index.names]
    header = ["" if name in frame.columns else name for name in header] + [*frame.columns]
    if not header[0] and levels == 1:
        header[0] = "index"
    index = frame.index.tolist()
    lines = [(0, [cell_text(" ".join(map(str, h)) if type(h) is tuple else h) for h in header])]
    rows = zip(index, frame.itertuples(index=False), frame.isna().to_numpy(), strict=True)
    for line, (key, values, missing) in enumerate(rows, 1):
        checkpoint()
        cells = ["" if gap else cell_text(x) for x, gap in zip(values, missing, strict=True)]
        if any(cells) or header[0] != "index" or not isinstance(key, int):
            lines.append((line, [*map(cell_text, key if levels > 1 else [key]), *cells]))
    return FrameSheet("the DataFrame", lines, index=index)


def cell_text(value: Any) -> str:
    """Return a value of any type as a cell."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, numbers.Integral | Decimal):
        return Number(Decimal(value if isinstance(value, Decimal) else int(value)))
    if isinstance(value, numbers.Real):
        return Number(repr(float(value)).removesuffix(".0"))
    if hasattr(value, "total_seconds"):
        return f"{value.total_seconds():.6f} seconds"
    return as_typed(str(value)).strip()
