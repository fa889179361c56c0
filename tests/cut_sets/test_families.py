import contextlib
import math
import operator
from fractions import Fraction

import pytest
from hypothesis import given

import bddrel as br
from tests.clock import ticking
from tests.probability.wide import no_diagram
from tests.support import cases


def test_ranking_is_not_misled_by_many_long_sets_that_tie():
    trains = br.parallel(br.series([(i, j) for j in range(3)]) for i in range(1000))
    found = trains.minimal_cuts().most_probable(3, q=0.9)
    assert len({cut for cut, _ in found}) == 3
    assert [chance for _, chance in found] == pytest.approx([0.9**1000] * 3, rel=1e-9, abs=0)


def test_huge_families_from_one_diagram_compare_without_being_listed():
    vote = br.k_out_of_n(50, range(100))
    cuts = vote.minimal_cuts()
    assert cuts.count() == math.comb(100, 51)
    assert cuts == vote.dual().minimal_paths()
    assert cuts != vote.minimal_paths() and cuts != set() and cuts >= cuts.up_to_order(51)


def test_a_time_limit_ends_a_set_operation():
    cuts = br.k_out_of_n(20, range(40)).minimal_cuts()
    part = cuts.containing(0)
    assert part.count() < cuts.count()
    with ticking(0.001), br.options(time_limit=1):
        with pytest.raises(br.LimitError, match="time limit"):
            _ = part <= cuts
        with pytest.raises(br.LimitError, match="time limit"):
            _ = part & cuts


def test_an_operation_lists_only_the_small_family():
    huge = br.k_out_of_n(50, range(100)).minimal_cuts()
    shared, other = frozenset(range(51)), frozenset({0, 99})
    family = br.from_cuts([shared, other]).minimal_cuts()
    for small in (family, {shared, other}):
        assert small & huge == huge & small == {shared} and small - huge == {other}
        assert not huge.isdisjoint(small) and not small < huge and not huge > small
        for operation in (operator.or_, operator.sub, operator.xor):
            with pytest.raises(br.LimitError, match="at most"):
                operation(huge, small)
    assert not family.isdisjoint(huge) and huge - huge == set() and {shared} < huge


@pytest.mark.parametrize("copy", [list, tuple, sorted])
@pytest.mark.parametrize("n", [40, 60, 100])
def test_a_list_that_cannot_fit_is_refused_at_once(copy, n):
    cuts = br.k_out_of_n(n // 2, range(n)).minimal_cuts()
    with pytest.raises(br.LimitError, match="count"):
        copy(cuts)
    assert n == 100 or len(cuts) == math.comb(n, n // 2 + 1)


@given(cases(4), cases(4))
def test_families_compare_as_their_sets_do(first, second):
    ours, theirs = first.system.minimal_cuts(), second.system.minimal_cuts().up_to_order(2)
    a, b = set(first.cuts()), {cut for cut in second.cuts() if len(cut) <= 2}
    for left, right in ((ours, theirs), (ours, b), (a, theirs)):
        found = left == right, left <= right, left >= right, left < right, left > right
        assert found == (a == b, a <= b, a >= b, a < b, a > b)
        assert (left & right, left | right, left - right, left ^ right) == (
            a & b,
            a | b,
            a - b,
            a ^ b,
        )


@pytest.mark.parametrize("route", [contextlib.nullcontext, no_diagram])
@pytest.mark.parametrize("first", "abc")
def test_fractions_are_ranked_where_floats_are_0_or_1(route, first):
    tiny = {name: Fraction(1, 10 ** (400 if name == first else 2000)) for name in "abc"}
    with route():
        cuts = br.series(*"abcd").minimal_cuts()
        assert cuts.most_probable(1, q=tiny | {"d": 0}) == [({first}, tiny[first])]
        assert cuts.most_probable(4, q=tiny | {"d": 0})[-1] == ({"d"}, 0)
        near = {name: Fraction(1, 10 ** (30 if name == first else 20)) for name in "abc"}
        paths = br.parallel(*"abc").minimal_paths()
        assert paths.most_probable(1, q=near) == [({first}, 1 - near[first])]


def test_a_cut_off_that_no_float_holds():
    cuts = br.parse("(a | b) & (c | d | e)").minimal_cuts()
    assert set(cuts.above(Fraction(1, 10**400), q=1e-150)) == {frozenset("ab")}
