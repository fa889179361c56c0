"""The tree of a function's modules, which depends on the function alone (Ashenhurst, 1957).

The tree is a `Formula` that uses each relevant component once. Its gates are AND (series), OR
(parallel), ATLEAST, XOR, and BLOCK with a flat diagram for any other function of its arguments.
No AND feeds an AND, nor an OR an OR, and a monotone function's tree has no negation.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from .._base.limits import checkpoint, report
from .._bdd.diagram import Diagram
from .._bdd.transform import restrict
from .._bdd.votes import vote_diagram
from .._model.formula import FALSE, Formula, Gate, Op, image_of, mapped, variable
from .module_candidates import Probe
from .proof import Proved, Prover

_trees: dict[bool, WeakKeyDictionary[Diagram, Formula]] = {
    thorough: WeakKeyDictionary() for thorough in (False, True)
}


def decomposition(diagram: Diagram, thorough: bool = True) -> Formula:
    """Return the tree of modules of a diagram's function.

    Unless `thorough`, a BLOCK may still hide modules, though no two parts in series or parallel.
    """
    if diagram.root <= 1:
        return Formula(diagram.n, (), diagram.root)
    if diagram not in _trees[thorough]:
        _trees[thorough][diagram] = _Splitter(diagram.n, thorough).tree(diagram)
    return _trees[thorough][diagram]


def is_series_parallel(tree: Formula) -> bool:
    """Return whether a tree joins all its components, by series and parallel gates alone."""
    literals = [tree.top, *(arg for gate in tree.gates for arg in gate.args)]
    return (
        tree.top > 1
        and len(literals) == tree.n + len(tree.gates)
        and not any(literal & 1 for literal in literals)
        and all(gate.op in (Op.AND, Op.OR) for gate in tree.gates)
    )


class _Splitter:
    """Splits flat diagrams until each is one gate. Meanwhile an OR is an AND with negations."""

    def __init__(self, n: int, thorough: bool) -> None:
        self._n, self._thorough = n, thorough
        self._meanings: dict[int, Gate | int] = {}  # by node: a gate, or another literal
        self._last_node = n
        self._pending: list[tuple[int, Diagram, Sequence[int]]] = []
        self._probes = 0

    def tree(self, diagram: Diagram) -> Formula:
        literals: dict[int, int] = {}
        for root, module, tests in _modules(diagram):
            inputs = [variable(test) if test >= 0 else literals[-test] for test in tests]
            literals[root] = self._promise(module, inputs)
            while self._pending:
                checkpoint()
                node, part, sources = self._pending.pop()
                by_level = [sources[test] for test in part.tests.tolist()]
                self._meanings[node] = self._split(part, by_level)
        return self._written(literals[diagram.root])

    def _new(self, meaning: Gate | int) -> int:
        self._last_node += 1
        self._meanings[self._last_node] = meaning
        return 2 * self._last_node

    def _promise(self, part: Diagram, sources: Sequence[int]) -> int:
        """Return a literal for a flat diagram over `sources`, to be split later."""
        literal = self._new(FALSE)
        self._pending.append((literal >> 1, part, sources))
        return literal

    def _split(self, part: Diagram, inputs: list[int]) -> Gate | int:
        count = len(inputs)
        if part.size == count + 2 and (np.minimum(part.low, part.high) <= 1).all():
            return self._chain(part, inputs)
        if (k := _votes_needed(part)) is not None:
            return Gate(Op.ATLEAST, tuple(inputs), k)
        if (negated := _parity_negated(part)) is not None:
            return self._new(Gate(Op.XOR, tuple(inputs))) ^ negated
        report(f"looking for modules in {part.size:,} nodes")
        part = replace(part, n=count, tests=np.arange(count, dtype=np.int32))
        if not (modules := self._proved_modules(part)):
            return Gate(Op.BLOCK, tuple(inputs), 0, part)
        outer, states = list(inputs), dict[int, int]()
        for function, leader, others in modules:
            outer[leader] = self._promise(function, inputs)
            states |= others
        return self._promise(restrict(part, states), outer)

    def _proved_modules(self, part: Diagram) -> list[Proved]:
        while True:  # a second round is needed only when chance made every candidate
            self._probes += 1
            probe = Probe(part, self._probes)
            candidates = probe.gate_groups() or (probe.modules() if self._thorough else [])
            if not candidates:
                return []
            prover, taken, proved = Prover(part), set[int](), []
            for levels in candidates:
                usable = len(levels) < part.n and taken.isdisjoint(levels)
                if usable and (module := prover.prove(levels)):
                    taken.update(levels)
                    proved.append(module)
            if proved:
                return proved

    def _chain(self, part: Diagram, inputs: list[int]) -> int:
        """Return the literal of a diagram in which every level can settle the outcome."""
        lows, highs = part.low[2:].tolist(), part.high[2:].tolist()
        literal: int = inputs[0] ^ lows[0]
        for source, low, high in zip(inputs[1:], lows[1:], highs[1:], strict=True):
            outcome = min(low, high)
            literal = self._new(Gate(Op.AND, (source ^ (high <= 1), literal ^ outcome))) ^ outcome
        return literal

    def _resolved(self, literal: int) -> tuple[int, Gate | None]:
        while isinstance(meaning := self._meanings.get(literal >> 1), int):
            literal = meaning ^ (literal & 1)
        return literal, meaning

    def _merged(self, top: int) -> list[tuple[int, Gate, int]]:
        """Merge nested gates of one kind. Return (node, gate, whether negated), parents first."""
        top, top_gate = self._resolved(top)
        downward = [(top >> 1, top_gate)] if top_gate else []
        merged = []
        for node, gate in downward:  # which grows as it is read
            checkpoint()
            args, pending, flip = [], list(reversed(gate.args)), 0
            while pending:
                arg, inner = self._resolved(pending.pop())
                if gate.op is Op.XOR:
                    arg, flip = arg & ~1, flip ^ (arg & 1)
                if inner and inner.op is gate.op and gate.op in (Op.AND, Op.XOR) and not arg & 1:
                    pending += inner.args
                else:
                    args.append(arg)
                    downward += [(arg >> 1, inner)] if inner else []
            merged.append((node, gate._replace(args=tuple(args)), flip))
        return merged

    def _written(self, top: int) -> Formula:
        """Restore the ORs, and put gates and arguments in an order that no diagram affects."""
        merged = self._merged(top)
        image = {node: 2 * node for node in range(1, self._n + 1)}
        size, first_component = dict.fromkeys(image, 1), {node: node for node in image}
        for node, gate, _ in reversed(merged):
            size[node] = sum(size[arg >> 1] for arg in gate.args)
            first_component[node] = min(first_component[arg >> 1] for arg in gate.args)
        gates: list[Gate] = []
        for node, gate, flip in sorted(merged, key=lambda m: (size[m[0]], first_component[m[0]])):
            checkpoint()
            args = list(gate.args)
            if gate.op is not Op.BLOCK:
                args.sort(key=lambda arg: first_component[arg >> 1])
            args = [*mapped(args, image)]
            if gate.op is Op.AND and all(arg & 1 for arg in args):
                gate, args, flip = Gate(Op.OR, ()), [arg ^ 1 for arg in args], 1
            image[node] = variable(self._n + len(gates)) ^ flip
            gates.append(gate._replace(args=tuple(args)))
        top = self._resolved(top)[0]
        return Formula(self._n, tuple(gates), image_of(top, image))


def _modules(diagram: Diagram) -> Iterator[tuple[int, Diagram, list[int]]]:
    """Yield each module's root, its own flat diagram, and what that diagram's components test."""
    first = 2
    for root in diagram.module_roots.tolist():
        nodes = np.arange(first - 2, root + 1)
        nodes[:2] = 0, 1
        floor, count = int(diagram.level[first]), root - first + 1
        level = np.maximum(diagram.level[nodes] - floor, -1)
        low, high = (
            np.where(children > 1, children - (first - 2), children)
            for children in (diagram.low[nodes], diagram.high[nodes])
        )
        tests = diagram.tests[floor : diagram.level[root] + 1].tolist()
        own = np.arange(len(tests), dtype=np.int32)
        yield root, Diagram(len(tests), level, low, high, own, count + 1), tests
        first = root + 1


def _votes_needed(part: Diagram) -> int | None:
    """Return k if a flat diagram is k-out-of-n."""
    count, k, node = len(part.tests), 0, part.root
    while node > 1:
        node, k = int(part.high[node]), k + 1
    if part.size != 2 + k * (count - k + 1):
        return None
    # Number the nodes as the model does, by level and then by the votes that they need.
    needed = np.zeros(part.size, np.int64)
    for _, first, end in part.layers():
        needed[first:end] = needed[part.high[first:end]] + 1
    order = np.lexsort((needed, part.level))
    place = np.argsort(order)
    model = vote_diagram(k, count)
    ours = (part.level[order], place[part.low[order]], place[part.high[order]])
    return k if all(map(np.array_equal, ours, (model.level, model.low, model.high))) else None


def _parity_negated(part: Diagram) -> int | None:
    """Return the value with all levels failed, if a flat diagram is their XOR or its negation."""
    if part.size != 2 * len(part.tests) + 1:
        return None
    odd = [0, 1]
    for level, low, high in np.column_stack([part.level, part.low, part.high])[2:].tolist():
        if odd[low] == odd[high] or not part.level[low] == part.level[high] == level - 1:
            return None
        odd.append(odd[low])
    return odd[-1]
