"""Path and cut sets, listed straight from an expression.

A cover is a set of products of literals, none of which contains another, and is true when any of
them is. A monotone system's cover is its minimal paths, and its negation's is the minimal cuts.
"""

import itertools
import math
from collections.abc import Container, Generator, Iterable
from typing import TypeAlias

from ..._base.errors import LimitError
from ..._base.limits import checkpoint
from ..._model.formula import FALSE, TRUE
from .effort import Effort, solve
from .graphs import network_branches
from .terms import Kind, Terms, rewriting_cost

Product: TypeAlias = frozenset[int]
Cover: TypeAlias = frozenset[Product]

NEVER: Cover = frozenset()
ALWAYS: Cover = frozenset({frozenset()})

_FIRST_ALLOWANCE = 1 << 14


def minimal(products: Iterable[Product], effort: Effort) -> Cover:
    """Return the products that contain no other."""
    kept: list[Product] = []
    for _, equally_long in itertools.groupby(sorted(set(products), key=len), len):
        group = list(equally_long)
        effort.spend(len(group) * (1 + len(group[0]) // 8 + len(kept) // 8))
        kept += [product for product in group if not any(map(product.issuperset, kept))]
    return frozenset(kept)


def given(cover: Iterable[Product], true: Product, effort: Effort) -> Cover:
    """Return what is left of a cover when the literals `true` hold."""
    false = {literal ^ 1 for literal in true}
    return minimal((product - true for product in cover if false.isdisjoint(product)), effort)


def smaller_cover(
    terms: Terms, top: int, steps: int, whole: Container[int] = ()
) -> tuple[Cover, int] | None:
    """Return the paths and 0, or the cuts and 1: the fewer, of those that `steps` can list.

    The terms in `whole` count as single components.
    """
    known: dict[int, Cover] = {FALSE: NEVER, TRUE: ALWAYS}
    allowance = _FIRST_ALLOWANCE
    while steps > 0:
        found = []
        for negated in (0, 1):
            lister = _Lister(terms, whole, Effort("listing sets", allowance))
            try:
                found.append((solve(lister.rule, top ^ negated, known), negated))
            except LimitError:
                checkpoint()  # the user's own limit is not ours to catch
        if found:
            return min(found, key=lambda pair: len(pair[0]))
        steps -= 2 * allowance
        allowance = min(4 * allowance, steps // 2 + 1)
    return None


class _Lister:
    def __init__(self, terms: Terms, whole: Container[int], effort: Effort) -> None:
        self._terms, self._whole, self._effort = terms, whole, effort

    def rule(self, literal: int) -> Generator[int, Cover, Cover]:
        kind, args, k = self._terms[literal]
        if self._is_single(literal):
            return frozenset({frozenset({literal})})
        if kind is Kind.ALL:
            parts = []
            for factor in self._terms.factors(literal & ~1, self._whole):
                parts.append((yield factor ^ (literal & 1)))
            if literal & 1:
                return minimal(itertools.chain(*parts), self._effort)
            return self._product(parts)
        if kind is Kind.VOTE and sum(map(self._is_single, {a & ~1 for a in args})) == len(args):
            k = len(args) - k + 1 if literal & 1 else k
            self._effort.spend(math.comb(len(args), k) * (16 + k))
            sets = itertools.combinations([arg ^ (literal & 1) for arg in args], k)
            return frozenset(map(frozenset, sets))
        self._effort.spend(rewriting_cost(kind, len(args)))
        test, high, low = (
            network_branches(self._terms, literal)
            if kind is Kind.GRAPH
            else self._terms.branches(literal)
        )
        with_test, without_test = (yield high), (yield low)
        # A branch that implies the other needs no test. So monotone systems get no negations.
        if not self._implies(with_test, without_test):
            first = self._product([(yield test), with_test])
            if not self._implies(without_test, with_test):
                without_test = self._product([(yield test ^ 1), without_test])
            return minimal(first | without_test, self._effort)
        return minimal(with_test | self._product([(yield test ^ 1), without_test]), self._effort)

    def _is_single(self, literal: int) -> bool:
        return self._terms[literal].kind is Kind.LEAF or literal & ~1 in self._whole

    def _implies(self, first: Cover, second: Cover) -> bool:
        for product in first - second:
            self._effort.spend(1 + len(second) // 16)
            if not any(map(product.issuperset, second)):
                return False
        return True

    def _product(self, parts: list[Cover]) -> Cover:
        common = frozenset().union(*(next(iter(part)) for part in parts if len(part) == 1))
        self._effort.spend(len(parts) + len(common))
        if any(literal ^ 1 in common for literal in common):
            return NEVER
        result = frozenset({common})
        for part in parts:
            if len(part) != 1:
                longest = max(map(len, result), default=0)
                self._effort.spend(len(result) * len(part) * (2 + longest // 8))
                opposites = [(new, {literal ^ 1 for literal in new}) for new in part]
                result = minimal(
                    (old | new for new, clash in opposites for old in result if not clash & old),
                    self._effort,
                )
        return result
