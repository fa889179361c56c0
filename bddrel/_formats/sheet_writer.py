"""Writing rows as a workbook or as CSV, so that a user's text is never taken for a formula."""

import csv
import io
import math
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from .._base.display import text_width
from .._base.errors import LimitError
from .._base.extras import require
from .._base.files import write_atomically
from .._base.limits import checkpoint
from .text import FilePath, parse_number, shown

MOST_ROWS, _MOST_COLUMNS, _MOST_LETTERS = 1 << 20, 1 << 14, 32_767  # Excel's limits
_MOST_IN_TITLE = 31
_EXACT_INTEGERS = 10**15
_WIDTHS = 9, 60
_LETTERS_A_LINE, _LINE_HEIGHT, _TALLEST_ROW = 55, 15, 400  # the heights are in points
# What XML cannot hold, and the start of text that would be taken for such an escape.
_ESCAPED = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_LIKE_A_FORMULA = re.compile(r"'*\s*[=+@-]")


class Header(tuple[Any, ...]):
    """A row of headings. It is bold, and stays in view if it is a sheet's first row."""


def write_workbook(path: FilePath, sheets: Mapping[str, Iterable[Sequence[Any]]]) -> None:
    """Write each sheet's rows. Numbers keep every digit; what a cell cannot hold becomes text."""
    book = require("openpyxl", "excel").Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(_title(title, book.sheetnames))
        _fill(sheet, rows, f"{shown(path)}, sheet {title!r}")
        _set_up_printing(sheet)
    book.properties.creator = "bddrel"
    stream = io.BytesIO()
    book.save(stream)
    write_atomically(path, stream.getvalue())


def _title(wanted: str, taken: Sequence[str]) -> str:
    clean = re.sub(r"[\\/*?:\[\]]", " ", _ESCAPED.sub(" ", " ".join(wanted.split())))
    used = {"history", *(title.casefold() for title in taken)}  # Excel reserves the first
    count, ending = 1, ""
    while True:
        title = (clean[: _MOST_IN_TITLE - len(ending)].strip("' ") or "Sheet") + ending
        if title.casefold() not in used:
            return title
        count += 1
        ending = f" ({count})"


def _set_up_printing(sheet: Any) -> None:
    """Print on A4, one page across, with the sheet's name and its headings on every page."""
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    sheet.page_margins.left = sheet.page_margins.right = 0.4  # inches
    sheet.set_printer_settings(sheet.PAPERSIZE_A4, "landscape")
    sheet.oddHeader.left.text, sheet.oddFooter.right.text = "&A", "Page &P of &N"
    if sheet.freeze_panes:
        sheet.print_title_rows = "1:1"


def _fill(sheet: Any, rows: Iterable[Sequence[Any]], place: str) -> None:
    styles = require("openpyxl.styles", "excel")
    bold, widths = styles.Font("Calibri", 11, bold=True), dict[str, int]()
    aligned = [styles.Alignment("left", "top", wrap_text=wrap) for wrap in (False, True)]
    for line, row in enumerate(rows, 1):
        checkpoint()
        if line > MOST_ROWS or len(row) > _MOST_COLUMNS:
            raise LimitError(
                f"{place}: a sheet holds at most {MOST_ROWS:,} rows and {_MOST_COLUMNS:,} columns",
                "write CSV or JSON instead",
            )
        for column, value in enumerate(row, 1):
            if value is None or (isinstance(value, str) and not value):
                continue
            text, kind = _cell(value)
            if len(text) > _MOST_LETTERS:
                raise LimitError(
                    f"{place}, row {line}: a cell holds at most {_MOST_LETTERS:,} characters",
                    "write CSV or JSON instead",
                )
            cell = sheet.cell(line, column, text)
            cell.data_type = kind  # openpyxl would guess a formula, and round numbers
            if kind == "s" and _LIKE_A_FORMULA.match(text):
                cell.quotePrefix = True
            if kind == "n" and 0 < abs(float(text)) < 1e-3:
                cell.number_format = "0.00000E+00"
            if isinstance(row, Header):
                cell.font = bold
            cell.alignment = aligned[wraps := len(row) > 1 and len(text) > _WIDTHS[1]]
            if wraps:  # not every spreadsheet makes room by itself
                height = min(_LINE_HEIGHT * (len(text) // _LETTERS_A_LINE + 1), _TALLEST_ROW)
                sizes = sheet.row_dimensions[line]
                sizes.height = max(height, sizes.height or 0)
            if len(row) > 1:  # a title or a note runs on into the empty cells beside it
                width = min(len(text), 12) if kind == "n" else text_width(text[: _WIDTHS[1]])
                widths[cell.column_letter] = max(widths.get(cell.column_letter, _WIDTHS[0]), width)
        if line == 1 and isinstance(row, Header):
            sheet.freeze_panes = "A2"
    for letter, width in widths.items():
        sheet.column_dimensions[letter].width = width + 3


def _cell(value: Any) -> tuple[str, str]:
    """Return what the file holds for a value, and its type: a number or a string."""
    if _is_number(value):
        if isinstance(value, numbers.Integral):
            return str(Decimal(int(value))), "n" if abs(int(value)) < _EXACT_INTEGERS else "s"
        return repr(float(value)), "n" if math.isfinite(value) else "s"
    return _ESCAPED.sub(lambda letter: f"_x{ord(letter[0]):04X}_", _text(value)), "s"


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)


def _text(value: object) -> str:
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    """Return rows as CSV. Text that begins like a formula gets an apostrophe before it."""
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    for row in rows:
        checkpoint()
        writer.writerow(_cell(value)[0] if _is_number(value) else _guarded(value) for value in row)
    return stream.getvalue()


def _guarded(value: object) -> str:
    text = _text(value).replace("\r\n", "\n").replace("\r", "\n")
    return f"'{text}" if _LIKE_A_FORMULA.match(text) and parse_number(text) is None else text


def unguarded(cell: str) -> str:
    """Return a cell of CSV without the apostrophe that kept it from being a formula."""
    return cell[1:] if cell.startswith("'") and _LIKE_A_FORMULA.match(cell) else cell


def write_rows(path: FilePath, title: str, rows: Iterable[Sequence[Any]]) -> None:
    """Write one table, as a workbook if the name ends in `.xlsx` and otherwise as CSV."""
    if shown(path).lower().endswith(".xlsx"):
        write_workbook(path, {title: rows})
    else:
        text = csv_text(rows)
        # Without the mark, Excel takes UTF-8 for the local code page.
        write_atomically(path, text if text.isascii() else f"\ufeff{text}")
