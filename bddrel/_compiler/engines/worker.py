"""Worker processes for the engines, whose operations cannot otherwise be limited or interrupted.

A worker is a plain child interpreter, not a `multiprocessing` one, so it never imports the user's
script. It serves one job after another, and ends when its input closes.
"""

from __future__ import annotations

import atexit
import contextlib
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

from ..._base.errors import Advice, BddrelError, LimitError
from ..._base.kernels import Array
from ..._base.limits import active_budget, checkpoint
from .protocol import Engine, Exported, run

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_STACK_BYTES = 256 << 20  # the engines recurse once for each level
_KEEP_AFTER_NODES = 1 << 20  # a worker that held more is ended, to give its memory back


class Job(NamedTuple):
    """A program to run, and on what."""

    engine: str
    rows: Array
    levels: int
    nodes: int
    sift: bool = False


_idle: dict[int, list[subprocess.Popen[bytes]]] = {}  # by owner, since a fork inherits them


class RunningJob:
    """A job in a worker. Its owner must call `stop`, whatever happens."""

    def __init__(self, job: Job) -> None:
        self._job, self._budget = job, active_budget()
        self._reply: Any = None
        self._scratch = tempfile.mkdtemp(prefix="bddrel-")
        self._process = _idle_or_new_worker()
        self._budget.workers.add(self._process.pid)
        self._exchange = threading.Thread(target=self._talk, name="bddrel-worker", daemon=True)

    def _talk(self) -> None:
        assert self._process.stdin and self._process.stdout
        with contextlib.suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):
            pickle.dump((self._job, self._scratch), self._process.stdin, protocol=5)
            self._process.stdin.flush()
            self._reply = pickle.load(self._process.stdout)

    def result(self, abandon: Callable[[], bool]) -> Exported | int | None:
        """Run the job within the limits. Return what `run` did, or None once `abandon()`."""
        self._exchange.start()
        while self._exchange.is_alive():
            self._exchange.join(0.02)
            checkpoint()
            if abandon():
                return None
        if isinstance(self._reply, Exported | int):
            return self._reply
        if self._reply is None:
            raise LimitError(
                f"the {self._job.engine} engine's process ended early, most likely out of memory",
                Advice(
                    "try engine='auto' or a lower memory_limit",
                    "try --engine auto or a lower --memory-limit",
                ),
            )
        raise BddrelError(f"the {self._job.engine} engine failed: {self._reply}")

    def stop(self) -> None:
        """Keep the worker for another job if it has finished this one, and else end it."""
        self._budget.workers.discard(self._process.pid)
        if self._reply is not None and self._job.nodes <= _KEEP_AFTER_NODES:
            _idle.setdefault(os.getpid(), []).append(self._process)
        else:
            self._process.kill()
            if self._exchange.is_alive():
                self._exchange.join()
            _end(self._process)
        shutil.rmtree(self._scratch, ignore_errors=True)


def _idle_or_new_worker() -> subprocess.Popen[bytes]:
    with contextlib.suppress(LookupError):
        while (process := _idle[os.getpid()].pop()).poll() is not None:
            _end(process)
        return process
    return subprocess.Popen(
        [sys.executable, "-c", _START, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1", "OXIDD_STACK_SIZE": str(_STACK_BYTES)},
    )


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    with contextlib.suppress(OSError), process:
        pass  # leaving the block closes the pipes and waits


@atexit.register
def end_idle_workers() -> None:
    """End the workers that wait for a job."""
    for process in _idle.pop(os.getpid(), []):
        _end(process)


def serve() -> None:
    """Run jobs from standard input until it closes."""
    threading.stack_size(_STACK_BYTES)
    thread = threading.Thread(target=_serve_jobs, daemon=True)
    thread.start()
    thread.join()


def _serve_jobs() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # the engines print messages of their own
    parent = os.getppid()

    def leave_if_orphaned() -> None:
        if os.getppid() != parent:
            os._exit(1)

    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        job, tempfile.tempdir = pickle.load(sys.stdin.buffer)
        reply: object
        try:
            reply = run(_engine_for(job), job.rows, leave_if_orphaned)
        except MemoryError:
            return
        except Exception as error:
            reply = f"{type(error).__name__}: {error}"
        pickle.dump(reply, replies, protocol=5)
        replies.flush()


def _engine_for(job: Job) -> Engine:
    if job.engine == "dd":
        from .cudd import CuddEngine

        return CuddEngine(job.levels, job.nodes, job.sift)
    from .oxidd import OxiddEngine

    return OxiddEngine(job.levels, job.nodes)
