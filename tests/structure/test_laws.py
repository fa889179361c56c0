"""The laws of monotone systems, on random ones, in exact arithmetic."""

import itertools
import math
from fractions import Fraction

import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import bddrel as br
from tests.support import cases, subsets, unequal

monotone = given(cases(6, monotone=True))
brief = settings(max_examples=50)


def coproduct(values):
    return 1 - math.prod(1 - value for value in values)


@monotone
def test_duality(case):
    system, dual, p = case.system, case.system.dual(), unequal(case.names)
    assert dual.dual().counterexample(system) is None
    assert set(dual.minimal_cuts()) == case.paths()
    assert dual.reliability(p) == 1 - case.reliability({i: 1 - p[i] for i in p})


@given(st.integers(1, 8), st.integers(0, 7))
def test_the_dual_of_a_vote_is_a_vote(k, spare):
    names = range(k + spare)
    assert br.k_out_of_n(k, names).dual().equivalent(br.k_out_of_n(spare + 1, names))


@monotone
def test_paths_and_cuts_each_represent_the_system(case):
    for form in (case.system.path_representation(), case.system.cut_representation()):
        assert form.components == case.names
        assert set(filter(form.works, subsets(case.names))) == case.working


@monotone
def test_the_relevant_components_are_those_in_a_minimal_path(case):
    assert set(case.system.coherence().critical) == set().union(*case.paths())
    assert case.system.drop_irrelevant().is_coherent()


@monotone
def test_a_system_lies_between_series_and_parallel(case):
    assert br.series(list(case.names)).implies(case.system)
    assert case.system.implies(br.parallel(list(case.names)))
    p = unequal(case.names)
    lower, upper = case.system.bounds(p, method="series-parallel")
    assert math.prod(p.values()) == lower <= case.reliability(p) <= upper == coproduct(p.values())


@brief
@monotone
def test_a_derivative_is_the_difference_of_the_pivots(case):
    p, h = unequal(case.names), case.system.symbolic()
    point = {sympy.Symbol(f"p_{i}"): sympy.Rational(p[i]) for i in p}
    birnbaum = case.system.importance(p).birnbaum
    for i in case.names:
        difference = case.reliability(p | {i: 1}) - case.reliability(p | {i: 0})
        assert h.diff(sympy.Symbol(f"p_{i}")).xreplace(point) == birnbaum[i] == difference
        assert (difference > 0) == (i in case.system.coherence().critical)


@brief
@monotone
def test_redundancy_serves_better_at_component_level(case):
    system = case.system.drop_irrelevant()
    names = list(system.components)
    by_component, by_system = map(system.with_redundancy, ("component", "system"))
    p = unequal(by_system.components)
    copies = [{i: p[i, copy] for i in names} for copy in (1, 2)]
    apart = [system.reliability(copy) for copy in copies]
    together = system.reliability({i: coproduct([p[i, 1], p[i, 2]]) for i in names})
    assert by_component.reliability(p) == together >= coproduct(apart) == by_system.reliability(p)
    assert by_system.implies(by_component)
    is_parallel = system.equivalent(br.parallel(names))
    assert by_component.equivalent(by_system) == (together == coproduct(apart)) == is_parallel

    in_series = system.substitute({i: br.series((i, 1), (i, 2)) for i in names})
    both = br.series([system.substitute({i: (i, copy) for i in names}) for copy in (1, 2)])
    assert in_series.implies(both) and in_series.reliability(p) <= math.prod(apart)
    is_series = system.equivalent(br.series(names))
    assert in_series.equivalent(both) == (in_series.reliability(p) == math.prod(apart)) == is_series


@brief
@given(cases(5, monotone=True))
def test_signed_domination_counts_formations(case):
    paths = case.paths()
    for a in subsets(case.names):
        delta, (odd, even) = case.system.signed_domination(a), case.system.formations(a)
        assert delta == len(odd) - len(even)
        assert {frozenset(f) for f in odd + even} == {
            f for f in subsets(s for s in paths if s <= a) if f and frozenset().union(*f) == a
        }
        if a not in case.working or a != frozenset().union(*(s for s in paths if s <= a)):
            assert delta == 0
        assert delta == 1 or a not in paths
    assert case.system.is_coherent() or case.system.signed_domination() == 0


@brief
@given(cases(5, monotone=True))
def test_inclusion_exclusion_closes_in_from_the_sum_bounds(case):
    p = unequal(case.names)
    exact, last = case.reliability(p), case.system.bounds(p, method="sum")
    for depth in range(1, len(case.paths()) + 2):
        found = case.system.bounds(p, method="inclusion-exclusion", depth=depth)
        assert 0 <= last.lower <= found.lower <= exact <= found.upper <= last.upper <= 1
        last = found
    assert last.lower == last.upper


@monotone
def test_the_product_bounds_enclose_the_reliability(case):
    p = unequal(case.names)
    for method in ("esary-proschan", "min-max"):
        lower, upper = case.system.bounds(p, method=method)
        assert lower <= case.reliability(p) <= upper


@given(st.lists(st.fractions(0, 1, max_denominator=20), min_size=1, max_size=6))
def test_the_number_of_working_components_gives_every_vote(p):
    n = len(p)
    expected = [Fraction(0)] * (n + 1)
    for state in itertools.product((0, 1), repeat=n):
        expected[sum(state)] += math.prod(
            x if up else 1 - x for x, up in zip(p, state, strict=True)
        )
    assert br.series(range(n)).working_distribution(p).tolist() == expected
    for k in range(n + 1):
        assert br.k_out_of_n(k, range(n)).reliability(p) == sum(expected[k:])
