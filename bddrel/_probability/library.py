"""Compiled parts, kept by their shape, so that a tree under other names is not built twice."""

from __future__ import annotations

import threading
from collections import OrderedDict, defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from .._base.options import current_options
from .._compiler.simplify import shape_of
from .._model.formula import FALSE, Formula, Gate, Op, image_of, mapped, variable
from .structure_function import StructureFunction

_CAPACITY = 8_000_000  # in nodes of diagrams, or what takes as much room: about 100 MB


class Part(NamedTuple):
    """A function. Each of its variables is a conjunction of literals of the larger formula."""

    structure: StructureFunction
    inputs: list[list[int]]


def part_under(
    formula: Formula, literal: int, is_input: Callable[[int], object], pooled: bool = False
) -> Part:
    """Return a literal of a formula in normal form as a function of the nodes that `is_input`.

    If `pooled`, inputs that only occur side by side are one variable. Trees that differ in a few
    such events then have the same shape.
    """
    nodes, gates = _walk(formula, literal >> 1, is_input)
    inputs = _pools(nodes, gates.values()) if pooled else [[2 * node] for node in nodes]
    image = {0: FALSE}
    for place, pool in enumerate(inputs):
        image |= {member >> 1: variable(place) ^ member & 1 for member in pool}
    image |= {node: variable(place) for place, node in enumerate(gates, len(inputs))}
    copies = [Gate(g.op, mapped(g.args, image), g.k, g.block) for g in gates.values()]
    if len(inputs) < len(nodes):
        copies = [Gate(g.op, (*dict.fromkeys(g.args),)) if g.op is Op.AND else g for g in copies]
    structure, order = _LIBRARY.get(Formula(len(inputs), tuple(copies), image_of(literal, image)))
    return Part(structure, [inputs[index] for index in order])


def _walk(
    formula: Formula, root: int, is_input: Callable[[int], object]
) -> tuple[list[int], dict[int, Gate]]:
    """Return the inputs and the gates, in an order that does not depend on what else there is."""
    first = formula.n + 1
    inputs, gates, seen, pending = [], {}, {0}, [root]
    while pending:
        if (node := pending.pop()) < 0:
            gates[-node] = formula.gates[-node - first]
        elif node not in seen:
            seen.add(node)
            if node < first or (node != root and is_input(node)):
                inputs.append(node)
            else:
                pending.append(-node)
                pending += [arg >> 1 for arg in formula.gates[node - first].args]
    return inputs, gates


def _pools(inputs: list[int], gates: Iterable[Gate]) -> list[list[int]]:
    """Gather the inputs that have one sign, and are arguments of just the same conjunctions."""
    users: defaultdict[int, list[int]] = defaultdict(list)
    for number, gate in enumerate(gates):
        for arg in gate.args:
            users[arg].append(number)
            if gate.op is not Op.AND:
                users[arg ^ 1].append(number)
    pools: defaultdict[object, list[int]] = defaultdict(list)
    for node in inputs:
        plain, negated = users[2 * node], users[2 * node + 1]
        key = node if plain and negated else tuple(plain or negated)
        pools[key].append(2 * node + (not plain))
    return list(pools.values())


class _Library:
    """Finds a formula as it stands or, failing that, in its canonical numbering."""

    def __init__(self) -> None:
        self._known: OrderedDict[object, tuple[StructureFunction, list[int]]] = OrderedDict()
        self._lock = threading.Lock()
        self._added = 0

    def get(self, formula: Formula) -> tuple[StructureFunction, list[int]]:
        """Return an equal function, and the variable of `formula` for each of its own."""
        return self._kept(formula, "as written", lambda: self._by_shape(formula))

    def _by_shape(self, formula: Formula) -> tuple[StructureFunction, list[int]]:
        shape, order = shape_of(formula)
        order += sorted(set(range(formula.n)).difference(order))
        return self._kept(shape, "canonical", lambda: (StructureFunction(shape), []))[0], order

    def _kept(
        self, formula: Formula, form: str, make: Callable[[], tuple[StructureFunction, list[int]]]
    ) -> tuple[StructureFunction, list[int]]:
        key = form, current_options().engine, formula.n, formula.top, formula.gates
        with self._lock:
            if (found := self._known.pop(key, None)) is not None:
                self._known[key] = found
                return found
        found = make()
        with self._lock:
            self._known[key] = found
            self._added += 1
            if self._added % 32 == 0:
                self._trim()
        return found

    def _trim(self) -> None:
        sizes = [_size(structure) for structure, _ in self._known.values()]
        excess = sum(sizes) - _CAPACITY
        for size in sizes:
            if excess <= 0:
                return
            self._known.popitem(last=False)
            excess -= size


def _size(structure: StructureFunction) -> int:
    formula, compiled = structure.formula, structure.if_compiled
    return 5000 + 20 * len(formula.gates) + (compiled.diagram.size if compiled else 0)


_LIBRARY = _Library()
