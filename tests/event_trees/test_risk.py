"""The total frequency of several trees, and what it is made of."""

import itertools
import math
import pickle
from fractions import Fraction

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
