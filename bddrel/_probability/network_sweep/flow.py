"""A sweep that carries each state's chance forward, and so holds only two levels at a time."""

import itertools
import math
import sys
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._base.kernels import Array
from ..._base.limits import checkpoint, report, reserve
from ..._base.machine import core_count
from ..._base.parallel import on_all_cores
from ..._compiler.network.frontier import Crossing, Scratch
from ..._compiler.network.plan import SAMPLE_STATES, Plan
from ..._compiler.network.states import OPEN
from ..network_bounds.outcome_bounds import Chances
from . import buckets

_BUCKET_ROWS = 1 << 16
_MOST_BUCKETS = 2048
_BUCKETS_PER_THREAD = 2
_LEVEL_WORK = 2000  # what the Python around a level costs, in states
_PAIRWISE_ROUNDINGS = 64  # in NumPy's sum of any length
_DROPPED_ROUNDING = 1e-6  # the dropped weight is summed in long runs


class Swept(NamedTuple):
    """The chances that a sweep led to each outcome, and that it lost track."""

    fails: float
    works: float
    dropped: float
    rounding: float  # a bound on the relative error of each
    work: int  # about the states that it met
    most_bytes: int


class _Shard(NamedTuple):
    rows: Array
    weights: Array


def swept(plan: Plan, chances: Chances, threshold: float, most_work: float) -> Swept | None:
    """Sweep a core, and drop each state that is no likelier than `threshold`.

    Returns None once it is clear that the sweep needs more than `most_work`.
    """
    flow, work, sample, most_bytes = _Flow(plan), 0, SAMPLE_STATES, 0
    drops = bool(threshold) or not all(all(chances[literal]) for literal in plan.literals)
    for level, literal in enumerate(plan.literals):
        if not (count := sum(len(shard.rows) for shard in flow.shards)):
            break
        work, to_come = work + count + _LEVEL_WORK, 0.0
        each = 3 * 8 * (1 + flow.crossing.words)  # a state and its two children, with weights
        reserve(each * count - most_bytes, "its sweep")
        most_bytes = max(most_bytes, each * count)
        if count >= sample and not threshold:
            sample, later = count + count // 4, plan.states_after(level - 1, count)
            reserve(each * later.max(initial=0) - most_bytes, "its sweep")
            to_come = later.sum()
        if work + to_come > most_work:
            return None
        kept = f" likelier than {threshold:.0e}" if threshold else ""
        report(f"network: level {level:,} of {len(plan.literals):,}, {count:,} states{kept}")
        flow.cross(level, np.array(chances[literal][::-1]), threshold if drops else None)
    fails, works, dropped = map(math.fsum, (*flow.ended, flow.dropped))
    rounding = sys.float_info.epsilon * (flow.roundings + _PAIRWISE_ROUNDINGS)
    return Swept(fails, works, dropped * (1 + _DROPPED_ROUNDING), rounding, work, most_bytes)


class _Flow:
    """The states of one level, in shards. No sum depends on how many threads share the work."""

    def __init__(self, plan: Plan) -> None:
        self.crossing = Crossing(plan)
        self.shards = [_Shard(np.zeros((1, 1), np.int64), np.ones(1))]
        self.ended: tuple[list[float], list[float]] = [], []  # in failure, in success
        self.dropped: list[float] = []
        self.roundings = 0
        self._shared = Scratch()
        self._own = [Scratch() for _ in range(core_count())]

    def cross(self, level: int, chances: Array, threshold: float | None) -> None:
        """Go to the next level, given the chances that this one's literal is false and true."""
        self.crossing.enter(level, [shard.rows for shard in self.shards])
        children, starts = self._spread(chances)
        self.shards = []  # which frees their memory, if the next level needs more
        self._merge(children, starts, threshold)

    def _spread(self, chances: Array) -> tuple[_Shard, Array]:
        """Return all children, and for each shard of parents where their groups start."""
        firsts = [0, *itertools.accumulate(2 * len(shard.rows) for shard in self.shards)]
        children = self._space("children", firsts[-1])
        count = min(_MOST_BUCKETS, -(-firsts[-1] // _BUCKET_ROWS))
        starts = np.zeros((len(self.shards), OPEN + count + 1), np.int64)
        written = children.rows.ravel(), children.weights

        def spread(share: range, scratch: Scratch) -> None:
            for place in share:
                checkpoint()
                (parents, weights), own = self.shards[place], starts[place]
                outcomes, own[0] = scratch.get("ends", 2 * len(parents), np.int32), firsts[place]
                rows = self.crossing.children(math.inf, parents, outcomes, scratch)
                buckets.spread.compiled(rows, outcomes, weights, chances, own, *written)
                spans = itertools.pairwise(own[: OPEN + 1].tolist())
                for ended, (first, end) in zip(self.ended, spans, strict=True):
                    if first < end:
                        ended.append(np.add.reduce(children.weights[first:end]))

        self._share_out(spread, len(self.shards))
        return children, starts

    def _merge(self, children: _Shard, starts: Array, threshold: float | None) -> None:
        """Make each bucket of children a shard of distinct states."""
        totals = np.add.reduce(starts)[OPEN:].tolist()
        space = self._space("states", totals[-1] - totals[0])
        given = children.rows.ravel(), children.weights
        shards: dict[int, _Shard] = {}
        longest_sums = [0]

        def merge(share: range, scratch: Scratch) -> None:
            first = totals[share.start] - totals[0]
            for bucket in share:
                checkpoint()
                size = totals[bucket + 1] - totals[bucket]
                spans = starts[:, OPEN + bucket : OPEN + bucket + 2].copy()
                rows, sums = space.rows[first : first + size], space.weights[first : first + size]
                table = scratch.get("table", 2 << size.bit_length(), np.uint32)
                terms = scratch.get("terms", size + 1, np.int32)
                count = buckets.merge.compiled(*given, spans, table, rows.ravel(), sums, terms)
                longest_sums.append(int(terms[0]))
                if threshold is not None:
                    lost = np.zeros(1)
                    count = buckets.drop_unlikely.compiled(rows, sums[:count], threshold, lost)
                    self.dropped.append(lost[0])
                if count:
                    shards[bucket] = _Shard(rows[:count], sums[:count])
                first += count

        self._share_out(merge, len(totals) - 1)
        self.shards = [shards[bucket] for bucket in sorted(shards)]
        self.roundings += max(longest_sums)

    def _space(self, name: str, size: int) -> _Shard:
        words = self.crossing.words
        rows = self._shared.get(name, size * words).reshape(size, words)
        return _Shard(rows, self._shared.get(f"weights of {name}", size, np.float64))

    def _share_out(self, job: Callable[[range, Scratch], None], count: int) -> None:
        threads = min(len(self._own), count // _BUCKETS_PER_THREAD)
        if threads < 2:
            job(range(count), self._own[0])
            return
        shares = [range(count * i // threads, count * (i + 1) // threads) for i in range(threads)]
        on_all_cores(lambda i: job(shares[i], self._own[i]), range(threads))
