"""The law of a component whose probability of failure is an expression."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .._base.errors import ModelError
from .._base.kernels import Array
from .evaluation import Evaluator
from .expressions import MISSION_TIME, Expression, constant, ordered
from .laws import Fixed, Law
from .lifetimes import Exponential, Repairable, Weibull


@dataclass(frozen=True)
class Computed(Law):
    """A law whose q is `expression`. Without a time, it takes the default mission time."""

    expression: Expression

    def at(self, t: Array | None) -> tuple[Any, Any]:
        return self.under(Evaluator(t))

    def under(self, evaluator: Evaluator) -> tuple[Any, Any]:
        return evaluator.probability(self.expression)

    @property
    def timed(self) -> bool:
        return self.expression.timed

    @property
    def uncertain(self) -> bool:
        return self.expression.uncertain

    @cached_property
    def repaired(self) -> bool:
        return any(map(_repairs, ordered([self.expression])))

    def intensity(self, t: Array) -> Any:
        op, args = self._built_in
        if op == "periodic-test" and len(args) <= 4:  # the longest form also fails at instants
            return args[0] * self.at(t)[0]
        return self._plain.intensity(t)

    def tail(self, t: Array) -> tuple[Any, Any]:
        return self._plain.tail(t)

    def landmarks(self) -> Array:
        return self._plain.landmarks()

    @cached_property
    def _built_in(self) -> tuple[str | None, list[float]]:
        """The operation and its other arguments, if the last alone is timed and is the time."""
        root = self.expression.definition
        if root.args and root.args[-1].definition == MISSION_TIME:
            others = root.args[:-1]
            if not any(arg.timed for arg in others):
                return root.op, [float(x) for x in map(Evaluator().number, others)]
        return None, []

    @cached_property
    def _plain(self) -> Law:
        """The same law at the mean of its parameters, in a form whose density is known."""
        if not self.timed:
            return Fixed(*self.at(None))
        op, args = self._built_in
        if op == "exponential":
            return Exponential(*args)
        if op == "Weibull":
            return Weibull(args[1], args[0], args[2])
        if op == "GLM":
            return Repairable(args[1], args[2], args[0])
        raise ModelError(
            "this analysis needs a lifetime, but the expression is not a plain exponential, "
            "Weibull or GLM of the mission time"
        )


def _repairs(node: Expression) -> bool:
    if node.op == "GLM":
        return node.args[2].definition != constant(0)
    return node.op == "periodic-test"
