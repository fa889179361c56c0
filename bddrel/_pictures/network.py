"""The picture of a network. An edge's caption is a box on the edge, laid out like a node."""

import itertools
import math
from collections import defaultdict
from typing import NamedTuple

from .._base.errors import ModelError
from .._base.figures import counted
from .._base.names import Name
from .._model.formula import TRUE, Gate, variable
from .._model.network import Network
from .canvas import AMBER, BLUE, FOLDED, GREY, WHITE, Canvas, Line, Point, Style, wrapped
from .layout import Layout, Node
from .picture import Picture
from .subject import Subject

_LINKS_PER_NODE = 3  # on average, beyond which layout is slow and the picture unreadable
_WIDEST_MAP = 2400
_REST = -1  # the node that stands for all that are folded away


class _Link(NamedTuple):
    tail: int
    head: int
    caption: list[Line]


def draw_network(subject: Subject) -> Picture:
    """Draw the network outwards from its first terminal, or by its own coordinates."""
    formula = subject.model.formula
    found = [(i, g, g.block) for i, g in enumerate(formula.gates) if isinstance(g.block, Network)]
    if len(found) != 1:
        raise ModelError(
            "'network' can show only a system made from one graph; draw 'blocks', 'paths' or 'tree'"
        )
    [(place, gate, network)] = found
    ranks = _distances(network)
    near = (node for node in ranks if subject.depth is None or ranks[node] <= subject.depth)
    nodes = {v: _node(subject, gate, network, v) for v in itertools.islice(near, subject.limit)}
    links = [
        _Link(u, v, _caption(subject, gate, source, (network.nodes[u], network.nodes[v])))
        for (u, v), source in zip(network.edges, network.edge_inputs, strict=True)
        if u in nodes and v in nodes
    ]
    notes = [_legend(network)]
    if hidden := len(network.nodes) - len(nodes):
        notes.append(
            f"Folded by depth: the {counted(len(nodes), 'node')} nearest the first terminal, of "
            f"{len(network.nodes):,}. Raise limit or depth for more."
        )
        ends = {tuple(v if v in nodes else _REST for v in edge) for edge in network.edges}
        links += [_Link(u, v, []) for u, v in sorted(ends) if (u == _REST) != (v == _REST)]
        terminals = counted(sum(v not in nodes for v in network.terminals), "terminal")
        ranks[_REST] = 1 + max(ranks[node] for node in nodes)
        nodes[_REST] = Node([Line(counted(hidden, "more node")), Line(terminals, 11, GREY)], FOLDED)
    if cut := len(links[_LINKS_PER_NODE * subject.limit :]):
        del links[-cut:]
        notes.append(f"Folded to fit: {counted(cut, 'link')} not shown. Raise limit for more.")
    if formula.top != variable(formula.n + place):
        notes.append("The system is made from this network, but is not the network alone.")
    return Picture(_drawn(network, nodes, links, ranks), subject.title("Network"), notes)


def _drawn(
    network: Network, nodes: dict[int, Node], links: list[_Link], ranks: dict[int, int]
) -> Canvas:
    captioned = any(link.caption for link in links)
    places = None if captioned or _REST in nodes else _mapped(network, nodes)
    gap = 0.35 if captioned else 0.6
    layout = Layout("splines=true" if places else f"rankdir=LR; nodesep=0.4; ranksep={gap}")
    shown = list(nodes.values())
    number, columns = {}, defaultdict(list)
    for node, look in nodes.items():
        number[node] = layout.node(look.size, look.is_round, places[node] if places else None)
        columns[2 * ranks[node]].append(number[node])
    styles = []
    for tail, head, caption in links:
        first, last = sorted((tail, head), key=lambda node: (ranks[node], number[node]))
        stops = [number[first], number[last]]
        if caption:
            shown.append(Node(caption, Style(BLUE)))
            stops.insert(1, layout.node(shown[-1].size))
            columns[ranks[first] + ranks[last]].append(stops[1])
        length = 2 if captioned and not caption and ranks[first] < ranks[last] else 1
        for start, end in itertools.pairwise(stops):
            arrow = "none"
            if network.directed and number[head] == (end if first == tail else start):
                arrow = "forward" if first == tail else "back"
            layout.edge(start, end, f"dir={arrow}, minlen={length}")
            styles.append(Style(dashed=_REST in (tail, head), width=1.6))
    # Columns by distance are the clearest, unless many links would run along one column.
    upright = [ranks[u] for u, v, _ in links if ranks[u] == ranks[v]]
    for members in columns.values() if len(upright) == len(set(upright)) else ():
        layout.align(members)
    centres, routes = layout.solve(placed=places is not None)
    canvas = Canvas()
    for route, style in zip(routes, styles, strict=True):
        route.draw(canvas, style)
    for look, centre in zip(shown, centres, strict=True):
        look.draw(canvas, centre)
    return canvas


def _node(subject: Subject, gate: Gate, network: Network, node: int) -> Node:
    name, source = network.nodes[node], network.node_inputs[node]
    lines = wrapped(str(name), 18, 3) + _caption(subject, gate, source, name)
    if node not in network.terminals:
        return Node(lines, Style(WHITE if source is None else BLUE), str(name), is_round=True)
    heavy = network.directed and node == network.terminals[0]
    style = Style(AMBER, width=2.4) if heavy else Style(AMBER)
    return Node(lines, style, f"{name}: terminal", is_round=True, ringed=True)


def _caption(subject: Subject, gate: Gate, source: int | None, ends: Name) -> list[Line]:
    """Say by what an edge or a node fails, unless its name only repeats `ends`."""
    if source is None:
        return []
    literal = gate.args[source]
    if literal <= TRUE:
        return [Line("works" if literal == TRUE else "failed", 11, GREY)]
    if subject.model.formula.gate_of(literal):
        return [Line("subsystem", 11, GREY)]
    index = (literal >> 1) - 1
    if literal & 1:
        return [Line("not"), *subject.name(index), *subject.figure(index)]
    name = subject.model.components[index]
    if isinstance(name, tuple) and len(name) == 3 and name[:2] == ends:
        return [Line(f"key {name[2]!r}", 11), *subject.figure(index)]
    obvious = subject.model.places.get(ends) == index
    return ([] if obvious else subject.name(index)) + subject.figure(index)


def _legend(network: Network) -> str:
    words = "Terminals have a double ring"
    words += "; the heavy one must reach the others." if network.directed else "."
    if failing := [node for node, place in enumerate(network.node_inputs) if place is not None]:
        too = " and terminals" * (not set(failing).isdisjoint(network.terminals))
        words += f" Blue nodes{too} can fail."
    return words


def _distances(network: Network) -> dict[int, int]:
    """Return each node's distance from the first terminal, nearest first, ignoring direction."""
    neighbours = defaultdict(list)
    for u, v in network.edges:
        neighbours[u].append(v)
        neighbours[v].append(u)
    distance: dict[int, int] = {}
    farthest = -1
    for start in (network.terminals[0], *range(len(network.nodes))):
        if start not in distance:
            distance[start], queue = farthest + 1, [start]
            for node in queue:
                for other in neighbours[node]:
                    if other not in distance:
                        distance[other] = distance[node] + 1
                        queue.append(other)
            farthest = distance[queue[-1]]
    return distance


def _mapped(network: Network, nodes: dict[int, Node]) -> dict[int, Point] | None:
    """Return the network's own coordinates, scaled to keep nodes apart, if that fits a page."""
    if (points := network.positions) is None or len(nodes) < 2:
        return None
    sizes = {node: look.size for node, look in nodes.items()}
    scale = 0.0
    for a, b in itertools.combinations(nodes, 2):
        apart = max(
            abs(points[a][i] - points[b][i]) / ((sizes[a][i] + sizes[b][i]) / 2 + 24)
            for i in (0, 1)
        )
        scale = max(scale, 1 / apart if apart else math.inf)
    spread = max(max(axis) - min(axis) for axis in zip(*points, strict=True))
    if not scale * spread <= _WIDEST_MAP:
        return None
    x0, y0 = points[0]
    return {node: ((x - x0) * scale, (y - y0) * scale) for node, (x, y) in enumerate(points)}
