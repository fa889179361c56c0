"""What is derived from one formula alone, each computed once and shared by its systems."""

from __future__ import annotations

import contextlib
import time
import weakref
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._base.errors import LimitError, OutOfMemoryError
from .._base.kernels import Array
from .._base.limits import Once
from .._base.options import current_options
from .._base.remote import RemoteJob
from .._compile.compiler import Compiled, compile_formula
from .._diagram.diagram import Diagram
from .._diagram.transform import flatten
from .._model.formula import Formula, dual_formula
from .minimal import cut_family, path_family
from .monotone import is_monotone
from .probability import probability

# Low orders of a formula this large are worth finding without its whole diagram.
_LARGE_FORMULA = 2_000
_LOW_ORDER = 6


class Structure:
    """A formula with its diagram, its monotonicity and its minimal sets, all made on first need."""

    def __init__(self, formula: Formula, compiled: Compiled | None = None) -> None:
        self.formula = formula
        self._compiled = Once(compiled)
        self._flat, self._cuts, self._paths = Once[Diagram](), Once[Diagram](), Once[Diagram]()
        self._monotone = Once[bool]()
        self._siblings: Iterable[Structure] = ()
        self._remote: RemoteJob[Formula, Compiled] | None = None
        self._failed_after = -1.0  # the seconds of the longest try that met a limit
        self._overflowed: object = None  # the options under which memory ran out
        self._pivoted: tuple[Array, Array, tuple[Any, Any]] | None = None

    @staticmethod
    def link(tops: Iterable[Structure]) -> None:
        """Mark the tops of one model, so that an executor gets them all when one is needed."""
        siblings = weakref.WeakSet(tops)
        for structure in siblings:
            structure._siblings = siblings

    @property
    def compiled(self) -> Compiled:
        """The diagram, and how it was built."""
        return self._compiled.get(self._compile)

    @property
    def if_compiled(self) -> Compiled | None:
        """The same, but only if the work has been done."""
        return self._compiled.value

    def _compile(self) -> Compiled:
        chosen, started = current_options(), time.monotonic()
        try:
            if chosen.executor is not None and self._siblings:
                for top in (self, *self._siblings):
                    if not top.if_compiled and (not top._remote or top._remote.options != chosen):
                        top._remote = RemoteJob(compile_formula, top.formula)
            remote, self._remote = self._remote, None
            if remote is not None and (remote.options == chosen or remote.succeeded()):
                return remote.result()
            return compile_formula(self.formula)
        except LimitError as error:
            self._failed_after = max(self._failed_after, time.monotonic() - started)
            if isinstance(error, OutOfMemoryError):
                self._overflowed = chosen.engine, chosen.memory_limit
            raise

    def would_fail_within(self, seconds: float) -> bool:
        """Return whether earlier tries show that compiling now, for so long, is no use."""
        chosen = current_options()
        overflows = self._overflowed == (chosen.engine, chosen.memory_limit)
        return self.if_compiled is None and (overflows or seconds <= self._failed_after)

    @property
    def diagram(self) -> Diagram:
        """The diagram, with modules kept apart."""
        return self.compiled.diagram

    @property
    def flat(self) -> Diagram:
        """The diagram with every module written out, which is larger but simpler."""
        return self._flat.get(lambda: flatten(self.diagram))

    @property
    def monotone(self) -> bool:
        """Whether repairing a component never fails the system."""
        return self._monotone.get(lambda: is_monotone(self.formula, self.diagram))

    def probability(self, p: Array, q: Array, outcome: int) -> Array:
        """Return the probability of an outcome, by pivoting if the diagram does not fit."""
        if self.if_compiled or any(gate.block for gate in self.formula.gates):
            return probability(self.diagram, p, q, outcome)  # pivots cannot see into a block
        if not self.would_fail_within(np.inf):
            with contextlib.suppress(OutOfMemoryError):
                return probability(self.diagram, p, q, outcome)
        from .pivoting import pivoted_probabilities

        last = self._pivoted
        if last is None or not (_same(last[0], p) and _same(last[1], q)):
            last = self._pivoted = p.copy(), q.copy(), pivoted_probabilities(self.formula, p, q)
        return np.array(np.minimum(last[2][outcome], 1), p.dtype)

    def cuts(self, largest: int | None = None) -> Diagram:
        """Return the minimal cuts; if `largest` is given, at least those up to that order."""
        if largest is not None and self._skips_diagram(largest):
            return _low_order_cuts(self.formula, largest)
        return self._cuts.get(lambda: cut_family(self.diagram, self.monotone))

    def paths(self, largest: int | None = None) -> Diagram:
        """Return the minimal paths; if `largest` is given, at least those up to that order."""
        if largest is not None and self._skips_diagram(largest):
            return _low_order_cuts(dual_formula(self.formula), largest)
        return self._paths.get(lambda: path_family(self.diagram, self.monotone))

    def _skips_diagram(self, largest: int) -> bool:
        if self.if_compiled or largest > _LOW_ORDER or any(g.block for g in self.formula.gates):
            return False
        return self._failed_after >= 0 or self.formula.size > _LARGE_FORMULA

    def __reduce__(self) -> tuple[type, tuple[Formula, Compiled | None]]:
        return Structure, (self.formula, self.if_compiled)


def _low_order_cuts(formula: Formula, largest: int) -> Diagram:
    from .anytime.low_order import low_order_cuts

    return low_order_cuts(formula, largest)


def _same(first: Array, second: Array) -> bool:
    return first.dtype == second.dtype and np.array_equal(first, second)
