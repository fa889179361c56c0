"""Inclusion–exclusion and multiplication: two alternating sums over the paths, or the cuts.

Their terms cancel, so floats would lose a small answer. The sums are taken in long decimals.
"""

import itertools
import math
from collections.abc import Callable, Generator, Iterable
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from typing import Any

import numpy as np

from ..._base.kernels import Array
from ..._base.limits import checkpoint
from ..._model.formula import Formula
from .covers import ALWAYS, NEVER, Cover, Product, given, smaller_cover
from .effort import MAX_STEPS, Effort, solve, too_large
from .reading import read

MAX_SETS = 2000
MAX_MONOMIALS = 100_000
MAX_OPERATIONS = 20_000_000  # on long decimals or fractions, over all vectors of a batch

_FIRST_DIGITS, _TRUSTED_FROM = 80, 1e-30
_DIGITS_FOR_ANY_FLOAT = 380


def inclusion_exclusion(formula: Formula, p: Array, q: Array) -> Array:
    """Add the paths one at a time: P(U or A) = P(U) + P(A) − P(A) P(U given A).

    Written out, this is the sum over all collections of paths, without the terms that cancel.
    """
    effort = Effort("inclusion-exclusion")
    cover, negated = _cover(formula, effort)
    rounds: list[list[tuple[Product, int]]] = [[], [(frozenset(), 0)]]

    def rule(events: Cover) -> Generator[Cover, int, int]:
        ordered = sorted(events, key=lambda product: (len(product), sorted(product)))
        overlaps = []
        for place, event in enumerate(ordered):
            effort.spend(8 + place * (1 + len(event) // 16))
            overlaps.append((event, (yield given(ordered[:place], event, effort))))
        rounds.append(overlaps)
        return len(rounds) - 1

    last = solve(rule, cover, {NEVER: 0, ALWAYS: 1})

    def total(chance: list[Any]) -> Any:
        unions: list[Any] = []
        for overlaps in rounds:
            checkpoint()
            unions.append(sum(_chance_of(a, chance) * (1 - unions[u]) for a, u in overlaps))
        return unions[last]

    operations = sum(len(event) + 2 for overlaps in rounds for event, _ in overlaps)
    return _both_outcomes(effort.method, total, operations, negated, p, q)


def multiplication(formula: Formula, p: Array, q: Array) -> Array:
    """Multiply out 1 − Π (1 − path) with x² = x, and put each p in place of its x."""
    effort = Effort("multiplication")
    cover, negated = _cover(formula, effort)
    # A monomial is a mask, in which a component's two literals have neighbouring bits.
    parts = sorted({literal & ~1 for path in cover for literal in path})
    literals = [part ^ sign for part in parts for sign in (0, 1)]
    places = {literal: place for place, literal in enumerate(literals)}
    coefficients = {0: 1}
    for path in sorted(cover, key=sorted):
        effort.spend(len(coefficients) * (1 + len(literals) // 256) // 4)
        mask, clash = (sum(1 << places[x ^ sign] for x in path) for sign in (0, 1))
        for monomial, value in list(coefficients.items()):
            if not monomial & clash and (left := coefficients.pop(monomial | mask, 0) - value):
                coefficients[monomial | mask] = left
        if len(coefficients) > MAX_MONOMIALS:
            raise too_large(effort.method, f"the product has more than {MAX_MONOMIALS:,} terms")
    operations = sum(monomial.bit_count() + 1 for monomial in coefficients)

    def total(chance: list[Any]) -> Any:
        return 1 - sum(
            value * _chance_of(itertools.compress(literals, map(int, f"{mask:b}"[::-1])), chance)
            for mask, value in coefficients.items()
        )

    return _both_outcomes(effort.method, total, operations, negated, p, q)


def _cover(formula: Formula, effort: Effort) -> tuple[Cover, int]:
    found = smaller_cover(*read(formula, effort), MAX_STEPS)
    if found is None:
        raise too_large(
            effort.method, f"neither its paths nor its cuts can be listed in {MAX_STEPS:,} steps"
        )
    if len(found[0]) > MAX_SETS:
        raise too_large(effort.method, f"it has more than {MAX_SETS:,} paths or cuts to combine")
    return found


def _chance_of(product: Iterable[int], chance: list[Any]) -> Any:
    checkpoint()
    return math.prod([chance[literal] for literal in product])


def _both_outcomes(
    method: str,
    total: Callable[[list[Any]], Any],
    operations: int,
    negated: int,
    p: Array,
    q: Array,
) -> Array:
    """Evaluate `total`, a function of each literal's probability, for each vector."""
    if operations * len(p) > MAX_OPERATIONS:
        raise too_large(method, f"its sums take more than {MAX_OPERATIONS:,} operations")
    both = np.empty((2, len(p)), p.dtype)
    for row in range(len(p)):
        pairs = list(zip(p[row].tolist(), q[row].tolist(), strict=True))
        if p.dtype.hasobject:
            value = total([0, 1, *(side for pair in pairs for side in pair)])
            both[:, row] = 1 - value, value
        else:
            both[:, row] = _in_decimals(total, pairs, _FIRST_DIGITS)
            if both[:, row].min() < _TRUSTED_FROM:
                both[:, row] = _in_decimals(total, pairs, _DIGITS_FOR_ANY_FLOAT)
    return both[::-1] if negated else both


def _in_decimals(
    total: Callable[[list[Any]], Any], pairs: list[tuple[float, float]], digits: int
) -> tuple[float, float]:
    with localcontext(Context(digits, Emin=MIN_EMIN, Emax=MAX_EMAX)):
        chance = [Decimal(0), Decimal(1)]
        for p, q in pairs:
            # The smaller of the two floats is the one that has kept its digits.
            chance += (Decimal(p), 1 - Decimal(p)) if p < q else (1 - Decimal(q), Decimal(q))
        value = total(chance)
        return abs(float(1 - value)), abs(float(value))
