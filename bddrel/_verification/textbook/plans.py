"""The probabilities of a plan's parts, each a sum of non-negative terms."""

from typing import Any

import numpy as np

from ..._base.kernels import Array
from ..._base.limits import checkpoint
from ..._model.formula import FALSE, TRUE
from .effort import too_large
from .terms import Kind, Terms

_CELLS_AT_ONCE = 1 << 22
_MAX_FLOAT_OPERATIONS, _MAX_EXACT_OPERATIONS = 1 << 31, 1 << 21


def plan_outcomes(terms: Terms, top: int, p: Array, q: Array) -> Array:
    """Return the probabilities of failing and of working, for each row of `p` and `q`."""
    order = terms.reached([top])
    operations = sum(
        len(args) * (min(k, len(args) - k + 1) if kind is Kind.VOTE else 1)
        for kind, args, k in map(terms.__getitem__, order)
    )
    allowed = _MAX_EXACT_OPERATIONS if p.dtype.hasobject else _MAX_FLOAT_OPERATIONS
    if operations * len(p) > allowed:
        raise too_large("factoring", f"it takes more than {allowed:,} operations")
    both = np.empty((2, len(p)), p.dtype)
    step = max(1, _CELLS_AT_ONCE // (1 + len(order)))
    for first in range(0, len(p), step):
        rows = slice(first, first + step)
        given = (p[0].tolist(), q[0].tolist()) if len(p) == 1 else (p[rows].T, q[rows].T)
        chance = chances(terms, order, *given)
        both[0, rows], both[1, rows] = chance[top ^ 1], chance[top]
    return both


def chances(terms: Terms, order: list[int], p: Any, q: Any) -> dict[int, Any]:
    """Return the probability of each literal in `order`, and of its negation."""
    chance: dict[int, Any] = {FALSE: 0, TRUE: 1}
    for literal in order:
        checkpoint()
        kind, args, k = terms[literal]
        if kind is Kind.LEAF:
            true, false = p[literal // 2 - 1], q[literal // 2 - 1]
        elif kind is Kind.ALL:
            true, false = 1, 0
            for arg in args:
                true, false = true * chance[arg], false + true * chance[arg ^ 1]
        elif kind is Kind.CHOICE:
            test, high, low = args
            true, false = (
                chance[test] * chance[high ^ sign] + chance[test ^ 1] * chance[low ^ sign]
                for sign in (0, 1)
            )
        elif 2 * k <= len(args):
            true, false = _at_least(k, [(chance[arg], chance[arg ^ 1]) for arg in args])
        else:
            failures = len(args) - k + 1
            false, true = _at_least(failures, [(chance[arg ^ 1], chance[arg]) for arg in args])
        chance[literal], chance[literal ^ 1] = true, false
    return chance


def _at_least(k: int, events: list[tuple[Any, Any]]) -> tuple[Any, Any]:
    """Multiply out the generating function Π (q + p y), gathering the powers from `k` up."""
    sample = np.asarray(events[0][0])
    counts = np.zeros((k + 1, *sample.shape), float if sample.dtype.kind == "f" else object)
    counts[0] = 1
    for happens, does_not in events:
        checkpoint()
        moved = counts[:k] * happens
        counts[:k] *= does_not
        counts[1:] += moved
    return counts[k], counts[:k].sum(axis=0)
