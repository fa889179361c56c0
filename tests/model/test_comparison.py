"""What `compare` says of a change."""

import math
import pickle
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from pytest import approx

import bddrel as br
from tests.support import random_case


def compared(before, after):
    return br.compare(before.with_data(q=0.1), after.with_data(q=0.1))


def test_figures():
    line = br.series("pump", "valve").with_data(q={"pump": 0.1, "valve": 0.2})
    spare = br.parallel("pump", "spare").with_data(q={"pump": 0.3, "spare": 0.5})
    change = br.compare(line, line.substitute({"pump": spare}))
    assert (change.before, change.after) == approx((0.28, 0.32), rel=1e-12, abs=0)
    assert change.ratio == approx(8 / 7, rel=1e-12, abs=0)
    assert change.changed == {"pump": (0.1, 0.3), "spare": (None, 0.5)}
    assert br.compare(line, line.condition({"valve": 1})).changed == {"valve": (0.2, None)}
    assert "0.28 before, 0.32 after" in repr(change)


def test_fractions_times_and_zeros():
    third, half, never = (br.event("a", Fraction(x)) for x in ("1/3", "1/2", "0"))
    assert br.compare(third, half).ratio == Fraction(3, 2)
    assert (br.compare(never, half).ratio, br.compare(never, never).ratio) == (math.inf, 1)
    slow, fast = (br.event("a", lifetime=br.Exponential(rate)) for rate in (1, 2))
    times = np.array([1.0, 2.0])
    assert br.compare(slow, fast, t=times).ratio == approx(1 + np.exp(-times), rel=1e-12, abs=0)


def test_bad_input():
    with pytest.raises(br.ModelError, match=r"after: .*'b'"):
        br.compare(br.event("a", 0.1), br.component("b"))
    with pytest.raises(br.ModelError, match="two systems"):
        br.compare(br.event("a", 0.1), "a")


@pytest.mark.parametrize("monotone", [True, False])
def test_cuts_against_brute_force(monotone):
    rng = random.Random(5)
    for _ in range(60):
        old, new = (random_case(rng, 7, monotone) for _ in range(2))
        change = compared(old.system, new.system)
        assert set(change.cuts_gained) == new.cuts() - old.cuts()
        lost = old.cuts() - new.cuts()
        assert (set(change.cuts_lost), change.cuts_lost.count()) == (lost, len(lost))


def test_cuts_of_systems_that_share_parts():
    rng = random.Random(6)
    for _ in range(60):
        old, part = random_case(rng, 7, True).system, random_case(rng, 3, True).system
        part = part.substitute({name: f"y{name}" for name in part.components[1:]})
        new = old.substitute({rng.choice(old.components): part})
        before, after = set(old.minimal_cuts()), set(new.minimal_cuts())
        change = compared(old, new)
        assert (set(change.cuts_gained), set(change.cuts_lost)) == (after - before, before - after)


def test_huge_families():
    trains = br.parallel([br.series(f"a{i}", f"b{i}") for i in range(80)])
    change = compared(trains, trains.substitute({"a7": br.parallel("a7", "spare")}))
    assert isinstance(change.cuts_gained, br.SetFamily)
    assert change.cuts_gained.count_by_order() == {81: 2**79}
    assert change.cuts_lost.containing("a7").count() == change.cuts_lost.count() == 2**79
    [(cut, chance)] = change.cuts_gained.most_probable(1)
    assert ("spare" in cut, chance) == (True, approx(1e-81, rel=1e-12, abs=0))

    # Any 31 failures fail either vote, and they have 59 components in common.
    change = compared(br.k_out_of_n(30, range(60)), br.k_out_of_n(30, range(1, 61)))
    assert change.cuts_lost.count() == math.comb(60, 31) - math.comb(59, 31)


def test_low_orders_of_a_large_tree():
    cuts = [{"power", f"a{i}", f"b{i}"} for i in range(400)]
    change = compared(br.from_cuts(cuts), br.from_cuts([*cuts, {"a5", "power"}]))
    assert list(change.cuts_gained.up_to_order(2)) == [{"a5", "power"}]
    assert list(change.cuts_lost.up_to_order(2)) == []
    assert list(change.cuts_lost) == [cuts[5]]


def test_an_edge_is_the_same_in_either_direction():
    before = br.from_network(nx.Graph(["sm", "mt"]), ["s", "t"])
    after = br.from_network(nx.Graph(["tm", "ms", "tx", "xm"]), ["s", "t"])
    change = compared(before, after)
    assert change.cuts_lost.count_by_order() == {1: 1}
    assert change.cuts_gained.count_by_order() == {2: 2}
    assert [old for old, _ in change.changed.values()] == [None, None]


def test_the_families_are_lazy_and_pickle():
    pair = br.parallel("a", "b")
    change = compared(pair, pair.with_common_cause(["a", "b"], beta=0.1))
    with br.options(time_limit=1e-9), pytest.raises(br.LimitError):
        change.cuts_gained.count()
    for copy in (pickle.loads(pickle.dumps(change)), change):
        assert (set(copy.cuts_gained), set(copy.cuts_lost)) == ({frozenset({"CCF[a, b]"})}, set())
    assert not br.compare(pair.with_data(q=0.1), pair.with_data(q=0.2)).cuts_gained


def test_tiny_probabilities_are_told_apart():
    pair = br.parallel("a", "b")
    change = br.compare(pair.with_data(q=1e-200), pair.with_data(q=[[1e-190], [0], [1e-200]]))
    assert change.ratio == pytest.approx([1e20, 0, 1], rel=1e-12, abs=0)
    assert br.compare(pair.with_data(q=0.5), pair.with_data(q=1e-200)).ratio == 0
    change = br.compare(pair.with_data(p=1e-20), pair.with_data(p=[1e-20, 1e-17]))
    assert list(change.changed) == ["b"]


def test_the_display_says_what_changed():
    tree = br.gate("top", "and", br.event("a", 0.5), br.house_event("out"))
    switched = tree.with_house_events({"out": True})
    change = br.compare(tree, switched)
    assert repr(change).splitlines()[1:] == ["The house event 'out' now occurs."]
    assert list(change.to_pandas()) == ["q before", "q after"]
    assert "'out' no longer occurs" in repr(br.compare(switched, tree))
    assert "no such component" in repr(br.compare(switched, switched.condition({"a": 0})))
