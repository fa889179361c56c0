"""Compiled parts, kept by their shape, so that a tree under other names is not built twice."""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import NamedTuple

from .._base.options import current_options
from .._compiler.canonical import canonical
from .._compiler.rewrite import merge_nested
from .._model.formula import FALSE, Formula, Gate, image_of, mapped, variable
from .structure_function import StructureFunction

_CAPACITY = 8_000_000  # in nodes of diagrams, or what takes as much room: about 100 MB


class Part(NamedTuple):
    """A function, and the node of the larger formula that each of its variables stands for."""

    structure: StructureFunction
    inputs: list[int]


def part_under(formula: Formula, literal: int, is_input: Callable[[int], object]) -> Part:
    """Return a literal of a formula in normal form as a function of the nodes that `is_input`."""
    part, inputs = _cut_out(formula, literal, is_input)
    structure, order = _LIBRARY.get(part)
    return Part(structure, [inputs[index] for index in order])


def _cut_out(
    formula: Formula, literal: int, is_input: Callable[[int], object]
) -> tuple[Formula, list[int]]:
    """Number by a walk from the top, so that the numbers do not depend on what else there is."""
    root, first = literal >> 1, formula.n + 1
    inputs, inner, seen, pending = [], [], {0}, [root]
    while pending:
        if (node := pending.pop()) < 0:
            inner.append(-node)
        elif node not in seen:
            seen.add(node)
            if node < first or (node != root and is_input(node)):
                inputs.append(node)
            else:
                pending.append(-node)
                pending += [arg >> 1 for arg in formula.gates[node - first].args]
    image = {0: FALSE} | {node: variable(place) for place, node in enumerate(inputs + inner)}
    gates = (formula.gates[node - first] for node in inner)
    copies = tuple([Gate(g.op, mapped(g.args, image), g.k, g.block) for g in gates])
    return Formula(len(inputs), copies, image_of(literal, image)), inputs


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
        shape, order = canonical(merge_nested(formula))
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
            if self._added % 8 == 0:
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
