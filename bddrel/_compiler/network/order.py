"""Choosing the order of a sweep, with an effort in proportion to what the sweep would cost."""

from collections.abc import Iterator

from ..._model.formula import TRUE
from .beam import beam_order
from .layout import Layout
from .part import Link, Part
from .plan import Plan, plan_of

# Efforts are in the units of `Layout.cost`, so that the result does not depend on a clock.
_GREEDY_EFFORT = 150  # for each vertex
_BEAM_EFFORT = 6  # for each vertex and partial order, beside copying that
_COPY_EFFORT = 0.02
_STEP_EFFORT = 1000
_LEAST_FOR_BEAM = 20_000  # a cheaper sweep may do without LLVM, which a beam needs
_MOST_EFFORT = 1e8
_HOPELESS = 1e13
_SHARE, _BEAM_SHARE = 0.25, 0.1


def best_plan(core: Part, most_effort: float = _MOST_EFFORT) -> Plan:
    """Return the plan for the best order that is worth looking for."""
    return plan_of(core, _best_order(core, most_effort))


def common_plans(whole: Part, cores: list[Part]) -> list[Plan]:
    """Return plans that follow one order, which depends on the graph and not on its terminals."""
    if not cores:
        return []
    links = sorted({Link(min(link[:2]), max(link[:2]), True, TRUE) for link in whole.links})
    order = _best_order(Part(links, sorted(_nodes(links)), {}), _MOST_EFFORT)
    rank = {node: place for place, node in enumerate(order)}
    return [
        plan_of(core, sorted(nodes, key=rank.__getitem__))
        if (nodes := _nodes(core.links)) <= rank.keys()
        else best_plan(core)
        for core in cores
    ]


def _nodes(links: list[Link]) -> set[int]:
    return {end for link in links for end in link[:2]}


def _best_order(core: Part, most_effort: float) -> list[int]:
    layout = Layout(core)
    n = len(layout.widths)
    orders = _quick_orders(layout)
    best = next(orders)
    cost = layout.cost(best)

    def consider(order: list[int]) -> None:
        nonlocal best, cost
        if (own := layout.cost(order)) < cost:
            best, cost = order, own

    effort: float = _GREEDY_EFFORT * n
    while effort < _SHARE * cost and (order := next(orders, None)):
        consider(order)
        effort += _GREEDY_EFFORT * n
    beam, most_effort = 32, min(most_effort, _MOST_EFFORT)
    while cost > _LEAST_FOR_BEAM:
        needed = n * (_STEP_EFFORT + beam * (_BEAM_EFFORT + _COPY_EFFORT * n))
        effort += needed
        most = most_effort if cost < _HOPELESS else most_effort / 20
        if effort > _BEAM_SHARE * cost or needed > most:
            break
        consider(beam_order(layout, beam))
        beam *= 4
    return [layout.nodes[vertex] for vertex in best if vertex < len(layout.nodes)]


def _quick_orders(layout: Layout) -> Iterator[list[int]]:
    """Yield orders that take linear time, from the far ends of the graph and from terminals."""
    far = layout.by_distance(layout.terminals[0])[-1]
    outwards = layout.by_distance(far)
    starts = dict.fromkeys([outwards[-1], far, layout.terminals[0], layout.terminals[-1]])
    first, *others = starts
    yield layout.greedy_order(first)
    yield outwards
    yield layout.by_distance(first)
    for start in others:
        yield layout.greedy_order(start)
    for start in starts:
        yield layout.greedy_order(start, newest_first=True)
