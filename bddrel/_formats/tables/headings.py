"""What a heading such as `Failure rate (FIT)` or `mttr_days` means."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence, Set
from dataclasses import dataclass, field
from functools import cached_property

from ..text import narrowed
from ..units import find_unit

PERCENT = ("%", "percent", "in%", "pct")

_BRACKETED = re.compile(r"(.*?)(?:[(\[]([^()\[\]]*)[)\]]|(%))?[\s:*]*", re.DOTALL)
_BREAK = re.compile(r"[\s_,]+(?:in[\s_]+)?|(?=/)|(?<=[a-zA-Z])(?=[A-Z][a-z])|(?<=[a-z])(?=[A-Z])")
_LONGEST = 200


def plain(word: str) -> str:
    """Return a heading without the case, spaces and signs that do not count."""
    return re.sub(r"[\s_#:.-]", "", narrowed(word)).casefold()


def word_and_unit(cell: str) -> tuple[str, str]:
    """Split a heading such as `Rate (1/h)` into its plain word and its unit."""
    parts = _BRACKETED.fullmatch(narrowed(cell[:_LONGEST]))
    assert parts is not None
    return plain(parts[1]), (parts[2] or parts[3] or "").strip()


def unit_in_word(cell: str) -> str | None:
    """Return the unit of a heading that is itself one, such as `FIT` or `FIT rate`."""
    word = word_and_unit(cell)[0].removesuffix("rate")
    return word.upper() if word in ("fit", "fpmh") else None


@dataclass(frozen=True, eq=False)
class Layout:
    """The columns of one kind of table.

    `columns` maps each column's key to the other headings that it may have. `fallbacks` maps vaguer
    headings, best first, to the key that they stand for if no other column does. `kinds` says which
    columns hold numbers: a "time", a "rate", a "share" of one, or a plain "number". A row is a
    header if its keys are `enough`; `guess` may find more of them, by their places.
    """

    columns: Mapping[str, Collection[str]]
    enough: Callable[[Set[str]], bool]
    kinds: Mapping[str, str] = field(default_factory=dict)
    fallbacks: Mapping[str, str] = field(default_factory=dict)
    guess: Callable[[Sequence[str], Set[str]], Mapping[int, str]] | None = None
    spills: str | None = None  # a column that may go on into further cells
    doubtful: Collection[str] = ()  # columns that are something else if they have a strange unit

    @cached_property
    def _keys(self) -> dict[str, str]:
        return {plain(word): key for key, words in self.columns.items() for word in (key, *words)}

    def meaning(self, cell: str) -> tuple[str | None, str]:
        """Return the key that a heading surely stands for, if any, and its unit."""
        word, unit = word_and_unit(cell)
        key = self._keys.get(word)
        if key == "rate" and unit in ("", "-") and (named := unit_in_word(cell)):
            return key, named
        if key is None and not unit:
            for gap in _BREAK.finditer(cell, 1, _LONGEST):
                start, end = self._keys.get(plain(cell[: gap.start()])), cell[gap.end() :]
                end = end.replace("_", " ")
                if start in self.kinds and (find_unit(end) or plain(end) in PERCENT):
                    return start, end
        return key, unit

    def keys(self, header: Sequence[str]) -> dict[int, str]:
        """Return the key of each column that has one, by its place."""
        found = {i: key for i, cell in enumerate(header) if cell and (key := self.meaning(cell)[0])}
        words = [word_and_unit(cell)[0] if cell else "" for cell in header]
        for word, key in self.fallbacks.items():
            if key not in found.values():
                word = plain(word)
                found |= {i: key for i, own in enumerate(words) if own == word and i not in found}
        if self.guess and not self.enough(set(found.values())):
            found |= self.guess(header, set(found.values()))
        return dict(sorted(found.items()))
