"""Running the command, in this process or in its own, and small files for it to read."""

import contextlib
import io
import json
import random
import subprocess
import sys
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

from bddrel._cli import main
from tests.support import ROOT

COMMAND = [sys.executable, "-m", "bddrel"]
BRIDGE_LINKS = "from,to,p\nA,u,0.9\nA,v,0.9\nu,v,0.9\nu,B,0.9\nv,B,0.9\n"


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not strict JSON")

        return json.loads(self.out, parse_constant=refuse)

    @property
    def system(self):
        (only,) = self.json["systems"]
        return only


def run(*words):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main([*map(str, words)])
    return Ran(status, out.getvalue(), err.getvalue())


def start(*words, **settings):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "cwd": ROOT}
    return subprocess.Popen([*COMMAND, *map(str, words)], **pipes | settings)


def run_apart(*words, **settings):
    with start(*words, **settings) as process:
        out, err = process.communicate()
    return Ran(process.returncode, out, err)


def write(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def fault_tree(path, tops, events, labels=None, extra=""):
    """Write an Open-PSA file. A top is a list of cut sets, and an event a number or some XML."""

    def label(name):
        return f"<label>{escape(labels[name])}</label>" if name in (labels or {}) else ""

    def gate(op, parts):
        return parts[0] if len(parts) == 1 else f"<{op}>{''.join(parts)}</{op}>"

    lines = ['<opsa-mef><define-fault-tree name="tree">']
    for top, cuts in tops.items():
        terms = [gate("and", [f"<basic-event name={quoteattr(i)}/>" for i in cut]) for cut in cuts]
        lines.append(f'<define-gate name="{top}">{label(top)}{gate("or", terms)}</define-gate>')
    for name, value in events.items():
        value = value if isinstance(value, str) else f'<float value="{value}"/>'
        lines.append(f"<define-basic-event name={quoteattr(name)}>{label(name)}{value}")
        lines.append("</define-basic-event>")
    return write(path, "\n".join([*lines, "</define-fault-tree>", extra, "</opsa-mef>"]))


def plant(folder):
    """Two tops: `leak` has cuts {a} and {b, c}, and `fire` has {c, d}."""
    tops = {"leak": ["a", "bc"], "fire": ["cd"]}
    events = {"a": 0.1, "b": 0.2, "c": 0.3, "d": 0.4}
    return fault_tree(folder / "plant.xml", tops, events, {"leak": "Water escapes", "a": "Seal"})


def tangle(n=400):
    """Return random cut sets, of which one has order 2, that no diagram of a sane size holds."""
    rng = random.Random(1)
    names = [f"x{i}" for i in range(n)]
    return [["y", "z"], *(rng.sample(names, 3) for _ in range(3 * n))], [*names, "y", "z"]
