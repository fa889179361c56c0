"""Bounds on the probability that some set of a family occurs, which is when all its members do.

For minimal paths that event is the system's working, and for minimal cuts its failure. Every figure
and its complement are found apart, and floats are moved outward by more than their rounding error.
"""

from __future__ import annotations

import math
from collections import Counter
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._base.kernels import Array, Kernel
from .._base.limits import checkpoint, reserve
from .._bdd import counting, listing
from .._bdd.diagram import Diagram

MAX_EXACT_SETS = 1_000

_ROUNDING = 2.0**-52
_UNDERFLOW = 746.0  # exp(-x) is 0 from here on
_HEAVY = 0.5


class EventBounds(NamedTuple):
    """Bounds on a probability, and on its complement."""

    lower: Any = 0
    upper: Any = 1
    complement_lower: Any = 0
    complement_upper: Any = 1

    def flipped(self) -> EventBounds:
        """Return the same bounds, seen from the complement."""
        return EventBounds(*self[2:], *self[:2])

    def within(self, other: EventBounds) -> EventBounds:
        """Return the tighter of two sets of bounds at each end."""
        return EventBounds(*(f(a, b) for f, a, b in zip((max, min) * 2, self, other, strict=True)))


class Sets:
    """A family, with what the bounds need from it whatever the probabilities."""

    def __init__(self, family: Diagram) -> None:
        self.family = family
        self.count = counting.count(family)
        self._rounds: dict[int, list[tuple[Array, Array, Array]]] = {}

    @cached_property
    def listed(self) -> list[list[int]]:
        """Every set, as component indices."""
        return list(listing.sets_by_order(self.family, self.family.n))

    def terms_fit(self, depth: int, most: int) -> bool:
        """Return whether inclusion-exclusion to `depth` needs at most `most` products."""
        depth, terms = min(depth, self.count), 0
        if self.count * depth << len(self.family.relevant) <= most:  # equal unions are merged
            return True
        for size in range(1, depth + 1):
            if (terms := terms + math.comb(self.count, size)) > most:
                return False
        return True

    def rounds(self, depth: int) -> list[tuple[Array, Array, Array]]:
        """Return the unions of 1 to `depth` sets: all members, each one's start, and its number."""
        if depth not in self._rounds:
            unions = [Counter[frozenset[int]]() for _ in range(depth + 1)]
            unions[0][frozenset()] = 1
            for members in self.listed:
                for size in range(depth, 0, -1):
                    for union, ways in unions[size - 1].items():
                        checkpoint()
                        unions[size][union.union(members)] += ways
            self._rounds[depth] = [
                (
                    np.array([member for union in layer for member in union]),
                    np.cumsum([0, *map(len, layer)])[:-1],
                    np.array(list(layer.values()), object),
                )
                for layer in unions[1:]
            ]
        return self._rounds[depth]


class Union:
    """The bounds for a family that is not constant, given each member's chance and complement."""

    def __init__(self, sets: Sets, chances: Array, complements: Array) -> None:
        self._sets, self._family = sets, sets.family
        self._chances, self._complements = chances, complements
        self._exact = chances.dtype.hasobject
        self._floats = np.array(chances, float)
        # A sweep rounds each term at most twice for each member and level that it passes.
        self._float_error = _ROUNDING * (2 * self._family.n + 2 * len(self._family.tests) + 8)
        self._error: Any = 0 if self._exact else self._float_error

    def first_sum(self) -> EventBounds:
        """The sum of the sets' probabilities is at least that of their union."""
        if self._sets.count == 1:
            return _at_most(*self._product(self._sets.listed[0]), self._error)
        total = self._sum(self._chances) * (1 + self._error)
        return _at_most(total, 1 - total, self._error)

    def inclusion_exclusion(self, depth: int) -> EventBounds:
        """Sums cut after an odd number of rounds are too large, and after an even too small."""
        found = self.first_sum()
        partial: Any = 0
        sizes: Any = 0
        if depth == 1:
            return found
        depth = min(depth, self._sets.count)
        for size, (members, starts, ways) in enumerate(self._sets.rounds(depth), 1):
            checkpoint()
            reserve(8 * len(members), "inclusion-exclusion")
            products = np.multiply.reduceat(self._chances[members], starts) * ways
            term = products.sum() if self._exact else math.fsum(products)
            partial, sizes = partial + (term if size % 2 else -term), sizes + term
            slack = sizes * (self._error + (0 if self._exact else _ROUNDING * size))
            if size % 2 or size == self._sets.count:
                found = found.within(_at_most(partial + slack, 1 - partial - slack, self._error))
            if not size % 2 or size == self._sets.count:
                found = found.within(_at_least(partial - slack, 1 - partial + slack, self._error))
        return found

    def likeliest_set(self) -> EventBounds:
        """The union is at least as likely as its likeliest set."""
        family, costs = self._family, self._costs
        least = listing.lightest_costs(family, costs)
        members, pending = [], [family.root]
        while pending:
            if (node := pending.pop()) == 1:
                continue
            if least[node] == least[family.low[node]]:
                pending.append(int(family.low[node]))
                continue
            pending.append(int(family.high[node]))
            if (test := int(family.tests[family.level[node]])) < 0:
                pending.append(-test)
            else:
                members.append(test)
        return _at_least(*self._product(members), self._error)

    def likelier_branches(self) -> EventBounds:
        """Once a member occurs, the sets with it or those without, whichever is likelier, remain.

        Leaving the others out, at every node, gives a lower bound in one sweep.
        """
        family = self._family
        reserve(16 * family.size, "the bounds")
        values = np.empty((family.size, 2))
        values[:2] = (0, 1), (1, 0)
        chances = np.column_stack([self._floats, np.array(self._complements, float)])
        arrays = (family.level, family.low, family.high, family.tests, chances, values)
        _keep_likelier(family.size, *arrays)
        occurs, fails = values[family.root].tolist()
        return _at_least(occurs, fails, 2 * self._float_error) if fails else EventBounds()

    def as_if_independent(self) -> EventBounds:
        """The sets are associated, so none occurs at least as often as if they were independent."""
        if self._sets.count == 1 or (self._exact and self._sets.count <= MAX_EXACT_SETS):
            occurs, fails = np.array(list(map(self._product, self._sets.listed))).T
            return _at_most(*_product(fails, occurs)[::-1], self._error)
        exponent = self._exponent_of_none() * (1 + 4 * self._float_error)
        some = -math.expm1(-exponent) * (1 + self._float_error)
        none = math.exp(-exponent) * (1 - self._float_error if exponent else 1)
        kind = Fraction if self._exact else float
        return EventBounds(upper=kind(min(some, 1)), complement_lower=kind(none))

    def _exponent_of_none(self) -> float:
        """Return at least −Σ log(1 − w) over the sets' probabilities w, listing only heavy sets.

        The others give Σₖ Sₖ/k, where Sₖ is the sum of wᵏ. If none of them passes r, the terms
        after the kth add up to no more than S₁·rᵏ / ((k + 1)(1 − r)).
        """
        if (first := self._sum(self._floats)) > _UNDERFLOW:
            return math.inf
        heavy, exponent, ratio = [], 0.0, 0.0
        for members in listing.sets_by_weight(self._family, self._floats, self._family.n):
            occurs, fails = map(float, self._product(members))
            if occurs <= _HEAVY:
                ratio = occurs * (1 + 1e-6)  # the listing's order is only this exact
                break
            if not fails:
                return math.inf
            heavy.append(occurs)
            exponent -= math.log(fails)
        k, remainder = 0, first if ratio else 0.0
        while remainder > _ROUNDING * first:
            k += 1
            total = self._sum(self._floats**k)
            light = total - math.fsum(occurs**k for occurs in heavy)
            exponent += max(light, 0) / k + (total * self._float_error if heavy else 0)
            remainder = first * ratio**k / ((k + 1) * (1 - ratio))
        return exponent + remainder

    @cached_property
    def _costs(self) -> Array:
        """−log of each chance, from its complement where that holds the digits."""
        complements = np.array(self._complements, float)
        with np.errstate(divide="ignore"):
            logs = np.where(complements < 0.5, np.log1p(-complements), np.log(self._floats))
        costs: Array = np.minimum(-logs, _UNDERFLOW * (self._family.n + 1))
        return costs

    def _sum(self, weights: Array) -> Any:
        total = counting.set_sum(self._family, weights)[self._family.root]
        return math.inf if total != total else total  # an overflow times zero

    def _product(self, members: list[int]) -> tuple[Any, Any]:
        return _product(self._chances[members], self._complements[members])


@Kernel
def _keep_likelier(
    level: Array, low: Array, high: Array, tests: Array, chances: Array, values: Array
) -> None:
    for node in range(2, len(level)):
        test, without, within = tests[level[node]], values[low[node]], values[high[node]]
        member = chances[test] if test >= 0 else values[-test]
        values[node, 0] = member[0] * max(within[0], without[0]) + member[1] * without[0]
        values[node, 1] = member[0] * min(within[1], without[1]) + member[1] * without[1]


def all_occur(chances: Array, complements: Array) -> EventBounds:
    """If every member occurs, so does some set of any family that has one."""
    error = 0 if chances.dtype.hasobject else _ROUNDING * (2 * len(chances) + 8)
    return _at_least(*_product(chances, complements), error)


def _product(chances: Array, complements: Array) -> tuple[Any, Any]:
    """Return the probability that independent events all occur, and its complement."""
    checkpoint()
    if chances.dtype.hasobject:
        product: Any = 1
        for chance in chances:
            checkpoint()
            product *= chance
        return product, 1 - product
    running = np.cumprod(np.append(1.0, chances))
    return running[-1], (running[:-1] * complements).sum()


def _at_most(value: Any, complement: Any, error: Any) -> EventBounds:
    """Return an upper bound, widened by a relative `error` unless it is exactly 0."""
    shrunk = complement * (1 - error) if value else complement
    return EventBounds(upper=min(value * (1 + error), 1), complement_lower=min(max(shrunk, 0), 1))


def _at_least(value: Any, complement: Any, error: Any) -> EventBounds:
    return _at_most(complement, value, error).flipped()
