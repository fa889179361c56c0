"""The picture of a network."""

import itertools
import math
from collections import defaultdict

from .._base.errors import ModelError
from .._base.figures import counted
from .._base.names import Name
from .._model.formula import TRUE, Gate, variable
from .._model.network import Network
from .canvas import AMBER, BLUE, FOLDED, GREY, WHITE, Canvas, Line, Point, Style, extent, wrapped
from .layout import Layout
from .picture import Picture
from .subject import Subject

_EDGES_PER_NODE = 3  # on average, beyond which layout is slow and the picture unreadable
_WIDEST_MAP = 2400


def network_gate(subject: Subject) -> tuple[Gate, Network] | None:
    """Return the system's network with its gate, if it has exactly one."""
    gates = subject.model.formula.gates
    found = [(gate, gate.block) for gate in gates if isinstance(gate.block, Network)]
    return found[0] if len(found) == 1 else None


def draw_network(subject: Subject) -> Picture:
    """Draw the network outwards from its first terminal, or by its own coordinates."""
    if (found := network_gate(subject)) is None:
        raise ModelError(
            "'network' can show only a system made from one graph; draw 'blocks', 'paths' or 'tree'"
        )
    gate, network = found
    distance = _distances(network)
    shown = _nearest(distance, subject.limit, subject.depth)
    texts = [_node_lines(subject, gate, network, node) for node in shown]
    number = {node: place for place, node in enumerate(shown)}
    links = [
        (
            number[u],
            number[v],
            _input_lines(subject, gate, place, (network.nodes[u], network.nodes[v])),
        )
        for (u, v), place in zip(network.edges, network.edge_inputs, strict=True)
        if u in number and v in number
    ]
    notes = [_legend(network)]
    if hidden := len(network.nodes) - len(shown):
        terminals = sum(terminal not in number for terminal in network.terminals)
        texts.append(
            [Line(counted(hidden, "more node")), Line(counted(terminals, "terminal"), 11, GREY)]
        )
        across = {(number.get(u, len(shown)), number.get(v, len(shown))) for u, v in network.edges}
        links += [(u, v, []) for u, v in sorted(across) if (u == len(shown)) != (v == len(shown))]
        notes.append(
            f"Folded by depth: the {counted(len(shown), 'node')} nearest the first terminal, of "
            f"{len(network.nodes):,}. Raise limit or depth for more."
        )
    if cut := len(links[_EDGES_PER_NODE * subject.limit :]):
        del links[-cut:]
        notes.append(f"Folded to fit: {counted(cut, 'link')} not shown. Raise limit for more.")
    formula = subject.model.formula
    if formula.top != variable(formula.n + formula.gates.index(gate)):
        notes.append("The system is made from this network, but is not the network alone.")

    sizes = [(max(36, 1.2 * w + 14), max(36, 1.3 * h + 10)) for w, h in map(extent, texts)]
    labelled = any(lines for *_, lines in links)
    places = None if hidden or labelled else _mapped(network, shown, sizes)
    layout = Layout("splines=true" if places else "rankdir=LR; nodesep=0.55; ranksep=0.6")
    for place, size in enumerate(sizes):
        layout.node(size, "ellipse", places[place] if places else None)
    ranks = [distance[node] for node in shown]
    ranks += [max(ranks) + 1] * bool(hidden)
    for _, members in itertools.groupby(range(len(ranks)), ranks.__getitem__):
        layout.align(members)
    for tail, head, lines in links:
        arrow = ("forward" if tail <= head else "back") if network.directed else "none"
        width, height = extent(lines)
        room = (width + 10, height + 6) if lines else None
        layout.edge(min(tail, head), max(tail, head), f"dir={arrow}", room)
    centres, routes = layout.solve(placed=places is not None)

    canvas = Canvas()
    for route, (tail, head, lines) in zip(routes, links, strict=True):
        route.draw(canvas, Style(dashed=len(shown) in (tail, head), width=1.6))
        if route.label:
            canvas.text(route.label, lines)
    for place, (centre, size, lines) in enumerate(zip(centres, sizes, texts, strict=True)):
        if place == len(shown):
            canvas.ellipse(centre, size, FOLDED)
        else:
            _draw_node(canvas, network, shown[place], centre, size)
        canvas.text(centre, lines)
    return Picture(canvas, subject.title("Network"), notes)


def _draw_node(canvas: Canvas, network: Network, node: int, centre: Point, size: Point) -> None:
    name = str(network.nodes[node])
    if node in network.terminals:
        first = network.directed and node == network.terminals[0]
        canvas.ellipse(centre, size, Style(WHITE, width=2.6 if first else 1.3))
        canvas.ellipse(centre, (size[0] - 7, size[1] - 7), Style(AMBER), f"{name}: terminal")
    else:
        canvas.ellipse(
            centre, size, Style(WHITE if network.node_inputs[node] is None else BLUE), name
        )


def _legend(network: Network) -> str:
    words = "Terminals have a double ring"
    words += "; the heavy one must reach the others." if network.directed else "."
    if failing := [node for node, place in enumerate(network.node_inputs) if place is not None]:
        too = " and terminals" * any(node in network.terminals for node in failing)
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


def _nearest(distance: dict[int, int], limit: int, depth: int | None) -> list[int]:
    return [node for node in distance if depth is None or distance[node] <= depth][:limit]


def _node_lines(subject: Subject, gate: Gate, network: Network, node: int) -> list[Line]:
    name = network.nodes[node]
    return wrapped(str(name), 18, 3) + _input_lines(subject, gate, network.node_inputs[node], name)


def _input_lines(subject: Subject, gate: Gate, place: int | None, obvious: Name) -> list[Line]:
    """Say by what an edge or a node fails, unless that is the name `obvious` from the drawing."""
    if place is None:
        return []
    literal = gate.args[place]
    if literal <= TRUE:
        return [Line("works" if literal == TRUE else "failed", 11, GREY)]
    if subject.model.formula.gate_of(literal):
        return [Line("subsystem", 11, GREY)]
    index = (literal >> 1) - 1
    named = literal & 1 or subject.model.places.get(obvious) != index
    name = [Line("not")] * (literal & 1) + subject.name(index) if named else []
    return name + subject.figure(index)


def _mapped(network: Network, shown: list[int], sizes: list[Point]) -> list[Point] | None:
    """Return the network's own coordinates, scaled to keep nodes apart, if that fits a page."""
    if network.positions is None or len(shown) < 2:
        return None
    points = [network.positions[node] for node in shown]
    scale = 0.0
    for (a, size_a), (b, size_b) in itertools.combinations(zip(points, sizes, strict=True), 2):
        apart = max(abs(a[i] - b[i]) / ((size_a[i] + size_b[i]) / 2 + 24) for i in (0, 1))
        scale = max(scale, 1 / apart if apart else math.inf)
    spread = max(max(axis) - min(axis) for axis in zip(*points, strict=True))
    if not scale * spread <= _WIDEST_MAP:
        return None
    return [((x - points[0][0]) * scale, (y - points[0][1]) * scale) for x, y in points]
