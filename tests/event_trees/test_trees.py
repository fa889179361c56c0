"""Event trees written in Python."""

import pickle
import warnings
import xml.etree.ElementTree as ET
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import bddrel as br
from tests.event_trees.support import NAMES, built, chance, complete_trees, fire, takes

WORKED = {"safe": 0.504, "evacuated": 0.216, "damage": 0.126, "loss": 0.154}
TENTHS = st.sampled_from([Fraction(n, 10) for n in (0, 1, 3, 8, 10)])


def close(expected):
    return pytest.approx(expected, rel=1e-12, abs=0)


def test_barriers_that_share_a_component():
    tree = fire()
    assert dict(tree.probabilities()) == close(WORKED)
    assert tree.frequencies()["loss"] == close(0.00154)
    assert {name: x.unreliability() for name, x in tree.sequences.items()} == close(WORKED)
    assert set(tree.sequences["loss"].minimal_cuts()) == {
        frozenset({"power"}),
        frozenset({"sensor", "pump"}),
    }


@settings(max_examples=40)
@given(complete_trees(), st.fixed_dictionaries(dict.fromkeys(NAMES, TENTHS)))
def test_random_trees_agree_with_brute_force(tmp_path_factory, drawn, q):
    barriers, sequences = drawn
    tree = built(barriers, sequences)
    q = {name: q[name] for name in tree.components}
    tree = tree.with_data(q=q)
    expected = {name: chance(takes(barriers, paths), q) for name, paths in sequences.items()}
    assert tree.probabilities() == expected
    assert sum(expected.values()) == 1
    assert {name: x.unreliability() for name, x in tree.sequences.items()} == expected
    assert pickle.loads(pickle.dumps(tree)).probabilities() == expected
    folder = tmp_path_factory.mktemp("trees")
    for name in ("tree.json", "tree.xml"):
        tree.save(folder / name)
        found = br.load_event_trees(folder / name)["start"].frequencies()
        assert dict(found) == close({name: float(x) for name, x in expected.items()})


def test_changes_to_a_tree():
    tree = fire()
    assert tree.condition({"power": 1}).probabilities()["loss"] == close(0.06)
    assert tree.condition({"no-water": 0}).probabilities()["loss"] == close(0.28)
    assert tree.with_frequency(3).frequencies(q={"power": 0})["loss"] == close(0.18)
    aged = tree.with_data(lifetimes={"power": br.Exponential(1)})
    q = 1 - np.exp(-np.array([0.5, 2]))
    assert aged.probabilities(t=[0.5, 2])["loss"] == close(q + (1 - q) * 0.06)


def test_symbols():
    x = sympy.Symbol("x")
    expected = x + (1 - x) * 0.06
    found = (
        fire().probabilities(q={"power": x})["loss"],
        br.risk(fire(2), "loss").frequency(q={"power": x}),
    )
    for value, scale in zip(found, (1, 2), strict=True):
        assert float(value.subs(x, 0.3)) == close(scale * float(expected.subs(x, 0.3)))


def test_house_events_common_causes_and_networks():
    pumps = br.parallel("a", "b").with_common_cause(["a", "b"], beta=0.1).with_data(q=0.1)
    barriers = {"pumps": pumps, "spare": br.gate("down", "or", "a", br.house_event("overhaul"))}
    tree = br.event_tree("leak", barriers, {"loss": {"pumps": 0, "spare": 0}})
    assert tree.probabilities()["loss"] == close(0.018019)
    tree = br.event_tree("leak", barriers, {"luck": {"pumps": 1, "spare": 0}})
    assert tree.probabilities()["luck"] == close(0.99 * 0.09 * 0.91)
    assert tree.with_house_events({"overhaul": True}).probabilities()["luck"] == close(0.981981)
    lines = br.from_network(nx.cycle_graph("smt"), terminals=["s", "t"])
    barriers = {"grid": lines, "direct": br.component(("t", "s"))}
    tree = br.event_tree("storm", barriers, {"detour": {"grid": 1, "direct": 0}})
    assert tree.probabilities(0.9)["detour"] == close(0.081)


def test_saving_keeps_names_order_and_end_states(tmp_path):
    barrier = br.from_paths([{"z", "a b"}], components=["z", "a b"]).with_data([0.5, 0.75])
    ways = {"<ok> & dry": {"the wall": 1}, "wet!": {"the wall": 0}}
    tree = br.event_tree("100-year flood", {"the wall": barrier}, ways, 0.01, {"wet!": ["a", "b"]})
    for name in ("tree.json", "tree.xml"):
        tree.save(tmp_path / name)
        copy = br.load_event_trees(tmp_path / name)["100-year flood"]
        assert (copy.components, copy.barriers) == (("z", "a b"), ("the wall",))
        assert (copy.frequency, copy.end_states) == (0.01, {"wet!": ("a", "b")})
        assert copy.probabilities() == {"<ok> & dry": 0.375, "wet!": 0.625}
    with pytest.raises(br.ModelError, match="load_event_trees"):
        br.load(tmp_path / "tree.json")


def test_sequences_may_exclude_each_other_by_logic_alone():
    barriers = {"both": br.series("a", "b"), "one": br.component("a")}
    tree = br.event_tree("x", barriers, {"fine": {"both": 1}, "bad": {"one": 0}})
    assert tree.probabilities(0.5) == {"fine": 0.25, "bad": 0.5}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sequences": {"a": {"x": 0}, "b": {"y": 0}}}, "'a' and 'b' can both occur"),
        ({"sequences": {"a": {"xx": 0}}}, "no barrier 'xx'; did you mean 'x'"),
        ({"sequences": {"a": {"x": 2}}}, "'x' needs one state"),
        ({"sequences": {}}, "sequences must map"),
        ({"frequency": -1}, "0 or more"),
        ({"frequency": float("nan")}, "0 or more"),
        ({"end_states": {"los": "harm"}}, "did you mean 'loss'"),
        ({"barriers": {"x": 0.1}}, "a name and a System"),
    ],
)
def test_bad_trees(changes, message):
    barriers = {"x": br.component("a"), "y": br.component("b")}
    arguments = {"barriers": barriers, "sequences": {"loss": {"x": 0, "y": 0}}} | changes
    with pytest.raises(br.ModelError, match=f"event tree 'fire': .*{message}"):
        br.event_tree("fire", **arguments)


def test_what_is_missing_is_said():
    with pytest.raises(br.ModelError, match="'fire' has no frequency"):
        fire(None).frequencies()
    with pytest.warns(UserWarning, match="no sequence uses the barrier 'y'"):
        br.event_tree("fire", {"x": "a", "y": "b"}, {"loss": {"x": 0}})


def test_the_picture_has_barriers_on_top_and_figures_at_the_right():
    texts = ET.fromstring(fire().draw().svg).iter("{http://www.w3.org/2000/svg}text")
    at = {text.text: (float(text.get("x")), float(text.get("y"))) for text in texts}
    assert at["alarm"][1] == at["sprinkler"][1] < at["safe"][1] < at["loss"][1]
    assert at["alarm"][0] < at["sprinkler"][0] < at["loss"][0] < at["0.154"][0] < at["0.00154"][0]
    assert at["loss"][1] == at["0.154"][1]


@pytest.mark.parametrize(("name", "expected"), [("pump", 1 - 0.8 * 0.91), ("supply", 1.0)])
def test_a_name_with_brackets_is_no_copy_of_another(name, expected):
    train = br.gate(f"{name} [train A]", "and", br.event("pump", 0.1), br.event("valve", 0.2))
    supply = br.gate("supply", "and", br.event("grid", 0.3), br.event("diesel", 0.3))
    barriers = {"cooling": br.gate("hot", "or", train, supply)}
    tree = br.event_tree("trip", barriers, {"loss": {"cooling": 0}})
    assert tree.condition({name: 0}).probabilities()["loss"] == pytest.approx(expected)
    expected = 0.09 if name == "pump" else 0.02
    assert tree.condition({name: 1}).probabilities()["loss"] == pytest.approx(expected)


def test_a_change_that_makes_sequences_overlap_gets_a_warning():
    a = br.event("a", 0.1)
    barriers = {"A": br.gate("on", "or", a, br.house_event("H")), "B": br.gate("off", "not", a)}
    tree = br.event_tree("start", barriers, {"x": {"A": 0}, "y": {"B": 0}})
    for change in (lambda: tree.with_house_events({"H": True}), lambda: tree.condition({"on": 0})):
        with pytest.warns(UserWarning, match="'x' and 'y' can now both occur"):
            change()
    with warnings.catch_warnings(action="error"):
        assert tree.condition({"a": 0}).probabilities() == {"x": 1, "y": 0}


def test_a_tree_with_lifetimes_is_drawn_without_a_time():
    pair = br.parallel("a", "b").with_data(lifetimes=br.Exponential(1))
    for pumps in (pair, pair.with_common_cause(["a", "b"], beta=0.1)):
        tree = br.event_tree("leak", {"pumps": pumps}, {"loss": {"pumps": 0}})
        assert "probability" not in tree.draw().svg and "probability" in tree.draw(t=1).svg
