"""Exact reliability analysis with binary decision diagrams.

Examples
--------
>>> import bddrel as br
>>> br.parse("a & (b | c)").reliability(0.5)
0.375
"""

import importlib as _importlib
import typing as _typing

from ._base.version import __version__

__all__ = [
    "BddrelError",
    "Exponential",
    "LimitError",
    "ModelError",
    "ProofTested",
    "Repairable",
    "SetFamily",
    "System",
    "Weibull",
    "__version__",
    "coherent_systems",
    "compare",
    "component",
    "consecutive",
    "event",
    "event_tree",
    "from_cuts",
    "from_dd",
    "from_function",
    "from_network",
    "from_paths",
    "gate",
    "house_event",
    "k_out_of_n",
    "load",
    "load_all",
    "load_event_trees",
    "options",
    "parallel",
    "parse",
    "risk",
    "series",
    "threshold",
]

# Names are imported on first use, so that the command starts quickly and can catch an early Ctrl-C.
_HOMES = {
    "._cut_sets.family": "SetFamily",
    "._base.errors": "BddrelError LimitError ModelError",
    "._base.options": "options",
    "._distributions.lifetimes": "Exponential Repairable Weibull",
    "._distributions.proof_tests": "ProofTested",
    "._system.comparison": "compare",
    "._system.fault_trees": "event gate house_event",
    "._system.building": "component from_cuts from_paths k_out_of_n parallel series",
    "._system.event_tree_sources": "event_tree load_event_trees",
    "._system.risk": "risk",
    "._system.interop": "from_dd",
    "._system.loading": "load load_all parse",
    "._system.networks": "from_network",
    "._system.special": "coherent_systems consecutive from_function threshold",
    "._system.system": "System",
}

if _typing.TYPE_CHECKING:
    from . import plot as plot
    from . import results as results
    from ._base.errors import BddrelError, LimitError, ModelError
    from ._base.options import options
    from ._cut_sets.family import SetFamily
    from ._distributions.lifetimes import Exponential, Repairable, Weibull
    from ._distributions.proof_tests import ProofTested
    from ._system.building import component, from_cuts, from_paths, k_out_of_n, parallel, series
    from ._system.comparison import compare
    from ._system.event_tree_sources import event_tree, load_event_trees
    from ._system.fault_trees import event, gate, house_event
    from ._system.interop import from_dd
    from ._system.loading import load, load_all, parse
    from ._system.networks import from_network
    from ._system.risk import risk
    from ._system.special import coherent_systems, consecutive, from_function, threshold
    from ._system.system import System
else:

    def __getattr__(name: str) -> object:
        if name in ("plot", "results"):
            return _importlib.import_module(f".{name}", __name__)
        for home, names in _HOMES.items():
            if name in names.split():
                globals()[name] = getattr(_importlib.import_module(home, __name__), name)
                return globals()[name]
        raise AttributeError(f"module 'bddrel' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "plot", "results"]
