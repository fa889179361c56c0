"""What shows only in a process of its own: imports, signals, encodings and closed pipes."""

import os
import signal
import subprocess
import sys

import pytest

import bddrel as br
from tests.cli.support import fault_tree, run_apart, start, tangle
from tests.support import ROOT

HEAVY = {"numba", "llvmlite", "dd", "scipy", "networkx", "sympy", "matplotlib", "pandas", "dask"}
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and pipes")


def imported_by(*words):
    script = f"import sys; from bddrel._cli import main; main({words!r}); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    *output, modules = done.stdout.splitlines()
    return "\n".join(output), {name.partition(".")[0] for name in modules.split()}


def test_a_small_analysis_imports_nothing_heavy():
    output, packages = imported_by("analyze", "--expr", "a & (b | c)", "--p", "0.9")
    assert "0.891" in output and not packages & HEAVY


def test_the_version_does_not_even_import_numpy():
    output, packages = imported_by("--version")
    assert output == f"bddrel {br.__version__}" and "numpy" not in packages


def test_a_terminal_that_lacks_a_letter_gets_an_escape():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    assert run_apart("cuts", "--expr", "泵", env=environment) == (0, "\\u6cf5\n", "")


@posix
def test_a_closed_pipe_is_silent_and_keeps_the_verdict():
    reading, writing = os.pipe()
    os.close(reading)
    ran = run_apart("check", "--expr", "a & ~b", stdout=writing)
    os.close(writing)
    assert (ran.status, ran.err) == (1, "")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_an_error():
    with open("/dev/full", "w") as full:
        ran = run_apart("cuts", "--expr", "a", stdout=full)
    assert ran.status == 2 and ran.err.count("\n") == 1 and "cannot write" in ran.err


@posix
def test_long_work_shows_progress_and_stops_at_ctrl_c(tmp_path):
    cuts, names = tangle()
    path = fault_tree(tmp_path / "hard.xml", {"hard": cuts}, dict.fromkeys(names, 0.001))
    # The child of a background job would otherwise inherit that Ctrl-C is ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = start("analyze", path, "--time-limit", 60)
    signal.signal(signal.SIGINT, before)
    with process:
        assert " s] " in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        out, err = process.communicate()
    assert (process.returncode, out) == (130, "")
    assert err.endswith("bddrel: interrupted\n") and "Traceback" not in err
