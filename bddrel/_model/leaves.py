"""The inputs of a model's logic that are not plain components."""

from dataclasses import dataclass, field
from numbers import Integral
from typing import TypeAlias

import numpy as np

from .._base.errors import ModelError
from .._base.names import Name


@dataclass(frozen=True, slots=True)
class House:
    """A house event. As an input it is true, like all success logic, when it does not occur."""

    name: str
    occurs: bool
    label: str | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Member:
    """A member of a common-cause group, which works when none of its events has occurred.

    Its events are its own, which has its name, and the common ones. `fixed` holds those of them
    that are no longer components, each with its state.
    """

    name: Name
    fixed: frozenset[tuple[Name, int]] = frozenset()


def truth_of(value: object, house: str) -> bool:
    """Check a user's value for a house event."""
    if not isinstance(value, Integral | np.bool_) or value not in (0, 1):
        raise ModelError(f"house event {house!r} must be True or False, not {value!r}")
    return bool(value)


Leaf: TypeAlias = House | Member
Input: TypeAlias = "Name | Leaf"
