"""The stochastic layer of the Open-PSA format, as plain data.

An operation has the name of its XML element. The arguments of `switch` are condition, value,
condition, value, ..., default; those of `histogram` are the lower bound, then bound, value, ...
"""

from __future__ import annotations

from collections.abc import Container, Iterable
from hashlib import blake2b
from typing import Any, TypeAlias

from .._base.errors import ModelError
from .._base.limits import checkpoint

_ANY, _ODD = range(1, 1 << 62), range(1, 1 << 62, 2)
_UNARY = "neg abs acos asin atan cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor not"
DEVIATES: dict[str, Container[int]] = {
    "uniform-deviate": (2,),
    "normal-deviate": (2,),
    "lognormal-deviate": (2, 3),
    "gamma-deviate": (2,),
    "beta-deviate": (2,),
    "histogram": _ODD[1:],
}
ARITIES: dict[str, Container[int]] = {
    **dict.fromkeys(("pi", "system-mission-time"), (0,)),
    **dict.fromkeys(_UNARY.split(), (1,)),
    **dict.fromkeys(("mod", "pow", "eq", "df", "lt", "gt", "leq", "geq", "exponential"), (2,)),
    **dict.fromkeys(("add", "sub", "mul", "div", "min", "max", "mean", "and", "or"), _ANY),
    "ite": (3,),
    "switch": _ODD,
    "GLM": (4,),
    "Weibull": (4,),
    "periodic-test": (4, 5, 11),
    **DEVIATES,
}

Row: TypeAlias = tuple[str, tuple[int, ...], Any]


class Expression:
    """One operation over other expressions. Make it with `constant`, `parameter` or `operation`.

    `value` is the number of a "float" or the name of a "parameter". Equal expressions are written
    alike, but are not always one random quantity: only a parameter shares its draw between uses.
    """

    __slots__ = ("args", "digest", "key", "op", "timed", "uncertain", "value")

    def __init__(self, op: str, args: tuple[Expression, ...] = (), value: Any = None) -> None:
        self.op, self.args, self.value = op, args, value
        self.timed: bool = op == "system-mission-time" or any(arg.timed for arg in args)
        self.uncertain: bool = op in DEVIATES or any(arg.uncertain for arg in args)
        # A digest of the whole content makes comparison take one step at any depth.
        content = [repr((op, value)).encode(), *(arg.digest for arg in args)]
        self.digest: bytes = blake2b(b"".join(content), digest_size=20).digest()
        # What two uses have in common exactly when they are one quantity.
        self.key: bytes | int = self.digest if op == "parameter" else id(self)

    @property
    def definition(self) -> Expression:
        """The expression itself or, for a parameter, what it finally stands for."""
        node = self
        while node.op == "parameter":
            node = node.args[0]
        return node

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Expression) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_rows, (_to_rows(self),)

    def __repr__(self) -> str:
        return f"<{self.op}>" if self.value is None else f"<{self.op} {self.value!r}>"


MISSION_TIME = Expression("system-mission-time")


def constant(value: float) -> Expression:
    """Return a number; true is 1 and false is 0."""
    return Expression("float", value=float(value))


def parameter(name: str, definition: Expression) -> Expression:
    """Return a named parameter, which is drawn once for all the events that use it."""
    return Expression("parameter", (definition,), name)


def operation(op: str, *args: Expression) -> Expression:
    """Return an operation, built-in or deviate, after checking its number of arguments."""
    if op not in ARITIES:
        raise ModelError(f"{op!r} is not a supported operation")
    if len(args) not in (allowed := ARITIES[op]):
        hint = f"; it takes {' or '.join(map(str, allowed))}" if isinstance(allowed, tuple) else ""
        raise ModelError(f"{op} cannot have {len(args)} arguments{hint}")
    return Expression(op, args)


def ordered(roots: Iterable[Expression], known: Container[object] = ()) -> list[Expression]:
    """Return what `roots` use, arguments first, one for each `key` that is not `known`."""
    found: dict[object, Expression] = {}
    pending = [(root, False) for root in roots][::-1]
    while pending:
        node, ready = pending.pop()
        if ready:
            checkpoint()
            found[node.key] = node
        elif node.key not in found and node.key not in known:
            pending.append((node, True))
            pending += [(arg, False) for arg in reversed(node.args)]
    return list(found.values())


def _to_rows(root: Expression) -> list[Row]:
    nodes = ordered([root])
    places = {node.key: place for place, node in enumerate(nodes)}
    return [(node.op, tuple(places[arg.key] for arg in node.args), node.value) for node in nodes]


def _from_rows(rows: list[Row]) -> Expression:
    nodes: list[Expression] = []
    for op, args, value in rows:
        nodes.append(Expression(op, tuple(nodes[place] for place in args), value))
    return nodes[-1]
