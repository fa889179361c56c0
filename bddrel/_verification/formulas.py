"""Testing a user's own reliability function against the system's.

Two different polynomials almost never meet at a random point (Schwartz, 1980; Zippel, 1979), so a
few points in exact arithmetic settle the matter. Points near the corners, in floats, come first:
there a missing or wrong term is large enough to see, and to show.
"""

import inspect
import math
import numbers
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from .._base.errors import ModelError
from .._base.figures import number_text
from .._base.limits import checkpoint
from .._base.names import Name, brief_list, suggestion
from .._bdd.diagram import Diagram
from .._bdd.probability import probability

TOLERANCE = 1e-9  # absolute, for a function that gives floats

_Function = Callable[[list[Any]], Any]
_EXACT_POINTS, _EXACT_DENOMINATOR = 3, 10**9
_MAX_EXACT_WORK = 2_000_000  # nodes times components


@dataclass(frozen=True, repr=False)
class FormulaCheck:
    """Whether a function is a system's h. It is true if so.

    Attributes
    ----------
    agree : bool
    witness : tuple or None
        A vector p, in the order of the components, at which the function is wrong.
    expected, found : number or None
        The system's reliability there, and the function's value.

    Examples
    --------
    >>> import bddrel as br
    >>> check = br.parallel("a", "b").check_formula(lambda p: p[0] + p[1])
    >>> check.agree, check.witness, check.expected, check.found
    (False, (0.5, 0.5), 0.75, 1.0)
    """

    agree: bool
    witness: tuple[Any, ...] | None = None
    expected: Any = None
    found: Any = None
    _common: bool = False

    def __bool__(self) -> bool:
        return self.agree

    def __repr__(self) -> str:
        if self.witness is None and self._common:
            return "The formula is the system's reliability for a common p, at every value tried."
        if self.witness is None:
            return "The formula is the system's reliability function at every point tried."
        values = [*map(float, self.witness)]
        point = values[0] if self._common else f"({brief_list(values, 12)})"
        error = number_text(self.found - self.expected, 3)
        return (
            f"The formula is wrong at p = {point}: it gives {number_text(self.found, 10)}, but "
            f"the reliability is {number_text(self.expected, 10)} (an error of {error})."
        )


FormulaCheck.__module__ = "bddrel.results"


def check_formula(components: Sequence[Name], diagram: Diagram, f: Any) -> FormulaCheck:
    """Compare `f`, a callable or a SymPy expression, with the reliability from `diagram`."""
    n = len(components)
    symbolic = hasattr(f, "free_symbols")
    common = n > 0 and symbolic and set() < set(map(str, f.free_symbols)) <= {"p", "q"}
    function = _of_expression(f, components, common) if symbolic else _of_callable(f, n)
    sources = np.zeros(n, int) if common else np.arange(n)  # the draw that each component takes
    generator = np.random.default_rng(0)
    points = np.array(list(_points(n, generator, 2 if symbolic else 16)))[:, sources]
    for point, expected in zip(points, probability(diagram, points, 1 - points, 1), strict=True):
        checkpoint()
        found = float(function(point.tolist()))
        if not abs(found - expected) <= TOLERANCE:
            # A right formula can lose its digits in floats, so fractions have the last word.
            exact = _exactly(function, [Fraction(repr(x)) for x in point.tolist()])
            if exact is None or abs(exact - Fraction(expected)) > TOLERANCE:
                found = found if exact is None else float(exact)
                return FormulaCheck(False, tuple(point.tolist()), float(expected), found, common)
    for _ in range(_EXACT_POINTS if diagram.size * n <= _MAX_EXACT_WORK else 0):
        numerators = generator.integers(1, _EXACT_DENOMINATOR, n)[sources].tolist()
        fractions = [Fraction(numerator, _EXACT_DENOMINATOR) for numerator in numerators]
        if (exact := _exactly(function, fractions)) is not None:
            p = np.array(fractions, object)
            if exact != (truth := probability(diagram, p, 1 - p, 1).item()):
                return FormulaCheck(False, tuple(fractions), Fraction(truth), exact, common)
    return FormulaCheck(True, _common=common)


def _points(n: int, generator: np.random.Generator, rounds: int) -> Iterator[Any]:
    """Yield points inside the cube, the easiest to read first."""
    yield np.full(n, 0.5)
    yield generator.integers(1, 10, n) / 10
    for _ in range(rounds):
        yield generator.integers(1, 1000, n) / 1000
        for digits in (1, 3, 6):
            margin = generator.integers(1, 100, n) / 10 ** (digits + 2)
            for share in (0, generator.random(), 1):
                yield np.where(generator.random(n) < share, 1 - margin, margin).round(digits + 2)


def _exactly(function: _Function, point: list[Fraction]) -> Fraction | None:
    """Return the function's value, if it can work in fractions."""
    try:
        value = function(point)
    except Exception:  # it ran on floats, so whatever went wrong is about the fractions
        checkpoint()
        return None
    return Fraction(value) if isinstance(value, numbers.Rational) else None


def _of_callable(f: Any, n: int) -> _Function:
    if not callable(f):
        raise ModelError(f"expected a function of the vector p, or a SymPy expression, not {f!r}")
    spread = n > 1 and _takes(f, n) and not _takes(f, 1)

    def function(point: list[Any]) -> Any:
        value = f(*point) if spread else f(np.array(point))
        if isinstance(value, np.ndarray | np.generic) and value.size == 1:
            value = value.item()
        if isinstance(value, np.ndarray | complex) or not hasattr(value, "__float__"):
            raise ModelError(f"the formula must return one number, not {value!r}")
        return value

    return function


def _takes(f: Any, count: int) -> bool:
    try:
        inspect.signature(f).bind(*range(count))
    except (TypeError, ValueError):
        return False
    return True


def _of_expression(expression: Any, components: Sequence[Name], common: bool) -> _Function:
    import sympy

    owners = defaultdict(list, {"p": [0], "q": [0]} if common else {})
    for place, name in enumerate(components):
        for start in ("p_", "q_"):
            owners[f"{start}{name}"].append(place)
    places = {}
    for symbol in sorted(expression.free_symbols, key=str):
        if (text := str(symbol)) not in owners:
            hint = "; a common p cannot be mixed with those" if text in ("p", "q") else ""
            hint = hint or suggestion(text, owners)
            raise ModelError(f"the symbol {text!r} is not p_<name> for any component{hint}")
        places[symbol], *others = owners[text]
        if others:
            rivals = brief_list(components[place] for place in owners[text])
            raise ModelError(f"the symbol {text!r} could mean any of {rivals}; use a function")
    # A Poly has its variables built in, and cannot have them replaced.
    plain = expression.as_expr() if isinstance(expression, sympy.Poly) else expression

    def function(point: list[Any]) -> Any:
        values = {symbol: sympy.Rational(str(point[place])) for symbol, place in places.items()}
        values |= {symbol: 1 - x for symbol, x in values.items() if str(symbol).startswith("q")}
        value = plain.xreplace(values).doit()
        if value.is_Rational:
            return Fraction(int(value.p), int(value.q))
        if not value.is_number:
            raise ModelError(f"the expression does not come to a number, but to {value}")
        return float(value) if value.is_real else math.nan

    return function
