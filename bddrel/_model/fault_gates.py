"""Gates that a user writes in Python, in the logic of faults."""

from collections.abc import Iterator, Sequence

from .._base.errors import ModelError
from .._base.names import Name, suggestion
from .combine import Combination, Part, combined
from .formula import Op
from .leaves import House
from .model import Model

KINDS = {"and": Op.OR, "or": Op.AND, "atleast": Op.ATLEAST, "not": Op.AND, "xor": Op.XOR}

# Looking for a clash costs as much as the tree is large, so a larger one waits for its first use.
_CHECKED_AT_ONCE = 200


def fault_gate(
    name: str, kind: object, parts: Sequence[Part], k: object, label: str | None
) -> Model | Combination:
    """Check a gate as one from a file is checked, and return it in success logic."""
    word = kind.strip().lower() if isinstance(kind, str) else None
    count, start = len(parts), f"gate {name!r}"
    if word is None or word not in KINDS:
        hint = suggestion(kind, KINDS)
        raise ModelError(f"{start}: the kind must be one of {', '.join(KINDS)}, not {kind!r}{hint}")
    if count == 0 or (word == "not" and count != 1):
        wanted = "1" if word == "not" else "1 or more"
        raise ModelError(f"{start}: {word!r} has {count} inputs, not {wanted}")
    working = 0
    if word == "atleast":
        if isinstance(k, bool) or not hasattr(k, "__index__") or not 1 <= k.__index__() <= count:
            raise ModelError(f"{start}: k must be a whole number from 1 to {count}, not {k!r}")
        working = count - k.__index__() + 1
    elif k is not None:
        raise ModelError(f"{start}: k is only for 'atleast', not for {word!r}")
    sizes = [_size(part) for part in parts]
    size = None if None in sizes else 1 + sum(filter(None, sizes))
    is_small = size is not None and size <= _CHECKED_AT_ONCE
    gate = Combination(
        KINDS[word], tuple(parts), working, False, name, label, size if is_small else None
    )
    may_clash = _has_repeats(_definitions(gate, is_small))
    if word == "not" or (word == "xor" and count % 2 == 0):
        gate.parts = (Combination(Op.AND, (parts[0],), negated=True), *parts[1:])
    return combined(gate) if may_clash else gate


def _size(part: Part) -> int | None:
    if isinstance(part, Model):
        return part.logic.n + len(part.logic.gates)
    return part.size if isinstance(part, Combination) else 1


def _definitions(top: Combination, deep: bool) -> Iterator[tuple[Name, object]]:
    """Yield the names of a gate and its inputs, or all under it if `deep`, with their definers."""
    pending: list[Part] = [top]
    while pending:
        part = pending.pop()
        if isinstance(part, Combination):
            if part.name is not None:
                yield part.name, part
            if deep or part is top:
                pending += part.parts
        elif not isinstance(part, Model):
            yield part, None
        elif deep or not part.logic.gates:
            yield from ((name, part.laws.get(name)) for name in part.components)
            yield from ((leaf.name, leaf) for leaf in part.leaves if isinstance(leaf, House))
            yield from ((gate.name, part) for gate in part.logic.gates if gate.name is not None)
        elif part.name is not None:
            yield part.name, part


def _has_repeats(definitions: Iterator[tuple[Name, object]]) -> bool:
    first: dict[Name, object] = {}
    return any(first.setdefault(name, definer) is not definer for name, definer in definitions)
