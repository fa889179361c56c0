"""The picture of a network. An edge's caption is a box on the edge, laid out like a node."""

import itertools
import math
from collections import defaultdict
from typing import NamedTuple

from .._base.errors import LimitError, ModelError
from .._base.figures import counted, number_text
from .._base.limits import budget, checkpoint
from .._base.names import Name
from .._importance.measures import Importance
from .._model.formula import TRUE, Gate, variable
from .._model.network import Network
from .canvas import AMBER, BLUE, FOLDED, GREY, WHITE, Canvas, Line, Point, Style, wrapped
from .layout import Layout, Node, Route
from .maps import free_spot, mapped
from .picture import Picture
from .subject import Subject

_LINKS_PER_NODE = 3  # on average, beyond which layout is slow and the picture unreadable
_COLOURING_SECONDS = 20
_PLAIN, _DASHED = Style(width=1.6), Style(dashed=True, width=1.6)
# By the least share of the largest criticality. The widths tell them apart in black and white.
_SHADES = (
    (0.5, Style(width=5, stroke="#c62828")),
    (0.1, Style(width=3.4, stroke="#e8830c")),
    (0.01, Style(width=2.2, stroke="#2b639e")),
    (0.0, Style(width=1.2, stroke="#8a96a3")),
)
_KEY_WIDTH = 110
_REST = -1  # the node that stands for all that are folded away


class _Link(NamedTuple):
    tail: int
    head: int
    caption: list[Line]
    style: Style

    @property
    def box(self) -> Node:
        return Node(self.caption, Style(BLUE, stroke=self.style.stroke))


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
    chosen = [*itertools.islice(near, subject.limit)]
    # A network too large to show is not solved for its picture.
    solvable = len(chosen) == len(ranks) or subject.structure.if_compiled is not None
    weights = _criticalities(subject) if subject.given is not None and solvable else []
    nodes = {v: _node(subject, gate, network, v, weights) for v in chosen}
    links = [
        _Link(
            u,
            v,
            _caption(subject, gate, source, (network.nodes[u], network.nodes[v])),
            _shade(gate, source, weights) or _PLAIN,
        )
        for (u, v), source in zip(network.edges, network.edge_inputs, strict=True)
        if u in nodes and v in nodes
    ]
    notes = [_legend(network)]
    if weights:
        notes.append("Colour and width show criticality: red matters most.")
    if hidden := len(network.nodes) - len(nodes):
        notes.append(
            f"Folded by depth: the {counted(len(nodes), 'node')} nearest the first terminal, of "
            f"{len(network.nodes):,}. Raise limit or depth for more."
        )
        ends = {tuple(v if v in nodes else _REST for v in edge) for edge in network.edges}
        links += [_Link(u, v, [], _DASHED) for u, v in sorted(ends) if (u == _REST) != (v == _REST)]
        terminals = counted(sum(v not in nodes for v in network.terminals), "terminal")
        ranks[_REST] = 1 + max(ranks[node] for node in nodes)
        nodes[_REST] = Node([Line(counted(hidden, "more node")), Line(terminals, 11, GREY)], FOLDED)
    if cut := len(links[_LINKS_PER_NODE * subject.limit :]):
        del links[-cut:]
        notes.append(f"Folded to fit: {counted(cut, 'link')} not shown. Raise limit for more.")
    if formula.top != variable(formula.n + place):
        notes.append("The system is made from this network, but is not the network alone.")
    canvas = _by_coordinates(network, nodes, links, notes)
    canvas = canvas or _by_distance(network, nodes, links, ranks)
    if weights:
        _draw_scale(canvas, max(map(abs, weights)))
    return Picture(canvas, subject.title("Network"), notes)


def _by_distance(
    network: Network, nodes: dict[int, Node], links: list[_Link], ranks: dict[int, int]
) -> Canvas:
    captioned = any(link.caption for link in links)
    layout = Layout(f"rankdir=LR; nodesep=0.4; ranksep={0.35 if captioned else 0.6}")
    shown = list(nodes.values())
    number, columns = {}, defaultdict(list)
    for node, look in nodes.items():
        number[node] = layout.node(look.size, look.is_round)
        columns[2 * ranks[node]].append(number[node])
    styles = []
    for link in links:
        tail, head = link.tail, link.head
        first, last = sorted((tail, head), key=lambda node: (ranks[node], number[node]))
        stops = [number[first], number[last]]
        if link.caption:
            shown.append(link.box)
            stops.insert(1, layout.node(shown[-1].size))
            columns[ranks[first] + ranks[last]].append(stops[1])
        length = 2 if captioned and not link.caption and ranks[first] < ranks[last] else 1
        for start, end in itertools.pairwise(stops):
            arrow = "none"
            if network.directed and number[head] == (end if first == tail else start):
                arrow = "forward" if first == tail else "back"
            layout.edge(start, end, f"dir={arrow}, minlen={length}")
            styles.append(link.style)
    # Columns by distance are the clearest, unless many links would run along one column.
    upright = [ranks[link.tail] for link in links if ranks[link.tail] == ranks[link.head]]
    for members in columns.values() if len(upright) == len(set(upright)) else ():
        layout.align(members)
    centres, routes = layout.solve()
    return _painted(routes, styles, shown, centres)


def _by_coordinates(
    network: Network, nodes: dict[int, Node], links: list[_Link], notes: list[str]
) -> Canvas | None:
    """Draw each node at its own coordinates, if it has any, and add to the `notes`."""
    if network.positions is None or _REST in nodes:
        return None
    shown = [nodes[node] for node in range(len(nodes))]
    between = {(link.tail, link.head): link.box.size for link in links if link.caption}
    if (found := mapped(network.positions, [look.size for look in shown], between)) is None:
        return None
    places, moved = found
    layout = Layout("splines=true; nodesep=0.5")
    for look, place in zip(shown, places, strict=True):
        layout.node(look.size, look.is_round, place)
    for link in links:
        layout.edge(link.tail, link.head, f"dir={'forward' if network.directed else 'none'}")
    centres, routes = layout.solve(placed=True)
    taken = [(centre, look.size) for centre, look in zip(centres, shown, strict=True)]
    captioned = [pair for pair in zip(links, routes, strict=True) if pair[0].caption]
    # The shortest links have the least choice.
    captioned.sort(key=lambda pair: math.dist(pair[1].points[0], pair[1].points[-1]))
    for link, route in captioned:
        if spot := free_spot(route.points, link.box.size, taken):
            taken.append((spot, link.box.size))
            shown.append(link.box)
    if moved:
        notes.append("Crowded nodes are moved a little from their coordinates.")
    if bare := len(nodes) + len(captioned) - len(shown):
        notes.append(f"There is no room for the caption of {counted(bare, 'link')}.")
    return _painted(routes, [link.style for link in links], shown, [spot for spot, _ in taken])


def _painted(
    routes: list[Route], styles: list[Style], shown: list[Node], centres: list[Point]
) -> Canvas:
    canvas = Canvas()
    for route, style in sorted(zip(routes, styles, strict=True), key=lambda pair: pair[1].width):
        route.draw(canvas, style)
    for look, centre in zip(shown, centres, strict=True):
        look.draw(canvas, centre)
    return canvas


def _criticalities(subject: Subject) -> list[float]:
    """Return each component's criticality, or nothing if that is undefined or takes long."""
    assert subject.given is not None
    try:
        with budget(_COLOURING_SECONDS):
            table = Importance(subject.model, subject.structure, subject.given)
        values = [*map(float, table.criticality.values())]
    except (LimitError, TypeError):  # the second is for symbols
        checkpoint()
        return []
    return values if all(map(math.isfinite, values)) and any(values) else []


def _shade(gate: Gate, source: int | None, weights: list[float]) -> Style | None:
    """Return the colour of an edge or a node that fails by one component, if any are coloured."""
    if source is None or not 0 <= (index := (gate.args[source] >> 1) - 1) < len(weights):
        return None
    share = abs(weights[index]) / max(map(abs, weights)) * (1 + 1e-9)
    return next(style for least, style in _SHADES if share >= least)


def _draw_scale(canvas: Canvas, largest: float) -> None:
    left, top, width, height = canvas.frame
    x, y = left + width / 2 - _KEY_WIDTH * (len(_SHADES) - 1) / 2, top + height + 4
    above = largest
    for least, style in _SHADES:
        ends = (number_text(value, 2) for value in (least * largest, above))
        canvas.wire((x - 24, y), (x + 24, y), style=style)
        canvas.text((x, y + 15), [Line(" to ".join(ends), 11, GREY)])
        x, above = x + _KEY_WIDTH, least * largest


def _node(subject: Subject, gate: Gate, network: Network, node: int, weights: list[float]) -> Node:
    name, source = network.nodes[node], network.node_inputs[node]
    lines = wrapped(str(name), 18, 3) + _caption(subject, gate, source, name)
    style = _shade(gate, source, weights) or Style()
    if node not in network.terminals:
        style = style._replace(fill=WHITE if source is None else BLUE)
        return Node(lines, style, str(name), is_round=True)
    heavy = network.directed and node == network.terminals[0]
    style = style._replace(fill=AMBER, width=max(style.width, 2.4 * heavy))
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
