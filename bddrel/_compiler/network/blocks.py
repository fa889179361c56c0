"""Cutting away what cannot matter, and splitting the rest at its articulation nodes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ..._base.limits import checkpoint
from ..._model.formula import TRUE
from .part import Link, Part


def useful_links(part: Part) -> list[Link] | None:
    """Return the links on some walk from the source to a terminal; None if a terminal has none."""
    source, *targets = part.terminals
    lone_target = targets[0] if len(targets) == 1 else None

    def useful_arcs(link: Link) -> list[tuple[int, int]]:
        return [(u, v) for u, v in link.arcs() if v != source and u != lone_target]

    arcs = [useful_arcs(link) for link in part.links]
    ahead = _reached([source], (arc for both in arcs for arc in both))
    if not ahead.issuperset(targets):
        return None
    behind = _reached(targets, ((v, u) for both in arcs for u, v in both))
    return [
        link
        for link, both in zip(part.links, arcs, strict=True)
        if any(u in ahead and v in behind for u, v in both)
    ]


def _reached(starts: list[int], arcs: Iterable[tuple[int, int]]) -> set[int]:
    checkpoint()
    heads = defaultdict(list)
    for tail, head in arcs:
        heads[tail].append(head)
    checkpoint()
    reached, pending = set(starts), list(starts)
    while pending:
        for head in heads[pending.pop()]:
            if head not in reached:
                reached.add(head)
                pending.append(head)
    return reached


def needed_blocks(
    links: list[Link], terminals: list[int]
) -> Iterator[tuple[list[Link], list[int]]]:
    """Yield the links and terminals of each biconnected block that lies between terminals.

    A block's source is its node nearest to the source of the whole. Its other terminals are its
    nodes that are terminals of the whole, or that have some behind them.
    """
    incident: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for place, link in enumerate(links):
        incident[link.tail].append((link.head, place))
        incident[link.head].append((link.tail, place))
    needed, source = set(terminals), terminals[0]
    depth, lowest = {source: 0}, {source: 0}
    open_links: list[int] = []
    path = [(source, iter(incident[source]), 0)]
    while path:
        checkpoint()
        node, rest, first_link = path[-1]
        for other, place in rest:
            if other not in depth:
                depth[other] = lowest[other] = len(path)
                path.append((other, iter(incident[other]), len(open_links)))
                break
            if depth[other] < depth[node]:
                open_links.append(place)
                lowest[node] = min(lowest[node], depth[other])
        else:
            path.pop()
            if not path:
                return
            parent = path[-1][0]
            lowest[parent] = min(lowest[parent], lowest[node])
            if lowest[node] == depth[parent]:
                block = [links[place] for place in sorted(open_links[first_link:])]
                del open_links[first_link:]
                targets = {end for link in block for end in link[:2] if end in needed} - {parent}
                if targets:
                    needed.add(parent)
                    yield block, [parent, *sorted(targets)]


def independent_parts(blocks: list[Part]) -> Iterator[Part]:
    """Join the blocks that share a literal into one part, in which all have the same source."""
    users = defaultdict(list)
    for place, block in enumerate(blocks):
        for link in block.links:
            if link.literal != TRUE:
                users[link.literal].append(place)
    taken: set[int] = set()
    for first in range(len(blocks)):
        if first in taken:
            continue
        checkpoint()
        group = [first]
        taken.add(first)
        for place in group:
            for link in blocks[place].links:
                others = set(users.pop(link.literal, ())) - taken
                taken |= others
                group += sorted(others)
        yield _joined([blocks[place] for place in group])


def _joined(blocks: list[Part]) -> Part:
    # A node is a source in all its blocks but one, so renaming the sources keeps the rest apart.
    if len(blocks) == 1:
        return blocks[0]
    source = -1
    whole = Part([], [source], {})
    for links, (own, *targets), failing in blocks:
        for link in links:
            tail, head = (source if end == own else end for end in link[:2])
            whole.links.append(link._replace(tail=tail, head=head))
        whole.terminals.extend(targets)
        whole.failing.update(failing)
    return whole
