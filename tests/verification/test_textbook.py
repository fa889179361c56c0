"""The four methods against brute force and closed forms, and what they refuse."""

import itertools
import math
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bddrel as br
from bddrel._verification.textbook import METHODS
from tests.support import BRIDGE_PATHS, Case, cases, unequal

each_method = pytest.mark.parametrize("method", METHODS)


def grid(side, **keywords):
    corners = [(0, 0), (side - 1, side - 1)]
    return br.from_network(nx.grid_2d_graph(side, side), **{"terminals": corners, **keywords})


def tangle(n, gates):
    rng = random.Random(1)
    return br.series(
        [br.parallel([br.series(rng.sample(range(n), 2)) for _ in range(4)]) for _ in range(gates)]
    )


@each_method
@given(case=cases() | cases(monotone=True))
def test_is_exact_on_any_system(method, case):
    p = unequal(case.names)
    found = case.system.reliability(p, method=method)
    assert isinstance(found, Fraction)
    assert found == case.reliability(p) == 1 - case.system.unreliability(p, method=method)


@each_method
@given(case=cases(), tiny=st.sampled_from([1e-9, 1e-40]))
def test_small_answers_keep_their_digits(method, case, tiny):
    small = {name: tiny * (place + 1) for place, name in enumerate(case.names)}
    exact = {name: Fraction(value) for name, value in small.items()}
    failing = 1 - case.reliability({name: 1 - value for name, value in exact.items()})
    assert math.isclose(case.system.unreliability(q=small, method=method), failing, rel_tol=1e-12)
    working = case.reliability(exact)
    assert math.isclose(case.system.reliability(small, method=method), working, rel_tol=1e-12)


@each_method
def test_bridge(method):
    bridge = br.from_paths(BRIDGE_PATHS)
    p = [Fraction(tenths, 10) for tenths in (9, 8, 7, 6, 5)]
    assert bridge.reliability(p, method=method) == Fraction(383, 500)
    assert bridge.reliability(0.9, method=method) == pytest.approx(0.97848, rel=1e-14)
    assert bridge._structure.if_compiled is None


@each_method
def test_arrays_give_arrays(method):
    system = br.k_out_of_n(2, "a", "b", "c")
    p = np.linspace(0, 1, 6).reshape(2, 3)
    assert system.reliability(p[..., None], method=method) == pytest.approx(3 * p**2 - 2 * p**3)
    assert system.reliability(np.empty((0, 3)), method=method).shape == (0,)
    halves = system.reliability([[Fraction(1, 2)], [1]], method=method)
    assert halves.tolist() == [Fraction(1, 2), 1]


@each_method
def test_constants_and_irrelevant_components(method):
    assert br.series().reliability(0.3, method=method) == 1
    assert br.from_paths([], components=["a", "b"]).reliability(0.3, method=method) == 0
    assert br.from_paths([{"a"}], components=["b", "a"]).reliability([1, 0.3], method=method) == 0.3


@given(case=cases(), data=st.data())
def test_any_pivots_give_the_same_answer(case, data):
    pivots = data.draw(st.lists(st.sampled_from(case.names), max_size=3))
    p = unequal(case.names)
    assert case.system.reliability(p, method="factoring", pivot=pivots) == case.reliability(p)


@given(rng=st.randoms(use_true_random=True))
def test_networks_of_every_kind(rng):
    graph = rng.choice([nx.MultiGraph, nx.MultiDiGraph])()
    nodes = list("ABCDE"[: rng.randint(2, 5)])
    graph.add_nodes_from(nodes)
    for _ in range(rng.randint(1, 11)):
        graph.add_edge(rng.choice(nodes), rng.choice(nodes), name=f"e{rng.randrange(7)}")
    terminals = rng.sample(nodes, rng.randint(1, len(nodes)))
    failing = rng.choice(["edges", "edges", "both"])
    system = br.from_network(graph, terminals[:3] if failing == "both" else terminals, failing)
    terminals = terminals[:3] if failing == "both" else terminals

    def connected(working):
        reached = {terminals[0]}
        for _, (u, v, name) in itertools.product(nodes, graph.edges(data="name")):
            for tail, head in [(u, v)] if graph.is_directed() else [(u, v), (v, u)]:
                alive = head in working or head not in system.components
                if tail in reached and name in working and alive:
                    reached.add(head)
        return reached >= set(terminals)

    case = Case(system, system.components, connected)
    p = unequal(case.names)
    for method in METHODS:
        assert system.reliability(p, method=method) == case.reliability(p), method


@each_method
def test_systems_given_as_tables(method):
    weights = {"a": 3, "b": 2, "c": 2, "d": 1, "e": 1}
    case = Case(br.threshold(weights, 5), weights, lambda s: sum(map(weights.get, s)) >= 5)
    p = unequal(case.names)
    assert case.system.reliability(p, method=method) == case.reliability(p)


def test_factoring_takes_large_series_parallel_systems():
    system, works = br.component(0), 0.5
    for name in range(1, 5000):
        system = system & br.component(name) if name % 2 else system | br.component(name)
        works = works / 2 if name % 2 else (1 + works) / 2
    assert system.reliability(0.5, method="factoring") == pytest.approx(works)
    by_paths = br.from_paths(itertools.product(*[(2 * i, 2 * i + 1) for i in range(9)]))
    assert by_paths.reliability(0.5, method="factoring") == pytest.approx(0.75**9)
    vote = br.k_out_of_n(501, range(1001))
    assert vote.reliability(0.5, method="factoring") == pytest.approx(0.5)


def test_factoring_takes_a_moderate_network():
    assert grid(5).reliability(0.9, method="factoring") == pytest.approx(grid(5).reliability(0.9))


@pytest.mark.parametrize("method", ["inclusion-exclusion", "multiplication"])
def test_expansions_take_many_components_in_few_sets(method):
    sets = [{"hub", *range(first, first + 100)} for first in range(0, 800, 100)]
    expected = 0.99 * (1 - (1 - 0.99**100) ** 8)
    assert br.from_paths(sets).reliability(0.99, method=method) == pytest.approx(expected)
    assert br.from_cuts(sets).unreliability(q=0.99, method=method) == pytest.approx(expected)


def test_pruning_takes_enumeration_past_all_states():
    system = br.k_out_of_n(58, range(60))
    expected = sum(math.comb(60, j) * 0.9**j * 0.1 ** (60 - j) for j in (58, 59, 60))
    assert system.reliability(0.9, method="enumeration") == pytest.approx(expected)


@each_method
def test_refuses_what_it_cannot_finish(method):
    with pytest.raises(br.LimitError, match=f"too large for {method}.*method='bdd'"):
        tangle(200, 150).reliability(0.9, method=method)


@pytest.mark.parametrize("method", METHODS[1:])
def test_refuses_a_wide_network_before_starting(method):
    with pytest.raises(br.LimitError, match="nodes wide"):
        grid(10).reliability(0.9, method=method)


def test_a_time_limit_is_not_taken_for_a_refusal():
    with br.options(time_limit=1e-3), pytest.raises(br.LimitError, match="time limit"):
        tangle(200, 150).reliability(0.9, method="inclusion-exclusion")


def test_bad_method_or_pivot():
    system = br.series("pump", "valve")
    with pytest.raises(br.ModelError, match="did you mean 'factoring'"):
        system.reliability(0.5, method="factorise")
    with pytest.raises(br.ModelError, match="pivot is for"):
        system.reliability(0.5, pivot="pump")
    with pytest.raises(br.ModelError, match="did you mean 'pump'"):
        system.reliability(0.5, method="factoring", pivot="pmp")
