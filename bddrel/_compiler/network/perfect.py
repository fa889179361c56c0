"""Reductions for links that never fail, as in a network where only nodes do."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from ..._base.limits import checkpoint
from ..._model.formula import TRUE, Op
from .part import Part


def contracted(part: Part) -> Part:
    """Merge the nodes that are sure to be connected, or sure to be reached from the source."""
    sure = [
        link
        for link in part.links
        if link.literal == TRUE and link.tail not in part.failing and link.head not in part.failing
    ]
    if not sure:
        return part
    source = part.terminals[0]
    exits = defaultdict(list)
    for link in sure:
        for tail, head in link.arcs():
            exits[tail].append((head, link.two_way))
    leader: dict[int, int] = {}
    for start in (source, *exits):
        pending = [start]
        while pending:
            checkpoint()
            if (node := pending.pop()) not in leader:
                leader[node] = start
                pending += [to for to, two_way in exits.get(node, ()) if two_way or start == source]
    links = (
        link._replace(tail=leader.get(link.tail, link.tail), head=leader.get(link.head, link.head))
        for link in part.links
    )
    terminals = list(dict.fromkeys(leader.get(node, node) for node in part.terminals))
    return Part(sorted({link for link in links if link.tail != link.head}), terminals, part.failing)


def without_twins(part: Part, gate: Callable[[Op, Iterable[int]], int]) -> Part:
    """Make one node of failing nodes that have perfect links to and from the same neighbours."""
    if not part.failing:
        return part
    arcs: dict[int, set[tuple[int, bool]]] = {node: set() for node in sorted(part.failing)}
    for link in part.links:
        checkpoint()
        for tail, head in link.arcs():
            for node, other in ((tail, head), (head, tail)):
                if link.literal != TRUE:
                    arcs.pop(node, None)
                elif node in arcs:
                    arcs[node].add((other, node == tail))
    twins = defaultdict(list)
    for node, own in arcs.items():
        twins[frozenset(own)].append(node)
    failing, merged = dict(part.failing), set()
    for kept, *others in twins.values():
        failing[kept] = gate(Op.OR, [failing.pop(node) for node in (kept, *others)])
        merged.update(others)
    links = [link for link in part.links if link.tail not in merged and link.head not in merged]
    return Part(links, part.terminals, failing)
