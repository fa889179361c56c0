"""Jobs shared between this process and its children."""

import os
import time

import pytest

from bddrel._base import processes


def square_once_a_child_has_come(job):
    """The owner waits for a child's mark, so that both take part however slowly it starts."""
    number, owner, mark, fatal = job
    if os.getpid() != owner:
        mark.touch()
        if fatal:
            os._exit(1)
    end = time.monotonic() + 60
    while not mark.exists() and time.monotonic() < end:
        time.sleep(0.01)
    return number**2, os.getpid()


@pytest.mark.parametrize("fatal", [False, True])
def test_every_job_is_done_once_even_if_a_child_is_lost(tmp_path, monkeypatch, fatal):
    monkeypatch.setattr(processes, "core_count", lambda: 2)
    monkeypatch.setattr(processes, "_BYTES_A_PROCESS", 1)
    jobs = [(number, os.getpid(), tmp_path / "mark", fatal) for number in range(9)]
    found = sorted(processes.in_processes(square_once_a_child_has_come, jobs))
    assert [(number, square) for number, (square, _) in found] == [(i, i * i) for i in range(9)]
    assert len({pid for _, (_, pid) in found}) == (1 if fatal else 2)
