"""The classical bounds, in symbols."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..._base.errors import ModelError
from ..._base.limits import checkpoint
from ..._base.names import suggestion
from ..._cut_sets.family import minimal_sets, whole_number
from ..._model.data import SymbolicProbabilities
from ..._model.model import Model
from ..._model.symbols import as_expression
from ..._probability.structure_function import StructureFunction
from .probability import MAX_PRODUCTS, listed, require_one_vector, too_many

_METHODS = ("best", "sum", "inclusion-exclusion", "esary-proschan", "min-max", "series-parallel")


@dataclass(frozen=True)
class SymbolicBounds:
    """The fields of `Bounds` as SymPy expressions. It unpacks as ``lower, upper``."""

    lower: Any
    upper: Any
    unreliability: tuple[Any, Any]
    method: str

    def __iter__(self) -> Iterator[Any]:
        return iter((self.lower, self.upper))

    def __repr__(self) -> str:
        return f"Bounds by {self.method}\n  reliability from {self.lower}\n  to {self.upper}"


SymbolicBounds.__module__ = "bddrel.results"


def bounds(
    model: Model,
    structure: StructureFunction,
    given: SymbolicProbabilities,
    method: str,
    depth: int | None,
) -> SymbolicBounds:
    """Return the formulas of one method's lower and upper bound on h."""
    import sympy

    require_one_vector(given, "bounds")
    if method not in _METHODS:
        hint = suggestion(method, _METHODS)
        raise ModelError(f"in symbols there is no method of bounds called {method!r}{hint}")
    if depth is not None and method not in ("inclusion-exclusion", "best"):
        raise ModelError(f"depth belongs to inclusion-exclusion, not to method {method!r}")
    rounds = 1 if method == "sum" else 2 if depth is None else whole_number(depth, "depth", 1)
    structure.require_monotone(f"the method {method!r}")
    p, q = (dict(zip(model.components, map(as_expression, side), strict=True)) for side in given)
    if (value := structure.diagram.root) <= 1:
        if method == "series-parallel":
            raise ModelError("series-parallel bounds do not hold for a trivial (constant) system")
        lows = highs = [sympy.Integer(value)]
    elif method == "series-parallel":
        lows, highs = [sympy.Mul(*p.values())], [1 - sympy.Mul(*q.values())]
    else:
        paths, cuts = (listed(minimal_sets(model, structure, kind)) for kind in ("paths", "cuts"))
        works, fails = _of_union(paths, p, method, rounds), _of_union(cuts, q, method, rounds)
        lows, highs = ([*works[i], *(1 - x for x in fails[1 - i])] for i in (0, 1))
    lower, upper = sympy.Max(*set(lows), evaluate=False), sympy.Min(*set(highs), evaluate=False)
    return SymbolicBounds(lower, upper, (1 - upper, 1 - lower), method)


def _of_union(
    sets: list[frozenset[Any]], chance: dict[Any, Any], method: str, rounds: int
) -> tuple[list[Any], list[Any]]:
    """Return lower and upper bounds on the chance that all the members of some set occur."""
    import sympy

    def products(k: int) -> list[Any]:
        if (count := math.comb(len(sets), k)) > MAX_PRODUCTS:
            raise too_many(count)
        checkpoint()
        unions = (frozenset().union(*chosen) for chosen in itertools.combinations(sets, k))
        return [sympy.Mul(*map(chance.__getitem__, union)) for union in unions]

    lows, highs = [], []
    if method in ("best", "min-max"):
        lows += products(1)
    if method in ("best", "esary-proschan"):
        highs.append(1 - sympy.Mul(*(1 - x for x in products(1))))
    if method in ("best", "sum", "inclusion-exclusion"):
        signed = (sympy.Add(*products(k)) * (-1) ** (k + 1) for k in range(1, len(sets) + 2))
        sums = list(itertools.accumulate(itertools.islice(signed, rounds)))
        lows += sums[1::2]
        highs += [1, *sums[::2]]
    return lows, highs
