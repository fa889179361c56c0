"""Parts of a JSON document that know their place in it, and check their own type."""

from __future__ import annotations

import json
import math
import re
import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from ..._base.errors import ModelError
from ..._base.limits import checkpoint
from ..._base.names import Name, as_name, suggestion

_FRACTION = re.compile(r"[0-9]{1,4000}(/[1-9][0-9]{0,3999})?")


def parse_json(text: str, source: str) -> Any:
    """Return what a JSON text holds, refusing a key that is given twice."""
    try:
        return json.loads(text, object_pairs_hook=_distinct)
    except json.JSONDecodeError as error:
        place = f"{source}, line {error.lineno}, column {error.colno}"
        raise ModelError(f"{place}: malformed JSON: {error.msg}") from None
    except ValueError as error:
        raise ModelError(f"{source}: malformed JSON: {error}") from None
    except RecursionError:
        raise ModelError(f"{source}: the JSON nests too deep to be a model") from None


def _distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    checkpoint()
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise ValueError(f"the key {key!r} is given twice")
        fields[key] = value
    return fields


def name_from_json(value: Any) -> Name:
    """Return the name that a JSON string, integer or array stands for."""

    def tuples(part: Any) -> Any:
        return tuple(map(tuples, part)) if isinstance(part, list) else part

    try:
        return as_name(tuples(value))
    except RecursionError:
        raise ModelError("the name is nested too deep") from None


def number_to_json(value: Any) -> Any:
    """Return a number as JSON holds it: a fraction or an infinity as a string."""
    return str(value) if isinstance(value, Fraction) or math.isinf(value) else value


class Value:
    """A part of a document, and the way to it, such as `gates[3].args`."""

    __slots__ = ("_key", "_parent", "raw")

    def __init__(self, raw: Any, key: str | int, parent: Value | None = None) -> None:
        self.raw, self._key, self._parent = raw, key, parent

    def error(self, problem: str) -> ModelError:
        """Return an error that names the file and this part of it."""
        part, path = self, ""
        while part._parent is not None:
            path = (f"[{part._key}]" if isinstance(part._key, int) else f".{part._key}") + path
            part = part._parent
        return ModelError(f"{part._key}{', ' if path else ''}{path.lstrip('.')}: {problem}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put this place before any `ModelError` from the block."""
        try:
            yield
        except ModelError as error:
            raise self.error(str(error)) from None

    def _expect(self, holds: bool, expected: str) -> Any:
        if not holds:
            kinds: dict[type, str] = {list: "an array", dict: "an object"}
            found = kinds.get(type(self.raw)) or json.dumps(self.raw)[:40]
            raise self.error(f"expected {expected}, found {found}")
        return self.raw

    def only(self, *keys: str) -> None:
        """Refuse any other field, since it may be a misspelling that changes the answer."""
        for key, _ in self.fields():
            if key not in keys:
                raise self.error(f"the field {key!r} is unknown{suggestion(key, keys)}")

    def without(self, *keys: str) -> Value:
        """Return an object without some fields, which another reader takes."""
        fields = self._expect(isinstance(self.raw, dict), "an object")
        return Value(
            {k: raw for k, raw in fields.items() if k not in keys}, self._key, self._parent
        )

    def fields(self) -> list[tuple[str, Value]]:
        """Return the fields of an object."""
        fields = self._expect(isinstance(self.raw, dict), "an object")
        return [
            (key, Value(raw, key if key.isidentifier() else repr(key), self))
            for key, raw in fields.items()
        ]

    def get(self, key: str) -> Value | None:
        """Return a field of an object, unless it is absent or null."""
        raw = self._expect(isinstance(self.raw, dict), "an object").get(key)
        return None if raw is None else Value(raw, key, self)

    def __getitem__(self, key: str) -> Value:
        if (field := self.get(key)) is None:
            raise self.error(f"the field {key!r} is missing")
        return field

    def items(self, count: int | None = None) -> Iterator[Value]:
        """Yield the items of an array, which must have `count` of them if that is given."""
        fits = isinstance(self.raw, list) and count in (None, len(self.raw))
        for place, raw in enumerate(self._expect(fits, f"an array of {count or 'items'}")):
            checkpoint()
            yield Value(raw, place, self)

    def listed(self, key: str) -> Iterable[Value]:
        """Return the items of a field that may be absent."""
        return field.items() if (field := self.get(key)) else ()

    def optional_text(self, key: str) -> str | None:
        """Return a field that is a string, or absent."""
        return field.text() if (field := self.get(key)) else None

    def text(self) -> str:
        """Return a string."""
        return str(self._expect(isinstance(self.raw, str), "a string"))

    def choice(self, choices: Collection[str]) -> str:
        """Return one of some strings."""
        known = isinstance(self.raw, str) and self.raw in choices
        return str(self._expect(known, f"one of {', '.join(choices)}"))

    def truth(self) -> bool:
        """Return true or false."""
        return bool(self._expect(isinstance(self.raw, bool), "true or false"))

    def integer(self, start: int, stop: int) -> int:
        """Return an integer in `range(start, stop)`."""
        if type(self.raw) not in (int, float) or not start <= self.raw < stop or self.raw % 1:
            self._expect(False, f"an integer from {start} to {stop - 1}")
        return int(self.raw)

    def number(self) -> int | float | Fraction:
        """Return a number, with the type that it was saved with."""
        raw = self.raw
        if isinstance(raw, str) and _FRACTION.fullmatch(raw):
            return Fraction(raw)
        return raw if type(raw) is int else self.real()

    def real(self) -> float:
        """Return a number as a float."""
        raw = self.raw
        fits = raw in ("inf", "-inf") or (
            type(raw) in (int, float) and abs(raw) <= sys.float_info.max
        )
        return float(self._expect(fits, "a number"))

    def finite(self) -> float:
        """Return a number that is not infinite."""
        return float(self._expect(math.isfinite(self.real()), "a finite number"))

    def name(self) -> Name:
        """Return a component's name."""
        if type(self.raw) is str:
            return self.raw
        with self.blamed():
            return name_from_json(self.raw)
