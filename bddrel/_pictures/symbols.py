"""The symbols of fault trees, after the Fault Tree Handbook (NUREG-0492) and IEC 61025."""

from enum import Enum, auto

from .canvas import AMBER, BLUE, GREEN, PALE, RED, WHITE, Canvas, Line, Point, Segment, Style

WIDTH, HEIGHT = 36.0, 38.0


class Symbol(Enum):
    """What stands under an event."""

    AND = auto()
    OR = auto()  # with a number in it, a voting gate
    XOR = auto()
    NOT = auto()
    OTHER = auto()
    BASIC = auto()
    REPEATED = auto()  # a basic event that occurs elsewhere too
    HOUSE = auto()
    TRANSFER = auto()
    NONE = auto()


# Outlines from the top of a symbol, with x from -1 to 1 and y from 0 to 1.
_SHIELD: list[Segment] = [
    [(0.8, 0.2), (1, 0.5), (1, 1)],
    [(0.5, 0.78), (-0.5, 0.78), (-1, 1)],
    [(-1, 0.5), (-0.8, 0.2), (0, 0)],
]
_DOME: list[Segment] = [
    [(0.55, 0), (1, 0.22), (1, 0.5)],
    *([corner] for corner in ((1, 1), (-1, 1), (-1, 0.5))),
    [(-1, 0.22), (-0.55, 0), (0, 0)],
]
_HOUSE: list[Segment] = [[point] for point in ((1, 0.35), (1, 1), (-1, 1), (-1, 0.35), (0, 0))]
_TRIANGLE: list[Segment] = [[(0.9, 0.8)], [(-0.9, 0.8)], [(0, 0)]]
_OUTLINES = {
    Symbol.AND: (_DOME, GREEN),
    Symbol.OR: (_SHIELD, AMBER),
    Symbol.XOR: (_SHIELD, AMBER),
    Symbol.NOT: (_TRIANGLE, WHITE),
    Symbol.HOUSE: (_HOUSE, WHITE),
    Symbol.TRANSFER: (_TRIANGLE, PALE),
}


def draw_symbol(canvas: Canvas, symbol: Symbol, top: Point, mark: str = "") -> None:
    """Draw a symbol hanging from `top`, with the text `mark` in it."""
    x, y = top
    inscription = Line(mark, 11)
    half = max(WIDTH, inscription.width + 12) / 2

    def trace(start: Point, segments: list[Segment], style: Style, hint: str = "") -> None:
        first, *rest = (
            [(x + u * half, y + v * HEIGHT) for u, v in s] for s in [[start], *segments]
        )
        canvas.outline(first[0], rest, style, hint)

    if symbol in _OUTLINES:
        segments, fill = _OUTLINES[symbol]
        trace((0, 0), segments, Style(fill), symbol.name)
    if symbol is Symbol.XOR:
        trace((-1, 1.13), [[(-0.5, 0.91), (0.5, 0.91), (1, 1.13)]], Style())
    elif symbol is Symbol.NOT:
        canvas.ellipse((x, y + 3), (9, 9), Style(WHITE))
    elif symbol is Symbol.BASIC:
        canvas.ellipse((x, y + 14), (28, 28), Style(BLUE))
    elif symbol is Symbol.REPEATED:
        canvas.ellipse((x, y + 14), (28, 28), Style(RED), symbol.name)
        canvas.ellipse((x, y + 14), (20, 20), Style())
    elif symbol is Symbol.OTHER:
        canvas.box((x, y + HEIGHT / 2), (2 * half, HEIGHT), Style(WHITE), 0)
    if mark:
        canvas.text((x, y + 0.56 * HEIGHT), [inscription])
