"""The hazard of a system whose reliability is too small for a float."""

from __future__ import annotations

import decimal
import math
from decimal import Decimal
from functools import cache

import numpy as np

from .._base.errors import LimitError
from .._base.kernels import Array
from .._bdd.conditionals import conditionals
from .._bdd.diagram import Diagram
from .._bdd.probability import node_probabilities

_DIGITS = 40
_FOR_EXPONENTS = decimal.Context(prec=310 + _DIGITS)
_LOG_OF_UNDERFLOW = -700.0
_NEGLIGIBLE = 1e-50
_LATE = 1e200  # a time after which only the slowest path set is left


class TailLostError(LimitError):
    """A lifetime has no digits left at a time where the hazard needs them."""


class _Wide:
    """A decimal whose exponent is any integer."""

    __slots__ = ("digits", "power")

    def __init__(self, digits: Decimal, power: int = 0) -> None:
        shift = digits.adjusted() if digits else 0
        self.digits, self.power = digits.scaleb(-shift), power + shift

    @staticmethod
    def exp(x: float) -> _Wide:
        if x == -math.inf:
            return _Wide(Decimal(0))
        power, rest = _FOR_EXPONENTS.divmod(Decimal(x), _ln10())
        return _Wide(rest.exp(), int(power))

    def __add__(self, other: _Wide | int) -> _Wide:
        other = _wide(other)
        if not (self.digits and other.digits):
            return self if self.digits else other
        small, large = (self, other) if self.power < other.power else (other, self)
        gap = max(small.power - large.power, -2 * _DIGITS)
        return _Wide(large.digits + small.digits.scaleb(gap), large.power)

    def __mul__(self, other: _Wide | int) -> _Wide:
        other = _wide(other)
        return _Wide(self.digits * other.digits, self.power + other.power)

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: _Wide | int) -> _Wide:
        return self + other * -1

    def __rsub__(self, other: int) -> _Wide:
        return self * -1 + other

    def __lt__(self, other: _Wide | int) -> bool:
        return (self - other).digits < 0

    def __gt__(self, other: _Wide | int) -> bool:
        return (self - other).digits > 0

    def over(self, other: _Wide) -> float:
        power = min(max(self.power - other.power, -400), 400)
        return float((self.digits / other.digits).scaleb(power))


@cache
def _ln10() -> Decimal:
    return _FOR_EXPONENTS.ln(10)


def _wide(x: _Wide | float) -> _Wide:
    return x if isinstance(x, _Wide) else _Wide(Decimal(x))


def hazard_in_the_tail(diagram: Diagram, log_p: Array, q: Array, rates: Array) -> float:
    """Return the hazard, or NaN if the system has surely failed.

    A rate is NaN where its law has lost it, which does no harm if the component hardly matters.
    """
    lost = np.isnan(rates)
    overflowed = (log_p == -math.inf) & (rates > 0) & ~lost
    log_p = np.where(lost & ~(log_p > -math.inf), _LOG_OF_UNDERFLOW, log_p)
    shares = _critical_shares(diagram, log_p, q)
    if shares is None and not overflowed.any():
        return math.nan
    if shares is None or np.any(shares[lost] > _NEGLIGIBLE):
        raise TailLostError(
            "the hazard lies further out in a lifetime's tail than floats can follow",
            "give an earlier time t",
        )
    counted = (shares > 0) & ~lost
    return math.fsum(shares[counted] * rates[counted])


def last_hazard(diagram: Diagram, p: Array, rates: Array) -> float:
    """Return the limit of the hazard: the least sum of the last `rates` over a path set.

    `p` is 0 for a component that has failed from the start, and 1 for any other.
    """
    finite = np.isfinite(rates)
    unit = float(rates[finite].max(initial=0.0)) or 1.0
    log_p = np.where((p > 0) & finite, -_LATE * (rates / unit), -math.inf)
    shares = _critical_shares(diagram, log_p, -np.expm1(log_p))
    if shares is not None:
        return math.fsum(shares[finite] * rates[finite])
    return math.inf if node_probabilities(diagram, p, 1 - p)[diagram.root, 1] else math.nan


def _critical_shares(diagram: Diagram, log_p: Array, q: Array) -> Array | None:
    """Return the chance that each component works and is critical, given that the system works."""
    with decimal.localcontext(decimal.Context(prec=_DIGITS)):
        known = {x: _Wide.exp(x) for x in set(log_p.tolist())}
        p = np.array([known[x] for x in log_p.tolist()], object)
        q = np.array(list(map(_wide, q.tolist())), object)
        reliability = _wide(node_probabilities(diagram, p, q)[diagram.root, 1])
        if not reliability.digits:
            return None
        return np.array([x.over(reliability) for x in conditionals(diagram, p, q).birnbaum * p])
