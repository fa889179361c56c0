"""The frontier sweep: from a plan to a reduced diagram, with no engine."""

import numpy as np

from ..._base.errors import LimitError
from ..._base.kernels import Array
from ..._base.limits import checkpoint, report, reserve
from ..._base.patience import gave_up, is_impatient
from ..._bdd.diagram import Diagram
from .frontier import Frontier, RowIndex
from .plan import ASK_FOR_BOUNDS, SAMPLE_STATES, Plan
from .states import OPEN

_MAX_STATES = 1 << 30
_ROWS_AT_ONCE = 1 << 20
_BYTES_PER_STATE = 20  # its two children now, and its node in the diagram later
_USUAL_STATES = 100_000_000


def core_diagram(plan: Plan) -> Diagram:
    """Return the flat diagram of a core, whose component i is `plan.literals[i]`."""
    frontier = Frontier(plan)
    try:
        return _reduced(_swept(plan, frontier), len(plan.literals))
    except LimitError as error:
        raise plan.too_wide(error) from None


def _swept(plan: Plan, frontier: Frontier) -> list[Array]:
    """Return where the states of each level go, from the top down."""
    levels: list[Array] = []
    total, sample = 0, SAMPLE_STATES
    while count := len(frontier.states):
        total += count
        if count >= sample:
            sample = count + count // 4
            _refuse_if_hopeless(total, float(plan.states_after(len(levels) - 1, count).sum()))
        report(f"network: level {len(levels):,} of {len(plan.literals):,}, {count:,} states")
        levels.append(frontier.advance(len(levels)))
    return levels


def _refuse_if_hopeless(total: int, to_come: float) -> None:
    """Stop now, if even a low estimate of the states to come is too many."""
    reserve(_BYTES_PER_STATE * to_come, "its sweep")
    if total + to_come > _MAX_STATES:
        raise LimitError(f"its sweep would pass {_MAX_STATES:,} states", ASK_FOR_BOUNDS)
    if is_impatient() and total + to_come > _USUAL_STATES:
        raise gave_up()


def _reduced(levels: list[Array], n: int) -> Diagram:
    """Merge equal nodes from the bottom up, letting go of each level once it is done."""
    total, size = sum(map(len, levels)), 2
    if total > _MAX_STATES:
        raise LimitError(f"its sweep passed {_MAX_STATES:,} states")
    image = np.arange(2, dtype=np.int32)
    pairs, tests = [np.array([0, 1 << 31 | 1])], []
    while levels:
        image, distinct = _merged_level(levels.pop(), image, size, total)
        if len(distinct):
            pairs.append(distinct)
            tests.append(len(levels))
            size += len(distinct)
    if not tests:
        return Diagram.constant(n, image[2])
    reserve(12 * size, "its diagram")
    level = np.repeat(np.arange(-1, len(tests), dtype=np.int32), [len(own) for own in pairs])
    low, high = np.empty(size, np.int32), np.empty(size, np.int32)
    end = size
    while pairs:
        checkpoint()
        own = pairs.pop()
        low[end - len(own) : end], high[end - len(own) : end] = own >> 31, own & 0x7FFFFFFF
        end -= len(own)
    return Diagram(n, level, low, high, np.array(tests, np.int32), size - 1)


def _merged_level(children: Array, below: Array, size: int, total: int) -> tuple[Array, Array]:
    """Return the node of each outcome and state, and each new node's children in one word."""
    index = RowIndex(len(children), 1)
    image = np.empty(len(children) + 2, np.int32)
    image[:2] = 0, 1
    for first in range(0, len(children), _ROWS_AT_ONCE):
        checkpoint()
        low, high = below.take(children[first : first + _ROWS_AT_ONCE]).T
        decides = low != high
        numbers = np.multiply(decides, OPEN, dtype=np.int32)
        index.number(total, (low.astype(np.int64) << 31 | high).reshape(-1, 1), numbers)
        image[2 + first :][: len(low)] = np.where(decides, numbers + (size - 2), low)
    return image, index.rows[:, 0].copy()
