"""Limits, interruption and threads: the process must stay usable."""

import contextlib
import gc
import os
import random
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import bddrel as br
from bddrel._base.machine import container_room
from bddrel._compiler.engines.worker import end_idle_workers
from tests.clock import ticking
from tests.compiler.test_compiler import ENGINES
from tests.support import BRIDGE_PATHS, ROOT

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def hopeless():
    """Random cuts over many components: no variable order helps."""
    rng = random.Random(0)
    return br.from_cuts([rng.sample(range(400), 3) for _ in range(1200)])


def workers():
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):  # it may end meanwhile
            ours = f"PPid:\t{os.getpid()}\n" in (process / "status").read_text()
            if ours and b"engines.worker" in (process / "cmdline").read_bytes():
                found.append(process.name)
    return found


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("limit", [{"time_limit": 0.5}, {"memory_limit": 40e6}], ids=str)
def test_a_limit_ends_the_analysis_and_the_process_goes_on(engine, limit):
    with br.options(engine=engine):
        with br.options(**limit), pytest.raises(br.LimitError, match=next(iter(limit))[:4]):
            hopeless().stats()
        assert br.from_paths(BRIDGE_PATHS).reliability(0.9) == pytest.approx(0.97848)


@on_linux
@pytest.mark.parametrize("engine", ENGINES)
def test_ctrl_c_leaves_no_worker_at_work(engine):
    timer = threading.Timer(1.5, os.kill, (os.getpid(), signal.SIGINT))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with br.options(engine=engine, time_limit=120), pytest.raises(KeyboardInterrupt):
            timer.start()
            hopeless().stats()
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)
    for _ in range(200):  # one that was just starting ends when it finds its input closed
        gc.collect()
        end_idle_workers()
        if not workers():
            break
        time.sleep(0.05)
    assert workers() == []


def test_the_time_limit_is_for_each_analysis():
    with ticking(0.01), br.options(time_limit=1):
        with pytest.raises(br.LimitError):
            hopeless().stats()
        assert br.series("a", "b").reliability(0.5) == 0.25


def test_progress_is_reported():
    def listener(line):
        raise InterruptedError(line)

    with (
        ticking(1),
        br.options(progress=listener),
        pytest.raises(InterruptedError, match="diagram"),
    ):
        hopeless().stats()


@pytest.mark.parametrize("wrong", [{"engine": "cudd"}, {"time_limit": 0}, {"memory_limit": "1G"}])
def test_bad_options(wrong):
    with pytest.raises(br.ModelError, match=next(iter(wrong))), br.options(**wrong):
        pass


def test_a_container_limit_is_seen(tmp_path):
    for folder, files in {
        "pod": {"memory.max": "1000\n", "memory.stat": "anon 300\nfile 500\n"},
        "pod/app": {"memory.max": "max\n"},
        "memory/old": {"memory.limit_in_bytes": "500\n", "memory.stat": "total_rss 100\n"},
    }.items():
        (tmp_path / folder).mkdir(parents=True)
        for name, text in files.items():
            (tmp_path / folder / name).write_text(text)
    assert list(container_room("0::/pod/app\n", str(tmp_path))) == [700]
    assert list(container_room("3:cpu:/old\n2:memory:/old\n", str(tmp_path))) == [400]


def test_eight_threads_share_one_system():
    grid = br.from_cuts([{(i, j), (i + 1, j)} for i in range(5) for j in range(30)])
    column = 0.0
    for state in range(64):
        column += (
            0 if state & state >> 1 else 0.1 ** state.bit_count() * 0.9 ** (6 - state.bit_count())
        )

    def work(_):
        own = br.from_paths(BRIDGE_PATHS).reliability(0.9)
        return own, grid.reliability(0.9), grid.minimal_cuts().count(), id(grid._structure.diagram)

    with ThreadPoolExecutor(8) as pool:
        (result,) = set(pool.map(work, range(64)))
    assert result[:3] == pytest.approx((0.97848, column**30, 150))


@on_linux
@pytest.mark.parametrize("count", [2_000, pytest.param(10_000, marks=pytest.mark.slow)])
def test_many_small_systems_keep_memory_steady_and_exit_in_silence(tmp_path, count):
    script = tmp_path / "unguarded.py"
    script.write_text(f"""
import os, sys
sys.path.insert(0, {str(ROOT)!r})
import bddrel as br
from bddrel._base.machine import resident_bytes
for i in range({count}):
    system = br.from_paths([[0, i + 1], [0, i + 2], [i + 1, i + 2]])
    assert system.reliability(0.5) == 0.5 and system.minimal_cuts().count() == 3
    if i == {count * 7 // 10}:
        before = resident_bytes(os.getpid())
print(resident_bytes(os.getpid()) - before < {2000 * count})
with br.options(engine="oxidd"):
    print(br.from_cuts([[i, i + 1] for i in range(1500)]).minimal_cuts().count())
""")
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert (done.stdout, done.stderr, done.returncode) == ("True\n1500\n", "", 0)


@pytest.mark.parametrize("limit", [{"time_limit": 0.3}, {"memory_limit": 30e6}], ids=str)
def test_a_listing_obeys_the_limits(limit):
    paths = br.k_out_of_n(50, range(100)).minimal_paths()
    with br.options(**limit), pytest.raises(br.LimitError):
        set(paths)
