"""One name, one definition: equal gates become one, and different ones get different names."""

import itertools
from collections.abc import Container, Iterator
from dataclasses import replace

from .._base.names import Name
from .._bdd.diagram import Diagram
from .builder import Builder
from .formula import Block, Gate
from .leaves import House, Input
from .network import Network


class NameClash(Exception):
    """Two different things have the name that is its argument."""


class NamingBuilder(Builder):
    """A builder for parts whose gates and house events may share names.

    A second definition of `G` becomes `G-2` or, if `strict`, raises `NameClash`.
    """

    def __init__(self, components: Container[Name], strict: bool = False) -> None:
        super().__init__()
        self._components, self._strict = components, strict
        self._definitions: dict[str, object] = {}
        self._known: dict[object, int] = {}

    def component(self, name: Input) -> int:
        if isinstance(name, House):
            name = replace(name, name=self._claimed(name.name, name.occurs))
        return super().component(name)

    def add(self, gate: Gate) -> int:
        if gate.block is None:
            definition: object = gate.op, gate.k, *sorted(gate.args)
        else:
            definition = _block_key(gate.block), gate.args
        if gate.name is not None and (name := self._claimed(gate.name, definition)) != gate.name:
            gate = gate._replace(name=name)
        if (literal := self._known.get((gate.name, definition))) is None:
            literal = self._known[gate.name, definition] = super().add(gate)
        elif gate.label and (first := self.nodes[literal >> 1]) and not first.label:
            self.nodes[literal >> 1] = first._replace(label=gate.label)
        return literal

    def _claimed(self, wish: str, definition: object) -> str:
        for name in _variants(wish):
            is_free = name not in self._components
            if is_free and self._definitions.setdefault(name, definition) == definition:
                break
            if self._strict:
                raise NameClash(wish)
        return name


def _variants(name: str) -> Iterator[str]:
    yield name
    yield from (f"{name}-{number}" for number in itertools.count(2))


def _block_key(block: Block) -> object:
    if isinstance(block, Diagram):
        arrays = block.level, block.low, block.high, block.tests
        return block.root, *(array.tobytes() for array in arrays)
    return tuple(vars(block).values()) if isinstance(block, Network) else block
