"""What an engine must offer, and the loop that runs a program on one."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..._base.kernels import Array
from ..._bdd.diagram import Diagram, tidy
from ..._bdd.operations import AND, NODE
from ..program import Program


class Exported(NamedTuple):
    """Reduced nodes, children first, of which `root` may reach only some.

    `levels` says which of the program's levels each level here is, since an engine may reorder.
    """

    level: Array
    low: Array
    high: Array
    levels: Array
    root: int

    def diagram(self, n: int, program: Program) -> Diagram:
        """Return the diagram over the `n` variables of the program's formula."""
        return tidy(n, self.level, self.low, self.high, program.tests[self.levels], self.root)


class Engine(Protocol):
    """A manager with a budget of nodes. Its functions support `&`, `|` and `~`."""

    overflow: tuple[type[BaseException], ...]  # what an operation raises past the budget

    def true(self) -> Any:
        """Return the constant function."""
        ...

    def variable(self, level: int) -> Any:
        """Return the variable of a level, counted from the bottom."""
        ...

    def export(self, function: Any) -> Exported:
        """Copy a function to arrays."""
        ...


def run(engine: Engine, rows: Array, between: Callable[[], object]) -> Exported | int:
    """Run a program's rows, calling `between` after each.

    Returns the result, or else how many rows were done when the nodes ran out.
    """
    last_use = np.zeros(len(rows) + 2, np.int64)
    for column in (1, 2):
        np.maximum.at(last_use, rows[:, column], np.arange(len(rows)))
    ends = last_use.tolist()
    registers = [~engine.true(), engine.true()]
    try:
        for place, (op, x, y, level) in enumerate(rows.tolist()):
            if op == NODE:
                registers.append(~engine.variable(level) if x else engine.variable(level))
            else:
                registers.append(
                    registers[x] & registers[y] if op == AND else registers[x] | registers[y]
                )
            for register in (x, y):
                if ends[register] == place:
                    registers[register] = None
            between()
    except engine.overflow:
        return len(registers) - 2
    else:
        return engine.export(registers[-1])
    finally:
        registers.clear()  # a traceback must not keep nodes alive past their manager
