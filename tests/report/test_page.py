import hashlib
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import pytest

import bddrel as br
from tests.cli.support import fault_tree, plant, run

TAG = '<img src=x onerror="document.title=1">'
LABEL = "</td><script>document.title=2</script> & so on"
CHROMIUM = shutil.which("chromium")


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(source)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs

    def handle_data(self, data):
        self.text += f"{data} "


def page_of(folder, *words):
    ran = run("analyze", *words, "--html", folder / "report.html", "--quiet")
    assert ran.status == 0, ran.err
    return Page((folder / "report.html").read_text(encoding="utf-8"))


def marked_up(folder):
    formula = f"'{TAG}' & ('<b>' | c)"
    return page_of(folder, "--expr", formula, "--p", "0.9")


def test_the_page_has_results_labels_checksum_and_version(tmp_path):
    path = plant(tmp_path)
    page = page_of(tmp_path, path, "--q", "d=0.5")
    checksum = hashlib.sha256(path.read_bytes()).hexdigest()
    wanted = [checksum, f"bddrel {br.__version__}", "--q d=0.5", "Water escapes", "a: Seal"]
    wanted += ["0.846", "0.154", "Coherent", "Minimal cut sets: 2", "Birnbaum", "Summary"]
    assert [text for text in wanted if text not in page.text] == []
    assert page.attributes.count(("class", "diagram")) == 2
    assert page.attributes.count(("class", "chart")) >= 4


def test_the_page_refers_to_nothing_outside_itself(tmp_path):
    page = page_of(tmp_path, plant(tmp_path))
    links = {value for key, value in page.attributes if key in ("src", "href", "xlink:href")}
    assert links == {f"#{value}" for key, value in page.attributes if key == "id"}
    assert not {"script", "link", "img"} & {*page.tags}
    assert not re.search(r"url\(|@import", page.text)


def test_names_and_labels_stay_text(tmp_path):
    page = marked_up(tmp_path)
    assert TAG in page.text and "img" not in page.tags
    path = fault_tree(tmp_path / "m.xml", {"top": ["ab"]}, {"a": 0.1, "b": 0.2}, {"a": LABEL})
    page = page_of(tmp_path, path)
    assert LABEL in page.text and "script" not in page.tags


def test_without_graphviz_the_diagram_is_one_that_needs_none(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "Block diagram" in page_of(tmp_path, plant(tmp_path)).text
    assert "Graphviz" in page_of(tmp_path, "--expr", "a ^ b", "--p", "0.5").text


@pytest.mark.parametrize("words", ["a&b", "a&~a --p 1", "a|~a --q 0", "a|b --q 1e-200"])
def test_charts_of_extreme_systems_have_finite_coordinates(tmp_path, words):
    page = page_of(tmp_path, "--expr", *words.split())
    assert "svg" in page.tags
    assert not [value for _, value in page.attributes if re.search(r"\b(nan|inf)\b", value)]


def test_a_model_that_ages_gets_a_curve_over_time(tmp_path):
    law = '<exponential><float value="1e-4"/><system-mission-time/></exponential>'
    path = fault_tree(tmp_path / "m.xml", {"top": ["a"]}, {"a": law})
    assert "Unreliability over time" in page_of(tmp_path, path, "--time", 100).text


def browse(folder, action):
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking "
    flags += "disable-component-update disable-sync no-pdf-header-footer"
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags += " no-sandbox"
    command = [CHROMIUM, *(f"--{flag}" for flag in flags.split()), action]
    command += [f"--user-data-dir={folder / 'profile'}", (folder / "report.html").as_uri()]
    return output_of(*command)


def output_of(*command):
    settings = {"capture_output": True, "encoding": "utf-8", "timeout": 120}
    return subprocess.run(command, check=True, **settings).stdout


@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")
def test_a_real_browser_shows_a_name_like_a_tag_as_text(tmp_path):
    written = marked_up(tmp_path)
    shown = Page(browse(tmp_path, "--dump-dom"))
    assert shown.tags == written.tags and "img" not in shown.tags
    assert TAG in shown.text and "Reliability report: top" in shown.text


@pytest.mark.skipif(
    not (CHROMIUM and shutil.which("pdftotext")), reason="Chromium or Poppler is not installed"
)
def test_a_printed_report_has_every_input_within_the_margins_of_a4(tmp_path):
    names = [f"e{i}" for i in range(150)]
    cuts = [names[i : i + 10] for i in range(0, 150, 10)]
    labels = {"top": "No water " + "x" * 150}
    page_of(
        tmp_path, fault_tree(tmp_path / "m.xml", {"top": cuts}, dict.fromkeys(names, 0.5), labels)
    )
    browse(tmp_path, f"--print-to-pdf={tmp_path / 'r.pdf'}")
    pages = output_of("pdftotext", "-bbox", tmp_path / "r.pdf", "-").split("<page ")[1:]
    words = []
    for page in pages:
        size = [*map(float, re.match(r'width="(\S+)" height="(\S+)"', page).groups())]
        assert sorted(size) == pytest.approx([595, 842], abs=1)
        placed = re.findall(r'xMax="(\S+)" yMax="\S+">(.*)</word>', page)
        assert max(float(right) for right, _ in placed) < size[0] - 40  # points
        words += [word for _, word in placed]
    assert {*names} <= {*words[words.index("Inputs") :]} and "Signatures" in words
