"""What the benchmarks share: clocks, capped processes and table rows."""

import math
import multiprocessing
import resource
import subprocess
import time
from typing import Any, NamedTuple

import bddrel as br

BYTES = 8 << 30


class Run(NamedTuple):
    value: Any = math.nan
    seconds: float = math.inf
    peak: float = math.inf  # bytes


def timed(job):
    """Return what `job()` returns, and its seconds."""
    started = time.perf_counter()
    return job(), time.perf_counter() - started


def command_seconds(*words, cap=None):
    """Return the seconds that a command takes; `cap` if it is stopped then."""
    try:
        return timed(lambda: subprocess.run(words, capture_output=True, check=True, timeout=cap))[1]
    except subprocess.TimeoutExpired:
        return cap


def capped(function, *args, seconds):
    """Return the `Run` of a function in a new process; infinite if it passes a cap.

    The function returns its value and its own seconds.
    """
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_measure, args=(sender, function, args))
    process.start()
    sender.close()
    try:
        receiver.recv()
        return Run(*receiver.recv()) if receiver.poll(seconds) else Run()
    except EOFError:
        return Run()
    finally:
        process.kill()
        process.join()


def _measure(connection, function, args):
    resource.setrlimit(resource.RLIMIT_AS, (BYTES, BYTES))
    connection.send("started")
    try:
        value, seconds = function(*args)
    except (MemoryError, RuntimeError, br.LimitError):
        return
    connection.send((value, seconds, 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss))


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
