"""Mission times, means over time, downtime, and options that are given twice."""

import contextlib
import io
import math
import re

import pytest
from pytest import approx

import bddrel as br
from bddrel._cli import main
from bddrel._report.means import sil_band
from tests.cli.support import fault_tree, plant, run, write

WEARS_OUT = '<exponential><float value="1e-4"/><system-mission-time/></exponential>'


def close(value):
    return approx(value, rel=1e-9, abs=0)


def saved(folder, system, law):
    system.with_data(lifetimes=law).save(folder / "model.json")
    return folder / "model.json"


@pytest.fixture
def pair(tmp_path):
    return write(tmp_path / "m.dft", "toplevel t; t and a b; a lambda=0.01; b lambda=0.02;")


def test_each_time_gets_its_own_results(pair):
    words = ("analyze", pair, "--time", 24, "--time", 48)
    found = {s["time"]: s["unreliability"] for s in run(*words, "--json").json["systems"]}
    assert found == close({t: math.expm1(-0.01 * t) * math.expm1(-0.02 * t) for t in (24, 48)})
    assert re.search(r"Summary.* 24 +2 +0.081341 .* 48 +2 +0.235251 ", run(*words).out, re.DOTALL)


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("24,48", ["--time 24 --time 48", "--time 24.48"]),
        ("8,760", ["--time 8.760", "--time 8760"]),
        ("1,2,3", ["--time 1 --time 2 --time 3"]),
    ],
)
def test_a_comma_in_a_time_names_its_readings(pair, text, readings):
    ran = run("analyze", pair, "--time", text)
    assert ran.status == 2 and [words for words in readings if words not in ran.err] == []


def test_a_time_may_have_a_unit(pair):
    ran = run("analyze", pair, "--time", "2 days")
    assert "0.235251" in ran.out and "converted from days to hours" in ran.out
    assert run("analyze", pair, "--time", "2 FIT").status == 2


@pytest.mark.parametrize(
    "words",
    [
        "analyze --data a.csv --data b.csv",
        "analyze --html a.html --html b.html",
        "analyze --engine auto --engine dd",
        "check --time-limit 1 --time-limit 2",
        "compare --format json --format cuts",
        "cuts --max-order 1 --max-order 2",
        "draw -o a.svg --output b.svg",
        "explain --method factoring --method enumeration",
        "paths --time 1 --time 2",
    ],
)
def test_no_repeated_option_is_dropped(words):
    ran = run(*words.split(), "--expr", "a")
    assert ran.status == 2 and re.search("given twice|takes one --time", ran.err)


def test_terminals_add_up(tmp_path):
    path = write(tmp_path / "links.csv", "from,to,p\nA,B,0.5\nB,C,0.5\nC,D,0.5\n")
    words = ("--terminals", "A", "B", "--terminals", "C", "--json")
    assert run("analyze", path, *words).system["reliability"] == 0.25


def test_an_option_without_effect_gets_a_warning(tmp_path):
    assert "no effect" in run("cuts", "--expr", "a", "--p", "0.5").err
    assert (
        "no effect"
        in run("analyze", plant(tmp_path), "--only", "probability", "--max-order", 1).err
    )


def test_a_default_time_is_stated_by_every_command(tmp_path):
    path = fault_tree(tmp_path / "m.xml", {"top": ["a"]}, {"a": WEARS_OUT})
    for words in ("cuts", "--table"), ("explain",):
        assert re.fullmatch(".*8,760 hours, by default; --time.*\n", run(*words, path).err)
    ran = run("analyze", path, "--json")
    assert ran.system["time_is_default"] is True and ran.err == ""


@pytest.mark.parametrize("words", [(), ("--time", "inf")])
def test_the_steady_state_gives_downtime(tmp_path, words):
    path = saved(tmp_path, br.parallel("a", "b"), br.Repairable(1e-3, 0.1))
    system = run("analyze", path, *words, "--json").system
    assert (system["time"], system["unreliability"]) == ("inf", close(1 / 101**2))
    assert system["downtime_hours_per_year"] == close(8760 / 101**2)
    text = run("analyze", path, *words).out
    assert "steady state" in text and "0.8587 hours (51.5 minutes) a year" in text


def test_the_steady_state_without_repair_gets_a_warning(pair):
    ran = run("analyze", pair, "--time", "inf", "--json")
    assert ran.system["unreliability"] == 1 and "never repaired" in ran.err
    assert "downtime_hours_per_year" not in ran.system


def test_the_mean_is_given_on_request(tmp_path):
    path = saved(tmp_path, br.component("a"), br.Exponential(0.01))
    assert "mean_unavailability" not in run("analyze", path, "--time", 100, "--json").system
    system = run("analyze", path, "--time", 100, "--mean", "--json").system
    assert system["mean_unavailability"] == close(math.exp(-1)) and "sil_band" not in system
    assert "give --time" in run("analyze", path, "--mean").err


def test_proof_tests_give_the_mean_peak_band_and_shares(tmp_path):
    path = saved(tmp_path, br.parallel("a", "b"), br.ProofTested(1e-5, 4380))
    system = run("analyze", path, "--time", 8760, "--json").system
    assert system["mean_unavailability"] == close(6.18895832552e-4)
    assert system["mean_failure_frequency"] == close(4.19296697457e-7)
    assert system["peak_unavailability"] == close(math.expm1(-0.0438) ** 2)
    assert (system["peak_time"], system["sil_band"]) == (4380, 3)
    assert system["mean_shares"] == close({"a": 1, "b": 1})
    text = run("analyze", path, "--time", 8760).out
    assert re.search(
        r"PFDavg +0.000618896\n +SIL band +SIL 3 .*certifies\s+nothing", text, re.DOTALL
    )
    assert "one instant, and not the mean" in text
    forever = run("analyze", path, "--time", "inf", "--json").system
    assert forever["mean_unavailability"] == close(6.18895832552e-4)
    assert forever["unreliability"] is None


@pytest.mark.parametrize(
    ("mean", "level"), [(0.5, 0), (0.1, 0), (0.099, 1), (1e-3, 2), (9.9e-4, 3), (1e-5, 4), (0, 4)]
)
def test_a_boundary_belongs_to_the_worse_band(mean, level):
    assert sil_band(mean) == level


def test_output_redirected_under_a_code_page_keeps_every_name(tmp_path):
    path = tmp_path / "listed.cuts"
    with open(path, "w", encoding="cp1252") as file, contextlib.redirect_stdout(file):
        assert main(["cuts", "--expr", "泵 & Öl"]) == 0
    assert set(br.load(path).components) == {"泵", "Öl"}


def test_a_terminal_keeps_its_own_encoding():
    class Terminal(io.TextIOWrapper):
        def isatty(self):
            return True

    with contextlib.redirect_stdout(Terminal(io.BytesIO(), "cp1252")) as terminal:
        main(["cuts", "--expr", "Öl"])
    assert terminal.buffer.getvalue().strip() == b"\xd6l"
