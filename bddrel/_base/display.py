"""Brief displays of results, in a terminal and in a notebook, and their way into pandas."""

import html
import itertools
import numbers
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from .errors import ModelError
from .extras import require
from .figures import probability_text
from .names import Name, brief_list, natural_order, suggestion

_ROWS_SHOWN = 20


def printable(value: object) -> str:
    """Return a name or a label on one line, with what is no letter or sign written as an escape."""
    text = str(value)
    if text.isprintable():
        return text
    return "".join(
        c if c.isprintable() or unicodedata.category(c) == "Zs" else repr(c)[1:-1] for c in text
    )


def text_width(text: str) -> int:
    """Return the width of `text` in a terminal, where an ideograph takes two columns."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(letter) else 1 + (unicodedata.east_asian_width(letter) in "WF")
        for letter in text
    )


def padded(text: str, width: int, align: str) -> str:
    """Return `text` in a column of a terminal. `align` is "<" or ">"."""
    padding = " " * (width - text_width(text))
    return text + padding if align == "<" else padding + text


def set_text(names: Iterable[Name], most: int = 12) -> str:
    """Return a set of names as a person would write it, with a count of those left out."""
    return f"{{{brief_list(natural_order(names), most)}}}"


def lines_html(lines: Sequence[str]) -> str:
    """Return a headline and its supporting lines as HTML."""
    headline, *rest = (html.escape(line.strip()) for line in lines)
    items = "".join(f"<li>{line}</li>" for line in rest)
    return f"<div><b>{headline}</b>{f'<ul>{items}</ul>' if items else ''}</div>"


class Table(NamedTuple):
    """Rows of plain values under a header. The rows may be lazy: a display reads only the first.

    `size` is the number of rows, where they are lazy. The first `keys` columns name a row.
    """

    title: str
    header: Sequence[str]
    rows: Iterable[Sequence[Any]]
    size: int | None = None
    keys: int = 1
    notes: Sequence[str] = ()
    digits: int = 6
    shown: int = _ROWS_SHOWN

    def text(self) -> str:
        """Return the title, the first rows in columns, and the notes."""
        cells, align, notes = self._preview()
        widths = [max(map(text_width, column)) for column in zip(*cells, strict=True)]
        lines = ["  ".join(map(padded, row, widths, align)).rstrip() for row in cells]
        return "\n".join(filter(None, [printable(self.title), *lines, *notes]))

    def html(self) -> str:
        """Return the same for a notebook."""
        cells, align, notes = self._preview()
        styles = [f'style="text-align: {"left" if side == "<" else "right"}"' for side in align]
        rows = [
            "".join(
                f"<{tag} {style}>{html.escape(cell)}</{tag}>"
                for cell, style in zip(row, styles, strict=True)
            )
            for row, tag in zip(cells, ["th", *["td"] * len(cells)], strict=False)
        ]
        caption = f"<caption>{html.escape(printable(self.title))}</caption>" if self.title else ""
        body = "".join(f"<tr>{row}</tr>" for row in rows)
        after = "".join(f"<p>{html.escape(note)}</p>" for note in notes)
        return f"<div><table>{caption}{body}</table>{after}</div>"

    def frame(self) -> Any:
        """Return every row as a DataFrame, whose index is the columns that name a row."""
        pandas = require("pandas", "pandas")
        rows, keys = [*self.rows], self.keys
        index = None
        if keys:
            levels = [
                pandas.Index([row[k] for row in rows], name=self.header[k], tupleize_cols=False)
                for k in range(keys)
            ]
            index = levels[0] if keys == 1 else pandas.MultiIndex.from_arrays(levels)
        columns = pandas.Index(self.header[keys:], tupleize_cols=False)
        return pandas.DataFrame([[*row[keys:]] for row in rows], index, columns)

    def _preview(self) -> tuple[list[list[str]], str, list[str]]:
        rows = [*itertools.islice(self.rows, self.shown + 1)]
        notes = [*map(printable, self.notes)]
        if len(rows) > self.shown:
            del rows[-1]
            size = len(self.rows) if isinstance(self.rows, Sequence) else self.size
            rest = "more rows" if size is None else f"{size - self.shown:,} more"
            notes.insert(0, f"... and {rest}")
        align = "".join(
            ">" if k >= self.keys and any(_is_number(row[k]) for row in rows) else "<"
            for k in range(len(self.header))
        )
        cells = [[_cell_text(value, self.digits) for value in row] for row in rows]
        return [[*map(printable, self.header)], *cells], align, notes


class Tabular:
    """A result that is a table: it prints, shows in a notebook, and goes to pandas."""

    def _table(self) -> Table:
        raise NotImplementedError

    def to_pandas(self) -> Any:
        """Return every row as a pandas DataFrame."""
        return self._table().frame()

    to_pandas.__qualname__ = "to_pandas"  # errors would name this class, which users do not know

    def __repr__(self) -> str:
        return self._table().text()

    def _repr_html_(self) -> str:
        return self._table().html()


class UnknownNameError(ModelError, KeyError):
    """A name that a table of results lacks."""

    __str__ = ModelError.__str__


class ByName(Mapping[Any, Any]):
    """A value for each name, such as each gate's probability. It equals a dict of the same items.

    Examples
    --------
    >>> found = ByName({"no-power": 0.25}, "gate", "probability")
    >>> found["no-power"], found.to_pandas().to_dict()
    (0.25, {'no-power': 0.25})
    """

    __module__ = "bddrel.results"

    def __init__(self, values: Mapping[Any, Any], key: str, value: str) -> None:
        self._values, self._key, self._value = values, key, value

    def __getitem__(self, name: Any) -> Any:
        if name not in self._values:
            raise UnknownNameError(f"there is no {self._key} {name!r}{suggestion(name, self)}")
        return self._values[name]

    def __contains__(self, name: object) -> bool:
        return name in self._values

    def get(self, name: Any, default: Any = None) -> Any:
        """Return the value of `name`, or `default` if there is none."""
        return self._values.get(name, default)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def to_pandas(self) -> Any:
        """Return a pandas Series or, for a batch, a DataFrame with a column for each vector."""
        pandas = require("pandas", "pandas")
        index = pandas.Index([*self], name=self._key, tupleize_cols=False)
        values = [*self.values()]
        if any(getattr(value, "shape", ()) for value in values):
            return pandas.DataFrame([value.ravel() for value in values], index)
        return pandas.Series(values, index, name=self._value)

    def __repr__(self) -> str:
        return repr(dict(self))

    def _repr_html_(self) -> str:
        return Table("", (self._key, self._value), self.items(), len(self)).html()


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)


def _cell_text(value: object, digits: int) -> str:
    if _is_number(value) and not isinstance(value, numbers.Rational):
        return probability_text(value, digits=digits)
    if isinstance(value, frozenset | set):
        return set_text(value)
    return "" if value is None else printable(" ".join(str(value).split()))
