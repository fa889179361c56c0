"""Worker processes: how they start and end, here and as on other platforms."""

import os
import signal
import subprocess
import sys

import numpy as np
import pytest

import bddrel as br
from bddrel._base import machine
from bddrel._base.limits import budget
from bddrel._bdd.operations import AND, NODE
from bddrel._compiler.engines import worker
from bddrel._compiler.engines.endings import ending_error
from bddrel._compiler.engines.worker import Job, RunningJob, end_idle_workers

pytestmark = pytest.mark.skipif(os.name != "posix", reason="simulates with POSIX signals")

BOTH = Job("oxidd", np.array([[NODE, 0, 1, 0], [NODE, 0, 1, 1], [AND, 2, 3, 0]]), 2, 1000)
# CPython on Windows refuses a stack from 256 MiB up, and never changes a parent's id.
LIKE_WINDOWS = """
import _thread, os, threading
def stack_size(size=0):
    if size >= {most} or size % 16384:
        raise ValueError(f"size not valid: {{size}} bytes")
    return _thread.stack_size(size)
threading.stack_size = stack_size
os.getppid = lambda: 1
"""


def at_each_job(statement):
    return f"""
import os, signal, time
from bddrel._compiler.engines import protocol
def run(*_):
    {statement}
protocol.run = run
"""


@pytest.fixture
def at_start_up(tmp_path, monkeypatch):
    """Give new workers a `sitecustomize`."""
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), *sys.path]))
    end_idle_workers()
    yield (tmp_path / "sitecustomize.py").write_text
    end_idle_workers()


def solve(abandon=lambda: False):
    running = RunningJob(BOTH)
    try:
        return running.result(abandon)
    finally:
        running.stop()


def is_solved():
    found = solve()
    high = found.high[found.root]
    return (found.low[found.root], found.low[high], found.high[high]) == (0, 0, 1)


def idle():
    (only,) = worker._idle[os.getpid()]
    return only


@pytest.mark.parametrize("most", [256 << 20, 64 << 20])
def test_a_worker_starts_with_a_smaller_stack_and_after_other_output(at_start_up, most):
    at_start_up(LIKE_WINDOWS.format(most=most) + "print('welcome' * 20_000, end='')")
    assert is_solved()


def test_an_idle_worker_outlives_ctrl_c_and_is_replaced_if_killed(at_start_up):
    assert is_solved()
    os.kill(first := idle().pid, signal.SIGINT)
    assert is_solved() and idle().pid == first
    os.kill(first, signal.SIGKILL)
    assert is_solved() and idle().pid != first


def test_behind_a_launcher_the_interpreter_is_counted_and_ended(at_start_up, tmp_path, monkeypatch):
    launcher, record = tmp_path / "launcher", tmp_path / "pid"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    # Summing holds the interpreter's lock, as a long operation of an engine does.
    at_start_up(at_each_job(f"os.symlink(str(os.getpid()), {str(record)!r}); sum(range(10**11))"))
    counted = set()

    def is_at_work():
        counted.update(limits.workers)
        return counted and record.is_symlink()

    with budget(60) as limits:
        assert solve(is_at_work) is None  # which waits for the interpreter's pipe to close
    assert counted == {int(os.readlink(record))}
    assert not limits.workers


def test_a_busy_worker_ends_with_its_owner_where_the_parent_id_stays(at_start_up):
    at_start_up(LIKE_WINDOWS.format(most=256 << 20) + at_each_job("time.sleep(600)"))
    busy = worker._Worker()
    try:
        busy.take((BOTH, None))
        busy.process.stdin.close()  # as the owner's death would
        assert busy.process.wait(60) == 0
    finally:
        busy.end()


@pytest.mark.parametrize(
    ("start_up", "kind", "message"),
    [
        (at_each_job("os.kill(os.getpid(), signal.SIGKILL)"), br.LimitError, "killed by SIGKILL"),
        (at_each_job("os.kill(os.getpid(), signal.SIGTERM)"), br.BddrelError, "killed by SIGTERM"),
        (at_each_job("raise MemoryError"), br.LimitError, "ran out of memory"),
        (at_each_job("raise SystemExit('a panic')"), br.BddrelError, "status 1: .*a panic"),
        ("import sys; sys.modules['numpy'] = None", br.BddrelError, "ModuleNotFoundError.*numpy"),
    ],
    ids=["killed", "terminated", "memory", "panic", "import"],
)
def test_a_death_is_reported_with_its_cause(at_start_up, start_up, kind, message):
    at_start_up(start_up)
    with pytest.raises(br.BddrelError, match=message) as caught:
        solve()
    assert caught.type is kind
    assert ("memory" in str(caught.value)) == (kind is br.LimitError)


@pytest.mark.parametrize(
    ("status", "messages", "cause"),
    [
        (0xC00000FD, "", "overflowed its stack"),
        (0xC0000409, "memory allocation of 64 bytes failed\r\n", "ran out of memory"),
        (-signal.SIGABRT, "panicked at x.rs\nbad node\nnote: run with", "SIGABRT: bad node"),
    ],
)
def test_other_endings(status, messages, cause):
    assert cause in str(ending_error("oxidd", status, messages))


def test_no_interpreter_to_start(at_start_up, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "gone"))
    with pytest.raises(br.BddrelError, match=r"could not start.*gone"):
        solve()


@pytest.mark.parametrize("platform", ["win32", "darwin"])
def test_memory_is_measured_without_proc(monkeypatch, platform):
    pytest.importorskip("psutil")
    with subprocess.Popen(["true"]) as ended:
        pass
    before = machine.resident_bytes(os.getpid())
    monkeypatch.setattr(sys, "platform", platform)
    assert machine.resident_bytes(os.getpid()) == pytest.approx(before, rel=0.1, abs=0)
    assert machine.resident_bytes(ended.pid) == 0
    assert machine.free_bytes() > 0
