"""Common-cause groups as users give them in Python."""

from collections.abc import Mapping, Set
from typing import Any

import numpy as np

from .._base.errors import ModelError
from .._base.names import as_names
from .common_cause import Group, factor_count, group_title
from .editing import with_groups
from .model import Model


def with_common_cause(
    model: Model, members: Any, factors: Mapping[str, Any], name: str | None
) -> Model:
    """Return `model` with one more group. Of the kinds in `factors`, all but one must be None."""
    # The model's order, so that a group and its events' names do not depend on how it was listed.
    places = sorted(map(model.index, as_names(members, "the members of a common-cause group")))
    names = tuple(model.components[place] for place in places)
    if not isinstance(name, str | None):
        raise ModelError(f"the name of a common-cause group must be a string, not {name!r}")
    title = group_title(names, name)
    given = {kind: values for kind, values in factors.items() if values is not None}
    if len(given) != 1:
        raise ModelError(f"{title}: give exactly one of {', '.join(factors)}")
    [(kind, values)] = given.items()
    if isinstance(values, Mapping | Set):
        raise ModelError(f"{title}: {kind} must be in order, as a list or a tuple")
    listed = list(values) if np.iterable(values) and not isinstance(values, str) else [values]
    if len(names) > 1 and len(listed) != (wanted := factor_count(kind, len(names))):
        raise ModelError(f"{title}: {kind} has {len(listed)} factors, but needs {wanted}")
    # Levels that cannot occur need no events, which lets a large group fail only in pairs.
    while len(listed) > (1 if kind == "mgl" else 2) and np.array_equal(listed[-1], 0):
        listed.pop()
    group = Group(names, kind, tuple(listed), name)
    return with_groups(model, [group])
