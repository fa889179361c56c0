import csv
import io

import pytest
from pytest import approx

import bddrel as br
from bddrel._cli import main
from tests.cli.support import plant, run, start, write

PAIRS = " | ".join(f"(a{i} & b{i})" for i in range(40))  # 2**40 cut sets


def test_one_set_a_line_smallest_first():
    assert run("cuts", "--expr", "(x10 | x2) & a") == (0, "a\nx2 x10\n", "")
    assert sorted(run("paths", "--expr", "a & (b | c)").out.splitlines()) == ["a b", "a c"]
    assert run("cuts", "--expr", "a & (b | c)", "--max-order", 1).out == "a\n"


def test_the_empty_set_differs_from_no_sets():
    assert (run("cuts", "--expr", "a & ~a").out, run("cuts", "--expr", "a | ~a").out) == (
        "{}\n",
        "",
    )
    assert run("cuts", "--expr", "a & ~a", "--json").json == [[]]
    assert run("cuts", "--expr", "a | ~a", "--json").json == []


def test_most_probable_in_each_form(tmp_path):
    words = ("cuts", plant(tmp_path), "--top", "leak", "--q", "a=0.01", "--most-probable")
    assert run(*words, 1).out.split() == ["0.06", "b", "c"]
    assert run(*words, 5, "--csv").out == "0.06,b,c\n0.01,a\n"
    assert run(*words, 5, "--max-order", 1, "--json").json == [
        {"components": ["a"], "probability": approx(0.01)}
    ]


def test_several_tops_need_a_choice(tmp_path):
    ran = run("cuts", plant(tmp_path))
    assert (ran.status, ran.out) == (2, "") and "--top: 'leak', 'fire'" in ran.err


@pytest.mark.parametrize("kind", ["cuts", "paths"])
def test_a_listing_loads_as_the_same_system(tmp_path, kind):
    formula = r"""("main valve" | 1 | "1") & ("#x" | "a,b" | "a&b" | 'q"\\') & Öl & "cuts" """
    path = write(tmp_path / f"listed.{kind}", run(kind, "--expr", formula).out)
    assert br.load(path).equivalent(br.parse(formula))


def test_csv_cells_are_never_formulas():
    ran = run("cuts", "--expr", '"=1+1" | "@x" | "-a" | "+b" | "c, d"', "--csv")
    (row,) = csv.reader(io.StringIO(ran.out))
    assert set(row) == {"'=1+1", "'@x", "'-a", "'+b", "c, d"}


def test_an_endless_listing_streams_and_ends_quietly_when_its_reader_leaves():
    with start("cuts", "--expr", PAIRS, "--quiet") as process:
        assert len(process.stdout.readline().split()) == 40
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 0)


def test_a_limit_ends_a_listing_on_a_whole_line():
    ran = run("cuts", "--expr", PAIRS, "--time-limit", 0.5, "--quiet")
    assert ran.status == 3 and "time limit" in ran.err
    assert all(len(line.split()) == 40 for line in ran.out.splitlines())


def test_names_that_look_like_labels_survive_a_listing(tmp_path, capsys):
    assert main(["cuts", "--expr", '"0.5" | "a:"']) == 0
    (tmp_path / "odd.cuts").write_text(capsys.readouterr().out)
    assert br.load(tmp_path / "odd.cuts").equivalent(br.parallel("0.5", "a:"))


def test_a_table_has_a_header_and_probabilities(tmp_path):
    words = ("cuts", plant(tmp_path), "--top", "leak", "--table")
    assert run(*words).out == 'order,probability,components\n1,0.1,a\n2,0.06,"b, c"\n'
    assert run(*words, "--q", "a=0", "--most-probable", 1).out.endswith('s\n2,0.06,"b, c"\n')
    assert run("paths", "--expr", "'=a'", "--table").out == "order,components\n1,'=a\n"
    assert run("cuts", "--expr", "a | ~a", "--table").out == "order,components\n"
