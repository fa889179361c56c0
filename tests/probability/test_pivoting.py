"""Pivoting above the diagram, here and on executors."""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import bddrel as br
from bddrel._base.errors import OutOfMemoryError
from bddrel._base.remote import distribute
from bddrel._compiler.compiler import compile_formula
from bddrel._model.simulate import simulate
from bddrel._probability import compilation, elimination, pivoting
from bddrel._probability.elimination.plan import plan_for
from tests.compiler.test_compiler import STATES, random_tree

TOPS = "".join(
    f'<define-gate name="top{k}"><atleast min="{k}">'
    + "".join(f'<basic-event name="e{i}"/>' for i in range(5))
    + "</atleast></define-gate>"
    for k in (2, 3, 4)
)
EVENTS = "".join(
    f'<define-basic-event name="e{i}"><float value="0.5"/></define-basic-event>' for i in range(5)
)


def fitting_only(size):
    def compile_if_small(formula, when_slow=None):
        if formula.size > size and formula.size > formula.n:
            raise OutOfMemoryError("too large")
        return compile_formula(formula)

    return compile_if_small


def ring(n):
    return br.from_cuts([{i, (i + 1) % n} for i in range(n)])


def ring_reliability(n, p):
    return np.trace(np.linalg.matrix_power(np.array([[p, 1 - p], [p, 0]], object), n))


def test_pivoting_agrees_with_brute_force(monkeypatch):
    monkeypatch.setattr(pivoting, "compile_formula", fitting_only(12))
    for seed in range(20):
        formula = random_tree(seed)
        p = np.random.default_rng(seed).random((3, formula.n))
        chances = np.where(STATES, p[:, None], 1 - p[:, None]).prod(axis=2)
        exact = chances @ simulate(formula, STATES)
        false, true = pivoting.pivoted_probabilities(formula, p, 1 - p)
        np.testing.assert_allclose([false, true], [1 - exact, exact], atol=1e-13)


def test_reliability_pivots_when_the_diagram_does_not_fit(monkeypatch):
    monkeypatch.setattr(compilation, "compile_formula", fitting_only(0))
    p = Fraction(2, 3)
    assert ring(30).reliability(p) == ring_reliability(30, p)
    assert ring(30).unreliability(0.9) == pytest.approx(1 - ring_reliability(30, 0.9))
    monkeypatch.setattr(pivoting, "compile_formula", fitting_only(0))
    with pytest.raises(br.LimitError, match="even after pivoting"):
        ring(300).reliability(p)


class Counting:
    def __init__(self, executor):
        self.executor, self.jobs = executor, 0

    def submit(self, *args):
        self.jobs += 1
        return self.executor.submit(*args)


@pytest.fixture(scope="module")
def dask_executor():
    distributed = pytest.importorskip("distributed", reason="Dask is not installed")
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "memory_limit": 0}
    with (
        # Dask may wait this long for a worker that has been lost.
        pytest.importorskip("dask").config.set({"distributed.comm.timeouts.connect": "8s"}),
        distributed.LocalCluster(dashboard_address=None, silence_logs=50, **settings) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client.get_executor()


@pytest.fixture(params=["threads", "dask"])
def executor(request):
    if request.param == "dask":
        yield Counting(request.getfixturevalue("dask_executor"))
    else:
        with ThreadPoolExecutor(2) as pool:
            yield Counting(pool)


def test_the_tops_of_a_model_run_on_the_executor(executor, tmp_path):
    path = tmp_path / "votes.xml"
    tree = f'<define-fault-tree name="t">{TOPS}{EVENTS}</define-fault-tree>'
    path.write_text(f"<opsa-mef>{tree}</opsa-mef>")
    systems = br.load_all(path)
    with br.options(executor=executor):
        assert systems["top2"].unreliability() == 26 / 32
        assert executor.jobs == 3
        assert [systems[top].unreliability() for top in ("top3", "top4")] == [16 / 32, 6 / 32]
    assert executor.jobs == 3


@pytest.mark.parametrize("p", [0.9, Fraction(9, 10)], ids=["summed out", "diagrams"])
def test_pivot_subproblems_run_on_the_executor(executor, p, monkeypatch):
    monkeypatch.setattr(compilation, "compile_formula", fitting_only(0))
    monkeypatch.setattr(elimination, "plan_for", lambda formula, _: plan_for(formula, 2))
    with br.options(tolerance=0):
        local = ring(30).reliability(p)
    with br.options(executor=executor, tolerance=0):
        assert ring(30).reliability(p) == local == pytest.approx(ring_reliability(30, p))
    assert executor.jobs > 1


def test_uncertainty_samples_run_on_the_executor(executor):
    from scipy import stats

    q = dict.fromkeys(range(12), stats.beta(2, 30))
    local = ring(12).uncertainty(q, samples=20_000, seed=1)
    with br.options(executor=executor):
        remote = ring(12).uncertainty(q, samples=20_000, seed=1)
    assert executor.jobs and np.array_equal(local.samples, remote.samples)


def test_a_worker_lost_halfway(dask_executor, tmp_path):
    marker = tmp_path / "lost"

    def solve(k):
        if k == 4 and not marker.exists():
            marker.touch()
            os._exit(1)
        return br.k_out_of_n(k, range(8)).reliability(0.5)

    with br.options(executor=dask_executor, time_limit=240):
        found = list(distribute(solve, range(1, 8)))
    assert marker.exists()
    assert found == [sum(math.comb(8, j) for j in range(k, 9)) / 256 for k in range(1, 8)]
