"""`above` and `most_probable`, with the diagram and without."""

import math
import pickle
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import bddrel as br
from tests.probability.wide import minimal_sets, no_diagram, tangled
from tests.support import cases, unequal


@given(cases(), st.integers(0, 20))
def test_above_keeps_exactly_the_sets_that_reach_the_cut_off(case, pick):
    p = unequal(case.names)
    q = {name: 1 - value for name, value in p.items()}
    for family, sets, weights in (
        (case.system.minimal_cuts(), case.cuts(), q),
        (case.system.minimal_paths(), case.paths(), p),
    ):
        chances = {s: math.prod(weights[i] for i in s) for s in sets}
        levels = [0, 1, *sorted(chances.values())]
        cut_off = levels[pick % len(levels)]
        expected = {s for s in sets if chances[s] >= cut_off}
        assert set(family.above(cut_off, p)) == expected
        floats = family.above(float(cut_off), {name: float(value) for name, value in p.items()})
        assert set(floats) == expected and floats.count() == len(expected)
        assert floats.up_to_order(2) == {s for s in expected if len(s) <= 2}
        assert floats.containing(case.names[0]) == {s for s in expected if case.names[0] in s}


@pytest.mark.parametrize("seed", range(18))
def test_likely_sets_without_the_diagram(seed):
    system, works, q = tangled(seed)
    chances = {cut: math.prod(q[list(cut)]) for cut in minimal_sets(~works)}
    ranked = sorted(chances.values(), reverse=True)
    with no_diagram():
        for k in (0, 1, 7, 1000):
            found = system.minimal_cuts().most_probable(k, q=q)
            assert [chances[cut] for cut, _ in found] == pytest.approx(ranked[:k], rel=1e-12, abs=0)
        for cut_off in filter(None, [1, *ranked[:40:13]]):
            expected = {cut for cut, value in chances.items() if value >= cut_off * (1 - 1e-13)}
            assert set(system.minimal_cuts().above(cut_off, q=q)) == expected
            assert set(system.dual().minimal_paths().above(cut_off, p=q)) == expected


def test_above_counts_what_is_too_large_to_list():
    q = [0.5] * 50 + [0.25] * 50
    family = br.k_out_of_n(50, range(100)).minimal_cuts().above(0.5**31 * 0.25**20, q=q)
    expected = sum(math.comb(50, rare) * math.comb(50, 51 - rare) for rare in range(1, 21))
    assert pickle.loads(pickle.dumps(family)).count() == expected


def test_a_cut_off_is_met_in_spite_of_rounding():
    cuts = br.parallel("a", "b").minimal_cuts()
    assert (
        0.7 * 0.1 < 0.07 and cuts.above(0.07, q=[0.7, 0.1]) and not cuts.above(0.0701, q=[0.7, 0.1])
    )
    assert not cuts.above(Fraction(1, 4) + Fraction(1, 10**30), q=Fraction(1, 2))


@pytest.mark.parametrize("wrong", [-1, 2, "1e-9", math.nan, None])
def test_a_bad_cut_off(wrong):
    with pytest.raises(br.ModelError, match="cut-off"):
        br.series("a", "b").minimal_cuts().above(wrong, q=0.1)


@pytest.mark.parametrize("seed", range(0, 18, 2))
def test_the_most_probable_among_many_that_tie(seed):
    system, works, _ = tangled(seed)
    cuts = minimal_sets(~works)
    with no_diagram():
        for k in (1, 3, 12):
            found = [cut for cut, _ in system.minimal_cuts().most_probable(k, q=0.01)]
            assert len(set(found)) == len(found) and set(found) <= set(cuts)
            assert [*map(len, found)] == [*map(len, cuts[:k])]
