"""Short ways to write Open-PSA, and SCRAM's answers for a file."""

import shutil
import subprocess
from xml.etree import ElementTree

import pytest

needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")

Q = {"a": 0.1, "b": 0.2, "c": 0.3, "d": 0.4}


def tag(tag_name, /, *children, **attributes):
    written = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{tag_name}{written}>{''.join(children)}</{tag_name}>"


def ref(name):
    return tag("event", name=name)


def number(value):
    return tag("float", value=value)


def gate(name, formula, **attributes):
    return tag("define-gate", formula, name=name, **attributes)


def event(name, expression, **attributes):
    return tag("define-basic-event", expression, name=name, **attributes)


def model(*definitions, events=Q):
    """Return a fault tree FT, with the first definition on line 2 and one on each line after."""
    lines = [*definitions, *(event(name, number(q)) for name, q in events.items())]
    tree = tag("define-fault-tree", *(f"\n{line}" for line in lines), name="FT")
    return tag("opsa-mef", tree)


def scram_probabilities(*paths, hours=8760):
    options = f"--bdd --probability true --ccf true -l 1 --mission-time {hours}".split()
    run = subprocess.run(["scram", *options, *paths], capture_output=True, timeout=60)
    assert run.returncode == 0, run.stderr
    results = ElementTree.fromstring(run.stdout).iter("sum-of-products")
    return {result.get("name"): float(result.get("probability")) for result in results}
