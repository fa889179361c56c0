"""The building of one formula's diagram: where it runs, who may overtake it, and past failures."""

from __future__ import annotations

import contextlib
import gc
import time
import weakref
from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import Protocol, TypeVar

from .._base.errors import LimitError, OutOfMemoryError, prefixed
from .._base.limits import Once, active_budget
from .._base.options import current_options
from .._base.patience import GaveUpError, gave_up, is_impatient
from .._base.remote import RemoteJob
from .._compiler.compiler import Compiled, compile_formula
from .._model.formula import Formula

_T = TypeVar("_T")
_Found = TypeVar("_Found", covariant=True)

# About half a second of building. A diagram that is done by then meets no rival.
_RIVALS_JOIN_AT = 7_000_000
_GROWTH = 3  # of the steps from one turn to the next
# The usual effort: the steps of the diagram, and those of a rival's last turn alone.
_USUAL_STEPS, _LAST_TURN = 60_000_000, 540_000_000


class Rival(Protocol[_Found]):
    """A way to one answer that needs no diagram. It is `exhausted` once it can gain no more."""

    exhausted: bool

    def take_turn(self, steps: int) -> _Found | None:
        """Work for a share of the time that `steps` of the diagram take; return any answer."""


class _Overtaken(Exception):
    """Ends a compilation that only one answer was waiting for."""


class Compilation:
    """A diagram that is built on first need, here or on the user's executor."""

    def __init__(self, formula: Formula, compiled: Compiled | None = None) -> None:
        self._formula = formula
        self._compiled = Once(compiled)
        self._siblings: Collection[Compilation] = ()
        self._remote: RemoteJob[Formula, Compiled] | None = None
        self._failed_after = -1.0  # the seconds of the longest try that met a limit
        self._overflowed: tuple[object, LimitError] | None = None  # when memory ran out, and how
        self._overtaken_at = 0  # the most steps after which a rival has won
        self._gave_up = False

    @staticmethod
    def link(tops: Iterable[Compilation]) -> None:
        """Mark the tops of one model, so that an executor gets them all when one is needed."""
        siblings = weakref.WeakSet(tops)
        for top in siblings:
            top._siblings = siblings

    @property
    def done(self) -> Compiled | None:
        """The diagram, if it has been built."""
        return self._compiled.value

    @property
    def is_hard(self) -> bool:
        """Whether a try has met a limit, or has been overtaken."""
        return self._failed_after >= 0 or self._overtaken_at > 0

    def would_fail_within(self, seconds: float) -> bool:
        """Return whether earlier tries show that compiling now, for so long, is no use."""
        return self.done is None and (self._overflows() or seconds <= self._failed_after)

    def result(self) -> Compiled:
        """Return the diagram, however long it takes."""
        return self._compiled.get(self._compile)

    def race(self, rival: Rival[_T], rival_first: bool = False) -> _T | None:
        """Build the diagram and return None, unless `rival` has an answer sooner.

        The rival takes a turn after each round of a slow build, and goes on alone if the diagram
        does not fit. Turns are counted in steps, not seconds, so the winner is always the same.
        """
        try:
            return self._beside(rival, rival_first)
        except (OutOfMemoryError, GaveUpError) as error:
            failure = error.with_traceback(None)
        gc.collect()
        steps = _USUAL_STEPS if isinstance(failure, GaveUpError) else _RIVALS_JOIN_AT
        while not rival.exhausted:
            if is_impatient() and steps >= _LAST_TURN:
                raise gave_up()
            if (answer := rival.take_turn(steps := _GROWTH * steps)) is not None:
                return answer
        raise failure

    def _beside(self, rival: Rival[_T], rival_first: bool) -> _T | None:
        answers: list[_T] = []

        def take_turn(steps: int) -> None:
            if steps >= _RIVALS_JOIN_AT and (answer := rival.take_turn(steps)) is not None:
                answers.append(answer)
                self._overtaken_at = max(self._overtaken_at, steps)
                raise _Overtaken

        began = False
        with contextlib.suppress(_Overtaken):
            if self.done is None:  # it is known to need more steps than when it was overtaken
                take_turn(max(self._overtaken_at, rival_first * _RIVALS_JOIN_AT))
            began = True
            self._compiled.get(lambda: self._compile(take_turn))
        if answers and began:
            gc.collect()  # the abandoned tables must not count against what follows
        return answers[0] if answers else None

    def _compile(self, when_slow: Callable[[int], None] | None = None) -> Compiled:
        chosen, started = current_options(), time.monotonic()
        if self._overflowed and self._overflows():
            raise prefixed(self._overflowed[1], "")
        if is_impatient():
            if self._gave_up or self._overtaken_at >= _USUAL_STEPS:
                raise gave_up()
            when_slow = partial(_give_up_in_the_end, when_slow)
        try:
            if chosen.executor is not None and len(self._siblings) > 1:
                for top in (self, *self._siblings):
                    if not top.done and (not top._remote or top._remote.options != chosen):
                        top._remote = RemoteJob(compile_formula, top._formula)
            remote, self._remote = self._remote, None
            if remote is not None and (remote.options == chosen or remote.succeeded()):
                return remote.result()
            return compile_formula(self._formula, when_slow)
        except LimitError as error:
            self._failed_after = max(self._failed_after, time.monotonic() - started)
            self._gave_up |= isinstance(error, GaveUpError)
            if isinstance(error, OutOfMemoryError):
                self._overflowed = _memory_conditions(), prefixed(error, "")  # with no traceback
            raise

    def _overflows(self) -> bool:
        return self._overflowed is not None and self._overflowed[0] == _memory_conditions()


def _give_up_in_the_end(when_slow: Callable[[int], None] | None, steps: int) -> None:
    if when_slow:
        when_slow(steps)
    if steps >= _USUAL_STEPS:
        raise gave_up()


def _memory_conditions() -> object:
    """Return what decides whether a diagram fits. Under the default limit, that is one budget."""
    chosen = current_options()
    return chosen.engine, chosen.memory_limit or active_budget()
