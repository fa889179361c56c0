"""Bounds from a sweep that keeps only its likeliest states."""

from collections.abc import Iterator

import numpy as np

from ..._base.kernels import Array
from ..._base.limits import checkpoint, report, reserve
from ..._compiler.network.frontier import Frontier
from ..._compiler.network.order import best_plan
from ..._compiler.network.part import Part
from ..._compiler.network.plan import Plan
from ..._compiler.network.states import FAILURE, SUCCESS
from .outcome_bounds import UNKNOWN, Chances, OutcomeBounds, all_of

FIRST_CAP, CAP_GROWTH = 64, 3
_BYTES_PER_STATE = 120  # for the weights, and for choosing among them


def isolation_bounds(core: Part, chances: Chances) -> OutcomeBounds:
    """Return the bounds from the terminal that is likeliest to lose all its links."""
    source, *targets = core.terminals
    around: dict[int, set[int]] = {terminal: set() for terminal in core.terminals}
    for link in core.links:
        for tail, head in link.arcs():
            if tail == source:
                around[tail].add(link.literal)
            if head != source and head in around:
                around[head].add(link.literal)
    checkpoint()
    pairs = [all_of(chances[x][::-1] for x in around[node]) for node in (source, *targets)]
    isolated, joined = max(pair[0] for pair in pairs), min(pair[1] for pair in pairs)
    return OutcomeBounds((0.0, joined), (isolated, 1.0)).widened(len(core.links))


def pruned_bounds(core: Part, chances: Chances) -> Iterator[tuple[OutcomeBounds, bool]]:
    """Yield the results of `pruned_sweep` under a growing cap."""
    cap, plan, planned_for = FIRST_CAP, None, 0
    while True:
        if plan is None or cap > 50 * planned_for:
            plan, planned_for = plan_for_cap(core, cap), cap
        if not plan.fits_in_states:
            return
        report(f"network bounds: keeping {cap:,} states")
        yield pruned_sweep(plan, chances, cap)
        cap *= CAP_GROWTH


def plan_for_cap(core: Part, cap: int) -> Plan:
    """Return a plan, found with no more effort than a sweep under `cap` takes."""
    return best_plan(core, cap * len(core.links))


def pruned_sweep(plan: Plan, chances: Chances, cap: int) -> tuple[OutcomeBounds, bool]:
    """Sweep with about `cap` states a level. Return the bounds, and whether they are exact.

    For one bound, a dropped state counts as a failure. For the other, it becomes the state in
    which all has worked so far, whose future is at least as good as its own.
    """
    if not plan.fits_in_states:
        return UNKNOWN, False
    frontier = Frontier(plan)
    weights: Array = np.ones((2, 1))  # of each state: without the dropped states, and with them
    ended = np.zeros((2, 2))  # the same for failure and success
    dropped, flawless = 0.0, 2
    roundings = longest_sum = 0
    for level, literal in enumerate(plan.literals):
        reserve(_BYTES_PER_STATE * len(frontier.states), "the search for bounds")
        children = frontier.advance(level)
        flawless = int(children[flawless - 2, 1]) if flawless > SUCCESS else SUCCESS
        size, flows = 2 + len(frontier.states), weights[:, :, None] * chances[literal][::-1]
        arrived = np.array([np.bincount(children.ravel(), own.ravel(), size) for own in flows])
        roundings += 1 + int(np.bincount(children.ravel())[2:].max(initial=0))
        longest_sum = max(longest_sum, children.size)
        checkpoint()
        keep = arrived[1] > 0
        if size - 2 > cap:
            keep[2 + np.argpartition(arrived[1, 2:], -cap)[:-cap]] = False
        keep[[FAILURE, SUCCESS, flawless]] = True
        if not keep.all():
            lost = arrived[:, ~keep].sum(axis=1)
            dropped += float(lost[0])
            arrived[1, flawless] += lost[1]
            flawless = int(np.count_nonzero(keep[:flawless]))
            arrived, frontier.states = arrived[:, keep], frontier.states[keep[2:]]
            roundings += size.bit_length()
        ended += arrived[:, :2]
        weights = arrived[:, 2:]
        if not len(frontier.states):
            break
    (fails, works), (least_fails, most_works) = ended.tolist()
    enclosure = OutcomeBounds((works, most_works), (least_fails, fails + dropped))
    return enclosure.widened(roundings + longest_sum), not dropped
