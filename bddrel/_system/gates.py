"""The named gates and house events of a system."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, Generic, Self, TypeVar

from .._base.display import ByName, UnknownNameError
from .._base.limits import limited
from .._base.names import Name, brief_list, suggestion
from .._model import data
from .._model.editing import GateCutter, checked_houses, with_houses
from .core import Core

_S = TypeVar("_S", bound=Core)


class Gates(Mapping[str, _S], Generic[_S]):
    """The system of each named gate, from the top down. Each is made when it is first asked for."""

    __module__ = "bddrel.results"

    def __init__(self, whole: _S) -> None:
        self._whole, self._model = whole, whole._model
        self._made: dict[str, _S] = {}

    @cached_property
    def _cutter(self) -> GateCutter:
        return GateCutter(self._model)

    def __getitem__(self, name: str) -> _S:
        if name not in self:
            raise UnknownNameError(f"the system has no gate {name!r}{suggestion(name, self)}")
        if name == self._model.name:
            return self._whole
        if name not in self._made:
            self._made.setdefault(name, type(self._whole)(self._cutter.model(name)))
        return self._made[name]

    def __contains__(self, name: object) -> bool:
        return name in self._model.gates

    def __iter__(self) -> Iterator[str]:
        return iter(self._model.gates)

    def __len__(self) -> int:
        return len(self._model.gates)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._whole,)

    def __repr__(self) -> str:
        return f"<Gates: {brief_list(self, 12) or 'none'}>"


class Naming(Core):
    """The methods of `System` for its gates and house events."""

    @cached_property
    def gates(self) -> Gates[Self]:
        """A mapping from the name of each gate, the top included, to its system.

        See Also
        --------
        gate_probabilities, condition

        Examples
        --------
        >>> import bddrel as br
        >>> tree = br.gate("no-flow", "or", br.gate("no-pump", "and", "a", "b"), "valve")
        >>> list(tree.gates), tree.gates["no-pump"].components
        (['no-flow', 'no-pump'], ('a', 'b'))
        """
        return Gates(self)

    @property
    def labels(self) -> Mapping[Name, str]:
        """The description of each gate and event that has one.

        See Also
        --------
        bddrel.gate, bddrel.event

        Examples
        --------
        >>> import bddrel as br
        >>> br.gate("dry", "or", br.event("pump", label="Stops"), "valve", label="No water").labels
        {'dry': 'No water', 'pump': 'Stops'}
        """
        model = self._model
        gates = reversed(model.logic.gates)
        labels: dict[Name, str] = {g.name: g.label for g in gates if g.name and g.label}
        labels |= {name: house.label for name, house in model.houses.items() if house.label}
        labels |= {name: model.labels[name] for name in model.components if name in model.labels}
        return ByName(labels, "name", "label")

    @property
    def house_events(self) -> Mapping[str, bool]:
        """Whether each house event occurs.

        See Also
        --------
        with_house_events

        Examples
        --------
        >>> import bddrel as br
        >>> br.gate("train", "or", "pump", br.house_event("overhaul")).house_events
        {'overhaul': False}
        """
        values = {name: house.occurs for name, house in self._model.houses.items()}
        return ByName(values, "house event", "occurs")

    def with_house_events(self, values: Mapping[str, bool]) -> Self:
        """Return the system with some house events switched. True means that the event occurs.

        Raises
        ------
        ModelError
            If a name is no house event of the system.

        See Also
        --------
        house_events, bddrel.house_event
        condition : Fixes the state of a component or a gate.

        Examples
        --------
        >>> import bddrel as br
        >>> train = br.gate("train", "or", "pump", br.house_event("overhaul"))
        >>> train.with_house_events({"overhaul": True}).unreliability(q=0.1)
        1.0
        """
        model = self._model
        return self._with_model(with_houses(model, checked_houses(values, model.houses)))

    @limited
    def gate_probabilities(self, p: Any = None, *, q: Any = None, t: Any = None) -> ByName:
        """Return, for each named gate, the probability that it has failed.

        The arguments are those of `reliability`. As there, each is exact or within the tolerance.

        Raises
        ------
        ModelError
            If a component has no data, or a value is no probability.
        LimitError
            If time or memory runs out.

        See Also
        --------
        gates, unreliability

        Examples
        --------
        >>> import bddrel as br
        >>> tree = br.gate("no-flow", "or", br.gate("no-pump", "and", "a", "b"), "valve")
        >>> tree.gate_probabilities(q=0.5)
        {'no-flow': 0.625, 'no-pump': 0.25}
        """
        from .._probability.gates import gate_failures

        given = data.probabilities(self._model, p, q, t, symbols=True)
        found = gate_failures(self._model, self._structure, given, self._model.gates)
        return ByName({name: given.shaped(x) for name, x in found.items()}, "gate", "probability")
