"""The section `gates`, and `--what-if`."""

import math
import re

import pytest
from pytest import approx

import bddrel as br
from tests.cli.support import BRIDGE_LINKS, plant, run, write
from tests.report.test_documents import sheets


def close(value):
    return approx(value, rel=1e-9, abs=0)


@pytest.fixture
def tree(tmp_path):
    grid, diesel, pump = br.event("grid", 0.1), br.event("diesel", 0.2), br.event("pump", 0.3)
    power = br.gate("no-power", "and", grid, diesel, label="The bus is dead")
    br.gate("dry", "or", power, pump, br.house_event("overhaul")).save(tmp_path / "tree.xml")
    return tmp_path / "tree.xml"


def after(path, *changes):
    words = [word for change in changes for word in ("--what-if", change)]
    return run("analyze", path, *words, "--json")


def test_each_gate_has_its_probability(tree):
    system = run("analyze", tree, "--only", "gates", "--json").system
    assert system["gates"] == {
        "dry": {"unreliability": close(0.314)},
        "no-power": {"unreliability": close(0.02)},
    }
    text = run("analyze", tree, "--gates").out
    assert re.search("no-power +0.02 +The bus is dead", text) and "Minimal cut sets" in text
    assert "gates" not in run("analyze", tree, "--json").system
    assert "no named gates" in run("analyze", "--expr", "a & b", "--p", "0.5", "--gates").out


@pytest.mark.parametrize(
    ("changes", "wanted"),
    [
        (["grid=failed"], 1 - 0.8 * 0.7),
        (["pump=working"], 0.02),
        (["pump=50%"], 0.51),
        (["no-power=working"], 0.3),
        (["dry=failed"], 1),
        (["overhaul=true"], 1),
        (["overhaul=False"], 0.314),
        (["grid=failed", "diesel=0.5", "pump=working"], 0.5),
        (["no-power=working", "grid=failed"], 0.3),
    ],
)
def test_changes_hold_together_and_leave_the_rest_alone(tree, changes, wanted):
    system = after(tree, *changes).system
    assert system["what_if"] == {"unreliability": close(wanted)}
    assert system["unreliability"] == close(0.314) and len(system["importance"]) == 3


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (["pmp=failed"], "did you mean 'pump'"),
        (["pump"], "NAME=VALUE"),
        (["pump=broken"], "failed, working"),
        (["pump=1.5"], "outside [0, 1]"),
        (["pump=true"], "is a component"),
        (["no-power=0.1"], "is a gate"),
        (["overhaul=1"], "true or false"),
        (["pump=0.1", "pump=0.2"], "twice"),
    ],
)
def test_a_change_that_cannot_be_meant_is_refused(tree, changes, message):
    ran = after(tree, *changes)
    assert (ran.status, ran.out) == (2, "") and message in ran.err


def test_every_form_shows_before_and_after(tree, tmp_path):
    files = ("--html", tmp_path / "r.html", "--xlsx", tmp_path / "r.xlsx")
    text = run("analyze", tree, "--what-if", "grid=failed", "--gates", *files).out
    assert re.search(r"What if grid has failed\n.*\n +Unreliability +0.314 +0.44 +1.401", text)
    assert re.search(r"After the changes.*\n.*\n +0.3 +pump\n +0.2 +diesel", text)
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<td>0.44</td>" in page and "--what-if grid=failed" in page and "does not occur" in page
    book = sheets(tmp_path / "r.xlsx")
    assert book["What if"][0]["After"] == close(0.44) and len(book["Gates"]) == 2


def test_a_change_reaches_only_the_tops_that_have_its_name(tmp_path):
    systems = after(plant(tmp_path), "d=failed").json["systems"]
    assert [system["what_if"]["unreliability"] for system in systems] == close([0.154, 0.3])


def test_a_link_may_be_named_from_either_end(tmp_path):
    path = write(tmp_path / "links.csv", BRIDGE_LINKS)
    ran = run("analyze", path, "--terminals", "A", "B", "--what-if", "(v,u)=failed", "--json")
    assert ran.system["what_if"]["unreliability"] == close(0.19**2)


@pytest.mark.parametrize("time", [8760, "inf"])
def test_a_change_to_a_tested_system_gives_its_mean(tmp_path, time):
    br.parallel("a", "b").with_data(lifetimes=br.ProofTested(1e-5, 4380)).save(tmp_path / "m.json")
    ran = run("analyze", tmp_path / "m.json", "--time", time, "--what-if", "a=failed", "--json")
    assert ran.system["what_if"]["mean_unavailability"] == close(1 + math.expm1(-0.0438) / 0.0438)


def test_a_repairable_network_has_its_downtime_before_and_after(tmp_path):
    path = tmp_path / "links.csv"
    path.write_text("from,to,name,mttf,mttr\nA,B,x,90,10\nA,B,y,90,10\n", encoding="utf-8")
    text = run("analyze", path, "--what-if", "x=failed").out
    assert re.search(r"Downtime, hours a year +87.6 +876 +10\n", text)
