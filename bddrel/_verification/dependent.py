"""Reliability from a joint distribution of the components' states."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from .._base.errors import ModelError
from .._base.kernels import Array
from .._base.limits import checkpoint
from .._distributions.laws import probability_and_complement
from .._model.labelled import aligned
from .._model.model import Model
from .._model.simulate import simulate
from .._model.symbols import has_symbols

_TOLERANCE = 1e-9


def dependent_probability(model: Model, joint: Any) -> Any:
    """Add up the probabilities of the states in `joint` in which the system works."""
    if not isinstance(joint, Mapping):
        raise ModelError(f"joint must map state vectors to probabilities, not {joint!r}")
    states = np.zeros((len(joint), len(model.components)), bool)
    weights = []
    for row, (state, value) in enumerate(joint.items()):
        checkpoint()
        states[row] = _checked_state(model, state)
        what = f"the probability of state {state!r}"
        weight = value if has_symbols(value) else probability_and_complement(value, what)[0]
        if np.ndim(weight):
            raise ModelError(f"the probability of state {state!r} must be one number")
        weights.append(weight)
    works = np.flatnonzero(simulate(model.formula, states))
    if has_symbols(weights):
        return _in_symbols(weights, works)
    kinds = set(map(type, weights))
    exact = Fraction in kinds and float not in kinds
    total = sum(weights) if exact else math.fsum(weights)
    if abs(total - 1) > (0 if exact else _TOLERANCE):
        raise ModelError(f"the probabilities of the states add up to {total}, not 1")
    working = [weights[row] for row in works]
    return sum(working, Fraction(0)) if exact else min(1.0, math.fsum(working))


def _in_symbols(weights: list[Any], works: Array) -> Any:
    import sympy

    total = sympy.cancel(sympy.Add(*weights))
    if not (total.is_number and abs(total - 1) <= _TOLERANCE):
        raise ModelError(f"the probabilities of the states add up to {total}, not 1")
    return sympy.Add(*(weights[row] for row in works))


def _checked_state(model: Model, state: Any) -> tuple[Any, ...]:
    names = model.components
    if not isinstance(state, tuple) or len(state) != len(names):
        raise ModelError(f"a state must be a tuple of {len(names)} zeros and ones, not {state!r}")
    if hasattr(state, "_fields") and (labelled := aligned(model, state, "a state")):
        return _checked_state(model, tuple(labelled.values[place] for place in range(len(names))))
    for name, value in zip(names, state, strict=True):
        if value not in (0, 1):
            raise ModelError(f"in state {state!r}, component {name!r} must be 0 or 1")
    return state
