"""The total frequency of several trees, and what it is made of."""

import itertools
import math
import pickle
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given, settings
from scipy import stats

import bddrel as br
from tests.event_trees.support import NAMES, built, chance, complete_trees, fire, takes

Q = {name: Fraction(place, 7) for place, name in enumerate(NAMES, 1)}


def close(expected, rel=1e-12):
    return pytest.approx(expected, rel=rel, abs=0)


def test_an_end_state():
    harm = br.risk({"fire": fire()}, "harm")
    assert harm.frequency() == close(0.0028)
    assert harm.frequency(q={"sensor": [0, 1]}) == close([0.001, 0.01])
    assert pickle.loads(pickle.dumps(harm)).frequency() == close(0.0028)
    assert br.risk([fire()]).frequency() == close(0.01)
    table = harm.to_pandas()
    assert list(table["sequence"]) == ["loss", "damage"]
    assert list(table["share"]) == close([0.55, 0.45])
    with pytest.raises(br.ModelError, match="did you mean 'harm'"):
        br.risk([fire()], "hurm")
    with pytest.raises(br.ModelError, match="no component 'pumps'"):
        harm.frequency(q={"pumps": 0.1})


def minimal_cuts(occurs):
    subsets = (frozenset(x) for k in range(6) for x in itertools.combinations(NAMES, k))
    cuts = [x for x in subsets if occurs(set(x))]
    return [x for x in cuts if not any(other < x for other in cuts)]


@settings(max_examples=25)
@given(complete_trees(), complete_trees())
def test_importance_and_cuts_agree_with_brute_force(first, second):
    drawn = {"one": (*first, 2), "two": (*second, 3)}
    end = next(iter(first[1]))
    plant = br.risk([built(b, s, name, f) for name, (b, s, f) in drawn.items()], end)
    terms = {name: (f, takes(b, s[end])) for name, (b, s, f) in drawn.items() if end in s}

    def total(**fixed):
        return sum(f * chance(occurs, Q | fixed) for f, occurs in terms.values())

    q = {name: Q[name] for name in plant.components}
    table, whole = plant.importance(q=q), total()
    assert plant.frequency(q=q) == whole
    cuts = {name: minimal_cuts(occurs) for name, (_, occurs) in terms.items()}
    for name in plant.components if whole else ():
        failed, working = total(**{name: 1}), total(**{name: 0})
        assert table.birnbaum[name] == failed - working
        assert table.criticality[name] == (whole - working) / whole
        assert table.diagnostic[name] == Q[name] * failed / whole
        assert table.raw[name] == failed / whole
        assert table.rrw[name] == (whole / working if working else math.inf)
        unions = (
            f * chance(lambda down, x=x, n=name: any(n in c and c <= down for c in cuts[x]), Q)
            for x, (f, _) in terms.items()
        )
        assert table.fussell_vesely[name] == sum(unions) / whole
    expected = {
        (name, end, cut, terms[name][0] * math.prod(Q[x] for x in cut))
        for name in terms
        for cut in cuts[name]
    }
    found = plant.most_probable(100, q=q)
    assert set(found) == expected
    assert [cut.frequency for cut in found] == sorted((x[3] for x in expected), reverse=True)


def test_trees_that_disagree_on_a_component_keep_their_own_data():
    trees = [
        br.event_tree(name, {"pump": br.event("motor", q)}, {"loss": {"pump": 0}}, 1)
        for name, q in (("fire", 0.1), ("flood", 0.3))
    ]
    with pytest.warns(UserWarning, match="different data for 'motor'"):
        plant = br.risk(trees)
    assert plant.frequency() == close(0.4)
    assert (plant.importance().raw["motor"], plant.importance().criticality["motor"]) == close(
        (5, 1)
    )


def test_a_component_has_one_draw_in_all_trees():
    trees = [br.event_tree(x, {"pump": "motor"}, {"loss": {"pump": 0}}, 2) for x in ("a", "b")]
    found = br.risk(trees).uncertainty({"motor": stats.uniform(0, 0.5)}, seed=1)
    assert (found.mean, found.std) == close((1, 2 / math.sqrt(12)), 1e-3)


def test_sequences_on_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=1, threads_per_worker=1, processes=False, dashboard_address=None
        ) as cluster,
        distributed.Client(cluster) as client,
        br.options(executor=client.get_executor()),
    ):
        assert br.risk([fire()], "harm").frequency() == close(0.0028)
        assert cluster.workers[0].state.executed_count > 0


def losing(name, barrier, **more):
    return br.event_tree(name, {"barrier": barrier}, {"loss": {"barrier": 0}}, 1, **more)


def trains():
    """Return two trains with a common cause, and a tree in which each stands alone."""
    both = br.gate("both", "and", br.gate("A", "or", "a"), br.gate("B", "or", "b"))
    both = both.with_common_cause(["a", "b"], beta=0.1).with_data(q=0.1)
    return both, [losing(name, both.gates[name]) for name in "AB"]


def test_a_group_is_one_group_in_all_trees():
    plant = br.risk(trains()[1])
    assert plant.frequency(q={"a": 0.2}) == close(2 - 0.99 * 0.82 - 0.99 * 0.91)
    for q in (0.2, [0.2], {"a": 0.2, "b": 0.2}):
        assert plant.frequency(q=q) == close(2 - 2 * 0.98 * 0.82)
    assert plant.frequency(q=[[0.2]]) == close([2 - 2 * 0.98 * 0.82])
    assert plant.frequency(q=[0.5, 0.2, 0.4]) == close(2 - 0.5 * 0.8 - 0.5 * 0.6)


def test_the_total_of_a_group_is_drawn_once_for_all_trees():
    found = br.risk(trains()[1]).uncertainty(stats.uniform(0, 1e-3), seed=1)
    assert found.std == close(2e-3 / math.sqrt(12), rel=1e-3)


def test_trees_that_disagree_on_a_group_get_a_warning():
    both, pair = trains()[0], br.parallel("a", "b").with_data(q=0.1)
    for other in (pair, pair.with_common_cause(["a", "b"], beta=0.5)):
        with pytest.warns(UserWarning, match="different common causes for 'a', 'b'"):
            br.risk([losing("fire", both), losing("leak", other)])
    other = both.with_data(q=0.3).with_data(q={"a": 0.1}).condition({"b": 0})
    with pytest.warns(UserWarning, match=r"different data for 'CCF\[a, b\]'"):
        br.risk([losing("fire", both), losing("leak", other)])


def test_one_edge_is_not_two_components():
    ways = [br.from_network(nx.Graph([ends])) for ends in ("uv", "vu")]
    with pytest.raises(br.ModelError, match="give the edge a name"):
        br.risk([losing("fire", ways[0]), losing("leak", ways[1])])


def test_a_component_that_plays_no_part_has_its_own_q_as_diagnostic_importance():
    harmful = losing("fire", br.event("a", 0.1), end_states={"loss": "harm"})
    trees = [harmful, losing("leak", br.event("b", 0.3)), losing("flood", br.event("c"))]
    found = br.risk(trees, "harm").importance().diagnostic
    assert (found["a"], found["b"]) == close((1, 0.3)) and math.isnan(found["c"])
    assert br.risk(trees, "harm").importance(q={"c": 0.2}).diagnostic["c"] == close(0.2)


def test_a_frequency_too_small_for_a_float_still_has_its_ratios():
    trees = [losing("fire", br.parallel("a", "b")), losing("leak", br.parallel("a", "c"))]
    found = br.risk(trees).importance(q={"a": 1e-200, "b": 1e-200, "c": 3e-200})
    for measure in (found.criticality, found.diagnostic, found.fussell_vesely):
        assert dict(measure) == close({"a": 1, "b": 0.25, "c": 0.75})
    assert (found.raw["b"], found.rrw["c"]) == close((0.25e200, 4))
    assert "0.75" in repr(found)


def test_a_sequence_named_like_an_end_state_of_others_gets_a_warning():
    ways, ends = {"loss": {"A": 1}, "worse": {"A": 0}}, {"loss": "minor", "worse": "loss"}
    with pytest.warns(UserWarning, match="'loss' counts by its name"):
        br.risk(br.event_tree("fire", {"A": br.event("a", 0.1)}, ways, 1, ends), "loss")


def test_symbols_cannot_be_ranked():
    with pytest.raises(br.ModelError, match="SymPy"):
        br.risk(fire()).to_pandas(q=pytest.importorskip("sympy").Symbol("q"))


def test_trees_with_different_kinds_of_numbers():
    trees = [losing("fire", br.event("a", Fraction(1, 4))), losing("leak", br.event("b", 0.5))]
    found = br.risk(trees).importance()
    assert dict(found.fussell_vesely) == dict(found.criticality) == close({"a": 1 / 3, "b": 2 / 3})
    trees = [losing("fire", br.event("a", [0.1, 0.2])), losing("leak", br.event("b", [0.1] * 3))]
    with pytest.raises(br.ModelError, match="different shapes"):
        br.risk(trees).frequency()
