"""Small charts as inline SVG, which take their colours from the page."""

import math
from collections.abc import Mapping, Sequence
from html import escape

from .._base.figures import number_text
from .parts import Figure

_WIDTH, _HEIGHT = 640, 230
_LEFT, _RIGHT, _TOP, _BOTTOM = 76, 24, 18, 44
_BASE = _HEIGHT - _BOTTOM
_PLOT_WIDTH, _PLOT_HEIGHT = _WIDTH - _LEFT - _RIGHT, _BASE - _TOP
_BAR_STEP = 22
_LETTER_WIDTH, _LINE_HEIGHT = 7.5, 14
_LEVEL_NAMES = 112  # the room for them, at the right of a curve
_LONGEST_NAME = 30
_MONTH = 730


def bar_chart(title: str, names: Sequence[str], values: Sequence[float]) -> Figure:
    """Return a horizontal bar for each name, as long as its value's magnitude."""
    names = [n if len(n) <= _LONGEST_NAME else n[: _LONGEST_NAME - 1] + "…" for n in names]
    left = 16 + _LETTER_WIDTH * max(map(len, names))
    largest = max(map(abs, values)) or 1
    shapes = []
    for row, (name, value) in enumerate(zip(names, values, strict=True)):
        y, length = 4 + row * _BAR_STEP, (_WIDTH - left - 90) * (abs(value) / largest)
        shapes += [
            _text(left - 8, y + 12, name, "end"),
            _bar(left, y, length, 15),
            _text(left + length + 6, y + 12, number_text(value, 3), "start"),
        ]
    return _figure(title, shapes, 4 + len(names) * _BAR_STEP)


def order_chart(title: str, counts: Sequence[tuple[int, int]]) -> Figure:
    """Return a column for each (order, count), in increasing order, on a logarithmic scale."""
    first, span = counts[0][0], counts[-1][0] - counts[0][0] + 1
    powers = _ticks(max(1.0, *(math.log10(count) for _, count in counts)), least=1)
    floor = -powers[1] / 2  # so that a count of one still has a column

    def y(power: float) -> float:
        return _BASE - _PLOT_HEIGHT * (power - floor) / (powers[-1] - floor)

    shapes = _axes("Order", "Sets (log scale)")
    for power in powers:
        shapes += _level(y(power), f"{10 ** int(power):,}" if power < 6 else f"1e{power:.0f}")
    step = _PLOT_WIDTH / span
    width = min(0.8 * step, 48)
    for order, count in counts:
        top = y(math.log10(count))
        shapes.append(
            _bar(_LEFT + (order - first + 0.5) * step - width / 2, top, width, _BASE - top)
        )
    for place in range(0, span, math.ceil(span / 14)):
        shapes.append(_text(_LEFT + (place + 0.5) * step, _BASE + 16, str(first + place)))
    return _figure(title, shapes)


def line_chart(
    title: str,
    x: Sequence[float],
    y: Sequence[float],
    across: str,
    up: str,
    mean: float | None = None,
    marks: Mapping[str, float] | None = None,
) -> Figure:
    """Return a curve on linear axes that start at zero, with its mean and other named levels."""
    levels = _ticks(max(y))
    width = _PLOT_WIDTH - _LEVEL_NAMES * (mean is not None)

    def point(a: float, b: float) -> tuple[float, float]:
        return _LEFT + width * (a / x[-1]), _BASE - _PLOT_HEIGHT * (b / levels[-1])

    shapes = _axes(across, up, width)
    for level in levels:
        shapes += _level(point(0, level)[1], number_text(level, 3), width)
    shapes += [
        _text(point(tick, 0)[0], _BASE + 16, number_text(tick))
        for tick in _time_ticks(x[-1])
        if tick <= x[-1]
    ]
    points = " ".join("{:.1f},{:.1f}".format(*point(a, b)) for a, b in zip(x, y, strict=True))
    shapes.append(f'<polyline class="curve{" tested" * (mean is not None)}" points="{points}"/>')
    named = [(x, "mark", name) for name, x in (marks or {}).items() if 0.1 <= x / levels[-1] <= 1]
    if mean is not None:
        named.append((mean, "mean", f"mean {number_text(mean, 3)}"))
    lowest = math.inf  # of the next name, which stands clear of the one below it
    for level, style, name in sorted(named):
        height = point(0, level)[1]
        lowest = min(height + 4, lowest - _LINE_HEIGHT)
        shapes += [_rule(style, height, width), _text(_LEFT + width + 6, lowest, name, "start")]
    return _figure(title, shapes)


def _time_ticks(end: float) -> list[float]:
    """Return round times. A whole number of months in hours is ticked in months or years."""
    months = end / _MONTH
    if not months.is_integer() or months < 3 or end % 1000 == 0:
        return _ticks(end)
    if months > 36:
        return [12 * _MONTH * years for years in _ticks(months / 12, least=1)]
    step = next(step for step in (1, 3, 6) if months <= 6 * step)
    return [_MONTH * month for month in range(0, int(months) + 1, step)]


def _ticks(largest: float, least: float = 0) -> list[float]:
    """Return about five round numbers, at least `least` apart, from zero to `largest` or past."""
    largest = largest if largest > 1e-300 else 1
    unit = 10.0 ** math.floor(math.log10(largest / 5))
    step = max(least, next(unit * k for k in (1, 2, 5, 10) if 5.5 * unit * k >= largest))
    return [step * k for k in range(math.ceil(largest / step - 1e-9) + 1)]


def _axes(across: str, up: str, width: float = _PLOT_WIDTH) -> list[str]:
    return [
        f'<path class="axis" d="M{_LEFT} {_TOP}V{_BASE}h{width}"/>',
        _text(_LEFT + width / 2, _HEIGHT - 6, across),
        f'<g transform="rotate(-90)">{_text(-_TOP - _PLOT_HEIGHT / 2, 12, up)}</g>',
    ]


def _level(y: float, label: str, width: float = _PLOT_WIDTH) -> list[str]:
    return [_rule("grid", y, width), _text(_LEFT - 6, y + 4, label, "end")]


def _rule(style: str, y: float, width: float) -> str:
    return f'<path class="{style}" d="M{_LEFT} {y:.1f}h{width}"/>'


def _bar(x: float, y: float, width: float, height: float) -> str:
    return f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.2f}" height="{height:.1f}"/>'


def _text(x: float, y: float, text: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(text)}</text>'


def _figure(title: str, shapes: Sequence[str], height: float = _HEIGHT) -> Figure:
    frame = f'viewBox="0 0 {_WIDTH} {height}" role="img" aria-label="{escape(title)}"'
    return Figure(f'<svg class="chart" {frame}>{"".join(shapes)}</svg>', title)
