import math
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bddrel as br
from bddrel._bdd.listing import sets_by_order
from bddrel._compiler.orders import lightest_first
from bddrel._compiler.program import program_of
from bddrel._compiler.simplify import normalised
from bddrel._cut_sets.truncated import low_order_cuts
from bddrel._model.simulate import simulate
from bddrel._probability.anytime.estimates import frechet_bounds
from bddrel._probability.anytime.truncation import Cutting, truncated
from tests.clock import ticking
from tests.compiler.test_compiler import STATES, random_tree
from tests.support import DATA, cases, minimal, needs_data, reference_rows, unequal


def without_exact_try(system):
    system._structure.compilation._failed_after = math.inf
    return system


def test_every_threshold_gives_bounds():
    loose = 0
    for seed in range(200):
        formula = normalised(random_tree(seed))
        p = np.random.default_rng(seed).random(formula.n)
        exact = np.where(STATES, p, 1 - p).prod(axis=1) @ simulate(formula, STATES)
        program = program_of(formula, lightest_first(formula))
        weights = np.column_stack([1 - p, p])[program.tests]
        lower, upper = frechet_bounds(program.rows, weights)
        assert lower[1] - 1e-12 <= exact <= upper[1] + 1e-12
        assert lower[0] - 1e-12 <= 1 - exact <= upper[0] + 1e-12
        for threshold in (2, 0.05, 0.003, 0):
            thresholds = np.full(len(program.rows), float(threshold))
            runs = [truncated(program.rows, Cutting(weights, s, thresholds), 0) for s in (0, 1)]
            below, above = (run.values[run.registers[-1], 1] for run in runs)
            assert below - 1e-12 <= exact <= above + 1e-12
            loose += above - below > 1e-3
        assert above == pytest.approx(below)
    assert loose > 100


def test_low_order_cuts_without_the_diagram():
    for seed in range(120):
        formula = random_tree(seed)
        failed = STATES[~simulate(formula, STATES)]
        for largest in (0, 1, 2, 3):
            few = failed[(~failed).sum(axis=1) <= largest]
            expected = minimal({frozenset(np.flatnonzero(~state).tolist()) for state in few})
            found = sets_by_order(low_order_cuts(formula, largest), largest)
            assert set(map(frozenset, found)) == expected, seed


@given(cases(), st.sampled_from([1, 30, 100, 200, 400, math.inf]))
def test_bounds_hold_however_early_they_stop(case, ticks):
    p = unequal(case.names)
    system, exact = without_exact_try(case.system), case.reliability(p)
    with ticking(1), mock.patch("gc.collect"), br.options(time_limit=ticks):
        bounds = system.bounds(p, method="anytime")
    assert bounds.lower <= exact <= bounds.upper
    assert bounds.unreliability[0] <= 1 - exact <= bounds.unreliability[1]
    assert ticks < math.inf or bounds.upper - bounds.lower < 1e-9


def test_bounds_close_in_with_full_accuracy_on_the_failure_side():
    names = list(range(60))
    ring = br.from_cuts([{i, (i + 1) % 60} for i in names])
    lower, upper = without_exact_try(ring).bounds(q=1e-12, method="anytime").unreliability
    assert lower <= 60e-24 * (1 - 1e-12) * (1 + 1e-14) and upper >= 60e-24 * (1 - 1e-11)
    assert upper / lower < 1 + 1e-9


def test_a_network_inside_a_formula():
    import networkx as nx

    triangle = br.from_network(nx.cycle_graph(3)) & br.component("power")
    bounds = without_exact_try(triangle).bounds(0.9, method="anytime")
    assert (bounds.lower, bounds.upper) == pytest.approx((0.972 * 0.9,) * 2)


@needs_data
@pytest.mark.parametrize("tolerance", [0.5, pytest.param(0.01, marks=pytest.mark.slow)])
def test_bounds_enclose_every_aralia_tree(tolerance):
    for row in reference_rows("aralia"):
        system = without_exact_try(br.load(DATA / f"aralia/{row['tree']}.xml"))
        with mock.patch("gc.collect"), br.options(tolerance=tolerance):
            lower, upper = system.bounds(method="anytime").unreliability
        exact = float(row["unreliability"])
        assert lower <= exact * (1 + 1e-11) and exact * (1 - 1e-11) <= upper, row["tree"]
        assert upper <= lower * (1 + tolerance), row["tree"]


@needs_data
def test_nus9601_has_bounds_and_low_order_cuts():
    system = br.load(DATA / "aralia/nus9601.xml")
    with br.options(tolerance=0.1):
        lower, upper = without_exact_try(system).bounds(method="anytime").unreliability
    assert lower <= 9.94453321e-6 <= upper <= 1.1 * lower  # a third party's value
    cuts = list(system.minimal_cuts().up_to_order(3))
    everything = set(system.components)
    assert cuts and not any(system.works(everything - cut) for cut in cuts)
    assert all(system.works(everything - cut | {name}) for cut in cuts for name in cut)
