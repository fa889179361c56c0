"""The adapter for OxiDD."""

import os
import threading
from typing import Any

from oxidd.bcdd import BCDDManager
from oxidd.util import DDMemoryError

from ..._base.kernels import Array
from ..._base.limits import checkpoint
from .dddmp import exported
from .protocol import Exported, run

_SMALL_NODES = 6_000
_LEAST_CACHE = 1 << 16  # with too few entries, one operation on few nodes can take very long
_SMALL_STACK_BYTES = 16 << 20


class OxiddEngine:
    """A manager whose capacity is its budget."""

    overflow: tuple[type[BaseException], ...] = (DDMemoryError,)

    def __init__(self, levels: int, nodes: int) -> None:
        self._manager = BCDDManager(nodes, max(_LEAST_CACHE, nodes // 2), 1)
        self.restart(levels)

    def restart(self, levels: int) -> None:
        """Forget all nodes, and make ready for a program with this many levels."""
        self._levels = levels
        self._manager.gc()
        self._manager.add_vars(max(0, levels - self._manager.num_vars()))

    def true(self) -> Any:
        return self._manager.true()

    def variable(self, level: int) -> Any:
        return self._manager.var(self._levels - 1 - level)

    def export(self, function: Any) -> Exported:
        return exported(
            lambda path: self._manager.export_dddmp(path, [function], ascii=True), self._levels
        )


# Each manager owns threads and a large stack, so a process keeps one for all its small jobs.
# Threads do not survive a fork, so a child makes its own.
_shared: dict[int, tuple[threading.Lock, list[OxiddEngine]]] = {}


def run_small(rows: Array, levels: int) -> Exported | int:
    """Run a program in this process, on so few nodes that no operation can take long."""
    lock, engines = _shared.setdefault(os.getpid(), (threading.Lock(), []))
    with lock:
        if not engines:
            engines.append(_with_small_stack(levels))
        engines[0].restart(levels)
        return run(engines[0], rows, checkpoint)


def _with_small_stack(levels: int) -> OxiddEngine:
    """Make the manager without its default stack of 1 GiB, which address-space limits refuse."""
    if "OXIDD_STACK_SIZE" in os.environ:
        return OxiddEngine(levels, _SMALL_NODES)
    os.environ["OXIDD_STACK_SIZE"] = str(_SMALL_STACK_BYTES)
    try:
        return OxiddEngine(levels, _SMALL_NODES)
    finally:
        del os.environ["OXIDD_STACK_SIZE"]
