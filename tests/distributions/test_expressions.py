import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm

import bddrel as br
from bddrel._distributions.computed import Computed
from bddrel._distributions.evaluation import Evaluator
from bddrel._distributions.expressions import MISSION_TIME as T
from bddrel._distributions.expressions import Expression, constant, operation, parameter


def e(op, *args):
    return operation(op, *(a if isinstance(a, Expression) else constant(a) for a in args))


def event(expression):
    return br.System(replace(br.component("a")._model, laws={"a": Computed(expression)}))


def close(value, rel=1e-12):
    return pytest.approx(value, rel=rel, abs=0)


UNARY = "acos asin atan cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor"


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        *((e(op, 0.3), getattr(math, op)(0.3)) for op in UNARY.split()),
        (e("pi"), math.pi),
        (e("abs", e("neg", 2)), 2),
        (e("sub", e("add", 1, 2, 7), 3, 4), 3),
        (e("div", e("mul", 2, 3, 4), 4, 3), 2),
        (e("pow", e("mod", 17, 5), 3), 8),
        (e("mean", e("min", 4, 2, 3), e("max", 1, 9), 1), 4),
        (e("add", e("eq", 1, 1), e("df", 1, 2), e("lt", 1, 2), e("leq", 2, 2), e("gt", 1, 1)), 4),
        (e("add", e("and", 2, 3), e("and", 1, 0), e("or", 0, 5), e("not", 0), e("geq", 1, 2)), 3),
        (e("switch", 0, 10, 1, 20, 1, 30, 40), 20),
        (e("switch", 0, 10, 40), 40),
        (e("ite", e("gt", T, 8759), T, e("div", 1, 0)), 8760),
        (e("Weibull", 10, 2, 5, 25), 1 - math.exp(-4)),
        (e("Weibull", 10, 2, 5, 4), 0),
        (e("GLM", 0.1, 1, 3, 0.5), 0.25 - 0.15 * math.exp(-2)),
        (e("periodic-test", 0.01, 100, 30, 250), 1 - math.exp(-0.2)),
        (e("periodic-test", 0.01, 100, 30, 230), 1 - math.exp(-1)),
        (e("histogram", 100, 170, 0.7, 200, 1.1), 0.82),
    ],
    ids=repr,
)
def test_values(expression, value):
    assert Evaluator().number(expression) == close(value)


@pytest.mark.parametrize(
    "expression", [e("exponential", 1, T), e("sub", 1, e("exp", e("neg", T))), e("GLM", 0, 1, 0, T)]
)
def test_both_sides_keep_their_digits(expression):
    assert event(expression).unreliability(t=1e-18) == close(1e-18)
    assert event(parameter("x", expression)).reliability(t=100) == close(math.exp(-100))


@pytest.mark.parametrize(("rate", "repair"), [(1e-3, 0.05), (0.02, 0.02), (0.03, 0), (1e-15, 1e-3)])
def test_periodic_tests_with_repair_follow_their_markov_chain(rate, repair):
    generator = np.array([[-rate, rate, 0], [0, 0, 0], [repair, 0, -repair]])
    test, expected = np.array([[1, 0, 0], [0, 0, 1], [0, 0, 1]]), []
    for periods in (0, 1, 37):
        cycles = np.linalg.matrix_power(test @ expm(100 * generator), periods)
        state = expm(30 * generator)[0] @ cycles @ test @ expm(12 * generator)
        expected.append(state[1] + state[2])
    system = event(e("periodic-test", rate, repair, 100, 30, T))
    assert system.unreliability(t=[42, 142, 3742]) == close(expected, 1e-9)
    assert system.unreliability(t=20) == close(-math.expm1(-20 * rate))


@pytest.mark.parametrize("period", [175.2, 58.4, 87.6, 116.8, 8760 / 7, 8.76e-2])
def test_an_instant_within_rounding_of_a_test_is_that_test(period):
    times, before = period * np.array([1, 3, 7, 50]), -math.expm1(-1e-3 * period)
    for first in (0, period):
        tested = event(e("periodic-test", 1e-3, period, first, T))
        assert tested.unreliability(t=[8760, *times, *np.nextafter(times, 1e9)]) == close(before)
        assert tested.unreliability(t=8760 + 1e-6) == close(1e-9, 1e-5)
    # This one is out of service during its tests, the ends included.
    offline = event(e("periodic-test", 0, 0, 1, period, 0, 0, period / 10, 0, 1, 0, T))
    assert offline.unreliability(t=[8760, *times]) == close(1)
    assert event(e("exponential", 1, e("mod", T, period))).unreliability(t=8760) == 0
    for op in ("floor", "ceil"):
        assert Evaluator().number(e(op, e("div", T, period))) == round(8760 / period)


@pytest.mark.parametrize(
    ("expression", "mean"),
    [
        (e("exponential", 0.01, e("mod", T, 100)), math.exp(-1)),
        (e("periodic-test", 0.01, 100, 0, e("mul", 3, T)), math.exp(-1)),
        (e("ite", e("lt", e("mod", e("add", T, 37), 100), 1e-3), 1, 0), 1e-5),
        (e("and", e("gt", T, 333), e("lt", T, 333.001)), 1e-6),
        (e("periodic-test", 0, 0, 1, 100, 50, 0, 0.01, 0, 1, 0, T), 1e-4),
        (e("exp", e("mul", -1e4, T)), 1e-7),
        (e("min", 1, e("div", T, 400)), 0.8),
    ],
)
def test_the_mean_of_any_expression(expression, mean):
    assert event(expression).mean_unavailability(1000) == close(mean, 1e-8)


def test_only_some_expressions_have_a_steady_state():
    assert event(e("mul", 0.5, e("GLM", 0, 1, 3, T))).unreliability(t=math.inf) == close(0.125)
    for arguments in ((1, 10, 0), (1, 2, 10, 0), (1, 1, 1, 10, 0, 0, 1, 1, 1, 0)):
        with pytest.raises(br.ModelError, match=r"'a'.*no steady state"):
            event(e("periodic-test", *arguments, T)).unreliability(t=[1, math.inf])


def test_a_branch_that_is_not_taken_may_be_undefined():
    delayed = event(e("ite", e("gt", T, 100), e("exponential", 1, e("sub", T, 100)), 0))
    assert delayed.unreliability(t=[50, 101]) == close([0, 1 - math.exp(-1)])


def test_plain_laws_of_the_mission_time_are_lifetimes():
    rate = parameter("rate", e("lognormal-deviate", 0.002, 3, 0.95))
    assert event(e("exponential", rate, parameter("time", T))).mttf() == close(500, 1e-9)
    assert event(e("Weibull", 10, 2, 5, T)).hazard([1, 25]) == close([0, 0.4])
    assert event(e("GLM", 0, 1, 3, T)).failure_frequency(math.inf) == close(0.75)
    tested = event(e("periodic-test", 0.01, 100, 0, T))
    assert tested.failure_frequency(150) == close(0.01 * math.exp(-0.5))
    with pytest.raises(br.ModelError, match="'a' is repaired"):
        tested.mttf()
    with pytest.raises(br.ModelError, match=r"component 'a'.*not a plain"):
        event(e("exponential", 1, e("mul", 2, T))).mttf()


def test_depth_needs_no_recursion():
    def chain():
        expression = constant(0)
        for step in range(5000):
            expression = parameter(f"x{step}", e("add", expression, 1e-4))
        return expression

    copy = pickle.loads(pickle.dumps(event(chain())))
    assert copy._model.laws["a"] == Computed(chain())
    assert copy.unreliability() == close(0.5)


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        (e("exponential", -1, T), "failure rate of exponential is -1"),
        (e("exponential", 1, e("neg", T)), "time of exponential is -8760"),
        (e("ite", e("lt", e("log", -1), 0), 0, 1), "log is undefined"),
        (e("min", e("div", 1, 0), 0.5), "divisor of div is 0"),
        (e("add", 0.75, 0.5), "1.25, outside"),
        (e("lognormal-deviate", 0.1, 0.5, 0.95), "error factor"),
        (e("histogram", 1, 1, 0.5), "bound of histogram"),
        (e("periodic-test", 1, 1, 1, 10, 0, 0, 11, 1, 1, 0, T), "test duration"),
    ],
)
def test_errors_name_the_component(expression, message):
    with pytest.raises(br.ModelError, match=f"component 'a': .*{message}"):
        event(expression).unreliability()


def test_the_number_of_arguments():
    with pytest.raises(br.ModelError, match="4 or 5 or 11"):
        e("periodic-test", 1, 2, 3)


def test_the_failures_of_a_component_whose_tests_take_time():
    # Each test ends with an instant repair, so it fails at most once in each cycle of 100.
    rate, test_rate, damage = 1e-3, 4e-3, 0.02
    tested = event(e("periodic-test", rate, test_rate, math.inf, 100, 90, damage, 10, 1, 1, 0, T))
    survives = math.exp(-rate * 90 - test_rate * 10) * (1 - damage)
    assert tested.mean_failure_frequency([100, 700]) == pytest.approx((1 - survives) / 100, 1e-9)
    working = math.exp(-rate * 90 - test_rate * 5) * (1 - damage)
    expected = [rate * math.exp(-rate * 50), test_rate * working]
    assert tested.failure_frequency([150, 195]) == pytest.approx(expected, 1e-9)
    with pytest.raises(br.ModelError, match="at an instant"):
        tested.barlow_proschan(100)


def test_an_outage_for_a_test_counts_as_a_failure():
    def offline(name, first):
        law = Computed(e("periodic-test", 0, 0, 1, 100, first, 0, 10, 0, 1, 0, T))
        return br.component(name).with_data(lifetimes=law)

    a, together, staggered = offline("a", 50), offline("b", 50), offline("b", 80)
    systems = (a, a & together, a | together, a & staggered, a | staggered)
    found = [system.mean_failure_frequency(1000) for system in systems]
    assert found == pytest.approx([0.01, 0.01, 0.01, 0.02, 0], 1e-9)
    backed = (a | br.component("c")).with_data(q={"c": [0.2, 0.5]})
    assert backed.mean_failure_frequency(1000) == pytest.approx([0.002, 0.005], 1e-9)
