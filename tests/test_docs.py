"""Every example in the README and the manual runs, and prints what it says."""

import doctest
import re
import shlex
import shutil

import pytest

from bddrel._cli import main
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch, capsys):
    if page.name in ("pictures.md", "own-tree.md") and not shutil.which("dot"):
        pytest.skip("Graphviz is not installed")
    shutil.copytree(ROOT / "docs/examples", tmp_path / "docs/examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    names = {}
    for language, text in blocks(page):
        assert language != "python", "write Python examples as pycon, so that they run"
        if language == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            failures = []
            doctest.DocTestRunner(optionflags=FLAGS).run(
                test, out=failures.append, clear_globs=False
            )
            assert not failures, "".join(failures)
            names = test.globs
        for example in re.split(r"^\$ ", text, flags=re.M)[1:] if language == "console" else ():
            command, _, expected = example.partition("\n")
            program, *arguments = shlex.split(command)
            assert program == "bddrel"
            capsys.readouterr()
            status = main(arguments)
            printed = capsys.readouterr()
            assert status in (0, 1), printed.err
            assert doctest.OutputChecker().check_output(expected, printed.out, FLAGS), printed.out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_heading(page):
    broken = []
    for target, anchor in re.findall(r"\]\(([\w./-]*)#([^)]+)\)", page.read_text(encoding="utf-8")):
        text = (page.parent / (target or page.name)).read_text(encoding="utf-8")
        headings = re.findall(r"^#+ (.*)", text.lower(), re.M)
        if anchor not in (re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings):
            broken.append(f"{target}#{anchor}")
    assert broken == []
