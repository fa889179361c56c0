"""Standard textbook exercises, with their known answers."""

import itertools
from fractions import Fraction

import pytest
import sympy

import bddrel as br
from tests.support import BRIDGE_PATHS, subsets

p1, p2, p3, p4, p5, p6, p7 = sympy.symbols("p_1:8")


def either(a, b):
    return 1 - (1 - a) * (1 - b)


def sets(*texts):
    return {frozenset(map(int, text)) for text in texts}


def test_the_bridge():
    bridge = br.from_paths(BRIDGE_PATHS)
    assert set(bridge.minimal_cuts()) == sets("12", "45", "135", "234")
    assert bridge.reduce().steps == () and bridge.modules() == []
    assert not bridge.is_series_parallel()
    by_pivot = sympy.Mul(p3, either(p1, p2), either(p4, p5)) + (1 - p3) * either(p1 * p4, p2 * p5)
    assert bridge.symbolic() == by_pivot
    assert bridge.polynomial().coefficients == (0, 0, 2, 2, -5, 2)
    assert bridge.polynomial()(0.9) == pytest.approx(0.97848, rel=1e-14)
    assert bridge.reliability([Fraction(k, 10) for k in (9, 8, 7, 6, 5)]) == Fraction(383, 500)
    assert dict(bridge.multilinear()) == {
        **dict.fromkeys(sets("14", "25", "135", "234"), 1),
        **dict.fromkeys(sets(*itertools.combinations("12345", 4)), -1),
        frozenset(range(1, 6)): 2,
    }
    assert tuple(bridge.bounds(0.9, method="sum")) == pytest.approx((0.978, 1), abs=1e-13)
    assert tuple(bridge.bounds(0.9, method="esary-proschan")) == pytest.approx(
        (0.9781407801, 0.9973487799), abs=1e-13
    )


def test_four_components():
    system = br.from_paths(sets("12", "13", "234"))
    assert set(system.minimal_cuts()) == sets("12", "13", "14", "23")
    h = p1 * p2 + p1 * p3 + p2 * p3 * p4 - p1 * p2 * p3 - p1 * p2 * p3 * p4
    assert system.symbolic(expand=True) == system.symbolic().expand() == h
    working, failed = system.pivot(1)
    assert working.equivalent(br.parallel(2, 3)) and working.coherence().irrelevant == {4}
    assert not working.is_coherent() and failed.equivalent(br.series(2, 3, 4))
    working, failed = system.pivot(4)
    assert working.equivalent(br.k_out_of_n(2, 1, 2, 3)) and working.coherence().coherent
    assert failed.equivalent(br.series(1, br.parallel(2, 3))) and failed.coherence().coherent
    odd, even = system.formations()
    assert [set(paths) for paths in odd] == [sets("12", "13", "234")]
    assert set(map(frozenset, even)) == {frozenset(sets(s, "234")) for s in ("12", "13")}


def test_seven_components_given_only_by_their_paths():
    system = br.from_paths(sets("123", "124", "56", "57"))
    steps, remaining = system.reduce()
    assert system.is_series_parallel() and len(steps) == 6 and len(remaining.components) == 1
    assert system.in_series(1, 2) and system.in_parallel(3, 4) and system.in_parallel(6, 7)
    assert not system.in_series(5, 6)
    assert set(system.modules()) == sets("34", "67", "1234", "567")
    assert system.symbolic() == either(p1 * p2 * either(p3, p4), p5 * either(p6, p7))


def test_votes():
    two, three = br.k_out_of_n(2, 1, 2, 3), br.k_out_of_n(3, 1, 2, 3, 4)
    assert two.symbolic(expand=True) == p1 * p2 + p1 * p3 + p2 * p3 - 2 * p1 * p2 * p3
    assert two.polynomial().coefficients == (0, 0, 3, -2)
    assert two.dual().equivalent(two) and not two.is_series_parallel()
    triples = dict.fromkeys(sets("123", "124", "134", "234"), 1)
    assert dict(three.multilinear()) == {**triples, frozenset({1, 2, 3, 4}): -3}
    assert three.polynomial().coefficients == (0, 0, 0, 4, -3)


def test_small_series_parallel_systems():
    assert br.parallel(1, 2).reliability([[0.5, 0.7], [0.9, 0.1]]) == pytest.approx([0.85, 0.91])
    system = br.series(1, br.parallel(2, 3))
    assert system.polynomial().coefficients == (0, 0, 2, -1)
    assert [system.signed_domination(s) for s in ({1, 2}, {1, 3}, {1, 2, 3})] == [1, 1, -1]
    assert system.dual().equivalent(br.parallel(1, br.series(2, 3)))
    assert system.dual().polynomial().coefficients == (0, 1, 1, -1)
    system = br.series(br.parallel(1, 2), 3)
    assert set(filter(system.works, subsets([1, 2, 3]))) == sets("13", "23", "123")
    assert br.series(br.parallel(br.series(1, 2), 3), 4).symbolic() == either(p1 * p2, p3) * p4


def test_the_numbers_of_coherent_systems():
    assert [len(br.coherent_systems(n)) for n in range(6)] == [0, 1, 2, 5, 20, 180]
