"""Sharing jobs that hold the GIL between this process and a child for each further core.

A child is a plain interpreter, so it never imports the user's script. It lasts until the jobs are
done, and each process takes neighbouring jobs, so that what one job has cached serves the next.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Generic, TypeVar

from .limits import active_budget, budget, checkpoint
from .machine import core_count
from .options import current_options, options

_J = TypeVar("_J")
_R = TypeVar("_R")

# A terminal sends Ctrl-C to its whole group, but it is for the owner to end a child.
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    f"from {__name__} import serve; serve()"
)
_GREETING = b"bddrel is ready\n"
_BYTES_A_PROCESS = 600 << 20
_MOST_PROCESSES = 8
_BROKEN_PIPE = (OSError, EOFError, ValueError, pickle.UnpicklingError)


def in_processes(function: Callable[[_J], _R], jobs: Sequence[_J]) -> Iterator[tuple[int, _R]]:
    """Yield each job's number and `function(job)`, as they finish. All three must pickle.

    A job that raises in a child, or whose child is lost, is done again in this process.
    """
    room = active_budget().room()
    count = max(1, min(core_count(), len(jobs), _MOST_PROCESSES, int(room // _BYTES_A_PROCESS)))
    runs = _Runs(len(jobs), count)
    replies: queue.SimpleQueue[tuple[int, _R]] = queue.SimpleQueue()
    children: list[_Child[_J, _R]] = []
    try:
        with contextlib.suppress(OSError):  # without children, it only takes longer
            for place in range(1, count):
                children.append(_Child(function, jobs, runs, place, replies, room / count))
        for _ in jobs:
            yield _next_result(function, jobs, runs, replies)
    finally:
        for child in children:
            child.end()


class _Runs:
    """A run of job numbers for each process. One that has finished takes from another's end."""

    def __init__(self, jobs: int, count: int) -> None:
        edges = [jobs * place // count for place in range(count + 1)]
        self._runs = [deque(range(edges[i], edges[i + 1])) for i in range(count)]
        self._lock = threading.Lock()

    def take(self, place: int) -> int | None:
        with self._lock:
            if self._runs[place]:
                return self._runs[place].popleft()
            longest = max(self._runs, key=len)
            return longest.pop() if longest else None

    def give_back(self, place: int, number: int) -> None:
        with self._lock:
            self._runs[place].appendleft(number)


def _next_result(
    function: Callable[[_J], _R],
    jobs: Sequence[_J],
    runs: _Runs,
    replies: "queue.SimpleQueue[tuple[int, _R]]",
) -> tuple[int, _R]:
    while True:
        if replies.empty():
            checkpoint()
            if (number := runs.take(0)) is not None:
                return number, function(jobs[number])
        with contextlib.suppress(queue.Empty):
            return replies.get(timeout=0.05)


class _Child(Generic[_J, _R]):
    """A child process, and the thread that feeds it."""

    def __init__(
        self,
        function: Callable[[_J], _R],
        jobs: Sequence[_J],
        runs: _Runs,
        place: int,
        replies: "queue.SimpleQueue[tuple[int, _R]]",
        memory: float,
    ) -> None:
        self._budget = active_budget()
        self._process = subprocess.Popen(
            [sys.executable or "", "-c", _START, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        )
        self._budget.workers.add(self._process.pid)
        chosen, deadline = current_options(), self._budget.deadline
        settings = chosen.engine, chosen.time_limit, memory, None, None, chosen.tolerance

        def feed() -> None:
            number = None
            with contextlib.suppress(*_BROKEN_PIPE):
                self._await_greeting()
                while (number := runs.take(place)) is not None:
                    left = deadline - time.monotonic()
                    replies.put((number, self._ask((function, jobs[number], settings, left))))
            if number is not None:
                runs.give_back(place, number)

        self._thread = threading.Thread(target=feed, daemon=True)
        self._thread.start()

    def _await_greeting(self) -> None:
        assert self._process.stdout
        if _GREETING not in self._process.stdout:  # a start-up script may print first
            raise EOFError

    def _ask(self, request: object) -> Any:
        assert self._process.stdin and self._process.stdout
        pickle.dump(request, self._process.stdin, protocol=5)
        self._process.stdin.flush()
        return pickle.load(self._process.stdout)

    def end(self) -> None:
        self._budget.workers.discard(self._process.pid)
        self._process.kill()
        assert self._process.stdin
        with contextlib.suppress(OSError):
            self._process.stdin.close()  # on Windows, only a launcher may have been killed
        self._thread.join()
        with contextlib.suppress(OSError), self._process:
            pass  # leaving the block closes the files and waits


def serve() -> None:
    """Run jobs from standard input, and end as soon as it closes, even halfway through one."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    pending: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                pending.put(pickle.load(requests))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    try:
        replies.write(b"\n" + _GREETING)
        while True:
            replies.flush()
            function, job, settings, seconds = pending.get()
            with options(*settings), budget(seconds):
                replies.write(pickle.dumps(function(job), protocol=5))
    finally:
        os._exit(1)
