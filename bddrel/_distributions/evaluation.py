"""Evaluating expressions, at one time or many, with mean values or with random draws."""

from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .._base.errors import ModelError
from .._base.kernels import Array
from .expressions import DEVIATES, Expression, ordered
from .operations import BUILT_INS, FUNCTIONS, mean_of, quantile_of, requirements

DEFAULT_MISSION_TIME = 8760.0

_T = TypeVar("_T")


class _Value(NamedTuple):
    """A result x. It is NaN where undefined, which is an error only if no condition discards it."""

    x: Any
    complement: Any = None  # 1 - x, where it is known better than a subtraction would give it
    problem: str | None = None  # why x is NaN somewhere, or None if it is nowhere

    @property
    def rest(self) -> Any:
        return 1 - self.x if self.complement is None else self.complement


class Evaluator:
    """Evaluates the laws of one model, with each shared parameter computed or drawn once.

    Parameters
    ----------
    t
        The time or times. Without one, the mission time is `DEFAULT_MISSION_TIME`.
    draw
        Returns the next deviate's uniform random numbers. Without it, deviates give their mean.
    clip
        Whether to move probabilities outside [0, 1] to the nearer end, counting them in `clipped`.
    """

    def __init__(
        self, t: Array | None = None, draw: Callable[[], Array] | None = None, clip: bool = False
    ) -> None:
        self.t, self.draw, self._clip = t, draw, clip
        self.clipped = 0
        self._values: dict[object, _Value] = {}
        self._shared: dict[object, Any] = {}

    def once(self, key: object, compute: Callable[[], _T]) -> _T:
        """Return what `compute` gave the first time that `key` was asked for."""
        if key not in self._shared:
            self._shared[key] = compute()
        return self._shared[key]  # type: ignore[no-any-return]

    def number(self, expression: Expression) -> Any:
        """Return the value of an expression."""
        return self._defined(expression).x

    def number_or_nan(self, expression: Expression) -> Any:
        """Return the value of an expression, with NaN where it is undefined."""
        return self._value(expression).x

    def probability(self, expression: Expression) -> tuple[Any, Any]:
        """Return the complement and the value of an expression that must be a probability."""
        value = self._defined(expression)
        return self.in_range(value.rest, value.x)

    def in_range(self, p: Any, q: Any) -> tuple[Any, Any]:
        """Return (p, q), once q is known to lie in [0, 1]."""
        if np.size(q) == 0 or (q.min() >= 0 and q.max() <= 1):
            return p, q
        outside = np.extract(~((q >= 0) & (q <= 1)), q)
        if self.draw is None or np.isnan(outside).any():
            raise ModelError(f"the probability is {outside[0]}, outside [0, 1]")
        if not self._clip:
            raise ModelError(
                f"a sampled probability is {outside[0]:.6g}, outside [0, 1]; "
                "narrow its distribution, or pass clip=True"
            )
        self.clipped += len(outside)
        return np.clip(p, 0.0, 1.0), np.clip(q, 0.0, 1.0)

    def _defined(self, expression: Expression) -> _Value:
        result = self._value(expression)
        if result.problem:
            raise ModelError(result.problem + (" (in a sample)" if self.draw else ""))
        return result

    def _value(self, expression: Expression) -> _Value:
        values = self._values
        nodes = ordered([expression], values)
        with np.errstate(all="ignore"):
            for node in nodes:
                values[node.key] = self._apply(node, [values[arg.key] for arg in node.args])
        result = values[expression.key]
        for node in nodes:
            if node.op != "parameter":
                del values[node.key]
        return result

    def _apply(self, node: Expression, args: list[_Value]) -> _Value:
        op = node.op
        if op == "float":
            number = np.float64(node.value)
            return _Value(number, None, None if number == number else "a constant is NaN")
        if op == "system-mission-time":
            return _Value(np.asarray(DEFAULT_MISSION_TIME if self.t is None else self.t, float)[()])
        if op == "parameter":
            return args[0]
        if op in ("ite", "switch"):
            return _chosen(args)
        x = [arg.x for arg in args]
        problems = [(np.isnan(arg.x), arg.problem) for arg in args if arg.problem]
        for holds, value, name, condition in requirements(op, x):
            if not holds.all():
                wrong = np.broadcast_to(value, holds.shape)[~holds].flat[0]
                problems.append(
                    (~holds, f"the {name} of {op} is {wrong:g}, but must be {condition}")
                )
        result, complement = self._compute(op, x, args)
        if (undefined := np.isnan(result)).any():
            problems.append((undefined, f"{op} is undefined for its arguments"))
        if not problems:
            return _Value(result, complement)
        undefined = reduce(np.logical_or, (where for where, _ in problems))
        return _Value(np.where(undefined, np.nan, result), complement, problems[0][1])

    def _compute(self, op: str, x: list[Any], args: list[_Value]) -> tuple[Any, Any]:
        if op in BUILT_INS:
            p, q = BUILT_INS[op](*x)
            return np.minimum(q, 1.0), np.minimum(p, 1.0)
        if op in DEVIATES:
            return mean_of(op, x) if self.draw is None else quantile_of(op, x, self.draw()), None
        # These keep the digits of a law that is written out, such as 1 - exp(-rate * t).
        if op == "sub" and len(x) == 2 and np.all(x[0] == 1) and args[0].complement is None:
            return args[1].rest, x[1]
        result = np.float64(FUNCTIONS[op](*x))
        if op == "exp":
            return result, -np.expm1(x[0])
        if op == "mul" and all(np.all((factor >= 0) & (factor <= 1)) for factor in x):
            return result, reduce(lambda rest, arg: arg.rest + arg.x * rest, args, 0.0)
        return result, None


def _chosen(args: list[_Value]) -> _Value:
    """Return the value after the first condition that holds, or else the last."""
    result = args[-1]
    for condition, value in reversed(list(zip(args[:-1:2], args[1::2], strict=True))):
        taken, unknown = condition.x != 0, np.isnan(condition.x)
        reasons = (
            (unknown, condition.problem),
            (taken & np.isnan(value.x), value.problem),
            (~taken & np.isnan(result.x), result.problem),
        )
        result = _Value(
            np.where(unknown, np.nan, np.where(taken, value.x, result.x)),
            np.where(taken, value.rest, result.rest),
            next((problem for where, problem in reasons if where.any()), None),
        )
    return result
