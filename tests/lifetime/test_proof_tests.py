import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad
from scipy.linalg import expm

import bddrel as br
from tests.lifetime.test_measures import close, one

HALF_YEARLY = br.ProofTested(1e-5, 4380)
PAIR = br.parallel("a", "b")


def mean_survival(exposure):
    return -math.expm1(-exposure) / exposure


def mean_between(function, breaks):
    pieces = itertools.pairwise(breaks)
    return sum(quad(function, a, b, epsabs=0, epsrel=1e-12)[0] for a, b in pieces) / breaks[-1]


def test_worked_answers():
    pair = PAIR.with_data(lifetimes=HALF_YEARLY)
    vote = br.k_out_of_n(2, ["a", "b", "c"]).with_data(lifetimes=HALF_YEARLY)
    staggered = pair.with_data(lifetimes={"b": br.ProofTested(1e-5, 4380, first=2190)})
    imperfect = one(br.ProofTested(1e-5, 4380, coverage=0.9))
    assert one(HALF_YEARLY).mean_unavailability(8760) == close(0.0215837307054, 1e-11)
    assert pair.mean_unavailability(8760) == close(6.18895832552e-4, 1e-11)
    assert vote.mean_unavailability(8760) == close(1.81681622708e-3, 1e-11)
    assert staggered.mean_unavailability(8760) == close(3.31322739803e-4, 1e-11)
    assert imperfect.mean_unavailability(87_600) == close(0.0611608803904, 1e-11)
    assert pair.mean_failure_frequency(8760) == close(4.19296697457e-7, 1e-11)


@pytest.mark.parametrize("rate", [1e-3, 1, 1e3, 1e9])
def test_many_tests_at_any_rate(rate):
    system = one(br.ProofTested(rate, 0.1))
    assert system.mean_unavailability(500) == close(1 - mean_survival(rate / 10))
    if rate < 1e9:
        assert system.mean_failure_frequency(2) == close(rate * mean_survival(rate / 10))


def test_tiny_means_keep_their_digits():
    pair = PAIR.with_data(lifetimes=br.ProofTested(1e-60, 10))
    assert pair.mean_unavailability(30) == close(1e-118 / 3)


@pytest.mark.parametrize("repair", [1e-3, 0.125, 1e3])
def test_repair_follows_its_markov_chain(repair):
    rate, interval = 2e-4, 1000
    # Working, failed unnoticed and in repair; the last state adds up the time spent failed.
    flows = np.array([[-rate, rate, 0, 0], [0, 0, 0, 1], [repair, 0, -repair, 1], [0, 0, 0, 0]])
    cycle = expm(flows * interval) @ np.eye(4)[[0, 2, 2, 3]]
    failed = [np.linalg.matrix_power(cycle, k)[0, 3] for k in (5, 99, 100)]
    system = one(br.ProofTested(rate, interval, repair_rate=repair))
    means = np.array([failed[0] / 5000, (failed[2] - failed[1]) / interval])
    assert system.mean_unavailability([5000, math.inf]) == close(means, 1e-8)
    assert system.mean_failure_frequency([5000, math.inf]) == close(rate * (1 - means), 1e-8)


def test_a_mix_of_laws_in_a_system_that_is_not_monotone():
    laws = {
        "a": br.ProofTested(1e-3, 300, first=100, coverage=0.8),
        "b": br.Weibull(0.5, 4000, shift=250),
        "c": br.Repairable(1e-2, 2),
        "d": stats.uniform(500, 300),
    }
    system = br.parse("(a | b) & (c ^ d) & e").with_data(q={"e": 0.01}, lifetimes=laws)

    def unavailability(t):
        a = math.exp(-2e-4 * t - 8e-4 * (t if t < 100 else (t - 100) % 300))
        b = math.exp(-math.sqrt(max(t - 250, 0) / 4000))
        c = (2 + 0.01 * math.exp(-2.01 * t)) / 2.01
        d = min(1, max(0, (800 - t) / 300))
        return 1 - (a + b - a * b) * (c + d - 2 * c * d) * 0.99

    breaks = [0, 10, 100, 250, 400, 500, 700, 800, 900]
    assert system.mean_unavailability(900) == close(mean_between(unavailability, breaks))


def test_common_causes():
    system = PAIR.with_common_cause(["a", "b"], beta=0.1).with_data(lifetimes=HALF_YEARLY)

    def unavailability(t):
        q = -math.expm1(-1e-5 * t)
        return 0.1 * q + (1 - 0.1 * q) * (0.9 * q) ** 2

    mean = mean_between(unavailability, [0, 4380])
    assert system.mean_unavailability([87_600, math.inf]) == close([mean, mean])
    assert system.mean_failure_frequency(87_600) == close(unavailability(4380) / 4380)


def test_arrays_of_times_and_of_probabilities():
    system = br.parallel("a", "b").with_data(q={"b": [0.5, 0.25]}, lifetimes=HALF_YEARLY)
    whole, half = (1 - mean_survival(1e-5 * span) for span in (4380, 2190))
    times = np.array([[8760], [0], [2190]])
    assert system.mean_unavailability(times) == close(np.outer([whole, 0, half], [0.5, 0.25]))
    frequencies = 1e-5 * np.outer([1 - whole, 1, 1 - half], [0.5, 0.25])
    assert system.mean_failure_frequency(times) == close(frequencies)
    assert one(HALF_YEARLY).mean_unavailability([]).shape == (0,)
    assert PAIR.with_data(q=Fraction(1, 3)).mean_unavailability(10) == Fraction(1, 9)
    with pytest.raises(br.ModelError, match="does not broadcast"):
        system.mean_unavailability([1, 2, 3])


def test_the_long_run():
    laws = {"a": br.ProofTested(1e-3, 2 / 3, first=5), "b": br.ProofTested(1e-3, 1, first=0)}
    system = br.series("a", "b", "c").with_data(lifetimes={**laws, "c": br.Repairable(1, 3)})

    def availability(t):
        return 0.75 * math.exp(-1e-3 * ((t - 5) % (2 / 3) + t % 1))

    mean = mean_between(availability, [0, 1 / 3, 1, 5 / 3, 2])
    assert system.mean_unavailability(math.inf) == close(1 - mean)
    assert system.mean_failure_frequency(math.inf) == close(1.002 * mean)
    assert system.barlow_proschan()["c"] == close(1 / 1.002)
    imperfect = one(br.ProofTested(1e-5, 10, coverage=0.99))
    assert imperfect.mean_unavailability(math.inf) == imperfect.unreliability(t=math.inf) == 1
    with pytest.raises(br.ModelError, match=r"'a'.*no steady state.*mean_unavailability"):
        system.unreliability(t=math.inf)
    with pytest.raises(br.ModelError, match="fails for good"):
        imperfect.barlow_proschan()
    with pytest.raises(br.ModelError, match="no common cycle"):
        system.with_data(lifetimes={"b": br.ProofTested(1, math.pi)}).mean_unavailability(math.inf)


def test_tests_that_restore_nothing_leave_a_lifetime():
    assert one(br.ProofTested(0.5, 3, coverage=0)).mttf() == close(2)
    assert one(br.ProofTested(0.5, 3, repair_rate=0)).hazard(1e4) == close(0.5)
    with pytest.raises(br.ModelError, match="'a' is repaired"):
        one(HALF_YEARLY).mttf()


@pytest.mark.filterwarnings("ignore:.*become plain events")
@pytest.mark.parametrize("suffix", ["json", "xml"])
@pytest.mark.parametrize("options", [{}, {"first": 0, "coverage": 0.9, "repair_rate": 0.1}])
def test_saving(tmp_path, suffix, options):
    system = PAIR.with_data(lifetimes=br.ProofTested(1e-9, 730, **options))
    system = system.with_common_cause(["a", "b"], beta=0.05)
    for original in (system, system.condition({"CCF[a, b]": 1})):
        original.save(tmp_path / f"model.{suffix}")
        copy = pickle.loads(pickle.dumps(br.load(tmp_path / f"model.{suffix}")))
        assert copy.mean_unavailability(2000) == close(original.mean_unavailability(2000))
        assert copy.mean_failure_frequency(800) == close(original.mean_failure_frequency(800))


def test_a_group_whose_tests_are_staggered():
    system = PAIR.with_data(lifetimes=HALF_YEARLY).with_common_cause(["a", "b"], beta=0.1)
    system = system.with_data(lifetimes={"b": br.ProofTested(1e-5, 4380, first=2190)})

    def unavailability(t):
        a, b = (-math.expm1(-1e-5 * x) for x in (t % 4380, t if t < 2190 else (t - 2190) % 4380))
        return 0.1 * a + (1 - 0.1 * a) * 0.81 * a * b

    mean = mean_between(unavailability, range(0, 8761, 2190))
    assert system.mean_unavailability(8760) == close(mean)


def test_peak_shares_and_curve():
    laws = {"a": HALF_YEARLY, "b": br.ProofTested(1e-5, 4380, first=2190)}
    profile = PAIR.with_data(lifetimes=laws)._unavailability()
    highest = math.expm1(-0.0438) * math.expm1(-0.0219)
    assert profile.tested
    assert profile.peak(10_000) == close((4380, highest))
    times, values = profile.curve(10_000)
    assert values[np.isclose(times, 4380, rtol=1e-12)] == pytest.approx([highest, 0], abs=1e-15)
    times, values = profile.curve(1e7, most=100)
    assert len(times) <= 102
    assert values.max() == close(highest)
    mixed = br.series("a", "b").with_data(q={"b": 0.01}, lifetimes=HALF_YEARLY)
    a = 1 - mean_survival(0.0438)
    whole = a + 0.01 - 0.01 * a
    expected = {"a": 1 - 0.01 / whole, "b": 1 - a / whole}
    assert mixed._unavailability().shares(8760) == close(expected)


def test_a_peak_between_tests():
    laws = {"a": br.Exponential(1), "b": br.Repairable(0, 1, initial_q=1)}
    peak = PAIR.with_data(lifetimes=laws)._unavailability().peak(1000)
    assert (peak.time, peak.unavailability) == (close(math.log(2), 1e-5), close(0.25))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"interval": 0}, "interval of ProofTested is 0"),
        ({"rate": -1}, "rate of ProofTested is -1"),
        ({"rate": None}, "must be a number"),
        ({"coverage": 90}, "coverage of ProofTested is 90, outside"),
        ({"first": math.nan}, "first of ProofTested is nan"),
        ({"repair_rate": "8 h"}, "must be a number"),
    ],
)
def test_bad_parameters(arguments, message):
    with pytest.raises(br.ModelError, match=message):
        br.ProofTested(**{"rate": 1, "interval": 1, **arguments})


def test_too_many_tests_are_refused():
    with pytest.raises(br.LimitError, match="1,000,000 tests"):
        one(HALF_YEARLY).mean_unavailability(1e300)
