"""Exact reliability analysis with binary decision diagrams."""

import importlib
from typing import Any

from ._base.version import __version__

_HOMES = {
    "_base.errors": "BddrelError LimitError ModelError",
    "_base.options": "options",
    "_analysis.family": "SetFamily",
    "_model.lifetimes": "Exponential Repairable Weibull",
    "_system.system": "System",
    "_system.building": "component from_cuts from_paths k_out_of_n parallel series",
    "_system.special": "coherent_systems consecutive from_function threshold",
    "_system.loading": "load load_all parse",
    "_system.networks": "from_network",
    "_system.interop": "from_dd",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}
__all__ = ["__version__", *sorted(_HOME_OF)]


def __getattr__(name: str) -> Any:
    if name == "plot":
        return importlib.import_module(".plot", __name__)
    if name not in _HOME_OF:
        raise AttributeError(f"module 'bddrel' has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_HOME_OF[name]}", __name__), name)
