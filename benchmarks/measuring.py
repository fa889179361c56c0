"""What the benchmarks share: clocks, capped processes and table rows."""

import compileall
import functools
import math
import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import bddrel as br

BYTES = 8 << 30
RELEASE = "179aca3"  # the last release, which several targets are set against
ROOT = Path(__file__).resolve().parents[1]


class Run(NamedTuple):
    value: Any = math.nan
    seconds: float = math.inf
    peak: float = math.inf  # bytes


def timed(job):
    """Return what `job()` returns, and its seconds."""
    started = time.perf_counter()
    return job(), time.perf_counter() - started


def best_of(job, runs=3):
    """Return the least seconds that `job()` takes."""
    return min(timed(job)[1] for _ in range(runs))


@functools.cache
def release_folder():
    """Return a folder with the package as released. It is kept, and so are its compiled loops."""
    folder = Path(tempfile.gettempdir(), f"bddrel-{RELEASE}-{os.getuid()}")
    if not (folder / "bddrel").is_dir():
        folder.mkdir(exist_ok=True)
        packed = subprocess.check_output(["git", "archive", RELEASE, "bddrel"], cwd=ROOT)
        subprocess.run(["tar", "x", "-C", folder], input=packed, check=True)
    return folder


@functools.cache
def with_bytecode(folder):
    """Compile the package in a folder as installing it would, and return the folder."""
    compileall.compile_dir(folder / "bddrel", quiet=1)
    return folder


def bddrel_command(*words, released=False, **variables):
    """Return the `Run` of the command, today's or as released. Its value is the ended process."""
    folder = with_bytecode(release_folder() if released else ROOT)
    line = [sys.executable, "-m", "bddrel", *map(str, words)]
    environment = os.environ | {"PYTHONPATH": str(folder)} | variables
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen(
            line, cwd=folder, env=environment, stdout=output, stderr=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        result = subprocess.CompletedProcess(line, process.returncode, output.read().decode())
    return Run(result, seconds, 1024 * usage.ru_maxrss)


def command_seconds(*words, cap=None):
    """Return the seconds that a command takes; `cap` if it is stopped then."""
    try:
        return timed(lambda: subprocess.run(words, capture_output=True, check=True, timeout=cap))[1]
    except subprocess.TimeoutExpired:
        return cap


def capped(function, *args, seconds, released=False, start="spawn"):
    """Return the `Run` of a function in a new process; infinite if it passes a cap.

    The function returns its value and its own seconds. If `released`, it gets that bddrel.
    To `start` by "fork" spares the imports, but then the peak includes this process's memory.
    """
    context = multiprocessing.get_context(start)
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_measure, args=(sender, function, args, released))
    path = sys.path  # the new process inherits it
    sys.path = [str(release_folder()), *path] if released else path
    try:
        process.start()
    finally:
        sys.path = path
    sender.close()
    try:
        receiver.recv()
        return Run(*receiver.recv()) if receiver.poll(seconds) else Run()
    except EOFError:
        return Run()
    finally:
        process.kill()
        process.join()


def _measure(connection, function, args, released):
    assert not released or Path(br.__file__).is_relative_to(release_folder())
    resource.setrlimit(resource.RLIMIT_AS, (BYTES, BYTES))
    connection.send("started")
    try:
        value, seconds = function(*args)
    except (MemoryError, RuntimeError, br.LimitError):
        return
    connection.send((value, seconds, 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss))


def chosen_parts(named, *known):
    """Return the parts of a benchmark that were named on its command line, or else all."""
    if unknown := set(named).difference(known):
        sys.exit(f"no part is called {', '.join(sorted(unknown))}; there are {', '.join(known)}")
    return named or known


def duration(seconds):
    return f"{seconds:.3g} s" if math.isfinite(seconds) else "did not finish"


def heading(peer):
    print(f"\n| Case | bddrel | {peer} | Target | Met |\n|---|---|---|---|---|")


def show(case, own, peer="", target="", met=None):
    verdict = {None: "", True: "yes", False: "**no**"}[met]
    print(f"| {case} | {own} | {peer} | {target} | {verdict} |", flush=True)


def show_ratio(case, own, peer, share=None, target=""):
    """Show two times, and whether ours is at most `share` of the peer's."""
    met = None if share is None else math.isfinite(own) and own <= share * peer
    show(case, f"{duration(own)} (ratio {own / peer:.2g})", duration(peer), target, met)
