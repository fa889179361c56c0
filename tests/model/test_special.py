import itertools
import math
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bddrel as br
from tests.support import cases, subsets


def working_states(system):
    """The states in which it works, which its formula and its diagram must agree on."""
    states = subsets(system.components)
    found = {s for s in states if system.works(s)}
    table = np.array([[i in s for i in system.components] for s in states], float)
    assert system.reliability(table).tolist() == [s in found for s in states]
    return found


@given(cases())
def test_a_function_gives_its_system(case):
    names = case.names[::-1]
    system = br.from_function(
        lambda x: frozenset(itertools.compress(names, x)) in case.working, names
    )
    assert system.components == names and working_states(system) == case.working
    assert system.irrelevant_components() == case.irrelevant()


@given(st.lists(st.integers(-4, 30), max_size=7), st.integers(-6, 70), st.sampled_from([1, 10**20]))
def test_a_threshold_system_sums_its_weights(weights, demand, scale):
    weights = [w * scale + (scale > 1) * i for i, w in enumerate(weights)]
    system = br.threshold(weights, demand * scale)
    states = subsets(range(1, len(weights) + 1))
    expected = {s for s in states if sum(weights[i - 1] for i in s) >= demand * scale}
    assert working_states(system) == expected


@pytest.mark.parametrize(
    ("weights", "demand"),
    [
        ([0.1, 0.2], 0.3),
        ([0.1, 0.7], 0.8),
        ([1 / 3] * 3, 1),
        (np.array([0.1, 0.7], np.float32), np.float32(0.8)),
        ([Decimal("0.1"), Fraction(1, 7)], Fraction(17, 70)),
    ],
)
def test_weights_mean_what_was_written(weights, demand):
    assert br.threshold(weights, demand).equivalent(br.series(range(1, len(weights) + 1)))


def test_a_large_threshold_system_agrees_with_convolution():
    rng = random.Random(1)
    weights = {f"unit {i}": rng.randint(1, 20) for i in range(120)}
    output = np.ones(1)
    for weight in weights.values():
        output = np.convolve(output, [0.3, *[0] * (weight - 1), 0.7])
    assert br.threshold(weights, 900).reliability(0.7) == pytest.approx(output[900:].sum())


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize(("k", "n"), [(k, n) for n in range(7) for k in range(1, n + 2)])
def test_a_consecutive_system_fails_on_a_run(k, n, circular):
    names = list("gcafbed"[:n])
    starts = range(n if circular and k <= n else n - k + 1)
    windows = [{names[(start + j) % n] for j in range(k)} for start in starts]
    system = br.consecutive(k, names, circular)
    assert working_states(system) == {s for s in subsets(names) if all(s & w for w in windows)}


def test_a_long_ring_has_one_cut_for_each_place():
    assert br.consecutive(4, 2000, circular=True).minimal_cuts().count_by_order() == {4: 2000}


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_coherent_systems_differ_under_every_renaming(n):
    seen = set()
    for system in br.coherent_systems(n):
        assert system.is_coherent() and system.components == tuple(range(1, n + 1))
        images = {
            frozenset(frozenset(order[i - 1] for i in path) for path in system.minimal_paths())
            for order in itertools.permutations(range(n))
        }
        assert seen.isdisjoint(images)
        seen |= images
    assert len(seen) == [1, 2, 9, 114][n - 1]  # the antichains that cover n named points


@pytest.mark.slow
def test_coherent_systems_of_order_six():
    assert len(br.coherent_systems(6)) == 16143


@pytest.mark.parametrize(
    ("job", "error", "words"),
    [
        (lambda: br.from_function(lambda x: 1 / 0, range(23)), br.LimitError, "at most 22"),
        (lambda: br.coherent_systems(7), br.LimitError, "up to 6"),
        (lambda: br.consecutive(500, 1000, circular=True), br.LimitError, "nodes"),
        (lambda: br.from_function(sum, ["a", "b"]), br.ModelError, r"gives 2 for \(1, 1\)"),
        (lambda: br.from_function(lambda x: None, ["a"]), br.ModelError, "gives None"),
        (lambda: br.from_function(max, ["a", "a"]), br.ModelError, "twice"),
        (lambda: br.threshold({"a": math.nan}, 1), br.ModelError, "component 'a'"),
        (lambda: br.threshold({"a": 1}, "1"), br.ModelError, "demand"),
        (lambda: br.consecutive(0, 3), br.ModelError, "k must"),
        (lambda: br.coherent_systems(2.5), br.ModelError, "whole number"),
    ],
)
def test_bad_or_oversized_input_is_refused(job, error, words):
    with pytest.raises(error, match=words):
        job()


def test_a_demand_that_was_computed_is_met_by_the_weight_that_it_means():
    assert br.threshold([55, 45], 0.55 * 100).reliability(0.5) == 0.5
    assert br.threshold([0.1, 0.2], 0.1 + 0.2).reliability(0.5) == 0.25
    assert br.threshold([55, 45], 55 + 1e-12).reliability(0.5) == 0.25
