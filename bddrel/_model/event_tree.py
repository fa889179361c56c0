"""An event tree: its paths, over one model that all its barriers share."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from .._base.names import Name
from .._distributions.expressions import Expression
from .editing import GateCutter
from .expansion import expanded
from .formula import Formula, Gate, Op, variable
from .model import Model

MAX_PATHS = 100_000


class Path(NamedTuple):
    """One way through a tree. `states` pairs the column of each fork on it with the state taken."""

    sequence: str
    states: tuple[tuple[int, str], ...]
    factor: Expression | None = None


class Fork(NamedTuple):
    """A path as it is drawn. `start` is the column where it parts from the one before, or -1."""

    path: Path
    number: int
    states: dict[int, str]
    start: int


class Term(NamedTuple):
    """An addend of a sequence's probability: `factor` times that of `literal` being false."""

    sequence: str
    factor: Expression | None
    literal: int


class Terms(NamedTuple):
    """The terms of a tree in one formula. `started` has them with the initiator's gate, if any."""

    formula: Formula
    alone: Sequence[Term]
    started: Sequence[Term]
    initiator: int | None


@dataclass(frozen=True, eq=False)
class Tree:
    """What follows one initiating event.

    The top gate of `model` has an argument for each path, which is false when that path is taken.
    If the tree `has_initiator`, there is one more: a gate whose probability is the frequency.
    """

    name: str
    model: Model
    barriers: tuple[str, ...]
    paths: tuple[Path, ...]
    frequency: Any = None  # a number or an expression
    end_states: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by sequence
    labels: Mapping[str, str] = field(default_factory=dict)  # of its name, barriers and sequences
    has_initiator: bool = False

    @property
    def roots(self) -> tuple[int, ...]:
        """The literal in the model's logic of each path, and then of the initiator."""
        bundle = self.model.logic.gate_of(self.model.logic.top)
        assert bundle is not None
        return bundle.args

    @cached_property
    def sequences(self) -> dict[str, list[int]]:
        """The paths that end in each sequence, by number."""
        found: dict[str, list[int]] = {}
        for number, path in enumerate(self.paths):
            found.setdefault(path.sequence, []).append(number)
        return found

    def parts(self, sequence: str) -> Iterator[tuple[Expression | None, list[int]]]:
        """Yield the addends of a sequence, each a factor and the paths of which any will do."""
        numbers = self.sequences[sequence]
        if plain := [number for number in numbers if self.paths[number].factor is None]:
            yield None, plain
        yield from ((f, [n]) for n in numbers if (f := self.paths[n].factor) is not None)

    @cached_property
    def terms(self) -> Terms:
        """All addends of all sequences, over the components alone."""
        model = self.model
        formula, roots = expanded(
            model.logic, model.places, model.leaves, model.groups, model.excluded, self.roots
        )
        gates = list(formula.gates)

        def joined(op: Op, args: list[int]) -> int:
            if len(args) == 1:
                return args[0]
            gates.append(Gate(op, tuple(args)))
            return variable(formula.n + len(gates) - 1)

        alone = started = [
            Term(sequence, factor, joined(Op.AND, [roots[number] for number in numbers]))
            for sequence in self.sequences
            for factor, numbers in self.parts(sequence)
        ]
        initiator = roots[-1] if self.has_initiator else None
        if initiator is not None:
            started = [x._replace(literal=joined(Op.OR, [initiator, x.literal])) for x in alone]
        return Terms(Formula(formula.n, tuple(gates), formula.top), alone, started, initiator)

    def without_initiator(self) -> Tree:
        """Return the tree without the gate that gave its frequency."""
        logic = self.model.logic
        gates = (*logic.gates, Gate(Op.AND, self.roots[:-1]))
        cutter = GateCutter(replace(self.model, logic=replace(logic, gates=gates)))
        model = cutter.under(variable(logic.n + len(logic.gates)))
        return replace(self, model=model, has_initiator=False)

    def forks(self) -> Iterator[Fork]:
        """Yield the paths from the top of a drawing down."""
        ranks: list[dict[str | None, int]] = [{} for _ in self.barriers]
        states = [dict(path.states) for path in self.paths]
        keys = [
            [rank.setdefault(taken.get(column), len(rank)) for column, rank in enumerate(ranks)]
            for taken in states
        ]
        before: list[int] = []
        for number in sorted(range(len(keys)), key=keys.__getitem__):
            pairs = enumerate(zip(before, keys[number], strict=False))
            column = next((column for column, (old, new) in pairs if old != new), -1)
            yield Fork(self.paths[number], number, states[number], column)
            before = keys[number]


def flavour_name(gate: str, settings: Mapping[str, bool]) -> str:
    """Return the name of the copy of a gate in which a path has set some house events."""
    return f"{gate} [{', '.join(f'{name}={str(x).lower()}' for name, x in settings.items())}]"


def flavours_of(gate: Name, model: Model) -> list[Name]:
    """Return the names of all copies of a gate, itself included."""
    if gate in model.places or not isinstance(gate, str):
        return []
    copy = re.compile(re.escape(gate) + r"( \[.+=(true|false)\])?", re.DOTALL)
    return [name for name in model.gates if copy.fullmatch(name)]
