"""Event trees: what follows an initiating event."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from .._base.display import ByName, UnknownNameError
from .._base.errors import ModelError
from .._base.figures import counted
from .._base.limits import limited
from .._base.names import Name, brief_list, suggestion
from .._event_trees import sequences as solving
from .._event_trees.building import checked_frequency, warn_of_overlaps
from .._model import data
from .._model.editing import checked_houses, with_houses, with_states
from .._model.event_tree import Tree, flavours_of
from .._model.model import Model
from .system import System

if TYPE_CHECKING:
    from .._pictures.picture import Picture


class Sequences(Mapping[str, System]):
    """For each sequence, the system that has failed when it occurs. Each is made on first need."""

    __module__ = "bddrel.results"

    def __init__(self, tree: EventTree) -> None:
        self._owner, self._names = tree, tree._tree.sequences
        self._made: dict[str, System] = {}

    @cached_property
    def _cutter(self) -> solving.SequenceCutter:
        return solving.SequenceCutter(self._owner._tree)

    @limited
    def __getitem__(self, name: str) -> System:
        if name not in self:
            raise UnknownNameError(f"the tree has no sequence {name!r}{suggestion(name, self)}")
        if name not in self._made:
            self._made.setdefault(name, System(self._cutter.model(name)))
        return self._made[name]

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __reduce__(self) -> tuple[Any, ...]:
        return Sequences, (self._owner,)

    def __repr__(self) -> str:
        return f"<Sequences: {brief_list(self, 12)}>"


class EventTree:
    """The sequences that follow an initiating event. An immutable value, like a `System`.

    Make one with `event_tree` or `load_event_trees`.

    Examples
    --------
    >>> import bddrel as br
    >>> br.event_tree("fire", {"alarm": br.event("bell", 0.25)}, {"loss": {"alarm": 0}})
    <EventTree 'fire': 1 sequence, 1 barrier>
    """

    __module__ = "bddrel.results"

    def __init__(self, tree: Tree) -> None:
        self._tree = tree

    @property
    def name(self) -> str:
        """The name of the initiating event.

        Examples
        --------
        >>> import bddrel as br
        >>> tree = br.event_tree("fire", {"alarm": br.event("bell", 0.25)}, {"loss": {"alarm": 0}})
        >>> tree.name
        'fire'
        """
        return self._tree.name

    @property
    def barriers(self) -> tuple[str, ...]:
        """The names of the barriers, or functional events, from left to right.

        Examples
        --------
        >>> import bddrel as br
        >>> barriers = {"alarm": br.parse("power & bell"), "pump": br.parse("power & motor")}
        >>> br.event_tree("fire", barriers, {"loss": {"alarm": 0, "pump": 0}}).barriers
        ('alarm', 'pump')
        """
        return self._tree.barriers

    @property
    def components(self) -> tuple[Name, ...]:
        """The components of all barriers, in the order that vectors follow.

        Examples
        --------
        >>> import bddrel as br
        >>> barriers = {"alarm": br.parse("power & bell"), "pump": br.parse("power & motor")}
        >>> br.event_tree("fire", barriers, {"loss": {"alarm": 0, "pump": 0}}).components
        ('bell', 'motor', 'power')
        """
        return self._tree.model.components

    @property
    def house_events(self) -> Mapping[str, bool]:
        """Whether each house event occurs, where no path has set it.

        Examples
        --------
        >>> import bddrel as br
        >>> alarm = br.gate("silent", "or", br.event("bell", 0.25), br.house_event("off"))
        >>> tree = br.event_tree("fire", {"alarm": alarm}, {"loss": {"alarm": 0}})
        >>> tree.house_events
        {'off': False}
        """
        return System(self._tree.model).house_events

    @property
    def end_states(self) -> Mapping[str, tuple[str, ...]]:
        """The end states of each sequence that has any.

        Examples
        --------
        >>> import bddrel as br
        >>> barriers, ways = {"alarm": br.event("bell")}, {"loss": {"alarm": 0}}
        >>> br.event_tree("fire", barriers, ways, end_states={"loss": "harm"}).end_states
        {'loss': ('harm',)}
        """
        return ByName(self._tree.end_states, "sequence", "end states")

    @property
    def frequency(self) -> Any:
        """How often the initiating event occurs per unit of time, or None if that is not known.

        Examples
        --------
        >>> import bddrel as br
        >>> tree = br.event_tree("fire", {"alarm": br.event("bell", 0.25)}, {"loss": {"alarm": 0}})
        >>> tree.frequency, tree.with_frequency(0.01).frequency
        (None, 0.01)
        """
        return solving.initiating_frequency(self._tree)

    @cached_property
    def sequences(self) -> Sequences:
        """A mapping from each sequence to the `System` that has failed when it occurs.

        Examples
        --------
        >>> import bddrel as br
        >>> barriers = {"alarm": br.parse("power & bell"), "pump": br.parse("power & motor")}
        >>> tree = br.event_tree("fire", barriers, {"loss": {"alarm": 0, "pump": 0}})
        >>> [sorted(cut) for cut in tree.sequences["loss"].minimal_cuts()]
        [['power'], ['bell', 'motor']]
        """
        return Sequences(self)

    @limited
    def probabilities(self, p: Any = None, *, q: Any = None, t: Any = None) -> ByName:
        """Return each sequence's exact probability, given the initiating event.

        The arguments are those of `System.reliability`.

        Raises
        ------
        ModelError
            If a component has no data.

        See Also
        --------
        frequencies, sequences

        Examples
        --------
        >>> import bddrel as br
        >>> ways = {"safe": {"alarm": 1}, "loss": {"alarm": 0}}
        >>> br.event_tree("fire", {"alarm": br.event("bell", 0.25)}, ways).probabilities()
        {'safe': 0.75, 'loss': 0.25}
        """
        return _by_sequence(solving.probabilities(self._tree, *self._given(p, q, t)), "probability")

    @limited
    def frequencies(self, p: Any = None, *, q: Any = None, t: Any = None) -> ByName:
        """Return each sequence's probability times the frequency of the initiating event.

        Raises
        ------
        ModelError
            If the tree has no frequency.

        See Also
        --------
        probabilities, with_frequency, risk

        Examples
        --------
        >>> import bddrel as br
        >>> tree = br.event_tree("fire", {"alarm": br.event("bell", 0.25)}, {"loss": {"alarm": 0}})
        >>> tree.with_frequency(2.0).frequencies()
        {'loss': 0.5}
        """
        return _by_sequence(solving.frequencies(self._tree, *self._given(p, q, t)), "frequency")

    def with_frequency(self, frequency: Any) -> EventTree:
        """Return the tree with another frequency of its initiating event.

        Raises
        ------
        ModelError
            If the initiating event is a gate that shares events with a barrier.

        See Also
        --------
        frequency, frequencies

        Examples
        --------
        >>> import bddrel as br
        >>> tree = br.event_tree("fire", {"alarm": br.event("bell", 0.25)}, {"loss": {"alarm": 0}})
        >>> tree.with_frequency(0.5).frequencies()
        {'loss': 0.125}
        """
        tree = self._tree
        if tree.has_initiator and solving.depends_on_initiator(tree):
            raise ModelError(
                f"the initiating event {tree.name!r} is a gate that shares events with a barrier",
                "change the data of those events instead",
            )
        if tree.has_initiator:
            tree = tree.without_initiator()
        return EventTree(replace(tree, frequency=checked_frequency(frequency)))

    def with_data(
        self, p: Any = None, q: Any = None, lifetimes: Any = None, *, table: Any = None
    ) -> EventTree:
        """Return the tree with component data laid over its own, as `System.with_data` does.

        Raises
        ------
        ModelError
            If the data name no component, or are no probabilities.

        See Also
        --------
        condition, with_frequency

        Examples
        --------
        >>> import bddrel as br
        >>> tree = br.event_tree("fire", {"alarm": br.event("bell", 0.25)}, {"loss": {"alarm": 0}})
        >>> tree.with_data(q={"bell": 0.5}).probabilities()
        {'loss': 0.5}
        """
        return self._with(System(self._tree.model).with_data(p, q, lifetimes, table=table)._model)

    @limited
    def condition(self, states: Mapping[Name, int]) -> EventTree:
        """Return the tree with some components or gates known to work (1) or to have failed (0).

        Raises
        ------
        ModelError
            If a name is neither a component nor a gate.

        See Also
        --------
        with_data, with_house_events

        Examples
        --------
        >>> import bddrel as br
        >>> tree = br.event_tree("fire", {"alarm": br.event("bell", 0.25)}, {"loss": {"alarm": 0}})
        >>> tree.condition({"bell": 0}).probabilities()
        {'loss': 1.0}
        """
        model = self._tree.model
        if hasattr(states, "items") and len(named := dict(states.items())) == len(states):
            copies = {name: flavours_of(name, model) or [name] for name in named}
            states = {copy: named[name] for name in named for copy in copies[name]}
        return self._with_logic(with_states(model, states))

    @limited
    def with_house_events(self, values: Mapping[str, bool]) -> EventTree:
        """Return the tree with house events switched. A path that sets one keeps its own value.

        Raises
        ------
        ModelError
            If a name is no house event.

        See Also
        --------
        house_events, condition

        Examples
        --------
        >>> import bddrel as br
        >>> alarm = br.gate("silent", "or", br.event("bell", 0.25), br.house_event("off"))
        >>> tree = br.event_tree("fire", {"alarm": alarm}, {"loss": {"alarm": 0}})
        >>> tree.with_house_events({"off": True}).probabilities()
        {'loss': 1.0}
        """
        model = self._tree.model
        return self._with_logic(with_houses(model, checked_houses(values, model.houses)))

    @limited
    def draw(self, p: Any = None, *, q: Any = None, t: Any = None, limit: int = 64) -> Picture:
        """Draw the tree: barriers across the top, and each sequence's figure at the right.

        Parameters
        ----------
        p, q, t : optional
            As for `probabilities`. Without data, or the time that lifetimes need, the tree is
            drawn without figures.
        limit : int, default 64
            How many paths to show.

        Raises
        ------
        ModelError
            For bad data or a batch of them, or a `limit` that is no positive whole number.
        LimitError
            If `limit` is over 2,000, or time or memory runs out.

        See Also
        --------
        probabilities, System.draw

        Examples
        --------
        >>> import bddrel as br
        >>> tree = br.event_tree("fire", {"alarm": br.event("bell", 0.25)}, {"loss": {"alarm": 0}})
        >>> "0.25" in tree.draw().svg
        True
        """
        from .._distributions.lifetimes import Lifetime
        from .._pictures.event_tree import draw_event_tree

        tree, figures = self._tree, {}
        lacks_time = t is None and any(isinstance(x, Lifetime) for x in tree.model.laws.values())
        if p is not None or q is not None or not (lacks_time or data.missing_data(tree.model)):
            figures["probability"] = self.probabilities(p, q=q, t=t)
            if tree.frequency is not None or tree.has_initiator:
                figures["frequency"] = self.frequencies(p, q=q, t=t)
        return draw_event_tree(tree, figures, limit)

    @limited
    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the tree as ``.json``, which loses nothing, or as Open-PSA ``.xml``.

        Raises
        ------
        ModelError
            If the file's name has another ending.

        See Also
        --------
        load_event_trees

        Examples
        --------
        >>> import bddrel as br
        >>> import pathlib, tempfile
        >>> tree = br.event_tree("fire", {"alarm": br.event("bell", 0.25)}, {"loss": {"alarm": 0}})
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     tree.save(path := pathlib.Path(folder, "fire.json"))
        ...     br.load_event_trees(path)
        {'fire': <EventTree 'fire': 1 sequence, 1 barrier>}
        """
        from .._formats.event_trees import write_event_tree
        from .saving import compiler_for_blocks

        write_event_tree(self._tree, path, compiler_for_blocks())

    def _given(self, p: Any, q: Any, t: Any) -> tuple[data.Probabilities, Any]:
        """Return the components' probabilities, and the times that go with them."""
        model = self._tree.model
        if hasattr(t, "reindex"):
            t = data.times_in_step(t, data.with_data(model, p, q))
        return data.probabilities(model, p, q, t, symbols=True), t

    def _with(self, model: Model) -> EventTree:
        return EventTree(replace(self._tree, model=model))

    def _with_logic(self, model: Model) -> EventTree:
        warn_of_overlaps((changed := self._with(model))._tree)
        return changed

    def __repr__(self) -> str:
        sizes = counted(len(self.sequences), "sequence"), counted(len(self.barriers), "barrier")
        return f"<EventTree {self.name!r}: {', '.join(sizes)}>"

    def __getstate__(self) -> dict[str, Any]:
        from .._formats.own.event_tree import tree_state

        return tree_state(self._tree)

    def __setstate__(self, state: dict[str, Any]) -> None:
        from .._formats.own.event_tree import tree_from_state

        self._tree = tree_from_state(state)


def _by_sequence(values: Mapping[str, Any], what: str) -> ByName:
    return ByName({name: solving.plain(x) for name, x in values.items()}, "sequence", what)
