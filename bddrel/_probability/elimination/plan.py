"""Choosing the order in which tables are multiplied, and the pivots that keep them small.

The order is a binary tree over the factors. It starts from a min-fill order, and is annealed by
rotations. A pivot is an index that is fixed at each of its values in turn, outside the tree.
"""

from __future__ import annotations

import copy
import math
from typing import NamedTuple

import numpy as np

from ..._base.kernels import Array, Kernel, inlined, uniform
from ..._base.limits import checkpoint, report
from ..._model.formula import Formula
from .factors import Factor, factors_of, min_fill_order

_MAX_PIVOTS = 24
_WRITE_COST = 64.0  # multiplications that take as long as writing and reordering one number
_HOPELESS_COST = 2.0**60
_COST_PER_SWEEP = 2.0**20  # so that annealing takes a small part of the time that it can save
_MOST_TRIES, _MOST_SWEEPS, _SWEEPS_PER_SLICE = 4, 50_000, 1_000
_SMALL_BITS, _SMALL_EVERY = 12, 16  # most tables are small, and are seldom worth a move
_HOT, _WARM, _COLD = 0.5, 4.0, 12.0  # inverse temperatures


class Plan(NamedTuple):
    """Tree node t is factor t or, past the factors, the product of `children[t]`."""

    factors: list[Factor]
    top: int  # a literal, whose index is never summed out
    children: list[list[int]]
    kept: list[frozenset[int]]  # for each node, the indices that are still needed above it
    pivots: list[int]
    cost: float  # in multiplications


def plan_for(formula: Formula, table_bits: int) -> Plan | None:
    """Return a plan for a formula of gates in normal form, or None if it is far too wide.

    No table will have more than 2 ** `table_bits` entries.
    """
    found = factors_of(formula)
    order = found and min_fill_order(factor.indices for factor in found[0])
    if found is None or order is None:
        return None
    factors, top = found
    tree = _Tree(factors, order, top >> 1)
    if tree.cost > _HOPELESS_COST:
        return None
    sweeps = int(min(_MOST_SWEEPS, tree.cost / _COST_PER_SWEEP))
    tree = _best_annealed(tree, sweeps)
    pivots: list[int] = []
    while tree.sizes().max() > table_bits:
        if len(pivots) == _MAX_PIVOTS:
            return None
        pivots.append(tree.remove_best_pivot())
        tree.anneal(sweeps // 8, _WARM, _COLD)
    kept = [frozenset(np.flatnonzero(row).tolist()) for row in tree.unpacked()]
    cost = tree.cost * 2 ** len(pivots)
    return Plan(factors, top, tree.children.tolist(), kept, pivots, cost)


def _best_annealed(start: _Tree, sweeps: int) -> _Tree:
    """Anneal a few times from one start, since luck changes the cost severalfold."""
    tries: list[_Tree] = []
    while len(tries) < _MOST_TRIES and all(t.cost > sweeps * _COST_PER_SWEEP for t in tries):
        tries.append(start.copy(seed=1 + len(tries)))
        tries[-1].anneal(sweeps, _HOT, _WARM)
    best = min(tries, key=lambda tree: tree.cost)
    best.anneal(sweeps // 8, _WARM, _COLD)
    return best


class _Tree:
    """The children of each node, and the indices that it keeps as a row of bits."""

    def __init__(self, factors: list[Factor], order: list[int], top: int) -> None:
        self._leaves, self._top = len(factors), top
        children = [(0, 0)] * len(factors)
        below = [sum(1 << index for index in factor.indices) for factor in factors]
        loose = set(range(len(factors)))
        for index in [*order, None]:
            checkpoint()
            first, *others = sorted(
                (node for node in loose if index is None or below[node] >> index & 1),
                key=lambda node: below[node].bit_count(),
            )
            for other in others:
                children.append((first, other))
                below.append(below[first] | below[other])
                loose ^= {first, other, len(below) - 1}
                first = len(below) - 1
        kept = [1 << top] * len(children)
        for node in range(len(children) - 1, len(factors) - 1, -1):
            for one, other in (children[node], children[node][::-1]):
                kept[one] = below[one] & (below[other] | kept[node])
        width = 8 * (max(order) // 64 + 1)
        rows = bytearray(b"".join(bits.to_bytes(width, "little") for bits in kept))
        self.children = np.array(children, np.int32)
        self._kept = np.frombuffer(rows, np.uint64).reshape(len(kept), -1)
        self._random = np.array([1], np.int64)

    def copy(self, seed: int) -> _Tree:
        other = copy.deepcopy(self)
        other._random[0] = seed
        return other

    @property
    def cost(self) -> float:
        return float(self.costs().sum())

    def unpacked(self) -> Array:
        return np.unpackbits(self._kept.view(np.uint8), axis=1, bitorder="little")

    def sizes(self) -> Array:
        sizes: Array = np.bitwise_count(self._kept).sum(axis=1)
        return sizes

    def costs(self) -> Array:
        """Return the multiplications and the weighted writes of each product, as two columns."""
        pairs = self._kept[self.children[self._leaves :]]
        involved = np.bitwise_count(pairs[:, 0] | pairs[:, 1]).sum(axis=1)
        return np.column_stack([2.0**involved, _WRITE_COST * 2.0 ** self.sizes()[self._leaves :]])

    def anneal(self, sweeps: int, start: float, end: float) -> None:
        powers = 2.0 ** np.minimum(np.arange(64 * self._kept.shape[1] + 1), 900)
        tables = self.children, self._kept, self.sizes().astype(np.int64), powers
        for done in range(0, sweeps, _SWEEPS_PER_SLICE):
            checkpoint()
            report("planning the order in which to sum out events and gates")
            coldness = start + (end - start) * done / sweeps
            count = min(_SWEEPS_PER_SLICE, sweeps - done)
            _rotate.compiled(*tables, self._leaves, count, coldness, self._random)

    def remove_best_pivot(self) -> int:
        """Fix the index, among those of the largest tables, that the most work involves."""
        kept, sizes, costs = self.unpacked(), self.sizes(), self.costs()
        candidates = np.flatnonzero(kept[sizes == sizes.max()].any(axis=0))
        candidates = candidates[candidates != self._top]
        kept = kept[:, candidates]
        involved = kept[self.children[self._leaves :]].max(axis=1)
        index = int(
            candidates[np.argmax(costs[:, 0] @ involved + costs[:, 1] @ kept[self._leaves :])]
        )
        self._kept.view(np.uint8)[:, index // 8] &= 255 ^ (1 << index % 8)
        return index


@inlined
def _bit_count(word: np.uint64) -> int:
    count = 0
    while word:  # the compiler makes this one instruction
        word &= word - np.uint64(1)
        count += 1
    return count


@Kernel
def _rotate(
    children: Array,
    kept: Array,
    sizes: Array,
    powers: Array,
    leaves: int,
    sweeps: int,
    coldness: float,
    random: Array,
) -> None:
    """Try, at every node, to turn (a b) c into (a c) b."""
    for sweep in range(sweeps):
        for parent in range(leaves, len(children)):
            largest = max(sizes[children[parent, 0]], sizes[children[parent, 1]])
            if largest < _SMALL_BITS and sweep % _SMALL_EVERY:
                continue
            choice = int(4 * uniform(random))
            side = choice & 1 if children[parent, choice & 1] >= leaves else ~choice & 1
            inner, c = children[parent, side], children[parent, 1 - side]
            if inner < leaves:
                continue
            a, b = children[inner, choice >> 1], children[inner, 1 - (choice >> 1)]
            old_inner = old_outer = new_inner = new_outer = new_size = 0
            for word in range(kept.shape[1]):
                new = (kept[a, word] | kept[c, word]) & (kept[b, word] | kept[parent, word])
                old_inner += _bit_count(kept[a, word] | kept[b, word])
                old_outer += _bit_count(kept[inner, word] | kept[c, word])
                new_inner += _bit_count(kept[a, word] | kept[c, word])
                new_outer += _bit_count(new | kept[b, word])
                new_size += _bit_count(new)
            before = powers[old_inner] + powers[old_outer] + _WRITE_COST * powers[sizes[inner]]
            after = powers[new_inner] + powers[new_outer] + _WRITE_COST * powers[new_size]
            if after <= before or uniform(random) < math.exp(coldness * math.log2(before / after)):
                for word in range(kept.shape[1]):
                    needed = kept[b, word] | kept[parent, word]
                    kept[inner, word] = (kept[a, word] | kept[c, word]) & needed
                children[inner, 1 - (choice >> 1)], children[parent, 1 - side] = c, b
                sizes[inner] = new_size
