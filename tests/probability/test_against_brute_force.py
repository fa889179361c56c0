import math
import pickle
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bddrel as br
from tests.support import cases, subsets, unequal

any_case = st.one_of(cases(8), cases(8, monotone=True))
thorough = settings(max_examples=250)


@thorough
@given(any_case)
def test_probability_and_verdicts(case):
    system, p = case.system, unequal(case.names)
    assert system.components == case.names
    assert system.reliability(p) == case.reliability(p)
    assert system.unreliability(p) == 1 - case.reliability(p)
    assert system.is_monotone() == case.monotone()
    assert system.irrelevant_components() == case.irrelevant()
    assert system.is_coherent() == (case.monotone() and not case.irrelevant())
    assert pickle.loads(pickle.dumps(system)).reliability(p) == case.reliability(p)


@given(any_case)
def test_states_and_the_flat_diagram(case):
    states = subsets(case.names)
    vectors = np.array([[name in state for name in case.names] for state in states])
    expected = [state in case.working for state in states]
    assert case.system.evaluate(vectors).tolist() == expected
    assert case.system._structure.flat.evaluate(vectors.T).tolist() == expected
    assert case.system.works(states[len(states) // 2]) == expected[len(states) // 2]


@given(any_case, st.sampled_from([2, 9, 70_000]))
def test_batches(case, count):
    p = np.random.default_rng(0).random((count, len(case.names)))
    expected = case.reliability(dict(zip(case.names, p.T, strict=True))) + np.zeros(count)
    np.testing.assert_allclose(case.system.reliability(p), expected, rtol=1e-12)
    np.testing.assert_allclose(case.system.unreliability(p), 1 - expected, atol=1e-12)


@thorough
@given(any_case)
def test_minimal_sets(case):
    p = unequal(case.names)
    q = {name: 1 - p[name] for name in p}
    both = (
        (case.system.minimal_cuts(), case.cuts(), q),
        (case.system.minimal_paths(), case.paths(), p),
    )
    for whole, sets, weight in both:
        member = case.names[len(case.names) // 2]
        for family, expected in (
            (whole, sets),
            (whole.up_to_order(2), {s for s in sets if len(s) <= 2}),
            (whole.containing(member), {s for s in sets if member in s}),
        ):
            listed = list(family)
            assert set(listed) == expected
            assert [len(s) for s in listed] == sorted(map(len, expected))
            assert family.count() == len(expected)
            assert family.count_by_order() == Counter(map(len, expected))
            assert {s for s in subsets(case.names) if s in family} == expected
            best = sorted((math.prod(weight[i] for i in s) for s in expected), reverse=True)
            ranked = family.most_probable(4, p)
            assert [value for _, value in ranked] == best[:4]
            assert all(s in expected for s, _ in ranked)


@thorough
@given(any_case, st.booleans())
def test_importance_keeps_its_digits(case, extreme):
    q = unequal(case.names)
    if extreme:
        q = {name: value / 10 ** (13 * place % 40) for place, (name, value) in enumerate(q.items())}
    p = {name: 1 - value for name, value in q.items()}
    total = 1 - case.reliability(p)
    exact = case.system.importance(q=q)
    rounded = case.system.importance(q={name: float(value) for name, value in q.items()})
    for name in case.names:
        down, up = (1 - case.reliability(p | {name: Fraction(state)}) for state in (0, 1))
        expected = {"birnbaum": down - up, "improvement": total - up}
        if total:
            expected["criticality"] = (down - up) * q[name] / total
            expected["diagnostic"] = q[name] * down / total
            expected["raw"] = down / total
            expected["rrw"] = total / up if up else math.inf
        for measure, value in expected.items():
            assert getattr(exact, measure)[name] == value
            assert getattr(rounded, measure)[name] == pytest.approx(float(value), rel=1e-9, abs=0)


@given(any_case, st.booleans())
def test_dual_and_pivot(case, compiled_first):
    system, p = case.system, unequal(case.names)
    if compiled_first:
        system.stats()
    assert system.dual().reliability(q=p) == 1 - case.reliability(p)
    assert set(system.dual().minimal_cuts()) == case.paths()
    name, rest = case.names[0], {name: p[name] for name in case.names[1:]}
    for state, part in zip((1, 0), system.pivot(name), strict=True):
        assert part.components == case.names[1:]
        assert part.reliability(rest) == case.reliability(p | {name: state})


def test_most_probable_among_very_many_equal_sets():
    system = br.parallel([br.series((i, 0), (i, 1), (i, 2)) for i in range(1000)])
    with br.options(time_limit=60):
        ranked = system.minimal_cuts().most_probable(3, q=0.9)
    assert [value for _, value in ranked] == pytest.approx([0.9**1000] * 3, rel=1e-9, abs=0)
    assert len({members for members, _ in ranked}) == 3
