"""Component names: what may be one, their natural order, and help with misspellings."""

import heapq
import itertools
import numbers
import re
import sys
from collections.abc import Iterable
from typing import Any, TypeAlias

from .errors import ModelError

Name: TypeAlias = "str | int | tuple[Name, ...]"

_DIGITS = re.compile(r"([0-9]+)")
_MAX_NESTING = 32
_COMPARED = 2_000


def as_name(value: object, _depth: int = 0) -> Name:
    """Return `value` as a plain string, integer or tuple of those."""
    if type(value) is str or type(value) is int:
        return value
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return int(value)
    if isinstance(value, tuple):
        if _depth >= _MAX_NESTING:
            raise ModelError(f"a name may nest tuples at most {_MAX_NESTING} deep")
        return tuple(as_name(part, _depth + 1) for part in value)
    advice = "use a string, an integer or a tuple of those"
    match getattr(value, "components", None):
        case (only,):  # an event, passed in place of its name
            advice = f"give its name, {only!r}"
    raise ModelError(f"{value!r} cannot name a component: {advice}")


def as_names(values: Iterable[object], what: str = "components") -> tuple[Name, ...]:
    """Return `values` as distinct names, in the given order."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise ModelError(f"{what} must be a collection of names, not {values!r}")
    names: dict[Name, None] = {}
    for name in map(as_name, values):
        if name in names:
            raise ModelError(f"{name!r} appears twice in {what}")
        names[name] = None
    return tuple(names)


def natural_key(name: Name) -> tuple[Any, ...]:
    """Sort key: integers, then strings with `x2` before `x10`, then tuples."""
    if isinstance(name, int):
        return (0, name)
    if isinstance(name, str):
        # One text sorts faster than a list. A number sorts before any letter, and by its length.
        pieces = _DIGITS.split(name.replace("\0", "\0" + chr(sys.maxunicode)))
        for place in range(1, len(pieces), 2):
            digits = pieces[place].lstrip("0")
            pieces[place] = f"\0{chr(min(len(digits), sys.maxunicode - 1))}{digits}"
        return (1, "".join(pieces), name)
    return (2, [natural_key(part) for part in name])


def natural_order(names: Iterable[Name]) -> tuple[Name, ...]:
    """Return the names sorted as a person would sort them."""
    listed: list[Any] = list(names)
    listed.sort(key=None if {*map(type, listed)} == {int} else natural_key)
    return tuple(listed)


def bare_tuple(name: object) -> str | None:
    """Return a tuple of plain words and numbers, such as an edge, without its quotes; else None."""
    if not isinstance(name, tuple) or len(name) < 2:
        return None
    is_plain = all(isinstance(x, int) or (isinstance(x, str) and x.isidentifier()) for x in name)
    return f"({', '.join(map(str, name))})" if is_plain else None


def suggestion(wrong: object, known: Iterable[object]) -> str:
    """Return "; did you mean ...?" with the nearest known name, or an empty string."""
    import difflib

    text = str(wrong).casefold()[:200]
    by_text = {str(name).casefold(): name for name in known}
    # difflib is slow, so it sees only the names that share the most pairs of letters.
    pairs = set(itertools.pairwise(text))
    likely = heapq.nlargest(
        _COMPARED, by_text, key=lambda other: len(pairs.intersection(itertools.pairwise(other)))
    )
    nearest = difflib.get_close_matches(text, likely, n=1, cutoff=0.4)
    return f"; did you mean {by_text[nearest[0]]!r}?" if nearest else ""


def brief_list(names: Iterable[object], most: int = 5) -> str:
    """Return the first few names and a count of the rest, for a message."""
    listed = list(names)
    text = ", ".join(map(repr, listed[:most]))
    return text if len(listed) <= most else f"{text} and {len(listed) - most:,} more"
