"""Jobs on executors that fail."""

import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest

import bddrel as br
from bddrel._base.remote import RemoteJob, distribute


def fail_once(marker):
    if not os.path.exists(marker):
        os.mkdir(marker)
        raise OSError("the disk is away")
    return "done"


def test_dask_really_runs_a_job_again(tmp_path):
    distributed = pytest.importorskip("distributed", reason="Dask is not installed")
    settings = {"n_workers": 1, "processes": False, "host": "127.0.0.1", "protocol": "tcp"}
    with (
        distributed.LocalCluster(dashboard_address=None, silence_logs=50, **settings) as cluster,
        distributed.Client(cluster) as client,
    ):
        executor, held = client.get_executor(), []
        submit = client.submit
        # While any future of a call is alive, Dask answers an equal call with it.
        client.submit = lambda *args, **options: held.append(submit(*args, **options)) or held[-1]
        with br.options(executor=executor):
            assert RemoteJob(fail_once, str(tmp_path / "marker")).result() == "done"
        assert len(held) == 2


def test_a_broken_pool_is_explained():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool, br.options(executor=pool):
        for _ in range(2):
            with pytest.raises(br.BddrelError, match=r"ended abruptly.*make a new executor"):
                list(distribute(os._exit, [1]))


def test_a_job_that_always_fails_and_an_executor_that_is_shut():
    with ThreadPoolExecutor(1) as pool, br.options(executor=pool):
        with pytest.raises(br.BddrelError, match="ValueError"):
            RemoteJob(int, "no number").result()
        pool.shutdown()
        with pytest.raises(br.BddrelError, match="after shutdown"):
            RemoteJob(int, "1")
