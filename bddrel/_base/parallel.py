"""Running independent jobs on this machine's cores, or on the user's executor."""

import contextvars
import math
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from .limits import budget, checkpoint, seconds_left
from .machine import core_count
from .options import current_options, options

_J = TypeVar("_J")
_R = TypeVar("_R")

_JOBS_IN_FLIGHT = 64
_ATTEMPTS = 3


def on_all_cores(function: Callable[[_J], object], jobs: Iterable[_J]) -> None:
    """Call `function` on each job in threads. Each job must be short and release the GIL."""
    from concurrent.futures import ThreadPoolExecutor

    def run(job: _J) -> None:
        checkpoint()
        function(job)

    pool = ThreadPoolExecutor(core_count(), thread_name_prefix="bddrel")
    try:
        for future in [pool.submit(contextvars.copy_context().run, run, job) for job in jobs]:
            future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def side_by_side(main: Callable[[], bool], other: Callable[[Callable[[], bool]], object]) -> None:
    """Run `main` here and `other` in a thread, and wait for both.

    `other` is given a function that turns true when it should give up: once `main` has returned
    true or raised.
    """
    give_up, errors = threading.Event(), list[BaseException]()

    def run_other() -> None:
        try:
            other(give_up.is_set)
        except BaseException as error:
            errors.append(error)

    thread = threading.Thread(target=contextvars.copy_context().run, args=(run_other,))
    thread.start()
    try:
        if main():
            return
        while thread.is_alive():
            thread.join(0.05)
    finally:
        give_up.set()
        thread.join()
    if errors:
        raise errors.pop()


def distribute(function: Callable[[_J], _R], jobs: Iterable[_J]) -> Iterator[_R]:
    """Yield `function(job)` for each job in order, from the user's executor if there is one.

    The function and the jobs must pickle. Jobs are drawn lazily, so memory stays bounded. They
    inherit the engine and the limits, and one whose worker is lost is submitted again.
    """
    executor = current_options().executor
    if executor is None:
        for job in jobs:
            checkpoint()
            yield function(job)
        return
    pending: list[tuple[_J, Any]] = []

    def submit(job: _J) -> Any:
        checkpoint()
        chosen, left = current_options(), seconds_left()
        seconds = None if math.isinf(left) else max(left, 1e-3)
        limits: Any = (chosen.engine, seconds, chosen.memory_limit)
        return executor.submit(_run_remotely, function, job, *limits)

    try:
        for job in jobs:
            pending.append((job, submit(job)))
            if len(pending) >= _JOBS_IN_FLIGHT:
                yield _next_result(pending, submit)
        while pending:
            yield _next_result(pending, submit)
    finally:
        for _, future in pending:
            future.cancel()


def _next_result(pending: list[tuple[_J, Any]], submit: Callable[[_J], Any]) -> Any:
    from concurrent.futures import CancelledError

    attempt = 1
    while True:
        job, future = pending[0]
        try:
            result = future.result(timeout=0.05)
        except TimeoutError:
            checkpoint()
            if future.done() and future.exception() is not None:
                raise future.exception() from None
        except (CancelledError, ConnectionError):
            if attempt == _ATTEMPTS:
                raise
            attempt += 1
            pending[0] = job, submit(job)
        else:
            del pending[0]
            return result


def _run_remotely(
    function: Callable[[_J], _R], job: _J, engine: str, seconds: float | None, memory: float | None
) -> _R:
    with options(engine, seconds, memory, progress=None, executor=None), budget():
        return function(job)
