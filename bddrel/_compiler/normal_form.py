"""Writing formulas in the compiler's normal form.

There is no OR, only AND with negations. No gate has a constant argument, and no two are equal.
A block is a flat diagram whose argument i feeds level i.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from .._base.limits import checkpoint
from .._bdd.diagram import Diagram
from .._bdd.transform import restrict
from .._model.formula import FALSE, TRUE, Formula, Gate, Op, gate_from, image_of, mapped

_AND, _OR = Op.AND, Op.OR  # an enumeration is slow to look into


class Writer:
    """Adds gates over `n` variables, folding constants and reusing equal gates."""

    def __init__(self, n: int) -> None:
        self.n = n
        self.gates: list[Gate] = []
        self._known: dict[object, int] = {}

    def identity(self) -> list[int]:
        """Return the literal of the constant node and of each variable."""
        return list(range(0, 2 * self.n + 2, 2))

    def copy(self, gate: Gate, args: Sequence[int]) -> int:
        """Return the literal of `gate` applied to `args`."""
        if gate.op is _AND:
            return self.all_of(args)
        if gate.op is _OR:
            return self.all_of([a ^ 1 for a in args]) ^ 1
        if gate.op is Op.ATLEAST:
            return self._at_least(gate.k, args)
        if gate.op is Op.XOR:
            return self._parity(args)
        assert isinstance(gate.block, Diagram)
        return self._block(gate.block, args)

    def all_of(self, args: Iterable[int]) -> int:
        """Return the literal of a conjunction."""
        kept = tuple(args)
        if len(kept) != 2 or min(kept) <= TRUE or kept[0] ^ kept[1] <= 1:  # most are a plain pair
            distinct = dict.fromkeys(kept)
            distinct.pop(TRUE, None)
            if len(kept := tuple(distinct)) <= 1:
                return kept[0] if kept else TRUE
            if FALSE in distinct or len({a >> 1 for a in kept}) < len(kept):
                return FALSE
        key = frozenset(kept)
        return self._known.get(key) or self._add(key, gate_from((_AND, kept, 0, None, None, None)))

    def any_of(self, args: Iterable[int]) -> int:
        """Return the literal of a disjunction."""
        return self.all_of([a ^ 1 for a in args]) ^ 1

    def finish(self, top: int) -> Formula:
        """Return the formula of `top`, without the gates that it does not reach."""
        first = self.n + 1
        reached = bytearray(first + len(self.gates))
        reached[top >> 1] = 1
        for node in range(top >> 1, self.n, -1):
            if reached[node]:
                for arg in self.gates[node - first].args:
                    reached[arg >> 1] = 1
        if reached.find(0, first) < 0:
            return Formula(self.n, tuple(self.gates), top)
        image, gates = self.identity(), list[Gate]()
        for node, gate in enumerate(self.gates, first):
            image.append(2 * (first + len(gates)))
            if reached[node]:
                args = mapped(gate.args, image)
                gates.append(gate_from((gate.op, args, gate.k, gate.block, None, None)))
        return Formula(self.n, tuple(gates), image_of(top, image))

    def _add(self, key: object, gate: Gate) -> int:
        if not len(self.gates) & 1023:
            checkpoint()
        self.gates.append(gate)
        literal = self._known[key] = 2 * (self.n + len(self.gates))
        return literal

    def _at_least(self, k: int, args: Sequence[int]) -> int:
        k -= args.count(TRUE)
        open_args = tuple(a for a in args if a > TRUE)
        if k <= 0 or k > len(open_args):
            return TRUE if k <= 0 else FALSE
        if k == 1 or k == len(open_args):
            return self.any_of(open_args) if k == 1 else self.all_of(open_args)
        key = (k, *sorted(open_args))
        return self._known.get(key) or self._add(key, Gate(Op.ATLEAST, open_args, k))

    def _parity(self, args: Sequence[int]) -> int:
        odd: dict[int, None] = {}
        for arg in args:
            if arg & ~1 in odd:
                del odd[arg & ~1]
            elif arg > TRUE:
                odd[arg & ~1] = None
        negated = sum(args) & 1
        if len(odd) <= 1:
            return next(iter(odd), FALSE) ^ negated
        key = ("xor", frozenset(odd))
        return (self._known.get(key) or self._add(key, Gate(Op.XOR, tuple(odd)))) ^ negated

    def _block(self, diagram: Diagram, args: Sequence[int]) -> int:
        states = {test: args[test] for test in diagram.relevant.tolist() if args[test] <= TRUE}
        if states or not diagram.is_flat:
            diagram = restrict(diagram, states)
        if diagram.root <= 1:
            return diagram.root
        by_level = tuple(args[test] for test in diagram.tests.tolist())
        levels = np.arange(len(by_level), dtype=np.int32)
        if diagram.n != len(levels) or not np.array_equal(diagram.tests, levels):
            diagram = replace(diagram, n=len(levels), tests=levels)
        key = (id(diagram.low), by_level)
        return self._known.get(key) or self._add(key, Gate(Op.BLOCK, by_level, 0, diagram))


def use_counts(formula: Formula) -> list[int]:
    """Return how many times each node is an argument."""
    counts = [0] * (1 + formula.n + len(formula.gates))
    for gate in formula.gates:
        for arg in gate.args:
            counts[arg >> 1] += 1
    return counts
