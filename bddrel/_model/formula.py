"""A structure function as a flat list of gates, in success logic.

A literal is twice a node's number, plus one if negated. Node 0 is the constant FALSE, nodes
1 to n are the components, and the gates follow, each after its arguments.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import Any, NamedTuple, Protocol, TypeAlias

from .._base.kernels import Array
from .._base.limits import checkpoint

FALSE, TRUE = 0, 1

_Image: TypeAlias = Sequence[int] | Mapping[int, int]


class Op(IntEnum):
    """What a gate computes."""

    AND = 0
    OR = 1
    ATLEAST = 2  # each position counts, repeated or not
    XOR = 3  # an odd number of arguments
    BLOCK = 4


class Block(Protocol):
    """A function of numbered inputs that is not made of gates: a flat diagram or a network."""

    def evaluate(self, states: Array) -> Array:
        """Return the value for each column of `states`, shaped (inputs, count)."""
        ...


class Gate(NamedTuple):
    """One gate. Its `name` stands for its own literal, never for the negation."""

    op: Op
    args: tuple[int, ...]
    k: int = 0
    block: Block | None = None
    name: str | None = None
    label: str | None = None


# The same from all six fields, in half the time, for loops over a whole formula.
gate_from: Callable[[tuple[Any, ...]], Gate] = partial(tuple.__new__, Gate)


def variable(index: int) -> int:
    """Return the literal that is true when component `index` works."""
    return 2 * index + 2


def image_of(literal: int, image: _Image) -> int:
    """Return a literal with its node replaced by the literal that `image` holds for that node."""
    return image[literal >> 1] ^ (literal & 1)


def mapped(literals: Iterable[int], image: _Image) -> tuple[int, ...]:
    """Return the `image_of` each literal."""
    return tuple([image[a >> 1] ^ (a & 1) for a in literals])


@dataclass(frozen=True, eq=False, slots=True)
class Formula:
    """Gates over `n` components, and the literal `top` that is true when the system works."""

    n: int
    gates: tuple[Gate, ...]
    top: int

    @property
    def size(self) -> int:
        """The number of arguments of all gates together."""
        return sum([len(gate.args) for gate in self.gates])

    def gate_of(self, literal: int) -> Gate | None:
        """Return the gate behind a literal, or None for a component or a constant."""
        place = (literal >> 1) - self.n - 1
        return self.gates[place] if place >= 0 else None


ONE_INPUT = Formula(1, (), variable(0))


def rewired(formula: Formula, n: int, inputs: Sequence[int]) -> Formula:
    """Return `formula` over `n` components, with each of its own replaced by a literal."""
    image = [FALSE, *inputs, *map(variable, range(n, n + len(formula.gates)))]
    gates = []
    for gate in formula.gates:
        checkpoint()
        gates.append(Gate(gate.op, mapped(gate.args, image), *gate[2:]))
    return Formula(n, tuple(gates), image_of(formula.top, image))


def single_gate(op: Op, n: int, k: int = 0, block: Block | None = None) -> Formula:
    """Return one gate over all of `n` components."""
    return Formula(n, (Gate(op, tuple(map(variable, range(n))), k, block),), variable(n))


def dual_gate(gate: Gate, args: Iterable[int]) -> tuple[Gate, bool]:
    """Return the dual of a gate over `args`, and whether its output must be negated.

    This turns fault logic into success logic, and back.
    """
    args = tuple(args)
    if gate.op is Op.BLOCK:
        return gate._replace(args=tuple(a ^ 1 for a in args)), True
    if gate.op is Op.XOR:
        if len(args) % 2 == 0 and gate.name is not None:
            return with_negated_output(gate._replace(args=args)), False
        return gate._replace(args=args), len(args) % 2 == 0
    if gate.op is Op.ATLEAST:
        return gate._replace(args=args, k=len(args) - gate.k + 1), False
    return gate._replace(op=Op.OR if gate.op is Op.AND else Op.AND, args=args), False


def with_negated_output(xor: Gate) -> Gate:
    """Return the XOR gate that is true when this one is false."""
    first, *others = xor.args or (FALSE,)
    return xor._replace(args=(first ^ 1, *others))


def dual_formula(formula: Formula) -> Formula:
    """Return 1 - f(1 - x), gate for gate."""
    image = [TRUE, *map(variable, range(formula.n))]
    gates: list[Gate] = []
    for gate in formula.gates:
        checkpoint()
        mirrored, negated = dual_gate(gate, mapped(gate.args, image))
        if negated and gate.name is not None:
            gates.append(mirrored._replace(name=None, label=None))
            inner = 2 * (formula.n + len(gates))
            mirrored, negated = Gate(Op.AND, (inner ^ 1,), 0, None, gate.name, gate.label), False
        gates.append(mirrored)
        image.append(2 * (formula.n + len(gates)) + negated)
    return Formula(formula.n, tuple(gates), image_of(formula.top, image))
