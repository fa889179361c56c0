import math

import numpy as np
import pytest

import bddrel as br
from bddrel._compiler.simplify import normalised
from bddrel._model.builder import Builder
from bddrel._model.data import probabilities
from bddrel._model.simulate import simulate
from bddrel._probability import compilation, routes
from bddrel._probability.elimination import Elimination
from bddrel._probability.elimination import plan as planning
from bddrel._probability.elimination.contraction import contract
from bddrel._probability.reduced_tree import EasyModules
from tests.compiler.test_compiler import STATES, random_tree
from tests.support import DATA, needs_data, reference_rows


@pytest.mark.parametrize("table_bits", [4, 20])
def test_summing_out_agrees_with_brute_force(table_bits, monkeypatch):
    monkeypatch.setattr(planning, "_COST_PER_SWEEP", 500)
    monkeypatch.setattr(planning, "_MOST_SWEEPS", 100)
    planned = pivoted = 0
    for seed in range(150):
        whole = random_tree(seed)
        if any(gate.block for gate in whole.gates):
            continue
        builder = Builder()
        used = builder.model(builder.include(normalised(whole), map(builder.component, range(10))))
        plan = planning.plan_for(used.formula, table_bits)
        if plan is None or len(plan.pivots) > 5:
            continue
        q = 10 ** np.random.default_rng(seed).uniform(-12, 0, 10)
        chances, works = np.where(STATES, 1 - q, q).prod(axis=1), simulate(whole, STATES)
        own = q[list(used.components)]
        expected = chances[~works].sum(), chances[works].sum()
        assert contract(plan, 1 - own, own) == pytest.approx(expected, rel=1e-12, abs=0), seed
        planned, pivoted = planned + 1, pivoted + bool(plan.pivots)
    assert planned > 30 and (pivoted > 10 or table_bits == 20)


@needs_data
@pytest.mark.parametrize("tree", ["baobab1", "cea9601", "das9601", "edf9204"])
def test_summing_out_real_trees(tree):
    (row,) = (row for row in reference_rows("aralia") if row["tree"] == tree)
    model = br.load(DATA / f"aralia/{tree}.xml")._model
    given, elimination = probabilities(model), Elimination(EasyModules(model.formula))
    assert elimination.beats(math.inf, given.p)
    assert elimination.outcomes(*given)[0] == pytest.approx(float(row["unreliability"]), rel=1e-9)


@needs_data
def test_a_slow_diagram_gives_way(monkeypatch):
    monkeypatch.setattr(compilation, "_RIVALS_JOIN_AT", 1)
    monkeypatch.setattr(routes, "_ELIMINATION_JOINS_AT", 1)
    system = br.load(DATA / "aralia/cea9601.xml")
    assert system.unreliability() == pytest.approx(1.484085430500e-03, rel=1e-9)
    assert system.reliability(q=[[0.01], [0.0]])[0] == pytest.approx(1 - 1.484085430500e-03)
    assert system.stats()["engine"] == "elimination" and system._structure.if_compiled is None
    assert system.minimal_cuts().count() == 130281976


@needs_data
@pytest.mark.slow
def test_nus9601_exactly():
    with br.options(time_limit=600):
        found = br.load(DATA / "aralia/nus9601.xml").unreliability()
    assert found == pytest.approx(9.94453321e-6, rel=1e-9)  # a third party's value
