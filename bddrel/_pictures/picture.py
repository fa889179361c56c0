"""A finished picture, and the files that it can become."""

import io
import os
import shutil
from collections.abc import Iterable
from importlib.util import find_spec

from .._base.errors import BddrelError, ModelError
from .._base.files import write_atomically
from .._base.limits import limited
from .canvas import Canvas
from .programs import run

_ZOOM = 2
_MAX_PIXELS, _MAX_SIDE = 40e6, 30_000
_DEJAVU_SCALE = 0.86  # Matplotlib's own font is wider than the one that boxes are sized for


class Picture:
    """A drawing of a system, which shows itself in a notebook.

    Attributes
    ----------
    svg : str
        The SVG document.
    title : str
    notes : tuple of str
        What is written under the drawing, such as what was folded away.

    Examples
    --------
    >>> import bddrel as br
    >>> br.parse("a & (b | c)").draw("blocks")
    <Picture: Block diagram>
    """

    __module__ = "bddrel.results"

    def __init__(self, canvas: Canvas, title: str, notes: Iterable[str] = ()) -> None:
        self.title, self.notes = title, tuple(notes)
        canvas.caption(self.notes)
        self._canvas = canvas
        self.svg = canvas.svg(title)

    @limited
    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the picture as SVG, PNG or PDF, according to the extension of `path`.

        PNG and PDF need either the program ``rsvg-convert`` or Matplotlib.

        Raises
        ------
        ModelError
            For any other extension.
        BddrelError
            If neither program is there.

        See Also
        --------
        bddrel.System.draw

        Examples
        --------
        >>> import bddrel as br, pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "pair.svg")
        ...     br.parallel("a", "b").draw("blocks").save(path)
        ...     path.read_text()[:4]
        '<svg'
        """
        kind = os.path.splitext(path)[1].lower()[1:]
        if kind not in ("svg", "png", "pdf"):
            raise ModelError(f"{os.fspath(path)}: a picture is saved as .svg, .png or .pdf")
        write_atomically(path, self.svg if kind == "svg" else self._converted(kind))

    def _converted(self, kind: str) -> bytes:
        *_, width, height = self._canvas.frame
        zoom = min(_ZOOM, (_MAX_PIXELS / width / height) ** 0.5, _MAX_SIDE / max(width, height))
        if converter := shutil.which("rsvg-convert"):
            return run([converter, "-f", kind, "-z", f"{zoom if kind == 'png' else 1}"], self.svg)
        if find_spec("matplotlib") is None:
            raise BddrelError(
                f"saving as {kind.upper()} needs Matplotlib (the extra bddrel[plot]) or the "
                "program rsvg-convert (the package librsvg2-bin, or librsvg); SVG needs neither"
            )
        return _by_matplotlib(self._canvas, kind, zoom)

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return f"<Picture: {self.title}>"


def _by_matplotlib(canvas: Canvas, kind: str, zoom: float) -> bytes:
    from matplotlib.figure import Figure
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    left, top, width, height = canvas.frame
    figure = Figure((width / 72, height / 72))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(left, left + width), ylim=(top + height, top))
    axes.set_axis_off()
    for start, segments, style, _ in canvas.outlines:
        codes = [Path.LINETO if len(s) == 1 else Path.CURVE4 for s in segments for _ in s]
        path = Path([start, *(point for s in segments for point in s)], [Path.MOVETO, *codes])
        dashes = "--" if style.dashed else "-"
        axes.add_artist(PathPatch(path, fc=style.fill, ec=style.stroke, lw=style.width, ls=dashes))
    for (x, y), (text, size, colour, flush_left) in canvas.texts:
        align = "left" if flush_left else "center"
        axes.text(x, y, text, size=size * _DEJAVU_SCALE, c=colour, ha=align, parse_math=False)
    file = io.BytesIO()
    figure.savefig(file, format=kind, dpi=72 * zoom, facecolor="white")
    return file.getvalue()
