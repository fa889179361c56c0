"""The picture of a decision diagram."""

import itertools
from collections import defaultdict

from .._base.figures import counted, probability_text
from .._bdd.diagram import Diagram
from .._bdd.probability import node_probabilities
from .canvas import BLUE, FOLDED, GREEN, GREY, RED, Canvas, Line, Style
from .layout import Layout, Node
from .picture import Picture
from .subject import Subject

LEGEND = "Follow a solid line if the part works, and a dashed line if it has failed."

_MAX_FLATTENED = 100_000


def draw_decisions(subject: Subject) -> Picture:
    """Draw the decision diagram from its root down, with modules written out if they fit."""
    diagram = subject.structure.diagram
    if _flat_size(diagram) <= _MAX_FLATTENED:
        flat = subject.structure.flat
        if flat.size - 2 <= subject.limit or _outer_size(diagram) > subject.limit:
            diagram = flat
    opened, closed = _top_nodes(diagram, subject.limit, subject.depth)
    canvas = laid_out(diagram, _described(subject, diagram, opened, closed), opened)
    notes = [LEGEND]
    if subject.given:
        notes.append("Figures are the reliability at each node.")
    if any(diagram.tests[diagram.level[node]] < 0 for node in opened):
        notes.append("Folded by module: a module is tested as a whole, like one component.")
    if closed:
        notes.append(
            f"Folded by depth: the top {len(opened):,} of {counted(diagram.size - 2, 'node')} are "
            "shown, and … stands for the rest. Raise limit or depth for more."
        )
    return Picture(canvas, subject.title("Decision diagram"), notes)


def laid_out(diagram: Diagram, nodes: dict[int, Node], opened: set[int]) -> Canvas:
    """Draw nodes level by level, with the lines that leave those that are `opened`."""
    layout = Layout("nodesep=0.3; ranksep=0.4")
    number = {node: layout.node(shown.size, shown.is_round) for node, shown in nodes.items()}
    ranks = defaultdict(list)
    for node in nodes:
        ranks[int(diagram.level[node]) if node in opened else -1].append(node)
    rank_of = {node: rank for rank, key in enumerate(sorted(ranks)) for node in ranks[key]}
    for members in ranks.values():
        layout.align(number[node] for node in members)
    for node in opened:
        for child in (int(diagram.low[node]), int(diagram.high[node])):
            layout.edge(number[node], number[child], f"minlen={rank_of[node] - rank_of[child]}")
    centres, routes = layout.solve()

    canvas = Canvas()
    for route, failed in zip(routes, itertools.cycle((True, False))):
        route.draw(canvas, Style(dashed=failed))
    for centre, shown in zip(centres, nodes.values(), strict=True):
        shown.draw(canvas, centre)
    return canvas


def terminals(diagram: Diagram, opened: set[int]) -> dict[int, Node]:
    """Return the ends, 0 and 1, that the `opened` nodes reach."""
    children = {int(side[node]) for node in opened for side in (diagram.low, diagram.high)}
    return {
        end: Node([Line(str(end))], Style(GREEN if end else RED))
        for end in sorted({0, 1} & {diagram.root, *children})
    }


def _flat_size(diagram: Diagram) -> int:
    """Return the most nodes that the diagram can have with its modules written out."""
    roots, sizes, size = set(diagram.module_roots.tolist()), dict[int, int](), 0
    for test, first, end in diagram.layers():
        size += (end - first) * (1 if test >= 0 else sizes[-test])
        if end - 1 in roots:
            sizes[end - 1], size = size, 0
    return sizes.get(diagram.root, 0)


def _members(diagram: Diagram, root: int) -> list[int]:
    """Return the components in the module with this root."""
    members, pending = [], [root]
    while pending:
        root = pending.pop()
        place = int(diagram.module_roots.searchsorted(root))
        first = diagram.module_roots[place - 1] + 1 if place else 2
        tests = diagram.tests[diagram.level[first] : diagram.level[root] + 1].tolist()
        members += [test for test in tests if test >= 0]
        pending += [-test for test in tests if test < 0]
    return sorted(members)


def _outer_size(diagram: Diagram) -> int:
    return diagram.root - (1 if diagram.is_flat else int(diagram.module_roots[-2]))


def _top_nodes(diagram: Diagram, limit: int, depth: int | None) -> tuple[set[int], set[int]]:
    """Return the nodes to open, in whole levels from the top, and those at which they stop."""
    fits = _outer_size(diagram) <= limit
    opened, waiting = set[int](), {diagram.root} - {0, 1}
    for _ in range(limit if depth is None else depth):
        if not waiting:
            break
        level = diagram.level[max(waiting)]
        row = {node for node in waiting if diagram.level[node] == level}
        below = {int(side[node]) for node in row for side in (diagram.low, diagram.high)}
        after = (waiting - row) | (below - {0, 1})
        if opened and not fits and len(opened) + len(row) + len(after) > limit:
            break
        opened, waiting = opened | row, after
    return opened, waiting


def _described(
    subject: Subject, diagram: Diagram, opened: set[int], closed: set[int]
) -> dict[int, Node]:
    values = node_probabilities(diagram, *subject.given) if subject.given else None
    modules: dict[int, list[Line]] = {}
    nodes = {}
    for node in sorted(opened | closed, reverse=True):
        figure = []
        if values is not None:
            figure = [Line(probability_text(values[node, 1], values[node, 0], 5), 11, GREY)]
        if node in closed:
            nodes[node] = Node([Line("…"), *figure], FOLDED)
        elif (test := int(diagram.tests[diagram.level[node]])) >= 0:
            lines = [*subject.name(test), *figure]
            nodes[node] = Node(lines, Style(BLUE), subject.hint(test), is_round=True)
        else:
            if test not in modules:
                members = _members(diagram, -test)
                modules[test] = [Line(f"module of {len(members):,}"), *subject.listed(members, 20)]
            nodes[node] = Node([*modules[test], *figure], Style(BLUE, dashed=True))
    return nodes | terminals(diagram, opened)
