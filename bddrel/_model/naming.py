"""One name, one definition: equal gates become one, and different ones get different names."""

import itertools
from collections.abc import Container, Iterator, Mapping
from dataclasses import replace

from .._base.names import Name
from .._bdd.diagram import Diagram
from .builder import Builder
from .formula import Block, Gate
from .leaves import House, Input
from .model import Model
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
        self._part: Model | None = None
        self.new_names: dict[str, str] = {}  # of the present part, by the old ones
        self.renamed = self.met_a_component = False

    def begin(self, part: Model) -> None:
        """Say which part comes next, so that none of its things takes the name of another."""
        self._part, self.new_names = part, {}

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
        if self._takes(wish, definition):
            return wish
        if self._strict:
            raise NameClash(wish)
        own = () if self._part is None else self._part.defined
        name = next(n for n in _variants(wish) if n not in own and self._takes(n, definition))
        self.renamed, self.new_names[wish] = True, name
        return name

    def _takes(self, name: str, definition: object) -> bool:
        if name in self._components:
            self.met_a_component = True
            return False
        return self._definitions.setdefault(name, definition) == definition


def with_names_back(model: Model, top: str | None, new_names: Mapping[str, str]) -> Model:
    """Return `model` with one part's names restored, and their new ones given to their rivals.

    A component keeps its name. `top` is what the top was called before.
    """
    if not new_names:
        return model
    swaps = {old: new for old, new in new_names.items() if old not in model.places}
    swaps |= {new: old for old, new in swaps.items()}
    gates = tuple(
        g._replace(name=swaps[g.name]) if g.name in swaps else g for g in model.logic.gates
    )
    leaves = tuple(
        replace(leaf, name=swaps.get(leaf.name, leaf.name)) if isinstance(leaf, House) else leaf
        for leaf in model.leaves
    )
    name = new_names.get(top) if top is not None and top in model.places else model.name
    return replace(model, logic=replace(model.logic, gates=gates), leaves=leaves, name=name)


def _variants(name: str) -> Iterator[str]:
    return (f"{name}-{number}" for number in itertools.count(2))


def _block_key(block: Block) -> object:
    if isinstance(block, Diagram):
        arrays = block.level, block.low, block.high, block.tests
        return block.root, *(array.tobytes() for array in arrays)
    return tuple(vars(block).values()) if isinstance(block, Network) else block
