import re
import shlex

import pytest

from bddrel._cli import values
from tests.cli.support import fault_tree, plant, run, write

COMMANDS = ["analyze", "cuts", "paths", "check", "compare", "explain", "draw", "convert"]
COMMANDS += ["sequences"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "begin with a command"),
        ("analyse plant.xml", "did you mean 'analyze'"),
        ("plant.xml", "try bddrel analyze plant.xml"),
        ("analyze", "give a FILE"),
        ("analyze plant.xml --expr a", "either files or one --expr"),
        ("analyze plant.xml --jsn", "did you mean '--json'"),
        ("analyze missing.xml", "missing.xml: cannot read"),
        ("analyze .", "cannot read"),
        ("analyze broken.xml", "broken.xml, line 2"),
        ("analyze range.xml", "1.5"),
        ("analyze plant.xml --top lek", "did you mean 'leak'"),
        ("analyze plant.xml --terminals a b", "only for a network"),
        ("analyze plant.xml --p 1.5", "--p: 1.5 is outside [0, 1]"),
        ("analyze plant.xml --p 1.000000000000000000000000000000001", "outside [0, 1]"),
        ("analyze plant.xml --q -0.1", "outside [0, 1]"),
        ("analyze plant.xml --q nan", "not a probability"),
        ("analyze plant.xml --q 1/0", "not a probability"),
        ("analyze plant.xml --q 1e-400", "too near"),
        ("analyze plant.xml --q a=", "NAME=VALUE"),
        ("analyze plant.xml --q aa=0.1", "no component 'aa'; did you mean 'a'"),
        ("analyze plant.xml --q a=0.1,a=0.2", "twice for 'a'"),
        ("analyze plant.xml --p 0.9 --q 0.1", "not allowed with"),
        ("analyze plant.xml --data missing.csv", "missing.csv"),
        ("analyze plant.xml --only cut", "did you mean 'cuts'"),
        ("analyze plant.xml --time -1", "not a time"),
        ("analyze plant.xml --time 8,760", "ambiguous"),
        ("analyze plant.xml --time-limit 0", "positive"),
        ("analyze plant.xml --memory-limit lots", "not a size"),
        ("analyze plant.xml --engine cudd", "oxidd"),
        ("analyze ageing.dft", "give --time"),
        ("analyze plant.xml --seed 1", "--samples"),
        ("analyze plant.xml --html plant.xml", "also an input"),
        ("analyze plant.xml --html no/such.html", "no such folder"),
        ("analyze --expr 'a &'", "column"),
        ("analyze --expr a --top a", "--top is for files"),
        ("cuts --expr a --max-order 1.5", "whole number"),
        ("cuts --expr a --most-probable 1", "no probability"),
        ("compare plant.xml", "two systems"),
        ("convert plant.xml --top leak", "file to write"),
        ("convert plant.xml --top leak out.docx", ".json"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(tmp_path, monkeypatch, line, message):
    monkeypatch.chdir(tmp_path)
    plant(tmp_path)
    write(tmp_path / "broken.xml", "<opsa-mef>\n<a></b>")
    write(tmp_path / "ageing.dft", "toplevel a; a lambda=0.1;")
    fault_tree(tmp_path / "range.xml", {"top": ["a"]}, {"a": 1.5})
    ran = run(*shlex.split(line))
    assert (ran.status, ran.out) == (2, "")
    assert re.fullmatch("bddrel: error: .*\n", ran.err) and message in ran.err


def test_a_bug_gets_one_line_and_a_traceback_only_on_request(monkeypatch):
    monkeypatch.setattr("bddrel._cli.analyze.gather", lambda *_: 1 / 0)
    ran = run("analyze", "--expr", "a")
    assert ran.status == 2 and re.fullmatch("bddrel: internal error: ZeroDivision.*\n", ran.err)
    monkeypatch.setenv("BDDREL_TRACEBACK", "1")
    with pytest.raises(ZeroDivisionError):
        run("analyze", "--expr", "a")


@pytest.mark.parametrize("command", COMMANDS)
def test_help_is_short_and_has_an_example(command):
    ran = run(command, "--help")
    assert ran.status == 0 and len(ran.out.splitlines()) < 50
    assert f"examples:\n  bddrel {command} " in ran.out and command in run("--help").out


def test_sizes_and_durations():
    sizes = [*map(values.size, ["1000", "500M", "1.5g", "4GiB", "2 KB"])]
    assert sizes == [1000, 500 << 20, 3 << 29, 4 << 30, 2048]
    assert [*map(values.seconds, ["0.5", "30s", "5m", "2h"])] == [0.5, 30, 300, 7200]


@pytest.mark.parametrize("option", ["--html", "--xlsx"])
def test_a_report_never_takes_the_place_of_a_model(tmp_path, option):
    first, second = (fault_tree(tmp_path / f"{i}.xml", {i: ["a"]}, {"a": 0.1}) for i in "xy")
    before = first.read_bytes()
    ran = run("analyze", option, first, second)
    assert ran.status == 2 and option in ran.err and first.read_bytes() == before


def test_a_second_time_without_its_option_is_not_taken_for_a_file():
    ran = run("analyze", "--expr", "a", "--time", 24, 48)
    assert ran.status == 2 and "write --time 48" in ran.err
