import csv
import json
import math
import re
from decimal import Decimal

import pytest
from pytest import approx

from tests.cli.support import BRIDGE_LINKS, fault_tree, plant, run, write
from tests.support import DATA, needs_data

SMALL = ("analyze", "--expr", "a & (b | c)")
WEARS_OUT = '<exponential><float value="1e-4"/><system-mission-time/></exponential>'


def figure(text, word):
    return re.search(rf"^\s*{word}\s+(.+)$", text, re.MULTILINE)[1]


def test_json_holds_the_four_default_sections():
    ran = run(*SMALL, "--p", "a=0.9,b=0.8", "--p", "c=0.7", "--json")
    system = ran.system
    assert (ran.status, ran.err) == (0, "")
    assert (system["name"], system["components"]) == ("top", 3)
    assert (system["reliability"], system["unreliability"]) == approx((0.846, 0.154))
    assert system["monotone"] is system["coherent"] is True
    assert system["minimal_cuts"] == {
        "count": 2,
        "by_order": {"1": 1, "2": 1},
        "most_probable": [
            {"components": ["a"], "probability": approx(0.1)},
            {"components": ["b", "c"], "probability": approx(0.06)},
        ],
    }
    assert system["importance"]["a"]["birnbaum"] == approx(0.94)
    assert "minimal_paths" not in system


def test_only_chooses_sections():
    system = run(*SMALL, "--p", "0.5", "--only", "paths,probability", "--json").system
    figures = {"reliability", "unreliability", "proved_error"}
    assert set(system) == {"name", "components", *figures, "minimal_paths"}
    assert system["minimal_paths"]["by_order"] == {"2": 2}


def test_fussell_vesely_is_given_when_asked_for():
    words = ("--expr", "(a | b) & c", "--q", "a=.1,b=.2,c=.3", "--only", "fussell-vesely")
    measures = run("analyze", *words, "--json").system["importance"]["a"]
    assert measures["fussell_vesely"] == approx(0.02 / 0.314)
    assert "0.06369" in run("analyze", *words).out


def test_infinite_and_undefined_measures_are_strict_json():
    measures = run("analyze", "--expr", "a | (b & c)", "--q", "0.1", "--json").system["importance"]
    assert (measures["a"]["raw"], measures["a"]["rrw"]) == (approx(10), "inf")
    assert run(*SMALL, "--p", "1", "--json").system["importance"]["b"]["raw"] is None
    assert "by Birnbaum importance" in run(*SMALL, "--p", "1").out


def test_every_top_is_reported_with_its_labels(tmp_path):
    path = plant(tmp_path)
    found = {s["name"]: s["unreliability"] for s in run("analyze", path, "--json").json["systems"]}
    assert found == approx({"leak": 0.154, "fire": 0.12})
    text = run("analyze", path).out
    assert "leak: Water escapes" in text and "a: Seal" in text
    assert re.search(r"Summary.*leak +3 +0.154 +2 +yes.*fire +2 +0.12 +1 +yes", text, re.DOTALL)
    assert run("analyze", "--top", "fire", path, "--json").system["name"] == "fire"


def test_data_options_lie_over_the_models_own(tmp_path):
    def failures(*words):
        systems = run("analyze", plant(tmp_path), *words, "--json").json["systems"]
        return [system["unreliability"] for system in systems]

    assert failures("--q", "d=1/2") == approx([0.154, 0.15])
    assert failures("--q", "50%", "--q", "a=0") == approx([0.25, 0.25])
    table = write(tmp_path / "data.csv", "component,q\nd,0.5\na,0\n")
    assert failures("--data", table) == approx([0.06, 0.15])


def test_a_complement_keeps_its_digits():
    system = run("analyze", "--expr", "a", "--p", "0." + "9" * 20, "--json").system
    assert system["unreliability"] == approx(1e-20, rel=1e-15, abs=0)


def test_no_figure_claims_a_false_certainty():
    text = run("analyze", "--expr", "a | b", "--q", "1e-10", "--only", "probability,paths").out
    assert (figure(text, "Reliability"), figure(text, "Unreliability")) == (
        "0." + "9" * 20,
        "1e-20",
    )
    assert "0.9999999999  a" in text
    assert re.search(r"a +1e-06 +>0.9999 ", run("analyze", "--expr", "a & b", "--q", "1e-6").out)


def test_a_probability_below_floating_point_is_not_zero():
    words = ("analyze", "--expr", "a | b", "--q", "1e-200")
    text = run(*words).out
    assert (figure(text, "Reliability"), figure(text, "Unreliability")) == ("1 - 1e-400", "1e-400")
    assert "importance measures below about 1e-308" in run(*words).err
    (system,) = json.loads(run(*words, "--json").out, parse_float=Decimal)["systems"]
    for found in system["unreliability"], system["minimal_cuts"]["most_probable"][0]["probability"]:
        assert abs(found / Decimal("1e-400") - 1) < 1e-12


@pytest.mark.parametrize(("formula", "works", "cuts"), [("a & ~a", 0, {"0": 1}), ("a | ~a", 1, {})])
def test_constant_systems(formula, works, cuts):
    system = run("analyze", "--expr", formula, "--p", "0.9", "--json").system
    assert (system["reliability"], system["minimal_cuts"]["by_order"]) == (works, cuts)
    assert figure(run("analyze", "--expr", formula, "--p", "0.9").out, "Reliability") == str(works)


def test_a_model_without_data_gets_its_structure():
    ran = run(*SMALL)
    assert ran.status == 0 and "--p, --q or --data" in ran.out and "b, c" in ran.out
    system = run(*SMALL, "--json").system
    assert system["reliability"] is system["importance"] is None
    assert system["minimal_cuts"]["smallest"] == [["a"], ["b", "c"]]


@pytest.mark.parametrize(
    "words", ["--only probability", "--only importance", "--p a=0.9", "--most-probable 3"]
)
def test_data_that_is_needed_or_partial_is_an_error(words):
    ran = run(*SMALL, *words.split())
    assert (ran.status, ran.out) == (2, "") and "'b', 'c'; give --p" in ran.err


def test_partial_data_does_not_stop_structural_sections():
    assert (
        run(*SMALL, "--p", "a=0.9", "--only", "cuts", "--json").system["minimal_cuts"]["count"] == 2
    )


def test_lifetimes_without_a_time_do_not_stop_structural_answers(tmp_path):
    path = write(tmp_path / "m.dft", "toplevel t; t and a b; a lambda=0.1; b lambda=0.2;")
    cuts = run("analyze", path, "--only", "cuts", "--json").system["minimal_cuts"]
    assert cuts["smallest"] == [["a", "b"]]
    assert "in parallel" in run("explain", path).out


def test_counts_up_to_an_order_say_so():
    assert "Minimal cut sets up to order 1: 1" in run(*SMALL, "--max-order", 1).out
    cuts = run(*SMALL, "--max-order", 1, "--json").system["minimal_cuts"]
    assert (cuts["count"], cuts["max_order"]) == (1, 1)


def test_the_mission_time_is_stated_when_it_matters(tmp_path):
    path = fault_tree(tmp_path / "m.xml", {"top": ["a"]}, {"a": WEARS_OUT})
    assert "8760 (the default mission time" in run("analyze", path).out
    for words, time in ((), 8760), (("--time", 100), 100), (("--time", 0), 0):
        system = run("analyze", path, *words, "--json").system
        assert (system["time"], system["reliability"]) == (time, approx(math.exp(-1e-4 * time)))
    assert "time" not in run("analyze", path, "--p", "0.5").out
    assert "--time has no effect" in run("analyze", path, "--p", "0.5", "--time", 1).err


def test_repair_makes_it_availability(tmp_path):
    law = '<GLM><float value="0"/><float value="1"/><float value="3"/><system-mission-time/></GLM>'
    path = fault_tree(tmp_path / "m.xml", {"top": ["a"]}, {"a": law})
    text = run("analyze", path).out
    assert figure(text, "Availability") == "0.75" and "Reliability" not in text
    assert run("analyze", path, "--json").system["availability"] is True


def test_common_causes_are_named_with_their_convention(tmp_path):
    group = """<define-CCF-group name="Pumps" model="beta-factor">
        <members><basic-event name="a"/><basic-event name="b"/></members>
        <distribution><float value="0.1"/></distribution><factor><float value="0.1"/></factor>
        </define-CCF-group>"""
    text = run("analyze", fault_tree(tmp_path / "m.xml", {"top": ["ab"]}, {}, extra=group)).out
    assert figure(text, "Unreliability") == "0.018019"
    assert "beta-factor" in text and re.search(r"0.01 .*Pumps\[a, b\]", text)


def test_samples_are_seeded(tmp_path):
    law = '<uniform-deviate><float value="0.1"/><float value="0.3"/></uniform-deviate>'
    words = (
        "analyze",
        fault_tree(tmp_path / "m.xml", {"top": ["a"]}, {"a": law}),
        "--samples",
        500,
    )
    spread = run(*words, "--json").system["uncertainty"]
    assert spread["mean"] == approx(0.2, abs=1e-3)
    assert spread["quantiles"] == approx({"0.05": 0.11, "0.5": 0.2, "0.95": 0.29}, abs=2e-3)
    assert run(*words, "--json").system["uncertainty"] == spread
    assert run(*words, "--seed", 7, "--json").system["uncertainty"]["mean"] != spread["mean"]
    assert "500 Latin hypercube samples, with seed 0" in run(*words).out
    assert "no probability is uncertain" in run(*words, "--p", "0.5").err


def test_networks(tmp_path):
    path = write(tmp_path / "links.csv", BRIDGE_LINKS)
    system = run("analyze", path, "--terminals", "A", "B", "--json").system
    assert (system["reliability"], system["minimal_cuts"]["count"]) == (approx(0.97848), 4)
    words = ("--terminals", "A", "B", "--failing", "nodes", "--p", "0.9", "--json")
    assert run("analyze", path, *words).system["reliability"] == approx(0.99)


def test_the_report_says_what_a_network_must_connect(tmp_path):
    path = write(tmp_path / "links.csv", BRIDGE_LINKS)
    assert "all its nodes are connected" in run("analyze", path).out
    assert "when A reaches B." in run("analyze", path, "--terminals", "A,B", "--directed").out
    assert run("analyze", "--json", "--terminals", "A", "B", path).system["terminals"] == ["A", "B"]


@pytest.mark.parametrize("engine", ["dd", "oxidd"])
def test_engines(engine):
    words = ("--expr", "(a & b) | (b & c) | (a & c)", "--p", "0.9", "--engine", engine, "--json")
    assert run("analyze", *words).system["reliability"] == approx(0.972)


@needs_data
def test_a_reactor_file_has_every_top_and_one_warning():
    with open(DATA / "pwr" / "expected.csv") as file:
        rows = [row for row in csv.DictReader(file) if row["file"].startswith("ISL")]
    ran = run("analyze", DATA / "pwr" / f"{rows[0]['file']}.xml", "--json", "--quiet")
    found = {system["name"]: system["unreliability"] for system in ran.json["systems"]}
    assert found == approx({row["top"]: float(row["unreliability"]) for row in rows}, rel=1e-9)
    assert re.fullmatch("bddrel: warning: .*event tree.*\n", ran.err)
