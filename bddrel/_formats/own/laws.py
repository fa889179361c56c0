"""Laws, expressions and common-cause groups, to and from JSON."""

from collections.abc import Iterable
from dataclasses import MISSING, asdict, fields
from typing import Any

import numpy as np

from ..._base.errors import ModelError
from ..._distributions.computed import Computed
from ..._distributions.expressions import (
    ARITIES,
    Expression,
    constant,
    operation,
    ordered,
    parameter,
)
from ..._distributions.laws import Fixed, Law, exact_or_float, fixed
from ..._distributions.lifetimes import Distribution, Exponential, Repairable, Weibull
from ..._distributions.proof_tests import ProofTested
from ..._model.common_cause import KINDS, Group
from ..law_expressions import as_expression
from .distributions import distribution_from_json, distribution_to_json
from .values import Value, number_to_json

_LIFETIMES: dict[str, Any] = {
    "exponential": Exponential,
    "weibull": Weibull,
    "repairable": Repairable,
    "proof-tested": ProofTested,
}


class LawWriter:
    """Turns laws into JSON, and collects their expressions in one table."""

    def __init__(self) -> None:
        self.expressions: list[dict[str, Any]] = []
        self._places: dict[object, int] = {}
        self._kept: list[Expression] = []  # alive, since a key may be an object's identity

    def law(self, law: Law) -> dict[str, Any]:
        """Return the fields of a law."""
        if isinstance(law, Fixed):
            return {"type": "fixed", "p": _numbers_to_json(law.p), "q": _numbers_to_json(law.q)}
        if isinstance(law, Distribution):
            return {"type": "scipy", **distribution_to_json(law)}
        if isinstance(law, Exponential | Weibull | Repairable | ProofTested):
            kind = next(word for word, kind in _LIFETIMES.items() if isinstance(law, kind))
            given = {key: x and number_to_json(x) for key, x in asdict(law).items()}
            return {"type": kind, **given}
        return {"type": "expression", "expression": self._place(as_expression(law))}

    def group(self, group: Group) -> dict[str, Any]:
        """Return the fields of a common-cause group."""
        factors = [
            {"expression": self._place(f)} if isinstance(f, Expression) else number_to_json(f)
            for f in group.factors
        ]
        return {
            "name": group.name,
            "model": group.kind,
            "members": group.members,
            "factors": factors,
            "total": group.total and self.law(group.total),
        }

    def _place(self, root: Expression) -> int:
        self._kept.append(root)
        for node in ordered([root], self._places):
            self._places[node.key] = len(self.expressions)
            value = number_to_json(node.value) if node.op == "float" else node.value
            row = {"op": node.op, "name" if node.op == "parameter" else "value": value}
            args = [self._places[arg.key] for arg in node.args]
            self.expressions.append({**row, "args": args or None})
        return self._places[root.key]


class LawReader:
    """Makes laws from JSON, over one table of expressions."""

    def __init__(self, expressions: Iterable[Value]) -> None:
        self._expressions: list[Expression] = []
        for row in expressions:
            self._expressions.append(self._expression(row))

    def law(self, value: Value, owner: str) -> Law:
        """Return the law of `owner`."""
        kind = value["type"].choice(("fixed", *_LIFETIMES, "scipy", "expression"))
        if kind == "fixed":
            return _fixed(value, owner)
        if kind == "scipy":
            return distribution_from_json(value)
        if kind == "expression":
            value.only("type", "expression")
            return Computed(self._earlier(value["expression"]))
        known = fields(_LIFETIMES[kind])
        value.only("type", *(field.name for field in known))
        given = [f.name for f in known if f.default is MISSING or value.get(f.name)]
        numbers = {key: value[key].real() for key in given}
        with value.blamed():
            law: Law = _LIFETIMES[kind](**numbers)
        return law

    def group(self, value: Value) -> Group:
        """Return a common-cause group."""
        value.only("name", "model", "members", "factors", "total")
        members = tuple(member.name() for member in value["members"].items())
        factors = tuple(
            self._earlier(f["expression"]) if isinstance(f.raw, dict) else f.number()
            for f in value["factors"].items()
        )
        total = self.law(law, "the group") if (law := value.get("total")) else None
        kind, name = value["model"].choice(KINDS), value.optional_text("name")
        with value.blamed():
            return Group(members, kind, factors, name, total)

    def _earlier(self, place: Value) -> Expression:
        return self._expressions[place.integer(0, len(self._expressions))]

    def _expression(self, row: Value) -> Expression:
        op = row["op"].choice(("float", "parameter", *ARITIES))
        if op == "float":
            row.only("op", "value")
            return constant(row["value"].real())
        if op == "parameter":
            row.only("op", "name", "args")
            return parameter(row["name"].text(), *map(self._earlier, row["args"].items(1)))
        row.only("op", "args")
        args = list(map(self._earlier, row.listed("args")))
        with row.blamed():
            return operation(op, *args)


def _numbers_to_json(numbers: Any) -> Any:
    if not isinstance(numbers, np.ndarray | np.generic):
        return number_to_json(numbers)
    values = list(map(number_to_json, numbers.ravel().tolist()))
    return {"shape": numbers.shape, "values": values} if numbers.ndim else values[0]


def _numbers_from_json(value: Value) -> Any:
    if not isinstance(value.raw, dict):
        return value.number()
    value.only("shape", "values")
    shape = [size.integer(0, 1 << 31) for size in value["shape"].items()]
    numbers = [item.number() for item in value["values"].items()]
    try:
        return np.array(numbers, exact_or_float(numbers)).reshape(shape)
    except (ValueError, OverflowError):
        raise value.error("the values are not probabilities that fill the shape") from None


def _fixed(value: Value, owner: str) -> Fixed:
    value.only("type", "p", "q")
    given = {side: _numbers_from_json(field) for side in "pq" if (field := value.get(side))}
    with value.blamed():
        laws = [fixed(numbers, side, owner) for side, numbers in given.items()]
        if not laws:
            raise ModelError("give p, q or both")
        # Each side is kept as it was saved, since either may have digits that the other lacks.
        p, q = laws[0].p, laws[-1].q
        if np.shape(p) != np.shape(q) or exact_or_float([p]) is not exact_or_float([q]):
            raise ModelError(f"p and q of {owner} differ in shape or type")
        if np.any(abs(p + q - 1) > (0 if exact_or_float([p]) is object else 1e-15)):
            raise ModelError(f"p and q of {owner} do not add up to 1; give just one of them")
    return Fixed(p, q)
