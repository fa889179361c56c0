"""Graph layout by Graphviz, which is told sizes and numbers but never the user's text."""

import json
import shutil
from collections.abc import Iterable
from typing import NamedTuple

from .._base.errors import BddrelError
from .canvas import Canvas, Point, Style
from .programs import run

_POINTS_PER_INCH = 72


class Route(NamedTuple):
    """The course of an edge: a chain of Bézier curves, its arrow's tip, and its label's place."""

    points: list[Point]
    tip: Point | None
    label: Point | None

    def draw(self, canvas: Canvas, style: Style, hint: str = "") -> None:
        """Draw the edge, without its label."""
        curves = [self.points[first : first + 3] for first in range(1, len(self.points), 3)]
        canvas.outline(self.points[0], curves, style, hint)
        if self.tip:
            canvas.arrowhead(self.points[-1], self.tip)


class Layout:
    """A graph to lay out. Nodes and edges are numbered in the order in which they are added."""

    def __init__(self, settings: str) -> None:
        self._rows = [settings, 'node [fixedsize=true, label=""]', "edge [arrowsize=0.8]"]
        self._nodes = self._edges = 0

    def node(self, size: Point, shape: str = "box", at: Point | None = None) -> int:
        """Add a node, and return its number."""
        width, height = (length / _POINTS_PER_INCH for length in size)
        place = f', pos="{at[0]:.1f},{at[1]:.1f}"' if at else ""
        self._rows.append(
            f"{self._nodes} [shape={shape}, width={width:.3f}, height={height:.3f}{place}]"
        )
        self._nodes += 1
        return self._nodes - 1

    def edge(self, tail: int, head: int, settings: str, label: Point | None = None) -> None:
        """Add an edge, with room for a label of the size `label`."""
        if label:
            size = f'WIDTH="{label[0]:.0f}" HEIGHT="{label[1]:.0f}"'
            settings += f', label=<<TABLE BORDER="0" {size}><TR><TD></TD></TR></TABLE>>'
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
    return Route(
        points, arrows[0] if arrows else None, _point(edge["lp"]) if "lp" in edge else None
    )


def _point(text: str) -> Point:
    x, y = text.split(",")
    return float(x), -float(y)
