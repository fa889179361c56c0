"""Reading a picture back from its SVG alone."""

import functools
import itertools
import re
import shutil
from typing import NamedTuple
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest

needs_graphviz = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")


class Shape(NamedTuple):
    points: list
    filled: bool
    dashed: bool
    hint: str | None
    curved: bool = False

    @property
    def bounds(self):
        xs, ys = zip(*self.points, strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    def touches(self, point, slack=0.2):
        left, top, right, bottom = self.bounds
        return (
            left - slack <= point[0] <= right + slack and top - slack <= point[1] <= bottom + slack
        )


def shapes(picture):
    found = []
    for path in ElementTree.fromstring(picture.svg).findall("{*}path"):
        numbers = list(map(float, re.findall(r"-?[\d.]+", path.get("d"))))
        points = list(zip(numbers[::2], numbers[1::2], strict=True))
        filled, dashed = path.get("fill") != "none", "stroke-dasharray" in path.attrib
        found.append(Shape(points, filled, dashed, path.findtext("{*}title"), "C" in path.get("d")))
    return found


def texts(picture):
    return [text.text for text in ElementTree.fromstring(picture.svg).findall("{*}text")]


def hints(picture):
    return [shape.hint for shape in shapes(picture) if shape.hint]


def assert_tidy(picture):
    """Check that everything is on the page, and that no two named shapes overlap."""
    left, top, width, height = map(
        float, ElementTree.fromstring(picture.svg).get("viewBox").split()
    )
    page = Shape([(left, top), (left + width, top + height)], False, False, None)
    assert all(page.touches(point) for shape in shapes(picture) for point in shape.points)
    boxes = [shape.bounds for shape in shapes(picture) if shape.filled and shape.hint]
    for a, b in itertools.combinations(boxes, 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]


@functools.cache
def _circuit(picture):
    """Return the boxes and straight wires, and which of them can pass a current to which."""
    drawn = shapes(picture)
    parts = [shape for shape in drawn if shape.filled]
    hops, arrows = [], []
    for wire in (shape for shape in drawn if not shape.filled and not shape.dashed):
        (x0, y0), (x1, y1) = wire.points[:2]
        if wire.curved:
            hops.append((wire.points[0], wire.points[-1]))
        elif x0 != x1 and y0 != y1:
            arrows.append(np.array(wire.points))
        else:
            parts += [wire._replace(points=list(pair)) for pair in itertools.pairwise(wire.points)]
    low, high = np.array([part.bounds for part in parts]).reshape(-1, 2, 2).transpose(1, 0, 2)
    meets = (low[:, None] <= high + 0.2).all(axis=2)
    contacts = nx.from_numpy_array(meets & meets.T, create_using=nx.DiGraph)

    def at(point):
        return [place for place, part in enumerate(parts) if part.touches(point)]

    for start, end in hops:
        pairs = list(itertools.product(at(start), at(end)))
        contacts.add_edges_from(pairs + [pair[::-1] for pair in pairs])
    for barb, tip, other in arrows:
        [behind] = set(at((barb + other) / 2)) & set(at(tip))
        contacts.remove_edges_from((ahead, behind) for ahead in at(tip))
    return parts, contacts


@functools.cache
def _votes(picture):
    """Return each vote's circle, its k, the wires that run into its bar, and those behind them."""
    parts, _ = _circuit(picture)
    votes = []
    for text in ElementTree.fromstring(picture.svg).findall("{*}text"):
        if found := re.fullmatch(r"(\d+)/\d+", text.text):
            centre = float(text.get("x")), float(text.get("y"))
            [circle] = [part for part in parts if part.filled and part.touches(centre)]
            left, top, _, bottom = circle.bounds
            y = (top + bottom) / 2
            [lead] = [part for part in parts if not part.filled and part.touches((left, y))]
            x = lead.bounds[0]
            upright = (p for p in parts if p.bounds[0] == p.bounds[2] and p.touches((x, y)))
            bar = max(upright, key=lambda part: part.bounds[3] - part.bounds[1])
            on_bar = {i for i, part in enumerate(parts) if any(map(bar.touches, part.points))}
            branches = {i for i in on_bar if parts[i].bounds[0] < x - 1}
            votes.append((circle, int(found[1]), branches, on_bar - branches))
    return votes


def conducts(picture, working):
    """Whether wires, votes and the blocks named in `working` join a block diagram's two ends."""
    (parts, contacts), votes = _circuit(picture), _votes(picture)
    circles = [circle for circle, *_ in votes]
    ends = [i for i, x in enumerate(parts) if x.filled and not x.hint and x not in circles]
    reached, pending = set(), ends[:1]
    while pending:
        place = pending.pop()
        waits = any(place in bar and len(branches & reached) < k for _, k, branches, bar in votes)
        if place not in reached and not waits and parts[place].hint in (None, *working):
            reached.add(place)
            pending += contacts[place]
    return ends[1] in reached
