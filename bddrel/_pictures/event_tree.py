"""The picture of an event tree: barriers across the top, and sequences down the right."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.display import printable
from .._base.errors import LimitError, ModelError
from .._base.figures import number_text
from .._model.event_tree import Tree
from .canvas import BLUE, GREY, PALE, Canvas, Line, Style, extent, wrapped
from .kinds import MAX_LIMIT
from .picture import Picture
from .subject import full_text, label_lines

_ROW = 30
_PADDING = 10
_COLUMNS = 14
_GUIDE = Style(dashed=True, width=0.8, stroke="#cbd2d9")


def draw_event_tree(tree: Tree, figures: Mapping[str, Mapping[str, Any]], limit: int) -> Picture:
    """Draw a line for each path. `figures` holds columns of numbers, by heading and sequence."""
    if not hasattr(limit, "__index__") or limit < 1:
        raise ModelError(f"limit must be a whole number, 1 or more, not {limit!r}")
    if limit > MAX_LIMIT:
        raise LimitError(f"a picture shows at most {MAX_LIMIT:,} paths")
    if any(np.ndim(value) for column in figures.values() for value in column.values()):
        raise ModelError("a picture shows one probability for each sequence, not a batch")
    forks = list(itertools.islice(tree.forks(), limit))
    used = sorted({column for _, _, states, _ in forks for column in states})
    canvas = Canvas()
    words = [[_state(x[2][column]) for x in forks if column in x[2]] for column in used]
    edges = _headings(canvas, tree, [tree.name, *(tree.barriers[c] for c in used)], [[], *words])
    left = dict(zip(used, edges[1:], strict=False))
    bottom = _ROW * len(forks) + _PADDING
    for x in edges[1:]:
        canvas.wire((x, 0), (x, bottom), style=_GUIDE)
    drawn_at = dict.fromkeys(used, _ROW)  # the height of the last line through each column
    for row, (_, _, states, start) in enumerate(forks, 1):
        y = row * _ROW
        x = left[start] + _PADDING if start in left else 0
        canvas.wire((x, drawn_at.get(start, y)), (x, y), (edges[-1], y))
        for column in (column for column in used if column >= start):
            drawn_at[column] = y
            if column in states:
                canvas.text_from((left[column] + _PADDING + 4, y - 16), _state(states[column]))
    names = [path.sequence for path, *_ in forks]
    _results(canvas, tree, names, figures, edges[-1] + _PADDING)
    notes = []
    if figures and any(len(tree.sequences[name]) > 1 for name in names):
        notes.append("A sequence that several paths reach has its total at the first of them.")
    if len(forks) < len(tree.paths):
        notes.append(f"The first {limit:,} of {len(tree.paths):,} paths. Raise limit for more.")
    return Picture(canvas, f"Event tree of {printable(tree.name)}", notes)


def _state(word: str) -> Line:
    return wrapped(word, _COLUMNS + 4, 1, 11, GREY)[0]


def _headings(canvas: Canvas, tree: Tree, names: list[str], words: list[list[Line]]) -> list[float]:
    """Draw a box for the initiating event and each barrier, and return their edges."""
    texts = [[*wrapped(x, _COLUMNS, 4), *label_lines(tree.labels.get(x), _COLUMNS)] for x in names]
    height = max(extent(lines)[1] for lines in texts) + _PADDING
    edges = [0.0]
    for name, lines, states in zip(names, texts, words, strict=True):
        width = max(extent(lines)[0], extent(states)[0] + 4, 40) + 2 * _PADDING
        centre = edges[-1] + width / 2, -height / 2
        style = Style(PALE if edges[1:] else BLUE)
        canvas.box(centre, (width, height), style, 0, full_text(name, tree.labels.get(name)))
        canvas.text(centre, lines)
        edges.append(edges[-1] + width)
    return edges


def _results(
    canvas: Canvas, tree: Tree, names: list[str], figures: Mapping[str, Mapping[str, Any]], x: float
) -> None:
    columns = {"sequence": names}
    if tree.end_states:
        columns["end state"] = [", ".join(tree.end_states.get(name, ())) for name in names]
    first = {name: row for row, name in reversed(list(enumerate(names)))}
    for heading, values in figures.items():
        texts = (number_text(values[name], 4) for name in names)
        columns[heading] = [x * (first[names[row]] == row) for row, x in enumerate(texts)]
    for heading, cells in columns.items():
        lines = {row: wrapped(cell, 32, 1)[0] for row, cell in enumerate(cells, 1) if cell}
        canvas.text_from((x, -20), title := Line(heading, 11, GREY))
        for row, line in lines.items():
            canvas.text_from((x, row * _ROW - 9), line)
        x += extent([title, *lines.values()])[0] + 2 * _PADDING
