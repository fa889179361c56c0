"""The reliability and its second derivative, in symbols."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..._base.errors import LimitError, ModelError
from ..._base.figures import count_text
from ..._base.kernels import Array
from ..._bdd.probability import node_probabilities
from ..._bdd.states import working_state_counts
from ..._cut_sets.family import SetFamily
from ..._model.data import Probabilities, SymbolicProbabilities
from ..._model.formula import Op
from ..._probability.structure_function import StructureFunction
from ..decomposition import decomposition
from ..symbolic import by_structure

MAX_PRODUCTS = 2000


def probability(structure: StructureFunction, given: SymbolicProbabilities, outcome: int) -> Array:
    """Return the probability of working (`outcome` 1) or failing (0), for each vector."""
    return _each(given, lambda row: outcome_of(structure, given, row, outcome))


def joint_importance(
    structure: StructureFunction, given: SymbolicProbabilities, i: int, j: int
) -> Array:
    """Return ∂²h/∂pᵢ∂pⱼ for each vector."""

    def second_difference(row: Array) -> Any:
        corners = itertools.product((0, 1), repeat=2) if i != j else ()
        return sum(
            (-1) ** (a + b) * outcome_of(structure, given, row, 1, {i: a, j: b}) for a, b in corners
        )

    return _each(given, second_difference)


def _each(given: Probabilities, function: Callable[[Array], Any]) -> Array:
    rows = (given.p[row] for row in np.ndindex(given.p.shape[:-1]))
    return np.fromiter(map(function, rows), object)


def outcome_of(
    structure: StructureFunction,
    given: SymbolicProbabilities,
    row: Array,
    outcome: int,
    states: Mapping[int, int] | None = None,
) -> Any:
    """Return one probability, multiplied out if that is short, and otherwise by its structure."""
    diagram, p = structure.diagram, row.copy()
    for place, state in (states or {}).items():
        p[place] = state
    if given.algebra.expands:
        return node_probabilities(diagram, p, 1 - p)[diagram.root, outcome]
    import sympy

    values = [sympy.sympify(value, strict=True) for value in p]
    tree = decomposition(diagram)
    if len(set(values)) == 1 and any(gate.op not in (Op.AND, Op.OR) for gate in tree.gates):
        n, common = len(values), values[0]
        counts = enumerate(map(int, working_state_counts(diagram)))
        weights = ((j, count if outcome else math.comb(n, j) - count) for j, count in counts)
        return sympy.Add(*(w * common**j * (1 - common) ** (n - j) for j, w in weights))
    works = by_structure(values, tree)
    return works if outcome else 1 - works


def require_one_vector(given: Probabilities, what: str) -> None:
    """Refuse a batch."""
    if given.p.ndim > 1:
        raise ModelError(f"in symbols, {what} needs one value for each component, not a batch")


def listed(family: SetFamily) -> list[frozenset[Any]]:
    """Return the sets of a family, if a formula can hold them all."""
    if (count := family.count()) > MAX_PRODUCTS:
        raise too_many(count)
    return list(family)


def too_many(count: int) -> LimitError:
    """Return the error for a formula with too many products."""
    return LimitError(
        f"the formula would have {count_text(count)} products, and the limit is {MAX_PRODUCTS:,}",
        "give numbers",
    )
