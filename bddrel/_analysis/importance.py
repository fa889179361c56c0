"""The table of importance measures."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from .._base.kernels import Array
from .._base.limits import checkpoint, reserve
from .._base.names import Name
from .._diagram.diagram import Diagram
from .._model.data import Probabilities
from .._model.model import Model
from .conditionals import conditionals

MEASURES = ("birnbaum", "criticality", "diagnostic", "raw", "rrw", "improvement")


class ByComponent(Mapping[Name, Any]):
    """One value for each component: a number, or an array for a batch."""

    def __init__(self, model: Model, values: Array) -> None:
        self._model, self._values = model, values

    def __getitem__(self, name: Name) -> Any:
        value = self._values[..., self._model.places[name]]
        return value.item() if value.ndim == 0 else value.copy()

    def __iter__(self) -> Iterator[Name]:
        return iter(self._model.components)

    def __len__(self) -> int:
        return len(self._model.components)

    def __repr__(self) -> str:
        return repr(dict(self))


class Importance:
    """Importance measures, each a mapping from component to value.

    With Q the unreliability, and Q(i↓) and Q(i↑) its values given that i has failed or works:

    Attributes
    ----------
    birnbaum
        Q(i↓) − Q(i↑).
    criticality
        birnbaum · qᵢ / Q.
    diagnostic
        qᵢ Q(i↓) / Q.
    raw, rrw
        Q(i↓) / Q and Q / Q(i↑). Here x/0 is infinite and 0/0 is NaN.
    improvement
        Q − Q(i↑).

    Examples
    --------
    >>> import bddrel as br
    >>> table = br.parse("a & (b | c)").importance(0.5)
    >>> table.birnbaum["a"], table.raw["a"]
    (0.75, 1.6)
    """

    def __init__(self, model: Model, diagram: Diagram, given: Probabilities) -> None:
        self._model, self._diagram, self._given = model, diagram, given
        p, q = given
        reserve(80 * p.size, "the importance table")
        total, birnbaum, if_failed, if_working = np.empty((4, *p.shape), p.dtype)
        for row in np.ndindex(p.shape[:-1]):
            checkpoint()
            found = conditionals(diagram, p[row], q[row])
            total[row], birnbaum[row], if_failed[row], if_working[row] = found
        self._unreliability = total
        self.birnbaum = self._column(birnbaum)
        self.criticality = self._column(ratio(birnbaum * q, total))
        self.diagnostic = self._column(ratio(if_failed * q, total))
        self.raw = self._column(ratio(if_failed, total))
        self.rrw = self._column(ratio(total, if_working))
        self.improvement = self._column(birnbaum * q)

    def _column(self, values: Array) -> ByComponent:
        return ByComponent(self._model, values + Fraction(0) if self._given.exact else values)


def ratio(numerator: Array, denominator: Array) -> Array:
    """Divide, with x/0 infinite and 0/0 NaN, for floats and fractions alike."""
    if numerator.dtype.hasobject:
        return np.asarray(np.frompyfunc(_exact_ratio, 2, 1)(numerator, denominator), object)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.asarray(numerator / denominator)


def _exact_ratio(x: Fraction, y: Fraction) -> Fraction | float:
    if y:
        return Fraction(x) / y
    return math.nan if not x else math.inf if x > 0 else -math.inf
