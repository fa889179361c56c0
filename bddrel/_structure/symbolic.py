"""The reliability function as a SymPy expression."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

from .._base.errors import LimitError, ModelError
from .._base.extras import require
from .._base.limits import checkpoint
from .._base.names import Name
from .._bdd.counting import count
from .._bdd.diagram import Diagram
from .._bdd.transform import restrict
from .._bdd.votes import vote_diagram
from .._model.formula import FALSE, TRUE, Formula, Gate, Op, image_of, mapped, variable
from .._model.model import Model
from .._model.symbols import MAX_NESTING, MAX_SYMBOLS, too_long
from .._probability.structure_function import StructureFunction
from .decomposition import decomposition
from .domination import Multilinear

MAX_TERMS = 20_000

_CHOSEN_PIVOT_INPUTS = 8


def factored(components: Sequence[Name], tree: Formula) -> Any:
    """Return h in the symbols p_<name>, by its structure."""
    return by_structure(_symbols(require("sympy", "symbolic"), components), tree)


def by_structure(p: Sequence[Any], tree: Formula) -> Any:
    """Return h with a product for each series, a coproduct for each parallel, and pivots."""
    plan = _Plan(tree.n)
    top = plan.tree(tree, [variable(i) for i in range(tree.n)])
    sympy = require("sympy", "symbolic")
    values = [sympy.Integer(0), *p]

    def value(literal: int) -> Any:
        return 1 - values[literal >> 1] if literal & 1 else values[literal >> 1]

    for is_pivot, args in plan.steps:
        checkpoint()
        if is_pivot:
            test, low, high = map(value, args)
            values.append(sympy.Add(test * high, (1 - test) * low))
        else:
            values.append(sympy.Mul(*map(value, args)))
    return value(top)


def expanded(model: Model, structure: StructureFunction) -> Any:
    """Return h as a sum of products."""
    terms = Multilinear(model, structure).items()
    # Every minimal path is a term, and counting those is far quicker than finding terms.
    too_many = count(structure.paths()) > MAX_TERMS
    listed = [] if too_many else list(itertools.islice(terms, MAX_TERMS + 1))
    if too_many or len(listed) > MAX_TERMS:
        raise LimitError(
            f"the expanded formula has more than {MAX_TERMS:,} terms; try multilinear()"
        )
    sympy = require("sympy", "symbolic")
    symbol = dict(zip(model.components, _symbols(sympy, model.components), strict=True))
    products = []
    for members, coefficient in listed:
        checkpoint()
        products.append(sympy.Mul(coefficient, *map(symbol.__getitem__, members)))
    return sympy.Add(*products)


def _symbols(sympy: Any, components: Sequence[Name]) -> list[Any]:
    owners: dict[str, Name] = {}
    for name in components:
        if (other := owners.setdefault(f"p_{name}", name)) != name:
            raise ModelError(
                f"components {other!r} and {name!r} would share the symbol p_{name}; "
                "rename one with substitute"
            )
    return [sympy.Symbol(text) for text in owners]


class _Cost(NamedTuple):
    """The symbols in a part of the formula once written out, and how deep its brackets go."""

    symbols: int
    nesting: int


class _Plan:
    """The products and pivots of a formula, measured before SymPy is asked to make any.

    Literals are those of a `Formula`, and negating one takes its value from 1.
    """

    def __init__(self, n: int) -> None:
        self.steps: list[tuple[bool, tuple[int, ...]]] = []
        self._costs = [_Cost(0, 0)] + [_Cost(1, 0)] * n
        self._products: set[int] = set()

    def tree(self, tree: Formula, inputs: Sequence[int]) -> int:
        """Add a tree of modules over `inputs`, and return its literal."""
        image = [FALSE, *inputs]
        for gate in tree.gates:
            image.append(self._gate(gate, [*mapped(gate.args, image)]))
        return image_of(tree.top, image)

    def _gate(self, gate: Gate, args: list[int]) -> int:
        if gate.op is Op.AND:
            return self._step(False, args)
        if gate.op is Op.OR:
            return self._step(False, [arg ^ 1 for arg in args]) ^ 1
        if gate.op is Op.XOR:
            while len(args) > 1:  # pairing keeps the formula quadratic, not exponential
                pairs = zip(args[::2], args[1::2], strict=False)
                args = [self._pivot(a, b, b ^ 1) for a, b in pairs] + args[len(args) & ~1 :]
            return args[0]
        block = gate.block if isinstance(gate.block, Diagram) else vote_diagram(gate.k, len(args))
        if gate.op is Op.BLOCK and len(args) <= _CHOSEN_PIVOT_INPUTS:
            choices = (
                (test, [decomposition(restrict(block, {test: x})) for x in (0, 1)])
                for test in sorted(range(len(args)), key=args.__getitem__)
            )
            test, sides = min(choices, key=lambda choice: _untidiness(choice[1]))
            return self._pivot(args[test], *(self.tree(side, args) for side in sides))
        image = [FALSE, TRUE]
        for test, first, end in block.layers():
            for low, high in zip(block.low[first:end], block.high[first:end], strict=True):
                image.append(self._pivot(args[test], image[low], image[high]))
        return image[-1]

    def _pivot(self, test: int, low: int, high: int) -> int:
        if low > TRUE and high > TRUE:
            return self._step(True, [test, low, high])
        if low <= TRUE and high <= TRUE:
            return test ^ low
        outcome, other = sorted((low, high))
        return self._step(False, [test ^ (high <= TRUE), other ^ outcome]) ^ outcome

    def _step(self, is_pivot: bool, args: list[int]) -> int:
        checkpoint()
        costs = [self._costs[arg >> 1] for arg in args]
        # A product within a product needs no brackets.
        nesting = max(
            c.nesting + (a not in self._products) for a, c in zip(args, costs, strict=True)
        )
        cost = _Cost(
            sum(c.symbols for c in costs) + is_pivot * costs[0].symbols, nesting + is_pivot
        )
        if cost.symbols > MAX_SYMBOLS or cost.nesting > MAX_NESTING:
            raise too_long()
        self.steps.append((is_pivot, tuple(args)))
        self._costs.append(cost)
        literal = 2 * len(self._costs) - 2
        if not is_pivot:
            self._products.add(literal)
        return literal


def _untidiness(sides: Sequence[Formula]) -> tuple[int, int]:
    """Rank a pivot by what it leaves that is not series-parallel, and then by how deep that is."""
    tangled = deepest = 0
    for tree in sides:
        depths = [0] * (tree.n + 1)
        for gate in tree.gates:
            depths.append(1 + max(depths[arg >> 1] for arg in gate.args))
            tangled += 0 if gate.op in (Op.AND, Op.OR) else len(gate.args)
        deepest = max(deepest, *depths)
    return tangled, deepest
