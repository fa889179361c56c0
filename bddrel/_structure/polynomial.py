"""Polynomials in one variable: the reliability polynomial, and the count of working components."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from .._base.figures import count_text
from .._base.kernels import Array
from .._base.limits import checkpoint, limited, reserve
from .._distributions.laws import exact_or_float, probability_and_complement
from .._model.data import Probabilities, SymbolicProbabilities
from .._model.symbols import MAX_NESTING, has_symbols, too_long

_TERMS_SHOWN = 12
_NO_EXPONENT = -(2**30)  # below that of any term


class Polynomial:
    """The reliability h(p) when every component works with the same probability p.

    Call it with a number, an array, a fraction or a symbol. For floats it sums over the counts of
    working states, whose terms are all positive, so it stays accurate where the coefficients would
    cancel.

    Attributes
    ----------
    coefficients : tuple of int
        Constant term first, up to the last that is not zero.
    degree : int
    counts : tuple of int
        How many states with exactly j working components work, for j from 0 to n.

    Examples
    --------
    >>> import bddrel as br
    >>> h = br.k_out_of_n(2, "a", "b", "c").polynomial()
    >>> h, h.coefficients, h(0.5)
    (3p^2 - 2p^3, (0, 0, 3, -2), 0.5)
    """

    __module__ = "bddrel.results"

    def __init__(self, counts: Sequence[int]) -> None:
        self.counts = tuple(map(int, counts))
        powers = np.zeros(len(self.counts), object)
        for j, count in enumerate(self.counts):  # Horner's rule in 1 - p
            checkpoint()
            powers[1 : j + 1] = powers[1 : j + 1] - powers[:j]
            powers[j] += count
        self.degree = int(max(np.flatnonzero(powers), default=0))
        self.coefficients: tuple[int, ...] = tuple(powers[: self.degree + 1].tolist())

    @limited
    def __call__(self, p: Any) -> Any:
        if has_symbols(p):
            return sum(c * np.array(p, object)[()] ** j for j, c in enumerate(self.coefficients))
        p, q = probability_and_complement(p, "p")
        if exact_or_float([p]) is object:
            values = np.asarray(np.frompyfunc(self._exactly, 1, 1)(p), object)
        else:
            values = np.asarray(self._in_floats(np.asarray(p, float), np.asarray(q, float)))
        return values.item() if values.ndim == 0 else values

    def _exactly(self, p: Fraction) -> Fraction:
        total, scale = 0, 1
        for coefficient in reversed(self.coefficients):
            checkpoint()
            total, scale = total * p.numerator + coefficient * scale, scale * p.denominator
        return Fraction(total * p.denominator, scale)

    def _in_floats(self, p: Array, q: Array) -> Array:
        """Apply Horner's rule to Σ count·pʲqⁿ⁻ʲ, with exponents kept apart so none overflows."""
        (p, p_shift), (q, q_shift) = np.frexp(p), np.frexp(q)
        total, total_shift = np.zeros(p.shape), np.zeros(p.shape, np.int64)
        power, power_shift = np.ones(p.shape), np.zeros(p.shape, np.int64)
        for count in reversed(self.counts):
            checkpoint()
            bits = count.bit_length()
            old, new = total * p, power * (count / (1 << bits))
            old_shift = np.where(old > 0, total_shift + p_shift, _NO_EXPONENT)
            new_shift = np.where(new > 0, power_shift + bits, _NO_EXPONENT)
            shift = np.maximum(old_shift, new_shift)
            total, carry = np.frexp(
                _scaled(old, old_shift - shift) + _scaled(new, new_shift - shift)
            )
            total_shift = shift + carry
            power, carry = np.frexp(power * q)
            power_shift = power_shift + q_shift + carry
        result: Array = np.minimum(_scaled(total, total_shift), 1.0)
        return result

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Polynomial):
            return NotImplemented
        return self.coefficients == other.coefficients

    def __hash__(self) -> int:
        return hash(self.coefficients)

    def _text(self, power: str) -> str:
        terms = [(j, c) for j, c in enumerate(self.coefficients) if c]
        text = ""
        for j, coefficient in terms[:_TERMS_SHOWN]:
            size = "" if j and abs(coefficient) == 1 else count_text(abs(coefficient))
            if size.startswith("about"):
                size = f"({size})"
            text += f" {'-' if coefficient < 0 else '+'} {size.replace(',', '')}"
            text += ("", "p")[j] if j < 2 else power.format(j)
        if len(terms) > _TERMS_SHOWN:
            text += f" + ... ({len(terms):,} terms, degree {self.degree:,})"
        return text.removeprefix(" + ") or "0"

    def __repr__(self) -> str:
        return self._text("p^{}")

    def _repr_html_(self) -> str:
        return f"<div>h(p) = {self._text('p<sup>{}</sup>').replace(' - ', ' &minus; ')}</div>"


def _scaled(values: Array, shift: Array) -> Any:
    with np.errstate(under="ignore"):
        return np.ldexp(values, np.maximum(shift, -1100).astype(np.int32))


def working_distribution(given: Probabilities) -> Array:
    """Return P(exactly j components work) along the last axis, by multiplying out Π (q + p·y)."""
    *batch, n = given.p.shape
    if isinstance(given, SymbolicProbabilities) and n > MAX_NESTING and not given.algebra.expands:
        raise too_long()
    reserve(24 * (n + 1) * np.prod(batch, dtype=float), "the distribution of working components")
    chances = np.full((*batch, n + 1), Fraction(0) if given.exact else 0.0)
    chances[..., 0] += 1
    for i in range(n):
        checkpoint()
        one_more = chances[..., : i + 1] * given.p[..., i, None]
        chances[..., : i + 1] *= given.q[..., i, None]
        chances[..., 1 : i + 2] += one_more
    if isinstance(given, SymbolicProbabilities):
        return np.asarray(np.frompyfunc(given.algebra.result, 1, 1)(chances))
    return chances
