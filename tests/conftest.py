import compileall
import gc
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Many tests start a process, which would compile the package anew where bytecode is not kept.
compileall.compile_dir(Path(__file__).parents[1] / "bddrel", quiet=2)

_approx = pytest.approx


def approx(expected, rel=None, abs=None, nan_ok=False):
    """`pytest.approx` without its default `abs=1e-12`, under which all tiny numbers agree."""
    if abs is None:
        rel, abs = 1e-6 if rel is None else rel, 0
    return _approx(expected, rel=rel, abs=abs, nan_ok=nan_ok)


pytest.approx = approx  # before any test imports it


@pytest.fixture(autouse=True)
def kernels_need_no_numba(monkeypatch):
    """Fail on a kernel that cannot be translated, which users would see only as a slow start."""

    def refuse(function, reason):
        raise reason

    monkeypatch.setattr("bddrel._base.kernels._by_numba", refuse)


@pytest.fixture(autouse=True, scope="module")
def quick_collections():
    """Spare each collection of garbage a search through all that earlier modules have loaded."""
    gc.collect()
    gc.freeze()
