"""Running jobs on the user's executor, which may be other machines."""

import math
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Generic, TypeVar

from .errors import BddrelError
from .limits import budget, checkpoint, seconds_left
from .options import current_options, options
from .proofs import proved_errors, record_error

_J = TypeVar("_J")
_R = TypeVar("_R")

_JOBS_IN_FLIGHT = 64
_ATTEMPTS = 3


class RemoteJob(Generic[_J, _R]):
    """`function(job)` on the current executor, under the current options.

    The function and the job must pickle. If its worker is lost, the job is submitted again.
    """

    def __init__(self, function: Callable[[_J], _R], job: _J) -> None:
        self._call = function, job
        self.options = current_options()
        self._submit()

    def _submit(self) -> None:
        checkpoint()
        chosen, left = self.options, seconds_left()
        seconds = None if math.isinf(left) else max(left, 1e-3)
        # Dask takes equal calls for one, and would hand back the future that has just failed.
        unique = os.urandom(16).hex()
        settings = chosen.engine, seconds, chosen.memory_limit, None, None, chosen.tolerance
        arguments: Any = (*self._call, settings, unique)
        assert chosen.executor is not None
        try:
            self._future: Any = chosen.executor.submit(_run_there, *arguments)
        except RuntimeError as error:  # it is broken, or has been shut down
            raise _executor_error(error) from error

    def result(self) -> _R:
        """Wait for the result, within the limits."""
        from concurrent.futures import wait

        for attempt in range(1, _ATTEMPTS + 1):
            while not self._future.done():
                wait([self._future], timeout=0.05)
                checkpoint()
            if not self._future.cancelled():
                error = self._future.exception()
                if error is None or isinstance(error, BddrelError):
                    reply: tuple[_R, list[float]] = self._future.result()
                    for proved in reply[1]:
                        record_error(proved)
                    return reply[0]
                if attempt == _ATTEMPTS:
                    raise _executor_error(error) from error
            if attempt < _ATTEMPTS:
                self._submit()
        raise BddrelError(f"the executor cancelled a job {_ATTEMPTS} times")

    def succeeded(self) -> bool:
        """Return whether the result is here already."""
        future = self._future
        return bool(future.done() and not future.cancelled() and future.exception() is None)

    def cancel(self) -> None:
        """Withdraw the job, if it has not started."""
        self._future.cancel()


def _executor_error(error: BaseException) -> BddrelError:
    from concurrent.futures import BrokenExecutor

    cause = f"{type(error).__name__}: {error}".rstrip(".")
    if isinstance(error, BrokenExecutor):
        return BddrelError(
            f"a worker of the executor ended abruptly, and it takes no more jobs ({cause})",
            "make a new executor, with a lower memory_limit if the system killed the worker",
        )
    return BddrelError(f"the executor could not run a job ({cause})")


def _run_there(
    function: Callable[[_J], _R], job: _J, settings: tuple[Any, ...], _: str
) -> tuple[_R, list[float]]:
    with options(*settings), budget(), proved_errors() as errors:
        return function(job), errors


def distribute(function: Callable[[_J], _R], jobs: Iterable[_J]) -> Iterator[_R]:
    """Yield `function(job)` for each job in order, from the user's executor if there is one.

    Jobs are drawn lazily, so memory stays bounded.
    """
    if current_options().executor is None:
        for job in jobs:
            checkpoint()
            yield function(job)
        return
    pending: deque[RemoteJob[_J, _R]] = deque()
    try:
        for job in jobs:
            pending.append(RemoteJob(function, job))
            if len(pending) >= _JOBS_IN_FLIGHT:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for remote in pending:
            remote.cancel()
