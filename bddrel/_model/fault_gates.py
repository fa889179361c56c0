"""Gates that a user writes in Python, in the logic of faults."""

import re
from collections.abc import Mapping, Sequence

from .._base.errors import ModelError
from .._base.names import Name, suggestion
from .combine import Combination, Event, Part, combined
from .formula import Op
from .model import Model

KINDS = {"and": Op.OR, "or": Op.AND, "atleast": Op.ATLEAST, "not": Op.AND, "xor": Op.XOR}
_VOTE = re.compile(r"vot|at.?least|(\d+|[km])\W*(/|oo|of|out)")

# Looking for a clash costs as much as the tree is large, so a larger one waits for its first use.
_CHECKED_AT_ONCE = 200  # names


def fault_gate(
    name: str, kind: object, parts: Sequence[Part], k: object, label: str | None
) -> Model | Combination:
    """Check a gate as one from a file is checked, and return it in success logic."""
    word = kind.strip().lower() if isinstance(kind, str) else None
    count, start = len(parts), f"gate {name!r}"
    if word is None or word not in KINDS:
        hint = _kind_hint(name, kind)
        raise ModelError(f"{start}: the kind must be one of {', '.join(KINDS)}, not {kind!r}{hint}")
    if count == 0 or (word == "not" and count != 1):
        wanted = "1" if word == "not" else "1 or more"
        raise ModelError(f"{start}: {word!r} has {count} inputs, not {wanted}")
    working = 0
    if word == "atleast":
        if k is None:
            raise ModelError(f"{start}: say by keyword how many inputs must fail, as in k=2")
        if isinstance(k, bool) or not hasattr(k, "__index__") or not 1 <= k.__index__() <= count:
            raise ModelError(f"{start}: k must be a whole number from 1 to {count}, not {k!r}")
        working = count - k.__index__() + 1
    elif k is not None:
        raise ModelError(f"{start}: k is only for 'atleast', not for {word!r}")
    inputs = tuple(parts)
    if word == "not" or (word == "xor" and count % 2 == 0):
        inputs = (Combination(Op.AND, inputs[:1], negated=True), *inputs[1:])
    gate = Combination(KINDS[word], inputs, working, False, name, label)
    if count > _CHECKED_AT_ONCE:
        return gate
    names: dict[Name, object] = {name: id(gate)}
    may_clash, is_whole = False, True
    for part in parts:
        if isinstance(part, Event):
            may_clash |= names.setdefault(part.component, part.law) is not part.law
            continue
        if (under := _names(part)) is None:
            under, is_whole = _top_name(part), False
        if not names.keys().isdisjoint(under.keys()):
            may_clash |= any(names.get(key, x) != x for key, x in under.items())
        names.update(under)
    if is_whole and len(names) <= _CHECKED_AT_ONCE:
        gate.names = names
    return combined(gate) if may_clash else gate


def _kind_hint(name: str, kind: object) -> str:
    if name.lower() in KINDS:
        return f"; a gate's name comes first, as in gate('top', {name!r}, ...)"
    if isinstance(kind, str) and _VOTE.match(kind.strip().lower().replace("_", "-")):
        return "; for a vote, write 'atleast', with k= the number of inputs that must fail"
    return suggestion(kind, KINDS)


def _top_name(part: Part) -> dict[Name, object]:
    return {part.name: id(part)} if isinstance(part, Model | Combination) and part.name else {}


def _names(top: Part) -> Mapping[Name, object] | None:
    """Return a token for what defines each name in a part, or None if there are too many.

    Equal tokens mean equal definitions. A component's token is its law.
    """
    if isinstance(top, Combination) and top.name is not None:
        return top.names
    found: dict[Name, object] = {}
    pending, room = [top], _CHECKED_AT_ONCE
    while pending:
        part, own = pending.pop(), dict[Name, object]()
        if isinstance(part, Event):
            own = {part.component: part.law}
        elif isinstance(part, Model):
            if part.logic.n + len(part.logic.gates) > room:
                return None
            own = dict.fromkeys([*part.defined], id(part))
            own |= {name: part.laws.get(name) for name in part.components}
        elif not isinstance(part, Combination):
            own = {part: None}
        elif part.name is None and len(part.parts) <= room:
            pending += part.parts
        elif part.names is None:
            return None
        else:
            own = dict(part.names)
        if (room := room - 1 - len(own)) < 0:
            return None
        for name, token in own.items():
            # Under an operator a name may have two definitions, and then it equals no other.
            found[name] = token if found.get(name, token) == token else id(top)
    return found
