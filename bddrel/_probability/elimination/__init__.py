"""Exact probability by summing out events and gates, for formulas with no small diagram.

A diagram's width follows the best line through a formula; the cost here follows the best tree,
which can be far narrower. Every term is non-negative, so both outcomes keep their digits.
"""

import numpy as np

from ..._base.kernels import Array
from ..._base.limits import active_budget
from ..reduced_tree import EasyModules
from .contraction import contract
from .plan import Plan, plan_for

# A step of building a diagram takes about as long as this many multiplications of a plan.
_MULTIPLICATIONS_PER_STEP = 2**12
_MOST_MULTIPLICATIONS = 2.0**44
_LARGEST_TABLE = 2**24  # 128 MiB, and so quick to fill that limits act between tables
_BYTES_PER_ENTRY = 8 * 8  # several tables are alive at once


class Elimination:
    """One formula's plans, by the size of table that the memory limit allows."""

    def __init__(self, easy_modules: EasyModules) -> None:
        self._easy_modules = easy_modules
        self._plans: dict[int, Plan | None] = {}
        self._plan: Plan | None = None

    def beats(self, steps: float, p: Array) -> bool:
        """Return whether summing out for `p` takes about as long as `steps`, or less."""
        if p.dtype.hasobject:
            return False
        entries = min(_LARGEST_TABLE, int(active_budget().room()) // _BYTES_PER_ENTRY)
        bits = max(8, entries.bit_length() - 1)
        if bits not in self._plans:
            self._plans[bits] = plan_for(self._easy_modules.rest, bits)
        if (plan := self._plans[bits]) is None:
            return False
        self._plan = plan
        allowed = min(_MOST_MULTIPLICATIONS, steps * _MULTIPLICATIONS_PER_STEP)
        return bool(plan.cost * (p.size // p.shape[-1]) <= allowed)

    def outcomes(self, p: Array, q: Array) -> Array:
        """Return P(fails) and P(works) along the first axis, by the plan that `beats` found."""
        plan = self._plan
        assert plan is not None
        tree = self._easy_modules.reduced(p, q)
        both = np.empty((2, *p.shape[:-1]))
        for row in np.ndindex(p.shape[:-1]):
            both[:, *row] = contract(plan, tree.p[row], tree.q[row])
        return both
