"""A network's probability without its diagram: exact, or to proved digits."""

import itertools
import pickle
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bddrel as br
from bddrel._base.patience import GaveUpError, usual_effort
from bddrel._probability import network_sweep
from bddrel._probability.network_sweep import cores, flow
from tests.graphs import KINDS, ducted_grid, grid, networks

CONNECTED_11_BY_11 = 458508006189588425325361635000918336126387961057365005349963  # OEIS A359992
CORNERS_8_BY_8 = 0.9756612644821  # at 0.9, from Graphillion


@pytest.fixture
def all_are_wide(monkeypatch):
    monkeypatch.setattr(network_sweep, "_WIDE", 0)
    monkeypatch.setattr(flow, "_BUCKET_ROWS", 16)


@pytest.fixture
def bounds_go_first(monkeypatch):
    monkeypatch.setattr(cores, "_BOUNDS_JOIN_AT", 0)
    monkeypatch.setattr(cores, "_BOUNDS_SHARE", 1e9)


@pytest.fixture
def quick_orders(monkeypatch):
    monkeypatch.setattr("bddrel._compiler.network.order._MOST_EFFORT", 0)


def chances(system, seed=0, among=(0.5, 0.8, 0.9, 0.99)):
    rng = random.Random(seed)
    return {name: rng.choice(among) for name in system.components}


def tangle(seed, graph_type, failing):
    """Return a maker of one network with parallel edges, shared names and several terminals."""
    graph, terminals = ducted_grid(seed, graph_type, longest=5, kept=0.85, ducts=3)
    return lambda: br.from_network(graph, terminals, failing)


def by_diagram(system, p):
    system.stats()  # which builds it
    return system.unreliability(p)


@pytest.mark.parametrize("failing", ["edges", "nodes", "both"])
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=15)
@given(data=st.data())
def test_against_brute_force(all_are_wide, kind, failing, data):
    case = data.draw(networks(kind, failing))
    p = chances(case.system, among=(0.0, 0.25, 0.5, 0.625, 0.875, 1.0))
    expected = case.reliability({name: Fraction(value) for name, value in p.items()})
    assert (case.system.reliability(p), case.system.unreliability(p)) == (expected, 1 - expected)


@pytest.mark.parametrize("failing", ["edges", "nodes", "both"])
@pytest.mark.parametrize("graph_type", [nx.MultiGraph, nx.MultiDiGraph])
def test_bounds_enclose_the_diagram(all_are_wide, bounds_go_first, graph_type, failing):
    routes = set()
    for seed, tolerance in itertools.product(range(5), (0, 1e-3, 0.5)):
        made = tangle(seed, graph_type, failing)
        system, p = made(), chances(made(), seed, (0.9, 0.99, 0.999))
        exact = by_diagram(made(), p)
        with br.options(tolerance=tolerance):
            found, error = system.unreliability(p), system.stats()["proved_error"]
            assert system.reliability(p) == pytest.approx(1 - exact, rel=error + 1e-13)
            low, high = made().bounds(p, method="anytime").unreliability
        assert found == pytest.approx(exact, rel=error + 1e-13) and error <= tolerance
        assert low <= exact <= high
        routes.add(system.stats()["engine"])
    assert {"sweep", "bounds"} <= routes


@pytest.mark.parametrize(("size", "failing"), [(13, "edges"), (16, "both"), (32, "edges")])
def test_states_of_every_size_against_a_search(quick_orders, size, failing):
    graph, _ = grid(size)
    for count in (2, 4):
        terminals = [(0, 0), (size - 1, size - 1), (size // 2, 0), (3, size - 2)][:count]
        system = br.from_network(graph, terminals, failing)
        rng, n = np.random.default_rng(count), len(system.components)
        # Near the point where it falls apart, so that the uncertain components matter.
        p, order = np.ones(n), rng.permutation(n)
        ever_worse = np.argsort(order) >= np.arange(n)[:, None]
        last = int(system.evaluate(ever_worse).sum())
        p[order[: last + 2]] = 0
        uncertain = order[last - 6 : last + 2]
        p[uncertain] = 0.5
        states = np.tile(p, (256, 1))
        states[:, uncertain] = list(itertools.product([0, 1], repeat=8))
        assert 0 < system.reliability(p) == system.evaluate(states.astype(bool)).mean() < 1


def test_the_11_by_11_grid():
    system = br.from_network(grid(11)[0])
    assert system.reliability(0.5) == pytest.approx(CONNECTED_11_BY_11 / 2**220, rel=1e-13)
    assert (system.stats()["engine"], system.stats()["proved_error"]) == ("sweep", 0)


@pytest.mark.slow
def test_the_11_by_11_grid_in_fractions():
    found = br.from_network(grid(11)[0]).reliability(Fraction(1, 2))
    assert found == Fraction(CONNECTED_11_BY_11, 2**220)


def test_the_number_of_cores_changes_no_digit(monkeypatch):
    monkeypatch.setattr(flow, "_BUCKET_ROWS", 1000)
    found = set()
    for count in (1, 2, 3):
        monkeypatch.setattr(flow, "core_count", lambda count=count: count)
        found.add(br.from_network(*grid(8)).reliability(0.9))
    assert list(found) == [pytest.approx(CORNERS_8_BY_8, abs=1e-12)]


def test_a_tiny_unreliability_keeps_its_digits():
    # Each corner is cut off by two failures, and every other cut needs three.
    assert br.from_network(grid(8)[0]).unreliability(q=1e-30) == pytest.approx(4e-60, rel=1e-13)


def test_many_probabilities_get_a_diagram_and_a_few_do_not():
    system = br.from_network(*grid(8))
    few = system.reliability(np.array([0.9, 1.0])[:, None] * np.ones(len(system.components)))
    assert few == pytest.approx([CORNERS_8_BY_8, 1], abs=1e-12)
    assert system.stats()["engine"] == "sweep"
    many = system.reliability(np.full((9, len(system.components)), 0.9))
    assert many == pytest.approx([CORNERS_8_BY_8] * 9, abs=1e-12) and system.stats()["nodes"]


def named_grid(prefix):
    graph = nx.relabel_nodes(nx.grid_2d_graph(3, 3), lambda node: f"{prefix}{node[0]}{node[1]}")
    return br.from_network(graph, [f"{prefix}00", f"{prefix}22"])


@pytest.mark.parametrize(
    ("build", "swept"),
    [
        (lambda a, b, x, y: (a & br.component("power")) | ~b, True),
        (lambda a, b, x, y: a.condition({x: True, y: False}), True),
        (lambda a, b, x, y: pickle.loads(pickle.dumps(a)), True),
        (lambda a, b, x, y: (a & br.component(x)) | b, True),
        (lambda a, b, x, y: a | br.component(x), False),
        (lambda a, b, x, y: a.with_common_cause([x, y], beta=0.1), False),
    ],
)
def test_with_other_features(all_are_wide, build, swept):
    def made():
        first = named_grid("a")
        return build(first, named_grid("b"), *first.components[3:5])

    system = made()
    assert system.unreliability(0.8) == pytest.approx(by_diagram(made(), 0.8), rel=1e-13)
    assert (system.stats()["engine"] == "sweep") == swept


def test_proved_digits_for_a_grid_that_is_too_wide(quick_orders):
    # A corner is cut off by its 2 edges, and in 2 ways by 3; larger cuts add about 1e-15.
    system, q = br.from_network(*grid(20)), 1e-4
    with br.options(tolerance=1e-4):
        found = system.unreliability(q=q)
    assert system.stats()["engine"] == "bounds" and 0 < system.stats()["proved_error"] <= 1e-4
    assert found == pytest.approx(2 * q**2 + 4 * q**3, rel=system.stats()["proved_error"] + 1e-6)


def test_the_usual_effort_settles_for_fewer_digits_or_gives_up(monkeypatch):
    monkeypatch.setattr(cores, "_USUAL_WORK", 6_000_000)
    monkeypatch.setattr(cores, "_BOUNDS_COST", 2)
    system = br.from_network(*grid(11))
    with usual_effort():
        found, error = system.unreliability(q=0.003), system.stats()["proved_error"]
        with pytest.raises(GaveUpError, match="frontier width is 11"):
            system.unreliability(0.5)
    assert 1e-10 < error <= 1e-3
    assert found == pytest.approx(system.unreliability(q=0.003), rel=error)
    assert system.stats()["proved_error"] == 0


@pytest.mark.parametrize(
    ("limit", "message"), [({"time_limit": 0.2}, "time limit"), ({"memory_limit": 2**24}, "width")]
)
def test_limits(quick_orders, limit, message):
    with br.options(**limit), pytest.raises(br.LimitError, match=message):
        br.from_network(*grid(14)).reliability(0.6)


def test_bounds_hold_where_errors_compound_past_1(all_are_wide, bounds_go_first, monkeypatch):
    monkeypatch.setattr(cores, "core_estimate", lambda *_: cores.Estimate(0.9, 0.1, 1.2, 0.0))
    with br.options(tolerance=3):
        bounds = br.from_network(nx.complete_graph(4)).bounds(0.75, method="anytime")
    works = sum(ways * 0.75**k * 0.25 ** (6 - k) for k, ways in {3: 16, 4: 15, 5: 6, 6: 1}.items())
    assert bounds.lower <= works <= bounds.upper
    assert bounds.unreliability[0] <= 1 - works <= bounds.unreliability[1]
