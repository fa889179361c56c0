"""Reports that stand alone, from the command and from Python."""

import hashlib
import json
import math
import re
import shutil
import subprocess
from fractions import Fraction

import openpyxl
import pytest
from pytest import approx

import bddrel as br
from tests.cli.support import BRIDGE_LINKS, fault_tree, plant, run, write

FIT = '<exponential><parameter name="rate"/><system-mission-time/></exponential>'
EXTRA = """<model-data><define-parameter name="rate" unit="fit"><float value="200"/>
    </define-parameter></model-data>"""


def close(value):
    return approx(value, rel=1e-12, abs=0)


def sheets(path):
    found = {}
    for sheet in openpyxl.load_workbook(path):
        header, *rows = sheet.values
        found[sheet.title] = [dict(zip(header, row, strict=True)) for row in rows]
    return found


def words_of(path):
    if path.suffix != ".xlsx":
        return " ".join(path.read_text(encoding="utf-8").split())
    rows = (row for sheet in openpyxl.load_workbook(path) for row in sheet.values)
    return " ".join(str(cell) for row in rows for cell in row)


def ageing(folder):
    path = fault_tree(folder / "m.xml", {"top": ["a"]}, {"a": FIT}, {"a": "Pömp"}, EXTRA)
    path.write_bytes(path.read_text(encoding="utf-8").encode("cp1252"))
    return path


def facts_of(model):
    checksum = hashlib.sha256(model.read_bytes()).hexdigest()
    return [checksum, br.__version__, " UTC", "8760", "default", "Windows-1252", "FIT", "2e-07"]


@pytest.mark.parametrize("kind", ["html", "xlsx"])
def test_the_commands_files_stand_alone(tmp_path, kind):
    model, path = ageing(tmp_path), tmp_path / f"report.{kind}"
    assert run("analyze", model, f"--{kind}", path).status == 0
    text = words_of(path)
    assert [fact for fact in facts_of(model) if fact not in text] == []


@pytest.mark.parametrize("kind", ["html", "xlsx", "json", "txt"])
def test_a_report_from_python_knows_how_its_model_was_read(tmp_path, kind):
    model, path = ageing(tmp_path), tmp_path / f"report.{kind}"
    with pytest.warns(UserWarning, match="Windows-1252"):
        system = br.load(model)
    system.report(path)
    text = words_of(path)
    assert [fact for fact in facts_of(model) if fact not in text] == []


def test_a_workbook_holds_numbers_with_all_their_digits(tmp_path):
    run("analyze", plant(tmp_path), "--q", "a=1/3", "--xlsx", tmp_path / "r.xlsx")
    found = sheets(tmp_path / "r.xlsx")
    failures = {row["Top"]: row["Unreliability"] for row in found["Summary"]}
    assert failures == close({"leak": 1 - 2 / 3 * 0.94, "fire": 0.12})
    cuts = {row["Components"]: row["Probability"] for row in found["Cut sets"]}
    assert cuts == close({"a": 1 / 3, "b, c": 0.06, "c, d": 0.12})
    assert found["Importance"][0]["Birnbaum"] == close(0.94)
    inputs = [(row["Component"], row["q"]) for row in found["Inputs"]]
    assert inputs == [("a", 1 / 3), ("b", 0.2), ("c", 0.3), ("d", 0.4)]


def test_a_workbook_keeps_text_as_text_and_tiny_numbers_off_zero(tmp_path):
    with pytest.warns(UserWarning, match="1e-308"):
        br.parallel("=1+1", "b").report(tmp_path / "r.xlsx", q=1e-200)
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}
    assert sheets(tmp_path / "r.xlsx")["Summary"][0]["Unreliability"] == "1e-400"


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_opens_a_workbook(tmp_path):
    br.parallel("a", "b").report(tmp_path / "r.xlsx", q=0.5)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "csv", "r.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    assert "top,2,0.75,0.25" in (tmp_path / "r.csv").read_text()


def test_python_writes_what_the_command_prints(tmp_path):
    br.load(plant(tmp_path), top="leak").report(tmp_path / "r.json", q={"a": Fraction(1, 2)})
    written = json.loads((tmp_path / "r.json").read_text())
    printed = run("analyze", plant(tmp_path), "--top", "leak", "--q", "a=0.5", "--json").json
    assert written["systems"] == printed["systems"] and "date" not in printed
    assert written["systems"][0]["unreliability"] == close(0.53)


def test_inputs_have_each_time_and_each_group(tmp_path):
    system = br.parallel("a", "b").with_common_cause(["a", "b"], beta=0.1)
    system.with_data(lifetimes=br.Exponential(0.01)).report(tmp_path / "r.json", t=[10, 20])
    inputs = {row["name"]: row for row in json.loads((tmp_path / "r.json").read_text())["inputs"]}
    totals = [-math.expm1(-0.1), -math.expm1(-0.2)]
    assert inputs["a"]["q"] == close(totals) and "0.01" in inputs["a"]["parameters"]
    assert inputs["CCF[a, b]"]["q"] == close([total / 10 for total in totals])
    assert inputs["group-1"]["parameters"] == "members a, b; factors 0.1"


def test_an_uncertain_law_is_written_out(tmp_path):
    law = '<uniform-deviate><float value="0.1"/><float value="0.3"/></uniform-deviate>'
    path = fault_tree(tmp_path / "m.xml", {"top": ["a"]}, {"a": law})
    text = run("analyze", path, "--only", "inputs").out
    assert re.search(r"a +0.2 +expression +uniform-deviate\(0.1, 0.3\)", text)


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("r.pdf", {"q": 0.1}, ".html, .xlsx, .json or .txt"),
        ("r.txt", {"q": {"a": 0.1}}, "no probability for component 'b'"),
        ("r.txt", {"q": [[0.1, 0.2], [0.3, 0.4]]}, "not a batch"),
        ("r.txt", {"q": 0.1, "t": -1}, "0 or more"),
        ("no/r.txt", {"q": 0.1}, "cannot write"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, name, data, message):
    with pytest.raises(br.ModelError, match=message):
        br.series("a", "b").report(tmp_path / name, **data)
    assert not [*tmp_path.iterdir()]


def test_a_limit_is_raised_after_the_rest_is_written(tmp_path, monkeypatch):
    def too_large(*_, **__):
        raise br.LimitError("the table is too large")

    monkeypatch.setattr("bddrel.System.importance", too_large)
    with pytest.raises(br.LimitError, match="was written, but lacks importance"):
        br.parallel("a", "b").report(tmp_path / "r.txt", q=0.5)
    assert re.search("0.25.*Not finished importance", words_of(tmp_path / "r.txt"))


def test_a_network_has_its_weakest_link_named(tmp_path):
    path = write(tmp_path / "links.csv", BRIDGE_LINKS + "B,C,0.99\n")
    words = ("analyze", path, "--terminals", "A")
    # With (B, C) perfect, the bridge alone is left.
    share = 1 - 0.02152 / (1 - 0.97848 * 0.99)
    assert re.search(rf"\(B, C\) +0.01 +0.9785 +{share:.4}", run(*words, "C").out)
    weakest = run(*words, "B", "--json").system["weakest_links"]
    assert len(weakest) == 4 and "(u, v)" not in weakest
    assert "The weakest link is (B, C)." in run(*words, "C", "--p", "(B,C)=0.5").out
