"""Converting between our diagrams and the functions of the `dd` package."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.errors import ModelError
from .._base.limits import checkpoint
from .._base.names import Name, as_name, natural_order
from .._bdd.diagram import Diagram, tidy
from .._model.formula import Op, single_gate
from .._model.model import Model


def dd_function(flat: Diagram, components: Sequence[Name], manager: Any) -> Any:
    """Return a flat diagram as a function of `manager`, or of a new one."""
    variables: dict[str, Name] = {}
    for name in components:
        if variables.setdefault(str(name), name) != name:
            other = variables[str(name)]
            raise ModelError(f"components {other!r} and {name!r} would be one variable in dd")
    if manager is None:
        import dd

        manager = dd.BDD() if dd.BDD.__module__ == "dd.autoref" else dd.BDD(2**24, 2**10)
    names = list(variables)
    manager.declare(*(names[test] for test in flat.tests[::-1]), *names)
    reordering = manager.configure(reordering=False)["reordering"]
    functions = [manager.false, manager.true]
    try:
        for test, first, end in flat.layers():
            variable = manager.var(names[test])
            for low, high in zip(flat.low[first:end], flat.high[first:end], strict=True):
                checkpoint()
                functions.append(manager.ite(variable, functions[high], functions[low]))
        return functions[flat.root]
    finally:
        functions.clear()
        manager.configure(reordering=reordering)


def dd_model(function: Any) -> Model:
    """Return the model of a function, over the variables that it depends on."""
    if not all(hasattr(function, key) for key in ("bdd", "negated", "low", "high", "support")):
        raise ModelError(f"expected a function of dd.cudd or dd.autoref, not {function!r}")
    manager = function.bdd
    bottom_up = sorted(function.support, key=manager.level_of_var, reverse=True)
    level_of = {name: level for level, name in enumerate(bottom_up)}
    numbers, rows = {int(manager.false): 0, int(manager.true): 1}, [(-1, 0, 0), (-1, 1, 1)]
    pending = [function]
    while pending:
        checkpoint()
        node = pending.pop()
        if int(node) in numbers:
            continue
        # `low` and `high` ignore the node's own negation.
        low, high = (~node.low, ~node.high) if node.negated else (node.low, node.high)
        if int(low) in numbers and int(high) in numbers:
            numbers[int(node)] = len(rows)
            rows.append((level_of[node.var], numbers[int(low)], numbers[int(high)]))
        else:
            pending += node, low, high
    names = natural_order(map(as_name, bottom_up))
    place = {name: index for index, name in enumerate(names)}
    levels, lows, highs = np.array(rows).T
    tests = np.array([place[name] for name in bottom_up])
    diagram = tidy(len(names), levels, lows, highs, tests, numbers[int(function)])
    return Model(names, single_gate(Op.BLOCK, len(names), block=diagram))
