"""Exact probabilities for a formula whose diagram is slow to build, or does not fit."""

from typing import Any, TypeAlias

import numpy as np

from .._base.kernels import Array
from .._base.limits import active_budget
from .._model.formula import Formula
from .elimination.contraction import contract
from .elimination.plan import Plan, plan_for
from .pivoting import pivoted_probabilities
from .reduced_tree import reduced_tree

# A step of building a diagram takes about as long as this many multiplications of a plan.
_MULTIPLICATIONS_PER_STEP = 2**12
_MOST_MULTIPLICATIONS = 2.0**44
_LARGEST_TABLE = 2**24  # 128 MiB, and so quick to fill that limits act between tables
_BYTES_PER_ENTRY = 8 * 8  # several tables are alive at once


_Solved: TypeAlias = tuple[Array, Array, tuple[Any, Any]]  # p, q and both outcomes


class Fallback:
    """Sums out events and gates if a good plan for that exists, and else pivots to diagrams."""

    def __init__(self, formula: Formula) -> None:
        self._formula = formula
        self._plans: dict[int, Plan | None] = {}
        self._last: _Solved | None = None

    def _plan(self) -> Plan | None:
        entries = min(_LARGEST_TABLE, int(active_budget().room()) // _BYTES_PER_ENTRY)
        bits = max(8, entries.bit_length() - 1)
        if bits not in self._plans:
            halves = np.full(self._formula.n, 0.5)
            self._plans[bits] = plan_for(reduced_tree(self._formula, halves, halves).formula, bits)
        return self._plans[bits]

    def beats(self, steps: float, p: Array) -> bool:
        """Return whether summing out for `p` takes about as long as `steps`, or less."""
        if p.dtype.hasobject or (plan := self._plan()) is None:
            return False
        allowed = min(_MOST_MULTIPLICATIONS, steps * _MULTIPLICATIONS_PER_STEP)
        return bool(plan.cost * (p.size // p.shape[-1]) <= allowed)

    def remembers(self, p: Array, q: Array) -> bool:
        """Return whether these are the probabilities that it solved for last."""
        return _answers(self._last, p, q)

    def probability(self, p: Array, q: Array, outcome: int) -> Array:
        """Return the probability of an outcome. That of the other is kept for the next call."""
        last = self._last
        if last is None or not _answers(last, p, q):
            last = self._last = p.copy(), q.copy(), self._solve(p, q)
        return np.array(np.minimum(last[2][outcome], 1), p.dtype)

    def _solve(self, p: Array, q: Array) -> tuple[Any, Any]:
        if not self.beats(np.inf, p) or (plan := self._plan()) is None:
            return pivoted_probabilities(self._formula, p, q)
        tree = reduced_tree(self._formula, p, q)
        both = np.empty((*p.shape[:-1], 2))
        for row in np.ndindex(p.shape[:-1]):
            both[row] = contract(plan, tree.p[row], tree.q[row])
        return both[..., 0], both[..., 1]


def _answers(solved: _Solved | None, p: Array, q: Array) -> bool:
    if solved is None or solved[0].dtype != p.dtype:
        return False
    return np.array_equal(solved[0], p) and np.array_equal(solved[1], q)
