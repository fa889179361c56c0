"""Worker processes for the engines, whose operations cannot otherwise be limited or interrupted.

A worker is a plain child interpreter, not a `multiprocessing` one, so it never imports the user's
script. It serves one job after another, and ends when its input closes.

On its standard output it first greets with its process id. For each job it then sends two pickles:
one at once, to show that it is alive, and the reply.
"""

from __future__ import annotations

import atexit
import contextlib
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from typing import IO, Any, NamedTuple

from ..._base.errors import BddrelError
from ..._base.kernels import Array
from ..._base.limits import active_budget, checkpoint
from .endings import ending_error
from .protocol import Engine, Exported, run

# A terminal sends Ctrl-C to its whole group, but it is for the owner to end a worker.
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    f"from {__name__} import serve; serve()"
)
_GREETING = b"bddrel worker "
_STACK_BYTES = 255 << 20  # the engines recurse once for each level; Windows refuses 256 MiB
_LEAST_STACK_BYTES = 1 << 20
_KEEP_AFTER_NODES = 1 << 20  # a worker that held more is ended, to give its memory back
_LAST_WORDS_BYTES = 4096
_DYING_SECONDS = 2.0
_BROKEN_PIPE = (OSError, EOFError, ValueError, pickle.UnpicklingError)


class Job(NamedTuple):
    """A program to run, and on what."""

    engine: str
    rows: Array
    levels: int
    nodes: int
    sift: bool = False


class _Worker:
    """A child process. In a Windows virtual environment, that only launches the interpreter."""

    def __init__(self) -> None:
        self.pid: int | None = None  # the interpreter's, once it has greeted
        self._messages = tempfile.TemporaryFile("a+b")  # noqa: SIM115
        self._old_messages = 0
        self._killed = False
        try:
            self.process = subprocess.Popen(
                [sys.executable or "", "-c", _START, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._messages,
                env={
                    **os.environ,
                    "OPENBLAS_NUM_THREADS": "1",
                    "OXIDD_STACK_SIZE": str(_STACK_BYTES),
                },
            )
        except OSError as error:
            self._messages.close()
            raise BddrelError(f"a worker process could not start: {error}") from None

    def take(self, request: object) -> None:
        """Send a request, and wait until the worker has it."""
        assert self.process.stdin and self.process.stdout
        self._old_messages = os.fstat(self._messages.fileno()).st_size if self.pid else 0
        while self.pid is None:  # a start-up script may print first
            if not (line := self.process.stdout.readline()):
                raise EOFError
            if line.startswith(_GREETING):
                self.pid = int(line.removeprefix(_GREETING))
        if self._killed:  # perhaps only its launcher was, before the greeting
            raise EOFError
        pickle.dump(request, self.process.stdin, protocol=5)
        self.process.stdin.flush()
        self.receive()

    def receive(self) -> Any:
        """Wait for the next pickle."""
        assert self.process.stdout
        return pickle.load(self.process.stdout)

    def error(self, engine: str) -> BddrelError:
        """Return the error that says why the worker's pipes have closed."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(_DYING_SECONDS)
        size = self._messages.seek(0, os.SEEK_END)
        self._messages.seek(max(self._old_messages, size - _LAST_WORDS_BYTES))
        messages = self._messages.read().decode(errors="replace")
        return ending_error(engine, self.process.returncode, messages)

    def kill(self) -> None:
        """End the interpreter, and its launcher if it has one."""
        self._killed = True
        if self.pid and self.pid != self.process.pid and self.process.poll() is None:
            with contextlib.suppress(OSError):
                os.kill(self.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
        self.process.kill()

    def end(self) -> None:
        """End the worker, and give back all that it holds."""
        self.kill()
        with contextlib.suppress(OSError), self._messages, self.process:
            pass  # leaving the block closes the files and waits


_idle: dict[int, list[_Worker]] = {}  # by owner, since a fork inherits them


class RunningJob:
    """A job in a worker. Its owner must call `stop`, whatever happens."""

    def __init__(self, job: Job) -> None:
        self._job, self._budget = job, active_budget()
        self._reply: Any = None
        self._taken = False
        self._exchange: threading.Thread | None = None
        self._worker = _idle_worker() or _Worker()
        self._scratch = tempfile.mkdtemp(prefix="bddrel-")

    def _talk(self) -> None:
        with contextlib.suppress(*_BROKEN_PIPE):
            self._worker.take((self._job, self._scratch))
            self._taken = True
            self._budget.workers.add(self._worker.pid or 0)
            self._reply = self._worker.receive()

    def result(self, abandon: Callable[[], bool]) -> Exported | int | None:
        """Run the job within the limits. Return what `run` did, or None once `abandon()`."""
        was_idle = self._worker.pid is not None
        self._exchange = threading.Thread(target=self._talk, name="bddrel-worker", daemon=True)
        self._exchange.start()
        while self._exchange.is_alive():
            self._exchange.join(0.02)
            checkpoint()
            if abandon():
                return None
        if isinstance(self._reply, Exported | int):
            return self._reply
        if self._reply is not None:
            raise BddrelError(f"the {self._job.engine} engine failed: {self._reply}")
        if was_idle and not self._taken:  # it was already dying, through no fault of this job
            self._worker.end()
            self._worker = _Worker()
            return self.result(abandon)
        raise self._worker.error(self._job.engine)

    def stop(self) -> None:
        """Keep the worker for another job if it has finished this one, and else end it."""
        keep = self._reply is not None and self._job.nodes <= _KEEP_AFTER_NODES
        if not keep:
            self._worker.kill()
        if self._exchange and self._exchange.is_alive():
            self._exchange.join()
        self._budget.workers.discard(self._worker.pid or 0)
        if keep:
            _idle.setdefault(os.getpid(), []).append(self._worker)
        else:
            self._worker.end()
        shutil.rmtree(self._scratch, ignore_errors=True)


def _idle_worker() -> _Worker | None:
    try:
        return _idle[os.getpid()].pop()
    except LookupError:
        return None


@atexit.register
def end_idle_workers() -> None:
    """End the workers that wait for a job."""
    for worker in _idle.pop(os.getpid(), []):
        worker.end()


def serve() -> None:
    """Run jobs from standard input, and end as soon as it closes, even halfway through one."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # On Windows, loading a library waits for any thread that is reading standard input.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # the engines print messages of their own
    pending: queue.SimpleQueue[Job] = queue.SimpleQueue()
    _start_with_large_stack(lambda: _serve_jobs(pending, replies))
    replies.write(b"\n%s%d\n" % (_GREETING, os.getpid()))
    replies.flush()
    with contextlib.suppress(*_BROKEN_PIPE):
        while True:
            job, tempfile.tempdir = pickle.load(requests)
            _send(None, replies)
            pending.put(job)
    os._exit(0)


def _start_with_large_stack(function: Callable[[], None]) -> None:
    size = _STACK_BYTES
    while True:
        try:
            threading.stack_size(size)
            return threading.Thread(target=function, daemon=True).start()
        except (ValueError, RuntimeError):  # the platform, or a limit on addresses, allows less
            if size <= _LEAST_STACK_BYTES:
                raise
            size = size >> 21 << 20  # in whole pages, as macOS demands


def _serve_jobs(pending: queue.SimpleQueue[Job], replies: IO[bytes]) -> None:
    parent = os.getppid()

    def leave_if_orphaned() -> None:
        if os.getppid() != parent:  # a fork of the owner may be holding the input open
            os._exit(1)

    try:
        while True:
            _send(_reply_to(pending.get(), leave_if_orphaned), replies)
    except BaseException as error:  # such as MemoryError, or a panic in Rust
        print(f"{type(error).__name__}: {error}", file=sys.stderr, flush=True)
    finally:
        os._exit(1)


def _reply_to(job: Job, between: Callable[[], None]) -> Exported | int | str:
    try:
        return run(_engine_for(job), job.rows, between)
    except MemoryError:
        raise
    except Exception as error:
        return f"{type(error).__name__}: {error}"


def _send(value: object, replies: IO[bytes]) -> None:
    pickle.dump(value, replies, protocol=5)
    replies.flush()


def _engine_for(job: Job) -> Engine:
    if job.engine == "dd":
        from .cudd import CuddEngine

        return CuddEngine(job.levels, job.nodes, job.sift)
    from .oxidd import OxiddEngine

    return OxiddEngine(job.levels, job.nodes)
