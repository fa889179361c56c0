"""Names that differ only in case or spacing, and so are often one thing written in two ways."""

import re
from collections.abc import Collection, Hashable, Iterable
from dataclasses import replace

from .._base.provenance import merged, recording, warn
from .._model.model import Model
from .text import narrowed

_MOST_SHOWN = 5
_BETWEEN_DIGITS = re.compile(r"[\s_](?<=[0-9].)[\s_]*(?=[0-9])")  # n1_10 is not n11_0
_PADDED = re.compile(r"0*([0-9]+)(?:\.0)?")


def warn_of_look_alikes(names: Iterable[Hashable], source: str, what: str) -> None:
    """Warn if any of `names` differ only in case or spacing."""
    distinct = [name for name in dict.fromkeys(names) if not isinstance(name, tuple)]
    joined = "\0".join(map(str, distinct))  # so that thousands of names take one pass
    if joined.startswith("0") or "\x000" in joined or ".0" in joined:
        _warn_of_padded_numbers(distinct, source, what)
    if len(set(_key(joined).split("\0"))) == len(distinct) and joined.count("\0") < len(distinct):
        return
    first: dict[str, Hashable] = {}
    pairs = [
        f"{other!r} and {name!r}"
        for name in distinct
        if (other := first.setdefault(_key(name), name)) != name
    ]
    if pairs:
        more = f" (and {len(pairs) - _MOST_SHOWN:,} more)" * (len(pairs) > _MOST_SHOWN)
        warn(
            f"{source}: {', '.join(pairs[:_MOST_SHOWN])}{more} differ only in case or spacing, but "
            f"are read as different {what}; if they are one, spell them alike"
        )


def warn_of_near_misses(
    listed: Collection[Hashable], used: Collection[Hashable], source: str, what: str
) -> None:
    """Warn if a `listed` name is not `used`, but looks like one that is."""
    if unused := {_key(name): name for name in {*listed} - {*used}}:
        pairs = ((unused.get(_key(name)), name) for name in used)
        warn_of_look_alikes(
            (x for pair in pairs if pair[0] is not None for x in pair), source, what
        )


def _warn_of_padded_numbers(names: Iterable[Hashable], source: str, what: str) -> None:
    """Warn if one number is written in two ways, as spreadsheets and pandas do: 7, 007 or 7.0."""
    first: dict[str, Hashable] = {}
    for name in names:
        number = _PADDED.fullmatch(str(name))
        if number and str(other := first.setdefault(number[1], name)) != str(name):
            warn(
                f"{source}: {other!r} and {name!r} are the same number, but are read as different "
                f"{what}; if they are one, spell them alike"
            )
            return


def checked_for_look_alikes(model: Model, source: str) -> Model:
    """Return a model, after a warning if any of its components and gates look alike."""
    gates = (gate.name for gate in model.logic.gates if gate.name is not None)
    with recording() as entries:
        warn_of_look_alikes([*model.components, *gates, *model.houses], source, "things")
    return replace(model, provenance=merged(model.provenance, entries)) if entries else model


def _key(name: Hashable) -> str:
    """Return a name without case, spaces, or a full stop at its end."""
    text = _BETWEEN_DIGITS.sub("\x01", narrowed(str(name)))
    text = "".join(text.replace("_", "").split()).casefold()
    return text.replace(".\0", "\0").removesuffix(".")
