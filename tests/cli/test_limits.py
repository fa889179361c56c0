import pytest

from bddrel._base.errors import LimitError
from tests.cli.support import fault_tree, plant, run, run_apart, tangle
from tests.support import DATA, needs_data


@pytest.fixture
def hard(tmp_path):
    cuts, names = tangle()
    tops = {"hard": cuts, "easy": ["yz"]}
    return fault_tree(tmp_path / "hard.xml", tops, dict.fromkeys(names, 0.001))


def test_a_time_limit_gives_bounds_beside_the_tops_that_finished(hard):
    ran = run_apart("analyze", hard, "--time-limit", 4, "--json")
    stopped, easy = ran.json["systems"]
    assert ran.status == 3 and "limit reached for 1 of 2 tops" in ran.err.splitlines()[-1]
    assert easy["unreliability"] == pytest.approx(1e-6) and "bounds" not in easy
    assert stopped["reliability"] is stopped["unreliability"] is stopped["minimal_cuts"] is None
    assert set(stopped["unfinished"]) == {"probability", "coherence", "importance", "cuts"}
    # The cuts add up to 2.2e-6, and overlap by less than 1% of that.
    least, most = stopped["bounds"]["unreliability"]
    assert 0 <= least <= 2.2e-6 and 2.17e-6 <= most <= 1


def test_a_limit_in_one_section_leaves_the_others(tmp_path, monkeypatch):
    def too_large(*_, **__):
        raise LimitError("the table is too large")

    monkeypatch.setattr("bddrel.System.importance", too_large)
    ran = run("analyze", plant(tmp_path), "--top", "leak")
    assert ran.status == 3 and "0.154" in ran.out and "Minimal cut sets: 2" in ran.out
    assert "Not finished\n  importance: the table is too large" in ran.out


@pytest.mark.parametrize("command", ["check", "paths"])
def test_other_commands_stop_too(hard, command):
    ran = run(command, hard, "--top", "hard", "--time-limit", 0.5, "--quiet")
    assert ran.status == 3 and "time limit of 0.5 s" in ran.err and "method=" not in ran.err


@needs_data
@pytest.mark.slow
def test_the_hardest_aralia_tree_gets_bounds_and_low_order_cuts():
    ran = run_apart("analyze", DATA / "aralia" / "nus9601.xml", "--time-limit", 8, "--json")
    least, most = ran.system["bounds"]["unreliability"]
    # An interval that was proved independently; the exact value lies in both.
    assert ran.status == 3 and least <= 1.2126e-5 and 9.93934e-6 <= most < 1
    assert ran.system["low_order_cuts"]["max_order"] >= 2


@needs_data
@pytest.mark.slow
def test_the_hardest_aralia_tree_is_solved_in_little_memory():
    ran = run_apart("analyze", DATA / "aralia" / "nus9601.xml", "--memory-limit", "500M", "--json")
    assert ran.system["unreliability"] == pytest.approx(9.94453321e-6, rel=1e-9)  # a third party's
    assert ran.status == 3 and ran.system["low_order_cuts"]["max_order"] >= 2
