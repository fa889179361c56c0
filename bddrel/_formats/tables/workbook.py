"""The sheets of an .xlsx workbook, with the values that a spreadsheet would show."""

import bisect
import datetime
import io
import itertools
import re
import warnings
import zipfile
from decimal import Decimal
from typing import Any
from xml.parsers import expat

from ..._base.errors import BddrelError, LimitError, ModelError
from ..._base.extras import require
from ..._base.limits import checkpoint
from ..sizes import MAX_WORKBOOK_BYTES, MAX_WORKBOOK_CELLS
from ..units import find_unit
from .sheets import Line, Number, Sheet, Unreadable, cell_text

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]')
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_NO_VALUE = Unreadable(
    "a formula whose value was not kept; recalculate the workbook in a spreadsheet, and save it"
)


def read_workbook(data: bytes, source: str) -> list[Sheet]:
    """Return every sheet that holds anything."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            stale = _check_archive(archive, source)
            comments = _comments(archive)
        openpyxl = require("openpyxl", "excel")
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, never of values
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            if len(book.sheetnames) < _sheets_listed(data):
                raise ValueError("a sheet is missing")
            reader = _Reader(source, stale, comments)
            return [sheet for sheet in map(reader.sheet, book.worksheets) if sheet.lines]
    except (BddrelError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets any kind of error through
        cause = " ".join(str(error).split())[:100] or type(error).__name__
        raise ModelError(f"{source}: the workbook is damaged ({cause})") from None


def _check_archive(archive: zipfile.ZipFile, source: str) -> bool:
    """Refuse what is too large or unsafe, and return whether formulas were never calculated."""
    # The zipfile module unpacks no more than the size that a part declares.
    if sum(part.file_size for part in archive.infolist()) > MAX_WORKBOOK_BYTES:
        raise LimitError(
            f"{source}: the workbook unpacks to more than {MAX_WORKBOOK_BYTES >> 20} MiB",
            "save the sheet that is needed as CSV",
        )
    stale = False
    for part in archive.infolist():
        checkpoint()
        with archive.open(part) as stream:
            content = stream.read(part.file_size)
        if not part.filename.endswith(".svg") and b"<!ENTITY" in content.replace(b"\0", b""):
            raise ModelError(f"{source}: the workbook declares XML entities, which are refused")
        stale |= part.filename.endswith("workbook.xml") and bool(_NEVER_CALCULATED.search(content))
    return stale


def _comments(archive: zipfile.ZipFile) -> list[str]:
    """Return the pieces of text in the comments of cells, which a read-only workbook leaves out."""
    parts = (name for name in archive.namelist() if name.startswith("xl/comments"))
    texts = (archive.read(name).decode(errors="replace") for name in parts)
    return [piece for text in texts for piece in re.findall(r"<t(?: [^<>]*)?>([^<]+)", text)]


def _sheets_listed(data: bytes) -> int:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [name for name in archive.namelist() if name == "xl/workbook.xml"]
        return sum(len(re.findall(rb"<(?:\w+:)?sheet\s", archive.read(name))) for name in parts)


class _Reader:
    def __init__(self, source: str, stale: bool, comments: list[str]) -> None:
        self._source, self._stale, self._comments, self._cells = source, stale, comments, 0

    def sheet(self, sheet: Any) -> Sheet:
        formulas, merged, hidden = _markup(sheet)
        sheet.reset_dimensions()  # some programs state them wrongly
        rows: dict[int, list[str]] = {}
        struck = set()
        for line, row in enumerate(sheet.iter_rows(), 1):
            self._count(1 + len(row))
            cells = [self._text(cell, formulas) for cell in row]
            if any(cells):
                rows[line] = cells
                if _is_struck(next(itertools.compress(row, cells))):
                    struck.add(line)
        lines: list[Line] = list(rows.items())
        self._fill_merged(rows, merged)
        source = f"{self._source}, sheet {sheet.title!r}"
        return Sheet(source, lines, sheet.sheet_state != "visible", hidden, struck, self._comments)

    def _count(self, cells: int) -> None:
        checkpoint()
        self._cells += cells
        if self._cells > MAX_WORKBOOK_CELLS:
            raise LimitError(
                f"{self._source}: the workbook spans more than {MAX_WORKBOOK_CELLS:,} cells",
                "save the sheet that is needed as CSV",
            )

    def _text(self, cell: Any, formulas: set[str]) -> str:
        value = cell.value
        # A program that cannot calculate keeps nothing, or 0, for a formula.
        lacking = (value is None and cell.data_type == "n") or (self._stale and value == 0)
        if lacking and formulas and getattr(cell, "coordinate", None) in formulas:
            return _NO_VALUE
        if value is None:
            return ""
        if cell.data_type == "e":
            return Unreadable(f"the spreadsheet's error {value!r:.20}")
        if isinstance(value, datetime.date):
            return Unreadable(
                f"the date {value:%Y-%m-%d}; a spreadsheet makes dates of text such as 2/3 or 1-2, "
                "so format the cell as text and type it again"
            )
        if isinstance(value, datetime.time):
            value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
        if isinstance(value, str):
            value = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), value)
        text = cell_text(value)
        return _as_shown(text, cell.number_format) if isinstance(text, Number) else text

    def _fill_merged(self, rows: dict[int, list[str]], merged: list[str]) -> None:
        """Give each row under a merged cell its value."""
        from openpyxl.utils import range_boundaries

        lines = list(rows)
        for column, first, _, last in map(range_boundaries, merged):
            for value in rows.get(first, [])[column - 1 : column]:
                for line in lines[bisect.bisect(lines, first) : bisect.bisect(lines, last)]:
                    self._count(1 + max(0, column - len(rows[line])))
                    rows[line] += [""] * (column - len(rows[line]))
                    rows[line][column - 1] = value


def _as_shown(number: Number, style: str) -> str:
    """Return a number with the percent sign, unit or leading zeros that its format gives it."""
    if style == "General":
        return number
    style = style.partition(";")[0]
    if "%" in _LITERAL.sub("", style):
        return Number(f"{Decimal(number).scaleb(2):f}%")
    if re.fullmatch("0{2,20}", style) and number.isdigit():
        return Number(number.zfill(len(style)))
    words = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(style)).strip()
    if words == "%" or find_unit(words):
        return Number(f"{number} {words}")
    if any(map(str.isalnum, words)):
        number.shown_with = words
    return number


def _is_struck(cell: Any) -> bool:
    try:
        return bool(cell.font.strike)
    except IndexError:  # some programs write no fonts
        return False


def _markup(sheet: Any) -> tuple[set[str], list[str], set[int]]:
    """Return what a read-only sheet leaves out: cells with formulas, merges and hidden rows."""
    formulas: set[str] = set()
    merged: list[str] = []
    hidden: set[int] = set()
    cell, line = "", 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal cell, line
        tag = tag.rpartition(":")[2]
        if tag == "c":
            cell = attributes.get("r", "")
        elif tag == "row":
            line = int(float(attributes.get("r", line + 1)))
            if attributes.get("hidden") in ("1", "true"):
                hidden.add(line)
        elif tag == "f":
            formulas.add(cell)
        elif tag == "mergeCell":
            merged.append(attributes["ref"])

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with sheet._get_source() as stream:
        while piece := stream.read(1 << 18):
            checkpoint()
            parser.Parse(piece)
    return formulas, merged, hidden
