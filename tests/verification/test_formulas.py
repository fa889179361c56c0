"""Checking a user's formula, and reliability under a joint distribution."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, settings

import bddrel as br
from tests.support import BRIDGE_PATHS, cases, unequal

BRIDGE = br.from_paths(BRIDGE_PATHS)


def either(u, v):
    return 1 - (1 - u) * (1 - v)


def right(p1, p2, p3, p4, p5):
    return p3 * either(p1, p2) * either(p4, p5) + (1 - p3) * either(p1 * p4, p2 * p5)


def right_only_at_corners(p1, p2, p3, p4, p5):
    return either(either(p1 * p4, p2 * p5), either(p1 * p3 * p5, p2 * p3 * p4))


@settings(max_examples=25)
@given(cases(most=5))
def test_accepts_the_brute_force_sum(case):
    assert case.system.check_formula(
        lambda p: case.reliability(dict(zip(case.names, p, strict=True)))
    )


@pytest.mark.parametrize(
    "spelt",
    [
        lambda h: h,
        lambda h: lambda p: h(*p),
        lambda h: lambda p: h(*np.exp(np.log(p))),
        lambda h: h(*sympy.symbols("p_1:6")),
        lambda h: sympy.Poly(h(*sympy.symbols("p_1:6", positive=True))),
    ],
)
def test_any_spelling(spelt):
    good, bad = (BRIDGE.check_formula(spelt(h)) for h in (right, right_only_at_corners))
    assert (good.agree, good.witness, bad.agree, bool(bad)) == (True, None, False, False)
    assert bad.expected == pytest.approx(right(*bad.witness))
    assert bad.found == pytest.approx(right_only_at_corners(*bad.witness))
    assert "wrong at p = (0.5, 0.5" in str(bad)


def test_catches_a_square_and_a_swap():
    assert not br.component("a").check_formula(lambda p: p[0] * p[0]).agree
    assert not BRIDGE.check_formula(lambda p: right(*p[[1, 0, 2, 3, 4]])).agree


def test_catches_an_error_too_small_for_floats():
    check = BRIDGE.check_formula(lambda p: right(*p) + p[0] / 10**30)
    assert check.found - check.expected == check.witness[0] / 10**30


@pytest.mark.parametrize("build", [br.series, br.parallel])
def test_catches_a_missing_component_among_many(build):
    def h(p):
        return float(np.prod(p[1:]) if build is br.series else 1 - np.prod(1 - p[1:]))

    assert not build(range(300)).check_formula(h).agree


def test_forgives_a_right_formula_that_cancels_in_floats():
    def h(p):
        return (
            sum((-1) ** k * math.comb(60, k) * p[0] ** k for k in range(61))
            - (1 - p[0]) ** 60
            + p[0]
        )

    assert br.component("a").check_formula(h).agree


def test_bad_formulas():
    assert not BRIDGE.check_formula(lambda p: math.nan).agree
    with pytest.raises(br.ModelError, match=r"'p1' is not p_<name>.*did you mean 'p_1'"):
        BRIDGE.check_formula(sympy.Symbol("p1"))
    with pytest.raises(br.ModelError, match="could mean"):
        br.series(1, "1").check_formula(sympy.Symbol("p_1"))
    with pytest.raises(br.ModelError, match="one number"):
        BRIDGE.check_formula(lambda p: p)
    with pytest.raises(br.ModelError, match="expected a function"):
        BRIDGE.check_formula("p_1 * p_2")


@given(cases(most=5))
def test_a_product_distribution_gives_the_independent_answer(case):
    p = unequal(case.names)
    joint = {
        state: math.prod(p[i] if x else 1 - p[i] for i, x in zip(case.names, state, strict=True))
        for state in itertools.product((0, 1), repeat=len(p))
    }
    assert case.system.reliability_dependent(joint) == case.reliability(p)


def test_dependent_components():
    joint = {(1, 1): 0.7, (1, 0): 0.1, (0, 0): 0.2}
    assert br.series("a", "b").reliability_dependent(joint) == 0.7
    assert br.parallel("a", "b").reliability_dependent(joint) == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("joint", "message"),
    [
        ({(1, 1): 0.5}, "add up to 0.5"),
        ({(1, 1): 1 - Fraction(1, 10**12)}, "add up to"),
        ({(1,): 1}, "tuple of 2"),
        ({(1, 2): 1}, "component 'b' must be 0 or 1"),
        ({(1, 1): 1.5, (0, 0): -0.5}, "outside"),
        ([0.5, 0.5], "must map"),
    ],
)
def test_bad_distributions(joint, message):
    with pytest.raises(br.ModelError, match=message):
        br.series("a", "b").reliability_dependent(joint)


@pytest.mark.parametrize(
    ("formula", "agree"),
    [
        ("p_1 * (p_2 + p_3 - p_2 * p_3)", True),
        ("p_1 * (1 - q_2 * q_3)", True),
        ("p_2 * (1 - q_1 * q_3)", False),  # although it is right for a common p
        ("2 * p**2 - p**3", True),
        ("p * (1 - q**2)", True),
        ("2 * q**2 - q**3", False),  # although it is right at 1/2
        ("2 * p**2 - p**3 + p**9 / 10**30", False),
    ],
)
def test_the_symbols_that_a_textbook_uses(formula, agree):
    assert br.parse("1 & (2 | 3)").check_formula(sympy.sympify(formula)).agree is agree


def test_a_common_p_is_named_as_such_and_stands_alone():
    assert "for a common p" in repr(br.series(1, 2).check_formula(sympy.sympify("p**2")))
    with pytest.raises(br.ModelError, match="cannot be mixed"):
        br.series(1, 2).check_formula(sympy.sympify("p * p_2"))
