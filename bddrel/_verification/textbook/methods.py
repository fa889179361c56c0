"""Choosing a textbook method by name."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..._base.errors import ModelError
from ..._base.kernels import Array
from ..._base.names import suggestion
from ..._model.data import Probabilities, SymbolicProbabilities
from ..._model.model import Model
from .effort import too_large
from .enumeration import enumeration
from .expansions import inclusion_exclusion, multiplication
from .factoring import factoring

_RULES = {
    "enumeration": enumeration,
    "multiplication": multiplication,
    "inclusion-exclusion": inclusion_exclusion,
}
METHODS = (*_RULES, "factoring")
MAX_IN_SYMBOLS = 16


def textbook_probability(
    model: Model, given: Probabilities, outcome: int, method: str, pivot: Any = None
) -> Array:
    """Return the probability of working (`outcome` 1) or failing (0), for each given vector."""
    result: Array = textbook_outcomes(model, given, method, pivot)[outcome]
    return result


def textbook_outcomes(model: Model, given: Probabilities, method: str, pivot: Any = None) -> Array:
    """Return the probabilities of failing (row 0) and working (row 1), a column for each vector."""
    if method != "bdd" and method not in METHODS:
        known = ("bdd", *METHODS)
        raise ModelError(
            f"method must be one of {', '.join(known)}, not {method!r}{suggestion(method, known)}"
        )
    if pivot is not None and method != "factoring":
        raise ModelError(f"pivot is for method='factoring', not for {method!r}")
    if isinstance(given, SymbolicProbabilities) and model.formula.n > MAX_IN_SYMBOLS:
        raise too_large(method, f"in symbols it takes at most {MAX_IN_SYMBOLS} components")
    shape = (int(np.prod(given.p.shape[:-1])), model.formula.n)
    p, q = given.p.reshape(shape), given.q.reshape(shape)
    if method == "factoring":
        both = factoring(model.formula, p, q, pivot_indices(model, pivot))
    else:
        both = _RULES[method](model.formula, p, q)
    # Rounding can carry a sum a few units in the last place past 1.
    return both if given.exact else np.minimum(both, 1.0)


def pivot_indices(model: Model, pivot: Any) -> list[int]:
    """Return the components that a `pivot` argument names: none, one, or a list."""
    if pivot is None:
        return []
    several = isinstance(pivot, Iterable) and not isinstance(pivot, str | tuple)
    return [model.index(name) for name in (pivot if several else [pivot])]
