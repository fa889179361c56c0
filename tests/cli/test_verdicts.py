import bddrel as br
from tests.cli.support import BRIDGE_LINKS, plant, run, write


def test_check_says_yes_or_no_with_evidence():
    assert run("check", "--expr", "a & (b | c)").status == 0
    ran = run("check", "--expr", "a | (a & b)")
    assert ran.status == 1 and "irrelevant: b." in ran.out
    ran = run("check", "--expr", "a & ~b")
    assert ran.status == 1 and "only a works, and repairing b then makes it fail" in ran.out


def test_the_witness_in_json_is_real():
    formula = "(a & b) | (~a & c)"
    found = run("check", "--expr", formula, "--json").system
    assert (found["monotone"], found["coherent"], found["irrelevant"]) == (False, False, [])
    assert found["witness"] == {"working": ["c"], "repaired": ["a"]}


def test_check_covers_every_top(tmp_path):
    ran = run("check", plant(tmp_path))
    assert ran.status == 0
    assert [line.split(":")[0] for line in ran.out.splitlines()] == ["leak", "fire"]


def test_compare_ignores_how_a_system_is_written(tmp_path):
    paths = write(tmp_path / "a.paths", "a b\na c\n")
    cuts = write(tmp_path / "b.cuts", "a\nb c\n")
    assert run("compare", paths, cuts).status == 0
    ran = run("compare", plant(tmp_path), "--top", "leak", "--expr", "a & (b | c)", "--json")
    assert (ran.status, ran.json) == (0, {"equivalent": True})


def test_compare_gives_a_state_on_which_they_differ():
    formulas = "a & (b | c)", "a & (b | d)"
    ran = run("compare", "--expr", formulas[0], "--expr", formulas[1], "--json")
    working = set(ran.json["working"])
    works = [s.works(working & set(s.components)) for s in map(br.parse, formulas)]
    assert ran.status == 1 and ran.json["works"] == works and works[0] != works[1]
    assert working | set(ran.json["failed"]) == set("abcd")


def test_compare_in_words():
    assert run("compare", "--expr", "a", "--expr", "a & b") == (
        1,
        "Not equivalent. When only a works:\n  a works\n  a & b fails\nOnly in a & b: b\n",
        "",
    )


def test_a_difference_with_nothing_working_is_still_a_difference():
    ran = run("compare", "--expr", "a | ~a", "--expr", "a")
    assert ran.status == 1 and "every component has failed" in ran.out


def test_two_tops_of_one_file(tmp_path):
    path = plant(tmp_path)
    assert run("compare", path, path, "--top", "leak", "--top", "fire").status == 1
    assert run("compare", path, path, "--top", "leak").status == 0
    assert run("compare", path, path).status == 2


def test_a_network_against_a_file_of_another_kind(tmp_path):
    links, saved = write(tmp_path / "links.csv", BRIDGE_LINKS), tmp_path / "saved.json"
    run("convert", links, saved, "--terminals", "A", "B")
    assert run("compare", links, saved, "--terminals", "A", "B").status == 0
    assert run("compare", saved, links, "--terminals", "A", "u").status == 1
    assert run("compare", saved, saved, "--terminals", "A", "u").status == 2
