"""The measures that one sweep gives for all components, however small the probabilities."""

import decimal
import math
from contextlib import AbstractContextManager
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from .._base.kernels import Array
from .._bdd.conditionals import conditionals
from .._bdd.diagram import Diagram
from .._bdd.probability import node_probabilities

MEASURES = ("birnbaum", "criticality", "diagnostic", "raw", "rrw", "improvement")

# From an unreliability this small, a figure that underflows can have an ordinary ratio to it.
_SMALL = 1e-100
_UNDERFLOW = 1e-290
_DIGITS = 350  # so that what a difference loses is too small for a float


def exact_figures(diagram: Diagram, p: Array, q: Array) -> tuple[Array, bool]:
    """Return `MEASURES` as rows for one vector, and whether floats were too short for them."""
    total, *others = conditionals(diagram, p, q)
    if p.dtype.hasobject or not _may_underflow(diagram, p, q, total, others):
        return figures(total, *others, q), False  # type: ignore[call-arg]
    with many_digits():
        p, q = as_decimals(p, q)
        return figures(*conditionals(diagram, p, q), q).astype(float), True


def figures(total: Any, birnbaum: Array, if_failed: Array, if_working: Array, q: Array) -> Array:
    """Return `MEASURES` as rows, from the unreliability and its conditionals."""
    total, improvement = np.full(q.shape, total, q.dtype), birnbaum * q
    shares = [share(birnbaum, q, total), share(if_failed, q, total), ratio(if_failed, total)]
    if not q.dtype.hasobject:  # rounding can carry the two that are fractions of Q past 1
        shares[:2] = np.minimum(shares[:2], 1.0)
    return np.array([birnbaum, *shares, ratio(total, if_working), improvement], q.dtype)


def _may_underflow(diagram: Diagram, p: Array, q: Array, total: Any, others: list[Array]) -> bool:
    if total > _SMALL:
        return False
    rarer = np.minimum(p, q)[diagram.relevant]
    if np.log(rarer[rarer > 0]).sum() - len(rarer) * math.log(2) > math.log(_UNDERFLOW):
        return False
    if not total:  # it may truly be 0, which a sweep of what is possible tells
        return bool(node_probabilities(diagram, p > 0, q > 0)[diagram.root, 0])
    parts = np.abs([others[0] * q, others[1] * q, others[2]])
    return bool((parts[:, diagram.relevant] < _UNDERFLOW).any())


def many_digits() -> AbstractContextManager[object]:
    """Return a context whose decimals have a float's digits to spare, and no floor."""
    return decimal.localcontext(
        decimal.Context(_DIGITS, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
    )


def as_decimals(p: Array, q: Array) -> tuple[Array, Array]:
    """Return p and q as decimals. Terms cancel exactly only if they add up to 1 in every digit."""
    smaller = np.asarray(np.frompyfunc(lambda x: +Decimal(x), 1, 1)(np.minimum(p, q)), object)
    return np.where(p < q, smaller, 1 - smaller), np.where(p < q, 1 - smaller, smaller)


def ratio(numerator: Array, denominator: Array) -> Array:
    """Divide, with x/0 infinite and 0/0 NaN, for floats, decimals and fractions alike."""
    if numerator.dtype.hasobject:
        return np.asarray(np.frompyfunc(_exact_ratio, 2, 1)(numerator, denominator), object)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.asarray(numerator / denominator)


def share(part: Array, q: Array, total: Array) -> Array:
    """Return part · q / total, also where the product underflows."""
    found = ratio(product := part * q, total)
    if product.dtype.hasobject:
        return found
    with np.errstate(invalid="ignore"):
        return np.where((abs(product) < _UNDERFLOW) & (q > 0), ratio(part, total) * q, found)


def _exact_ratio(x: Any, y: Any) -> Any:
    if y:
        return x / y if isinstance(x, Decimal) or isinstance(y, Decimal) else Fraction(x) / y
    return math.nan if not x else math.inf if x > 0 else -math.inf
