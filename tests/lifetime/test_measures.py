import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

import bddrel as br
from bddrel._lifetime.sensitivity import birnbaum
from tests.support import BRIDGE_PATHS, cases, subsets


def close(value, rel=1e-9):
    return pytest.approx(value, rel=rel, abs=0)


def with_rates(system, *rates):
    laws = map(br.Exponential, rates)
    return system.with_data(lifetimes=dict(zip(system.components, laws, strict=True)))


def one(lifetime):
    return br.component("a").with_data(lifetimes=lifetime)


def test_closed_forms():
    unit = br.Exponential(1)
    assert br.from_paths(BRIDGE_PATHS).with_data(lifetimes=unit).mttf() == close(49 / 60)
    assert br.series(range(1000)).with_data(lifetimes=unit).mttf() == close(1e-3)
    for k, n in ((1, 4), (2, 3), (50, 100)):
        expected = sum(1 / j for j in range(k, n + 1))
        assert br.k_out_of_n(k, range(n)).with_data(lifetimes=unit).mttf() == close(expected)


@pytest.mark.parametrize(("a", "b"), [(1, 1e-9), (1e-12, 1e-3), (1e9, 1e-9), (1e-150, 1e150)])
def test_rates_far_apart(a, b):
    both, either = with_rates(br.series("a", "b"), a, b), with_rates(br.parallel("a", "b"), a, b)
    assert both.mttf() == close(1 / (a + b))
    assert either.mttf() == close(1 / a + 1 / b - 1 / (a + b))
    if min(a, b) > 1e-100:
        assert dict(both.barlow_proschan()) == close({"a": a / (a + b), "b": b / (a + b)})
        assert dict(either.barlow_proschan()) == close({"a": b / (a + b), "b": a / (a + b)})


@pytest.mark.parametrize(
    ("lifetime", "mean"),
    [
        *((br.Weibull(k, 7), 7 * math.gamma(1 + 1 / k)) for k in (0.02, 0.3, 2, 5000)),
        (br.Weibull(0.5, 10, shift=100), 120),
        (br.Repairable(2, 0, initial_q=0.5), 0.25),
        (br.Exponential(0), math.inf),
        (stats.uniform(3, 2), 4),
        (stats.norm(1e6, 1e-2), 1e6),
        (stats.norm(0, 1), 1 / math.sqrt(2 * math.pi)),
        (stats.lognorm(6), math.exp(18)),
        (stats.gamma(0.1, scale=1e9), 1e8),
        (stats.pareto(1.01), 101),
        (stats.pareto(1), math.inf),
        (stats.expon, 1),
        (stats.rv_histogram(([1, 0, 3], [0, 1, 2, 3]), density=False), 2),
        (stats.Normal(mu=100, sigma=3), 100),
        (stats.Mixture([stats.Uniform(a=0, b=2), stats.Uniform(a=1e5, b=1e5 + 2)]), 50_001),
    ],
    ids=lambda value: type(value).__name__,
)
def test_the_mean_of_one_lifetime(lifetime, mean):
    assert one(lifetime).mttf() == close(mean)


@settings(max_examples=12)
@given(cases(5, monotone=True))
def test_against_the_chain_of_failures(case):
    rates = {name: 10.0 ** (3 * (place * 7 % 4) - 5) for place, name in enumerate(case.names)}
    reach, mean, causes = {frozenset(rates): 1.0}, 0, dict.fromkeys(rates, 0)
    for state in reversed(subsets(rates)):
        if state in case.working and state in reach:
            stay = reach[state] / sum(rates[name] for name in state)
            mean += stay
            for name in state:
                reach[state - {name}] = reach.get(state - {name}, 0) + stay * rates[name]
                causes[name] += stay * rates[name] * (state - {name} not in case.working)
    system = with_rates(case.system, *rates.values())
    assert system.mttf() == close(mean)
    assert dict(system.barlow_proschan()) == close(causes)


def test_fixed_probabilities_mix_with_lifetimes():
    data = {"p": {"switch": 0.9}, "lifetimes": br.Exponential(2)}
    system = br.series("switch", "a").with_data(**data)
    assert system.mttf() == close(0.45)
    assert system.hazard(1) == close(2)
    assert dict(system.barlow_proschan()) == close({"a": 0.9, "switch": 0.1})
    assert br.parallel("switch", "a").with_data(**data).mttf() == math.inf


def test_hazard_and_density():
    t = np.array([0, 1e-20, 0.5, 30])
    pair, q = with_rates(br.parallel("a", "b"), 1, 1), -np.expm1(-t)
    assert pair.hazard(t) == close(2 * q / (1 + q))
    assert pair.failure_frequency(t) == close(2 * q * np.exp(-t))
    worn = br.series("a", "b").with_data(lifetimes={"a": br.Weibull(3, 10), "b": stats.expon(0, 4)})
    assert worn.hazard(t) == close(0.3 * (t / 10) ** 2 + 0.25)
    assert isinstance(worn.hazard(1), float)


def test_hazard_where_the_reliability_underflows():
    assert with_rates(br.series("a", "b"), 1, 1e-9).hazard(1e6) == close(1 + 1e-9, 1e-14)
    assert with_rates(br.parallel("a", "b"), 1, 2).hazard([740, 1e4]) == close([1, 1])
    assert one(br.Weibull(2, 1)).hazard(100) == close(200)
    assert math.isnan(one(stats.uniform(0, 1)).hazard(2))


def test_repairable_components():
    pair = br.parallel("a", "b").with_data(lifetimes=br.Repairable(1e-3, 0.1))
    t = np.array([1, 50, np.inf])
    q = -np.expm1(-0.101 * t) / 101
    assert pair.unreliability(t=t) == close(q**2)
    assert pair.failure_frequency(t) == close(2 * q * (1 - q) * 1e-3)
    for refused in (pair.mttf, lambda: pair.hazard(1)):
        with pytest.raises(br.ModelError, match="'a', 'b' is repaired"):
            refused()
    laws = {"a": br.Repairable(1, 5), "b": br.Repairable(3, 1)}
    shares = br.series("a", "b").with_data(lifetimes=laws).barlow_proschan([0.5, 1e6, np.inf])
    assert shares["a"] == close([0.25] * 3)


def test_barlow_proschan_over_time():
    t = np.array([2, 0.01, np.inf, 0.5])
    shares = with_rates(br.parallel("a", "b"), 1, 2).barlow_proschan(t)
    last_is_a = np.expm1(-3 * t) / 3 - np.expm1(-t)
    assert shares["a"] == close(last_is_a / (np.expm1(-t) * np.expm1(-2 * t)))
    alike = br.from_paths(BRIDGE_PATHS).with_data(lifetimes=br.Weibull(0.5, 3)).barlow_proschan()
    assert (alike[1], alike[3]) == close((7 / 30, 1 / 15))


@pytest.mark.slow
def test_a_density_too_steep_to_integrate_is_refused():
    with pytest.raises(br.LimitError, match="six digits"):
        one(br.Weibull(0.05, 1, shift=1000)).barlow_proschan()


def test_errors_name_the_component():
    system = br.series("pump", "valve")
    with pytest.raises(br.ModelError, match="'valve'"):
        system.with_data(lifetimes={"pump": br.Exponential(1)}).mttf()
    with pytest.raises(br.ModelError, match=r"needs lifetimes.*'pump'"):
        system.with_data(p=0.9).mttf()
    with pytest.raises(br.ModelError, match="'pump' is -1"):
        with_rates(system, 1, 1).hazard(-1)
    with pytest.raises(br.ModelError, match="monotone"):
        with_rates(br.parse("a ^ b"), 1, 1).mttf()
    with pytest.raises(br.ModelError, match="not a batch"):
        with_rates(system, 1, 1).with_data(p={"pump": [0.1, 0.2]}).mttf()


@pytest.mark.parametrize("shape", [1.05, 1.5])
def test_a_tail_that_scipy_loses(shape):
    system = one(stats.fisk(shape))
    assert system.mttf() == close(math.pi / shape / math.sin(math.pi / shape))
    assert system.reliability(t=1e20) == close(1e20**-shape)
    assert system.hazard(1e20) == close(shape / 1e20)


def test_lifetimes_in_the_order_of_the_components():
    system = br.parse("a & (b | c)").with_data(lifetimes=[br.Exponential(x) for x in (1, 2, 3)])
    assert system.mttf() == close(1 / 3 + 1 / 4 - 1 / 6)
    with pytest.raises(br.ModelError, match="1 items, but the system has 3"):
        system.with_data(lifetimes=[br.Exponential(1)])


@pytest.mark.parametrize(
    ("shapes", "limit"),
    [
        ((0.8, 0.8), 0),
        ((0.5, 0.501), 0),
        ((0.5, 1), 0),
        ((0.3, 0.7), 1 / 4),
        ((1 / 3, 1 / 3, 1 / 3), 1 / 4),
        ((0.5, 0.499), math.inf),
        ((0.9,), math.inf),
    ],
)
@pytest.mark.parametrize("start", [0, 100])
def test_limits_where_densities_are_infinite(shapes, limit, start):
    # Just after the start, Q = (delay / 4) ^ the sum of the shapes.
    laws = [br.Weibull(shape, 4, start) for shape in shapes]
    system = br.parallel(range(len(laws))).with_data(lifetimes=laws)
    assert system.hazard(start) == close(limit)
    assert system.failure_frequency([start, 200])[0] == close(limit)


def test_a_limit_beside_fixed_probabilities_and_finite_rates():
    laws = {1: br.Weibull(0.5, 1), 2: stats.gamma(0.5), 4: br.Exponential(3)}
    bridge = br.from_cuts([{1, 2}, {4, 5}, {1, 3, 4}, {2, 3, 4}, {3, 5}])
    bridge = bridge.with_data(q={3: 0.1, 5: 0.3}, lifetimes=laws)
    frequency = 0.97 * 2 / math.sqrt(math.pi) + 3 * 0.3 * 0.9
    assert bridge.failure_frequency(0) == bridge.mean_failure_frequency(0) == close(frequency)
    assert bridge.hazard(0) == close(frequency / 0.97)


def test_the_hazard_in_the_long_run():
    pair = with_rates(br.parallel("a", "b"), 1e-3, 2e-3)
    assert pair.hazard([0, math.inf]) == close([0, 1e-3])
    assert with_rates(br.k_out_of_n(2, range(3)), 1, 1, 1).hazard(math.inf) == close(2)
    assert pair.with_data(q={"a": 0.5}).hazard(math.inf) == 0
    assert [one(br.Weibull(k, 4)).hazard(math.inf) for k in (0.99, 1, 1.01)] == [0, 0.25, math.inf]
    laws = [br.Exponential(2), br.Weibull(0.5, 1), br.Weibull(1.0001, 1e6), br.Exponential(3)]
    assert br.parse("a & b & (c | d)").with_data(lifetimes=laws).hazard(math.inf) == close(5)
    batch = pair.with_data(q={"a": [0.5, 1]})
    assert batch.hazard(math.inf) == close([0, 2e-3])
    assert math.isnan(with_rates(br.series("a", "b"), 1, 1).with_data(q={"a": 1}).hazard(math.inf))
    with pytest.raises(br.ModelError, match="does not settle"):
        one(stats.lognorm(1)).hazard(math.inf)


def test_the_hazard_far_in_the_tail():
    late = np.array([1e3, 1e19, 1e100, 1e300])
    assert with_rates(br.from_paths(BRIDGE_PATHS), 1, 2, 3, 4, 5).hazard(late) == close(
        min(sum(path) for path in BRIDGE_PATHS)
    )
    pair = br.parallel("a", "b").with_data(lifetimes=[br.Weibull(20, 1), br.Weibull(10, 1)])
    assert pair.hazard([100, 1e20]) == close([1e19, 1e181])
    t = np.array([700, 740, 800, 1e5])
    assert one(stats.gamma(2)).hazard(t) == close(t / (1 + t))
    beside = br.parallel("a", "b").with_data(lifetimes=[stats.gamma(2), br.Exponential(1e-3)])
    assert beside.hazard(1e10) == close(1e-3)
    apart = one(br.Exponential(2)) | br.component("b").with_data(lifetimes=br.Exponential(2))
    assert apart.with_common_cause(["a", "b"], beta=0).hazard([1e3, math.inf]) == close(2)
    for law, time in [(stats.expon(), 1e18), (br.Weibull(2, 1), 1e200)]:
        with pytest.raises(br.LimitError, match="tail"):
            one(law).hazard(time)


def test_the_mean_frequency_without_repair():
    assert one(br.Weibull(0.01, 1, 5)).mean_failure_frequency(6) == close(-math.expm1(-1) / 6)
    assert one(br.Exponential(1)).mean_failure_frequency(math.inf) == 0
    faint = br.series("a", "b").with_data(q={"b": 0.5}, lifetimes=br.Exponential(1e-20))
    assert faint.mean_failure_frequency(10) == close(0.5e-20)


def test_means_that_outlast_the_floats():
    assert one(stats.lognorm(22)).mttf() == close(math.exp(242))
    assert one(stats.pareto(1.01, scale=1e-50)).mttf() == close(101e-50)
    assert one(stats.levy()).mttf() == math.inf
    for lifetime in (stats.lognorm(25), stats.lognorm(30), br.Exponential(1e-303)):
        with pytest.raises(br.LimitError, match="floats cannot follow"):
            one(lifetime).mttf()


def test_the_ends_of_the_range_of_floats():
    assert one(br.Exponential(1)).mean_unavailability(1e-200) == close(5e-201)
    laws = [br.Weibull(0.01, 1), br.Repairable(0, 1)]
    early = br.series("a", "b").with_data(lifetimes=laws)
    assert early.mean_failure_frequency(1) == close(-math.expm1(-1))
    assert one(stats.expon(0, 3)).hazard([1e5, math.inf]) == close(1 / 3)
    for lifetime in (br.Exponential(1e295), stats.lognorm(25, scale=1e-200)):
        with pytest.raises(br.LimitError, match="floats"):
            one(lifetime).mttf()


def test_a_density_that_scipy_gives_as_0_at_the_start():
    pair = br.parallel("a", "b")
    assert pair.with_data(lifetimes=stats.powerlaw(0.5)).hazard(0) == close(1)
    assert one(stats.powerlaw(0.5)).hazard(0) == math.inf
    assert one(stats.lognorm(1)).hazard(0) == 0
    apart = pair.with_common_cause(["a", "b"], beta=0)
    assert apart.with_data(lifetimes=br.Weibull(0.5, 1)).hazard(0) == close(1)


@settings(max_examples=25)
@given(cases(6))
def test_importance_at_many_times_against_brute_force(case):
    names = case.system.components
    q = 10 ** np.random.default_rng(0).uniform(-9, 0, (16, len(names)))
    expected = np.zeros(q.shape, object)
    for row, place in np.ndindex(q.shape):
        failed, name = dict(zip(names, map(Fraction, q[row]), strict=True)), names[place]
        for state in subsets(others := set(names) - {name}):
            if change := (state | {name} in case.working) - (state in case.working):
                chances = (1 - failed[x] if x in state else failed[x] for x in others)
                expected[row, place] += change * math.prod(chances)
    found = birnbaum(case.system._structure.diagram, 1 - q, q)
    assert found == close(expected.astype(float))


def test_a_common_cause_keeps_its_lifetime_when_its_members_are_conditioned_away():
    system = br.parse("(a | b) & c").with_common_cause(["a", "b"], beta=0.1)
    system = system.with_data(lifetimes=br.Exponential(1))
    shares = system.condition({"a": 1, "b": 1}).barlow_proschan()
    assert shares["CCF[a, b]"] == close(0.05)  # the integral of 0.1 exp(-t) times exp(-t)
    alone = system.condition({"a": 1, "b": 1, "c": 1})
    assert alone.barlow_proschan(2) == close({"CCF[a, b]": 1})
    assert alone.unreliability(t=2) == close(-0.1 * math.expm1(-2))


def test_a_new_style_normal_keeps_its_parameters_in_a_pickle():
    bearing = br.event("a", lifetime=stats.Normal(mu=100, sigma=2) + 5)
    assert pickle.loads(pickle.dumps(bearing)).mttf() == pytest.approx(105, rel=1e-9)


@pytest.mark.parametrize(
    ("lifetime", "mean"),
    [
        (stats.Mixture([stats.Uniform(a=0, b=1), stats.Uniform(a=100, b=100.1)]), 50.275),
        (stats.Mixture([stats.Uniform(a=0, b=1), stats.Normal(mu=0.3, sigma=1e-5)]), 0.4),
        (stats.rv_histogram(([1, 0, 1, 0, 8], [0, 1, 50, 50.1, 90, 91]), density=False), 77.455),
    ],
)
def test_a_narrow_peak_of_a_density_is_not_missed(lifetime, mean):
    part = br.event("a", lifetime=lifetime)
    assert part.mttf() == pytest.approx(mean, rel=1e-9)
    repaired = part & br.event("b", lifetime=br.Repairable(1e-30, 1))
    assert repaired.mean_failure_frequency(1000) == pytest.approx(1e-3, rel=1e-7, abs=0)
