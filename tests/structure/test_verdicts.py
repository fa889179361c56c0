import pickle

import pytest
from hypothesis import given, settings

import bddrel as br
from tests.support import cases, subsets


@settings(max_examples=300)
@given(cases())
def test_coherence_has_true_witnesses(case):
    verdict = case.system.coherence()
    assert verdict.monotone == case.monotone() == (verdict.violation is None)
    assert verdict.irrelevant == case.irrelevant()
    assert bool(verdict) == verdict.coherent == (case.monotone() and not case.irrelevant())
    assert verdict.trivial == (len(case.working) in (0, 2 ** len(case.names)))
    if verdict.violation:
        works, fails = verdict.violation
        assert works < fails and len(fails - works) == 1
        assert works in case.working and fails not in case.working
    assert set(verdict.critical) == set(case.names) - case.irrelevant()
    for name, others in verdict.critical.items():
        assert name not in others
        assert (others in case.working) != (others | {name} in case.working)


@pytest.mark.parametrize(
    "text", ["a & ~(b & ~c)", "a & ~(b ^ c)", "~(a | (b & ~(c | d)))", "a ^ (b & (c ^ (d | ~e)))"]
)
def test_a_violation_is_found_through_negated_modules(text):
    system = br.parse(text)
    works, fails = system.coherence().violation
    assert works < fails and system.works(works) and not system.works(fails)


@given(cases(5), cases(5))
def test_comparisons_agree_with_truth_tables(a, b):
    states = subsets({*a.names, *b.names})
    in_a, in_b = ({s for s in states if s & set(c.names) in c.working} for c in (a, b))
    assert a.system.implies(b.system) == (in_a <= in_b)
    found = a.system.counterexample(b.system)
    assert found is None if in_a == in_b else found in in_a ^ in_b


def test_comparisons_ignore_data_and_component_order():
    first = br.from_paths([{1, 2}, {3}], components=[3, 2, 1]).with_data(p=0.9)
    second = br.from_cuts([{1, 3}, {2, 3}], components=[1, 2, 3, 4]).with_data(p=0.5)
    assert first.implies(second) and second.implies(first)
    assert first.counterexample(second) is None
    with pytest.raises(br.ModelError, match="expected a System"):
        first.implies("a")


def test_the_empty_state_can_be_the_counterexample():
    assert br.parse("a | b").counterexample(br.parse("a | ~a")) == frozenset()


@given(cases())
def test_dropping_irrelevant_components_keeps_the_function(case):
    smaller = case.system.drop_irrelevant()
    kept = set(case.names) - case.irrelevant()
    assert set(smaller.components) == kept
    assert all(smaller.works(s) == (s in case.working) for s in subsets(kept))


def test_coherence_prints_pickles_and_escapes():
    verdict = pickle.loads(pickle.dumps((br.component("a") & ~br.component("<b>")).coherence()))
    assert "fails once '<b>' is repaired" in str(verdict)
    assert "&lt;b&gt;" in verdict._repr_html_()
    assert verdict.critical["<b>"] == {"a"}
    assert "never works" in str(br.parse("a & ~a").coherence())
    assert not br.series().coherence().coherent
    with pytest.raises(KeyError):
        br.parse("a | (a & b)").coherence().critical["b"]


def test_witnesses_in_a_deep_system():
    system = ~br.component("last")
    for i in range(1500):
        system = system & br.component(i) if i % 2 else system | br.component(i)
    verdict = system.coherence()
    assert verdict.critical["last"] == set(range(1, 1500, 2)) == verdict.violation.works
