import itertools
import random

import networkx as nx
import numpy as np
import pytest

import bddrel as br
from bddrel._compiler.network import network_formula, overlapping_networks
from bddrel._model.simulate import simulate


@pytest.mark.parametrize("seed", range(30))
def test_the_common_order_keeps_the_function(seed):
    rng = random.Random(seed)
    graph = nx.gnm_random_graph(7, 11, seed=seed, directed=seed % 3 == 0)
    terminals = rng.sample(range(7), rng.randint(2, 4))
    system = br.from_network(graph, terminals)
    (gate,) = system._model.formula.gates
    states = np.array(list(itertools.product((False, True), repeat=11)))
    found = simulate(network_formula(gate.block, overlaps=True), states)
    assert np.array_equal(found, system.evaluate(states))


def test_only_networks_that_share_most_of_their_components_overlap():
    ring, other = nx.cycle_graph(5), nx.cycle_graph("abcde")
    first, second = br.from_network(ring, [0, 2]), br.from_network(ring, [1, 3])
    apart = br.from_network(other)
    assert len(overlapping_networks((first & second & apart)._model.formula)) == 2
    assert not overlapping_networks((first & apart | first)._model.formula)
