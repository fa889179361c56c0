"""What the command gives, and says, where the diagram is not built."""

import math
import re

import numpy as np
import pytest

import bddrel as br
from bddrel._probability import compilation
from bddrel._probability.anytime import closing
from bddrel._report import listing
from bddrel._report.accuracy import enclosed_text
from tests.cli.support import plant, run, run_apart
from tests.probability.wide import STATES, N, chance, minimal_sets, no_diagram, tangled
from tests.report.test_documents import sheets
from tests.support import DATA, needs_data


def saved(folder, seed):
    system, works, q = tangled(seed)
    system.with_data(q=dict(enumerate(q))).save(path := folder / "wide.json")
    return path, ~works, q


@pytest.mark.parametrize("seed", [0, 3, 4, 6])
def test_figures_from_bounds_enclose_brute_force(tmp_path, seed):
    path, fails, q = saved(tmp_path, seed)
    with no_diagram():
        ran = run("analyze", path, "--tolerance", "0.05", "--json")
    system, total = ran.system, chance(fails, q)
    assert ran.status == 0 and set(system["abridged"]) == {"coherence", "cuts"}
    assert 0 < system["proved_error"] <= 0.05 and system["importance_proved_error"] <= 0.05
    rarer = min(total, 1 - total)
    assert abs(system["unreliability"] - total) <= system["proved_error"] * rarer
    for i in range(N):
        lower, upper = system["importance_intervals"][str(i)]["diagnostic"]
        assert (
            lower * (1 - 1e-12) <= chance(fails & ~STATES[:, i], q) / total <= upper * (1 + 1e-12)
        )
    best = sorted((math.prod(q[[*cut]]) for cut in minimal_sets(fails)), reverse=True)[:10]
    cuts = system["minimal_cuts"]
    assert [cut["probability"] for cut in cuts["most_probable"]] == pytest.approx(best)
    assert cuts["count"] is system["coherent"] is None
    assert system["monotone"] is (None if seed % 2 else True)


def test_every_kind_of_report_says_what_is_not_exact(tmp_path):
    path, fails, q = saved(tmp_path, 0)
    files = ("--html", tmp_path / "r.html", "--xlsx", tmp_path / "r.xlsx")
    with no_diagram():
        ran = run("analyze", path, "--tolerance", "0.05", "--what-if", "0=0.5", *files)
    assert ran.status == 0
    for text in (ran.out, (tmp_path / "r.html").read_text(encoding="utf-8")):
        assert "Exact probability" not in text and "This report lacks" in text
        for subject in ("it is", "both are", "each criticality is"):
            assert f"Not exact: {subject} proved to" in text
    shown = re.search(r"Unreliability +(\S+)", ran.out)[1]
    assert float(shown) == pytest.approx(chance(fails, q), rel=0.1)
    assert len(shown.partition("e")[0].strip("0.").replace(".", "")) <= 3
    book = sheets(tmp_path / "r.xlsx")
    assert book["Summary"][0]["Accuracy"].startswith("proved to")
    assert all(x["RAW, at least"] <= x["RAW"] <= x["RAW, at most"] for x in book["Importance"])


def test_a_small_model_is_exact_whatever_the_tolerance(tmp_path):
    system = run("analyze", plant(tmp_path), "--top", "leak", "--tolerance", "10%", "--json").system
    assert (system["unreliability"], system["proved_error"]) == (pytest.approx(0.154), 0)
    assert not {"abridged", "importance_intervals"} & set(system)


@pytest.fixture
def slow_diagram(monkeypatch):
    """Let a diagram need more than the usual effort, and then be built."""
    build = compilation.compile_formula

    def slowly(formula, when_slow):
        if when_slow:
            when_slow(compilation._USUAL_STEPS)
        return build(formula)

    with no_diagram():
        monkeypatch.setattr(compilation, "compile_formula", slowly)
        yield
        monkeypatch.undo()


def test_the_usual_effort_leaves_out_the_counts_and_says_how_to_get_them(tmp_path, slow_diagram):
    path, fails, _ = saved(tmp_path, 0)
    ran = run("analyze", path)
    assert ran.status == 0 and "add --time-limit 10m" in " ".join(ran.out.split())
    assert "Most probable cut sets" in ran.out and "Most important components" in ran.out
    for more in (("--time-limit", "10m", "--tolerance", "0.05"), ("--tolerance", "0")):
        system = run("analyze", path, *more, "--json").system
        assert system["minimal_cuts"]["count"] == len(minimal_sets(fails))
        assert system["proved_error"] == 0 and not {"abridged", "importance_intervals"} & {*system}
    assert "Not finished" not in run("check", path).out


def test_a_section_with_nothing_proved_is_unfinished(tmp_path, slow_diagram):
    ran = run("analyze", saved(tmp_path, 0)[0], "--only", "probability,fussell-vesely", "--json")
    assert ran.status == 3 and [*ran.system["unfinished"]] == ["fussell-vesely"]


@pytest.mark.parametrize(("stuck_at", "settles"), [(1e-3, True), (0.5, False)])
def test_bounds_that_stop_closing_serve_if_near(
    tmp_path, slow_diagram, monkeypatch, stuck_at, settles
):
    path, fails, q = saved(tmp_path, 0)
    total = chance(fails, q)

    def stuck(self, _, allowance=None):
        ends = total * np.array([1 - stuck_at / 4, 1 + stuck_at / 2])
        self.best.between([ends[0], 1 - ends[1]], [ends[1], 1 - ends[0]])
        if allowance is None:
            raise br.LimitError("the time ran out")
        allowance.charge(1 << 40, True)
        return type("Inexact", (), {"exact": None})

    monkeypatch.setattr(closing.Brackets, "improve", stuck)
    monkeypatch.setattr("bddrel._probability.elimination.Elimination.beats", lambda *_: False)
    monkeypatch.setattr("bddrel._report.sections.Inquiry.find_bounds", lambda _: None)
    ran = run("analyze", path, "--only", "probability", "--json")
    assert ran.status == (0 if settles else 3)
    if settles:
        assert 0 < abs(ran.system["unreliability"] / total - 1) <= ran.system["proved_error"] < 1e-3
    else:
        assert ran.system["unreliability"] is None and "usual effort" in ran.err


def test_the_first_ten_sets_are_kept_if_more_take_too_long(tmp_path, slow_diagram, monkeypatch):
    most_probable = listing.most_probable

    def only_ten(system, family, kind, count, time):
        if count > 10:
            raise br.LimitError("the time ran out")
        return most_probable(system, family, kind, count, time)

    monkeypatch.setattr(listing, "most_probable", only_ten)
    ran = run("analyze", saved(tmp_path, 0)[0], "--most-probable", 50, "--json")
    assert ran.status == 0 and len(ran.system["minimal_cuts"]["most_probable"]) == 10
    assert "only the 10 most probable cuts" in ran.json["warnings"][0]


def test_a_cut_off_keeps_the_likely_sets(tmp_path):
    model = plant(tmp_path), "--top", "leak"
    assert run("cuts", *model, "--cut-off", "0.07").out == "a\n"
    assert run("cuts", *model, "--cut-off", "6%").out == "a\nb c\n"
    assert run("paths", *model, "--cut-off", "0.7").out == "a b\n"
    system = run("analyze", *model, "--cut-off", "0.07", "--json").system
    assert (system["minimal_cuts"]["count"], system["minimal_cuts"]["cut_off"]) == (1, 0.07)
    assert system["unreliability"] == pytest.approx(0.154)
    assert "sets of probability 0.07 or more: 1" in run("analyze", *model, "--cut-off", "0.07").out


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("analyze --q 0.1 --tolerance 2", 2, "not a relative error"),
        ("analyze --q 0.1 --cut-off 2", 2, "outside [0, 1]"),
        ("analyze --cut-off 0.1", 2, "no probability for component"),
        ("cuts --cut-off 0.1", 2, "no probability for component"),
        ("analyze --tolerance 1e-3", 0, "--tolerance has no effect"),
        ("analyze --q 0.1 --cut-off 0.1 --only probability", 0, "--cut-off has no effect"),
    ],
)
def test_misuse_is_named(words, status, message):
    ran = run(*words.split(), "--expr", "a & b")
    assert ran.status == status and message in ran.err


def test_a_table_shows_an_interval_where_digits_are_not_proved():
    assert enclosed_text(0.123456, 0.123455, 0.123457) == "0.1235"
    assert enclosed_text(0.12, 0.11119, 0.12881) == "0.1111 to 0.1289"
    assert enclosed_text(math.inf, 2.0, math.inf) == "2 or more"


@needs_data
@pytest.mark.slow
def test_the_hardest_aralia_tree_needs_no_flags():
    ran = run_apart("analyze", DATA / "aralia" / "nus9601.xml", "--json")
    system = ran.system
    assert system["unreliability"] == pytest.approx(9.94453321e-6, rel=1e-9)  # a third party's
    assert ran.status == 0 and len(system["minimal_cuts"]["most_probable"]) == 10
    assert len(system["importance"]) == system["components"]


def test_sequences_say_how_far_they_are_proved(tmp_path):
    system, works, q = tangled(0)
    barrier = system.with_data(q=dict(enumerate(q)))
    br.event_tree("start", {"b": barrier}, {"loss": {"b": 0}}).save(path := tmp_path / "t.json")
    words = "sequences", path, "--tolerance", "0.05"
    with no_diagram():
        (tree,) = run(*words, "--json").json["event_trees"]
        assert "Probabilities are proved to" in run(*words).out
        assert "Not exact" in run(*words, "--csv").err
    error = tree["sequences"][0]["probability"] / chance(~works, q) - 1
    assert 0 < abs(error) <= tree["proved_error"] <= 0.05


def test_a_downtime_from_bounds_is_not_called_exact(tmp_path):
    system, works, q = tangled(0)
    laws = {i: br.Repairable(x, 1 - x) for i, x in enumerate(q)}
    system.with_data(lifetimes=laws).save(path := tmp_path / "wide.json")
    asked = "analyze", path, "--tolerance", "0.3", "--time", "0", "--only", "probability"
    with no_diagram():
        found, text = run(*asked, "--json").system, run(*asked).out
    error = abs(found["downtime_hours_per_year"] / (8760 * chance(~works, q)) - 1)
    assert 1e-6 < error <= found["proved_error"]
    assert "Exact" not in text and "Not exact: the downtime is" in text


def test_an_underflow_without_the_diagram_is_no_exact_zero(tmp_path):
    path = tmp_path / "wide.json"
    br.parse("(a | b) & (b | c) & (a | c)").with_data(q=1e-200).save(path)
    asked = "analyze", path, "--only", "probability", "--time-limit", "5"
    with no_diagram():
        tiny, never = run(*asked), run(*asked, "--q", "0")
    assert tiny.status == 3 and re.search(r"Unreliability +between 0 and \S+e-30", tiny.out)
    assert never.status == 0 and "Exact probability" in never.out
