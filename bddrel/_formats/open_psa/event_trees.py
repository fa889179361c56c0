"""From Open-PSA files to the event tree of each initiating event."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from ..._base.errors import Advice, ModelError
from ..._base.names import brief_list
from ..._base.provenance import warn
from ..._model.editing import with_houses
from ..._model.event_tree import Path, Tree
from ..._model.formula import Op
from ..._model.phases import houses_in
from ..look_alikes import warn_of_look_alikes
from ..text import parse_number
from ..xml_tree import Document
from .definitions import Definition
from .notes import END_STATES_NOTE, FREQUENCY_NOTE, NAME_NOTE, noted
from .reader import FaultTrees
from .tree_layer import TreeLayer
from .walk import Walker

BYPASS = "bypass"  # the state of a barrier that a path does not ask


def read_open_psa_trees(documents: Sequence[Document], phase: str | None) -> list[Tree]:
    """Read the event trees of the files that together make one model."""
    reader = _Reader(FaultTrees(documents))
    houses = houses_in(reader.trees.phases, phase, reader.trees.source)
    found = [reader.tree(start, tree) for start, tree in reader.starts().items()]
    names = {name: None for tree in found for name in tree.model.components}
    warn_of_look_alikes(names, reader.trees.source, "events")
    sequences = (path.sequence for tree in found for path in tree.paths)
    warn_of_look_alikes(sequences, reader.trees.source, "sequences")
    return [replace(tree, model=with_houses(tree.model, houses)) for tree in found]


class _Reader:
    def __init__(self, trees: FaultTrees) -> None:
        self.trees, self._layer = trees, TreeLayer(trees.definitions)
        self._walker = Walker(trees, self._layer)
        self._groups = {
            x: self._layer.members(x) for x in self._layer.all("initiating-event-group")
        }
        self._consequences = {x: [x.name] for x in self._layer.all("consequence")}
        for group in self._layer.all("consequence-group"):
            for consequence in self._layer.members(group):
                self._consequences[consequence].append(group.name)

    def starts(self) -> dict[Definition, Definition]:
        """Return the tree of each initiating event. Where there are none, a tree starts itself."""
        layer, starts = self._layer, dict[Definition, Definition]()
        events = list(layer.all("initiating-event"))
        for item in (*events, *self._groups):
            item.check_attributes(item.element, ("name", "event-tree"))
            tree = layer.tree_of.get(item)
            if "event-tree" in item.element.attrib:
                tree = layer.find(item, item.element, "event-tree", "event-tree")
            for event in self._groups.get(item, [item]) if tree else ():
                if tree and starts.setdefault(event, tree) is not tree:
                    raise item.error(f"{event.title} already has the {starts[event].title}")
        linked = {used for uses in layer.uses.values() for used in uses}.union(starts.values())
        idle = [tree for tree in layer.all("event-tree") if tree not in linked]
        if not starts and not idle:
            advice = Advice("for its fault trees, use load", "use bddrel analyze")
            raise ModelError(f"{self.trees.source}: no event tree is defined", advice)
        if not events:
            return {tree: tree for tree in idle}
        if not starts:
            raise events[0].error("it needs the attribute 'event-tree'")
        if unused := [item.title for item in (*events, *idle) if item not in starts]:
            warn(f"{self.trees.source}: no sequence follows from {brief_list(unused)}")
        return {event: starts[event] for event in events if event in starts}

    def tree(self, start: Definition, tree: Definition) -> Tree:
        """Return what follows an initiating event."""
        started = {start.name, *(x.name for x, events in self._groups.items() if start in events)}
        walked = list(self._walker.paths(tree, started))
        asked = {event: None for _, collected in walked for event, _ in collected.trail}
        trees = dict.fromkeys(self._layer.tree_of[event] for event in asked)
        events = [x for t in trees for x in self._layer.all("functional-event", t) if x in asked]
        columns = {event: column for column, event in enumerate(events)}
        barriers = self._distinct_names(events)
        sequences = self._distinct_names({sequence: None for sequence, _ in walked})
        paths = tuple(
            Path(
                sequences[sequence],
                tuple((columns[event], word) for event, word in found.trail if word != BYPASS),
                found.factor,
            )
            for sequence, found in walked
        )
        roots = [found.literal for _, found in walked]
        frequency, initiator = (None, []) if start is tree else self._frequency(start, roots)
        model = self.trees.model(self.trees.builder.gate(Op.AND, roots + initiator), start)
        names = self._distinct_names([start]) | barriers | sequences
        labels = {name: label for item, name in names.items() if (label := item.label)}
        ends = self._end_states(start, sequences)
        headings = tuple(barriers.values())
        return Tree(names[start], model, headings, paths, frequency, ends, labels, bool(initiator))

    def _distinct_names(self, items: Iterable[Definition]) -> dict[Definition, str]:
        """Name each item, with its tree's name before it if a linked tree has one of that name."""
        names = {x: x.name if (own := noted(x, NAME_NOTE)) is None else str(own) for x in items}
        counts, trees = Counter(names.values()), self._layer.tree_of
        return {x: name if counts[name] == 1 else f"{trees[x]}.{name}" for x, name in names.items()}

    def _frequency(self, event: Definition, roots: list[int]) -> tuple[Any, list[int]]:
        """Return an initiating event's frequency, or else the literal whose probability that is."""
        trees, body = self.trees, event.body()
        if body is None:
            if (word := event.note(FREQUENCY_NOTE)) is None:
                return None, []
            if (number := parse_number(word)) is None or not 0 <= float(number) < float("inf"):
                raise event.error(f"the frequency {word!r} is not a number, 0 or more")
            return float(number), []
        if body.tag.startswith("consequence"):
            problem = "a consequence as an initiating event is not supported"
            raise event.error(f"{problem}; link its sequence with <event-tree> instead", body)
        if body.tag not in ("gate", "basic-event", "event"):
            return trees.data.stochastic.expression(event, body), []
        source = trees.definitions.resolve(event, body, None if body.tag == "event" else body.tag)
        literal, value = trees.gates.literals[source], source.body()
        if source.kind == "basic-event" and value is not None:
            [name] = trees.builder.inputs_under(literal)
            if name not in trees.builder.inputs_under(*roots, trees.excluded):
                return trees.data.stochastic.expression(source, value), []
        return None, [literal]

    def _end_states(
        self, start: Definition, sequences: dict[Definition, str]
    ) -> dict[str, tuple[str, ...]]:
        found: dict[str, tuple[str, ...]] = {}
        for sequence, name in sequences.items():
            if isinstance(ends := noted(sequence, END_STATES_NOTE), tuple):
                found[name] = tuple(map(str, ends))
        for consequence, names in self._consequences.items():
            parts = consequence.children()
            if [part.tag for part in parts] not in (
                ["initiating-event", "sequence"],
                ["initiating-event-group", "sequence"],
            ):
                raise consequence.error("it needs an <initiating-event> and then a <sequence>")
            event = self._layer.find(consequence, parts[0], parts[0].tag)
            if start not in self._groups.get(event, [event]):
                continue
            wanted = consequence.attribute(parts[1], "name")
            reached = [name for x, name in sequences.items() if wanted in (x.name, name)]
            if not reached:
                raise consequence.error(f"no path from {start.name!r} ends in {wanted!r}", parts[1])
            for name in reached:
                found[name] = tuple(dict.fromkeys((*found.get(name, ()), *names)))
        return found
