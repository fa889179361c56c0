"""Running independent jobs on this machine's cores."""

import contextvars
import threading
from collections.abc import Callable, Iterable
from typing import TypeVar

from .limits import budget, checkpoint
from .machine import core_count

_J = TypeVar("_J")


def on_all_cores(function: Callable[[_J], object], jobs: Iterable[_J]) -> None:
    """Call `function` on each job in threads. Each must release the GIL, and keep the limits."""
    from concurrent.futures import ThreadPoolExecutor

    def run(job: _J) -> None:
        checkpoint()
        function(job)

    pool = ThreadPoolExecutor(core_count(), thread_name_prefix="bddrel")
    try:
        for future in [pool.submit(contextvars.copy_context().run, run, job) for job in jobs]:
            future.result()
    except KeyboardInterrupt:
        with budget(0):  # which ends the running jobs at their next checkpoint
            pool.shutdown(cancel_futures=True)
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def side_by_side(main: Callable[[], bool], other: Callable[[Callable[[], bool]], object]) -> None:
    """Run `main` here and `other` in a thread, and wait for both.

    `other` is given a function that turns true when it should give up: once `main` has returned
    true or raised.
    """
    # An interrupted `Thread.join` can mark a running thread as ended, so wait on an event instead.
    give_up, ended, errors = threading.Event(), threading.Event(), list[BaseException]()

    def run_other() -> None:
        try:
            other(give_up.is_set)
        except BaseException as error:
            errors.append(error)
        finally:
            ended.set()

    thread = threading.Thread(target=contextvars.copy_context().run, args=(run_other,))
    try:
        thread.start()
        if main():
            return
        while not ended.wait(0.05):  # in steps, since Windows cannot interrupt a long wait
            pass
    finally:
        give_up.set()
        if thread.ident is not None:
            ended.wait()
    if errors:
        raise errors.pop()
