"""Exact numbers of working states, by how many components work.

They are the coefficients of the reliability polynomial in the basis pʲ (1 − p)ⁿ⁻ʲ, so they come
from its values at the integers 0..n, modulo primes. Where the paths to each node differ little in
how many components work, it is quicker to count the paths.
"""

import math
from collections import defaultdict

import numpy as np

from .._base.errors import LimitError
from .._base.kernels import Array
from .._base.limits import checkpoint, reserve
from .diagram import Diagram
from .residues import inverses, primes_for, recovered, reliability_on_grid

MAX_COMPONENTS = 5000
MAX_ENTRIES = 2_000_000

_LONG_SWEEPS = 200  # the components from which a try at counting paths costs little beside them
_TALLIES_PER_NODE = 4


def working_state_counts(diagram: Diagram) -> list[int]:
    """Return the number of working states in which j components work, for j = 0..n."""
    if diagram.n == 0:
        return [diagram.root]
    check_size(diagram.n)
    if diagram.n >= _LONG_SWEEPS and diagram.is_flat and (paths := _working_paths(diagram)):
        return _states_on(paths, diagram.n)
    counts: list[int] = counts_by_kind(diagram, np.zeros(diagram.n, np.int64)).tolist()
    return counts


def _working_paths(diagram: Diagram) -> dict[tuple[int, int], int] | None:
    """Count the paths to 1 by (components tested, those working), or give up if they vary much."""
    tallies = defaultdict[int, dict[tuple[int, int], int]](dict, {diagram.root: {(0, 0): 1}})
    room = diagram.n
    for _, first, end in reversed(list(diagram.layers())):
        checkpoint()
        for node in range(first, end):
            here = tallies.pop(node)
            if (room := room + _TALLIES_PER_NODE - len(here)) < 0:
                return None
            for state, child in enumerate((diagram.low.item(node), diagram.high.item(node))):
                there = tallies[child]
                for (tested, working), ways in here.items():
                    key = tested + 1, working + state
                    there[key] = there.get(key, 0) + ways
    return tallies[1]


def _states_on(paths: dict[tuple[int, int], int], n: int) -> list[int]:
    """Count the states that follow `paths`; a component that a path does not test is free."""
    ending = defaultdict[int, list[tuple[int, int]]](list)
    for (tested, working), ways in paths.items():
        ending[tested].append((working, ways))
    counts = np.zeros(n + 1, object)
    for tested in range(n + 1):
        checkpoint()
        counts[1 : tested + 1] = counts[1 : tested + 1] + counts[:tested]
        for working, ways in ending[tested]:
            counts[working] += ways
    return list(counts)


def counts_by_kind(diagram: Diagram, kinds: Array) -> Array:
    """Return the number of working states, indexed by how many components of each kind work.

    `kinds` numbers the components' kinds from 0.
    """
    check_size(diagram.n)
    sizes = np.bincount(kinds).tolist()
    shape = tuple(size + 1 for size in sizes)
    if math.prod(shape) > MAX_ENTRIES:
        raise LimitError(f"the table would have over {MAX_ENTRIES:,} entries; use fewer types")
    primes = primes_for(math.prod(math.comb(size, size // 2) for size in sizes))
    reserve(40 * len(primes) * math.prod(shape), "the table of state counts")
    table = np.moveaxis(reliability_on_grid(diagram, kinds, shape, primes), 0, -1)
    for axis in range(len(shape)):
        along = np.moveaxis(table, axis, 0).copy()
        table = np.moveaxis(_counts(_coefficients(along, primes), primes), 0, axis)
    return recovered(np.moveaxis(table, -1, 0), primes)


def check_size(n: int) -> None:
    """Refuse a system whose polynomial has too high a degree."""
    if n > MAX_COMPONENTS:
        raise LimitError(
            f"exact polynomials and signatures take at most {MAX_COMPONENTS:,} components, "
            f"not {n:,}; analyse a part of the system, or use numbers for p"
        )


def _coefficients(table: Array, primes: Array) -> Array:
    """Turn a polynomial's values at 0..n into its coefficients, by Newton's interpolation."""
    n = len(table) - 1
    inverse = inverses(n, primes)
    for m in range(1, n + 1):
        checkpoint()
        table[m:] = (table[m:] - table[m - 1 : -1]) * inverse[m] % primes
    for m in range(n - 1, 0, -1):
        checkpoint()
        table[m:-1] = (table[m:-1] - m * table[m + 1 :]) % primes
    return table


def _counts(table: Array, primes: Array) -> Array:
    """Turn the coefficients aₖ into those of Σ aₖ xᵏ (1 + x)ⁿ⁻ᵏ."""
    for k in range(1, len(table)):
        checkpoint()
        table[1 : k + 1] = table[1 : k + 1] + table[:k]
        if k % 32 == 0:  # sums only double, so they fit for a while
            table %= primes
    return table % primes
