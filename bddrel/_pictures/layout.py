"""Graph layout by Graphviz, which is told sizes and numbers but never the user's text."""

import json
import shutil
from collections.abc import Iterable
from typing import NamedTuple

from .._base.errors import BddrelError
from .canvas import WHITE, Canvas, Line, Point, Style, extent
from .programs import run

_POINTS_PER_INCH = 72
_RING = 8


class Node(NamedTuple):
    """A box or an ellipse around lines of text."""

    lines: list[Line]
    style: Style
    hint: str = ""
    is_round: bool = False
    ringed: bool = False

    @property
    def size(self) -> Point:
        """Its width and height."""
        width, height = extent(self.lines)
        if not self.is_round:
            return max(32, width + 14), max(28, height + 10)
        ring = _RING * self.ringed
        return max(36, 1.2 * width + 14) + ring, max(36, 1.3 * height + 10) + ring

    def draw(self, canvas: Canvas, centre: Point) -> None:
        """Draw it."""
        width, height = self.size
        if self.ringed:
            canvas.ellipse(centre, (width, height), self.style._replace(fill=WHITE))
            width, height = width - _RING, height - _RING
        if self.is_round:
            canvas.ellipse(centre, (width, height), self.style, self.hint)
        else:
            canvas.box(centre, (width, height), self.style, hint=self.hint)
        canvas.text(centre, self.lines)


class Route(NamedTuple):
    """The course of an edge: a chain of Bézier curves, and its arrow's tip if it has one."""

    points: list[Point]
    tip: Point | None

    def draw(self, canvas: Canvas, style: Style) -> None:
        """Draw the edge."""
        curves = [self.points[first : first + 3] for first in range(1, len(self.points), 3)]
        canvas.outline(self.points[0], curves, style)
        if self.tip:
            canvas.arrowhead(self.points[-1], self.tip)


class Layout:
    """A graph to lay out. Nodes and edges are numbered in the order in which they are added."""

    def __init__(self, settings: str) -> None:
        self._rows = [settings, 'node [fixedsize=true, label=""]', "edge [arrowsize=0.8]"]
        self._nodes = self._edges = 0

    def node(self, size: Point, is_round: bool = False, at: Point | None = None) -> int:
        """Add a node, and return its number."""
        width, height = (length / _POINTS_PER_INCH for length in size)
        shape = "ellipse" if is_round else "box"
        place = f', pos="{at[0]:.1f},{at[1]:.1f}"' if at else ""
        self._rows.append(
            f"{self._nodes} [shape={shape}, width={width:.3f}, height={height:.3f}{place}]"
        )
        self._nodes += 1
        return self._nodes - 1

    def edge(self, tail: int, head: int, settings: str) -> None:
        """Add an edge."""
        self._rows.append(f"{tail} -> {head} [id={self._edges}, {settings}]")
        self._edges += 1

    def align(self, nodes: Iterable[int]) -> None:
        """Put nodes in one rank."""
        self._rows.append(f"{{rank=same; {' '.join(map(str, nodes))}}}")

    def solve(self, placed: bool = False) -> tuple[list[Point], list[Route]]:
        """Return each node's centre and each edge's route. Nodes may all be `placed` already."""
        if (dot := shutil.which("dot")) is None:
            raise BddrelError(
                "this picture needs Graphviz, and its program dot is not on the PATH: install it "
                "with 'apt install graphviz', 'brew install graphviz', 'winget install graphviz' "
                "or from https://graphviz.org/download; 'blocks', 'paths' and 'cuts' do without"
            )
        command = [dot, "-Tjson0", *(["-Kneato", "-n2"] if placed else [])]
        found = json.loads(run(command, "digraph {\n" + ";\n".join(self._rows) + "\n}\n"))
        nodes = {int(o["name"]): _point(o["pos"]) for o in found["objects"] if "pos" in o}
        edges = {int(edge["id"]): _route(edge) for edge in found.get("edges", ())}
        return [nodes[i] for i in range(self._nodes)], [edges[i] for i in range(self._edges)]


def _route(edge: dict[str, str]) -> Route:
    words = edge["pos"].split()
    arrows = [_point(word[2:]) for word in words if word[0] in "es"]
    points = [_point(word) for word in words if word[0] not in "es"]
    if words[0][0] == "s":  # the arrow is at the start
        points.reverse()
    return Route(points, arrows[0] if arrows else None)


def _point(text: str) -> Point:
    x, y = text.split(",")
    return float(x), -float(y)
