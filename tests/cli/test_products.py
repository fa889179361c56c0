import os
import shutil
import subprocess
import xml.etree.ElementTree as ET

import pytest

import bddrel as br
from tests.cli.support import BRIDGE_LINKS, plant, run, run_apart, write
from tests.support import ROOT

BRIDGE = ROOT / "docs" / "examples" / "bridge.paths"


def test_explain_works_the_bridge():
    ran = run("explain", BRIDGE, "--p", "0.9")
    assert ran.status == 0 and "p₃ (p₁ ∐ p₂)" in ran.out and "0.97848" in ran.out
    assert "(1 − p₁)" in run("explain", BRIDGE, "--pivot", "1").out
    assert run("explain", BRIDGE, "--latex").out.startswith("\\begin{align*}")


def test_explain_refuses_partial_data():
    assert run("explain", BRIDGE, "--p", "1=0.9").status == 2


def test_explain_stays_legible_in_ascii():
    ran = run_apart("explain", BRIDGE, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert "p3 (p1 | p2)" in ran.out and "\\u" not in ran.out


def test_draw_prints_svg():
    ran = run("draw", "--expr", "Öl & (b | c)", "--p", "0.75")
    words = " ".join(ET.fromstring(ran.out).itertext())
    assert ran.out.isascii() and "Öl" in words and "0.75" in words


@pytest.mark.parametrize("flag", [(), ("-o",)])
def test_draw_saves_a_file(tmp_path, flag):
    assert run("draw", BRIDGE, "--kind", "cuts", *flag, tmp_path / "cuts.svg") == (0, "", "")
    assert "4 minimal cuts" in " ".join(ET.parse(tmp_path / "cuts.svg").getroot().itertext())


@pytest.mark.parametrize("name", ["out.json", "out.xml"])
def test_convert_keeps_structure_and_data(tmp_path, name):
    target = tmp_path / name
    assert run("convert", plant(tmp_path), target, "--top", "leak").status == 0
    assert br.load(target).unreliability() == pytest.approx(0.154)
    assert run("convert", "--expr", "a | b", "--q", "0.5", target).status == 0
    assert br.load(target).unreliability() == 0.25
    links = write(tmp_path / "links.csv", BRIDGE_LINKS)
    assert run("convert", links, "-o", target, "--terminals", "A", "B").status == 0
    assert br.load(target).reliability() == pytest.approx(0.97848)


def test_convert_never_picks_a_top_or_overwrites_its_input(tmp_path):
    path = plant(tmp_path)
    before = path.read_bytes()
    assert run("convert", path, tmp_path / "out.json").status == 2
    assert run("convert", path, path, "--top", "leak").status == 2
    assert [*tmp_path.iterdir()] == [path] and path.read_bytes() == before


@pytest.mark.parametrize("method", ["enumeration", "multiplication", "inclusion-exclusion"])
def test_explain_takes_a_method(method):
    text = run("explain", BRIDGE, "--p", "0.9", "--method", method).out
    assert "0.97848" in text and text != run("explain", BRIDGE, "--p", "0.9").out
    plain = run_apart(
        "explain", BRIDGE, "--method", method, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert "\\u" not in plain.out and "\\x" not in plain.out


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_the_latex_of_every_method_compiles(tmp_path):
    methods = ["factoring", "enumeration", "multiplication", "inclusion-exclusion"]
    texts = [run("explain", BRIDGE, "--p", "0.9", "--method", x, "--latex").out for x in methods]
    assert all("0.97848" in text for text in texts) and len({*texts}) == 4
    start = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
    (tmp_path / "all.tex").write_text("".join([start, *texts, r"\end{document}"]), "ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120, check=True)


def test_explain_prints_a_truth_table():
    words = ("explain", "--expr", "a & b", "--truth-table")
    assert run(*words).out.strip() == str(br.series("a", "b").truth_table())
    assert "not for --truth-table" in run(*words, "--latex").err
