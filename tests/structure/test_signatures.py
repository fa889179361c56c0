import itertools
import math
from collections import Counter
from fractions import Fraction as F

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import bddrel as br
from bddrel._bdd.states import working_state_counts
from tests.support import BRIDGE_PATHS, DATA, cases, needs_data, subsets

BRIDGE = br.from_paths(BRIDGE_PATHS)
any_case = st.one_of(cases(7), cases(7, monotone=True))


def test_the_bridge():
    assert BRIDGE.signature() == (0, F(1, 5), F(3, 5), F(1, 5), 0)
    assert BRIDGE.structural_importance() == dict.fromkeys([1, 2, 4, 5], F(3, 8)) | {3: F(1, 8)}
    assert BRIDGE.barlow_proschan() == dict.fromkeys([1, 2, 4, 5], F(7, 30)) | {3: F(1, 15)}


@given(any_case)
def test_state_counts_and_structural_importance(case):
    n, by_size = len(case.names), Counter(map(len, case.working))
    assert working_state_counts(case.system._structure.diagram) == [
        by_size[j] for j in range(n + 1)
    ]
    for name, value in case.system.structural_importance().items():
        assert value == F(sum(1 if name in s else -1 for s in case.working), 2 ** (n - 1))


@settings(max_examples=60)
@given(cases(6, monotone=True))
def test_signature_and_barlow_proschan_over_all_orders_of_failure(case):
    n, places, culprits = len(case.names), Counter(), Counter()
    for order in itertools.permutations(case.names):
        k = next(k for k in range(n) if frozenset(order[k + 1 :]) not in case.working)
        places[k] += F(1, math.factorial(n))
        culprits[order[k]] += F(1, math.factorial(n))
    assert case.system.signature() == tuple(places[k] for k in range(n))
    assert case.system.barlow_proschan() == {name: culprits[name] for name in case.names}


@given(any_case, st.randoms(use_true_random=True))
def test_survival_signature(case, rng):
    types = {name: rng.choice("zyx") for name in case.names}
    kinds, states, working = sorted(set(types.values())), Counter(), Counter()
    for state in subsets(case.names):
        key = tuple(sum(types[name] == kind for name in state) for kind in kinds)
        states[key] += 1
        working[key] += state in case.working
    assert case.system.survival_signature(types) == {k: F(working[k], states[k]) for k in states}


def test_numbers_that_need_many_primes():
    vote = br.k_out_of_n(70, range(150))
    assert vote.signature() == tuple(int(k == 81) for k in range(1, 151))
    assert set(vote.barlow_proschan().values()) == {F(1, 150)}
    assert set(vote.structural_importance().values()) == {F(math.comb(149, 69), 2**149)}
    table = vote.survival_signature({i: i < 50 for i in range(150)})
    assert table == {(a, b): a + b >= 70 for a in range(101) for b in range(51)}


def test_the_signature_of_a_grid_gives_its_reliability():
    grid = br.from_network(nx.grid_2d_graph(6, 6), [(0, 0), (5, 5)])
    signature = grid.signature()
    exactly = [math.comb(60, k) * F(1, 10) ** k * F(9, 10) ** (60 - k) for k in range(61)]
    reliability = sum(s * sum(exactly[:k]) for k, s in enumerate(signature, 1))
    assert float(reliability) == pytest.approx(0.9756449952852, abs=1e-13)
    assert signature[:2] == (0, F(2, math.comb(60, 2)))


@pytest.mark.parametrize("method", ["signature", "barlow_proschan"])
def test_refusals(method):
    with pytest.raises(br.ModelError, match="monotone"):
        getattr(br.parse("a ^ b"), method)()
    with pytest.raises(br.ModelError, match="always works"):
        getattr(br.parse("a | ~a"), method)()
    with pytest.raises(br.LimitError, match="5,000"):
        getattr(br.series(range(5001)), method)()


def test_bad_types():
    with pytest.raises(br.ModelError, match="no type for component 4, 5"):
        BRIDGE.survival_signature({1: "a", 2: "a", 3: "b"})
    with pytest.raises(br.ModelError, match="must sort"):
        br.series("a", "b").survival_signature({"a": 1, "b": "x"})
    with pytest.raises(br.LimitError, match="fewer types"):
        br.series(range(40)).survival_signature({i: i for i in range(40)})


@needs_data
def test_the_signature_of_a_fault_tree_gives_its_unreliability():
    tree = br.load(DATA / "aralia" / "baobab1.xml")
    found = sum(s * stats.binom.sf(k, 61, 0.01) for k, s in enumerate(tree.signature()))
    assert found == pytest.approx(1.01708e-4, rel=5e-6)
    assert sum(tree.barlow_proschan().values()) == 1
