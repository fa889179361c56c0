"""Reliability block diagrams: by series, parallel and network structure, by paths, or by cuts."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field, replace

from .._base.figures import count_text, counted
from .._bdd.diagram import Diagram
from .._cut_sets.family import minimal_sets
from .._model.formula import TRUE, Formula, Op
from .._structure.circuits import Link, circuit_of
from .._structure.decomposition import decomposition
from .canvas import BLUE, FOLDED, GREY, INK, WHITE, Canvas, Line, Point, Style, extent
from .folding import Branch, blocks_as_sets, by_size, components_under, unfolded
from .grid import Grid, on_grid
from .picture import Picture
from .subject import Subject
from .wiring import GAP, LEAD, Wiring

_OTHER_KINDS = "draw 'tree' or 'bdd' instead"
_FRAME = Style(dashed=True, width=1, stroke=GREY)
_ROW_WIDTH = 1100
_MAX_SEARCHED = 20_000  # nodes in which to look for modules that are not series or parallel

_Network = tuple[tuple[Link, ...], tuple[int, ...]]  # its links, and the order of their first use


@dataclass(eq=False)
class _Part:
    """A box with `lines` in it or, if `op` is given, other parts joined that way."""

    op: Op | None = None
    parts: list[_Part] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)  # of a vote: what its circle says
    style: Style = FOLDED
    hint: str = ""
    framed: bool = False
    grid: Grid | None = None  # of a network, whose links are the `parts`
    leads: bool = True  # false for a box that its network wires from above and below
    size: Point = (0, 0)

    @property
    def voter(self) -> float:
        return max(34, extent(self.lines)[0] + 10) if self.op is Op.ATLEAST else 0

    @property
    def wiring(self) -> Wiring | None:
        sizes, plain = [x.size for x in self.parts], [x.op is None for x in self.parts]
        return self.grid and Wiring(self.grid, sizes, plain)


def draw_blocks(subject: Subject) -> Picture:
    """Draw the series, parallel, k-out-of-n and network structure, as found from the function."""
    subject.structure.require_monotone("a block diagram", _OTHER_KINDS)
    diagram = subject.structure.diagram
    tree = decomposition(diagram, diagram.size <= _MAX_SEARCHED)
    tree, networks = _with_networks(tree, _first_uses(subject.model.formula, tree))
    tree = blocks_as_sets(tree, "paths")
    first_use = _first_uses(subject.model.formula, tree)

    paths = {arg for gate in tree.gates if gate.block and gate.op is Op.OR for arg in gate.args}

    def arguments(literal: int) -> list[int]:
        if (gate := tree.gate_of(literal)) is None or (gate.op is Op.BLOCK and gate.block):
            return []
        if gate.block or gate.op is Op.BLOCK:
            return list(gate.args)
        if literal in paths:
            return sorted(gate.args)
        return sorted(gate.args, key=lambda arg: first_use[arg >> 1])

    branches = unfolded(tree.top, arguments, subject.limit, subject.depth)
    parts: dict[Branch, _Part] = {}
    for branch in reversed(branches):
        inside = [parts[child] for child in branch.children]
        parts[branch] = _part_of(subject, tree, branch, inside, networks)
    gates = [gate for branch in branches if (gate := tree.gate_of(branch.literal))]
    notes = []
    if any(part.framed for part in parts.values()):
        notes.append(
            "The framed part is not series-parallel, nor a small network. It is drawn by its "
            "minimal paths, and blocks of one name are one component."
        )
    grids = [part.grid for part in parts.values() if part.grid]
    if any(link.one_way for grid in grids for link in grid.links):
        notes.append("A block with an arrow beside it conducts only that way.")
    if any(grid.crossings() for grid in grids):
        notes.append("A wire that hops over another does not touch it.")
    if any(gate.op is Op.BLOCK and gate.block for gate in gates):
        notes.append("A module that is not series-parallel is folded; draw 'cuts' or 'tree'.")
    if any(branch.abridged for branch in branches):
        notes.append(
            "Folded to fit: dashed blocks stand for several. Raise limit or depth for more."
        )
    return _picture(subject, parts[branches[0]], "Block diagram", notes)


def draw_sets(subject: Subject, kind: str) -> Picture:
    """Draw the minimal "paths" in parallel, or the minimal "cuts" in series."""
    subject.structure.require_monotone(f"a diagram of {kind}", _OTHER_KINDS)
    outer, inner = (Op.OR, Op.AND) if kind == "paths" else (Op.AND, Op.OR)
    title, noun = f"Minimal {kind}", f"minimal {kind[:-1]}"
    if (root := subject.structure.diagram.root) <= TRUE:
        return _picture(subject, _constant(root), title, [])
    family = minimal_sets(subject.model, subject.structure, kind)
    first = itertools.islice(family, subject.limit)
    rows: list[_Part] = []
    room, shortened = subject.limit, False
    for members in sorted((sorted(map(subject.model.index, s)) for s in first), key=by_size):
        if rows and len(members) > room:
            break
        shortened = len(members) > room
        shown = members[: room - 1] if shortened else members
        boxes = [_component(subject, member) for member in shown]
        rows.append(_Part(inner, boxes + _more(len(members) - len(shown))))
        room -= min(room, len(members))
    total = family.count()
    notes = [f"{counted(total, noun)}. Blocks of one name are one component."]
    if total > len(rows) or shortened:
        notes.append("Folded to fit: only the smallest are shown. Raise limit for more.")
    return _picture(subject, _Part(outer, rows + _more(total - len(rows))), title, notes)


def _first_uses(written: Formula, tree: Formula) -> dict[int, int]:
    """Rank the nodes of `tree` by where the user first wrote any of their components."""
    seen: dict[int, int] = {}
    pending = [written.top]
    while pending:
        if (literal := pending.pop()) >> 1 not in seen:
            seen[literal >> 1] = len(seen)
            pending += reversed(gate.args) if (gate := written.gate_of(literal)) else ()
    ranks = {node: rank for node, rank in seen.items() if node <= tree.n}
    for node, gate in enumerate(tree.gates, tree.n + 1):
        ranks[node] = min(ranks[arg >> 1] for arg in gate.args)
    return ranks


def _with_networks(tree: Formula, first_use: dict[int, int]) -> tuple[Formula, list[_Network]]:
    """Find the blocks that are networks. Each loses its diagram, and its `k` is its number."""
    gates, networks = list(tree.gates), list[_Network]()
    nested: set[int] = set()  # in a network, which may run through them backwards
    for place, gate in reversed(list(enumerate(tree.gates))):
        inside = tree.n + 1 + place in nested
        if isinstance(gate.block, Diagram):
            order = sorted(range(len(gate.args)), key=lambda i: first_use[gate.args[i] >> 1])
            if links := circuit_of(gate.block, order, one_way=not inside):
                gates[place], inside = gate._replace(block=None, k=len(networks)), True
                networks.append((tuple(links), tuple(order)))
        nested.update(arg >> 1 for arg in gate.args if inside)
    return replace(tree, gates=tuple(gates)), networks


def _part_of(
    subject: Subject, tree: Formula, branch: Branch, inside: list[_Part], networks: list[_Network]
) -> _Part:
    if (gate := tree.gate_of(branch.literal)) is None:
        node = branch.literal >> 1
        return _component(subject, node - 1) if node else _constant(branch.literal)
    count = len(gate.args)
    if inside and gate.op is Op.BLOCK and not branch.left_out:
        return _Part(gate.op, inside, grid=on_grid(*networks[gate.k]))
    if inside and gate.op is not Op.BLOCK:
        vote = [Line(f"{gate.k}/{count}")] if gate.op is Op.ATLEAST else []
        return _Part(gate.op, inside + _more(branch.left_out), vote, framed=gate.block is not None)
    members = components_under(tree, branch.literal)
    joining = {Op.AND: "series", Op.OR: "parallel", Op.ATLEAST: f"{gate.k}-out-of-{count}"}
    what = "module" if gate.block else joining.get(gate.op, "network")
    heading = f"{what}, {counted(len(members), 'component')}"
    return _Part(lines=[Line(heading), *subject.listed(members, 30)])


def _component(subject: Subject, index: int) -> _Part:
    lines = [*subject.name(index), *subject.label(index), *subject.figure(index)]
    return _Part(lines=lines, style=Style(BLUE), hint=subject.hint(index))


def _constant(literal: int) -> _Part:
    return _Part(lines=[Line("always works" if literal == TRUE else "never works")])


def _more(count: int) -> list[_Part]:
    return [_Part(lines=[Line(f"{count_text(count)} more")])] if count else []


def _picture(subject: Subject, top: _Part, title: str, notes: list[str]) -> Picture:
    parts = [top]
    for part in parts:
        parts += part.parts
    for part in reversed(parts):
        part.size = _measured(part)
    canvas = Canvas()
    rows = _rows(top)
    pending: list[tuple[_Part, float, float]] = []
    end, floor = (-float(LEAD), 0.0), -rows[0].size[1] / 2
    canvas.ellipse(end, (7, 7), Style(INK))
    for row in rows:
        y, turn = floor + row.size[1] / 2, floor - GAP
        back = [(end[0], turn), (-LEAD, turn), (-LEAD, y)] if pending else []
        canvas.wire(end, *back, (0, y))
        pending.append((row, 0.0, y))
        end, floor = (row.size[0], y), floor + row.size[1] + 2 * GAP
    canvas.wire(end, end := (end[0] + LEAD, end[1]))
    canvas.ellipse(end, (7, 7), Style(INK))
    while pending:
        pending += _draw(canvas, *pending.pop())
    if idle := subject.model.formula.n - len(subject.structure.diagram.relevant):
        notes.append(f"Not shown: {counted(idle, 'irrelevant component')}.")
    return Picture(canvas, subject.title(title), notes)


def _rows(top: _Part) -> list[_Part]:
    """Break a long series into rows that fit a page."""
    if top.op is not Op.AND:
        return [top]
    rows = [_Part(Op.AND)]
    for part in top.parts:
        if rows[-1].parts and rows[-1].size[0] + part.size[0] > _ROW_WIDTH:
            rows.append(_Part(Op.AND))
        rows[-1].parts.append(part)
        rows[-1].size = _measured(rows[-1])
    return rows


def _measured(part: _Part) -> Point:
    """Return the size of a part, with the wires that lead in and out at half its height."""
    if part.op is None:
        width, height = extent(part.lines)
        return max(44, width + 16) + 2 * LEAD, max(30, height + 12)
    if wiring := part.wiring:
        return wiring.size
    widths, heights = zip(*(inner.size for inner in part.parts), strict=True)
    if part.op is Op.AND:
        return sum(widths), max(heights)
    height = sum(heights) + GAP * (len(heights) - 1 + 2 * part.framed)
    voter = part.voter + LEAD if part.voter else 0
    return max(widths) + 2 * LEAD + voter, max(height, part.voter)


def _draw(canvas: Canvas, part: _Part, x: float, y: float) -> list[tuple[_Part, float, float]]:
    """Draw a part's own lines, entering at (x, y), and return where its inner parts go."""
    width, height = part.size
    if part.op is Op.AND:
        starts = itertools.accumulate((inner.size[0] for inner in part.parts), initial=x)
        return [(inner, start, y) for inner, start in zip(part.parts, starts, strict=False)][::-1]
    if wiring := part.wiring:
        entries = zip(part.parts, wiring.draw(canvas, x, y), strict=True)
        return [(replace(inner, leads=leads), x, y) for inner, (x, y, leads) in entries]
    left, right = x + LEAD, x + width - LEAD
    if part.leads:
        canvas.wire((x, y), (left, y))
        canvas.wire((right, y), (x + width, y))
    if part.op is None:
        canvas.box((x + width / 2, y), (right - left, height), part.style, hint=part.hint)
        canvas.text((x + width / 2, y), part.lines)
        return []
    if part.framed:
        canvas.box((x + width / 2, y), (width - LEAD, height), _FRAME, 8)
    if voter := part.voter:
        canvas.wire((right - voter - LEAD, y), (right - voter, y))
        canvas.box((right - voter / 2, y), (voter, 34), Style(WHITE), 17)
        canvas.text((right - voter / 2, y), part.lines)
        right -= voter + LEAD
    placed, top = [], y - height / 2 + GAP * part.framed
    for inner in part.parts:
        middle, start = top + inner.size[1] / 2, (left + right - inner.size[0]) / 2
        canvas.wire((left, middle), (start, middle))
        canvas.wire((start + inner.size[0], middle), (right, middle))
        placed.append((inner, start, middle))
        top += inner.size[1] + GAP
    for side in (left, right):
        canvas.wire((side, min(y, placed[0][2])), (side, max(y, placed[-1][2])))
    return placed[::-1]
