import pickle
from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pytest
from scipy import stats

import bddrel as br
from bddrel._model.data import timing

PAIR = br.parallel("a", "b")


def test_lifetimes_mix_over_a_grid_of_times():
    laws = {
        "a": br.Exponential(0.1),
        "b": br.Weibull(2, 5),
        "c": stats.gamma(2),
        "d": stats.Normal(),
    }
    system = br.series(*laws, "e").with_data(p={"e": F(1, 2)}, lifetimes=laws)
    t = np.linspace(0, 6, 12).reshape(3, 4)
    expected = np.exp(-0.1 * t - (t / 5) ** 2 - t) * (1 + t) * stats.norm.sf(t) / 2
    np.testing.assert_allclose(system.reliability(t=t), expected, rtol=1e-13)
    assert pickle.loads(pickle.dumps(system)).reliability(t=6) == pytest.approx(expected[-1, -1])


@pytest.mark.parametrize(
    "law",
    [br.Exponential(1e-18), br.Weibull(2, 1e9), br.Repairable(1e-18, 1e-20), stats.expon(0, 1e18)],
)
def test_tiny_exposures_keep_their_digits(law):
    found = br.component("a").with_data(lifetimes=law).unreliability(t=1)
    assert found == pytest.approx(1e-18, rel=1e-14, abs=0)


@pytest.mark.parametrize("t", [2, 2.0, F(2), Decimal(2), np.float32(2), np.uint8(2), np.array(2)])
def test_any_number_is_a_time_or_a_rate(t):
    found = br.component("a").with_data(lifetimes=br.Exponential(t)).reliability(t=t)
    assert type(found) is float and found == pytest.approx(np.exp(-4), rel=1e-15)


def test_an_array_of_times_gives_an_array():
    assert PAIR.reliability(0.5, t=[1, 2]).tolist() == [0.75, 0.75]
    assert PAIR.with_data(p=F(1, 2)).reliability(t=range(2)).tolist() == [F(3, 4)] * 2
    assert PAIR.reliability([[0.5], [1]], t=np.ones((3, 1))).shape == (3, 2)
    assert PAIR.with_data(lifetimes=br.Exponential(1)).reliability(t=[]).shape == (0,)


def test_what_is_given_by_name_wins():
    unit, dead = br.Exponential(1), {"a": 0}
    assert PAIR.with_data(p=dead, lifetimes=unit).reliability(t=1) == np.exp(-1)
    assert PAIR.with_data(p=0, lifetimes={"b": unit}).reliability(t=1) == np.exp(-1)
    assert PAIR.with_data(lifetimes=unit).reliability(dead, t=1) == np.exp(-1)
    assert PAIR.with_data(lifetimes=unit).reliability(0.5) == 0.75


def test_equal_data_combine_and_different_data_do_not():
    first, second, third = (PAIR.with_data(lifetimes=stats.gamma(k)) for k in (2, 2.0, 3))
    assert (first & second).reliability(t=1) == first.reliability(t=1)
    with pytest.raises(br.ModelError, match="different data for component 'a'"):
        (first & third).reliability(t=1)
    batches = PAIR.with_data(p=[[0.5], [1]]) & PAIR.with_data(p=[[0.5], [1]])
    assert batches.reliability().tolist() == [0.75, 1]


def test_timing():
    assert timing(PAIR.with_data(p=0.5)._model, 5) == (False, None, False, False)
    assert timing(PAIR.with_data(lifetimes=br.Repairable(1, 2))._model, 5) == (True, 5, False, True)
    assert timing(PAIR.with_data(lifetimes=br.Exponential(1))._model) == (True, 8760, True, False)


AGEING = PAIR.with_data(p={"a": 0.5}, lifetimes={"b": br.Exponential(1)})


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: br.Exponential(-1), "rate of Exponential is -1"),
        (lambda: br.Exponential("1"), "must be a number"),
        (lambda: br.Weibull(0, 1), "shape of Weibull is 0"),
        (lambda: br.Repairable(1, float("nan")), "repair rate of Repairable is nan"),
        (lambda: AGEING.reliability(), "component 'b'.* give the time t"),
        (lambda: AGEING.reliability(t=[1, -2]), "component 'b' is -2"),
        (lambda: AGEING.reliability(t=float("nan")), "is nan"),
        (lambda: AGEING.reliability(t="1"), "must be a number"),
        (lambda: AGEING.reliability(t=np.timedelta64(1, "h")), "plain numbers"),
        (lambda: PAIR.reliability([[0.5], [1]], t=[1, 2, 3]), "does not broadcast"),
        (lambda: PAIR.with_data(lifetimes={"b": 0.5}), "component 'b': a lifetime must be"),
        (lambda: PAIR.with_data(lifetimes={"b": stats.gamma}), "with its parameters"),
        (lambda: PAIR.with_data(lifetimes={"b": stats.gamma(-1)}), "component 'b'.*range"),
        (lambda: PAIR.with_data(lifetimes={"b": stats.poisson(1)}), "continuous"),
        (lambda: PAIR.with_data(lifetimes={"bb": stats.expon()}), "did you mean 'b'"),
        (lambda: PAIR.with_data(q={"b": 0}, lifetimes={"b": stats.expon()}), "'b' is given both"),
        (lambda: PAIR.with_data(q=0, lifetimes=stats.expon()), "every component is given both"),
    ],
)
def test_errors(action, message):
    with pytest.raises(br.ModelError, match=message):
        action()


def test_a_long_double_keeps_its_complement():
    gap = np.finfo(np.longdouble).eps
    for p in (1 - gap, np.full(2, 1 - gap)):
        assert PAIR.unreliability(p) == float(gap) ** 2
