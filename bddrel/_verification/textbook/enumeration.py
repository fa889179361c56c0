"""Enumeration: decide the components one by one, and add up the states.

In a monotone system, a branch ends as soon as it fails with all the rest working, or works with
all the rest failed.
"""

from fractions import Fraction

import numpy as np

from ..._base.errors import LimitError
from ..._base.kernels import Array
from ..._base.limits import checkpoint, reserve
from ..._model.formula import Formula, Gate, Op
from ..._model.network import Network
from ..._model.simulate import simulate
from .effort import too_large

MAX_COMPONENTS = 24  # all 2^n states are visited up to here, if the formula is not too long
MAX_PRUNED_STATES = 1 << 20
MAX_INPUT_READS = 1 << 32  # states times the inputs of all gates

_MAX_PASSES = 5_000_000  # pruning simulates the formula anew at each depth
_MAX_FLOAT_ADDITIONS, _MAX_EXACT_ADDITIONS = 1 << 31, 1 << 23
_TABLE_COST, _GATE_COST = 16, 50
_CELLS_AT_ONCE = 1 << 22
_OPEN = 2  # beside the verdicts 0 and 1


def enumeration(formula: Formula, p: Array, q: Array) -> Array:
    """Return the probabilities of failing and of working, for each row of `p` and `q`."""
    levels = _verdicts(formula)
    states = sum(map(len, levels))
    allowed = _MAX_EXACT_ADDITIONS if p.dtype.hasobject else _MAX_FLOAT_ADDITIONS
    if states * len(p) > allowed:
        raise too_large("enumeration", f"its sums have more than {allowed:,} terms")
    both = np.empty((2, len(p)), p.dtype)
    step = max(1, _CELLS_AT_ONCE // states)
    reserve(40 * step * max(map(len, levels)), "enumeration")
    for first in range(0, len(p), step):
        rows = slice(first, first + step)
        for outcome in (0, 1):
            both[outcome, rows] = _add_up(levels, outcome, p[rows], q[rows])
    return both


def _verdicts(formula: Formula) -> list[Array]:
    """Return the verdict on each branch, for each depth.

    The open branches of one depth come twice in the next: with its component failed, then working.
    """
    n = formula.n
    reads = 1 + n + sum(len(g.args) * (_TABLE_COST if _is_table(g) else 1) for g in formula.gates)
    complete = n <= MAX_COMPONENTS and reads << n <= MAX_INPUT_READS
    if _written_monotone(formula) and n * (reads + _GATE_COST * len(formula.gates)) <= _MAX_PASSES:
        allowed = min(MAX_PRUNED_STATES, MAX_INPUT_READS // 8 // reads)
        return _pruned(formula, 2 << n if complete else allowed)
    if not complete:
        raise _refusal(n)
    last = np.empty(1 << n, np.int8)
    step = _CELLS_AT_ONCE // 32
    for first in range(0, len(last), step):
        codes = np.arange(first, min(first + step, len(last)), dtype="<u4")
        last[first : first + step] = _simulate_packed(formula, codes.view(np.uint8).reshape(-1, 4))
    return [*(np.broadcast_to(np.int8(_OPEN), 1 << depth) for depth in range(n)), last]


def _pruned(formula: Formula, allowed: int) -> list[Array]:
    n = formula.n
    worst, best = simulate(formula, np.array([[False] * n, [True] * n], bool))
    levels = [np.array([worst if worst == best else _OPEN], np.int8)]
    branches = np.zeros((int(worst != best), n // 8 + 1), np.uint8)  # one bit a component
    while len(branches):
        depth = len(levels) - 1
        if (allowed := allowed - 2 * len(branches)) < 0:
            raise _refusal(n)
        reserve(4 * branches.size, "enumeration")
        working = branches.copy()
        working[:, depth // 8] |= 1 << depth % 8
        rest = np.packbits(np.arange(8 * branches.shape[1]) > depth, bitorder="little")
        may_work = _simulate_packed(formula, branches | rest)
        must_work = _simulate_packed(formula, working)
        levels.append(np.concatenate([may_work * np.int8(_OPEN), np.int8(_OPEN) - must_work]))
        branches = np.concatenate([branches[may_work], working[~must_work]])
    return levels


def _simulate_packed(formula: Formula, packed: Array) -> Array:
    result = np.empty(len(packed), bool)
    step = max(1, _CELLS_AT_ONCE // (formula.n + 1))
    for first in range(0, len(packed), step):
        checkpoint()
        rows = slice(first, first + step)
        states = np.unpackbits(packed[rows], axis=1, count=formula.n, bitorder="little")
        result[rows] = simulate(formula, states.view(bool))
    return result


def _add_up(levels: list[Array], outcome: int, p: Array, q: Array) -> Array:
    scale = 1
    # Whole numbers add far faster than fractions.
    if exact := p.dtype.hasobject and all(isinstance(x, Fraction | int) for x in p.flat):
        denominators = np.frompyfunc(lambda x: x.denominator, 1, 1)(p)
        p, q = (np.frompyfunc(int, 1, 1)(side * denominators) for side in (p, q))
    below = np.empty((0, len(p)), p.dtype)
    for depth in reversed(range(len(levels))):
        checkpoint()
        if len(below):
            failed, working = np.split(below, 2)
            below = failed * q[:, depth] + working * p[:, depth]
            scale = scale * denominators[:, depth] if exact else 1
        values = np.zeros((len(levels[depth]), len(p)), p.dtype)
        values[levels[depth] == outcome] = scale
        values[levels[depth] == _OPEN] = below
        below = values
    result: Array = np.frompyfunc(Fraction, 2, 1)(below[0], scale) if exact else below[0]
    return result


def _written_monotone(formula: Formula) -> bool:
    """Whether the top reaches each component only through an even number of negations."""
    needed = {formula.top}
    for node, gate in reversed(list(enumerate(formula.gates, formula.n + 1))):
        for negated in (0, 1):
            if 2 * node + negated in needed:
                if gate.op is Op.XOR or _is_table(gate):
                    return False
                needed.update([arg ^ negated for arg in gate.args])
    return not any(literal & 1 and 0 < literal >> 1 <= formula.n for literal in needed)


def _is_table(gate: Gate) -> bool:
    return not isinstance(gate.block, Network | None)


def _refusal(n: int) -> LimitError:
    return too_large(
        "enumeration",
        f"it visits all 2^n states of a short formula up to n = {MAX_COMPONENTS}, and otherwise "
        f"at most {MAX_PRUNED_STATES:,} states left by monotone pruning, but here n = {n:,}",
    )
