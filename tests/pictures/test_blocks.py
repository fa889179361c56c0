"""Block diagrams, read back as circuits."""

import pytest
from hypothesis import given, settings

import bddrel as br
from tests.pictures.reading import assert_tidy, conducts, hints, texts
from tests.support import BRIDGE_PATHS, cases, subsets

SEVEN = [{1, 2, 3}, {1, 2, 4}, {5, 6}, {5, 7}]


@pytest.mark.parametrize("kind", ["paths", "cuts"])
@settings(max_examples=15)
@given(case=cases(most=4, monotone=True))
def test_the_drawing_conducts_when_the_system_works(kind, case):
    picture = case.system.draw(kind)
    assert_tidy(picture)
    assert {s for s in subsets(case.names) if conducts(picture, s)} == case.working


@pytest.mark.parametrize("paths", [SEVEN, BRIDGE_PATHS])
def test_blocks_conduct_when_the_system_works(paths):
    picture = br.from_paths(paths).draw("blocks")
    assert_tidy(picture)
    for state in subsets(set().union(*paths)):
        assert conducts(picture, set(map(str, state))) == any(path <= state for path in paths)


def test_series_parallel_structure_is_found_from_the_paths():
    picture = br.from_paths(SEVEN).draw()
    assert (hints(picture), picture.notes) == (list("1234567"), ())
    assert "not series-parallel" in br.from_paths([{1, 2}, {2, 3}, {3, 4}]).draw().notes[0]


def test_votes_are_shown_and_the_users_order_is_kept():
    vote = br.from_paths([{"a", "b"}, {"a", "c"}, {"b", "c"}])
    picture = br.series("z", vote, "y").draw("blocks", q=0.25)
    assert hints(picture) == list("zabcy")
    assert {"2/3", "p = 0.75"} <= set(texts(picture))


def test_a_long_series_runs_on_in_rows():
    picture = br.series(range(40)).draw("blocks")
    names = set(map(str, range(40)))
    assert_tidy(picture)
    assert conducts(picture, names)
    assert not any(conducts(picture, names - {name}) for name in ("0", "20", "39"))


@pytest.mark.parametrize("kind", ["blocks", "paths", "cuts"])
def test_large_systems_are_folded_and_say_so(kind):
    picture = br.series([br.parallel(i, -i) for i in range(1, 200)]).draw(kind, limit=20)
    assert 0 < len(hints(picture)) <= 20
    assert any("Folded" in line for line in texts(picture))
    assert_tidy(picture)


def test_depth_folds_modules_and_deep_nesting_is_safe():
    assert "series, 4 components" in texts(br.from_paths(SEVEN).draw("blocks", depth=1))
    system = br.component(0)
    for name in range(1, 1500):
        system = system & br.component(name) if name % 2 else system | br.component(name)
    assert "Folded" in system.draw("blocks").notes[0]


@pytest.mark.parametrize("kind", ["blocks", "paths", "cuts"])
def test_constants_irrelevance_and_refusal(kind):
    assert "always works" in texts(br.parse("a | ~a").draw(kind))
    assert "never works" in texts(br.parallel().draw(kind))
    assert "Not shown: 1 irrelevant component." in br.parse("a | a & b").draw(kind).notes
    with pytest.raises(br.ModelError, match="only a monotone system"):
        br.parse("a ^ b").draw(kind)


def test_a_framed_path_is_in_the_order_of_the_components():
    paths = ["17", "126", "456", "1356", "2346"]
    picture = br.from_paths([set(map(int, path)) for path in paths]).draw()
    assert hints(picture) == list("".join(paths))
