"""What any release has saved still opens, and what this one saves names nothing private."""

import json
import os
import pickle
import subprocess
import sys
from math import exp
from pathlib import Path

import pytest
from pytest import approx

import bddrel as br
from tests.formats.samples.write import SYSTEMS, TIME, results
from tests.support import ROOT

SAMPLES = Path(__file__).with_name("samples")
OLD = SAMPLES / "version_1"
RESULTS = dict(map(json.loads, (OLD / "results.txt").read_text().splitlines()))


def opened(path):
    return br.load(path) if path.suffix == ".json" else pickle.loads(path.read_bytes())


def assert_results(system, name):
    found, expected = results(system), dict(RESULTS[name])
    for key in ("unreliability", "birnbaum"):
        assert found.pop(key) == approx(expected.pop(key), rel=1e-12, abs=0)
    assert found == expected


@pytest.mark.parametrize("ending", ["json", "pickle", "compiled.pickle"])
@pytest.mark.parametrize("name", SYSTEMS)
def test_version_1(name, ending, tmp_path):
    system = opened(OLD / f"{name}.{ending}")
    assert_results(system, name)
    assert_results(pickle.loads(pickle.dumps(system)), name)
    system.save(tmp_path / "again.json")
    assert_results(br.load(tmp_path / "again.json"), name)


@pytest.mark.parametrize("ending", ["json", "pickle", "compiled.pickle"])
def test_version_1_opens_whole(ending):
    tree = opened(OLD / f"expressions.{ending}")
    assert tree.labels == {"no-feed": "No feed water", "valve": "The valve sticks"}
    assert set(tree.gates) == {"no-feed", "no-pump", "mismatch"}
    figures = tree.gate_probabilities(q={"valve": 0.1, "sensor": 0.2, "p1": 0.1, "p2": 0.1})
    assert (figures["mismatch"], figures["no-pump"]) == approx((0.26, 0.018019), rel=1e-9, abs=0)
    now, fresh = (
        s.uncertainty(samples=50, seed=1, t=TIME) for s in (tree, SYSTEMS["expressions"]())
    )
    assert now.mean == approx(fresh.mean, rel=1e-12, abs=0)

    # Its groups are groups again: they strike new parts, and remember what was fixed.
    spare = br.parallel("d", "e")
    for name, expected in (("groups", 0.018019), ("conditioned", 0.0081)):
        both = opened(OLD / f"{name}.{ending}") & br.gate("spare", "or", spare)
        assert both.gate_probabilities()["spare"] == approx(expected, rel=1e-12, abs=0)
    assert opened(OLD / f"network.{ending}").works({("a", "s"), ("t", "a"), "a"})


def test_old_pickles_open_where_nothing_is_imported():
    script = (
        "import pickle, sys\n"
        "for path in sys.argv[1:]:\n"
        f"    print(float(pickle.load(open(path, 'rb')).unreliability(t={TIME})))"
    )
    names = sorted(SYSTEMS, key=lambda name: name != "expressions")
    command = [sys.executable, "-c", script, *(OLD / f"{n}.compiled.pickle" for n in names)]
    printed = subprocess.check_output(command, env={**os.environ, "PYTHONPATH": str(ROOT)})
    expected = [RESULTS[name]["unreliability"] for name in names]
    assert list(map(float, printed.split())) == approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("ending", ["json", "pickle"])
def test_version_2(ending):
    tree = opened(SAMPLES / "version_2" / f"tree.{ending}")
    assert tree.components == ("CCF[a, b]", "CCF[c, d]", "a", "b", "d")
    assert tree.house_events == {"summer": True}
    assert tree.labels == {"no-pump": "Both pumps stop", "summer": "It is summer"}
    pumps, fans = 0.026038, 1 - 0.99 * 0.6
    expected = {"top": 1 - (1 - pumps) * (1 - fans), "hot": fans, "no-fan": fans, "no-pump": pumps}
    assert dict(tree.gate_probabilities()) == approx(expected, rel=1e-12, abs=0)
    assert tree.with_house_events({"summer": False}).unreliability() == approx(pumps, 1e-12, 0)


@pytest.mark.parametrize("ending", ["json", "pickle"])
def test_version_2_has_every_law_and_gate(ending):
    system = opened(SAMPLES / "version_2" / f"laws.{ending}")
    # A test at 100 finds it failed or not. After repair at any s < 50, it must last until 150.
    found = 1 - exp(-0.1)
    mended = (1 - found) * exp(-0.05) + found * 0.5 / 0.499 * (exp(-0.05) - exp(-25))
    tested = exp(-0.0009 * 10 - 0.0001 * 150)
    repaired = 0.1 / 0.101 + (0.75 - 0.1 / 0.101) * exp(-0.101 * 150)
    laws = mended * tested * repaired * exp(-0.15) * exp(-(0.1**2)) * 1.5 * exp(-0.5)
    ring, threshold, both_u_and_v = 1 - 5 / 27, 0.75 * (1 - 0.25**2), 0.81
    expected = laws * ring * threshold * both_u_and_v
    assert system.reliability(t=150) == approx(expected, rel=1e-12, abs=0)
    assert system.reliability({(1, 0): 1}, t=150) == approx(expected / ring, rel=1e-12, abs=0)
    arrays = opened(SAMPLES / "version_2" / f"arrays.{ending}")
    assert arrays.unreliability().tolist() == [0.05, 0.1]
    deleted = opened(SAMPLES / "version_2" / f"substitution.{ending}")
    assert deleted.unreliability() == approx(0.078, rel=1e-12, abs=0)


@pytest.mark.parametrize("ending", ["json", "pickle"])
def test_version_2_has_event_trees(ending):
    def tree(name):
        path = SAMPLES / "version_2" / f"{name}.{ending}"
        return br.load_event_trees(path)["fire"] if ending == "json" else opened(path)

    expected = {"safe": 0.00504, "evacuated": 0.00216, "damage": 0.00126, "loss": 0.00154}
    assert dict(tree("frequency").frequencies()) == approx(expected, rel=1e-12, abs=0)
    assert tree("frequency").end_states == {"damage": ("harm",), "loss": ("harm",)}
    # The alarm fails with two of a, b and c, but never with both a and b. A loss has a factor 0.3.
    expected = {"safe": 0.902, "loss": 0.078 * 0.3}
    assert dict(tree("events").probabilities()) == approx(expected, rel=1e-12, abs=0)
    expected = {"safe": 0.3 * 0.9 * 0.8, "loss": 0.078 * 0.3}  # here c is the initiating event
    assert dict(tree("initiator").frequencies()) == approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("name", [*SYSTEMS, "tested"])
def test_new_pickles_name_nothing_private(name):
    tested = br.gate(
        "g", "or", br.event("a", lifetime=br.ProofTested(1e-3, 99)), br.house_event("h")
    )
    system = SYSTEMS.get(name, lambda: tested)()
    assert b"bddrel._" not in pickle.dumps(system)
    expected = system.unreliability(t=TIME)
    assert b"bddrel._" not in (compiled := pickle.dumps(system))
    assert pickle.loads(compiled).unreliability(t=TIME) == approx(expected, rel=1e-14, abs=0)
