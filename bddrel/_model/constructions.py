"""Formulas for special structures, whose diagrams are written down directly."""

import itertools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from .._base.errors import LimitError, ModelError
from .._base.kernels import Array
from .._base.limits import checkpoint, report, reserve
from .._bdd.diagram import Diagram
from .._bdd.workspace import reduced
from .formula import FALSE, TRUE, Formula, Gate, Op, variable

MAX_TABLE_COMPONENTS = 22
MAX_NODES = 20_000_000
MAX_NODES_WITH_LONG_WEIGHTS = 2_000_000
MAX_CATALOGUE_ORDER = 6

_LEVELS_WITH_SUMS = 20


class _Layers:
    """Collects the nodes of a diagram level by level, from the bottom."""

    def __init__(self) -> None:
        self._rows = [np.array([[-1, -1], [0, 1], [0, 1]], np.int32)]
        self._size = 2

    def add(self, low: Array, high: Array) -> Array:
        """Add one level, and return the numbers of its nodes."""
        checkpoint()
        self._rows.append(np.array([np.full(len(low), len(self._rows) - 1), low, high], np.int32))
        self._size += len(low)
        return np.arange(self._size - len(low), self._size)

    def formula(self, n: int, root: int, literals: Sequence[int]) -> Formula:
        """Return the formula of `root`, whose levels test `literals` from the top down."""
        level, low, high = np.concatenate(self._rows, axis=1)
        block = reduced(len(literals), level, low, high, np.arange(len(literals))[::-1], root)
        return _as_formula(n, block, literals)


def _as_formula(n: int, block: Diagram, literals: Sequence[int]) -> Formula:
    if block.root <= 1:
        return Formula(n, (), block.root)
    return Formula(n, (Gate(Op.BLOCK, tuple(literals), 0, block),), variable(n))


def tabulated(function: Callable[[tuple[int, ...]], object], n: int) -> Formula:
    """Return the formula of a function that is called on every state."""
    if n > MAX_TABLE_COMPONENTS:
        raise LimitError(
            f"from_function tries every state, so it takes at most {MAX_TABLE_COMPONENTS} "
            f"components, not {n:,}; build the system from gates, paths or cuts"
        )
    table = bytearray()
    for state in itertools.product((0, 1), repeat=n):
        checkpoint()
        value = function(state)
        if hasattr(value, "__len__") or value not in (0, 1):
            raise ModelError(f"the function must return 0 or 1, but gives {value!r} for {state}")
        table.append(1 if value else 0)
    layers, nodes = _Layers(), np.frombuffer(table, np.uint8).astype(np.int64)
    for _ in range(n):
        pairs, which = np.unique(nodes[::2] << 32 | nodes[1::2], return_inverse=True)
        nodes = layers.add(pairs >> 32, pairs & 0xFFFFFFFF)[which]
    return layers.formula(n, int(nodes[0]), [variable(i) for i in range(n)])


def weighted_vote(weights: Sequence[Fraction], demand: Fraction) -> Formula:
    """Return the formula that is true when the working components' weights reach `demand`."""
    n = len(weights)
    order = sorted((i for i in range(n) if weights[i]), key=lambda i: -abs(weights[i]))
    # A negative weight is a positive one on the component's failure.
    demand -= sum(weight for weight in weights if weight < 0)
    if not 0 < demand <= sum(map(abs, weights)):
        return Formula(n, (), TRUE if demand <= 0 else FALSE)
    scale = math.lcm(*(weight.denominator for weight in weights))
    sizes = [int(abs(weights[i]) * scale) for i in order]
    layers, nodes = _Layers(), np.empty(0, np.int64)
    for branches in reversed(_open_demands(sizes, math.ceil(demand * scale))):
        nodes = layers.add(*np.append([0, 1], nodes)[branches])
    return layers.formula(n, int(nodes[0]), [variable(i) ^ (weights[i] < 0) for i in order])


def _open_demands(sizes: list[int], demand: int) -> list[Array]:
    """Follow the demand that remains, from the top level down.

    Returns each level's low and high branches: 0, 1, or 2 plus a place in the next level.
    """
    left = sum(sizes)
    kind, most = (np.int64, MAX_NODES) if left < 2**62 else (object, MAX_NODES_WITH_LONG_WEIGHTS)
    # Near the bottom, rounding a demand up to a sum that can be reached makes many of them equal.
    sums = [np.zeros(1, kind)]
    for size in sizes[::-1][: min(len(sizes) // 2, _LEVELS_WITH_SUMS)]:
        checkpoint()
        sums.append(_distinct(np.append(sums[-1], sums[-1] + size)))
    demands, levels, count = np.array([demand], kind), [], 0
    for below, size in zip(range(len(sizes) - 1, -1, -1), sizes, strict=True):
        checkpoint()
        if (count := count + len(demands)) > most:
            raise LimitError(
                f"the diagram of these weights passes {most:,} nodes; round them to fewer digits"
            )
        reserve(64 * len(demands), "the diagram of these weights")
        left -= size
        after = np.stack([demands, demands - size])
        branches = (after <= 0).astype(np.int32)
        undecided = (after > 0) & (after <= left)
        wanted = after[undecided]
        if below < len(sums):
            wanted = sums[below][np.searchsorted(sums[below], wanted)]
        demands = _distinct(wanted)
        branches[undecided] = 2 + np.searchsorted(demands, wanted)
        levels.append(branches)
    return levels


def _distinct(two_runs: Array) -> Array:
    """Return the distinct values of two rising runs, which a stable sort merges in one pass."""
    merged = np.sort(two_runs, kind="stable")
    return np.append(merged[:1], merged[1:][merged[1:] != merged[:-1]])


def no_run_of_failures(k: int, n: int, circular: bool) -> Formula:
    """Return the formula that is false when `k` neighbours have all failed."""
    if k > n:
        return Formula(n, (), TRUE)
    # A state is the present run of failures. On a circle it is also the run at the very start,
    # which is called k for as long as that is the present one.
    rows = k + 1 if circular else 1
    if (size := n * rows * k) > MAX_NODES:
        raise LimitError(
            f"the diagram of {k:,} consecutive out of {n:,} needs up to {size:,} nodes, and the "
            f"limit is {MAX_NODES:,}; try from_cuts"
        )
    reserve(64 * size, f"the diagram of {k:,} consecutive out of {n:,}")
    lead, run = np.divmod(np.arange(rows * k), k)
    if_failed = np.where(run + 1 < k, lead * k + run + 1, -1)
    if_working = np.where(lead == k, run, lead) * k
    layers, nodes = _Layers(), (lead % k + run < k).astype(np.int64)
    for _ in range(n):
        nodes = layers.add(np.append(nodes, FALSE)[if_failed], nodes[if_working])
    return layers.formula(n, int(nodes[(rows - 1) * k]), [variable(i) for i in range(n)])


def coherent_formulas(n: int) -> list[Formula]:
    """Return one formula for each coherent structure of order `n`, up to renaming.

    Monotone truth tables grow by one working state at a time, and each is replaced by the least of
    its images under renaming.
    """
    if n > MAX_CATALOGUE_ORDER:
        raise LimitError(
            f"coherent_systems lists orders up to {MAX_CATALOGUE_ORDER}, not {n:,}: "
            "beyond that there are hundreds of millions"
        )
    members = np.arange(2**n)[:, None] >> np.arange(n) & 1
    renamed = members @ (1 << np.array(list(itertools.permutations(range(n))), np.int64).T)
    images = np.uint64(1) << renamed.astype(np.uint64)
    # Each state with each component repaired, or failed; `members` masks those that do not move.
    repaired = np.arange(2**n)[:, None] | 1 << np.arange(n)
    failed = repaired ^ 1 << np.arange(n)
    formulas, tables = [], {0}
    while tables:
        larger: set[int] = set()
        for table in sorted(tables):
            checkpoint()
            works = np.array([table >> state & 1 for state in range(2**n)], bool)
            addable = ~works & (works[repaired] | members).all(axis=1)
            own = np.bitwise_or.reduce(images[works], axis=0)
            larger.update((own | images[addable]).min(axis=1).tolist())
            paths = members[works & ~(works[failed] & members).any(axis=1)]
            if n and paths.any(axis=0).all():
                formulas.append(_from_paths(n, paths))
        report(f"found {len(formulas):,} coherent systems")
        tables = larger
    return formulas


def _from_paths(n: int, paths: Array) -> Formula:
    rows = paths.tolist()
    terms = [Gate(Op.AND, tuple(variable(i) for i in range(n) if row[i])) for row in rows]
    top = Gate(Op.OR, tuple(variable(n + place) for place in range(len(terms))))
    return Formula(n, (*terms, top), variable(n + len(terms)))
