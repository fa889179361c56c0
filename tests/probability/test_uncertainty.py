import pickle
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np
import pytest
from scipy import stats

import bddrel as br
from bddrel._distributions.computed import Computed
from bddrel._distributions.expressions import constant, operation, parameter
from bddrel._probability.hypercube import Hypercube

PAIR = br.parallel("a", "b")


def deviate(op, *args):
    return operation(op, *map(constant, args))


def with_expressions(system, **expressions):
    laws = {name: Computed(expression) for name, expression in expressions.items()}
    return br.System(replace(system._model, laws=laws))


@pytest.mark.parametrize("samples", [1, 100, 12_347])
def test_every_stratum_is_drawn_once(samples):
    result = br.component("a").uncertainty(stats.Uniform(a=0, b=1), samples=samples, seed=3)
    assert np.sort(result.samples * samples).astype(int).tolist() == list(range(samples))


def test_summary_of_a_product():
    result = PAIR.uncertainty(dict.fromkeys("ab", stats.uniform()), samples=40_000, seed=1)
    assert result.standard_error == pytest.approx((7 / 144 / 40_000) ** 0.5, rel=0.02)
    assert abs(result.mean - 0.25) < 2 * result.standard_error
    x = result.quantile([0.1, 0.5, 0.9])
    assert x * (1 - np.log(x)) == pytest.approx([0.1, 0.5, 0.9], abs=0.005)
    assert pickle.loads(pickle.dumps(result)).mean == result.mean


def test_seeds():
    first = PAIR.uncertainty(stats.beta(1, 9), samples=50)
    again = PAIR.uncertainty(stats.beta(1, 9), samples=50, seed=first.seed)
    other = PAIR.uncertainty(stats.beta(1, 9), samples=50)
    assert first.samples.tolist() == again.samples.tolist() != other.samples.tolist()


def test_a_shared_parameter_is_drawn_once_and_equal_deviates_are_not():
    uniform = deviate("uniform-deviate", 0, 1)
    shared = with_expressions(PAIR, a=parameter("x", uniform), b=parameter("x", uniform))
    apart = with_expressions(PAIR, a=uniform, b=uniform)
    for system, mean in ((shared, 1 / 3), (apart, 1 / 4)):
        for copy in (system, pickle.loads(pickle.dumps(system))):
            assert copy.uncertainty(seed=0).mean == pytest.approx(mean, abs=0.004)


def test_the_total_of_a_group_is_drawn_once():
    pair = PAIR.with_common_cause(["a", "b"], beta=0.2)
    result = pair.uncertainty({"a": stats.uniform(), "b": stats.uniform()}, seed=0)
    assert result.mean == pytest.approx(0.2 / 2 + 0.64 / 3 - 0.128 / 4, abs=1e-5)


@pytest.mark.parametrize(
    ("expression", "distribution"),
    [
        (deviate("normal-deviate", 0.5, 0.01), stats.norm(0.5, 0.01)),
        (deviate("gamma-deviate", 2, 0.01), stats.gamma(2, scale=0.01)),
        (deviate("beta-deviate", 2, 5), stats.beta(2, 5)),
        (deviate("lognormal-deviate", -7, 0.5), stats.lognorm(0.5, scale=np.exp(-7))),
        (
            deviate("lognormal-deviate", np.exp(-6.875), np.exp(0.5 * 1.6448536269514722), 0.95),
            stats.lognorm(0.5, scale=np.exp(-7)),
        ),
        (deviate("histogram", 100, 170, 0, 200, 1), stats.bernoulli(0.3)),
    ],
)
def test_deviates(expression, distribution):
    system = with_expressions(br.component("a"), a=expression)
    assert system.unreliability() == pytest.approx(distribution.mean())
    expected = system.uncertainty(distribution, samples=200, seed=5).samples
    assert system.uncertainty(samples=200, seed=5).samples == pytest.approx(expected)


def test_distributions_lie_over_other_data():
    system = PAIR.with_data(lifetimes=br.Exponential(1))
    result = system.uncertainty({"a": stats.uniform()}, t=1, seed=0)
    assert result.mean == pytest.approx(-np.expm1(-1) / 2, rel=1e-5)
    assert PAIR.uncertainty({"a": 0.5, "b": 0.5}, samples=3).samples.tolist() == [0.25] * 3


def test_draws_out_of_range():
    wide = {"a": stats.uniform(0, 2), "b": 1}
    with pytest.raises(br.ModelError, match=r"component 'a'.*outside \[0, 1\]"):
        PAIR.uncertainty(wide)
    result = PAIR.uncertainty(wide, samples=1000, clip=True)
    assert (result.clipped, result.mean) == (500, pytest.approx(0.75, abs=1e-3))
    assert "500 draws clipped" in repr(result)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"q": {"a": stats.uniform()}}, "component 'b'"),
        ({"q": {"a": "high", "b": 0.1}}, "component 'a'"),
        ({"q": stats.beta([1, 2], 9), "samples": 2}, "single numbers"),
        ({"q": stats.uniform(), "samples": 0}, "samples"),
        ({"q": stats.uniform(), "seed": -1}, "seed"),
        ({"q": stats.uniform(), "t": [1, 2]}, "one time"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(br.ModelError, match=message):
        PAIR.uncertainty(**arguments)


def test_an_executor_gives_the_local_samples():
    system = br.k_out_of_n(2, "a", "b", "c").with_common_cause(["a", "b"], beta=0.1)
    local = system.uncertainty(stats.beta(1, 9), samples=11_000, seed=7)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool, br.options(executor=pool):
        remote = system.uncertainty(stats.beta(1, 9), samples=11_000, seed=7)
    assert remote.samples.tolist() == local.samples.tolist()


def test_memory_does_not_grow_with_samples_times_components():
    system, uniform = br.series(range(50)), stats.Uniform(a=0, b=0.01)
    system.uncertainty(uniform, samples=6000)
    tracemalloc.start()
    system.uncertainty(uniform, samples=200_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200_000 * 50 * 8 / 2


def test_variables_are_paired_at_random():
    chunks = [Hypercube(4, 6000, 2, chunk) for chunk in range(2)]
    levels = np.array([np.concatenate([chunk.draw() for chunk in chunks]) for _ in range(100)])
    correlations = np.corrcoef(levels)[np.triu_indices(100, 1)] * 6000**0.5
    assert stats.kstest(correlations, "norm").statistic < 0.03


def test_other_forms_of_the_arguments():
    q, seed = [stats.uniform(0, 0.2), 0.5], np.random.RandomState(1)
    result = br.parallel("a", "b").uncertainty(q, samples=1e3, seed=seed)
    assert len(result.samples) == 1000
    assert result.mean == pytest.approx(0.05, rel=1e-3)
