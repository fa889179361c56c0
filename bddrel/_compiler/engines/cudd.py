"""The adapter for CUDD, through `dd`."""

import importlib.util
import os
import sys
from importlib.machinery import EXTENSION_SUFFIXES
from typing import Any

from ..._base.errors import BddrelError
from .dddmp import exported
from .protocol import Exported

_BASE_BYTES = 1 << 20
_BYTES_PER_LEVEL = 4096
_BYTES_PER_NODE = 64


def is_available() -> bool:
    """Return whether `dd` has its compiled part here, without the cost of importing it."""
    if "dd.cudd" in sys.modules:
        return sys.modules["dd.cudd"] is not None
    try:
        package = importlib.util.find_spec("dd")
    except ImportError:
        return False
    return any(
        os.path.exists(os.path.join(folder, "cudd" + suffix))
        for folder in (package and package.submodule_search_locations) or ()
        for suffix in EXTENSION_SUFFIXES
    )


def require() -> None:
    """Raise an error that says what to do if CUDD is not available."""
    if not is_available():
        raise BddrelError("this installation of dd has no CUDD; use the engine 'auto' or 'oxidd'")


class CuddEngine:
    """A manager whose memory is its budget, and which may reorder by sifting as it goes."""

    # Past its memory, CUDD returns a null pointer, which `dd` reports as a ValueError.
    overflow: tuple[type[BaseException], ...] = (ValueError, MemoryError)

    def __init__(self, levels: int, nodes: int, sift: bool) -> None:
        import dd.cudd

        self._levels = levels
        self._manager = dd.cudd.BDD(max(2**24, min(2**28, _BYTES_PER_NODE * nodes)), 2**10)
        self._manager.configure(reordering=sift)
        for index in range(levels):
            self._manager.add_var(f"x{index}")
        allowed = _BASE_BYTES + _BYTES_PER_LEVEL * levels + _BYTES_PER_NODE * nodes
        self._manager.configure(max_memory=allowed)

    def true(self) -> Any:
        return self._manager.true

    def variable(self, level: int) -> Any:
        return self._manager.var(f"x{self._levels - 1 - level}")

    def export(self, function: Any) -> Exported:
        self._manager.configure(max_memory=sys.maxsize)
        return exported(lambda path: self._manager.dump(path, [function], "dddmp"), self._levels)
