"""Outlines and lines of text, in pixels with y downwards, and their SVG."""

import html
import math
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from .._base.display import printable

Point: TypeAlias = tuple[float, float]
Segment: TypeAlias = Sequence[Point]  # one point for a line, three for a Bézier curve

INK, GREY, WHITE = "#1f2933", "#616e7c", "#ffffff"
BLUE, AMBER, GREEN, RED, PALE = "#dcebfa", "#fde9b8", "#d5f0dc", "#fadcd9", "#f3f5f7"
LINE_HEIGHT = 1.25

_MARGIN = 16
_ARC = 0.448  # how far a corner's control points lie from it, for a quarter circle
# Widths in ems, no narrower than those of Helvetica and Arial.
_WIDTHS = {
    **dict.fromkeys("ijl.,:;!|'ftrI ()[]/-", 0.34),
    **dict.fromkeys("mwMW%@…", 1.0),
    **dict.fromkeys("ABCDEFGHJKLNOPQRSTUVXYZ&", 0.76),
}


class Style(NamedTuple):
    """How an outline is painted."""

    fill: str = "none"
    dashed: bool = False
    width: float = 1.3
    stroke: str = INK


class Line(NamedTuple):
    """One line of text."""

    text: str
    size: float = 13
    colour: str = INK
    flush_left: bool = False

    @property
    def width(self) -> float:
        """About how wide it is, erring on the wide side."""
        wide = (unicodedata.east_asian_width(c) in "WF" for c in self.text)
        usual = (_WIDTHS.get(c, 0.58 if c.isascii() else 0.78) for c in self.text)
        return self.size * sum(1.2 if w else u for w, u in zip(wide, usual, strict=True))


WIRE = Style()
FOLDED = Style(PALE, dashed=True)


def wrapped(text: str, columns: int, most: int, size: float = 13, colour: str = INK) -> list[Line]:
    """Break text into at most `most` lines, ending in an ellipsis if more were needed."""
    rows = textwrap.wrap(printable(text[: 2 * columns * most]), columns) or ['""']
    if len(rows) > most:
        rows[most - 1 :] = [f"{rows[most - 1]}…"]
    return [Line(row, size, colour) for row in rows]


def extent(lines: Sequence[Line]) -> Point:
    """Return the width and height of a block of lines."""
    width = max((line.width for line in lines), default=0)
    return width, LINE_HEIGHT * sum(line.size for line in lines)


class Canvas:
    """A drawing that grows to hold whatever is put on it."""

    def __init__(self) -> None:
        self.outlines: list[tuple[Point, list[Segment], Style, str]] = []
        self.texts: list[tuple[Point, Line]] = []  # each by its baseline's middle, or its start
        self._left = self._top = math.inf
        self._right = self._bottom = -math.inf

    @property
    def frame(self) -> tuple[int, int, int, int]:
        """The left, top, width and height of the page."""
        left, top = math.floor(self._left) - _MARGIN, math.floor(self._top) - _MARGIN
        right, bottom = math.ceil(self._right) + _MARGIN, math.ceil(self._bottom) + _MARGIN
        return left, top, right - left, bottom - top

    def outline(
        self, start: Point, segments: Iterable[Segment], style: Style = WIRE, hint: str = ""
    ) -> None:
        """Draw lines and curves from `start`. A `hint` shows when the pointer rests on them."""
        segments = list(segments)
        self.outlines.append((start, segments, style, hint))
        self._cover([start, *(point for segment in segments for point in segment)])

    def wire(self, *points: Point, style: Style = WIRE) -> None:
        """Draw straight lines through `points`."""
        self.outline(points[0], ([point] for point in points[1:]), style)

    def box(
        self, centre: Point, size: Point, style: Style, radius: float = 4, hint: str = ""
    ) -> None:
        """Draw a rectangle with rounded corners."""
        self._rounded(centre, size, (radius, radius), style, hint)

    def ellipse(self, centre: Point, size: Point, style: Style, hint: str = "") -> None:
        """Draw an ellipse."""
        self._rounded(centre, size, (size[0] / 2, size[1] / 2), style, hint)

    def arrowhead(self, base: Point, tip: Point) -> None:
        """Draw a solid arrowhead."""
        (x, y), dx, dy = base, 0.38 * (tip[0] - base[0]), 0.38 * (tip[1] - base[1])
        self.wire(tip, (x - dy, y + dx), (x + dy, y - dx), tip, style=Style(INK))

    def text(self, centre: Point, lines: Sequence[Line]) -> None:
        """Write a block of lines around `centre`."""
        (x, y), (width, height) = centre, extent(lines)
        self._cover([(x - width / 2, y - height / 2), (x + width / 2, y + height / 2)])
        y -= height / 2
        for line in lines:
            self.texts.append(((x, y + 0.97 * line.size), line))
            y += LINE_HEIGHT * line.size

    def text_from(self, corner: Point, line: Line) -> None:
        """Write a line to the right of `corner`, and below it."""
        x, y = corner
        self._cover([corner, (x + line.width, y + LINE_HEIGHT * line.size)])
        self.texts.append(((x, y + 0.97 * line.size), line._replace(flush_left=True)))

    def caption(self, notes: Iterable[str]) -> None:
        """Write notes under everything else."""
        columns = max(56, min(140, int((self._right - self._left) / 6)))
        if lines := [line for note in notes for line in wrapped(note, columns, 12, 11.5, GREY)]:
            middle = (self._left + self._right) / 2
            self.text((middle, self._bottom + 14 + extent(lines)[1] / 2), lines)

    def svg(self, title: str) -> str:
        """Return the drawing as an SVG document, with no styles or identifiers that could leak."""
        left, top, width, height = self.frame
        rows = [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="{left} {top} {width} {height}" role="img" text-anchor="middle" '
            'font-family="Helvetica, Arial, sans-serif" stroke-linejoin="round">',
            _title(title),
            f'<rect x="{left}" y="{top}" width="{width}" height="{height}" fill="{WHITE}"/>',
        ]
        for start, segments, style, hint in self.outlines:
            steps = "".join(f"{'L' if len(s) == 1 else 'C'}{_numbers(s)}" for s in segments)
            dashes = ' stroke-dasharray="5 3"' if style.dashed else ""
            rows.append(
                f'<path d="M{_numbers([start])}{steps}" fill="{style.fill}" stroke="{style.stroke}"'
                f' stroke-width="{style.width:g}"{dashes}>{_title(hint) if hint else ""}</path>'
            )
        rows += [
            f'<text x="{x:.1f}" y="{y:.1f}" font-size="{line.size:g}" fill="{line.colour}"'
            + ' text-anchor="start"' * line.flush_left
            + f">{html.escape(line.text, quote=False)}</text>"
            for (x, y), line in self.texts
        ]
        return "\n".join([*rows, "</svg>\n"])

    def _rounded(self, centre: Point, size: Point, radii: Point, style: Style, hint: str) -> None:
        segments: list[Segment] = []
        for across, down in ((1, -1), (1, 1), (-1, 1), (-1, -1)):
            x, y = centre[0] + across * size[0] / 2, centre[1] + down * size[1] / 2
            level = [(x - across * radii[0] * share, y) for share in (1, _ARC)]
            upright = [(x, y - down * radii[1] * share) for share in (_ARC, 1)]
            corner = level + upright if across != down else (level + upright)[::-1]
            segments += corner[:1], corner[1:]
        self.outline(segments[-1][-1], segments, style, hint)

    def _cover(self, points: list[Point]) -> None:
        xs, ys = zip(*points, strict=True)
        self._left, self._right = min(self._left, *xs), max(self._right, *xs)
        self._top, self._bottom = min(self._top, *ys), max(self._bottom, *ys)


def _numbers(points: Iterable[Point]) -> str:
    return " ".join(f"{value:.1f}".removesuffix(".0") for point in points for value in point)


def _title(text: str) -> str:
    return f"<title>{html.escape(printable(text), quote=False)}</title>"
