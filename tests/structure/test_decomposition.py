import itertools
import pickle
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bddrel as br
from bddrel._model.formula import Op
from bddrel._model.simulate import simulate
from bddrel._structure import decomposition, module_candidates
from tests.support import BRIDGE_PATHS, Case, cases, subsets, unequal


def disguised(case, seed=0):
    """The same function as a list of its working states, in which no module shows."""
    names = list(case.names)
    random.Random(seed).shuffle(names)
    terms = [
        br.series([br.component(i) if i in state else ~br.component(i) for i in names])
        for state in sorted(case.working, key=sorted)
    ]
    return br.parallel([*terms, *(br.component(i) & ~br.component(i) for i in names)])


@st.composite
def trees(draw, most=7):
    """Random functions of random functions of disjoint components."""
    rng = draw(st.randoms(use_true_random=True))
    names = [f"x{i}" for i in range(rng.randint(3, most))]
    parts = [lambda s, i=i: i in s for i in names]
    while len(parts) > 1:
        rng.shuffle(parts)
        size = min(rng.randint(2, 4), len(parts))
        table = {x: rng.random() < 0.5 for x in itertools.product((False, True), repeat=size)}
        parts[:size] = [lambda s, t=table, fs=parts[:size]: t[tuple(f(s) for f in fs)]]
    return Case(None, names, parts[0])


def strong_modules(case):
    relevant = frozenset(case.names) - case.irrelevant()
    modules = [
        a
        for a in subsets(relevant)
        if len(a) > 1
        and len({tuple(x | y in case.working for y in subsets(relevant - a)) for x in subsets(a)})
        == 2
    ]
    return {a for a in modules if all(a <= b or b <= a or not a & b for b in modules)}


def joined(case, i, j, both):
    """Whether the outcome with only one of i and j working is that with `both` of them."""
    return all(
        (s | {i} in case.working) == (s | {j} in case.working) == (s | both in case.working)
        for s in subsets(set(case.names) - {i, j})
    )


@given(st.one_of(trees(), cases(), cases(monotone=True)), st.integers(0, 99))
def test_modules_and_pairs_come_from_the_function(case, seed):
    for system in (case.system, disguised(case, seed)):
        if system is None:
            continue
        assert set(system.modules()) == strong_modules(case) - {frozenset(case.names)}
        for i, j in itertools.combinations(case.names, 2):
            assert system.in_series(i, j) == joined(case, i, j, frozenset())
            assert system.in_parallel(i, j) == joined(case, i, j, {i, j})
        states = np.array([[i in s for i in case.names] for s in subsets(case.names)])
        tree = system._tree(thorough=True)
        assert simulate(tree, states).tolist() == [s in case.working for s in subsets(case.names)]
        if case.monotone():
            assert not any(arg & 1 for gate in tree.gates for arg in gate.args)


@given(st.one_of(cases(), cases(monotone=True)))
def test_reductions_keep_the_function_and_leave_no_pair(case):
    p = unequal(case.names)
    system = disguised(case).with_data(p)
    steps, remaining = system.reduce()
    assert remaining.reliability() == case.reliability(p)
    relevant = set(remaining.components) - case.irrelevant()
    for i, j in itertools.combinations(relevant, 2):
        assert not remaining.in_series(i, j) and not remaining.in_parallel(i, j)
    assert system.is_series_parallel() == (
        len(remaining.components) == 1 and remaining.is_coherent()
    )
    for kind, parts, name in reversed(steps):
        remaining = remaining.substitute({name: getattr(br, kind)(*parts)})
    assert remaining.equivalent(case.system)


@pytest.mark.parametrize("false_candidate", [[0, 1], [1, 3], [0, 2, 4]])
def test_a_false_candidate_is_not_believed(monkeypatch, false_candidate):
    answers = iter([[false_candidate]])
    honest = module_candidates.Probe.gate_groups
    monkeypatch.setattr(decomposition.Probe, "gate_groups", lambda p: next(answers, 0) or honest(p))
    assert br.from_paths(BRIDGE_PATHS).modules() == []


def test_hidden_votes_and_bridges_are_found():
    vote, bridge = br.k_out_of_n(2, "a", "b", "c"), br.from_paths(BRIDGE_PATHS)
    system = br.from_paths(br.k_out_of_n(2, vote, bridge, "z").minimal_paths())
    assert system.modules() == [{"a", "b", "c"}, {1, 2, 3, 4, 5}]
    assert sorted(gate.op for gate in system._tree(True).gates) == [Op.ATLEAST] * 2 + [Op.BLOCK]
    assert system.reduce().steps == ()


def test_a_large_system_given_by_its_cuts_reduces():
    system = br.component(0)
    for i in range(1, 120):
        system = system & br.component(i) if i % 2 else system | br.component(i)
    hidden = br.from_cuts(system.minimal_cuts())
    assert hidden.is_series_parallel()
    assert hidden.modules() == [set(range(size)) for size in range(2, 120)]


def test_a_deep_system_reduces_without_recursion():
    system = br.component(0)
    for i in range(1, 5000):
        system = system & br.component(i) if i % 2 else system | br.component(i)
    reduction = pickle.loads(pickle.dumps(system.reduce()))
    assert len(reduction.steps) == 4999 and len(reduction.system.components) == 1
    assert repr(reduction).endswith("and 4,979 more")
    with pytest.raises(br.LimitError, match="members in all"):
        system.modules()


@given(cases(monotone=True), st.integers(0, 99))
def test_the_steps_do_not_depend_on_how_the_system_was_written(case, seed):
    assert disguised(case, seed).reduce().steps == case.system.reduce().steps


@pytest.mark.parametrize("negated", [False, True])
def test_a_pair_is_found_across_the_edge_of_a_written_module(negated):
    inner = br.from_function(lambda x: (x[0] or sum(x[1:]) >= 2) != negated, ["a", "b", "c", "d"])
    system = (~inner if negated else inner) | br.component("z")
    assert system.in_parallel("a", "z") and system.dual().in_series("a", "z")
    assert system.reduce().steps == (("parallel", ("a", "z"), "P1"),)


def test_merged_components_take_in_common_causes_but_not_lifetimes():
    pair = br.parallel("a", "b")
    grouped = pair.with_data(q=0.1).with_common_cause(["a", "b"], beta=0.1)
    assert grouped.reduce().system.unreliability() == pytest.approx(0.01 + 0.99 * 0.09**2)
    with pytest.raises(br.ModelError, match="component 'P1'"):
        pair.with_data(lifetimes=br.Exponential(1)).reduce().system.reliability(t=1)


def test_new_names_avoid_old_ones_and_stay_text():
    reduction = br.series("S1", "<i>").reduce()
    assert reduction.system.components == ("S2",)
    assert "<i>" not in reduction._repr_html_()


def test_a_pair_needs_two_known_components():
    with pytest.raises(br.ModelError, match="two different"):
        br.series("a", "b").in_series("a", "a")
    with pytest.raises(br.ModelError, match="did you mean 'pump'"):
        br.series("pump", "b").in_parallel("pmup", "b")


def test_substitution_is_simultaneous_and_keeps_data():
    system = br.parse("a & (b | c)").with_data({"a": 0.5, "b": 0.25, "c": 0.125})
    swapped = system.substitute({"a": "b", "b": "a"})
    assert swapped.equivalent(br.parse("b & (a | c)"))
    assert swapped.reliability() == system.reliability()
    assert system.substitute({"a": br.parse("b & d")}).equivalent(br.parse("b & d"))
    with pytest.raises(br.ModelError, match="no component 'z'"):
        system.substitute({"z": "a"})
