"""The Aralia and reactor fault trees, against their reference values."""

import math
import subprocess
import sys
import warnings
from functools import cache

import pytest

import bddrel as br
from benchmarks.fault_trees import shuffled
from tests.compiler.test_compiler import ENGINES
from tests.support import DATA, ROOT, needs_data, reference_rows

pytestmark = needs_data
ARALIA = {row["tree"]: row for row in reference_rows("aralia")}


def check(system, row):
    with br.options(memory_limit=3.5 * 2**30):
        assert math.isclose(system.unreliability(), float(row["unreliability"]), rel_tol=1e-9)
        cuts = system.minimal_cuts()
        assert cuts.count() == sum(cuts.count_by_order().values()) == int(row["minimal_cuts"])


@cache
def reactor(name):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        systems = br.load_all(DATA / f"pwr/{name}.xml")
    assert len(caught) == 1 and "event tree" in str(caught[0].message)
    return systems


@pytest.mark.parametrize("tree", ARALIA)
def test_aralia(tree):
    check(br.load(DATA / f"aralia/{tree}.xml"), ARALIA[tree])


@pytest.mark.parametrize("row", reference_rows("pwr"), ids=lambda row: row["file"] + row["top"])
def test_reactor(row):
    check(reactor(row["file"])[row["top"]], row)


def test_every_reactor_top_is_found():
    tops = {(row["file"], row["top"]) for row in reference_rows("pwr")}
    assert {(name, top) for name, _ in tops for top in reactor(name)} == tops


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("tree", ["baobab1", "das9601", "edf9204", "jbd9601"])
def test_each_engine(engine, tree):
    with br.options(engine=engine):
        check(br.load(DATA / f"aralia/{tree}.xml"), ARALIA[tree])


@pytest.mark.parametrize("tree", ["edf9203", "edfpa14q", "elf9601"])
def test_the_order_of_the_input_does_not_matter(tree, tmp_path):
    path = DATA / f"aralia/{tree}.xml"
    first, second = br.load(path), br.load(shuffled(path, tmp_path))
    check(second, ARALIA[tree])
    assert first.stats()["nodes"] == second.stats()["nodes"]


def test_everything_works_without_cudd():
    script = f"""
import sys, warnings
sys.modules["dd.cudd"] = sys.modules["dd.cudd_zdd"] = None
warnings.simplefilter("ignore")
import bddrel as br
for engine in ("auto", "oxidd"):
    with br.options(engine=engine):
        system = br.load({str(DATA / "pwr/EQK-BIN1_et_Grp-1.xml")!r}, top="FT3.TOP")
        print(f"{{system.unreliability():.9e}}", system.minimal_cuts().count())
vote = br.from_paths([[1, 2], [1, 3], [2, 3]])
print(vote.stats()["engine"], vote.crosscheck(0.9).agree, br.from_dd(vote.to_dd()).reliability(0.5))
try:
    with br.options(engine="dd"):
        br.from_paths([[1, 2], [1, 3], [2, 3]]).stats()
except br.BddrelError as error:
    print("CUDD" in str(error))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    expected = ["1.811838022e-04 7983698"] * 2 + ["oxidd True 0.5", "True"]
    assert (done.stdout.splitlines(), done.stderr) == (expected, "")
