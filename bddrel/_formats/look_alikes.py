"""Names that differ only in case or spacing, and so are often one thing written in two ways."""

from collections.abc import Hashable, Iterable
from dataclasses import replace

from .._base.provenance import merged, recording, warn
from .._model.model import Model
from .text import narrowed

_MOST_SHOWN = 5


def warn_of_look_alikes(names: Iterable[Hashable], source: str, what: str) -> None:
    """Warn if any of `names` differ only in case or spacing."""
    distinct = [name for name in dict.fromkeys(names) if not isinstance(name, tuple)]
    joined = "\0".join(map(str, distinct))  # so that thousands of names take one pass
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


def checked_for_look_alikes(model: Model, source: str) -> Model:
    """Return a model, after a warning if any of its components and gates look alike."""
    gates = (gate.name for gate in model.logic.gates if gate.name is not None)
    with recording() as entries:
        warn_of_look_alikes([*model.components, *gates, *model.houses], source, "things")
    return replace(model, provenance=merged(model.provenance, entries)) if entries else model


def _key(name: Hashable) -> str:
    """Return a name without case, spaces, or a full stop at its end."""
    text = "".join(narrowed(str(name)).split()).casefold()
    return text.replace(".\0", "\0").removesuffix(".")
