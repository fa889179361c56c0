"""Making special systems: from a function, by weights, by neighbours, and all of one order."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterable, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .._base.errors import ModelError
from .._base.limits import limited
from .._base.names import Name, as_name, as_names, natural_order
from .._cut_sets.family import whole_number
from .._model import constructions
from .._model.model import Model
from .system import System

_SHORT_DECIMAL_DIGITS = 12
_ROUNDING_STEPS = 4  # of a little arithmetic, such as a share of the capacity
_SIMPLE_DENOMINATOR = 10_000


@limited
def from_function(f: Callable[[tuple[int, ...]], Any], components: Iterable[Name] | int) -> System:
    """Return the system whose structure function is `f`, by calling it on every state.

    Parameters
    ----------
    f : callable
        Takes a tuple of zeros and ones in the order of `components`, and returns 0 or 1.
    components : sequence of names, or int
        At most 22. A number n stands for the names 1 to n.

    Raises
    ------
    ModelError
        If `f` returns anything but 0 or 1.
    LimitError
        Past 22 components.

    See Also
    --------
    System.truth_table, System.evaluate

    Examples
    --------
    >>> import bddrel as br
    >>> br.from_function(lambda x: x[0] * max(x[1], x[2]), ["a", "b", "c"]).reliability(0.5)
    0.375
    """
    if not callable(f):
        raise ModelError(f"from_function needs a function of a tuple of states, not {f!r}")
    names = _in_order(components)
    return System(Model(names, constructions.tabulated(f, len(names))))


@limited
def threshold(weights: Mapping[Name, Any] | Iterable[Any], demand: Any) -> System:
    """Return the system that works when the working components' weights reach `demand`.

    The sums are exact. A float counts as the short decimal or simple fraction that it stands for,
    so 0.1 and 0.7 reach 0.8, three times 1/3 reaches 1, and 55 reaches ``0.55 * 100``.

    Parameters
    ----------
    weights : mapping or sequence
        The weight of each component. Those in a sequence belong to components 1 to n.
    demand : number

    Raises
    ------
    ModelError
        If a weight or the demand is not a finite number.
    LimitError
        If the diagram would have too many nodes.

    See Also
    --------
    k_out_of_n : The case of equal weights.

    Examples
    --------
    >>> import bddrel as br
    >>> plant = br.threshold({"big": 100, "left": 50, "right": 50}, demand=100)
    >>> plant.equivalent(br.parse("big | (left & right)"))
    True
    """
    if isinstance(weights, str | Set) or not isinstance(weights, Iterable):
        raise ModelError(f"weights must be a mapping from component to weight, not {weights!r}")
    pairs = list(weights.items() if hasattr(weights, "items") else enumerate(weights, 1))
    names = natural_order(as_names((name for name, _ in pairs), "weights"))
    exact = {as_name(name): _meant(w, f"the weight of component {name!r}") for name, w in pairs}
    formula = constructions.weighted_vote([exact[i] for i in names], _meant(demand, "the demand"))
    return System(Model(names, formula))


@limited
def consecutive(k: int, components: Iterable[Name] | int, circular: bool = False) -> System:
    """Return the system that fails when `k` neighbours have all failed.

    Parameters
    ----------
    k : int
    components : sequence of names, or int
        In their order along the line. A number n stands for the names 1 to n.
    circular : bool, default False
        Whether the last is next to the first.

    Raises
    ------
    ModelError
        If `k` is less than 1, or a name is repeated.
    LimitError
        If n·k, or on a circle n·k·(k + 1), is over 20 million.

    See Also
    --------
    k_out_of_n, threshold

    Examples
    --------
    >>> import bddrel as br
    >>> sorted(sorted(cut) for cut in br.consecutive(2, [1, 2, 3, 4]).minimal_cuts())
    [[1, 2], [2, 3], [3, 4]]
    """
    names = _in_order(components)
    formula = constructions.no_run_of_failures(whole_number(k, "k", 1), len(names), bool(circular))
    return System(Model(names, formula))


@limited
def coherent_systems(n: int) -> list[System]:
    """Return every coherent system of order `n`, up to renaming, on the components 1 to n.

    The order may be at most 6. The series system comes first, and the parallel system last.

    Raises
    ------
    ModelError
        If `n` is no whole number.
    LimitError
        Past order 6.

    See Also
    --------
    System.is_coherent

    Examples
    --------
    >>> import bddrel as br
    >>> [len(br.coherent_systems(n)) for n in (1, 2, 3, 4)]
    [1, 2, 5, 20]
    """
    formulas = constructions.coherent_formulas(whole_number(n, "the order", 0))
    return [System(Model(tuple(range(1, n + 1)), formula)) for formula in formulas]


def _in_order(components: Any) -> tuple[Name, ...]:
    if isinstance(components, numbers.Integral):
        return tuple(range(1, whole_number(components, "the number of components", 0) + 1))
    names = as_names(components)
    return natural_order(names) if isinstance(components, set | frozenset) else names


def _meant(value: Any, what: str) -> Fraction:
    """Return the exact number that the user meant."""
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if not isinstance(value, numbers.Real | Decimal) or not math.isfinite(value):
        raise ModelError(f"{what} must be a finite number, not {value!r}")
    written = Decimal(str(value))
    if isinstance(value, float) and len(written.as_tuple().digits) > _SHORT_DECIMAL_DIGITS:
        simple = Fraction(value).limit_denominator(_SIMPLE_DENOMINATOR)
        if float(simple) == value:
            return simple
        short = Decimal(f"{value:.{_SHORT_DECIMAL_DIGITS}g}")
        steps = abs(float(short) - value) / math.ulp(value)
        if steps <= _ROUNDING_STEPS and not value.is_integer():
            return Fraction(short)
    return Fraction(written)
