"""SymPy expressions in place of probabilities.

An analysis gets them only if it asks. To any other, such a law answers with a clear refusal.
"""

from __future__ import annotations

import sys
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from .._base.errors import LimitError, ModelError
from .._base.kernels import Array
from .._base.limits import checkpoint
from .._distributions.laws import Law, fixed

MAX_SYMBOLS = 100_000
MAX_NESTING = 60  # SymPy prints and substitutes by recursion

_MOST_EXPANDED = 3  # different symbols
_HIGHEST_DEGREE = 20  # past which the terms of a polynomial cancel, once floats are put in


@dataclass(frozen=True, eq=False)
class Symbolic(Law):
    """Probabilities that are SymPy expressions."""

    p: Any
    q: Any

    def at(self, t: Array | None) -> tuple[Any, Any]:
        raise ModelError("this needs a number for each probability, not a SymPy expression")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Symbolic) and np.array_equal(self.p, other.p)

    def __hash__(self) -> int:
        return hash(np.shape(self.p) or self.p)


def has_symbols(value: Any) -> bool:
    """Return whether `value` is an expression with a symbol in it, or an array that holds one."""
    if "sympy" not in sys.modules:
        return False
    pending = [value]
    for item in pending:
        if isinstance(item, list | tuple):
            pending += [x for x in item if not isinstance(x, float | int)]
        elif isinstance(item, np.ndarray):
            pending += item.ravel().tolist() if item.dtype.hasobject else ()
        elif getattr(item, "free_symbols", None):
            return True
    return False


def law_of(value: Any, side: str, owner: str) -> Law:
    """Check a number, an expression or an array of them, given as `side` ("p" or "q")."""
    if not has_symbols(value):
        return fixed(value, side, owner)
    import sympy

    def checked(item: Any) -> Any:
        if not has_symbols(item):
            return getattr(fixed(item, side, owner), side)
        item = item.as_expr() if isinstance(item, sympy.Poly) else item
        if not isinstance(item, sympy.Expr) or item.is_Matrix:
            raise ModelError(f"{side} of {owner} must be one expression, not {item!r:.80}")
        return item

    given = np.frompyfunc(checked, 1, 1)(np.array(value, object))
    return Symbolic(given, 1 - given) if side == "p" else Symbolic(1 - given, given)


def as_typed(p: float, q: float) -> tuple[Fraction, Fraction]:
    """Return two floats exactly, from the one that the user typed, or else from the smaller."""
    if (1 - p == q) != (1 - q == p):
        from_p = 1 - p == q
    else:
        from_p = len(repr(p)) <= len(repr(q)) if 1 - p == q else p < q
    typed = Fraction(repr(p if from_p else q))
    return (typed, 1 - typed) if from_p else (1 - typed, typed)


class Algebra:
    """The arithmetic of one analysis in symbols. Numbers are exact in it, so that p + q is 1.

    Attributes
    ----------
    p, q : object arrays
        Polynomials of a SymPy ring if `expands`, and otherwise plain expressions.
    expands : bool
        Whether the symbols are so few, and their degree so low, that results are multiplied out.
    """

    def __init__(self, p: Array, q: Array) -> None:
        import sympy

        self._had_floats = False
        values = []
        for pair in zip(p.ravel().tolist(), q.ravel().tolist(), strict=True):
            if isinstance(pair[0], float):
                self._had_floats, pair = True, as_typed(float(pair[0]), float(pair[1]))
            values.append(sympy.sympify(pair[0], strict=True))
        self.expands = False
        if len(set().union(*(value.free_symbols for value in set(values)))) <= _MOST_EXPANDED:
            distinct = Counter(values)
            ring, found = sympy.sring([*distinct], field=True)
            polynomials = dict(zip(distinct, found, strict=True))
            degrees = [max(map(sum, polynomials[value]), default=0) for value in values]
            degree = np.reshape(degrees, p.shape).sum(axis=-1).max()
            if ring.ngens <= _MOST_EXPANDED and degree <= _HIGHEST_DEGREE:
                self.expands, values = True, [polynomials[value] for value in values]
        self.p, self.q = (
            np.fromiter(side, object).reshape(p.shape) for side in (values, (1 - x for x in values))
        )

    def result(self, value: Any) -> Any:
        """Return a value as the user sees it: an expression, in floats if any were given."""
        import sympy

        expression = as_expression(value)
        if not (self._had_floats and self.expands):
            return expression
        terms = expression.as_coefficients_dict().items()
        return sympy.Add(*(c * term if c.is_Integer else c.evalf() * term for term, c in terms))


def as_expression(value: Any) -> Any:
    """Return a polynomial, number or expression as an expression, unless it is too long to use."""
    import sympy

    expression = value.as_expr() if hasattr(value, "as_expr") else sympy.sympify(value, strict=True)
    # Parts are shared in memory, but SymPy walks through each wherever it is used.
    measures: dict[int, tuple[int, int]] = {}
    pending = [expression]
    while pending:
        checkpoint()
        if unseen := [arg for arg in pending[-1].args if id(arg) not in measures]:
            pending += unseen
            continue
        part = pending.pop()
        sizes, depths = zip((0, 0), *(measures[id(arg)] for arg in part.args), strict=True)
        size, depth = measures[id(part)] = sum(sizes) + part.is_Symbol, max(depths) + part.is_Add
        if size > MAX_SYMBOLS or depth > MAX_NESTING + 1:
            raise too_long()
    return expression


def too_long() -> LimitError:
    """Return the error for a formula that SymPy could not handle."""
    return LimitError(
        f"the formula would pass {MAX_SYMBOLS:,} symbols or {MAX_NESTING} nested brackets",
        "try polynomial(), multilinear() or reduce(), or give numbers for more components",
    )
