"""Copies of gates in which a path of an event tree has set some house events."""

from collections.abc import Mapping

from ..._base.limits import checkpoint
from ..._model.builder import Builder
from ..._model.event_tree import flavour_name
from ..._model.formula import FALSE, TRUE, image_of
from .definitions import Definition


class Flavours:
    """Copies only the gates that are above a house event that is set, once for each setting."""

    def __init__(self, builder: Builder, literals: Mapping[Definition, int]) -> None:
        self._builder = builder
        self._houses = {
            x >> 1: event for event, x in literals.items() if event.kind == "house-event"
        }
        self._under: list[frozenset[int]] = []  # the house events under each node
        self._copies: dict[tuple[int, frozenset[tuple[int, bool]]], int] = {}

    def literal(self, literal: int, settings: Mapping[Definition, bool]) -> int:
        """Return a literal with the `settings` as constants."""
        if not settings:
            return literal
        values = {node: settings[x] for node, x in self._houses.items() if x in settings}
        image: dict[int, int] = {}
        pending = [literal >> 1]
        while pending:
            checkpoint()
            node = pending[-1]
            own = frozenset((x, values[x]) for x in self._houses_under(node) if x in values)
            gate = self._builder.nodes[node]
            if not own:
                image[node] = 2 * node
            elif gate is None:
                image[node] = FALSE if values[node] else TRUE
            elif (node, own) in self._copies:
                image[node] = self._copies[node, own]
            elif missing := [arg >> 1 for arg in gate.args if arg >> 1 not in image]:
                pending += missing
                continue
            else:
                named = {self._houses[house].name: value for house, value in sorted(own)}
                name = gate.name and flavour_name(gate.name, named)
                copy = gate._replace(args=tuple(image_of(a, image) for a in gate.args), name=name)
                image[node] = self._copies[node, own] = self._builder.add(copy)
            pending.pop()
        return image_of(literal, image)

    def _houses_under(self, node: int) -> frozenset[int]:
        while (new := len(self._under)) <= node:
            if (gate := self._builder.nodes[new]) is None:
                self._under.append(frozenset([new] if new in self._houses else ()))
            else:
                self._under.append(frozenset().union(*(self._under[a >> 1] for a in gate.args)))
        return self._under[node]
