"""The law of a component whose probability of failure is an expression."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._base.errors import Advice, ModelError
from .._base.kernels import Array
from .._base.provenance import warn
from .curves import long_test_intensity
from .evaluation import DEFAULT_MISSION_TIME, Evaluator
from .expressions import MISSION_TIME, Expression, constant, ordered
from .jumps import delays_between, expression_jumps
from .laws import Cycle, Fixed, Law
from .lifetimes import Exponential, Repairable, Weibull
from .proof_tests import ProofTested, no_steady_state

DEFAULT_TIME_WARNING = (
    f"no time was given, so the mission time is {DEFAULT_MISSION_TIME:,.0f} hours; give t to choose"
)
_SHORTEST_SHARE = 1e-12  # of the whole time, that a feature of an unknown formula is looked for in


@dataclass(frozen=True)
class Computed(Law):
    """A law whose q is `expression`. Without a time, it takes the default mission time."""

    expression: Expression

    def at(self, t: Array | None) -> tuple[Any, Any]:
        return self.under(Evaluator(t))

    def under(self, evaluator: Evaluator) -> tuple[Any, Any]:
        t = evaluator.t
        if t is None:
            if self.timed:
                evaluator.once(DEFAULT_TIME_WARNING, lambda: warn(DEFAULT_TIME_WARNING))
        elif self.tested and np.isinf(t).any():
            if self.plain is None or (evaluator.draw and self.uncertain):
                raise no_steady_state()
            return self.plain.at(t)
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

    @cached_property
    def tested(self) -> bool:
        return any(node.op == "periodic-test" and node.timed for node in ordered([self.expression]))

    @cached_property
    def plain(self) -> Law | None:
        """The same law at the mean of its parameters, if it is one that users give in Python."""
        return _named_law(self.expression) if self.timed else Fixed(*self.at(None))

    @cached_property
    def _scaled(self) -> tuple[float, Law] | None:
        """A constant and a plain law whose product this is, as a common cause's event is."""
        if self.plain:
            return 1.0, self.plain
        share, timed = self._factors
        law = _named_law(timed)
        return (share, law) if law else None

    @cached_property
    def _factors(self) -> tuple[float, Expression]:
        """The expression as a constant times a part that depends on the time."""
        root = self.expression.definition
        timed = [arg for arg in root.args if arg.timed]
        if root.op != "mul" or len(timed) != 1:
            return 1.0, root
        return math.prod(float(Evaluator().number(x)) for x in root.args if not x.timed), timed[0]

    @cached_property
    def _long_test(self) -> list[float] | None:
        """The arguments before the time, if that part is a periodic-test with all eleven."""
        root = self._factors[1].definition
        return _constants(root) if root.op == "periodic-test" and len(root.args) == 11 else None

    @property
    def drops(self) -> bool:
        x = self._long_test
        return x is not None and (x[5] > 0 or x[7] == 0)  # by damage, or by being out of service

    def intensity(self, t: Array) -> Any:
        if self._long_test:
            return self._factors[0] * long_test_intensity(*self._long_test, t)
        if self._scaled is None:
            raise ModelError(
                "this analysis needs a lifetime, but the expression is not a plain exponential, "
                "Weibull, GLM or periodic-test of the mission time"
            )
        share, law = self._scaled
        return share * law.intensity(t)

    def tail(self, t: Array) -> tuple[Any, Any]:
        whole = self._scaled and self._scaled[0] == 1 and self._scaled[1]
        return whole.tail(t) if whole else super().tail(t)

    def landmarks(self) -> Array:
        return self._scaled[1].landmarks() if self._scaled else np.empty(0)

    def jumps(self, start: float, end: float) -> Array:
        if self._scaled:
            return self._scaled[1].jumps(start, end)
        return np.append(0.0, expression_jumps(self.expression, start, end))

    def delays(self, end: float) -> Array:
        if self._scaled:
            return self._scaled[1].delays(end)
        return delays_between(_SHORTEST_SHARE * end, end)

    def cycle(self) -> Cycle | None:
        if self.tested and not self._scaled:
            raise ModelError(
                "a long-run mean needs a plain, short periodic-test of the mission time",
                Advice("give a finite time t", "give a finite --time"),
            )
        return self._scaled[1].cycle() if self._scaled else None


def _repairs(node: Expression) -> bool:
    if node.op == "GLM":
        return node.args[2].definition != constant(0)
    return node.op == "periodic-test"


def _named_law(expression: Expression) -> Law | None:
    if law := _built_in(expression):
        return law
    # Imperfect tests, as they are written: 1 - (1 - periodic-test) (1 - exponential).
    product = _complemented(expression)
    if product is None or product.op != "mul" or len(product.args) != 2:
        return None
    parts = [part and _built_in(part) for part in map(_complemented, product.args)]
    for found, missed in (parts, parts[::-1]):
        if isinstance(found, ProofTested) and isinstance(missed, Exponential):
            rate = found.rate + missed.rate
            coverage = found.rate / rate if rate else 1.0
            first, repair = found.first, found.repair_rate
            return ProofTested(
                rate, found.interval, first=first, coverage=coverage, repair_rate=repair
            )
    return None


def _complemented(expression: Expression) -> Expression | None:
    """Return x, if the expression is 1 - x."""
    root = expression.definition
    if root.op == "sub" and len(root.args) == 2 and root.args[0].definition == constant(1):
        return root.args[1].definition
    return None


def _constants(call: Expression) -> list[float] | None:
    """Return the other arguments, if the last alone is timed, and is the time."""
    if call.args[-1].definition != MISSION_TIME or any(arg.timed for arg in call.args[:-1]):
        return None
    return [float(Evaluator().number(arg)) for arg in call.args[:-1]]


def _built_in(expression: Expression) -> Law | None:
    """Return the law of a built-in of the mission time."""
    root = expression.definition
    if root.op not in ("exponential", "Weibull", "GLM", "periodic-test") or len(root.args) > 5:
        return None
    if (x := _constants(root)) is None:
        return None
    repairs = {1} if root.op == "periodic-test" and len(x) == 4 else {2} if root.op == "GLM" else ()
    if any(math.isinf(value) for place, value in enumerate(x) if place not in repairs):
        return None
    if root.op == "exponential":
        return Exponential(*x)
    if root.op == "Weibull":
        return Weibull(x[1], x[0], x[2])
    if root.op == "GLM":
        return Repairable(x[1], x[2], x[0])
    return ProofTested(x[0], x[-2], first=x[-1], repair_rate=x[1] if len(x) == 4 else None)
