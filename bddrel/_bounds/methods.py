"""Bounds on reliability, from the minimal paths and cuts."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from .._base.display import lines_html
from .._base.errors import LimitError, ModelError
from .._base.figures import counted, probability_text
from .._base.kernels import Array
from .._base.limits import budget, checkpoint, seconds_left
from .._base.names import suggestion
from .._cut_sets.family import whole_number
from .._model.data import Probabilities
from .._probability.structure_function import StructureFunction
from .classical import EventBounds, Sets, Union, all_occur

MAX_PRODUCTS = 1_000_000
DEFAULT_DEPTH = 2

_PRODUCTS_FOR_BEST = 20_000
_UNDERFLOW = 2.0**-1000  # what 2^74 products lose at the most
_BELOW_ONE = 1 - 2.0**-53
_SIMPLE: dict[str, Callable[[Union], EventBounds]] = {
    "sum": Union.first_sum,
    "esary-proschan": Union.as_if_independent,
    "min-max": Union.likeliest_set,
}
METHODS = ("best", *_SIMPLE, "series-parallel", "inclusion-exclusion", "anytime")


@dataclass(frozen=True, eq=False, repr=False)
class Bounds:
    """An interval that holds the reliability. It unpacks as ``lower, upper``.

    Attributes
    ----------
    lower, upper : float, Fraction or numpy.ndarray
    unreliability : pair
        The lower and upper bound on the probability of failure, with digits of their own.
    method : str
        How they were found.

    Examples
    --------
    >>> import bddrel as br
    >>> br.k_out_of_n(2, "a", "b", "c").bounds(0.9, method="min-max")
    Bounds by min-max
      reliability from 0.81 to 0.99
      unreliability from 0.01 to 0.19
    """

    lower: Any
    upper: Any
    unreliability: tuple[Any, Any]
    method: str

    def __iter__(self) -> Any:
        return iter((self.lower, self.upper))

    def _lines(self) -> list[str]:
        if np.ndim(self.lower):
            return [f"Bounds by {self.method}, in arrays of shape {self.lower.shape}"]
        # The outward rounding of floats lies past these digits, and would only blur the display.
        low, high, fails_low, fails_high = (
            Decimal(f"{x:.11e}") if isinstance(x, float) else x
            for x in (self.lower, self.upper, *self.unreliability)
        )
        return [
            f"Bounds by {self.method}",
            f"  reliability {_span(low, high, fails_low, fails_high)}",
            f"  unreliability {_span(fails_low, fails_high, low, high)}",
        ]

    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def _repr_html_(self) -> str:
        return lines_html(self._lines())


Bounds.__module__ = "bddrel.results"


def _span(lower: Any, upper: Any, complement_lower: Any, complement_upper: Any) -> str:
    return (
        f"from {probability_text(lower, complement_upper, rounding='down')} "
        f"to {probability_text(upper, complement_lower, rounding='up')}"
    )


def bounds(
    structure: StructureFunction, given: Probabilities, method: str, depth: int | None
) -> Bounds:
    """Return the bounds of one method, for each vector of probabilities."""
    if method not in METHODS:
        hint = suggestion(method, METHODS) or f"; use one of {', '.join(METHODS)}"
        raise ModelError(f"there is no method of bounds called {method!r}{hint}")
    if depth is not None:
        if method not in ("inclusion-exclusion", "best"):
            raise ModelError(f"depth belongs to inclusion-exclusion, not to method {method!r}")
        depth = whole_number(depth, "depth", 1)
    shape = given.p.shape[:-1]
    vectors = [(given.p[row], given.q[row]) for row in np.ndindex(shape)]
    if method == "anytime":
        found = _anytime(structure, vectors)
    else:
        enclose, method = _from_sets(structure, method, depth)
        found = [enclose(p, q) for p, q in vectors]
    if not given.exact or method == "anytime":
        found = [_past_underflow(row, *vector) for row, vector in zip(found, vectors, strict=True)]
    kind = Fraction if given.exact else float
    table = np.array([[kind(x) for x in row] for row in found], given.p.dtype).reshape(-1, 4)
    lower, upper, *unreliability = (given.shaped(column) for column in table.T)
    return Bounds(lower, upper, tuple(unreliability), method)


def _past_underflow(found: EventBounds, p: Array, q: Array) -> EventBounds:
    """Widen bounds by more than all the products that can have underflowed on the way to them."""
    chances = np.array([p, q], float)
    smallest = np.where(chances > 0, chances, 1).min(axis=0)
    if np.array_equal(chances > 0, [p > 0, q > 0]) and np.log(smallest).sum() > np.log(_UNDERFLOW):
        return found
    works, fails = (
        (min(max(lower - _UNDERFLOW, 0), _BELOW_ONE), min(upper + _UNDERFLOW, 1))
        for lower, upper in (found[:2], found[2:])
    )
    return EventBounds(*works, *fails)


def _anytime(structure: StructureFunction, vectors: list[tuple[Array, Array]]) -> list[EventBounds]:
    from .._probability.anytime.bounds import anytime_bounds

    found = []
    with budget():
        for done, (p, q) in enumerate(vectors):
            if (left := seconds_left()) <= 0:
                found.append(EventBounds())
                continue
            with budget(left / (len(vectors) - done)):
                works, fails = anytime_bounds(structure, np.array(p, float), np.array(q, float))
            found.append(EventBounds(*works, *fails))
    return found


def _from_sets(
    structure: StructureFunction, method: str, depth: int | None
) -> tuple[Callable[[Array, Array], EventBounds], str]:
    """Check a method's conditions. Return it as a function of p and q, and its full name."""
    structure.require_monotone(f"the method {method!r}", 'use method="anytime", or reliability()')
    if (value := structure.diagram.root) <= 1:
        if method == "series-parallel":
            raise ModelError("series-parallel bounds do not hold for a trivial (constant) system")
        return lambda p, q: EventBounds(value, value, 1 - value, 1 - value), method
    if method == "series-parallel":  # which needs no minimal sets
        return _between_series_and_parallel, method

    families = Sets(structure.paths()), Sets(structure.cuts())
    depths = [1, 1]
    if method == "best" and depth is None:
        fits = (sets.terms_fit(DEFAULT_DEPTH, _PRODUCTS_FOR_BEST) for sets in families)
        depths = [DEFAULT_DEPTH if fit else 1 for fit in fits]
    elif method in ("best", "inclusion-exclusion"):
        depths = _feasible_depths(families, depth or DEFAULT_DEPTH)
    simple = [f for name, f in _SIMPLE.items() if method in (name, "best")]

    def one_side(union: Union, rounds: int) -> EventBounds:
        found = [bound(union) for bound in simple]
        if method not in _SIMPLE:
            found.append(union.inclusion_exclusion(rounds))
        if method == "best" and rounds == 1:  # no second round, so little else bounds from below
            found.append(union.likelier_branches())
        return functools.reduce(EventBounds.within, found)

    def enclose(p: Array, q: Array) -> EventBounds:
        checkpoint()
        works = one_side(Union(families[0], p, q), depths[0])
        found = works.within(one_side(Union(families[1], q, p), depths[1]).flipped())
        return found.within(_between_series_and_parallel(p, q)) if method == "best" else found

    if method == "inclusion-exclusion":
        return enclose, f"{method} to depth {depths[0]} on paths and {depths[1]} on cuts"
    return enclose, method


def _between_series_and_parallel(p: Array, q: Array) -> EventBounds:
    return all_occur(p, q).within(all_occur(q, p).flipped())


def _feasible_depths(families: tuple[Sets, Sets], depth: int) -> list[int]:
    """Return `depth` for each family that allows it and 1 for the other, if either does."""
    depths = [depth if sets.terms_fit(depth, MAX_PRODUCTS) else 1 for sets in families]
    if max(depths) < depth:
        paths, cuts = (sets.count for sets in families)
        raise LimitError(
            f"inclusion-exclusion to depth {depth:,} over {counted(paths, 'minimal path')} or "
            f"{counted(cuts, 'minimal cut')} needs more than {MAX_PRODUCTS:,} products; "
            'lower the depth, or use method="best"'
        )
    return depths
