"""The phases of an alignment: the configurations in which a plant spends its time."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .._base.errors import ModelError
from .._base.names import brief_list, suggestion
from .._base.provenance import warn


class Phase(NamedTuple):
    """A share of the time, in which some house events have other values."""

    alignment: str
    name: str
    fraction: float
    houses: Mapping[str, bool]

    @property
    def title(self) -> str:
        """The name that a user gives."""
        return f"{self.alignment}.{self.name}"


def houses_in(phases: Sequence[Phase], chosen: object, source: str) -> Mapping[str, bool]:
    """Return the house events that the `chosen` phase sets, or warn that none was chosen."""
    titles = [phase.title for phase in phases]
    if chosen is None:
        if any(phase.houses for phase in phases):
            warn(
                f"{source}: no phase was chosen, so house events are as defined; "
                f"the phases are {brief_list(titles, 12)}"
            )
        return {}
    found = [x for x in phases if x.title == chosen] or [x for x in phases if x.name == chosen]
    if len(found) != 1:
        hint = suggestion(chosen, titles) or f"; the phases are {brief_list(titles) or 'none'}"
        raise ModelError(f"{source}: there is no phase {chosen!r}{hint}")
    return found[0].houses
