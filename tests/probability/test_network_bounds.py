import itertools
import math
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bddrel as br
from bddrel._compiler.network.part import Part
from bddrel._compiler.network.reduction import Reduction
from bddrel._model.formula import TRUE, variable
from bddrel._probability.network_bounds import network_bounds
from bddrel._probability.network_bounds.corridors import corridor_bounds
from bddrel._probability.network_bounds.outcome_bounds import with_gates
from bddrel._probability.network_bounds.pruning import plan_for_cap, pruned_sweep
from tests.graphs import KINDS, grid, networks


def network_of(system):
    return system._model.formula.gates[0].block


def encloses(enclosure, reliability):
    (low, high), (least, most) = enclosure
    return low <= reliability <= high and least <= 1 - reliability <= most


def bounds_of(system, q):
    q = np.broadcast_to(np.asarray(q, float), len(system.components))
    return network_bounds(network_of(system), 1 - q, q)


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=25)
@given(data=st.data(), failing=st.sampled_from(["edges", "nodes", "both"]))
def test_bounds_enclose_the_exact_value_and_end_at_it(kind, failing, data):
    case = data.draw(networks(kind, failing))
    choices = st.sampled_from([0, 1, 0.5, 0.125, 0.9375, 2**-30])
    q = [data.draw(choices) for _ in case.names]
    p = {name: 1 - Fraction(x) for name, x in zip(case.system.components, q, strict=True)}
    exact, found = case.reliability(p), list(bounds_of(case.system, q))
    assert all(encloses(enclosure, exact) for enclosure in found)
    for (low, high), (before_low, before_high) in itertools.chain(*map(zip, found[1:], found)):
        assert before_low <= low <= high <= before_high
    assert all(high - low <= 1e-12 * high for low, high in found[-1])


@pytest.mark.parametrize("graph_type", [nx.Graph, nx.DiGraph])
@settings(max_examples=12)
@given(seed=st.integers(0, 2**32))
def test_each_search_is_sound_however_hard_it_prunes(graph_type, seed):
    rng, graph = random.Random(seed), graph_type(nx.grid_2d_graph(4, 4))
    for edge in rng.sample(list(graph.edges), 6):
        graph.edges[edge]["name"] = rng.randrange(3)
    terminals = rng.sample(list(graph), rng.choice([2, 3, 16]))
    system = br.from_network(graph, terminals, rng.choice(["edges", "both"]))
    q = [rng.choice([0.5, 0.25, 0.0625]) for _ in system.components]
    reduction = Reduction(Part.of(network_of(system)), len(q))
    chances = {TRUE: (1.0, 0.0)} | {variable(i): (1 - x, x) for i, x in enumerate(q)}
    chances = with_gates(chances, reduction)
    (core,) = reduction.cores
    exact = system.reliability(q=q) / np.prod([chances[x][0] for x in reduction.required])
    plan = plan_for_cap(core, 1)
    found = [pruned_sweep(plan, chances, cap) for cap in (1, 3, 10)]
    found += itertools.islice(corridor_bounds(core, chances), 2 * (len(core.terminals) - 1))
    assert not found[0][1]
    assert all(encloses(enclosure, exact) for enclosure, _ in found)


def test_tiny_probabilities_keep_their_digits():
    *_, last = bounds_of(br.from_network(*grid(4)), 1e-12)
    assert last.unreliability == pytest.approx((2e-24, 2e-24), rel=1e-9, abs=0)


def test_a_grid_too_wide_to_solve_gets_close_bounds():
    for enclosure in bounds_of(br.from_network(*grid(20)), 0.1):
        low, high = enclosure.unreliability
        if high < 1.01 * low:
            break
    # Past 10 x 10, the value changes only in the seventh digit.
    assert low == pytest.approx(1 - 0.9756616, rel=0.01)


@pytest.mark.parametrize(("q", "other"), [(0.02, 0.1), (0.5, 0.1), (0.99, 0.9)])
def test_bounds_hold_where_a_network_s_failure_can_help(q, other, monkeypatch):
    monkeypatch.setattr("bddrel._probability.anytime.bounds._from_the_race", lambda *_: False)
    network = br.from_network(nx.complete_graph(7), [0, 1])
    given = dict.fromkeys(network.components, q) | {"z": other}
    bounds = (network ^ br.component("z")).bounds(q=given, method="anytime")
    # Gilbert's recursion, on the size of the piece that holds one node.
    x, z, whole = Fraction(q), Fraction(other), {}
    for n in range(1, 8):
        pieces = (math.comb(n - 1, k - 1) * whole[k] * x ** (k * (n - k)) for k in range(1, n))
        whole[n] = 1 - sum(pieces)
    apart = sum(math.comb(5, k - 1) * whole[k] * x ** (k * (7 - k)) for k in range(1, 7))
    works = (1 - apart) * z + apart * (1 - z)
    assert bounds.lower <= works <= bounds.upper
    assert bounds.unreliability[0] <= 1 - works <= bounds.unreliability[1]
