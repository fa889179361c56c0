"""What is derived from one formula alone, each computed once and shared by its systems."""

from __future__ import annotations

import contextlib
import gc
import time
import weakref
from collections.abc import Callable, Collection, Iterable
from typing import TYPE_CHECKING

from .._base.errors import Advice, LimitError, ModelError, OutOfMemoryError
from .._base.kernels import Array
from .._base.limits import Once, active_budget
from .._base.options import current_options
from .._base.remote import RemoteJob
from .._bdd.diagram import Diagram
from .._bdd.minimal import cut_family, path_family
from .._bdd.probability import probability
from .._bdd.transform import flatten
from .._compiler.compiler import Compiled, compile_formula
from .._model.formula import Formula
from .monotone import falling_node, has_no_negation

if TYPE_CHECKING:
    from .fallback import Fallback

_SEE_COHERENCE = Advice("coherence() shows why", "bddrel check shows why")


class _FallbackIsQuicker(Exception):
    """Ends a compilation that only a probability was waiting for."""


class StructureFunction:
    """A formula with its diagram, its monotonicity and its minimal sets, all made on first need."""

    def __init__(self, formula: Formula, compiled: Compiled | None = None) -> None:
        self.formula = formula
        self._compiled = Once(compiled)
        self._flat, self._cuts, self._paths = Once[Diagram](), Once[Diagram](), Once[Diagram]()
        self._monotone = Once[bool]()
        self._siblings: Collection[StructureFunction] = ()
        self._remote: RemoteJob[Formula, Compiled] | None = None
        self._failed_after = -1.0  # the seconds of the longest try that met a limit
        self._overflowed: tuple[object, str] = (None, "")  # when memory ran out, and the message
        self._gave_way_at = 0  # the steps after which the fallback was found to be quicker
        self._fallback: Fallback | None = None

    @staticmethod
    def link(tops: Iterable[StructureFunction]) -> None:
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

    def _compile(self, when_slow: Callable[[int], None] | None = None) -> Compiled:
        chosen, started = current_options(), time.monotonic()
        if self._overflows():
            raise OutOfMemoryError(self._overflowed[1])
        try:
            if chosen.executor is not None and len(self._siblings) > 1:
                for top in (self, *self._siblings):
                    if not top.if_compiled and (not top._remote or top._remote.options != chosen):
                        top._remote = RemoteJob(compile_formula, top.formula)
            remote, self._remote = self._remote, None
            if remote is not None and (remote.options == chosen or remote.succeeded()):
                return remote.result()
            return compile_formula(self.formula, when_slow)
        except LimitError as error:
            self._failed_after = max(self._failed_after, time.monotonic() - started)
            if isinstance(error, OutOfMemoryError):
                self._overflowed = _memory_conditions(), str(error)
            raise

    def _overflows(self) -> bool:
        return self._overflowed[0] is not None and self._overflowed[0] == _memory_conditions()

    def would_fail_within(self, seconds: float) -> bool:
        """Return whether earlier tries show that compiling now, for so long, is no use."""
        return self.if_compiled is None and (self._overflows() or seconds <= self._failed_after)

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
        return self._monotone.get(
            lambda: has_no_negation(self.formula) or falling_node(self.diagram) is None
        )

    def require_monotone(self, what: str, advice: Advice | str = _SEE_COHERENCE) -> None:
        """Raise an error that names the analysis, unless the function is monotone."""
        if not self.monotone:
            raise ModelError(
                f"{what} takes only a monotone system, and this is not monotone", advice
            )

    def probability(self, p: Array, q: Array, outcome: int) -> Array:
        """Return the probability of an outcome, doing without a slow or oversized diagram."""
        if self.if_compiled or any(gate.block for gate in self.formula.gates):
            return probability(self.diagram, p, q, outcome)  # no fallback can see into a block

        if self._fallback and self._fallback.remembers(p, q):
            return self._fallback.probability(p, q, outcome)

        def when_slow(steps: int) -> None:
            if self._fallback_method().beats(steps, p):
                self._gave_way_at = steps
                raise _FallbackIsQuicker

        with contextlib.suppress(OutOfMemoryError, _FallbackIsQuicker):
            if self._gave_way_at:
                when_slow(self._gave_way_at)
            return probability(
                self._compiled.get(lambda: self._compile(when_slow)).diagram, p, q, outcome
            )
        gc.collect()  # the abandoned tables must not count against what follows
        return self._fallback_method().probability(p, q, outcome)

    def _fallback_method(self) -> Fallback:
        from .fallback import Fallback

        self._fallback = self._fallback or Fallback(self.formula)
        return self._fallback

    def cuts(self) -> Diagram:
        """Return the family of minimal cuts."""
        return self._cuts.get(lambda: cut_family(self.diagram, self.monotone))

    def paths(self) -> Diagram:
        """Return the family of minimal paths."""
        return self._paths.get(lambda: path_family(self.diagram, self.monotone))

    @property
    def is_hard(self) -> bool:
        """Whether a try at the diagram has met a limit, or has given way to another method."""
        return self._failed_after >= 0 or self._gave_way_at > 0

    def __reduce__(self) -> tuple[type, tuple[Formula, Compiled | None]]:
        return StructureFunction, (self.formula, self.if_compiled)


def _memory_conditions() -> object:
    """Return what decides whether a diagram fits. Under the default limit, that is one budget."""
    chosen = current_options()
    return chosen.engine, chosen.memory_limit or active_budget()
