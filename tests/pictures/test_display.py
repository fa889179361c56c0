"""Saving pictures, odd names, missing programs, and how a system shows itself."""

import pickle
import shutil

import pytest

import bddrel as br
from tests.pictures.reading import assert_tidy, hints, needs_graphviz

ODD_NAMES = ["<script>", 'a "b" & c\\', "$x$", "泵", "x" * 300, ("u", 1), "]; digraph"]
PAIR = br.parallel("a", "b")


@pytest.mark.parametrize(
    "kind",
    ["blocks", "paths", "cuts", *(pytest.param(k, marks=needs_graphviz) for k in ("bdd", "tree"))],
)
def test_any_name_stays_text(kind):
    picture = br.series(*ODD_NAMES, "nul\0", "").draw(kind)
    assert set(hints(picture)) >= {*map(str, ODD_NAMES), r"nul\x00"}
    assert "<script" not in picture.svg
    assert_tidy(picture)


@pytest.mark.parametrize("converter", ["rsvg-convert", "matplotlib"])
@pytest.mark.parametrize(
    ("suffix", "start"), [("SVG", b"<svg"), ("png", b"\x89PNG"), ("pdf", b"%PDF")]
)
def test_saving(tmp_path, monkeypatch, converter, suffix, start):
    if converter == "matplotlib":
        monkeypatch.setenv("PATH", str(tmp_path))
    elif not shutil.which(converter):
        pytest.skip("rsvg-convert is not installed")
    pickle.loads(pickle.dumps(PAIR.draw())).save(tmp_path / f"pair.{suffix}")
    assert (tmp_path / f"pair.{suffix}").read_bytes().startswith(start)


def test_missing_programs_are_named(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr("bddrel._pictures.picture.find_spec", lambda name: None)
    with pytest.raises(br.BddrelError, match=r"needs Graphviz.*apt install graphviz"):
        PAIR.draw("bdd")
    with pytest.raises(br.BddrelError, match=r"bddrel\[plot\].*rsvg-convert"):
        PAIR.draw("blocks").save(tmp_path / "pair.png")
    assert not list(tmp_path.iterdir())


def test_bad_arguments(tmp_path):
    with pytest.raises(br.ModelError, match="did you mean 'blocks'"):
        PAIR.draw("block")
    with pytest.raises(br.ModelError, match="depth must"):
        PAIR.draw(depth=0)
    with pytest.raises(br.LimitError, match="at most 2,000"):
        PAIR.draw(limit=10**6)
    with pytest.raises(br.ModelError, match="not a batch"):
        PAIR.draw(p=[[0.5], [0.6]])
    with pytest.raises(br.ModelError, match=r"\.svg, \.png or \.pdf"):
        PAIR.draw().save(tmp_path / "pair.jpg")


@pytest.mark.parametrize("formula", ["a & (b | ~c)", "atleast(2, a, b & c, d) ^ ~(e | 'f g')"])
def test_a_short_system_shows_its_formula_without_compiling(formula):
    system = br.parse(formula)
    assert repr(system) == f"<System of {len(system.components)} components: {formula}>"
    assert system._structure.if_compiled is None


def test_large_and_deep_systems_show_briefly():
    system = br.component(0)
    for name in range(1, 15_000):
        system = system & br.component(name)
        if name == 3000:
            assert repr(system) == "<System of 3,001 components: 3,000 gates>"
    assert repr(system) == "<System of more than 25,000 parts and gates>"


def test_html_is_escaped_and_display_never_raises():
    assert "<script" not in br.series("<script>", "b")._repr_html_()
    assert "different data" in repr(PAIR.with_data(p=0.5) & PAIR.with_data(p=0.6))
