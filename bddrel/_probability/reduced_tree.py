"""A formula with its easy modules replaced by single variables of known probability."""

from typing import NamedTuple, cast

import numpy as np

from .._base.kernels import Array
from .._bdd.probability import probability
from .._compiler.compiler import compile_formula
from .._compiler.modules import modules
from .._compiler.simplify import prepared
from .._model.builder import Builder
from .._model.formula import FALSE, Formula, Gate, image_of, mapped

_EASY_ARGUMENTS = 60


class ReducedTree(NamedTuple):
    """A formula in normal form that uses all its variables, and their probabilities (..., n)."""

    formula: Formula
    p: Array
    q: Array


def reduced_tree(formula: Formula, p: Array, q: Array) -> ReducedTree:
    """Return the part of `formula` that is left when its easy modules have been solved."""
    formula, indices = prepared(formula)
    known = {node: (p[..., index], q[..., index]) for node, index in enumerate(indices, 1)}

    def columns(nodes: list[int]) -> tuple[Array, Array]:
        both = np.empty((2, *p.shape[:-1], len(nodes)), p.dtype)
        for place, node in enumerate(nodes):
            both[0, ..., place], both[1, ..., place] = known[node]
        return both[0], both[1]

    for node, part, inputs in modules(formula):
        if known.keys() >= set(inputs) and (part.size <= _EASY_ARGUMENTS or part.size == part.n):
            diagram, given = compile_formula(part).diagram, columns(inputs)
            known[node] = probability(diagram, *given, 1), probability(diagram, *given, 0)
    builder = Builder()
    image = [FALSE, *map(builder.component, range(1, formula.n + 1))]
    for node, gate in enumerate(formula.gates, formula.n + 1):
        copy = Gate(gate.op, mapped(gate.args, image), gate.k, gate.block)
        image.append(builder.component(node) if node in known else builder.add(copy))
    tree = builder.model(image_of(formula.top, image))
    return ReducedTree(tree.formula, *columns(cast(list[int], tree.components)))
