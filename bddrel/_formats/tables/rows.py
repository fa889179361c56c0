"""A table whose columns are known, and the values in its cells."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Set
from dataclasses import dataclass, field
from decimal import Decimal

from ..._base.errors import ModelError, problem_of
from ..._base.names import brief_list
from ..._base.provenance import note, warn
from ..._distributions.laws import Fixed, fixed
from ..text import could_be_thousands, hundredth, narrowed, parse_number
from ..units import KNOWN, Unit, find_unit, mentioned_unit, split_quantity
from .headings import PERCENT, Layout, plain, word_and_unit
from .sheets import Number, Sheet, Unreadable

_REMARKS = (
    *("label", "description", "comment", "comments", "note", "notes", "remark", "remarks"),
    *("source", "datasource", "reference", "id", "no", "index"),
)
_BLANKS = ("", "-", "–", "—", "n/a", "na", "null", "none")
_NO_UNIT = ("", "-", "0-1", "0..1", "1", "perdemand", "/demand", "1/demand", "probability")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([,.' ’])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_IN_PERCENT = re.compile(r"(?i)^(?:%|per ?cent)$|\bin (?:%|per ?cent)|[(\[]%[)\]]")
_ANSWERS = {
    **dict.fromkeys(("yes", "y", "true", "1"), True),
    **dict.fromkeys(("no", "n", "false", "0"), False),
}


@dataclass(eq=False)
class Table:
    """The rows below a header. Columns go by the keys of a `Layout`."""

    sheet: Sheet
    layout: Layout
    header_line: int
    header: list[str]  # as written
    columns: dict[str, int] = field(default_factory=dict)  # the known ones that are present
    spilled: list[int] = field(default_factory=list)  # where the layout's `spills` goes on
    units: dict[str, str] = field(default_factory=dict)  # as the header has them
    unit_columns: dict[int, str | None] = field(default_factory=dict)  # for one key, or for any
    repeats: list[int] = field(default_factory=list)  # later lines that are the header again
    rows: list[Row] = field(default_factory=list)
    asides: list[tuple[str, str]] = field(default_factory=list)  # where else text is, and the text
    decimal_points: bool = True  # false where a point may separate thousands
    thousands_commas: bool = False  # whether others show that a comma is no decimal mark
    split_numbers: bool = False  # whether a delimiter may really be a decimal comma
    never_repaired: dict[str, list[str]] = field(default_factory=dict)  # by the column they lack
    _units_used: dict[tuple[str, Unit | None], None] = field(default_factory=dict)
    _said: set[str] = field(default_factory=set)

    def error(self, problem: str, column: int | None = None) -> ModelError:
        """Return an error that names the header's line."""
        return ModelError(f"{self.sheet.place(self.header_line, column)}: {problem}")

    def heading(self, column: str) -> str:
        """Return a column's heading, as it was written."""
        return self.header[self.columns[column]]

    def finish(self, remarks: Collection[str] | None = ()) -> None:
        """Say which units were converted, and which columns were left out but for `remarks`."""
        source = self.sheet.source
        for column, unit in self._units_used:
            if unit:
                unit.state(f"{source}, column {self.heading(column)!r}")
        converted = [unit.name for _, unit in self._units_used if unit and unit.factor != 1]
        bare = [self.heading(column) for column, unit in self._units_used if unit is None]
        if converted and bare:
            say = note if all(name == "FIT" or "hour" in name for name in converted) else warn
            say(f"{source}: values of {brief_list(bare)} with no unit are in hours, or per hour")
        self._warn_of_stray_units(remarks or ())
        for column, names in self.never_repaired.items():
            more = f" and {len(names) - 5:,} more" * (len(names) > 5)
            listed = ", ".join(names[:5]) + more
            note(f"{source}: with no {self.heading(column)!r}, {listed} stays failed once it fails")
        marks = {"hidden": self.sheet.hidden_lines, "struck-through": self.sheet.struck_lines}
        for mark, lines in marks.items():
            if marked := [row.line for row in self.rows if row.line in lines]:
                warn(f"{source}: the {mark} row {brief_list(marked)} was read like any other")
        if remarks is not None and (ignored := self._left_out({*_REMARKS, *remarks})):
            warn(f"{source}: column {brief_list(ignored)} is not data, and was left out")

    def _warn_of_stray_units(self, remarks: Collection[str]) -> None:
        """A unit in a title or a remark cannot be tied to a column, but must not pass unseen."""
        advice = "was not applied; put a unit in its column's heading, as in 'rate (FIT)'"
        kinds, words = self.layout.kinds, {*_REMARKS, *remarks}
        unstated = [key for key in self.columns if key in kinds and key not in self.units]
        free = ("label",) if "to" in self.columns else ("label", "from")  # a lone `source`
        taken = {place for key, place in self.columns.items() if key not in free}
        places = [
            place
            for place, cell in enumerate(self.header)
            if place not in taken and word_and_unit(cell)[0] in words
        ]
        lacking: set[str] = set()
        for row in self.rows if unstated else ():
            bare = {kinds[key] for key in unstated if row.is_bare(key)}
            lacking |= bare
            for place in places if bare else ():
                if unit := _stray_unit("".join(row.cells[place : place + 1]), bare):
                    row.warn_once("stray", f"{unit!r} under {self.header[place]!r} {advice}")
        for where, text in self.asides:
            if unit := _stray_unit(text, lacking):
                return warn(f"{self.sheet.source}: {unit!r} {where} {advice}")
        return None

    def _left_out(self, remarks: set[str]) -> list[str]:
        used = {*self.columns.values(), *self.spilled, *self.unit_columns}
        ignored = [
            cell
            for place, cell in enumerate(self.header)
            if cell and place not in used and word_and_unit(cell)[0] not in remarks
        ]
        used.update(place for place, cell in enumerate(self.header) if cell)
        for row in self.rows:
            for place, cell in enumerate(row.cells):
                if cell and place not in used and (place or not cell.isdigit()):
                    used.add(place)
                    ignored.append(f"number {place + 1}, with no heading")
        return ignored


@dataclass(eq=False, slots=True)
class Row:
    """One row that is not blank."""

    table: Table
    line: int
    cells: list[str]

    def place(self, column: str | None = None) -> str:
        """Return where this row, or one of its cells, is."""
        return self.table.sheet.place(self.line, self.table.columns.get(column or ""))

    def error(self, problem: str, column: str | None = None) -> ModelError:
        """Return an error that names this row, or one of its cells."""
        return ModelError(f"{self.place(column)}: {problem}")

    def warn_once(self, topic: str, problem: str) -> None:
        """Warn at this row, unless an earlier one has done so on the same topic."""
        if topic not in self.table._said:
            self.table._said.add(topic)
            warn(f"{self.place()}: {problem}")

    def cell(self, place: int) -> str:
        """Return a cell by its place; empty if the row ends before it."""
        text = self.cells[place] if place < len(self.cells) else ""
        if isinstance(text, Unreadable):
            raise ModelError(f"{self.table.sheet.place(self.line, place)}: this is {text}")
        return text

    def text(self, column: str) -> str:
        """Return a cell without stray spaces; empty if it, or its column, is absent."""
        return self.cell(self.table.columns.get(column, len(self.cells)))

    def label(self) -> str | None:
        """Return the row's label on one line, if it has one."""
        place = self.table.columns.get("label", len(self.cells))
        usable = [cell for cell in self.cells[place : place + 1] if type(cell) is not Unreadable]
        return " ".join("".join(usable).split()) or None

    def has_value(self, column: str) -> bool:
        """Return whether a cell holds more than a dash or the like."""
        return self.text(column).casefold() not in _BLANKS

    def is_bare(self, column: str) -> bool:
        """Return whether a cell is a number, with no unit in it or in a column of units."""
        texts = [self.table.columns[column], *self.table.unit_columns]
        own, *units = ("".join(self.cells[place : place + 1]) for place in texts)
        return parse_number(own) is not None and "%" not in own and not any(units)

    @property
    def is_lone(self) -> bool:
        """Whether only one cell is filled, as in a subtitle or a footnote."""
        return sum(map(bool, self.cells)) == 1

    def is_total(self, column: str) -> bool:
        """Return whether this is a last row that sums up the others, with a warning if so."""
        total = self is self.table.rows[-1] and plain(self.text(column)) in (
            "total",
            "totals",
            "sum",
        )
        if total:
            warn(f"{self.place()}: the row {self.text(column)!r} was left out")
        return total

    def answer(self, column: str) -> bool:
        """Return a cell that says yes or no."""
        if (answer := _ANSWERS.get(self.text(column).casefold())) is None:
            raise self.error(f"{column} is {self.text(column)!r}; write yes or no", column)
        return answer

    def number(self, column: str) -> float:
        """Return the value of a filled cell; in hours, or per hour, if it has a unit."""
        kind = self.table.layout.kinds[column]
        if kind not in KNOWN:
            return float(self.exact(column))
        word, own = split_quantity(narrowed(self.text(column)))
        value = self._parsed(word, column)
        unit = self._unit(column, own)
        if "%" not in word and self._is_percentage(column):
            value = hundredth(value)
        self.table._units_used[column, unit] = None
        return unit.convert(value) if unit else float(value)

    def is_bare_percentage(self, column: str) -> bool:
        """Return whether a rate is in percent, but does not say per what."""
        in_percent = self.text(column).endswith("%") or self._is_percentage(column)
        return in_percent and self._unit(column, None) is None

    def exact(self, column: str, word: str = "") -> Decimal:
        """Return the value of a filled cell, or of a `word` of it, with no unit but percent."""
        word = word or narrowed(self.text(column))
        value = self._parsed(word, column)
        return hundredth(value) if "%" not in word and self._is_percentage(column) else value

    def probability(self, side: str, owner: str) -> Fixed:
        """Return the filled cell of the column "p" or "q", as the law of `owner`."""
        value = self.exact(side)
        try:
            return fixed(value, side, owner)
        except ModelError as error:
            hint = "; for a percentage, add % to it or to the heading" * (1 < value <= 100)
            raise self.error(problem_of(error) + hint, side) from None

    def check_units(self, filled: Collection[str]) -> None:
        """Refuse a cell in a column of units that fits none of the `filled` columns."""
        kinds = self.table.layout.kinds
        for place, key in self.table.unit_columns.items():
            text = self.cell(place)
            if not filled or squeezed(text) in _BLANKS:
                continue
            if is_no_unit(text) and ("demand" not in text.lower() or {"p", "q"} & {*filled}):
                continue
            unit = find_unit(text)
            kind = unit.kind if unit else "share" if squeezed(text) in PERCENT else None
            fits = [column for column in filled if kinds[column] == kind and key in (None, column)]
            if not fits and (key is None or key in filled) and not (unit and unit.factor == 1):
                where = self.table.sheet.place(self.line, place)
                raise ModelError(f"{where}: {unfit(text, key or next(iter(filled)), kinds)}")
            if not fits and key is None and kind == "rate" and {*filled} <= {"p", "q"}:
                self.warn_once(
                    "per hour",
                    f"{self.table.heading(next(iter(filled)))!r} is read as a fixed probability, "
                    f"though its unit is {text!r}; a rate goes in a column 'rate'",
                )
            bare = [column for column in fits if column not in self.table.units]
            if len(bare) > 1 and unit and unit.factor != 1:
                self.warn_once("unit", f"the unit {text!r} is taken for all of {brief_list(bare)}")

    def _stated_units(self, column: str) -> list[str]:
        """Return what the header and the columns of units say of a cell."""
        table = self.table
        keys = (column,) if column in table.units and self._is_shared(column) else (None, column)
        cells = [self.cell(place) for place, key in table.unit_columns.items() if key in keys]
        return [table.units.get(column, ""), *cells]

    def _is_shared(self, column: str) -> bool:
        """Whether a general column of units has another filled cell of this kind to speak of."""
        table, kinds = self.table, self.table.layout.kinds
        others = (key for key in table.columns if kinds.get(key) == kinds[column])
        return any(key not in table.units and self.has_value(key) for key in others)

    def _is_percentage(self, column: str) -> bool:
        share = self.table.layout.kinds[column] == "share"
        stated = self._stated_units(column) if share else [self.table.units.get(column, "")]
        return any(squeezed(text) in PERCENT for text in stated)

    def _unit(self, column: str, own: Unit | None) -> Unit | None:
        kinds = self.table.layout.kinds
        if own and own.kind != kinds[column]:
            raise self.error(unfit(own.name, column, kinds), column)
        if own:
            return own
        units = {unit for unit in map(find_unit, self._stated_units(column)) if unit}
        fitting = {unit for unit in units if unit.kind == kinds[column]}
        if len(fitting) > 1:
            both = " and in ".join(sorted(unit.name for unit in fitting))
            raise self.error(f"{column} is said to be in {both}", column)
        return fitting.pop() if fitting else None

    def _parsed(self, word: str, column: str) -> Decimal:
        table, place = self.table, self.table.columns[column]
        if isinstance(cell := self.cells[place], Number):
            if not is_no_unit(cell.shown_with):
                problem = f"{cell.shown_with!r} in the format of {column} is no known unit"
                self.warn_once("format", f"{problem}, and was left out")
        else:
            if word == "0" and table.split_numbers and self._is_fraction(place + 1):
                raise self.error(
                    f"{column} may be 0 or 0,{self.cells[place + 1]}; write it with a decimal "
                    "point, or put a number with a decimal comma in quotes"
                )
            if table.layout.kinds[column] != "share":
                word = self._ungrouped(word, column)
        if (value := parse_number(word)) is None:
            problem = f"{column} is {self.text(column)!r:.80}, which is not a number"
            raise self.error(problem, column)
        return value

    def _ungrouped(self, word: str, column: str) -> str:
        """Return a number without the marks between its thousands."""
        if not (grouped := _GROUPED.fullmatch(word)):
            return word
        mark = grouped[1]
        if could_be_thousands(word):
            if mark == "." and self.table.decimal_points:
                return word
            whole = word.replace(mark, "")
            if mark == "." or not self.table.thousands_commas:
                problem = f"{column} {word!r} is ambiguous; write {whole}, or {word}0 for decimals"
                raise self.error(problem, column)
            self.warn_once("comma", f"{word} is read as {whole}, as the table has decimal points")
        return word.replace(mark, "")

    def _is_fraction(self, place: int) -> bool:
        """Whether a cell looks more like the digits after a decimal comma than like a value."""
        digits = "".join(self.cells[place : place + 1])
        numeric = [self.table.columns.get(key) for key in self.table.layout.kinds]
        stray = place not in numeric or digits.startswith("0")
        return digits.isdigit() and bool(digits.strip("0")) and stray


def _stray_unit(text: str, kinds: Set[str]) -> str | None:
    """Return a unit in a remark that numbers of these `kinds` might be in."""
    if "share" in kinds and (percent := _IN_PERCENT.search(text)):
        return percent[0]
    return mentioned_unit(text) if not kinds.isdisjoint(KNOWN) else None


def squeezed(text: str) -> str:
    """Return a unit without case and spaces."""
    return "".join(text.split()).casefold()


def is_no_unit(text: str) -> bool:
    """Return whether a text says that a number has no unit."""
    return squeezed(text) in _NO_UNIT


def unfit(unit: str, column: str, kinds: Mapping[str, str]) -> str:
    """Return the message for a unit that a column cannot have."""
    return (
        f"{column} cannot be in {unit!r:.60}; it takes {KNOWN.get(kinds[column], 'no unit but %')}"
    )
