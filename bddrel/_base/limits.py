"""Time and memory limits, and progress reports, for the analysis that is running.

A public entry point opens a budget with `limited`. Long loops call `checkpoint`, and large
allocations call `reserve` first. Kernels work in slices, so that Python regains control often.
"""

import functools
import math
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Generic, ParamSpec, TypeVar

from .errors import Advice, LimitError, OutOfMemoryError
from .machine import free_bytes, resident_bytes
from .options import current_options

_P = ParamSpec("_P")
_T = TypeVar("_T")

_RAISE_IT = Advice(
    'raise the limit, set a looser tolerance, or ask for bounds(method="anytime")',
    "raise the limit",
)
_SAFE_SHARE = 0.75
_MEMORY_POLL_SECONDS = 0.05
_PROGRESS_SECONDS = 1.0
_SMALL_ALLOCATION = 1 << 20


class Budget:
    """The time and memory left to one analysis."""

    def __init__(self, seconds: float | None, memory: float | None) -> None:
        now = time.monotonic()
        self.seconds = seconds
        self.deadline = math.inf if seconds is None else now + seconds
        self.workers: set[int] = set()
        self.next_report = now + _PROGRESS_SECONDS
        self._next_poll = now + _MEMORY_POLL_SECONDS
        self._memory = memory
        # The default limit is measured on first need, since most analyses never come near it.
        self._baseline = 0 if memory is None else resident_bytes(os.getpid())

    def room(self) -> float:
        """Return the bytes that may still be allocated."""
        resident = resident_bytes(os.getpid())
        if self._memory is None:
            self._memory, self._baseline = _SAFE_SHARE * free_bytes(), resident
        workers = sum(map(resident_bytes, tuple(self.workers)))
        return self._memory - (resident - self._baseline) - workers

    def check(self) -> None:
        """Raise `LimitError` if time or memory has run out."""
        now = time.monotonic()
        if now >= self.deadline:
            raise LimitError(f"the time limit of {self.seconds:g} s ran out", _RAISE_IT)
        if now >= self._next_poll:
            self._next_poll = now + _MEMORY_POLL_SECONDS
            if self.room() < 0:
                raise self.out_of_memory("the analysis")

    def out_of_memory(self, what: str) -> LimitError:
        """Return the error for something that does not fit."""
        self.room()
        mebibytes = math.ceil((self._memory or 0) / 2**20)
        return OutOfMemoryError(
            f"{what} needs more than the memory limit of {mebibytes:,} MiB", _RAISE_IT
        )


_active: ContextVar[Budget | None] = ContextVar("bddrel_budget", default=None)


def active_budget() -> Budget:
    """Return the budget of the running analysis, or a fresh one outside any."""
    chosen = current_options()
    return _active.get() or Budget(chosen.time_limit, chosen.memory_limit)


@contextmanager
def budget(seconds: float | None = None) -> Iterator[Budget]:
    """Run a block under the active budget, opened if need be, and cut to `seconds` if given."""
    opened = active_budget()
    before = opened.seconds, opened.deadline
    if seconds is not None and time.monotonic() + seconds < opened.deadline:
        opened.seconds, opened.deadline = opened.seconds or seconds, time.monotonic() + seconds
    token = _active.set(opened)
    try:
        yield opened
    except MemoryError:
        raise opened.out_of_memory("the analysis") from None
    finally:
        opened.seconds, opened.deadline = before
        _active.reset(token)


def limited(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """Make `function` one analysis: all that it calls shares one budget."""

    @functools.wraps(function)
    def run(*args: _P.args, **kwargs: _P.kwargs) -> _T:
        if _active.get() is not None:
            return function(*args, **kwargs)
        with budget():
            return function(*args, **kwargs)

    return run


def checkpoint() -> None:
    """Raise `LimitError` if the running analysis is out of time or memory."""
    running = _active.get()
    if running is not None:
        running.check()


def seconds_left() -> float:
    """Return the time left to the running analysis; infinite without a limit."""
    return active_budget().deadline - time.monotonic()


def reserve(size: float, what: str) -> None:
    """Raise `LimitError` unless `size` more bytes fit under the memory limit."""
    if size > _SMALL_ALLOCATION and size > (running := active_budget()).room():
        raise running.out_of_memory(what)


def report(message: str) -> None:
    """Pass a line of progress to the user's listener, at most once a second."""
    listener, running = current_options().progress, _active.get()
    if not listener or running is None or time.monotonic() < running.next_report:
        return
    running.next_report = time.monotonic() + _PROGRESS_SECONDS
    if callable(listener):
        listener(message)
    else:
        print(message, file=sys.stderr, flush=True)


class Once(Generic[_T]):
    """A value computed on first need. Threads that wait for it keep their own limits."""

    __slots__ = ("_lock", "value")

    def __init__(self, value: _T | None = None) -> None:
        self.value = value
        self._lock = threading.Lock()

    def get(self, compute: Callable[[], _T]) -> _T:
        """Return the value, computing it if no one has."""
        if self.value is not None:
            return self.value
        with budget():
            while not self._lock.acquire(timeout=0.05):
                checkpoint()
            try:
                if self.value is None:
                    self.value = compute()
                return self.value
            finally:
                self._lock.release()

    def __reduce__(self) -> tuple[type, tuple[_T | None]]:
        return Once, (self.value,)
