"""Probabilities for a report, which stay off 0 and 1 even where a float cannot."""

import math
from collections.abc import Sequence
from decimal import MIN_EMIN, Decimal, localcontext
from typing import Any

import numpy as np

from .._bdd.probability import probability
from .._model.data import Probabilities
from .._model.simulate import simulate
from .results import Probability
from .subject import Analysable

_UNDERFLOW = 1e-290  # below this, a sum of floats may have lost terms


def reliability(system: Analysable, given: Probabilities, time: float | None) -> Probability:
    """Return the reliability and unreliability. `given` is the system's data at that time."""
    both: list[Any] = [float(system.reliability(t=time)), float(system.unreliability(t=time))]
    for outcome, place in ((1, 0), (0, 1)):
        if both[place] >= _UNDERFLOW:
            continue
        # Only the diagram has such digits, but a probability that is truly 0 must not wait for it.
        if system._structure.if_compiled or both[place] or _can_occur(system, given, outcome):
            p, q = (np.array([*map(Decimal, side.tolist())], object) for side in given)
            with localcontext(Emin=MIN_EMIN):
                exact = probability(system._structure.diagram, p, q, outcome).item()
            both[place] = exact or 0.0
    return Probability(*both)


def _can_occur(system: Analysable, given: Probabilities, outcome: int) -> bool:
    """Return whether an outcome occurs when every component that can have it does."""
    state = given.p > 0 if outcome else given.q == 0
    return bool(simulate(system._model.formula, state[None])[0] == outcome)


def all_of(members: Sequence[Probability]) -> Probability:
    """Return the chance that independent events all happen."""
    value: Any = math.prod(sorted(member.value for member in members), start=1.0)
    if value < _UNDERFLOW:
        with localcontext(Emin=MIN_EMIN):
            return Probability(math.prod(Decimal(member.value) for member in members) or 0.0, 1.0)
    if value < 0.5:
        return Probability(value, 1 - value)
    return Probability(
        value, -math.expm1(sum(math.log1p(-member.complement) for member in members))
    )
